"""The terms of the hazard model. Each is known at the start of the year; docs/predictions.md says why."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np
import polars as pl
from numpy.typing import NDArray

Kind = Literal["age", "service", "eligibility", "wealth", "personal", "recent"]

AGE_KNOTS = (22, 30, 40, 50, 55, 60, 65, 70)
SERVICE_KNOTS = (0, 1, 2, 3, 5, 10, 20, 25, 30, 35, 40)


@dataclass(frozen=True, eq=False)
class Term:
    """`prior_sd` is how large a coefficient could plausibly be, in log odds for one unit of `value`."""

    name: str
    kind: Kind
    prior_sd: float
    value: pl.Expr
    label: str


def _slopes(column: Literal["age", "service"], knots: tuple[int, ...]) -> list[Term]:
    """A broken line, flat beyond the last knot. A long stretch has a gentler slope than a short one."""
    return [
        Term(
            f"{column}_{low}_{high}",
            column,
            0.4 / (high - low) ** 0.75,
            pl.col(column).clip(low, high) - low,
            f"Each year of {column} from {low} to {high}",
        )
        for low, high in pairwise(knots)
    ]


_age, _service, _male = pl.col("age"), pl.col("service"), pl.col("sex") == "M"
_pay = pl.col("pay_against_peers")
_beginner_age = (_service < 5) * (_age.clip(25, 65) - 25) / 10
_late_hire = pl.col("membership_date").dt.month().is_between(6, 8).not_() & (_service < 3)

# fmt: off
TERMS = (
    *_slopes("age", AGE_KNOTS),
    Term("age_62", "age", 0.3, _age + 1 >= 62, "62 or over by the year's end (Social Security)"),
    Term("age_65", "age", 0.3, _age + 1 >= 65, "65 or over by the year's end (Medicare)"),
    Term("beginner_age", "age", 0.15, _beginner_age, "Ten years older, with under 5 years of service"),
    Term("male_under_40", "age", 0.3, _male & (_age < 40), "A man under 40"),
    *_slopes("service", SERVICE_KNOTS),
    Term("almost_vested", "eligibility", 0.3, pl.col("almost_vested"), "One more year would vest"),
    Term("vested", "eligibility", 0.5, pl.col("vested"), "Vested"),
    Term("can_draw", "eligibility", 1.0, pl.col("can_draw"), "Can draw a pension at once"),
    Term("almost_unreduced", "eligibility", 0.4, pl.col("almost_unreduced"), "A year short of unreduced"),
    Term("unreduced", "eligibility", 1.0, pl.col("unreduced"), "Can draw an unreduced pension"),
    Term("first_unreduced", "eligibility", 0.4, pl.col("first_unreduced"), "Newly unreduced"),
    Term("long_unreduced", "eligibility", 0.4, pl.col("long_unreduced"), "Unreduced for 5 years or more"),
    Term("accrual", "wealth", 0.4, pl.col("accrual").clip(-1, 2), "Next year's accrual, in years of pay"),
    Term("peak_value", "wealth", 0.4, pl.col("peak_to_pay").log1p(), "Peak value, as log(1 + years of pay)"),
    Term("at_peak", "wealth", 0.4, pl.col("at_peak") * pl.col("vested"), "At or past the peak of wealth"),
    Term("male", "personal", 0.3, _male, "A man"),
    Term("part_time", "personal", 0.7, pl.col("fte") < 0.95, "Part-time"),
    Term("working_retiree", "personal", 1.0, pl.col("is_working_retiree"), "Already retired once"),
    Term("age_imputed", "personal", 0.3, pl.col("age_imputed"), "Age not recorded"),
    Term("service_imputed", "personal", 0.3, pl.col("service_imputed"), "Service not recorded"),
    Term("relative_pay", "personal", 0.2, _pay.clip(-0.2, 0.2) * 10, "Paid 10% more than peers"),
    Term("low_pay", "recent", 0.7, _pay < -0.2, "Paid under 82% of peers"),
    Term("salary_imputed", "recent", 0.7, pl.col("salary_imputed"), "No believable pay on the roll"),
    Term("pay_cut", "recent", 0.5, pl.col("pay_change") < -0.05, "Pay fell by over 5%"),
    Term("relative_raise", "recent", 0.05, pl.col("raise_against_peers").clip(-0.05, 0.05) * 100,
         "A raise one point above peers'"),
    Term("late_hire", "recent", 0.4, _late_hire, "A beginner hired between September and May"),
    Term("experienced_hire", "recent", 0.5, pl.col("is_new") & (_service >= 1), "New here, with service"),
    Term("returner", "recent", 0.5, pl.col("is_returner"), "Back after a break"),
    Term("job_changed", "recent", 0.3, pl.col("job_changed"), "Changed job since last year"),
    Term("moved", "recent", 0.3, pl.col("moved"), "Changed employer or school since last year"),
)
# fmt: on

NAMES = tuple(term.name for term in TERMS)
PRIOR_SD = np.array([term.prior_sd for term in TERMS])
_COLUMNS = [
    (set(term.value.meta.root_names()), term.value.fill_null(False).alias(term.name)) for term in TERMS
]


def of_kind(*kinds: Kind) -> NDArray[np.bool_]:
    return np.array([term.kind in kinds for term in TERMS])


def term_values(teachers: pl.DataFrame) -> NDArray[np.float64]:
    """Teachers by terms. A term whose column is absent or null is zero, and so gets no coefficient."""
    values = np.zeros((teachers.height, len(TERMS)), order="F")
    present = set(teachers.columns)
    for column in teachers.select(value for needs, value in _COLUMNS if needs <= present):
        values[:, NAMES.index(column.name)] = column.to_numpy()
    return values


def design_matrix(teachers: pl.DataFrame, values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Turn one roll's `term_values`, in place, into what the model is fitted on."""
    _average_over_unknown_ages(teachers, values)
    # Measured from the roll's own average, so that the first year (which shows no changes) and a year in
    # which every title is recoded leave the level of exits where it was.
    for column in np.flatnonzero(of_kind("recent")):
        values[:, column] -= values[:, column].mean()
    return values


def _average_over_unknown_ages(teachers: pl.DataFrame, values: NDArray[np.float64]) -> None:
    """Give a teacher of unknown age the mean terms of those with her service whose age is recorded.

    Her imputed age would put her on one side of each threshold for certain, and blunt its coefficient.
    """
    imputed = teachers["age_imputed"].to_numpy()
    if not imputed.any():
        return
    if imputed.all():
        # Age then only repeats service: a constant leaves it without a coefficient.
        values[:, of_kind("age")] = values[:, of_kind("age")].mean(axis=0)
        return
    service = teachers["service"].to_numpy().astype(int)
    weight = ~imputed * (teachers["teachers"].to_numpy() if "teachers" in teachers.columns else 1.0)
    donors = np.bincount(service, weight)
    rows = np.flatnonzero(imputed & (donors[service] > 0))
    for column in np.flatnonzero(of_kind("age", "eligibility", "wealth")):
        totals = np.bincount(service, weight * values[:, column])
        values[rows, column] = totals[service[rows]] / donors[service[rows]]
