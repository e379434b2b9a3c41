"""Is the noise normal enough? A check for skew, and one for wild values."""

from functools import partial

import numpy as np
from scipy.special import stdtrit

from fncbridge.contracts import Doubt
from fncbridge.data.dataset import has_two_values, places, response_of
from fncbridge.preparing.draft import Draft
from fncbridge.preparing.noise import (
    LENIENT,
    LEVEL,
    Noise,
    bonferroni_bar,
    find_noise,
    normal_scores,
    without,
)
from fncbridge.runtime.arrays import Bools, Floats, Ints, Singles, blocks
from fncbridge.runtime.context import Context
from fncbridge.runtime.text import listing

_MOST_FALSE_HITS, _SURE = 0.15, 2.33
_SHUFFLES_AT_ONCE, _MOST_SHUFFLES, _CELLS_AT_ONCE = 50, 400, 2**19
_WILD_RISK, _MOST_WILD, _LEAST_SHARE_OF_NOISE = 0.001, 10, 0.05
_TAME = "run again with --outliers tame"


def noise_doubts(draft: Draft, context: Context) -> list[Doubt]:
    if has_two_values(draft.data):
        return _skew(draft, draft.problem.y, context)
    if draft.choices.outliers == "keep":
        return doubts_about(find_noise(draft, LENIENT), draft, context)
    # Only ties can survive taming. A second fit may differ from the first, and must not be blamed.
    noise = find_noise(draft)
    return _skew(draft, _as_problem(normal_scores(noise.residuals), noise, draft), context)


def doubts_about(noise: Noise, draft: Draft, context: Context) -> list[Doubt]:
    if noise.residuals.std() <= 1e-5 * draft.problem.y.std():  # a perfect fit leaves only rounding
        return []
    skew = _skew(draft, _as_problem(noise.residuals, noise, draft), context)
    # A martingale residual is no value that the user could look up or have mistyped.
    return skew + (_wild_values(draft, noise) if draft.data.survival is None else [])


def _as_problem(residuals: Floats, noise: Noise, draft: Draft) -> Floats:
    return draft.columns.adjustment.rotate(without(noise.basis[:, :1], residuals[:, None]))[:, 0]


def _skew(draft: Draft, noise: Floats, context: Context) -> list[Doubt]:
    """Does this noise, shuffled, pass Bonferroni's bar far more often than normal noise would?"""
    problem, (n, p) = draft.problem, draft.problem.x.shape
    rng = Context().rng("skew")  # a doubt is about the data, so the user's seed has no say
    pieces = blocks(p, max(_CELLS_AT_ONCE // n, 256))
    prone, hits, tried = np.zeros(p, bool), 0, 0

    def passing(responses: Singles, piece: slice) -> Bools:
        products = responses @ problem.x[:, piece].astype(np.float32)
        passed: Bools = np.abs(products) > bonferroni_bar(n - 2, p) * np.sqrt(n - 1)
        return passed

    while tried < _MOST_SHUFFLES and not _settled(hits, tried):
        shuffled = draft.fitted_family.residuals(
            problem, problem.shuffle(noise, _SHUFFLES_AT_ONCE, rng)
        )
        units = (shuffled / np.linalg.norm(shuffled, axis=1, keepdims=True)).astype(np.float32)
        passed = np.hstack(list(context.sized_for(n * p).map(partial(passing, units), pieces)))
        prone |= passed.any(axis=0)
        hits, tried = hits + int(passed.any(axis=1).sum()), tried + len(passed)
    if hits <= _MOST_FALSE_HITS * tried:
        return []
    strongest = np.argsort(-np.abs(noise @ problem.x) * prone, kind="stable")[: prone.sum()]
    worst = [problem.names[j] for j in strongest[:3]]
    what, cure = "the noise is skewed or has outliers", _TAME
    if has_two_values(draft.data) or draft.choices.outliers == "tame":
        what = "most samples have the same response"
        cure = "leave out rare or nearly constant columns, or for skewed ones use --transform ranks"
    seen = (
        f"{what}, so columns such as {listing(worst)} can look real by chance (some column does in "
        f"{hits / tried:.0%} of shuffles, where {LEVEL:.0%} should)"
    )
    return [Doubt("skew", seen, cure)]


def _settled(hits: int, tried: int) -> bool:
    error = np.sqrt(tried * _MOST_FALSE_HITS * (1 - _MOST_FALSE_HITS))
    return bool(abs(hits - _MOST_FALSE_HITS * tried) > _SURE * error)


def _wild_values(draft: Draft, noise: Noise) -> list[Doubt]:
    if not len(rows := _wild_rows(noise)):
        return []
    y, name, residuals = response_of(draft.data), draft.data.response, noise.residuals
    distance = abs(residuals[rows[0]]) / np.delete(residuals, rows).std()
    named = (f"{y[j]:.4g} in {at}" for j, at in zip(rows, places(draft.data, rows), strict=True))
    seen = (
        f"{name!r} is {listing(named, 3, quoted=False)}, {'up to ' if len(rows) > 1 else ''}"
        f"{distance:,.0f} standard deviations from what the other samples suggest"
    )
    return [Doubt("outlier", seen, _TAME)]


def _wild_rows(noise: Noise) -> Ints:
    """Each of the largest is set against the smaller ones alone, so that none can mask another.

    A value that adds little to the noise of very many samples harms nothing, and passes.
    """
    (n, fitted), order = noise.basis.shape, np.argsort(-np.abs(noise.residuals), kind="stable")
    squares = noise.residuals[order] ** 2
    ranks = np.arange(1, min(_MOST_WILD, max((n - fitted) // 10, 1)) + 1)
    rest, dof = squares[::-1].cumsum()[::-1][ranks], n - fitted - ranks
    beyond = squares[ranks - 1] * dof > stdtrit(dof, _WILD_RISK / n / 2) ** 2 * rest
    count = ranks[beyond & (rest < (1 - _LEAST_SHARE_OF_NOISE) * squares.sum())].max(initial=0)
    return order[:count]
