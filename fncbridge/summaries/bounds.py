"""P-values that were written as a bound, such as "<0.001" or ">0.99"."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import compress

import numpy as np

from fncbridge.errors import InputError
from fncbridge.reading.numbers import as_limit, read_number
from fncbridge.reading.table import Table
from fncbridge.runtime.arrays import Floats
from fncbridge.runtime.text import Note, counted

_NEARLY_ONE = 0.9
"""Above a lower bound than this, a p-value could be nearly anything."""


def with_bounds_read(table: Table) -> Table:
    """For a column of p-values. One below a bound becomes 0, and `upper_bounds` has its bound."""
    if not (bounds := list(_bounds(table))):
        return table
    words, values, high = table.words(0), table.values.copy(), 0
    # In a data frame, one bound makes the whole column text.
    values[words, 0] = [read_number(cell, table.marks) for cell in compress(table.labels(0), words)]
    for row, below, bound in bounds:
        if words[row] and (0 <= bound <= 1 if below else _NEARLY_ONE <= bound <= 1):
            values[row, 0] = 0.0 if below else bound
            high += not below
    if high:
        said = f"For {counted(high, 'p-value')} written as above a bound near 1, that was used."
        table = table.noting(Note(said))
    return replace(table, values=values)


def require_no_loose_bounds(table: Table) -> None:
    """Of those that `with_bounds_read` left. To drop them would bias the rest."""
    for row, _, _ in _bounds(table):
        if np.isnan(table.values[row, 0]):
            raise InputError(
                f"{table.cell(row, 0)} holds {table.labels(0)[row]!r}, which says too little of "
                "the statistic. Give the exact values, or effects with their standard errors "
                "(--beta with --se)."
            )


def upper_bounds(table: Table) -> Floats:
    """What each p-value was written to be less than; NaN for the others."""
    bounds = np.full(len(table.values), np.nan)
    for row, below, bound in _bounds(table):
        if below and bound > 0:
            bounds[row] = bound
    return bounds


def _bounds(table: Table) -> Iterator[tuple[int, bool, float]]:
    """The row, whether its value is below the bound, and the bound."""
    for row, cell in enumerate(table.text.get(0, ())):
        if cell and (limit := as_limit(cell)):
            yield row, limit.below, read_number(limit.number, table.marks)
