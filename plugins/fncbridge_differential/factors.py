"""Hidden factors: whatever moves many variables at once, such as a batch that nobody recorded.

They are the first principal components of the residuals. Residuals cannot show how far a factor
goes with the response, so that comes from the slopes: a factor that does moves each variable's
slope in proportion to its loading. A robust regression finds the proportion, and ignores signals.
Several groups have a slope for each of their differences, whichever of those were asked about.

Variables that differ may also move together, and then form a factor of their own. So a factor that
goes with the response beyond chance is left in, unless it moves most variables, as a batch would.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc, chdtri, fdtri, ndtri, stdtrit

from fncbridge import InputError
from fncbridge.contracts import Floats
from fncbridge_differential.design import Design
from fncbridge_differential.projections import without

_SAMPLES_PER_FACTOR, _VARIABLES_PER_FACTOR, _FEWEST_DOF_LEFT, _FEWEST_VARIABLES = 5, 20, 5, 100
_MOST_VARIABLES, _BISQUARE, _MOST_ROUNDS = 20_000, 4.685, 50
_RISK_FOR_A_BATCH, _RISK_FOR_A_MODULE, _FAR_MORE, _LEAST_REAL_SHARE = 0.005, 0.01, 2.0, 0.25
_PAST_NOISE = 1.2


class Factors(NamedTuple):
    scores: Floats
    """A column for each factor, to be used as a covariate."""
    confounding: float = 0.0
    """The correlation with the response of one that goes with it beyond chance; else 0."""
    module: float = 0.0
    """The same for one that moves few variables, and so is not among the scores."""


def factor_count(asked: int | None, dof: int, variables: int) -> int:
    """By default a fifth of the samples, if enough are left to show each variable's noise."""
    if asked is None:
        by_samples = min((dof + 2) // _SAMPLES_PER_FACTOR, dof - _FEWEST_DOF_LEFT)
        by_variables = variables // _VARIABLES_PER_FACTOR if variables >= _FEWEST_VARIABLES else 0
        return max(min(by_samples, by_variables), 0)
    if asked > (most := min(dof - 1, variables // 2)):
        raise InputError(
            f"--factors {asked} would leave nothing to show the noise. These data allow at most "
            f"{most}."
        )
    return asked


def find_factors(x: Floats, design: Design, count: int) -> Factors:
    """Up to `count` of them."""
    directions, dof = design.white_model[:, design.basis.shape[1] :].T.copy(), design.dof
    slopes, residuals = _standardised(x, directions, design)
    values, vectors = np.linalg.eigh(residuals @ residuals.T)
    count = min(count, int((values > 1e-10 * values[-1]).sum()) - 1)
    if count < 1:
        return Factors(np.empty((len(x), 0)))
    components = vectors[:, ::-1][:, :count]
    loadings = components.T @ residuals
    # The residuals have length 1. A variable that the factors nearly explain must not rule the fit.
    left = 1 - (loadings**2).sum(axis=0)
    noise = np.sqrt(np.maximum(left, 0.05 * np.median(left)))
    terms, slopes = (loadings / noise).T, (slopes / noise).T
    leanings, broad = _leanings(terms, slopes, dof - count), _moves_most(terms, dof - count)
    # The largest components of pure noise lean on the response as they please.
    real = values[::-1][:count] > _PAST_NOISE * _largest_of_noise(dof, len(slopes))
    modules = real & ~broad & (leanings > _by_chance(design, _RISK_FOR_A_MODULE))
    batches = broad & (leanings > _by_chance(design, _RISK_FOR_A_BATCH / count))
    shares = _robust_slopes(terms[:, ~modules], slopes)
    return Factors(
        design.coloured(components[:, ~modules] + directions.T @ shares.T),
        _correlation(leanings[batches]),
        _correlation(leanings[modules]),
    )


def _leanings(loadings: Floats, slopes: Floats, dof: int) -> Floats:
    """The size of each factor's share of the response, allowing for the noise in its loadings."""
    squares = (loadings**2).mean(axis=0)
    real = np.maximum(1 - 1 / (dof * squares), _LEAST_REAL_SHARE)
    leanings: Floats = np.linalg.norm(np.linalg.lstsq(loadings, slopes)[0], axis=1) / real
    return leanings


def _largest_of_noise(dof: int, variables: int) -> float:
    """Marchenko and Pastur's edge, for the eigenvalues of independent residuals of length 1."""
    return float((1 + np.sqrt(variables / dof)) ** 2)


def _by_chance(design: Design, risk: float) -> float:
    differences, dof = design.differences, design.dof
    return float(np.sqrt(fdtri(differences, dof, 1 - risk) * differences / dof))


def _moves_most(loadings: Floats, dof: int) -> NDArray[np.bool_]:
    """Whether the typical variable loads on each factor far more than on a component of noise."""
    of_noise = (stdtrit(dof, 0.75) * (dof**-0.5 + len(loadings) ** -0.5)) ** 2
    moves: NDArray[np.bool_] = np.median(loadings**2, axis=0) > _FAR_MORE * of_noise
    return moves


def _correlation(shares: Floats) -> float:
    """With the response, of the factor that has the largest share of it."""
    largest = float(shares.max(initial=0))
    return largest / float(np.hypot(largest, 1))


def _standardised(x: Floats, directions: Floats, design: Design) -> tuple[Floats, Floats]:
    """Slopes and residuals for an even sample of the variables, over the residuals' lengths."""
    gaps = np.isnan(x).sum(axis=0)
    # Only the most complete ones. Their few gaps count as the mean, for the factors alone.
    chosen = np.flatnonzero(gaps <= np.median(gaps))
    part = x[:, chosen[:: -(-len(chosen) // _MOST_VARIABLES)]]
    part = part[:, np.fmax.reduce(part) > np.fmin.reduce(part)]
    centred = np.nan_to_num(part - np.nanmean(part, axis=0))
    free = without(design.white_model[:, : design.basis.shape[1]], design.whitened(centred))
    slopes = directions @ free
    residuals = free - directions.T @ slopes
    lengths = np.linalg.norm(residuals, axis=0)
    noisy = lengths > 1e-7 * np.linalg.norm(centred, axis=0)
    return slopes[:, noisy] / lengths[noisy], residuals[:, noisy] / lengths[noisy]


def _robust_slopes(terms: Floats, values: Floats) -> Floats:
    """Tukey's bisquare, by reweighted least squares. Far rows of `values` get no weight at all."""
    weights, slopes = np.ones(len(values)), np.zeros((terms.shape[1], values.shape[1]))
    in_medians = _farthest(values.shape[1]) / _farthest(1)
    for _ in range(_MOST_ROUNDS):
        weighted = terms.T * weights
        earlier = slopes
        slopes = np.linalg.lstsq(weighted @ terms, weighted @ values)[0].astype(np.float64)
        residuals = np.linalg.norm(values - terms @ slopes, axis=1)
        reach = _BISQUARE * np.median(residuals) / ndtri(0.75) * in_medians
        if reach == 0 or np.abs(slopes - earlier).max(initial=0) < 1e-6:
            break
        weights = np.maximum(1 - (residuals / reach) ** 2, 0) ** 2
    return slopes


def _farthest(dimensions: int) -> float:
    """The length of normal noise that is as rare as the bisquare's reach, over its median."""
    return float(np.sqrt(chdtri(dimensions, chdtrc(1, _BISQUARE**2)) / chdtri(dimensions, 0.5)))
