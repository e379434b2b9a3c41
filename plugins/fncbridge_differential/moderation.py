"""Variances shrunk towards each other, by the empirical Bayes model of Smyth (2004).

The true variances follow a scaled inverse chi-square, which is fitted by the mean and the variance
of the observed ones' logarithms. With a trend, its scale is a smooth function of the mean.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import digamma, polygamma

from fncbridge.contracts import Bools, Floats

_FEWEST_FOR_KNOTS = (3, 6, 30)
_LEAST_SHARE_OF_MEDIAN, _MOST_DOF = 1e-5, 1e9
_WILD = 100**2


class Moderated(NamedTuple):
    variance: Floats
    dof: Floats
    """With those that the other variables lend."""
    lent: float
    wild: Bools
    """Variables on quite another scale, which neither lend nor borrow."""


def moderate(variance: Floats, dof: Floats, means: Floats | None = None) -> Moderated:
    """A variable with no degree of freedom, and so a variance of NaN, gets the prior's."""
    own = np.where(dof > 0, variance, 0.0)
    wild = own > _WILD * np.quantile(own[own > 0], 0.95)
    known = (dof > 0) & ~wild
    half = dof[known] / 2
    # A variance of zero, which few and coarse values give, has no logarithm.
    floored = np.maximum(own[known], _LEAST_SHARE_OF_MEDIAN * (np.median(own[known]) or 1.0))
    logs = np.log(floored) - digamma(half) + np.log(half)
    curves = np.ones((len(dof), 1)) if means is None else _splines(means, known)
    coefficients, _, rank, _ = np.linalg.lstsq(curves[known], logs, rcond=None)
    typical = curves @ coefficients
    scatter = ((logs - typical[known]) ** 2).sum() / max(len(logs) - int(rank), 1)
    lent = _dof_for(scatter - polygamma(1, half).mean())
    if lent < _MOST_DOF:
        prior = np.exp(typical + digamma(lent / 2) - np.log(lent / 2))
    else:  # the variances differ no more than chance makes them, so they are all one
        prior = np.full(len(dof), floored.mean()) if means is None else np.exp(typical)
    borrowed = np.where(wild, 0.0, lent)
    shrunk = (dof * own + borrowed * prior) / (dof + borrowed)
    most = dof.sum()
    return Moderated(shrunk, np.minimum(dof + borrowed, most), float(min(lent, most)), wild)


def _dof_for(excess: float) -> float:
    """Those of a chi-square whose logarithm has this variance."""
    if excess <= polygamma(1, _MOST_DOF / 2):
        return _MOST_DOF
    logarithm = brentq(lambda t: polygamma(1, np.exp(t) / 2) - excess, -20, np.log(_MOST_DOF))
    return float(np.exp(logarithm))


def _splines(means: Floats, known: Bools) -> Floats:
    """Natural cubic splines with up to four knots, at evenly spaced quantiles."""
    count = 1 + sum(known.sum() >= fewest for fewest in _FEWEST_FOR_KNOTS)
    knots = np.unique(np.quantile(means[known], np.linspace(0, 1, count)))
    if len(knots) < 2:
        return np.ones((len(means), 1))
    from scipy.interpolate import CubicSpline

    spline = CubicSpline(knots, np.eye(len(knots)), bc_type="natural")
    return np.asarray(spline(means.clip(knots[0], knots[-1])), np.float64)
