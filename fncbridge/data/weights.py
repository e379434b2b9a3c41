"""Prior weights: how likely each variable is to matter, before these data."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fncbridge.data import checks
from fncbridge.errors import InputError
from fncbridge.reading.formats import read_table
from fncbridge.reading.frames import as_table, only_counts_rows
from fncbridge.reading.grid import Format, Wanted
from fncbridge.reading.table import Table, plain, repeated
from fncbridge.runtime.arrays import Floats
from fncbridge.runtime.text import counted, listing


def weights_for(given: Any, names: list[str]) -> tuple[Floats, list[str]]:
    """From a file, a mapping or a Series by name, or from a number for each column; and notes."""
    table = _as_table(given)
    checks.require_numbers(table, "A weight is a number.")
    if (bad := ~(table.values >= 0)).any():
        raise InputError(
            f"{checks.first_cell(table, bad)} is negative or missing. A weight is 0 or more: 5 "
            "makes a variable five times as likely as 1 does."
        )
    weights, notes = table.values[:, 0], list[str]()
    if table.ids is not None:
        weights, notes = _by_name(table, table.ids, names)
    elif len(weights) != len(names):
        raise InputError(f"There are {len(weights)} prior weights for {len(names)} variables.")
    if not (weights.any() and table.values.any()):
        raise InputError(f"Every weight in {table.source} is 0. Give some variables more.")
    return weights / weights.max(), notes


def _as_table(given: Any) -> Table:
    if isinstance(given, str | os.PathLike):
        try:
            table = read_table(os.fspath(given), Format(), Wanted(labels=2))
        except InputError:  # a name beside a number could be a header, but here it is not
            table = read_table(os.fspath(given), Format(header=False), Wanted(labels=2))
        if table.names[:1] == [""] and len(table.names) == 3:  # R's row numbers
            table = table.without([0])
        if len(table.names) != 2 - (table.ids is not None):
            raise InputError(f"{table.source} needs two columns: a name and a weight.")
        return table if table.ids else table.with_ids(0)
    table = as_table(
        pd.Series(given) if isinstance(given, Mapping) else given, "prior_weights", "weight"
    )
    if len(table.names) != 1:
        raise InputError("prior_weights must be one number for each variable.")
    return replace(table, ids=None) if only_counts_rows(given) else table


def _by_name(table: Table, ids: list[str], names: list[str]) -> tuple[Floats, list[str]]:
    if twice := repeated(ids):
        raise InputError(f"{table.source} names {listing(twice)} twice. Keep one weight each.")
    exact = {name: row for row, name in enumerate(ids)}
    loose = {plain(name): exact[name] for name in exact.keys() - set(names)}
    rows = np.array([exact.get(name, loose.get(plain(name), -1)) for name in names])
    if (unlisted := int((rows < 0).sum())) == len(names):
        raise InputError(
            f"No name in {table.source} is a variable: it has {listing(ids, 3)}, and the data "
            f"{listing(names, 3)}. Name them the same way."
        )
    notes, listed = [], table.values[rows[rows >= 0], 0]
    if unknown := [ids[row] for row in np.setdiff1d(np.arange(len(ids)), rows)]:
        count = counted(len(unknown), "name")
        notes.append(f"{count} in {table.source} matched no variable: {listing(unknown)}.")
    if unlisted:
        notes.append(
            f"{counted(unlisted, 'variable')} not in {table.source} got the prior weight 1, beside "
            f"listed ones from {listed.min():.3g} to {listed.max():.3g}."
        )
    return np.where(rows < 0, 1.0, table.values[rows, 0]), notes
