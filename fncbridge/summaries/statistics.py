"""The kinds of statistic that `screen` takes, each as a z-score."""

import re
from decimal import Decimal, InvalidOperation

import numpy as np
from scipy.special import ndtri, ndtri_exp

from fncbridge.data import checks
from fncbridge.errors import InputError
from fncbridge.reading.numbers import TINY
from fncbridge.reading.table import Table
from fncbridge.runtime.arrays import Bools, Floats
from fncbridge.settings import StatisticKind
from fncbridge.summaries.columns import key

SPOKEN: dict[StatisticKind, str] = {
    "z": "z-scores",
    "p": "p-values",
    "log10p": "-log10 p-values",
    "chisq": "chi-squares on one degree of freedom",
}
FARTHEST = 38.5
"""The z of the smallest positive float: where a p-value of 0 is placed, at least."""
_CURES: dict[StatisticKind, str] = {
    "p": "is not between 0 and 1, so it is no p-value",
    "log10p": "is negative, so it is no -log10 p",
    "chisq": "is negative, so it is no chi-square",
}
_ADJUSTED = re.compile(r".*((?<!un)(?<!no)(?<!non)adj|fdr|bonf|holm|sidak).*|q|qval.*|p?bh")


def named_as_adjusted(name: str) -> bool:
    """Whether a column's name says that its p-values were corrected for multiple tests."""
    return bool(_ADJUSTED.fullmatch(key(name)))


def out_of_range(values: Floats, kind: StatisticKind) -> Bools:
    return ((values < 0) & (kind != "z")) | ((values > 1) & (kind == "p"))


def require_in_range(table: Table, kind: StatisticKind) -> None:
    if (outside := out_of_range(table.values, kind)).any():
        raise InputError(
            f"{checks.first_cell(table, outside)} {_CURES[kind]}. Say what the column holds with "
            "--z, --p, --log10p or --chisq (kind= in Python)."
        )


def as_z(values: Floats, kind: StatisticKind, two_sided: bool = True) -> Floats:
    if kind == "z":
        return values
    if kind == "chisq":
        return np.sqrt(values)
    if kind == "p":
        return np.clip(-ndtri(values / (1 + two_sided)), -FARTHEST, FARTHEST) + 0.0
    z: Floats = -ndtri_exp(-values * np.log(10) - np.log(1 + two_sided))
    return np.maximum(z, -FARTHEST) + 0.0


def column_as_z(table: Table, kind: StatisticKind, two_sided: bool = True) -> tuple[Floats, Bools]:
    """For a table of one column; and which of its p-values are exactly 0."""
    values = table.values[:, 0]
    z, zero = as_z(values, kind, two_sided), np.zeros(len(values), dtype=bool)
    if kind != "p" or not len(rows := np.flatnonzero(values < TINY)):
        return z, zero
    written = table.text.get(0)
    logs = np.array([_log10((written and written[row]) or values[row]) for row in rows.tolist()])
    known = ~np.isinf(logs)
    z[rows[known]] = as_z(-logs[known], "log10p", two_sided)
    zero[rows[~known]] = True
    return z, zero


def _log10(cell: str | float) -> float:
    """Of a p-value as it was written, which may be too small for a float."""
    try:
        return float(Decimal(str(cell).replace(",", ".")).log10())
    except InvalidOperation:
        return -np.inf
