"""Breaks in coverage: groups of one year's teachers that the next roll leaves out. No later roll is used.

A group is left out if most of it is gone, it was not replaced, and chance cannot explain that. The last is
judged by the Chernoff bound on the binomial tail, exp(-n KL(share gone || others' share)), held to 1% over
all the groups tested. The clearest kind of group is set aside first and the rest are tested again, so that
an absent district does not also condemn the job titles that are common in it.
"""

import math
from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import ArrayLike, NDArray

FALSE_ALARM_RATE = 0.01
LEAST_TEACHERS = 5
# A roll of fewer teachers than this can lose most of them for real. Only an absent employer is a break there.
SMALL_ROLL = 20
# Turnover differs between groups for real reasons, so none is compared with a rate under this.
LEAST_USUAL_RATE = 0.1
# The whole roll has no others to be compared with. No workforce loses more than this in a usual year.
HIGHEST_USUAL_RATE = 0.25
# Past this share a group counts as left out even if others fill its posts: its ids have changed.
ALL_GONE = 0.9
# Where this many of a workplace's teachers turn up elsewhere, the roll has not lost sight of them: it closed.
DISPERSED = 0.25
# A narrower kind of group is named in place of a wider one only on this many times the evidence.
CLEARLY_MORE = 1.2

EMPLOYER = "employer"
# The groups that can close, each with the workplace that its teachers would then change.
_WORKPLACE = {EMPLOYER: EMPLOYER, "school": "school", "employer_job": EMPLOYER, "file": EMPLOYER}


@dataclass(frozen=True)
class Break:
    """The teachers whose `column` is `code`; with no column, all that are in no other break."""

    column: str | None
    code: int | None
    teachers: int
    missing: int
    others_rate: float | None


def find_breaks(
    roll: pl.DataFrame, next_roll: pl.DataFrame, columns: list[str], break_share: float
) -> list[Break]:
    """The breaks between two rolls of all staff, shaped as in sql/staging/roll_member.sql.

    Of `columns` that explain about as much, the first is named.
    """
    found = next_roll.select(
        pl.col("row_no").alias("next_row"), pl.col(EMPLOYER, "school").name.prefix("next_")
    )
    remaining = (
        roll.filter("is_teacher")
        .join(found, on="next_row", how="left")
        .with_columns(is_gone=pl.col("next_row").is_null())
    )
    if remaining.height < SMALL_ROLL:
        employers = _clearest(remaining, next_roll, [EMPLOYER], break_share)
        return [
            found
            for found in employers
            if found.teachers >= LEAST_TEACHERS and found.code not in next_roll[EMPLOYER]
        ]
    breaks: list[Break] = []
    while clearest := _clearest(remaining, next_roll, columns, break_share):
        breaks += clearest
        remaining = remaining.filter(~covered_by(clearest))
    teachers, missing = remaining.height, int(remaining["is_gone"].sum())
    if (
        teachers >= 2 * LEAST_TEACHERS
        and missing >= break_share * teachers
        and _evidence(teachers, missing, HIGHEST_USUAL_RATE) >= math.log(10 / FALSE_ALARM_RATE)
    ):
        breaks.append(Break(None, None, teachers, missing, None))
    return breaks


def covered_by(breaks: list[Break]) -> pl.Expr:
    """True for the members of any of the groups."""
    members = pl.repeat(False, pl.len())
    for column in {found.column for found in breaks}:
        if column is None:
            return pl.repeat(True, pl.len())
        codes = pl.Series([found.code for found in breaks if found.column == column], dtype=pl.UInt64)
        members |= pl.col(column).is_in(codes.implode()).fill_null(False)
    return members


def _clearest(
    teachers: pl.DataFrame, next_roll: pl.DataFrame, columns: list[str], break_share: float
) -> list[Break]:
    """The broken groups of the one column with the clearest break."""
    counts = pl.collect_all([_count(teachers.lazy(), column) for column in columns])
    tests = max(sum(int((groups["size"].to_numpy() >= LEAST_TEACHERS).sum()) for groups in counts), 1)
    total, total_missing = teachers.height, int(teachers["is_gone"].sum())

    best: list[Break] = []
    best_evidence = -1.0
    for column, groups in zip(columns, counts, strict=True):
        code, size, missing, elsewhere = (series.to_numpy() for series in groups)
        suspect = (
            (missing >= break_share * size) & (elsewhere < DISPERSED * size) & (size >= 2) & (size < total)
        )
        if not suspect.any():
            continue
        code, size, missing = code[suspect], size[suspect], missing[suspect]
        next_codes = np.sort(next_roll[column].drop_nulls().to_numpy())
        posts = np.searchsorted(next_codes, code, side="right") - np.searchsorted(next_codes, code)
        others_rate = (total_missing - missing) / (total - size)
        evidence = _evidence(size, missing, np.clip(others_rate, LEAST_USUAL_RATE, 0.99))

        is_unlikely = (size >= LEAST_TEACHERS) & (evidence >= math.log(tests / FALSE_ALARM_RATE))
        is_unreplaced = (size - posts >= missing / 2) | (missing >= ALL_GONE * size)
        # An employer with no row at all is visibly left out, even with too few teachers for the test.
        is_absent = (posts == 0) & (column == EMPLOYER)
        broken = is_absent | (is_unlikely & is_unreplaced)
        if broken.any() and (explained := evidence[broken].max()) > CLEARLY_MORE * best_evidence:
            rows = zip(
                *(values[broken].tolist() for values in (code, size, missing, others_rate)), strict=True
            )
            best, best_evidence = [Break(column, *row) for row in rows], explained
    return best


def _count(teachers: pl.LazyFrame, column: str) -> pl.LazyFrame:
    workplace = _WORKPLACE.get(column)
    moved = pl.col(f"next_{workplace}") != pl.col(workplace) if workplace else pl.lit(False)
    return (
        teachers.select(code=column, is_gone="is_gone", moved=moved)
        .drop_nulls("code")
        .group_by("code")
        .agg(
            size=pl.len().cast(pl.Int64), missing=pl.sum("is_gone").cast(pl.Int64), elsewhere=pl.sum("moved")
        )
    )


def _evidence(teachers: ArrayLike, missing: ArrayLike, usual_rate: ArrayLike) -> NDArray[np.float64]:
    """n KL(share || usual rate): minus the logarithm of a bound on the chance that so many go."""
    n, usual = np.asarray(teachers), np.asarray(usual_rate)
    share = np.asarray(missing) / n
    kept = np.maximum(1 - share, 1e-300)
    divergence = share * np.log(share / usual) + kept * np.log(kept / (1 - usual))
    return np.where(share > usual, n * divergence, 0)
