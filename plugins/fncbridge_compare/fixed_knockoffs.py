"""Fixed-X knockoffs (Barber and Candes, 2015), which assume nothing of the columns.

For columns X of unit length, with C = X'X, the knockoffs K satisfy K'K = C and X'K = C - diag(s).
They are built in the directions among the samples that X leaves free, so they need n >= 2p.
"""

from collections import defaultdict

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from fncbridge.contracts import Context, Floats, Problem
from fncbridge_compare.sdp import blockwise_sdp

_DEPENDENT, _LEAST_UNLIKE, _FAR_FROM_NORMAL, _MANY = 1e-6, 1e-3, 0.8, 0.25


def baseline_levels(problem: Problem) -> list[int]:
    """The commonest level of each category whose levels all have a column.

    Such columns add up to 1, so that none of them has a knockoff until one is left out.
    """
    by_category = defaultdict(list)
    for column, name in enumerate(problem.names):
        # A level's column is CATEGORY=LEVEL, and either part may hold an = of its own.
        for end in (place for place, letter in enumerate(name) if letter == "="):
            by_category[name[:end]].append(column)
    baselines = set()
    for levels in by_category.values():
        centred = problem.x[:, levels] * problem.scale[levels]
        if np.linalg.norm(centred.sum(axis=1)) < _DEPENDENT * np.linalg.norm(centred):
            # The commonest varies most. Rounding leaves a tie to the order, on any processor.
            baselines.add(levels[int(problem.sd[levels].round(10).argmax())])
    return sorted(baselines)


def fixed_statistics(
    x: Floats, y: Floats, covariates: Floats | None, *, equal: bool, context: Context
) -> Floats:
    """W: where a column or its knockoff first enters the lasso, signed by which did.

    It is NaN for a column that has no knockoff unlike itself. That is so if the others give it
    exactly, in which case it is held fixed, or if the semidefinite program gave it no room.
    """
    from fncbridge.lasso import entry_penalties

    rng, dependent = context.rng("knockoffs"), dependent_columns(x, covariates)
    w = np.full(x.shape[1], np.nan)
    if dependent.all():
        return w
    held = _basis(np.hstack([_always_held(len(x), covariates), x[:, dependent]]))
    free = _without(held, x[:, ~dependent])
    free /= np.linalg.norm(free, axis=0)
    p = free.shape[1]
    wanted = np.ones(p) if equal else blockwise_sdp(free.T @ free, context)
    knockoffs, s = make_knockoffs(free, wanted, held, rng)
    # A random order within each pair, so that the solver's way with ties favours neither.
    swapped = rng.random(p) < 0.5
    both = np.hstack([np.where(swapped, knockoffs, free), np.where(swapped, free, knockoffs)])
    first, second = entry_penalties(both, _without(held, y)).reshape(2, p)
    signed = np.maximum(first, second) * np.sign(first - second) * np.where(swapped, -1, 1)
    # Against a near copy of itself, even the strongest signal loses half of the time.
    w[~dependent] = np.where(s > _LEAST_UNLIKE * s.max(), signed, np.nan)
    return w


def make_knockoffs(
    x: Floats, wanted: Floats, held: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """The knockoffs, and the `s` used: a multiple of `wanted`, as large as is feasible.

    The columns of `x` have unit length. They and their knockoffs are orthogonal to `held`.
    """
    n, p = x.shape
    room, inverse, roots = n - held.shape[1] - p, np.linalg.inv(x.T @ x), np.sqrt(wanted)
    values, vectors = np.linalg.eigh(inverse * roots * roots[:, None])
    # At the limit of 2, one direction fewer is needed: the one that the intercept takes if n = 2p.
    scale = 2 / values[-1] if room < p else min(1.0, 2 / values[-1])
    s, needed = scale * wanted, min(room, p)
    lengths = np.sqrt(np.maximum(2 - scale * values[:needed], 0))
    fresh = _without(_basis(np.hstack([held, x])), rng.standard_normal((n, needed)))
    spread = (np.linalg.qr(fresh)[0] * lengths) @ vectors[:, :needed].T * np.sqrt(s)
    return x - x @ (inverse * s) + spread, s


def far_from_normal(x: Floats) -> bool:
    """Whether many of the standardised columns lie far from the line of a normal quantile plot."""
    quantiles = ndtri((np.arange(len(x)) + 0.5) / len(x))
    fits = (quantiles @ np.sort(x, axis=0)) ** 2 / (quantiles @ quantiles) / (len(x) - 1)
    return bool(np.mean(fits < _FAR_FROM_NORMAL) > _MANY)


def dependent_columns(x: Floats, covariates: Floats | None) -> NDArray[np.bool_]:
    """Which columns the others and the covariates give exactly."""
    x = _without(_basis(_always_held(len(x), covariates)), x)
    _, values, directions = np.linalg.svd(x, full_matrices=False)
    weights = np.linalg.norm(directions[values < _DEPENDENT * values[0]], axis=0)
    dependent: NDArray[np.bool_] = weights > _DEPENDENT
    return dependent


def _always_held(n: int, covariates: Floats | None) -> Floats:
    return np.ones((n, 1)) if covariates is None else np.column_stack([np.ones(n), covariates])


def _basis(columns: Floats) -> Floats:
    unit = columns / np.linalg.norm(columns, axis=0)
    vectors, values, _ = np.linalg.svd(unit, full_matrices=False)
    basis: Floats = vectors[:, values >= _DEPENDENT * values[0]]
    return basis


def _without(basis: Floats, values: Floats) -> Floats:
    left: Floats = values - basis @ (basis.T @ values)
    return left
