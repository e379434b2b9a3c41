"""What is wrong with, or suspicious about, the cells and columns of a table."""

import re

import numpy as np

from fncbridge.errors import InputError, advised
from fncbridge.reading.numbers import looks_numeric
from fncbridge.reading.table import ID_NAME, Table, repeated
from fncbridge.runtime.arrays import Bools, Floats
from fncbridge.runtime.text import counted, listing

_SUMMARY_LABEL = re.compile(r"(?i)(grand )?(totals?|sum|mean|average):?")
_FEWEST_FOR_A_PATTERN = 10
"""In fewer rows, some of thousands of counts will rise steadily by chance."""


def name_faults(table: Table) -> list[InputError]:
    if not (twice := repeated(table.names)):
        return []
    message = (
        f"{table.source} has duplicate column names: {listing(twice)}. A result could not "
        "say which is meant. Rename them, or leave them out with --exclude."
    )
    return [advised(message, exclude=twice)]


def require_numbers(
    table: Table, if_all_text: str = "Code it as numbers.", if_some_text: str = ""
) -> None:
    """Raise for a cell of text or an infinite one. Missing cells pass."""
    for column in table.worded_columns():
        if looks_numeric(table.labels(column)[int(table.words(column).argmax())]):
            cure = "Check --decimal; in a data frame, convert the column with astype(float)."
        elif np.isnan(table.values[:, column]).all():
            cure = f"The whole column is text. {if_all_text}"
        else:
            cure = f"Correct it, or write NA if it is missing. {if_some_text}".strip()
        raise InputError(f"{first_word(table, column)} {cure}")
    if faults := infinity_faults(table):
        raise faults[0]


def first_word(table: Table, column: int) -> str:
    """In a data frame, numbers can be text too, but a real word is the likelier cause."""
    labels = table.labels(column)
    row = min(np.flatnonzero(table.words(column)).tolist(), key=lambda i: looks_numeric(labels[i]))
    text = labels[row][:60]
    return f"{table.cell(row, column)} holds the text {text!r} where a number is needed."


def infinity_faults(table: Table) -> list[InputError]:
    if not (infinite := np.isinf(table.values)).any():
        return []
    message = (
        f"{first_cell(table, infinite)} is infinite, as the logarithm of zero would be. Correct "
        "it, or write NA if it is missing."
    )
    return [InputError(message)]


def missing_cells(table: Table) -> Bools:
    missing = np.isnan(table.values)
    for column in table.text:
        missing[:, column] &= ~table.words(column)
    return missing


def first_cell(table: Table, flagged: Bools) -> str:
    return table.cell(*divmod(int(flagged.argmax()), flagged.shape[1]))


def names_with(table: Table, flagged: Bools) -> str:
    return listing(table.names[column] for column in np.flatnonzero(flagged.any(axis=0)))


def is_constant(values: Floats) -> Bools:
    """By column, whether the values differ by no more than rounding."""
    high, low = values.max(axis=0), values.min(axis=0)
    constant: Bools = high / 2 - low / 2 <= 4e-16 * np.maximum(np.abs(high), np.abs(low))
    return constant


def id_warnings(x: Floats, names: list[str]) -> list[str]:
    """Columns of distinct whole numbers that count up, or have the name of an ID."""
    # A table of counts has thousands of such columns, so its first rows rule most out at once.
    head = x[:10]
    ordered = np.sort(head, axis=0)
    distinct = (np.floor(head) == head).all(axis=0) & (ordered[1:] > ordered[:-1]).all(axis=0)
    may_count = (head[1:] > head[:-1]).all(axis=0) | (ordered[-1] < ordered[0] + len(x))
    may_count &= len(x) >= _FEWEST_FOR_A_PATTERN
    suspects = [
        names[column]
        for column in np.flatnonzero(distinct).tolist()
        if (may_count[column] or ID_NAME.search(names[column]))
        and _is_like_an_id(x[:, column], names[column])
    ]
    if not suspects:
        return []
    return [
        f"{counted(len(suspects), 'predictor')} may be a sample ID or a row number: "
        f"{listing(suspects)}. If so, name it with --id or --exclude."
    ]


def _is_like_an_id(values: Floats, name: str) -> bool:
    steps = np.diff(np.sort(values))
    if not ((values % 1 == 0).all() and steps.all()):
        return False
    counts_up = (values[1:] > values[:-1]).all() or (steps == 1).all()
    return bool((counts_up and len(values) >= _FEWEST_FOR_A_PATTERN) or ID_NAME.search(name))


def summary_row_warnings(table: Table) -> list[str]:
    """A last row that is labelled as, or equals, the total or the mean of the others."""
    others, last = table.values[:-1, :200], table.values[-1, :200]
    with np.errstate(all="ignore"):  # sums of extreme values may overflow, and then match nothing
        totals, slack = others.sum(axis=0), 1e-3 * np.ptp(others, axis=0)
    varying = ~is_constant(others)
    repeats = any(
        (np.abs(last - summary) <= slack)[varying].sum() > 0.8 * varying.sum() > 0
        for summary in (totals, totals / len(others))
    )
    if repeats or (table.ids and _SUMMARY_LABEL.fullmatch(table.ids[-1])):
        return [
            f"The last row, {table.place(len(others))} of {table.source}, looks like a total or a "
            "mean, and was used as a sample. If it is not one, delete it."
        ]
    return []
