"""Null draws for `screen`: the user's own, or those that an LD panel gives."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from fncbridge.contracts import Context, NullModel
from fncbridge.data import checks
from fncbridge.data.samples import take_ids
from fncbridge.errors import InputError
from fncbridge.reading.formats import read_table
from fncbridge.reading.grid import Format
from fncbridge.reading.table import Table
from fncbridge.runtime.arrays import Bools, Floats, Ints, Singles, blocks
from fncbridge.settings import StatisticKind
from fncbridge.summaries.statistics import out_of_range
from fncbridge.summaries.zeros import rounded_below


def read_null_draws(path: str, form: Format, names: list[str]) -> Table:
    """The draws in rows, whichever way the file has them."""
    table = take_ids(read_table(path, form), None, [], "row")
    p = len(names)
    if table.ids is not None and set(table.ids) == set(names):
        table = table.transposed()
    if set(table.names) == set(names):
        return table
    rows, columns = table.values.shape
    if (rows == p) == (columns == p):
        raise InputError(
            f"{table.source} is {rows} by {columns}. Exactly one of those must be {p}, the number "
            "of statistics; or name its columns as the statistics are named."
        )
    return table if columns == p else table.transposed()


@dataclass(frozen=True)
class GivenDraws:
    rows: Floats
    to_strength: Callable[[Floats], Floats]

    def null_blocks(self, model: NullModel, draws: int, context: Context) -> Iterator[Floats]:
        for block in blocks(draws, max(2**20 // model.p, 1)):
            yield self.to_strength(self.rows[block])


@dataclass(frozen=True)
class LinkedDraws:
    """Normal draws with the correlations of an LD panel. What it lacks is drawn independently."""

    rows: Ints
    correlations: Singles
    to_strength: Callable[[Floats], Floats]
    assumes_normal = True

    def null_blocks(self, model: NullModel, draws: int, context: Context) -> Iterator[Floats]:
        # Pivoting stops at the panel's rank, and passes over what rounding made negative.
        upper, order, rank, _ = lapack.spstrf(self.correlations, tol=1e-4)
        root, rows = np.triu(upper[:rank]), self.rows[order - 1]
        root /= np.linalg.norm(root, axis=0)
        rng = context.rng("null draws")
        for block in blocks(draws, 100):
            z = rng.standard_normal((block.stop - block.start, model.p))
            z[:, rows] = z[:, rows[:rank]].astype(np.float32) @ root
            yield self.to_strength(z)


def null_rows(
    table: Table, names: list[str], present: Bools, kind: StatisticKind, notes: list[str]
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
    if kind == "p" and (below := rounded_below(rows)) is not None:
        return np.where(rows == 0, below, rows)
    return rows
