"""Finding the response and the covariates: among the columns, beside them, or in a second file."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from fncbridge.data.covariates import AS_LABELS
from fncbridge.data.crossing import parts_of
from fncbridge.data.pairing import pair_rows
from fncbridge.data.samples import columns_called
from fncbridge.errors import InputError, advised
from fncbridge.reading.table import Table, labels_table, plain, side_by_side
from fncbridge.runtime.text import listing, nearest


def unmarked(covariate: str) -> str:
    return covariate.removesuffix(AS_LABELS)


def knows(table: Table, name: str) -> bool:
    """Whether the file has a field of this name, as a column or not."""
    others = [*table.passed_over, table.id_column]
    annotated = any(columns_called(name, annotation) for annotation in table.annotations)
    return bool(table.matches(name)) or annotated or plain(name) in map(plain, others)


def split_names(names: Sequence[str], tables: Sequence[Table]) -> list[str]:
    """ "age,sex" is two names, unless a column has just that name."""
    split = []
    for name in [names] if isinstance(names, str) else names:
        whole = any(knows(table, name) or name in (table.ids or ()) for table in tables)
        split += [name] if whole else [part.strip() for part in name.split(",") if part.strip()]
    return list(dict.fromkeys(split))


def columns_of(responses: Sequence[str], tables: Sequence[Table]) -> list[str]:
    """ "strain:minute" is two columns, unless one has just that name."""

    def is_column(name: str) -> bool:
        return bool(name) and any(knows(table, name) for table in tables)

    return [part for response in responses for part in parts_of(response, is_column)]


def as_spelled(names: Sequence[str], tables: Sequence[Table]) -> list[str]:
    """The names as the files have them. An exact one in any file beats one in another case."""
    spelled = []
    for name in names:
        spelled.append(name)  # if no column has it, it may yet be a row's, or the end of a path
        if _any_has(tables, name):
            continue
        for table in tables:
            if len(alike := {table.names[column] for column in table.matches(name)}) > 1:
                table.find(name, "a column's name")  # raises, since it is ambiguous
            spelled += alike
    return spelled


def _any_has(tables: Sequence[Table], name: str) -> bool:
    fields = (each for table in tables for each in (table, *table.annotations))
    return any(name in each.names or name == each.id_column for each in fields)


def with_annotations(data: Table, names: list[str], id_name: str | None, *, drop: bool) -> Table:
    """The table, keeping those annotations that have the named columns, paired to its rows."""
    if data.oriented:
        return data
    loose, known = (
        data.annotations,
        tuple(name for annotation in data.annotations for name in annotation.names),
    )
    data = replace(data, annotations=(), passed_over=(*data.passed_over, *known))
    for name in names:
        if not data.matches(name) and (found := find_among(loose, name)):
            annotation = _with_ids_of_its_frame(found, loose, set(data.ids or ()))
            spare = [*data.names, *annotation.names]
            rows, data, annotation = pair_rows(
                data, annotation, spare, id_name, drop=drop, quietly=True
            )
            data = data.rows(rows)
            data = replace(data, annotations=(*data.annotations, annotation))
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


def find_among(tables: Sequence[Table], name: str, *, first: bool = False) -> Table | None:
    """The column of that name. With `first`, several tables may have it."""
    found = [(table, column) for table in tables for column in columns_called(name, table)]
    exact = [(table, column) for table, column in found if table.names[column] == name]
    if len(found := exact or found) > 1 and not (first and exact):
        raise InputError(
            f"{name!r} could be {listing(table.names[column] for table, column in found)}. "
            "Give one of those names."
        )
    return next((table.columns([column]) for table, column in found), None)


def assign_roles(
    data: Table, others: list[Table], responses: list[str], adjust: Sequence[str],
    role_names: list[str],
) -> tuple[Table, dict[str, Table], Table | None]:  # fmt: skip
    """The predictors, the responses by name and the covariates, from tables already paired.

    Columns named in `role_names` have another role, and go into `Table.set_aside`. A response that
    crosses columns has them all, side by side.
    """
    taken: list[int] = []

    def take(name: str, role: str) -> Table:
        homes = (*(others if "the response" in role else others[::-1]), data)
        exact = [h for h in homes if any(name in table.names for table in (h, *h.annotations))]
        for home in exact or homes:
            if name in home.names or (home.matches(name) and not exact):
                place = home.find(name, role)
                column = home.columns([place])
                taken.extend([place] if home is data else _copies(column, data))
                return column
            if found := find_among(home.annotations, name):
                return replace(found, ids=home.ids)
        raise _not_found(name, role, data, others)

    def take_response(name: str) -> Table:
        if len(parts := columns_of([name], [data, *others])) == 1:
            return take(name, "the response")
        return side_by_side([take(part, f"a part of the response {name!r}") for part in parts])

    y = {name: take_response(name) for name in responses}
    covariates = [
        take(name, "a covariate")
        if name == unmarked(name) or any(home.matches(name) for home in (data, *others))
        else take(unmarked(name), "a covariate").as_labels()
        for name in adjust
    ]
    for name, response in y.items():
        if both := [each.names[0] for each in covariates if each.names[0] in response.names]:
            if len(response.names) == 1:
                raise InputError(f"{name!r} cannot be both the response and a covariate.")
            raise InputError(
                f"{both[0]!r} is a part of the response {name!r}, whose groups allow for it "
                "already. Take it out of --adjust."
            )
    unused = [t for home in (*others, data) for t in (home, *home.annotations, *home.set_aside)]
    unused = [table for table in unused if table is not data]
    for name in role_names:
        spelling = str if _any_has([data, *others, *unused], name) else plain
        ids = [home for home in (data, *others) if spelling(home.id_column) == spelling(name)]
        if ids and spelling(name) not in map(spelling, data.names):
            unused.insert(0, labels_table(ids[0], name))
        elif name in data.names or not find_among(unused, name, first=True):
            unused.insert(0, replace(take(name, "labels"), names=[name]))
    predictors = replace(data.without(taken), set_aside=()).setting_aside(*unused)
    return predictors, y, side_by_side(covariates) if adjust else None


def _copies(column: Table, data: Table) -> list[int]:
    """Where the data repeat a column of another file. The gene CRP is not the trait crp."""
    if not (data.named and column.named):  # V1 of one file is not V1 of the other
        return []
    return [j for j in data.matches(column.names[0]) if data.labels(j) == column.labels(0)][:1]


def _not_found(name: str, role: str, data: Table, others: list[Table]) -> InputError:
    tables = (*others, data)
    annotated = [known for table in tables for each in table.annotations for known in each.names]
    annotated += [known for table in tables if not table.oriented for known in table.passed_over]
    within = re.compile(rf"(^|/){re.escape(name.replace('$', '/'))}(/|\d+$)")
    terms = [term.strip() for term in re.split(r"[*+]", name.lstrip("~"))]

    def are_columns(parts: list[str]) -> bool:
        return len(parts) > 1 and all(_any_has(tables, part) for part in parts)

    advice: dict[str, object] = {}
    if name in (data.ids or ()) and not data.oriented:
        cure = "A row has that name: if the variables are in rows, give --transpose."
        advice["transpose"] = not data.turned
    elif Path(name).suffix and os.path.isfile(name):  # noqa: PTH113 (never raises)
        cure = "That is a file: give it as --response-file."
        advice = {"response": None, "response_file": name} if role == "the response" else {}
    elif columns := list(filter(within.search, annotated)):
        cure = f"It has several columns. Name one of {listing(columns)}."
    elif role == "the response" and are_columns(name.split(",")):
        cure = "Only `select` takes several responses. Give one at a time."
    elif role == "the response" and are_columns(terms):
        cure = (
            f"It takes no formula. For a group of each combination, write {':'.join(terms)!r}; to "
            "allow for a column, give it to --adjust."
        )
    elif data.oriented and annotated and not others:
        cure = f"The samples have {listing(annotated, 12)}; or give a --response-file."
    else:
        cure = nearest(name, [*annotated, *(known for table in tables for known in table.names)])
    if not data.named:
        cure = " ".join([cure, *data.notes])
    where = " or ".join(table.source for table in (data, *others))
    return advised(f"There is no column {name!r} in {where} to use as {role}. {cure}", **advice)
