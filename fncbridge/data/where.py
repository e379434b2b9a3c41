"""Keeping only the rows that have given values: samples for `select`, results for `screen`."""

from collections.abc import Mapping, Sequence

import numpy as np

from fncbridge.data.exclusion import without_columns
from fncbridge.data.levels import labels_meant, look_alikes
from fncbridge.data.roles import find_among
from fncbridge.errors import InputError
from fncbridge.reading.table import Table, labels_table, plain
from fncbridge.runtime.arrays import Bools, Ints
from fncbridge.runtime.text import Note, listing, nearest

Where = Mapping[str, object]
"""By the name of a column: a value, several between commas, or a list of them."""


def rows_where(tables: list[Table], where: Where, *, one_value: bool = False) -> Ints:
    """The rows that meet every condition. The tables are paired, and any may have the column.

    With `one_value`, a column may be asked for only one, since results must not be pooled.
    """
    kept = np.ones(len(tables[0].values), bool)
    for name, wanted in where.items():
        column = _column(tables, name)
        values = _values(column, wanted)
        matching = [_matching(column, value) for value in values]
        if one_value and len(values) > 1:
            raise InputError(
                f"The results for {listing(values)} in {column.names[0]!r} must not be pooled. "
                "Give --where one of them at a time."
            )
        kept &= np.any(matching, axis=0)
    if where and not kept.any():
        raise InputError(
            f"In no row of {tables[0].source} {_asked(where)}. Leave out one of the conditions of "
            "--where."
        )
    return np.flatnonzero(kept)


def samples_where(tables: list[Table], where: Where, spare: Sequence[str] = ()) -> list[Table]:
    """The tables are paired, with the data first. A column left with one value goes,
    unless it is among `spare`.
    """
    rows, before = rows_where(tables, where), len(tables[0].values)
    data, *others = (table.rows(rows) for table in tables)
    columns = (_column([data, *others], name) for name in where)
    settled = [column.names[0] for column in columns if len(set(column.labels(0))) == 1]
    settled = [name for name in settled if name not in spare]
    note = Note(f"Kept the {len(rows):,} of {before:,} samples in which {_asked(where)}.")
    data = data.noting(note, *_about_look_alikes(tables, where))
    return [without_columns(table, settled) for table in (data, *others)]


def _about_look_alikes(tables: list[Table], where: Where) -> list[str]:
    warnings = []
    for name, wanted in where.items():
        column = _column(tables, name)
        cells = np.array(column.labels(0))
        matching = np.any([_matching(column, value) for value in _values(column, wanted)], axis=0)
        asked = set(cells[matching].tolist())
        groups = look_alikes(list(dict.fromkeys(cells.tolist())))
        if left := [a for each in groups if asked & set(each) for a in each if a not in asked]:
            warnings.append(
                f"--where left out the samples whose {name!r} is {listing(left)}. If that is only "
                "another spelling, add it to the values, after a comma."
            )
    return warnings


def _asked(where: Where) -> str:
    return " and ".join(f"{name!r} is {wanted!r}" for name, wanted in where.items())


def only_equals(written: str) -> str:
    return (
        f"--where supports only =, and so not {written!r}. List the values to keep, as in "
        "site=B,C. For a range, add a column that says which rows are in it."
    )


def _column(tables: list[Table], name: str) -> Table:
    homes = [each for table in tables for each in (table, *table.annotations, *table.set_aside)]
    homes += [labels_table(table, table.id_column) for table in tables if table.id_column]
    if found := find_among(homes, name, first=True):
        return found
    if name.endswith(("!", "<", ">", "~")):  # what is left of site!=A or age>=50
        raise InputError(only_equals(f"{name}="))
    known = (known for home in homes for known in (*home.names, *home.passed_over))
    raise InputError(f"There is no column {name!r} for --where. {nearest(name, known)}")


def _values(column: Table, wanted: object) -> list[str]:
    if not isinstance(wanted, str):
        return list(map(str, wanted)) if isinstance(wanted, Sequence | set) else [str(wanted)]
    if "," in wanted and plain(wanted) not in map(plain, set(column.labels(0))):
        return [part.strip() for part in wanted.split(",")]
    return [wanted]


def _matching(column: Table, value: str) -> Bools:
    """Another spelling will do, if it can mean only one label."""
    cells = column.labels(0)
    labels = dict.fromkeys(cells)
    if len(meant := labels_meant(value, labels)) != 1:
        raise InputError(
            f"{'More than one label' if meant else 'No row'} of {column.source} matches {value!r} "
            f"in {column.names[0]!r}. Choose from {listing(meant or labels, 12)}."
        )
    return np.array([cell == meant[0] for cell in cells], dtype=bool)
