"""The response: from a column of a table to numbers that can be fitted."""

import numpy as np

from fncbridge.data import checks
from fncbridge.data.controls import control_first
from fncbridge.data.levels import levels_in
from fncbridge.errors import InputError
from fncbridge.reading.numbers import looks_numeric
from fncbridge.reading.table import Table
from fncbridge.runtime.arrays import Bools, Floats
from fncbridge.runtime.text import listing

_AS_GROUPS = "are groups, name the column with --categorical."
_A_FEW = 9
"""In a small study, so many labels may be groups even if some of them have just one sample."""


def require_numbers(response: Table) -> None:
    """Or else the labels of classes."""
    if response.combinations:
        return
    labels = _labels(response)
    numbers = labels and not response.categories and np.mean(list(map(looks_numeric, labels))) > 0.5
    rows = len(response.values)
    in_doubt = len(labels) > 2 and (numbers or _is_mostly_unique(response, labels))
    could_be_groups = 2 <= len(labels) <= max(rows // 2, min(rows - 1, _A_FEW), 2)
    if in_doubt or not could_be_groups:
        cure = f"The response must be numbers or a few labels, and it has {listing(labels)}."
        if could_be_groups:
            cure += f" If those {_AS_GROUPS}"
        repeats = len(set(response.labels(0))) <= rows // 2
        checks.require_numbers(response, cure, f"If its values {_AS_GROUPS}" if repeats else "")


def _is_mostly_unique(response: Table, labels: tuple[str, ...]) -> bool:
    """As IDs are, and quantities with their unit, such as "72 kg"."""
    if response.categories or len(labels) <= len(response.values) // 2:
        return False
    codes = levels_in(response).codes
    sizes = np.bincount(codes[codes >= 0])
    return bool(2 * (sizes == 1).sum() > sizes.sum())


def values_in(response: Table, kept: Bools) -> tuple[Floats, tuple[str, ...]]:
    """The response in the rows that are kept; and its labels, if those were coded as 0, 1, ...."""
    y, name, labels = response.values[kept, 0], response.names[0], _labels(response)
    if labels:
        levels = levels_in(response)
        y = np.array([labels.index(label) for label in levels.labels], float)[levels.codes[kept]]
    if checks.is_constant(y[:, None])[0]:
        raise InputError(
            f"The response {name!r} is constant, so there is nothing to explain. "
            "Check that it is the right column."
        )
    if not 1e-100 < y.max() / 2 - y.min() / 2 < 1e100:
        raise InputError(f"The response {name!r} is too large or too small to square. Rescale it.")
    return y, labels


def about_spellings(response: Table) -> list[str]:
    """Labels that only look alike matter once the case is known, so the family tells of those."""
    return levels_in(response).about_merging(response.names[0]) if _labels(response) else []


def _labels(response: Table) -> tuple[str, ...]:
    """The levels of a column with no numbers, with a control's first."""
    if not np.isnan(response.values).all():
        return ()
    if len(response.combinations) > 2:
        return response.combinations
    return tuple(control_first(response.combinations or levels_in(response).labels))
