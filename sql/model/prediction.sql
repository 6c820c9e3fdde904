-- One row per teacher, school year and model.
-- Naming a column's compression spares DuckDB from trying every kind on it.
CREATE OR REPLACE TABLE model.prediction (
    teacher_id VARCHAR NOT NULL USING COMPRESSION fsst,
    school_year INTEGER NOT NULL USING COMPRESSION rle,
    model VARCHAR NOT NULL USING COMPRESSION dictionary,
    is_default BOOLEAN NOT NULL USING COMPRESSION rle,
    p_separate DOUBLE NOT NULL USING COMPRESSION alp
)
