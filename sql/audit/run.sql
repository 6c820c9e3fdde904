-- One row per run up to the one that made this warehouse. Times are in UTC.
CREATE OR REPLACE TABLE audit.run (
    run_id VARCHAR NOT NULL,
    started_at TIMESTAMP,
    status VARCHAR,
    message VARCHAR,
    version VARCHAR,
    product_sha256 VARCHAR,
    config_sha256 VARCHAR,
    plan_sha256 MAP(VARCHAR, VARCHAR),
    basis_sha256 MAP(VARCHAR, VARCHAR),
    file_sha256 MAP(VARCHAR, VARCHAR)
)
