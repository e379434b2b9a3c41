"""`screen`: false negative control on statistics that the user already has."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd
from scipy.special import ndtri

from fncbridge.api.request import announce
from fncbridge.contracts import Calibrator, NullModel, SEstimator
from fncbridge.data import checks
from fncbridge.design.columns import FEWEST_COLUMNS
from fncbridge.design.copies import by_column
from fncbridge.errors import InputError
from fncbridge.fnc.calibration import Rule, calibrate, draw_null
from fncbridge.fnc.cutoff import Cutoff
from fncbridge.fnc.fit import Fit
from fncbridge.fnc.tails import Sided, strength
from fncbridge.reading.frames import as_table
from fncbridge.reading.table import Table, numbered
from fncbridge.report import versions
from fncbridge.results.record import Record
from fncbridge.results.result import Result
from fncbridge.runtime.arrays import Bools, Floats, blocks
from fncbridge.runtime.context import Context, Progress, running
from fncbridge.runtime.options import one_of
from fncbridge.runtime.text import counted
from fncbridge.settings import Options, Settings
from fncbridge.summaries.statistics import (
    SPOKEN,
    Kind,
    as_z,
    column_as_z,
    out_of_range,
    require_in_range,
)


def screen(
    statistics: Any,
    epsilon: float = Settings.epsilon,
    *,
    kind: Kind = "z",
    sided: Sided = "two",
    null: Any = None,
    names: Sequence[str] | None = None,
    calibrator: str | Calibrator = "independent",
    s_estimator: str | SEstimator = Settings.s_estimator,
    calibrator_options: Options = None,
    s_estimator_options: Options = None,
    alpha: float | None = Settings.alpha,
    draws: int | None = None,
    guard: bool = Settings.guard,
    missing: Literal["error", "drop"] = "error",
    seed: int = 0,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Result:
    """Select among z-scores or p-values. Arguments not listed here are those of `select`.

    Args:
        statistics: One for each variable. A Series lends its index as names.
        kind: "z" scores, "p" values, "log10p" for -log10 p, or "chisq" on one degree of freedom.
        sided: Whether z counts when far from zero, "greater" or "less". A p-value already says.
        null: Your own null draws of the same kind, one draw in each row. Without them the
            statistics are assumed independent.
        draws: By default 1,000, or all the rows of `null`.
        missing: "drop" sets missing statistics aside.
    """
    one_of(kind, "kind", list(SPOKEN))
    one_of(sided, "sided", ["two", "greater", "less"])
    one_of(missing, "missing", ["error", "drop"])
    table = _as_table(statistics, kind)
    names = _names(table, names)
    present, notes = _check(table, kind, missing)
    if kind == "chisq" and sided != "two":
        raise InputError("A chi-square has no sign, so it cannot be one-sided. Leave out --sided.")
    tail: Sided = "greater" if kind != "z" and sided == "less" else sided
    z, zeros = column_as_z(table, kind, tail == "two")
    z = z[present]
    if zeros:
        notes.append(
            f"{counted(zeros, 'p-value')} of exactly 0 went first, tied at z = {z.max():.3g}."
        )

    if null is not None:
        if calibrator != "independent":
            raise InputError("Give null draws or a calibrator, not both.")
        rows = _null_rows(as_table(null, "the null draws"), names, present, kind, notes)
        calibrator = GivenDraws(
            rows, lambda values: strength(as_z(values, kind, tail == "two"), tail)
        )
        if draws is not None and draws > len(rows):
            raise InputError(f"There are only {len(rows)} null draws; leave out draws={draws}.")
        draws = len(rows) if draws is None else draws
    draws = Settings.draws if draws is None else draws
    rule = Rule.of(Settings.among(locals()))
    magnitudes = strength(z, tail)
    with running(seed, jobs, progress) as context:
        model = NullModel(len(z))
        calibration = calibrate(magnitudes, model, rule, context, draw_null(model, rule, context))
    if null is None and calibration.null == "normal":
        notes += _about_the_bulk(magnitudes)
    fitted_as = np.where(present, present.cumsum() - 1, -1)
    cutoff = Cutoff(magnitudes, calibration)
    found = Fit.of(cutoff, epsilon, {"z": z}, sided=tail, details=calibration.details)
    columns = {name: by_column(values, fitted_as) for name, values in found.columns.items()}
    record = Record(
        names=names,
        n=None,
        loci=table.loci,
        fitted_as=fitted_as,
        found=replace(found, columns=columns),
        epsilon=epsilon,
        notes=(*table.notes, *notes),
        settings={
            "data": {**table.origin, "missing": missing},
            "kind": kind,
            "sided": sided,
            **rule.settings(),
            "seed": context.seed,
            "versions": versions() | rule.versions(),
        },
    )
    result = Result(record, epsilon)
    announce(result.warnings)
    return result


@dataclass(frozen=True)
class GivenDraws:
    rows: Floats
    to_strength: Callable[[Floats], Floats]

    def null_blocks(self, model: NullModel, draws: int, context: Context) -> Iterator[Floats]:
        for block in blocks(draws, max(2**20 // model.p, 1)):
            yield self.to_strength(self.rows[block])


def _about_the_bulk(magnitudes: Floats) -> list[str]:
    """With no data to shuffle, only the bulk of the statistics can show a wrong null."""
    spread = float(np.median(magnitudes) / ndtri(0.75))
    chance = 3.5 / np.sqrt(len(magnitudes))  # three standard errors of that ratio
    if abs(np.log(max(spread, 1e-300))) <= np.log(1.1) + chance:
        return []
    return [
        f"The typical statistic is {spread:.2g} times as large as under a standard normal null. "
        "Unless many variables are signals, that null is wrong, and so are the p-values and the "
        "list. Give draws from a permutation of the response with --null."
    ]


def _as_table(statistics: Any, kind: str) -> Table:
    table = as_table(statistics, "the statistics", kind)
    if len(table.names) != 1:
        raise InputError(f"The statistics must be one column, not {len(table.names)}.")
    unnamed = isinstance(getattr(statistics, "index", None), pd.RangeIndex)
    return replace(table, ids=None) if unnamed else table


def _names(table: Table, given: Sequence[str] | None) -> list[str]:
    if given is None:
        return table.ids or numbered(len(table.values))
    if len(given) != len(table.values):
        raise InputError(f"There are {len(table.values)} statistics and {len(given)} names.")
    return [str(name) for name in given]


def _check(table: Table, kind: Kind, missing: str) -> tuple[Bools, list[str]]:
    """Which statistics are present, and what the user should know about them."""
    checks.require_numbers(table, "Name the column of statistics with --z or --p.")
    values, absent, notes = table.values, np.isnan(table.values), []
    if absent.any():
        if missing == "error":
            raise InputError(
                f"{checks.first_cell(table, absent)} is missing. Fill it in, or set such rows "
                "aside with --missing drop (missing= in Python)."
            )
        notes.append(f"Set aside {counted(int(absent.sum()), 'missing statistic')}.")
    if (~absent).sum() < FEWEST_COLUMNS:
        raise InputError(
            f"At least {FEWEST_COLUMNS} statistics are needed, and {table.source} has "
            f"{(~absent).sum()}: signals are counted from the ranks between 1 and p/2."
        )
    require_in_range(table, kind)
    if kind == "z" and not out_of_range(values, "p").any():
        notes.append('Every z lies between 0 and 1. If these are p-values, use --p (kind="p").')
    elif kind == "z" and not (values < 0).any():
        notes.append(
            "No z is negative. That is fine for absolute values, but if these are chi-squares or "
            "-log10 p-values, the result is wrong: use --chisq or --log10p (kind= in Python)."
        )
    if table.ids is not None and len(set(table.ids)) < len(table.ids):
        notes.append("Some names occur more than once; each row counts as a variable of its own.")
    return ~absent[:, 0], notes


def _null_rows(
    table: Table, names: list[str], present: Bools, kind: Kind, notes: list[str]
) -> Floats:
    notes += table.notes
    if len(table.names) != len(names):
        raise InputError(
            f"The null draws need a column for each of the {len(names)} statistics and a row for "
            f"each draw; they are {len(table.values)} by {len(table.names)}."
        )
    if table.names != names and sorted(table.names) == sorted(set(names)):
        position = {name: column for column, name in enumerate(table.names)}
        table = table.columns([position[name] for name in names])
    elif table.names != names and table.named:
        notes.append("The null draws are named unlike the statistics, and were paired by position.")
    table = table.without(np.flatnonzero(~present).tolist())
    checks.require_numbers(table, "Null draws are numbers only.")
    if len(table.values) < 20:
        raise InputError(f"At least 20 null draws are needed, and there are {len(table.values)}.")
    rows = table.values
    if (bad := np.isnan(rows) | out_of_range(rows, kind)).any():
        raise InputError(
            f"{checks.first_cell(table, bad)} is missing or is not a {kind} value like the "
            "statistics. Correct it, or leave out that draw."
        )
    return rows
