"""Predictors that are categories: which columns of text are, and the 0/1 variables for them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from fncbridge.data import checks
from fncbridge.data.controls import control_first
from fncbridge.data.levels import Levels, levels_in
from fncbridge.errors import InputError, advised
from fncbridge.reading.numbers import looks_numeric, reads_two_ways
from fncbridge.reading.spellings import answers
from fncbridge.reading.table import ID_NAME, Table
from fncbridge.runtime.arrays import Bools, Floats, Ints
from fncbridge.runtime.text import Note, counted, listing

_MOST_LEVELS, _NEARLY_ALL, _MOST_TYPOS, _MOST_DESCRIBED = 20, 0.8, 5, 5
_DATE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}([ T].*)?")
_AMOUNT = re.compile(r"[^\w<>]*\d[\d.,\s]*(%|[$\u20ac\u00a3]|\s?([mku\u00b5n]?[glm]|cm)(/\w+)?)?")

Kind = Literal["categories", "typos", "amounts", "ids", "groups"]


class Coded(NamedTuple):
    table: Table
    origins: Ints
    """For each of its columns, the one that it was made from."""
    indicators: Bools
    """Which of them are 0/1 variables for a category."""
    given_as: Mapping[str, str]
    """For each of those, by its name, that of the category."""
    below: Bools | None = None
    """Which cells stand in for a value below a limit of detection; None if none do."""


def code_categories(table: Table, declared: Sequence[str] = ()) -> Coded:
    """Text that is no category stays as it is, for `text_faults` to tell of."""
    named = {j for j, name in enumerate(table.names) if name in declared} if declared else set()
    worded = set(table.worded_columns())
    made, codings, remarks = {}, [], []
    for column in sorted(worded | named):
        if _kind(table, column, declared=column in named) == "categories":
            levels = levels_in(table, column)
            made[column], coding = _indicators(table.names[column], levels)
            codings.append(coding)
            remarks += levels.remarks(table.names[column])
        elif column in named or column not in worded:  # numbers would else pass as numbers
            raise InputError(
                f"Nearly every row has its own value of {table.names[column]!r}, so it is an ID or "
                "a quantity. Leave it out of --categorical."
            )
    widths = np.ones(len(table.names), np.int64)
    widths[list(made)] = [len(variables) for variables in made.values()]
    origins = np.repeat(np.arange(len(widths)), widths)
    indicators = np.isin(origins, list(made))
    given_as = {name: table.names[column] for column in made for name in made[column]}
    if not made:
        return Coded(table, origins, indicators, given_as)
    wide = table.columns(origins.tolist())
    variables = [pair for column in made.values() for pair in column.items()]
    for place, (name, values) in zip(np.flatnonzero(indicators).tolist(), variables, strict=True):
        wide.names[place], wide.values[:, place] = name, values
        wide.text.pop(place, None)
    said = "; ".join(codings[:_MOST_DESCRIBED])
    if len(codings) > _MOST_DESCRIBED:
        said += f"; and {len(codings) - _MOST_DESCRIBED:,} more likewise"
    note = Note(f"Categories were coded as 0 and 1: {said}.")
    wide = replace(wide, categories=frozenset()).noting(note, *_the_first_few(remarks))
    return Coded(wide, origins, indicators, given_as)


def _the_first_few(remarks: list[str]) -> list[str]:
    """Of each kind, so that notes do not crowd out warnings."""
    shown: list[str] = []
    for kind in (str, Note):
        alike = [remark for remark in remarks if type(remark) is kind]
        shown += alike[:_MOST_DESCRIBED]
        if more := alike[_MOST_DESCRIBED:]:
            shown[-1] = kind(f"{shown[-1]} Likewise in {counted(len(more), 'further column')}.")
    return shown


def _kind(table: Table, column: int, *, declared: bool) -> Kind:
    name, words = table.names[column], table.words(column)
    levels, codes, _ = levels_in(table, column)
    cells = [levels[code] for code in codes.tolist() if code >= 0]
    nearly_all = len(levels) > max(_NEARLY_ALL * len(cells), 2)
    if declared or name in table.categories:
        return "ids" if nearly_all else "categories"
    yes_or_no = answers(levels) is not None
    if 2 * words.sum() <= len(cells) and not yes_or_no:
        return "typos"
    amounts = sum(
        bool(looks_numeric(c) or _AMOUNT.fullmatch(c) or _DATE.fullmatch(c)) for c in cells
    )
    if 2 * amounts > len(cells) and not yes_or_no:
        return "amounts"
    if nearly_all:
        return "ids"
    many = len(levels) > min(_MOST_LEVELS, max(len(cells) // 2, 2))
    return "groups" if many or (len(levels) > 2 and ID_NAME.search(name)) else "categories"


def _indicators(name: str, levels: Levels) -> tuple[dict[str, Floats], str]:
    """The variables by their names, and the coding in words."""
    labels, present = levels.labels, levels.codes >= 0

    def of(label: str) -> Floats:
        return np.where(present, levels.codes == labels.index(label), np.nan)

    if len(labels) > 2:
        variables = {f"{name}={label}": of(label) for label in labels}
        return variables, f"{name!r} is {listing(variables, 3)}"
    if len(labels) < 2:
        return {name: np.where(present, 0.0, np.nan)}, f"{name!r} has one value"
    zero, one = control_first(labels)
    return {name: of(one)}, f"{name!r} is 1 for {one!r} and 0 for {zero!r}"


def text_faults(table: Table) -> list[InputError]:
    """For the predictors that still hold text: one fault for each kind, with its own cure."""
    by_kind: dict[Kind, list[int]] = {}
    for column in table.worded_columns():
        by_kind.setdefault(_kind(table, column, declared=False), []).append(column)
    return [_fault(table, kind, columns) for kind, columns in by_kind.items()]


def _fault(table: Table, kind: Kind, columns: list[int]) -> InputError:
    names = [table.names[column] for column in columns]
    said = checks.first_word(table, columns[0])
    if len(names) > 1:
        said += f" The same goes for {listing(names[1:])}."
    if kind == "typos":
        words = {table.labels(j)[row] for j in columns for row in np.flatnonzero(table.words(j))}
        cure = (
            "The column is mostly numbers. Correct it, or write NA if it is missing; "
            "--missing-codes makes such text count as missing."
        )
        if table.marks and not table.marks.stated and any(map(reads_two_ways, words)):
            return advised(
                f"{said} Such a mark could be a decimal mark or a thousands separator. If it is "
                f"thousands, give --decimal '{table.marks.decimal}'; otherwise correct it.",
                decimal=table.marks.decimal,
            )
        if any(map(looks_numeric, words)):  # no command, as any would throw measurements away
            return InputError(f"{said} {cure} Check --decimal, too.")
        if len(words) <= _MOST_TYPOS and not any("," in word for word in words):
            return advised(f"{said} {cure}", missing_codes=sorted(words))
    elif kind == "amounts":
        cure = (
            "Write plain numbers, without units or dates, and check --decimal; in a data frame, "
            "convert the column with astype(float). Or give --categorical, or leave it out "
            "(--exclude)."
        )
    elif kind == "ids":
        cure = (
            "Nearly every row has a value of its own, so it is an ID and no category. Use it as "
            "sample names (--id) or as labels of related samples (--related-by), or leave it out "
            "(--exclude)."
        )
    else:
        cure = (
            "It looks like the labels of subjects or of many groups. Use it as labels of related "
            "samples (--related-by), as a covariate (--adjust) or as a variable for each label "
            "(--categorical); or leave it out (--exclude)."
        )
    return advised(f"{said} {cure}", exclude=names)
