"""A dataset from one file or two."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from fncbridge.data.cells import without_codes
from fncbridge.data.crossing import possible_parts
from fncbridge.data.dataset import Dataset, Missing
from fncbridge.data.exclusion import unknown_to, without_columns, without_samples, without_wrapped
from fncbridge.data.maps import with_map
from fncbridge.data.other_responses import other_responses
from fncbridge.data.pairing import pair_rows, wrapped_ids
from fncbridge.data.read_options import Readable, ReadOptions
from fncbridge.data.roles import (
    as_spelled,
    assign_roles,
    columns_of,
    find_among,
    split_names,
    unmarked,
    with_annotations,
)
from fncbridge.data.samples import take_ids
from fncbridge.data.several import Responses
from fncbridge.data.shapes import wide, without_counters
from fncbridge.data.where import Where, samples_where
from fncbridge.data.wrapped_names import chosen_family, unwrapped
from fncbridge.errors import InputError, advised
from fncbridge.reading.formats import read_table
from fncbridge.reading.frames import stored_frame
from fncbridge.reading.grid import Format, Wanted
from fncbridge.reading.numbers import Decimal
from fncbridge.reading.table import EVENT_OF, Table, plain
from fncbridge.runtime.options import defaults
from fncbridge.runtime.text import Note, listing

_TOTALS = {"total", "totals", "grand total"}


def read_data(
    path: Readable,
    response: str | None = None,
    *,
    response_file: Readable | None = None,
    covariate_file: Readable | None = None,
    map_file: str | os.PathLike[str] | None = None,
    id: str | None = None,
    exclude: Sequence[str] = (),
    adjust: Sequence[str] = (),
    related_by: str | None = None,
    event: str | None = None,
    transpose: bool = False,
    missing: Missing = "error",
    missing_codes: Sequence[object] = (),
    categorical: Sequence[str] = (),
    where: Where | None = None,
    delimiter: str | None = None,
    decimal: Decimal | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    skip_rows: int = 0,
    sheet: str | None = None,
) -> Dataset:
    """Read and check a table, and give each column its role, for `select` or `compare`.

    Every column that is given no other role is a predictor. How the file is laid out (`delimiter`,
    `decimal`, `encoding` and `header`) is worked out from it, unless you say.

    Args:
        path: A file in any supported format, a data frame, or "-" for standard input.
        response: The name of the column to explain. "A:B" makes a group of each combination.
        response_file: Another table that has the response. Its samples are paired by their IDs.
        covariate_file: Another table that has covariates. Without `adjust`, all its columns count.
        map_file: A table of the variables' names, chromosomes and positions.
        id: The column of sample names.
        exclude: Columns to leave out, or samples by their IDs.
        adjust: Covariates: columns whose effect is removed, and which are never selected.
        related_by: A column of labels, such as the patient. Samples that share one are related.
        event: For a censored time, the column that says whether the event was seen.
        transpose: Whether `path` has a variable in each row, and a sample in each column.
        missing: What to do with missing cells, as in `select`.
        missing_codes: Numbers or words that stand for missing, such as [77, 88, 99].
        categorical: Names of columns whose numbers stand for categories. Text needs no naming.
        where: Keep only the samples with these values, as in {"site": ["A", "B"]}.
        delimiter: The character between the cells of a text file.
        decimal: The decimal mark, "." or ",".
        encoding: That of a text file, such as "cp1250".
        header: Whether the first row holds the names.
        skip_rows: How many lines to ignore at the top of the file.
        sheet: The sheet, array, R object or layer to read, if the file has several; or the kind of
            column, such as "MaxLFQ Intensity", if each sample has several.
    """
    options = dict(locals())
    del options["response"]
    responses = [] if response is None else [response]
    return _read(ReadOptions(**options), responses, several=False).only()


def read_responses(
    path: Readable, responses: str | Sequence[str] | None = None, **options: Any
) -> Responses:
    """Read a table that has several responses, for `select_many`.

    Args:
        path: As for `read_data`.
        responses: Their names. By default, every column of the `response_file`.
        options: The other keywords of `read_data`.
    """
    known = defaults(read_data).keys() - {"path", "response"}
    if unknown := options.keys() - known:
        raise InputError(f"Unknown arguments {listing(unknown)}. See read_data.")
    names = [responses] if isinstance(responses, str) else list(responses or ())
    return _read(ReadOptions(path=path, **options), names, several=True)


@dataclass(frozen=True)
class _Files:
    """The tables on their way to a dataset. Each step of `_read` takes these and gives them."""

    given: ReadOptions
    """With one name in each item of `exclude` and `adjust`."""
    tables: list[Table]
    """In the order of `given.files`, so the data come first."""
    responses: list[str]
    spare: list[str]
    """The columns that have a role and so are no IDs, as the files spell them."""
    no_columns: list[str]
    """What is excluded, and was in no file's header."""

    @property
    def needed(self) -> list[str]:
        return [*self.spare, *(self.given.where or ())]

    @property
    def parts(self) -> list[str]:
        """The columns that a response crosses, as the files spell them."""
        homes = [each for table in self.tables for each in (table, *table.set_aside)]
        columns = columns_of(self.responses, homes)
        return as_spelled([name for name in columns if name not in self.responses], homes)


def _read(given: ReadOptions, responses: list[str], *, several: bool) -> Responses:
    files = _opened(given, responses, several)
    for step in (_name_samples, _pair_annotations, _pair_files, _keep_where):
        files = step(files)
    _require_not_set_aside(files)
    return _with_roles(_default_covariates(_default_responses(files, several)))


def _opened(given: ReadOptions, responses: list[str], several: bool) -> _Files:
    form = given.form
    tables = [
        _table(file, key, form if key == "path" else form.shared(), _wanted(key, responses, given))
        for key, file in given.files.items()
    ]
    if given.id is not None and given.id != "V1" and unknown_to(tables, [given.id]):
        tables[-1].find(given.id, "--id")
    exclude, adjust = split_names(given.exclude, tables), split_names(given.adjust, tables)
    no_columns = unknown_to(tables, exclude)
    if given.transpose:
        tables[0] = _transpose(tables[0], exclude, given.id)
    if several:
        responses = split_names(responses, tables) or responses
    event = given.event
    if event is None and responses and not unknown_to(tables, [responses[0] + EVENT_OF]):
        event = responses[0] + EVENT_OF
    given = replace(given, exclude=exclude, adjust=adjust, event=event)
    claimed = [*map(unmarked, adjust), *columns_of(responses, tables), *given.roles.column_names]
    spare = as_spelled(claimed, tables)
    return _Files(given, tables, responses, spare, no_columns)


def _table(given: Readable, argument: str, form: Format, wanted: Wanted) -> Table:
    if isinstance(given, str | os.PathLike):
        return read_table(os.fspath(given), form, wanted)
    if not isinstance(given, pd.DataFrame):
        raise InputError(
            f"{argument} must be a file or a data frame, not {type(given).__name__}. Give arrays "
            "and other objects to select itself."
        )
    return stored_frame(given, "the data frame" if argument == "path" else argument, wanted.id_name)


def _wanted(file: str, responses: list[str], given: ReadOptions) -> Wanted:
    def each_of(texts: str | Sequence[str]) -> list[str]:
        return (texts if isinstance(texts, str) else ",".join(map(str, texts))).split(",")

    def names(texts: str | Sequence[str]) -> set[str]:
        return {plain(unmarked(name)) for name in each_of(texts)}

    parts = {plain(part) for name in each_of(responses) for part in possible_parts(name)}

    def is_response(name: str) -> bool:
        if responses or file != "response_file":
            return plain(name) in names(responses) | parts
        return plain(name) not in names(given.adjust)

    # Codes such as 250.1 and 250.10 are two labels, though they are one number.
    marked = [name for name in each_of(given.adjust) if name != unmarked(name)]
    labels = names([*marked, *each_of(given.categorical), str(given.related_by or "")]) - {""}
    return Wanted(
        given.id,
        words=lambda name: plain(name) in labels or plain(name) in parts,
        responses=is_response,
        missing_codes=given.rules.codes,
    )


def _name_samples(files: _Files) -> _Files:
    """Each table becomes samples by variables, with its IDs and without what is excluded."""
    given, tables, spare = files.given, files.tables, files.spare
    unwanted, samples = as_spelled(given.exclude, tables), unknown_to(tables, files.no_columns)
    tables = [wide(without_columns(table, unwanted), given.id) for table in tables]
    # A long table has its variables as columns only now.
    unwanted, samples = as_spelled(samples, tables), unknown_to(tables, samples)
    data, *others = (take_ids(without_columns(t, unwanted), given.id, spare) for t in tables)
    if samples and others and (families := wrapped_ids(data, others[0], spare, given.id)):
        data, samples = without_wrapped(data, families, samples, spare)
    data = _as_samples(data, others, spare, given)
    return replace(files, tables=without_samples([data, *others], samples, spare))


def _as_samples(data: Table, others: list[Table], spare: list[str], given: ReadOptions) -> Table:
    """The data, with their samples named as in the next file."""
    if isinstance(given.path, pd.DataFrame):
        data = replace(data, has_parts=True)  # as with a workbook, `sheet` cannot choose columns
    sheet = None if data.has_parts else given.sheet
    if others and (families := wrapped_ids(data, others[0], spare, given.id)):
        return unwrapped(data, families, chosen_family(data, families, sheet))
    if sheet is not None:
        return data.noting(f"{data.source} has no parts to choose from, so --sheet has no effect.")
    return data


def _pair_annotations(files: _Files) -> _Files:
    """The data's own are looked in only for what no other file has."""
    given, needed = files.given, files.needed
    keep = partial(with_annotations, id_name=given.id, drop=given.missing != "error")
    others = [keep(table, needed) for table in files.tables[1:]]
    lacking = [n for n in needed if not any(t.matches(n) or n in (t.ids or ()) for t in others)]
    return replace(files, tables=[keep(files.tables[0], lacking), *others])


def _pair_files(files: _Files) -> _Files:
    given, data, paired = files.given, files.tables[0], list[Table]()
    for key, other in zip(list(given.files)[1:], files.tables[1:], strict=True):
        # The one column left in a file that must give something is that thing, and no ID.
        must_give = not (files.responses if key == "response_file" else given.adjust)
        left = _unclaimed(other, files.spare)
        no_ids = files.spare + left if must_give and len(left) == 1 else files.spare
        rows, data, other = pair_rows(
            data, other, no_ids, given.id, drop=given.missing != "error", excluded=given.exclude
        )
        data = data.rows(rows).noting(*other.notes)
        _require_agreement(data, other)
        paired = [*(earlier.rows(rows) for earlier in paired), other]
    return replace(files, tables=[data, *paired])


def _keep_where(files: _Files) -> _Files:
    if not (where := files.given.where):
        return files
    return replace(files, tables=samples_where(files.tables, where, files.parts))


def _require_not_set_aside(files: _Files) -> None:
    """A column that --exclude or --where took away cannot be given a role."""
    given, tables, adjust = files.given, files.tables, files.given.adjust
    aside = [each for table in tables for each in table.set_aside]
    categorical = split_names(given.categorical, tables)
    responses = [*files.responses, *files.parts]
    for name in (*responses, *adjust, *categorical):
        gone = aside and unknown_to(tables, [unmarked(name)])
        if not (gone and (column := find_among(aside, unmarked(name), first=True))):
            continue
        settled = given.where and len(set(column.labels(0))) == 1
        cause = "--where leaves it only one value" if settled else "--exclude leaves it out"
        if name in responses:
            raise InputError(f"{name!r} cannot be the response, since {cause}. Change either.")
        option, names = ("adjust", adjust) if name in adjust else ("categorical", categorical)
        message = f"{name!r} cannot be used, since {cause}. Take it out of --{option}."
        if adjust == [name] and given.covariate_file is not None:  # all its columns would count
            raise InputError(message)
        raise advised(message, **{option: tuple(n for n in names if n != name) or None})


def _default_responses(files: _Files, several: bool) -> _Files:
    if files.responses or files.given.response_file is None:
        return files
    table = files.tables[1]
    names = _unclaimed(table, files.needed)
    if not names or (len(names) > 1 and not several):
        known = names or [name for annotation in table.annotations for name in annotation.names]
        raise InputError(
            f"Name the response with --response: {table.source} has {listing(known, 8)}."
        )
    return replace(files, responses=names)


def _default_covariates(files: _Files) -> _Files:
    given, (data, *others) = files.given, files.tables
    if given.adjust or given.covariate_file is None:
        return files
    if adjust := _unclaimed(others[-1], [*files.spare, *as_spelled(files.responses, others)]):
        note = Note(f"The covariates are {listing(adjust, 12)}, from {others[-1].source}.")
        data = data.noting(note)
    return replace(files, given=replace(given, adjust=adjust), tables=[data, *others])


def _with_roles(files: _Files) -> Responses:
    given, (data, *others) = files.given, files.tables
    roles, rules = given.roles, given.rules
    alike = other_responses(data, as_spelled(files.responses, files.tables))
    data, by_name, covariates = assign_roles(
        data, others, files.responses, given.adjust, roles.column_names
    )
    data = _with_coded_roles(without_counters(data), roles.column_names, rules.codes)
    if given.map_file is not None:
        data = with_map(data, os.fspath(given.map_file))
    alike = [name for name in alike if name in data.names and name not in rules.categorical]
    return Responses.of(
        data, by_name, covariates, rules, given.recorded(), roles=roles, other_responses=alike
    )


def _with_coded_roles(data: Table, role_names: list[str], codes: list[str]) -> Table:
    """Codes for missing hold in the status and in the labels of related samples too."""
    for name in role_names if codes else ():
        if found := find_among(data.set_aside, name, first=True):
            column = without_codes(replace(found, notes=()), codes)
            data = data.setting_aside(column).noting(*column.notes)
    return data


def _transpose(table: Table, exclude: list[str], id_name: str | None) -> Table:
    if table.oriented:
        return table.noting(
            Note(f"{table.source} says which way its samples run, so needs no --transpose.")
        )
    annotations, table = table.annotations, replace(table, annotations=())
    table = without_columns(table, as_spelled(exclude, [table]))
    table = replace(take_ids(table, id_name, [], "variable"), annotations=annotations)
    if table.ids is None and table.names:
        first = table.values[:, 0]
        numbered_genes = (
            table.named and (first % 1 == 0).all() and len(np.unique(first)) == len(first)
        )
        if table.words(0).any() or numbered_genes:
            table = table.with_guessed_ids(0, "variable")
    worded = [j for j in table.worded_columns() if np.isnan(table.values[:, j]).all()]
    if worded and 2 * len(worded) < len(table.names):
        names = listing((table.names[column] for column in worded), 12)
        note = f"Left out {names} of {table.source}, which are text and so are no samples."
        table = table.without(worded).noting(note)
    if table.ids and plain(table.ids[-1]) in _TOTALS - set(map(plain, exclude)):
        table = table.noting(
            f"The last row of {table.source}, {table.ids[-1]!r}, was used as a variable. If it is "
            "the sum of the others, leave it out with --exclude."
        )
    return table.transposed()


def _unclaimed(table: Table, claimed: list[str]) -> list[str]:
    return [name for name in table.names if name not in claimed]


def _require_agreement(data: Table, other: Table) -> None:
    for column, name in enumerate(other.names if data.named and other.named else ()):
        twins = (j for j in data.matches(name) if data.names[j] == name)  # CRP is not crp
        if any(data.labels(twin) != other.labels(column) for twin in twins):
            raise InputError(
                f"Column {name!r} is in both files and disagrees between them. If it holds the "
                f"sample IDs, give it as --id; otherwise rename it in one file."
            )
