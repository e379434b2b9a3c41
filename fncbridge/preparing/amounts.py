"""The predictors that a transform changes, which are all but the categories, and their checks."""

from dataclasses import replace
from itertools import compress
from typing import TypeVar

import numpy as np

from fncbridge.data.dataset import Dataset, places
from fncbridge.errors import InputError, advised
from fncbridge.runtime.arrays import Bools, Floats
from fncbridge.runtime.text import listing

_Cells = TypeVar("_Cells", Floats, Bools)


def amounts_of(data: Dataset) -> Dataset:
    """Without the 0/1 variables for categories; `data` itself if it has none."""
    if data.indicators is None or not data.indicators.any():
        return data
    wanted = ~data.indicators
    return replace(
        data,
        x=data.x[:, wanted],
        names=[*compress(data.names, wanted)],
        indicators=None,
        filled=None if data.filled is None else data.filled[:, wanted],
    )


def among_categories(data: Dataset, amounts: Floats) -> Floats:
    """All the columns of `data`, with these in place of its amounts."""
    if data.indicators is None or not data.indicators.any():
        return amounts
    x = data.x.copy()
    x[:, ~data.indicators] = amounts
    return x


def require_amounts(amounts: Dataset, transform: str) -> None:
    """Refuse what has no logarithm, and gaps if the transform needs each sample's total."""
    x = amounts.x
    if not x.size:
        raise advised("Every predictor is a category. Leave out --transform.", transform=None)
    if transform == "ranks":
        return
    if transform != "log" and np.isnan(x.min()):
        raise advised(
            f"--transform {transform} needs each sample's total, and there are gaps. Write 0 for "
            "what was not seen, or use --transform log.",
            transform="log",
        )
    if len(negative := np.flatnonzero(np.fmin.reduce(x) < 0)):
        [place] = places(amounts, [int(np.nanargmin(x[:, negative[0]]))])
        raise advised(
            f"--transform {transform} takes logarithms, and there are negative values in "
            f"{listing(amounts.names[j] for j in negative)}, as in {place}. If the values are "
            "already logarithms, leave it out; otherwise correct them, or use --transform ranks.",
            transform=None,
        )


def require_totals(amounts: Dataset, transform: str) -> Floats:
    """Each sample's total, none of which may be zero."""
    totals: Floats = amounts.x.sum(axis=1)
    if len(empty := np.flatnonzero(totals == 0)):
        raise InputError(
            f"Every predictor is zero in {listing(places(amounts, empty), quoted=False)}, so "
            f"--transform {transform} has no total to divide by. Leave out such samples."
        )
    return totals


def read_only(cells: _Cells) -> _Cells:
    """A view to hand to a method, since other responses and methods use the same cells."""
    view = cells.view()
    view.flags.writeable = False
    return view
