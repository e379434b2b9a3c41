"""Reading cells as numbers, with either decimal mark."""

import math
import re
from collections.abc import Iterable
from typing import Literal, NamedTuple

import fastnumbers
import numpy as np

from fncbridge.errors import InputError
from fncbridge.reading.table import MISSING, Marks, plain
from fncbridge.runtime.arrays import Floats

Decimal = Literal[".", ","]

TINY = 1e-300
"""Near and below this, a float loses digits and then becomes zero."""
BOOLEANS = {"true": 1.0, "false": 0.0}
_MINUS_SIGNS = str.maketrans(dict.fromkeys("\u2212\u2013\u2010\u2011\uff0d", "-"))
_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,' \u00a0\u202f\u2019])\d{3}(\1\d{3})*([.,]\d+)?")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_SIGN_OF_A_LIMIT = re.compile(r"([<>\u2264\u2265])=?\s*")


class Limit(NamedTuple):
    """A cell such as "<0.5" or ">= 1,000"."""

    below: bool
    number: str
    """As it is written, for `read_number`."""


def tidy(cell: str) -> str:
    return cell.strip().translate(_MINUS_SIGNS)


def looks_numeric(cell: str) -> bool:
    """Whether a cell could be a number, under either decimal mark."""
    cell = tidy(cell)
    return bool(_NUMBER.fullmatch(cell) or _GROUPED.fullmatch(cell))


def reads_two_ways(cell: str) -> bool:
    """Whether its one mark could be a decimal mark or a thousands separator, as in 1,030."""
    return bool(_EITHER_WAY.fullmatch(tidy(cell)))


def as_limit(cell: str) -> Limit | None:
    sign = _SIGN_OF_A_LIMIT.match(cell)
    if sign is None or not looks_numeric(number := cell[sign.end() :]):
        return None
    return Limit(sign[1] in "<\u2264", number)


def loosely(label: str) -> object:
    """The same for every spelling of a label: 0, 0.0 and FALSE, or Case and case."""
    try:
        return BOOLEANS[plain(label)] if plain(label) in BOOLEANS else float(label)
    except ValueError:
        return plain(label)


def looks_like_data(cell: str) -> bool:
    word = cell.strip().lower()
    is_infinite = word.lstrip("+-") in ("inf", "infinity")
    return word in MISSING or word in BOOLEANS or is_infinite or looks_numeric(cell)


def choose_decimal(cells: Iterable[str], source: str, *, european: bool) -> Decimal:
    """The decimal mark of these cells. `european` files may group thousands with a point."""
    cells = list(cells)
    if not european and not any("," in cell for cell in cells):
        return "."
    clear = {".": 0, ",": 0}
    doubtful: dict[str, list[str]] = {".": [], ",": []}
    for written in map(tidy, cells):
        cell = limit.number if (limit := as_limit(written)) else written
        mark = "," if cell.rfind(",") > cell.rfind(".") else "."
        if cell.count(mark) == 1 and looks_numeric(cell):
            if _EITHER_WAY.fullmatch(cell):
                doubtful[mark].append(cell)
            else:
                clear[mark] += 1
    if any(clear.values()):
        return "," if clear[","] > clear["."] else "."
    if examples := doubtful[","] or (doubtful["."] if european else []):
        raise InputError(
            f"In {source}, {examples[0]!r} could have a decimal mark or a thousands separator. "
            "Settle it with --decimal ',' or --decimal '.'."
        )
    return "."


def read_plain(cells: list[str], decimal: Decimal) -> Floats:
    """The quick pass: NaN for every cell that is not a plainly written number."""
    if decimal == ",":
        cells = [cell.replace(".", "!").replace(",", ".") for cell in cells]
    values = np.empty(len(cells))
    fastnumbers.try_array(cells, values, on_fail=math.nan)
    return values


def read_number(cell: str, marks: Marks | None) -> float:
    """A number as people write it, with any minus sign or grouped thousands; else NaN.

    Where no `marks` are known, as in a data frame, a comma is read only if it can mean one thing.
    """
    cell = tidy(cell)
    if marks is None:
        if "," in cell and _EITHER_WAY.fullmatch(cell):
            return math.nan
        by_point = read_number(cell, Marks(".", stated=False))
        return read_number(cell, Marks(",", stated=False)) if math.isnan(by_point) else by_point
    grouped = _GROUPED.fullmatch(cell)
    if (
        grouped
        and grouped[1] != marks.decimal
        and (marks.stated or not _EITHER_WAY.fullmatch(cell))
    ):
        if grouped[3] and grouped[3][0] != marks.decimal:
            return math.nan
        cell = cell.replace(grouped[1], "")
    if ("." if marks.decimal == "," else ",") in cell or not _NUMBER.fullmatch(cell):
        return math.nan
    return float(cell.replace(",", "."))
