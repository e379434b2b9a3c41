"""The chance that each variable truly changes by at least a given amount.

The true changes get a prior with one peak, at zero, which is fitted to all the estimates, as in
Stephens (2017): a point at 0, and flat pieces that run from 0 up or down to ever larger ends.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from scipy.optimize import nnls
from scipy.special import ndtr, ndtri, stdtr

from fncbridge.contracts import Floats, Ints

_GROWTH, _MOST_ENDS = 1.5, 40
_STRATA, _FEWEST_IN_A_STRATUM, _MOST_FITTED = 4, 250, 4000
_MOST_ROUNDS, _SETTLED = 50, 1e-2
_NORMAL_DOF, _PLACES, _FARTHEST = 300, 2048, 1e4


def chances_of_large(
    estimate: Floats, se: Floats, dof: Floats, least: float, narrowing: float
) -> Floats:
    """The prior is fitted as if the errors were `narrowing` times as large as they claim."""
    estimate, se = estimate / least, se / least
    ends, chances = _ends(estimate, se), np.empty(len(se))
    for rows, weights in _priors(estimate, narrowing * se, dof, ends):
        whole, large = _likelihoods(estimate[rows], se[rows], dof[rows], ends)
        chances[rows] = (large @ weights) / (whole @ weights)
    return chances.clip(0, 1)


def drawn_changes(
    estimate: Floats, se: Floats, dof: Floats, least: float, narrowing: float,
    rng: np.random.Generator,
) -> Floats:  # fmt: skip
    """A true change for each variable, from the posterior that gives those chances."""
    estimate, se = estimate / least, se / least
    ends, changes = _ends(estimate, se), np.empty(len(se))
    edges = np.concatenate([-ends[::-1], [0.0], ends])
    for rows, weights in _priors(estimate, narrowing * se, dof, ends, rng):
        own, error = estimate[rows], se[rows]
        # Between two edges, the prior is as high as all the pieces that reach past them.
        up, down = (weights[1:].reshape(2, -1) / ends)[:, ::-1].cumsum(axis=1)
        within = _between((edges - own[:, None]) / error[:, None], dof[rows])
        at_zero = weights[0] * _at_zero(own, error, dof[rows])
        sums = np.hstack([at_zero, within * np.append(down, up[::-1])]).cumsum(axis=1)
        place = (sums < rng.random((len(rows), 1)) * sums[:, -1:]).sum(axis=1)
        # Over so short a stretch, t is taken for normal.
        low, high = edges[place - 1], edges[place]
        shares = rng.random(len(rows))
        tails = (1 - shares) * ndtr((low - own) / error) + shares * ndtr((high - own) / error)
        changes[rows] = np.where(place == 0, 0.0, (own + error * ndtri(tails)).clip(low, high))
    return changes * least


def _priors(
    estimate: Floats, se: Floats, dof: Floats, ends: Floats, rng: np.random.Generator | None = None
) -> Iterator[tuple[Ints, Floats]]:
    """The rows of each stratum, and its prior's weights. With `rng`, they are a bootstrap's."""
    # Noisy variables, such as genes with few reads, change in their own way.
    strata = np.clip(len(se) // _FEWEST_IN_A_STRATUM, 1, _STRATA)
    for rows in np.array_split(np.argsort(se, kind="stable"), strata):
        some = rows[:: -(-len(rows) // _MOST_FITTED)]
        if rng is not None:
            some = rng.choice(some, len(some))
        yield rows, _best_weights(_likelihoods(estimate[some], se[some], dof[some], ends)[0])


def _ends(estimate: Floats, se: Floats) -> Floats:
    """Rising from well within the errors to beyond every estimate. One of them is 1."""
    nearest, farthest = min(np.quantile(se, 0.1) / 2, 0.5), max(2 * np.abs(estimate).max(), 2.0)
    first, last = np.log([nearest, farthest]) / np.log(_GROWTH)
    powers = np.arange(max(np.floor(first), -_MOST_ENDS), min(np.ceil(last), _MOST_ENDS) + 1)
    ends: Floats = _GROWTH**powers
    return ends


def _likelihoods(estimate: Floats, se: Floats, dof: Floats, ends: Floats) -> tuple[Floats, Floats]:
    """Of each estimate under each piece of the prior; and the part that is from changes past 1."""
    whole, large = [], []
    for side in (estimate, -estimate):
        within = _between((np.append(0.0, ends) - side[:, None]) / se[:, None], dof)
        whole.append(within.cumsum(axis=1) / ends)
        large.append((within * (ends > 1)).cumsum(axis=1) / ends)
    at_zero = _at_zero(estimate, se, dof)
    return np.hstack([at_zero, *whole]) + 1e-250, np.hstack([np.zeros_like(at_zero), *large])


def _at_zero(estimate: Floats, se: Floats, dof: Floats) -> Floats:
    """A column of the likelihoods of no change."""
    sliver = 1e-3
    return _between((estimate / se)[:, None] + [-sliver, sliver], dof) / (2 * sliver * se[:, None])


def _between(edges: Floats, dof: Floats) -> Floats:
    """The probability that t lies between each edge of a row and the next."""
    tails = np.copysign(upper_tails(np.abs(edges), dof), edges)
    # Differences of tails keep the digits that differences of probabilities near 1 would lose.
    between: Floats = np.diff(~np.signbit(edges), axis=1) - np.diff(tails, axis=1)
    return between.clip(0)


def upper_tails(t: Floats, dof: Floats) -> Floats:
    """Student's, for positive `t` with a row for each `dof`, read from a table for speed."""
    # Rounding 1 / dof leaves few tables to make.
    kinds = np.round(100 / dof.clip(1, _NORMAL_DOF))
    places = np.minimum(np.arcsinh(t) * ((_PLACES - 1) / np.arcsinh(_FARTHEST)), _PLACES - 1)
    distinct, rows = np.unique(kinds, return_inverse=True)
    table = np.array([_log_tails(100 / kind if kind else _NORMAL_DOF) for kind in distinct])
    below = places.astype(np.int64)
    cells = below + (_PLACES + 1) * rows[:, None]
    lower = table.take(cells)
    tails: Floats = np.exp(lower + (places - below) * (table.take(cells + 1) - lower))
    return tails


@lru_cache
def _log_tails(dof: float) -> Floats:
    t = np.sinh(np.arange(_PLACES + 1) * (np.arcsinh(_FARTHEST) / (_PLACES - 1)))
    logs: Floats = np.log(np.maximum(stdtr(dof, -t), 1e-300))
    return logs


def _best_weights(likelihoods: Floats) -> Floats:
    """The mixture's maximum likelihood, by Newton steps that keep weights positive (Wang, 2007)."""
    count, pieces = likelihoods.shape
    likelihoods = likelihoods / likelihoods.max(axis=1, keepdims=True)
    weights = np.full(pieces, 1 / pieces)
    for _ in range(10):
        weights *= (1 / (likelihoods @ weights)) @ likelihoods / count
    fitted = likelihoods @ weights
    for _ in range(_MOST_ROUNDS):
        scaled = likelihoods / fitted[:, None]
        curvature, slope = scaled.T @ scaled, scaled.sum(axis=0)
        if slope.max() - count < _SETTLED:
            break
        root = np.linalg.cholesky(curvature + np.diag(1e-9 * np.diag(curvature) + 1e-9))
        target = nnls(root.T, np.linalg.solve(root, 2 * slope - count), maxiter=100 * pieces)[0]
        target /= target.sum()
        for step in 0.99 * 0.5 ** np.arange(20):
            tried = weights + step * (target - weights)
            if np.log((likelihoods @ tried) / fitted).sum() > 0:
                break
        else:
            break
        weights, fitted = tried, likelihoods @ tried
    return weights
