"""The statistics that `screen` was given: checked, named, and as z."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np

from fncbridge.data import checks
from fncbridge.errors import InputError
from fncbridge.reading.frames import as_table, only_counts_rows
from fncbridge.reading.table import Table, numbered
from fncbridge.runtime.arrays import Bools, Floats
from fncbridge.runtime.text import counted, listing
from fncbridge.settings import StatisticKind
from fncbridge.summaries.alignment import in_region
from fncbridge.summaries.bounds import require_no_loose_bounds, with_bounds_read
from fncbridge.summaries.results_table import ResultsTable
from fncbridge.summaries.statistics import out_of_range, require_in_range
from fncbridge.summaries.tables import UNKNOWN, extra
from fncbridge.summaries.untested import untested
from fncbridge.summaries.zeros import Scores, rounded_below, scores_of

_FEWEST = 5


@dataclass(frozen=True)
class Given:
    table: ResultsTable
    kind: StatisticKind
    names: list[str]
    present: Bools
    z: Floats
    """For every row, present or not."""
    scores: Scores
    """What became of the p-values of 0."""
    signed: bool
    notes: list[str]
    all_names: list[str]
    """Of the rows outside the region too."""

    @property
    def used_of_all(self) -> Bools:
        """Which of `all_names` are in the region, and present."""
        if len(self.all_names) == len(self.names) or self.table.subset is None:
            return self.present
        return np.isin(np.arange(len(self.all_names)), self.table.subset[0][self.present])

    @classmethod
    def of(
        cls, statistics: Any, kind: StatisticKind, sided: str, names: Sequence[str] | None,
        missing: str, region: str | None, *, needs_signs: bool,
    ) -> "Given":  # fmt: skip
        table = _as_table(statistics, kind)
        names = all_names = _names(table, names)
        notes: list[str] = []
        below = rounded_below(table.values[:, 0]) if kind == "p" else None
        if region is not None:
            inside, notes = in_region(table.loci, region)
            table, names = table.within(inside), list(compress(names, inside))
        explained, about_untested = untested(table, names)
        present, more = _check(table, kind, missing, explained)
        notes += about_untested + more
        signs = extra(table, "sign")
        if signs is not None and (unknown := present & np.isnan(signs)).any():
            said = f"no effect to give a sign: {listing(compress(names, unknown))}"
            if needs_signs and missing == "error":
                raise InputError(
                    f"In {table.source}, some rows have {said}. Correct them, or set them aside "
                    "with --missing drop."
                )
            fate = "Set aside" if needs_signs else "Showed z as positive for"
            notes.append(f"{fate} {counted(int(unknown.sum()), 'row')} with {said}.")
            present, signs = present & ~(unknown & needs_signs), np.where(unknown, 1.0, signs)
        signed = signs is not None or kind == "z"
        if sided != "two" and not signed and (kind == "chisq" or table.origin.get("program")):
            raise InputError(
                f"{'A chi-square' if kind == 'chisq' else 'This test'} has no sign, so it cannot "
                "be one-sided. Leave out --sided."
            )
        scores = scores_of(table, kind, sided == "two" or signs is not None, below)
        z = scores.z if signs is None else scores.z * signs
        notes += scores.notes
        return cls(table, kind, names, present, z, scores, signed, notes, all_names)


def _as_table(statistics: Any, kind: str) -> ResultsTable:
    table = as_table(statistics, "the statistics", kind)
    if len(table.names) != 1:
        raise InputError(f"The statistics must be one column, not {len(table.names)}.")
    if kind == "p":
        table = with_bounds_read(table)
    if not isinstance(table, ResultsTable):
        table = ResultsTable(**vars(table), program=UNKNOWN)
    return replace(table, ids=None) if only_counts_rows(statistics) else table


def _names(table: Table, given: Sequence[str] | None) -> list[str]:
    if given is None:
        return table.ids or numbered(len(table.values))
    if len(given) != len(table.values):
        raise InputError(f"There are {len(table.values)} statistics and {len(given)} names.")
    return [str(name) for name in given]


def _check(
    table: ResultsTable, kind: StatisticKind, missing: str, explained: Bools
) -> tuple[Bools, list[str]]:
    """Which statistics are present, and what the user should know about them."""
    require_no_loose_bounds(table)
    checks.require_numbers(table, "Name the column of statistics with --z or --p.")
    values, absent, notes = table.values, np.isnan(table.values), []
    if (gaps := absent & ~explained[:, None]).any():
        if missing == "error":
            raise InputError(
                f"{checks.first_cell(table, gaps)} is missing. Fill it in, or set such rows "
                "aside with --missing drop (missing= in Python)."
            )
        notes.append(f"Set aside {counted(int(gaps.sum()), 'missing statistic')}.")
    if (~absent).sum() < _FEWEST:
        raise InputError(
            f"At least {_FEWEST} statistics are needed, not the {(~absent).sum()} in "
            f"{table.source}: signals are counted from the ranks between 1 and p/2."
        )
    require_in_range(table, kind)
    # An effect over its standard error is a z, whatever its signs.
    may_be_other = kind == "z" and not table.over_error
    if may_be_other and not out_of_range(values, "p").any():
        notes.append('Every z lies between 0 and 1. If these are p-values, use --p (kind="p").')
    elif may_be_other and not (values < 0).any():
        notes.append(
            "No z is negative. That is fine for absolute values, but if these are chi-squares or "
            "-log10 p-values, the result is wrong: use --chisq or --log10p (kind= in Python)."
        )
    if table.ids is not None and len(set(table.ids)) < len(table.ids):
        notes.append("Some names occur more than once; each row counts as a variable of its own.")
    return ~absent[:, 0], notes
