"""Columns that copy or mirror each other are fitted as one.

`fitted_as` has, for each of the user's columns, its position among those fitted, or -1.
"""

import numpy as np

from fncbridge.errors import InputError
from fncbridge.runtime.arrays import Floats, Ints

# Standardised columns that differ by less than this in every row are the same column.
_SAME = 1e-9


def find_copies(x: Floats) -> tuple[Ints, Floats]:
    """For each column, the first that equals it up to sign, and that sign."""
    probe = np.random.default_rng(0).standard_normal(len(x))
    # Copies fall together along any direction, so only neighbours there need comparing.
    keys = np.abs(probe @ x) / np.abs(probe).sum()
    order = np.argsort(keys, kind="stable")
    original, signs = np.arange(x.shape[1]), np.ones(x.shape[1])
    close = np.diff(keys[order]) <= _SAME
    edges = np.flatnonzero(np.diff(close, prepend=False, append=False)).reshape(-1, 2)
    for first, last in edges:
        run = np.sort(order[first : last + 1])
        while len(run) > 1:
            turns = np.sign(x[:, run[0]] @ x[:, run])
            same = np.abs(x[:, run] * turns - x[:, run[:1]]).max(axis=0) <= _SAME
            original[run[same]], signs[run[same]] = run[0], turns[same]
            run = run[~same]
    return original, signs


def first_members(fitted_as: Ints) -> Ints:
    """For each fitted column, the first of the user's columns that it stands for."""
    groups, firsts = np.unique(fitted_as, return_index=True)
    return firsts[groups >= 0]


def expand(fitted_as: Ints, selected: Ints) -> Ints:
    place = np.full(fitted_as.max() + 2, -1)  # the last entry answers for columns set aside
    place[selected] = np.arange(len(selected))
    chosen = np.flatnonzero(place[fitted_as] >= 0)
    return chosen[np.argsort(place[fitted_as[chosen]], kind="stable")]


def copy_groups(fitted_as: Ints) -> list[list[int]]:
    """The sets of two or more columns that were fitted as one."""
    groups: dict[int, list[int]] = {}
    shared = np.bincount(fitted_as + 1)[fitted_as + 1] > 1
    for column in np.flatnonzero(shared & (fitted_as >= 0)).tolist():
        groups.setdefault(int(fitted_as[column]), []).append(column)
    return list(groups.values())


def by_column(fitted: Floats, fitted_as: Ints) -> Floats:
    """Spread values of the fitted columns over the user's, with NaN for those set aside."""
    return np.append(fitted, np.nan)[fitted_as]


def pooled(weights: Floats, fitted_as: Ints) -> Floats:
    """The mean prior weight of the user's columns behind each fitted one."""
    means = np.bincount(fitted_as + 1, weights)[1:] / np.bincount(fitted_as + 1)[1:]
    if not means.any():
        raise InputError("Every variable that can be fitted has the prior weight 0. Raise some.")
    return means
