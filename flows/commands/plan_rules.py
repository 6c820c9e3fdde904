"""`pensions plan list`, `show` and `grid`."""

import re
from datetime import date, datetime
from typing import TYPE_CHECKING, Annotated, Any

import typer

from flows.options import AsOfOption, BasisOption, FormatOption, HiredOption, PlanOption, TierOption
from flows.output import print_rows, printable, tell
from pipeline.errors import InputError

if TYPE_CHECKING:
    from pipeline.plans.plan import Plan

app = typer.Typer()

# Every `plan` command takes these flags, so that a script can pass one set to all of them.
_ASSUMPTIONS = ("--sex", "--discount", "--inflation", "--cola", "--salary-growth", "--mortality")
UnusedOption = Annotated[list[str] | None, typer.Option(*_ASSUMPTIONS, hidden=True)]
UnusedByListOption = Annotated[
    list[str] | None, typer.Option(*_ASSUMPTIONS, "--basis", "--as-of", "--hired", hidden=True)
]


def _say_if_given(unused: list[str] | None) -> None:
    if unused:
        tell("Assumptions have no effect here: this command shows the law alone.")


def _dates(
    plan: "Plan", basis: str | None, as_of: datetime | None, hired: datetime | None
) -> tuple[date, date | None]:
    """The date of the law and that of joining. A paper's basis names its own, as it does for `wealth`."""
    from pipeline.valuation.conventions import Subject

    subject = None
    if basis:
        from pipeline.valuation.terms import basis_for

        subject = basis_for(plan, basis).subject
    return (subject or Subject()).dates(as_of.date() if as_of else None, hired.date() if hired else None)


@app.command("list")
def list_plans(unused: UnusedByListOption = None, output_format: FormatOption = "table") -> None:
    """The plans that ship with the product."""
    from pipeline.plans.catalog import plan_names, plan_path, read_plan_file

    if unused:
        tell("Dates and assumptions have no effect here: every plan and tier is listed.")
    files = {name: read_plan_file(plan_path(name)) for name in plan_names()}
    print_rows(
        ["plan", "title", "known_from", "default_basis", "tiers"],
        (
            [name, file.title, file.law[0].since, file.default_basis, " ".join(t.name for t in file.tiers)]
            for name, file in files.items()
        ),
        output_format,
    )


@app.command()
def show(
    name: Annotated[str | None, typer.Argument(metavar="[PLAN]", help="The same as --plan.")] = None,
    plan_name: Annotated[
        str | None, typer.Option("--plan", metavar="PLAN", help="A plan's name, or your plan file.")
    ] = None,
    as_of: AsOfOption = None,
    hired: HiredOption = None,
    tier: TierOption = None,
    basis: BasisOption = None,
    unused: UnusedOption = None,
    output_format: FormatOption = "table",
) -> None:
    """A plan's provisions, each with its source and status: one tier's, or else every tier's."""
    from pipeline.plans.catalog import load_plan
    from pipeline.plans.page import plan_page

    _say_if_given(unused)
    named = {given for given in (name, plan_name) if given}
    if len(named) != 1:
        raise InputError("Name one plan, as `pensions plan show --plan PLAN`. `pensions plan list` has them.")
    plan = load_plan(named.pop())
    day, joined = _dates(plan, basis, as_of, hired)
    if tier or joined:
        shown = [plan.rules_for(day, joined, tier)]
    else:
        shown = [plan.rules(day, each) for each in plan.tiers_on(day)]
    if output_format == "table":
        print(printable("\n".join(plan_page(plan, day, shown))))
        return
    rows: list[list[Any]] = [
        [rules.tier, p.key, p.text, p.status, p.source, p.since, p.note or None]
        for rules in shown
        for p in rules.provisions
    ]
    for key, texts in (("not_modelled", plan.not_modelled), ("note", plan.notes)):
        rows += [[None, key, text, None, None, None, None] for text in texts]
    print_rows(["tier", "provision", "text", "status", "source", "since", "note"], rows, output_format)


@app.command()
def grid(
    plan_name: PlanOption,
    as_of: AsOfOption = None,
    hired: HiredOption = None,
    tier: TierOption = None,
    basis: BasisOption = None,
    unused: UnusedOption = None,
    ages: Annotated[
        str | None,
        typer.Option(metavar="FROM-TO", help="Ages at first draw. Default: 40-75, or 50-68 in a table."),
    ] = None,
    service: Annotated[str, typer.Option(metavar="FROM-TO", help="Years of service.")] = "1-45",
    output_format: FormatOption = "table",
) -> None:
    """The first year's pension as a share of final average salary, by service and age."""
    from pipeline.plans.catalog import load_plan
    from pipeline.plans.grid import replacement_grid

    _say_if_given(unused)
    plan = load_plan(plan_name)
    day, joined = _dates(plan, basis, as_of, hired)
    rules = plan.rules_for(day, joined, tier)
    draw_ages = _span("--ages", ages or ("50-68" if output_format == "table" else "40-75"))
    years = _span("--service", service)
    cells = replacement_grid(rules, draw_ages, years, day, joined)

    tell(f"{plan.title}, tier {rules.tier}, under the law of {day}, on leaving and drawing at once.")
    for sentence in (*cells.assumptions, *rules.caveats):
        tell(sentence)
    by_service = list(zip(years, cells.rates, strict=True))
    if output_format == "table":
        headings = [str(age) for age in draw_ages]
        rows = ([served, *rates] for served, rates in by_service)
        print_rows(["service/age", *headings], rows, "table", dict.fromkeys(headings, "{:.1%}"))
    else:
        rows = (
            [served, *cell] for served, rates in by_service for cell in zip(draw_ages, rates, strict=True)
        )
        print_rows(["service", "age", "replacement_rate"], rows, output_format)


def _span(flag: str, text: str) -> range:
    if match := re.fullmatch(r"([0-9]{1,2})(?:-([0-9]{1,2}))?", text.strip()):
        first, last = int(match[1]), int(match[2] or match[1])
        if first <= last:
            return range(first, last + 1)
    raise InputError(f"{flag}: found '{text}'. Give whole years under 100, the lower first, as 55-65 or 60.")
