"""Cells that say only that a value is beyond a limit, and the numbers that stand in for them."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from fncbridge.data.checks import names_with
from fncbridge.errors import InputError, advised
from fncbridge.reading.numbers import as_limit, read_number, reads_two_ways
from fncbridge.reading.table import Marks, Table
from fncbridge.runtime.arrays import Bools, Floats
from fncbridge.runtime.text import Note, counted, listing

_UNWRITTEN_LIMIT = re.compile(r"(?i)(<|below)\s*(l?l?o[dq]|dl)|b[dl]l|blq|bl?loq|not detected")
_LONGEST_SCALE = 12
_STRAY_SHARE = 0.1
"""Amounts from which a blank was subtracted fall below zero now and then."""
_RULE_FOR_AMOUNTS = (
    "Values below a limit became half of it (half of the column's least value, if no limit is "
    "written), and any above a limit became that limit."
)
_RULE_FOR_LOGARITHMS = (
    "There are negative values, as among logarithms, so halving has no meaning. Each became its "
    "limit, or a value just below the column's least if no limit is written."
)


def with_limits(table: Table, categorical: Collection[str] = ()) -> Table:
    """A cell such as <7.0 becomes half of its limit, and one such as >900 its limit.

    In a category, or a column with no plain number, they are labels, as <18 and >65 are.
    """
    labelled = {*categorical, *table.categories}
    columns = [j for j in table.text if table.names[j] not in labelled and _has_limits(table, j)]
    table = _with_numbers_beside_limits(table, columns)
    by_rule: dict[str, dict[int, Floats]] = {}
    for column in sorted(columns):
        if np.isfinite(table.values[:, column]).any():
            stand_ins, rule = _stand_ins(table, column)
            by_rule.setdefault(rule, {})[column] = stand_ins
    for rule, by_column in by_rule.items():
        changed = np.zeros(table.values.shape, bool)
        for column, cells in by_column.items():
            changed[:, column] = ~np.isnan(cells)
        if changed.any():
            table = _with_numbers(table, by_column).noting(
                f"{counted(int(changed.sum()), 'cell')} lay beyond a limit of detection, in "
                f"{names_with(table, changed)}. {rule}"
            )
    return table


def below_limits(given: Table, read: Table) -> Bools | None:
    """The cells that were text such as <LOD in `given`, and are numbers in `read`."""
    below = None
    for column, cells in given.text.items():
        numbered = given.words(column) & ~np.isnan(read.values[:, column])
        for row in np.flatnonzero(numbered).tolist():
            if _is_below(cells[row] or ""):
                below = np.zeros(given.values.shape, bool) if below is None else below
                below[row, column] = True
    return below


def _is_limit(cell: str | None) -> bool:
    return cell is not None and bool(as_limit(cell) or _UNWRITTEN_LIMIT.fullmatch(cell))


def _is_below(cell: str) -> bool:
    limit = as_limit(cell)
    return limit.below if limit else bool(_UNWRITTEN_LIMIT.fullmatch(cell))


def _has_limits(table: Table, column: int) -> bool:
    return any(map(_is_limit, set(table.text[column])))


def _with_numbers_beside_limits(table: Table, columns: list[int]) -> Table:
    """One cell such as <7.0 makes pandas hold all of its column as text."""
    numbers: dict[int, Floats] = {}
    for column in columns:
        if np.isnan(table.values[:, column]).all():
            cells = table.labels(column)
            read = np.array([read_number(cell, table.marks) for cell in cells])
            understood = np.isfinite(read) | list(map(_is_limit, cells))
            if np.isfinite(read).any() and understood[table.words(column)].all():
                numbers[column] = read
    if not numbers:
        return table
    note = Note(f"The text in {listing(table.names[j] for j in numbers)} was read as numbers.")
    return _with_numbers(table, numbers).noting(note)


def _with_numbers(table: Table, by_column: Mapping[int, Floats]) -> Table:
    """With these in place of the cells' text. A NaN leaves its cell as it is."""
    values, text = table.values.copy(), dict(table.text)
    for column, numbers in by_column.items():
        found = ~np.isnan(numbers)
        values[found, column] = numbers[found]
        text[column] = [None if f else c for c, f in zip(text[column], found, strict=True)]
    return replace(table, values=values, text=text)


def _stand_ins(table: Table, column: int) -> tuple[Floats, str]:
    """With NaN for any other cell; and the rule in words."""
    values, cells = table.values[:, column], table.labels(column)
    measured = np.unique(values[np.isfinite(values)])
    limits = _written_limits(table, column)
    _require_no_class(table, column, measured, limits)
    below = np.array(list(map(_is_below, cells)))
    unwritten = below & np.isnan(limits)
    negative = int((values < 0).sum())
    more_than_strays = negative > max(1, _STRAY_SHARE * np.isfinite(values).sum())
    # Half of the least positive value would put an unwritten limit above a measured value.
    if more_than_strays or (limits < 0).any() or (negative and unwritten.any()):
        if len(measured) > 1:  # one step further down, at the values' average spacing
            limits[unwritten] = measured[0] - np.diff(measured).mean()
        return limits, _RULE_FOR_LOGARITHMS
    if measured[-1] > 0:
        limits[unwritten] = measured[measured > 0][0]
    return np.where(below, limits / 2, limits), _RULE_FOR_AMOUNTS


def _written_limits(table: Table, column: int) -> Floats:
    """The number behind each < or >, with either mark if that is clear; NaN in other cells."""
    limits = np.full(len(table.values), np.nan)
    for row, cell in enumerate(table.text[column]):
        if cell is not None and (limit := as_limit(cell)):
            limits[row] = read_number(limit.number, table.marks)
            if np.isnan(limits[row]) and not reads_two_ways(limit.number):
                limits[row] = read_number(limit.number, None)
            if np.isnan(limits[row]):
                raise _unreadable(table, column, row, limit.number)
    return limits


def _unreadable(table: Table, column: int, row: int, number: str) -> InputError:
    said = f"{table.cell(row, column)} holds {table.labels(column)[row]!r}"
    marks = table.marks
    if marks and not np.isnan(read_number(number, Marks(marks.decimal, stated=True))):
        return advised(
            f"{said}, which could have a decimal mark or a thousands separator. If it is "
            f"thousands, give --decimal '{marks.decimal}'; otherwise correct it.",
            decimal=marks.decimal,
        )
    return InputError(
        f"{said}, whose marks leave its number in doubt. Write it as the column's other numbers "
        "are, with no thousands separator."
    )


def _require_no_class(table: Table, column: int, measured: Floats, limits: Floats) -> None:
    """Beside 0, 1 and 2, the answer >2 is a class of its own, and must not become a 2."""
    if measured[0] < 0 or measured[-1] > _LONGEST_SCALE or (measured % 1 != 0).any():
        return
    name, cells = table.names[column], table.labels(column)
    for row in np.flatnonzero(np.isin(limits, measured)).tolist():
        if not _is_below(cells[row]):
            said = (
                f"Column {name!r} of {table.source} has both {limits[row]:g} and {cells[row]!r} on "
                "a short scale, and as a number the second would merge with the first."
            )
            if len(table.names) == 1:  # it may be the response, which labels would not mend
                raise InputError(
                    f"{said} Write the number that it stands for. Unless it is the response, "
                    "--categorical also keeps them apart."
                )
            raise advised(
                f"{said} Give --categorical to keep them apart, or write the number that it "
                "stands for.",
                categorical=[name],
            )
