"""Which column of a table of results is the statistic."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from fncbridge.contracts import Program
from fncbridge.data import checks
from fncbridge.errors import InputError
from fncbridge.reading.table import Table
from fncbridge.runtime.arrays import Floats
from fncbridge.runtime.text import listing
from fncbridge.settings import StatisticKind
from fncbridge.summaries import ratios
from fncbridge.summaries.bounds import with_bounds_read
from fncbridge.summaries.columns import called, find
from fncbridge.summaries.statistics import (
    SPOKEN,
    column_as_z,
    named_as_adjusted,
    out_of_range,
)

_STATISTICS: dict[StatisticKind, list[str]] = {
    "z": ["z", "zscore", "zstat", "zvalue"],
    "p": ["p", "pvalue", "pval", "pvalues", "pvals"],
    "log10p": [
        "log10p",
        "neglog10p",
        "neglog10pvalue",
        "minuslog10p",
        "mlog10p",
        "mlogp",
        "pvaluemlog",
    ],
    "chisq": ["chisq", "chi2", "chisquare"],
}
OVER_ERROR = "over its standard error"
"""In the words for a z that was worked out from an effect."""
EFFECTS = ["beta", "effect", "b", "estimate"]
ERRORS = ["se", "stderr", "standarderror", "stderror", "sebeta"]
ERRORS_OF_LOGS = ["logorse"]
USUAL = [name for names in _STATISTICS.values() for name in names]
USUAL += [*EFFECTS, *ratios.RATIOS, *ERRORS, *ERRORS_OF_LOGS, "logp", "df", "v2"]


@dataclass(frozen=True)
class Reading:
    kind: StatisticKind
    column: Table
    said: str
    direct: bool
    """A test's own result, which outranks one worked out from other columns."""
    notes: tuple[str, ...] = ()
    over_error: bool = False


def choose_statistic(table: Table, named: Mapping[str, str], program: Program) -> Reading:
    if named:
        return _as_named(table, named)
    for name, kind in program.statistics.items():
        for j in called(table, [name]):
            if not np.isnan(table.values[:, j]).all():
                return _single(table, j, kind)
    return _names_and_scores(table) or _recognised(table)


def _names_and_scores(table: Table) -> Reading | None:
    """CAVIAR's two columns, which have no header. Without a negative one, they may be anything."""
    if table.named or table.names != ["V1", "V2"] or table.passed_over:
        return None
    first = table.values[:, 0]
    if (
        not (table.values[:, 1] < 0).any()
        or not (table.words(0) | (first == np.floor(first))).all()
    ):
        return None
    note = (
        f"The two columns of {table.source} were taken for names and z-scores, as CAVIAR has them. "
        "If the numbers are effects, the result is wrong: give their standard errors too."
    )
    return replace(_single(table, 1, "z"), notes=(note,))


def _as_named(table: Table, named: Mapping[str, str]) -> Reading:
    found = {kind: find(table, name, f"--{kind}") for kind, name in named.items()}
    if "se" in found:
        return _over_error(table, found["beta"], found["se"])
    kind = next(kind for kind in SPOKEN if kind in found)
    return _single(table, found[kind], kind)


def _single(table: Table, column: int, kind: StatisticKind) -> Reading:
    said = f"the {SPOKEN[kind]} in column {table.names[column]!r}"
    found = table.columns([column])
    if kind == "p":
        found = with_bounds_read(found)
    if kind == "log10p" and _is_log(table, column):
        found = replace(found, values=-found.values)
    notes = []
    if kind in ("p", "log10p") and named_as_adjusted(table.names[column]):
        notes.append(
            f"By its name, column {table.names[column]!r} holds adjusted p-values. If they were "
            "corrected for multiple tests, the count of signals and the share missed are wrong. "
            "Give the raw p-values."
        )
    return Reading(kind, found, said, direct=kind != "chisq", notes=tuple(notes))


def _is_log(table: Table, column: int) -> bool:
    """METAL's logarithm of p, which is negative."""
    return table.names[column] == "log(P)"


def require_effects(column: Table, cure: str) -> None:
    """They may be infinite, as the fold change from nothing is."""
    finite = np.where(np.isinf(column.values), 0.0, column.values)
    checks.require_numbers(replace(column, values=finite), cure)


def _over_error(table: Table, effect: int, error: int) -> Reading:
    both = table.columns([effect, error])
    cure = "Name columns of numbers with --beta and --se."
    require_effects(both.columns([0]), cure)
    checks.require_numbers(both.columns([1]), cure)
    if (negative := (both.values < 0) & [False, True]).any():
        raise InputError(f"{checks.first_cell(both, negative)} is negative. Check --beta and --se.")
    (name, error_name), (effects, errors) = both.names, both.values.T
    said, notes = f"column {name!r} {OVER_ERROR} {error_name!r}", []
    if ratios.named_as_ratio(name, effects):
        effects, said = ratios.logarithms(effects), f"the logarithm of {said}"
        notes.append(
            f"Column {name!r} holds ratios, so z is their logarithm over {error_name!r}. That must "
            "be the standard error of the logarithm, as PLINK's is; if it is not, use --p."
        )
    elif ratios.scattered_around_one(effects, errors):
        notes.append(
            f"The effects in column {name!r} scatter around 1, as odds or hazard ratios do. If "
            "they are ratios, the result is wrong: call the column OR, or give their logarithms."
        )
    z = effects / np.where(errors > 0, errors, np.nan)
    column = replace(both.columns([0]), names=[" / ".join(both.names)], values=z[:, None], text={})
    return Reading("z", column, said, direct=False, notes=tuple(notes), over_error=True)


def _recognised(table: Table) -> Reading:
    found = [_single(table, j, k) for k, keys in _STATISTICS.items() for j in called(table, keys)]
    found += [_single(table, j, "log10p") for j in called(table, ["logp"]) if _is_log(table, j)]
    if any((table.values[:, j] > 1).any() for j in called(table, ["df"])):
        found = [reading for reading in found if reading.kind != "chisq"]
    if not any(reading.direct for reading in found):
        errors = called(table, ERRORS)
        found += [_over_error(table, j, k) for j in called(table, EFFECTS) for k in errors]
    if not found:
        errors = called(table, [*ERRORS_OF_LOGS, *ERRORS])
        found = [_over_error(table, j, k) for j in called(table, ratios.RATIOS) for k in errors]
    found = [reading for reading in found if not np.isnan(reading.column.values).all()] or found
    if not found:
        raise InputError(
            "Name the column of z-scores with --z, or of p-values with --p; or use --log10p, "
            f"--chisq or --beta with --se. {table.source} has "
            f"{listing([*table.names, *table.passed_over], 12)}."
        )
    found = [reading for reading in found if reading.direct] or found
    # A p-value that was rounded to zero has lost what its logarithm kept.
    first, *rest = sorted(found, key=lambda r: r.kind == "p" and bool((r.column.values == 0).any()))
    for other in rest:
        if not _agree(first, other):
            raise InputError(
                f"In {table.source}, {first.said} and {other.said} disagree. Name the one to use "
                "with --z, --p, --log10p or --chisq, or with --beta and --se."
            )
    return first


def _agree(first: Reading, second: Reading) -> bool:
    """Whether nearly all rows give about the same z, be the p-values two-sided or one-sided."""
    if any(out_of_range(each.column.values, each.kind).any() for each in (first, second)):
        return False
    every = max(len(first.column.values) // 100_000, 1)

    def z_of(reading: Reading, two_sided: bool) -> Floats:
        values = reading.column.values[::every]
        values = np.where((values == 0) & (reading.kind == "p"), np.nan, values)
        return np.abs(
            column_as_z(replace(reading.column, values=values, text={}), reading.kind, two_sided)[0]
        )

    def close(a: Floats, b: Floats) -> bool:
        both = np.isfinite(a) & np.isfinite(b)
        near = np.abs(a[both] - b[both]) <= 0.1 + 0.1 * np.maximum(a[both], b[both])
        return bool(near.sum() >= 0.95 * len(near))

    return any(close(z_of(first, sides), z_of(second, sides)) for sides in (True, False))
