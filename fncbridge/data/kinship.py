"""A kinship matrix, paired with the samples."""

from dataclasses import replace
from typing import Any

import numpy as np

from fncbridge.data import checks
from fncbridge.data.dataset import Dataset, rows_given
from fncbridge.data.pairing import pair_rows
from fncbridge.data.relations import Kinship
from fncbridge.data.square import as_square, require_symmetric
from fncbridge.errors import InputError
from fncbridge.reading.table import Table
from fncbridge.runtime.arrays import Ints


def read_kinship(given: Any) -> Table:
    table = as_square(given, "the kinship")
    if (absent := np.isnan(table.values)).any():
        raise InputError(f"{checks.first_cell(table, absent)} is missing. Make the kinship again.")
    require_symmetric(table, "a kinship")
    return table


def paired_kinship(kinship: Table, dataset: Dataset) -> Kinship:
    kept, size, samples = dataset.kept_rows, len(kinship.values), rows_given(dataset)
    counted = samples.ids == list(map(str, range(len(kept))))
    if samples.ids and kinship.ids and not (counted and not set(samples.ids) <= set(kinship.ids)):
        return Kinship(kinship.source, kinship.values, _by_id(kinship, samples)[kept])
    stood, count = samples.first_places
    choices = {len(dataset.x): np.arange(len(dataset.x)), len(kept): np.flatnonzero(kept)}
    if (rows := (choices | {count: stood[kept]}).get(size)) is None:
        raise InputError(
            f"{kinship.source} is {size:,} by {size:,}, and the data have {count:,} samples. Give "
            "a kinship of just those, or give both of them sample IDs."
        )
    notes = []
    if kinship.ids or "file" in dataset.settings:
        notes.append(
            f"Samples were paired with {kinship.source} by position, since one side has no IDs."
        )
    return Kinship(kinship.source, kinship.values, rows, tuple(notes))


def _by_id(kinship: Table, samples: Table) -> Ints:
    place = {label: row for row, label in enumerate(kinship.ids or ())}
    if len(place) == len(kinship.values) and place.keys() >= set(samples.ids or ()):
        return np.array([place[label] for label in samples.ids or ()])  # visits may share an ID
    numbers = np.arange(len(kinship.values), dtype=np.float64)[:, None]
    numbered = replace(kinship, names=["row"], values=numbers, text={}, named=False)
    ours, _, theirs = pair_rows(samples, numbered, ["row"], None, drop=True)
    rows = np.full(len(samples.values), -1)
    rows[ours] = theirs.values[:, 0]
    return rows
