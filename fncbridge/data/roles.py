"""Finding the response and the covariates: among the columns, beside them, or in a second file."""

import os
import re
from dataclasses import replace
from pathlib import Path

from fncbridge.data.covariates import AS_LABELS
from fncbridge.data.pairing import pair_rows
from fncbridge.data.samples import columns_called
from fncbridge.errors import InputError
from fncbridge.reading.table import Table, labels_table, plain, side_by_side
from fncbridge.runtime.text import listing, nearest


def unmarked(covariate: str) -> str:
    return covariate.removesuffix(AS_LABELS)


def with_columns_beside(data: Table, names: list[str], id_name: str | None, *, drop: bool) -> Table:
    """The table, with all that stays `beside` it paired to its rows, the named columns included."""
    if data.oriented:
        return data
    loose, known = data.beside, tuple(name for about in data.beside for name in about.names)
    data = replace(data, beside=(), passed_over=(*data.passed_over, *known))
    for name in names:
        if not data.matches(name) and (found := column_beside(loose, name)):
            about, column = found
            about = _with_ids_of_its_frame(about.columns([column]), loose, set(data.ids or ()))
            spare = [*data.names, *about.names]
            rows, data, about = pair_rows(data, about, spare, id_name, drop=drop, quietly=True)
            data = data.rows(rows)
            data = replace(data, beside=(*data.beside, about))
    return data


def _with_ids_of_its_frame(column: Table, tables: tuple[Table, ...], ids: set[str]) -> Table:
    """Each column of an R data frame is a table here, and another of them may hold these IDs."""
    frame = column.names[0].rpartition("/")[0]
    for other in tables:
        alike = other.values.shape == column.values.shape and other.names != column.names
        if frame and alike and other.names[0].rpartition("/")[0] == frame:
            labels = other.labels(0)
            if len(ids.intersection(labels)) > 0.5 * max(len(ids), len(labels)):
                return replace(column, ids=labels)
    return column


def column_beside(
    tables: tuple[Table, ...], name: str, *, first: bool = False
) -> tuple[Table, int] | None:
    found = [(table, column) for table in tables for column in columns_called(name, table)]
    exact = [(table, column) for table, column in found if table.names[column] == name]
    if len(found := exact or found) > 1 and not (first and exact):
        raise InputError(
            f"{name!r} could be {listing(table.names[column] for table, column in found)}. "
            "Give one of those names."
        )
    return found[0] if found else None


def assign_roles(
    data: Table, others: list[Table], responses: list[str], adjust: list[str], aside: list[str]
) -> tuple[Table, dict[str, Table], Table | None]:
    """The predictors, the responses by name and the covariates, from tables already paired.

    Columns named in `aside` have another role, and stay with the predictors in `Table.aside`.
    """
    taken: list[int] = []

    def take(name: str, role: str) -> Table:
        homes = (*(others if role == "the response" else others[::-1]), data)
        exact = [h for h in homes if any(name in table.names for table in (h, *h.beside))]
        for home in exact or homes:
            if name in home.names or (home.matches(name) and not exact):
                # Made-up names say nothing: V1 of one file is not V1 of the other.
                if home is data or (data.named and home.named):
                    taken.extend(data.matches(name)[:1])
                return home.columns([home.find(name, role)])
            if found := column_beside(home.beside, name):
                return replace(found[0].columns([found[1]]), ids=home.ids)
        raise InputError(_not_found(name, role, data, others))

    y = {name: take(name, "the response") for name in responses}
    covariates = [
        take(name, "a covariate")
        if name == unmarked(name) or any(home.matches(name) for home in (data, *others))
        else take(unmarked(name), "a covariate").as_labels()
        for name in adjust
    ]
    for name, response in y.items():
        if any(covariate.names == response.names for covariate in covariates):
            raise InputError(f"{name!r} cannot be both the response and a covariate.")
    unused = [t for home in (*others, data) for t in (home, *home.beside, *home.aside)]
    unused = [table for table in unused if table is not data]
    for name in aside:
        ids = [home for home in (data, *others) if plain(home.id_column) == plain(name)]
        if ids and not data.matches(name):
            unused.insert(0, labels_table(ids[0], name))
        elif name in data.names or not column_beside(tuple(unused), name, first=True):
            unused.insert(0, replace(take(name, "labels"), names=[name]))
    predictors = replace(data.without(taken), aside=()).setting_aside(*unused)
    return predictors, y, side_by_side(covariates) if adjust else None


def _not_found(name: str, role: str, data: Table, others: list[Table]) -> str:
    tables = (*others, data)
    about = [known for table in tables for each in table.beside for known in each.names]
    about += [known for table in tables if not table.oriented for known in table.passed_over]
    within = re.compile(rf"(^|/){re.escape(name.replace('$', '/'))}(/|\d+$)")
    if name in (data.ids or ()) and not data.oriented:
        cure = "A row has that name: if the variables are in rows, give --transpose."
    elif Path(name).suffix and os.path.isfile(name):  # noqa: PTH113 (never raises)
        cure = "That is a file: give it as --response-file."
    elif columns := list(filter(within.search, about)):
        cure = f"It has several columns. Name one of {listing(columns)}."
    elif data.oriented and about and not others:
        cure = f"The samples have {listing(about, 12)}; or give a --response-file."
    else:
        cure = nearest(name, [*about, *(known for table in tables for known in table.names)])
    if not data.named:
        cure = " ".join([cure, *data.notes])
    where = " or ".join(table.source for table in (data, *others))
    return f"There is no column {name!r} in {where} to use as {role}. {cure}"
