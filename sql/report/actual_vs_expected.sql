-- One row per plan, cause and group of teacher-years: exits against those that the published rates expect.
-- Credibility is by limited fluctuation: full when the rate is within 5% of the truth 95 times in 100.
CREATE OR REPLACE VIEW report.actual_vs_expected AS
WITH banded AS (
    SELECT
        *,
        CASE WHEN service < 5 THEN service ELSE least(5 * (service // 5), 35) END AS service_from,
        greatest(least(5 * (age // 5), 65), 25) AS age_from
    FROM model.expected_decrement
),

grouped AS (
    SELECT 'all' AS dimension, 'all' AS group_name, 0 AS group_order, * FROM banded
    UNION ALL
    SELECT 'school_year', school_year::VARCHAR, school_year, * FROM banded
    UNION ALL
    SELECT
        'experience',
        CASE
            WHEN service_from < 5 THEN service_from::VARCHAR
            WHEN service_from = 35 THEN '35+'
            ELSE concat(service_from, '-', service_from + 4)
        END,
        service_from,
        *
    FROM banded
    UNION ALL
    SELECT
        'age',
        CASE age_from WHEN 25 THEN 'under 30' WHEN 65 THEN '65+' ELSE concat(age_from, '-', age_from + 4) END,
        age_from,
        *
    FROM banded
),

totals AS (
    SELECT
        plan, basis, rates_status, cause, dimension, group_name, group_order,
        sum(exposure)::BIGINT AS exposure,
        sum(actual)::BIGINT AS actual,
        sum(actual_inferred)::BIGINT AS actual_inferred,
        sum(expected::DECIMAL(18, 9))::DOUBLE AS expected
    FROM grouped
    GROUP BY plan, basis, rates_status, cause, dimension, group_name, group_order
),

rates AS (
    SELECT
        *,
        actual / exposure AS actual_rate,
        expected / exposure AS expected_rate,
        1.959964 ** 2 / exposure AS z2_per_life
    FROM totals
),

weighed AS (
    SELECT
        *,
        (actual_rate + z2_per_life / 2) / (1 + z2_per_life) AS centre,
        sqrt(z2_per_life * (actual_rate * (1 - actual_rate) + z2_per_life / 4)) / (1 + z2_per_life) AS margin,
        -- Where everyone left, the sample's variance of zero would claim full credibility for a handful.
        least(sqrt(actual / (1 - actual / (exposure + 1))) * 0.05 / 1.959964, 1) AS credibility
    FROM rates
)

SELECT
    plan, basis, rates_status, cause, dimension, group_name, group_order::INTEGER AS group_order,
    exposure, actual, actual_inferred, expected, actual_rate, expected_rate,
    actual_rate / nullif(expected_rate, 0) AS actual_over_expected,
    greatest(centre - margin, 0) / nullif(expected_rate, 0) AS low,
    least(centre + margin, 1) / nullif(expected_rate, 0) AS high,
    credibility,
    credibility * actual_rate + (1 - credibility) * expected_rate AS credible_rate
FROM weighed
ORDER BY plan, cause, dimension, group_order
