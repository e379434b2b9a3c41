"""A problem as the sampler's data and prior, and the way back to its units."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, ndtr, ndtri

from fncbridge.contracts import Floats, Problem
from fncbridge_posterior import quadratic
from fncbridge_posterior.chains import Estimate
from fncbridge_posterior.model import Prior, default_prior, probit_prior
from fncbridge_posterior.windows import Data

_MANY_ROWS, _ENOUGH_CASES = 2000, 30


@dataclass(frozen=True)
class Posed:
    data: Data
    prior: Prior
    unit: Callable[[Estimate], float] | None
    """The problem's effect for one of the sampler's; None if effects have no meaning."""
    remark: str = ""


def pose(problem: Problem, least: Floats) -> Posed:
    """`least` is the effect on each column from which it counts as a signal."""
    (n, p), y = problem.x.shape, problem.y
    if problem.baseline is None:
        unit = float(y.std(ddof=1))
        return Posed(Data.of(problem, y / unit, least / unit), default_prior(n, p), lambda _: unit)
    weighted = quadratic.weighted(problem)
    # Liabilities take long to draw for many rows, and where cases are rare they hardly move.
    if weighted and n > _MANY_ROWS and min(y.sum(), n - y.sum()) >= _ENOUGH_CASES:
        data = Data.of(problem, weighted.y, least, weighted.roots)
        return Posed(data, default_prior(n, p)._replace(known_noise=True), lambda _: 1.0)
    left = np.mean(weighted.roots**2) / y.var() if weighted else 0.0
    prior = probit_prior(n, p, float(y.mean()), float(left))
    least = least / _log_odds_per_probit(ndtri(expit(problem.baseline.clip(-25, 25))))
    data = Data.of(problem, 2 * y - 1, least)

    def unit_at(estimate: Estimate) -> float:
        assert data.cases is not None
        basis = data.cases.basis
        free = estimate.liabilities.mean(axis=0) @ basis.T @ basis
        return _log_odds_per_probit(free + estimate.effect.astype(np.float32) @ data.rows)

    remark = "The model is a probit one, so its log odds are approximate."
    return Posed(data, prior, unit_at, remark)


def _log_odds_per_probit(probits: Floats) -> float:
    """The factor at which both models move the samples' mean chance alike: 1.6 at even chances."""
    probits = probits.clip(-6, 6)  # or a marker that separates would leave 0 / 0
    densities = np.exp(-(probits**2) / 2) / np.sqrt(2 * np.pi)
    return float(densities.sum() / (ndtr(probits) * ndtr(-probits)).sum())
