"""Everything in a table that could be its sample IDs, and the ways in which IDs get respelled."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fncbridge.reading.table import ID_NAME, LONG_ID, MISSING, Table, plain

_MOST_NUMERIC_COLUMNS, _ROWS_IN_A_GLANCE = 50, 20
_NO_MEASUREMENT = re.compile(r"(?i)^sample$|(^|[\W_])(id|sample[\W_]?(id|name))$")
"""Other names that end in "sample" may be amounts, as ng_per_sample is."""


@dataclass(frozen=True)
class Labels:
    what: str
    """What to call them in a message."""
    values: list[str]
    likely: bool
    """Whether they look like IDs by themselves, and not only because they match others."""
    column: int | None = None
    """Where they stand, if that is among the table's columns."""
    counting: bool = False
    """Whether they only count the rows, as R and pandas do unasked."""
    fractions: bool = False
    """Whether they are numbers that could as well be a measurement."""


def possible_ids(table: Table, spare: list[str], id_name: str | None) -> list[Labels]:
    """The likeliest come first. Columns named in `spare` have another role."""
    own = list(_row_names(table))
    if id_name is not None and plain(table.id_column) == plain(id_name):
        return [*own, *_family_and_person(table)]
    found = [*own, *_family_and_person(table), *_columns(table, spare, inside=True)]
    for annotation in table.annotations if table.oriented else ():
        found += _columns(annotation, spare, inside=False)
    return found


def _row_names(table: Table) -> Iterator[Labels]:
    n, start = len(table.values), table.rows_counted_from
    counts = [[str(first + row) for row in range(n)] for first in (0, 1)]
    if table.ids is None:
        if start is not None:
            yield Labels("row numbers", counts[start], likely=False, counting=True)
    elif table.ids in counts and not table.id_column:
        yield Labels("row numbers", table.ids, likely=False, counting=True)
    else:
        what = f"column {table.id_column!r}" if table.id_column else "sample names"
        yield Labels(what, table.ids, likely=True)
        if all("_" in label for label in table.ids):
            yield Labels(f"{what} without the family", list(map(_person, table.ids)), likely=False)


def _person(label: str) -> str:
    """PLINK joins a family's ID and a person's by an underscore, and often they are the same."""
    half = len(label) // 2
    return label[:half] if label == f"{label[:half]}_{label[:half]}" else label.partition("_")[2]


def _family_and_person(table: Table) -> Iterator[Labels]:
    columns = {table.id_column: table.ids} if table.ids else {}
    for each in (table, *(table.annotations if table.oriented else ())):
        columns |= {each.names[j]: each.labels(j) for n in ("FID", "IID") for j in each.matches(n)}
    if "FID" in columns and "IID" in columns:
        joined = [f"{f}_{i}" for f, i in zip(columns["FID"], columns["IID"], strict=True)]
        yield Labels("FID and IID", joined, likely=False)


def _columns(table: Table, spare: list[str], *, inside: bool) -> Iterator[Labels]:
    n, taken = len(table.values), set(spare)
    worded = [j for j in sorted(table.text) if _is_worded(table, j)]
    called = [j for j, name in enumerate(table.names) if _NO_MEASUREMENT.search(name)]
    usual = [*worded, *_columns_of_whole_numbers(table), *called]
    first = [0] if 0 in table.text else []  # which a text file keeps as it was written
    for j in dict.fromkeys([*usual, *first]):
        name, labels = table.names[j], table.labels(j)
        named = bool(ID_NAME.search(name))
        # IDs with a repeat or a gap are still IDs, and that is an error to report.
        distinct = len({label for label in labels if label.lower() not in MISSING})
        if name not in taken and distinct >= (0.5 if named else 0.8) * n:
            fractions = j not in usual
            likely = inside and not fractions and (named or j in worded or _stands_apart(table, j))
            yield Labels(
                f"column {name!r}", labels, likely, j if inside else None, fractions=fractions
            )


def _is_worded(table: Table, column: int) -> bool:
    return bool(table.is_mostly_words(column) or LONG_ID.fullmatch(table.text[column][0] or ""))


def _columns_of_whole_numbers(table: Table) -> list[int]:
    """Counts are whole and distinct too, so of very many, only the likeliest."""
    glance = np.sort(table.values[:_ROWS_IN_A_GLANCE], axis=0)
    numbers = np.isfinite(glance)
    whole = (np.floor(glance) == glance).sum(axis=0) == numbers.sum(axis=0)
    varied = 1 + (glance[1:] > glance[:-1]).sum(axis=0) >= len(glance) / 2
    columns = np.flatnonzero(whole & varied & numbers.any(axis=0)).tolist()
    columns.sort(
        key=lambda j: (not ID_NAME.search(table.names[j]), min(j, len(table.names) - 1 - j))
    )
    return columns[:_MOST_NUMERIC_COLUMNS]


def _stands_apart(table: Table, column: int) -> bool:
    """Whether it counts without a gap, or is first and alone in being whole and distinct."""
    steps = np.diff(np.sort(table.values[:, column]))
    rest = table.values[:_ROWS_IN_A_GLANCE, 1:_MOST_NUMERIC_COLUMNS]
    alone = column == 0 and rest.size > 0 and ((np.floor(rest) < rest).any() or (rest < 3).all())
    return bool((steps == 1).all() or (alone and table.ids is None and (steps >= 1).all()))


def respelled(label: str) -> str:
    """The same for an ID and for what R or a spreadsheet made of it: X007.a for 007-A."""
    key = re.sub(r"[\W_]", ".", plain(re.sub(r"^X(?=[\W\d_])", "", label)))
    return re.sub(r"^0*(\d+?)(\.0)?$", r"\1", key)
