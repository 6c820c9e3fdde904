"""The `pensions` command."""

import os
import sys
from typing import Annotated

import typer

from flows.commands import (
    export,
    many,
    plan_accrual,
    plan_cost,
    plan_rules,
    preview,
    run,
    sql,
    wealth,
    whatif,
    workspace,
)
from flows.output import tell
from pipeline.errors import InputError, PensionsError

plan = typer.Typer(
    help="The plans: their provisions, benefits and costs.", no_args_is_help=True, rich_markup_mode=None
)
for family in (plan_rules, plan_accrual, plan_cost):
    plan.add_typer(family.app)

app = typer.Typer(
    help="Pension wealth, turnover and retirement forecasts from teacher employment records.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for family in (workspace, preview, run, sql, wealth, whatif, export, many):
    app.add_typer(family.app)
app.add_typer(plan, name="plan")


def _print_version(asked: bool) -> None:
    if asked:
        from pipeline.version import product_version

        print(f"teacher-pensions {product_version()}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    os.umask(0o077)  # Records are confidential: whatever a command writes is for its user alone.
    try:
        app(prog_name="pensions")
    except PensionsError as error:
        tell(f"Error: {error}")
        sys.exit(error.exit_status)
    except OSError as error:
        # A path that the user gave, or a disk: there is nothing in a traceback for them.
        tell(f"Error: {error}")
        sys.exit(InputError.exit_status if error.filename else PensionsError.exit_status)
