-- One row per school year after the first: the teachers who joined, for the first time or after a break.
CREATE OR REPLACE VIEW report.returners_by_year AS
SELECT
    school_year,
    count(*) AS teachers,
    count(*) FILTER (is_new OR is_returner) AS joined,
    count(*) FILTER (is_new) AS newcomers,
    count(*) FILTER (is_returner) AS returners,
    -- After a missing roll returners are known but newcomers are not, which would make the share 100%.
    CASE WHEN count(*) FILTER (is_new IS NULL) <= newcomers THEN returners / nullif(joined, 0) END
        AS returner_share
FROM core.teacher_year
WHERE school_year > (SELECT min(school_year) FROM core.teacher_year)
GROUP BY school_year
ORDER BY school_year
