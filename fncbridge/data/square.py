"""Square tables: a kinship between samples, or correlations between variables."""

import os
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fncbridge.data import checks
from fncbridge.data.identifiers import respelled
from fncbridge.data.samples import take_ids
from fncbridge.errors import InputError
from fncbridge.reading.formats import read_table
from fncbridge.reading.frames import as_table
from fncbridge.reading.grid import Format
from fncbridge.reading.table import Table

_ROUNDING = 1e-3


def as_square(given: Any, what: str) -> Table:
    """From a file, an array or a frame. `ids` has its labels, if it has any."""
    if isinstance(given, str | os.PathLike):
        given = read_table(os.fspath(given), Format())
    table = as_table(given, what)
    if isinstance(given, pd.DataFrame) and isinstance(given.index, pd.RangeIndex):
        table = replace(table, ids=None, named=not isinstance(given.columns, pd.RangeIndex))
    if len(table.names) == len(table.values) + 1 and (table.named or table.words(0).all()):
        table = table.with_ids(0)
    else:
        table = take_ids(table, None, [])
    rows, columns = table.values.shape
    if rows != columns:
        raise InputError(f"{table.source} is {rows:,} by {columns:,}, and {what} must be square.")
    if table.named:
        place = {respelled(name): column for column, name in enumerate(table.names)}
        keys = list(map(respelled, table.ids or table.names))
        if len(place) == rows and place.keys() == set(keys):
            table = table.columns([place[key] for key in keys])
        table = replace(table, ids=table.ids or table.names)
    checks.require_numbers(table, f"Give {what} as numbers alone.")
    return table


def require_symmetric(table: Table, what: str) -> None:
    values = table.values
    if (uneven := np.abs(values - values.T) > _ROUNDING * np.nanmax(np.abs(values))).any():
        row, column = divmod(int(uneven.argmax()), len(values))
        raise InputError(
            f"{table.source} is not symmetric, as {what} must be: row {row + 1}, column "
            f"{column + 1} is {values[row, column]:g}, and its mirror is {values[column, row]:g}. "
            "Give the whole matrix, with its rows and columns in one order."
        )
