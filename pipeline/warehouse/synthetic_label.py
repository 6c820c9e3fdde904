"""The line that goes with whatever a command prints from made-up records."""

from duckdb import DuckDBPyConnection

SYNTHETIC_LABEL = "Synthetic data: these figures describe no real teacher."


def is_synthetic(db: DuckDBPyConnection) -> bool:
    """The warehouse knows, and pensions.toml may have been edited since it was built."""
    return bool(db.execute("SELECT synthetic FROM audit.workspace").fetchall()[0][0])
