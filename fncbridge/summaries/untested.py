"""Rows that lack a statistic for a known reason, and so are no fault of the table."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from fncbridge.runtime.arrays import Bools
from fncbridge.runtime.text import Note, counted, listing
from fncbridge.summaries.results_table import ResultsTable
from fncbridge.summaries.tables import extra

_MOST_NAMED = 20


def untested(table: ResultsTable, names: Sequence[str]) -> tuple[Bools, list[str]]:
    """Which rows those are, and what to tell the user."""
    absent = np.isnan(table.values[:, 0])
    effects = extra(table, "estimate")
    if effects is None:
        return np.zeros_like(absent), []
    explained = absent & np.isinf(effects)
    notes = []
    if explained.any():
        notes.append(
            _in_one_group_only(names, explained & (effects > 0), explained & (effects < 0))
        )
    # A gap in another column, such as that of adjusted p-values, has another cause.
    if (own := extra(table, "own p")) is not None:
        absent &= np.isnan(own)
    no_effect = np.isnan(effects)
    if (counts := extra(table, "mean count")) is not None:
        no_effect &= counts == 0
    program, reasons, count = table.program, [], 0
    for rows, why in (
        (absent & no_effect, program.why_no_effect),
        (absent & np.isfinite(effects), program.why_no_test),
    ):
        if why and rows.any():
            reasons.append((int(rows.sum()), why))
            explained, count = explained | rows, count + int(rows.sum())
    if reasons:
        each = [f"{number:,} {why}" for number, why in reasons]
        said = (
            ", and ".join(each)
            if len(each) > 1
            else f"{'they' if count > 1 else 'it'} {reasons[0][1]}"
        )
        notes.append(
            Note(
                f"Set aside {counted(count, 'row')} that {table.origin['program']} did not test: "
                f"{said}. The promise about what the list misses leaves them out."
            )
        )
    return explained, notes


def _in_one_group_only(names: Sequence[str], up: Bools, down: Bools) -> str:
    directions = [
        f"{word}, {listing(compress(names, rows), _MOST_NAMED)}"
        for word, rows in (("up", up), ("down", down))
        if rows.any()
    ]
    return (
        f"Present in one group only, to judge by an infinite effect: {'; '.join(directions)}. "
        f"With no statistic, {counted(int((up | down).sum()), 'such variable')} cannot be ranked "
        "or listed, but may be among the largest changes. Keep them beside the list."
    )
