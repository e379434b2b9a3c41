"""How many samples are behind each statistic: as the user said, or as the table says."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fncbridge.errors import InputError
from fncbridge.runs import FEWEST_SAMPLES
from fncbridge.runtime.arrays import Floats, Ints
from fncbridge.runtime.text import Note, counted, listing
from fncbridge.summaries.given import Given
from fncbridge.summaries.tables import extra

_NEARLY_ALL = 0.95
"""Sizes within this share of the largest count as equal: a few missing genotypes do no harm."""


@dataclass(frozen=True)
class Sizes:
    typical: int | None
    each: Floats | None = None
    """For every row, where the sizes differ."""
    notes: tuple[str, ...] = ()


def sizes_of(given: Given, stated: Any, used: Ints) -> Sizes:
    """`stated` is the argument n. Only the rows `used` decide whether the sizes differ."""
    if stated is not None and np.isscalar(stated):
        size = int(stated)  # type: ignore[arg-type]
        return Sizes(size, notes=_about_another_size(given, size, used))
    each = extra(given.table, "n") if stated is None else _one_for_each(stated, given)
    if each is None:
        return Sizes(None)
    if not (known := _plausible(each)).any():
        unread = (
            f"No sample size of {FEWEST_SAMPLES} or more could be read from "
            f"{given.table.extras['n'].name}, so none was used. Correct the table, or give --n."
        )
        return Sizes(None, notes=(unread,))
    typical, notes = int(np.median(each[known])), []
    if len(unknown := used[~known[used]]):
        each = np.where(known, each, each[known].min())
        notes.append(
            f"{counted(len(unknown), 'marker')} with no sample size of {FEWEST_SAMPLES} or more "
            f"got the smallest of the others, {each.min():,.0f}: "
            f"{listing(given.names[row] for row in unknown)}."
        )
    fewest, most = each[used].min(), each[used].max()
    if fewest >= _NEARLY_ALL * most:
        return Sizes(typical, None, tuple(notes))
    source = f", by {given.table.extras['n'].name}" if stated is None else ""
    notes.append(
        Note(f"Allowed for each marker's sample size, from {fewest:,.0f} to {most:,.0f}{source}.")
    )
    return Sizes(typical, each, tuple(notes))


def _about_another_size(given: Given, stated: int, used: Ints) -> tuple[str, ...]:
    own = extra(given.table, "n")
    if own is None or not len(own := own[used][_plausible(own[used])]):
        return ()
    if _NEARLY_ALL * np.median(own) <= stated <= own.max() / _NEARLY_ALL:
        return ()
    return (
        f"--n is {stated:,}, but the table's own sample size is about {np.median(own):,.0f}, by "
        f"{given.table.extras['n'].name}. --n was used, and a wrong size can make false sets. "
        "Leave it out, unless the table's is wrong.",
    )


def _plausible(sizes: Floats) -> Any:
    return np.isfinite(sizes) & (sizes >= FEWEST_SAMPLES)


def _one_for_each(stated: Any, given: Given) -> Floats:
    """In the order of the statistics; a Series whose index holds their names goes by those."""
    names = given.all_names
    if isinstance(stated, pd.Series) and not isinstance(stated.index, pd.RangeIndex):
        stated = _by_name(stated, names)
    try:
        each = np.asarray(stated, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError("n must be one whole number, or a number for each statistic.") from None
    if each.shape != (len(names),):
        raise InputError(
            f"n must be one whole number, or one for each of the {len(names):,} statistics; its "
            f"shape is {each.shape}."
        )
    if len(names) > len(given.names) and given.table.subset is not None:
        each = each[given.table.subset[0]]
    if len(bad := np.flatnonzero(given.present & ~_plausible(each))):
        raise InputError(
            f"n must be at least {FEWEST_SAMPLES} for every statistic, and is {each[bad[0]]:g} for "
            f"{given.names[bad[0]]!r}. Correct it, or leave out that marker."
        )
    return each


def _by_name(stated: "pd.Series[Any]", names: list[str]) -> "pd.Series[Any]":
    stated = stated.rename(index=str)
    if list(stated.index) == names:
        return stated
    if stated.index.is_unique and set(names) <= set(stated.index):
        return stated.loc[names]
    raise InputError(
        f"The index of n must name each statistic once: it has {listing(stated.index, 3)}, and "
        f"they are {listing(names, 3)}. To pair them by position, give n.to_numpy()."
    )
