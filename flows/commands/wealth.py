"""`pensions wealth` and `explain`."""

from dataclasses import astuple, fields
from pathlib import Path
from typing import Annotated

import typer

from flows.options import FormatOption, HiredOption, PlanOption, TierOption, WorkspaceOption
from flows.output import MONEY, print_rows, printable, tell
from flows.valuation_options import DollarsOption, HealthOption, ValuationFlags, with_flags

app = typer.Typer()

_MONEY = ("final_average_salary", "annual_benefit", "annuity_wealth", "refund_value", "wealth", "net_wealth")


@app.command()
@with_flags
def wealth(
    *,
    plan_name: PlanOption,
    age: Annotated[int, typer.Option(help="In whole years, at the start of this year of work.")],
    service: Annotated[float, typer.Option(help="Credited years, at the start of this year of work.")],
    salary: Annotated[float, typer.Option(help="This year's full-time pay.")],
    health: HealthOption = 0,
    hired: HiredOption = None,
    tier: TierOption = None,
    flags: ValuationFlags,
    dollars: DollarsOption = "nominal",
    output_format: FormatOption = "table",
) -> None:
    """One teacher's pension wealth, as of today, for each year in which she could leave."""
    from pipeline.plans.catalog import load_plan
    from pipeline.valuation.accrual import ExitYear, exit_years
    from pipeline.valuation.narrative import peak_in_words, remarks
    from pipeline.valuation.request import Request
    from pipeline.valuation.teachers import one_teacher
    from pipeline.valuation.terms import choose_terms
    from pipeline.valuation.wealth import value_exits

    plan, request = load_plan(plan_name), Request(**vars(flags))
    basis, sex = request.basis_and_sex(plan)
    teacher = one_teacher(sex, age, service, salary, health)
    as_of, joined = request.dates(hired)
    terms = choose_terms(plan, basis, as_of, joined, service, tier)
    exits = value_exits(terms, teacher)
    years = exit_years(exits, dollars)

    tell("\n".join([*terms.labels(len(exits.past.earned)), *remarks(terms, teacher, joined)]))
    tell(f"Sex {sex}. Wealth is a present value in today's dollars; pay and pension are {dollars}.")
    print_rows(
        [field.name for field in fields(ExitYear)],
        map(astuple, years),
        output_format,
        dict.fromkeys(_MONEY, MONEY),
    )
    tell(peak_in_words(exits))


@app.command()
def explain(
    teacher_id: Annotated[str, typer.Argument(help="As in the warehouse, or as in the source files.")],
    year: Annotated[int | None, typer.Option(help="The school year. Default: the teacher's last.")] = None,
    workspace: WorkspaceOption = Path(),
) -> None:
    """One teacher's wealth, step by step, back to the source rows and the provisions."""
    from pipeline.config import load_config
    from pipeline.models.wealth.explanation import explain_teacher
    from pipeline.models.wealth.plans import workspace_plans
    from pipeline.records.identity import stored_id
    from pipeline.warehouse.database import open_published
    from pipeline.workspace import Workspace

    folder = Workspace.at(workspace)
    config = load_config(folder.config_file)
    with open_published(folder.warehouse) as db:
        plans = workspace_plans(config, folder.root)
        lines = explain_teacher(
            db, plans, teacher_id, lambda raw: stored_id(raw, folder, config.privacy), year
        )
    print(printable("\n".join(lines)))
