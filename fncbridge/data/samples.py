"""The names of the rows of one table."""

import re
from dataclasses import replace

import numpy as np

from fncbridge.errors import InputError
from fncbridge.reading.table import Table, plain
from fncbridge.runtime.text import listing

_UNNAMED = re.compile(r"(Unnamed: 0(\.\d+)?)?")
_SAMPLE = re.compile(r"(?i)id|sample([\W_]?(id|name))?")
_SURELY_SAMPLE = re.compile(r"(?i)sample[\W_]?(id|name)")
# Amounts such as "$1.50" or "12%" are numbers in need of cleaning, not names.
_AMOUNT = re.compile(r"\W*\d[\d.,\s]*\W*")


def take_ids(table: Table, id_name: str | None, spare: list[str], what: str = "sample") -> Table:
    """Move the row names out of the columns. Columns named in `spare` have another role."""
    while id_name != "V1" and table.names and _UNNAMED.fullmatch(table.names[0]):
        if (table.values[:, 0] % 1 > 0).any():
            raise InputError(
                f"The first column of {table.source} has no name, and holds fractions rather than "
                "row names. If the header lost a name, add it; if these are IDs, give --id V1."
            )
        table = replace(table.with_ids(0), id_column="")
    table = _name_the_unnamed(table)
    if id_name is not None and table.matches(id_name):
        return table.with_ids(table.find(id_name, "--id"))
    for annotation in table.annotations:
        if (
            id_name
            and len(annotation.values) == len(table.values)
            and (found := columns_called(id_name, annotation))
        ):
            return replace(table, ids=annotation.labels(found[0]), id_column=id_name)
    if table.oriented and table.ids:
        return table
    called = [j for j in sorted(table.text) if _SAMPLE.fullmatch(table.names[j])]
    for j in [0, *called] if table.names else ():
        if table.names[j] not in spare and _holds_names(table, j):
            return table.with_guessed_ids(j, what)
    return table


def columns_called(name: str, annotation: Table) -> list[int]:
    """Among annotations, whose names may be paths such as toy/Y/height or toy$Y$height."""
    *_, last = steps = name.replace("$", "/").split("/")
    paths = [known.split("/") for known in annotation.names]
    if any(last in path[:-1] for path in paths):  # the name of a whole matrix, not of a column
        return [j for j, path in enumerate(paths) if path[-len(steps) :] == steps]
    endings = (plain("/".join(path[-len(steps) :])) for path in paths)
    return annotation.matches(name) or [
        j for j, e in enumerate(endings) if e == plain("/".join(steps))
    ]


def _name_the_unnamed(table: Table) -> Table:
    names = [name or f"V{j}" for j, name in enumerate(table.names, start=1)]
    given = [new for new, old in zip(names, table.names, strict=True) if not old]
    notes = [f"Columns with no name in {table.source} are called {listing(given)}."]
    return replace(table, names=names).noting(*notes if given else ())


def _holds_names(table: Table, column: int) -> bool:
    labels = table.labels(column)
    if table.is_mostly_words(column):
        like_names = not all(_AMOUNT.fullmatch(label) for label in labels)
    else:  # such as Qiita's 10317.000001000
        values = table.values[:, column]
        fractions = bool((np.floor(values) < values).any())
        like_names = fractions and bool(_SURELY_SAMPLE.fullmatch(table.names[column]))
    return like_names and len(set(labels)) == len(labels)
