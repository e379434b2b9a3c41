"""Columns that tell cases from controls by themselves, or nearly so.

Their odds ratios have no finite estimate, and a z made from one shrinks as the marker gets better.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit, ndtri

from fncbridge.runtime.arrays import Bools, Floats, Ints

_NEARLY = 0.7
"""The share of the deviance that one column explains."""
_STRONGEST, _STRONG, _STEPS = 20, 0.5, 15


class Separating(NamedTuple):
    columns: Ints
    z: Floats
    """The signed root of the likelihood ratio."""
    perfect: Bools


def separating(x: Floats, y: Floats, baseline: Floats) -> Separating:
    left, cases = y - expit(baseline), y > 0
    correlations = np.abs(left @ x) / np.linalg.norm(left) / np.sqrt(len(y) - 1)
    columns = np.argsort(-correlations)[: max(int((correlations > _STRONG).sum()), _STRONGEST)]
    signs = np.sign(left @ x[:, columns])
    turned = x[:, columns] * signs
    gaps = turned[cases].min(axis=0) - turned[~cases].max(axis=0)
    whole = _deviances(y, baseline[:, None])[0]
    gains = np.where(gaps > 0, whole, whole - _least_deviances(turned, y, baseline))
    # A marker that only cases have leaves no gap, and has no finite odds ratio either.
    standing_out = gains > ndtri(0.025 / x.shape[1]) ** 2
    found = (gaps > 0) | (standing_out & ((gaps == 0) | (gains > _NEARLY * whole)))
    return Separating(columns[found], signs[found] * np.sqrt(gains[found]), gaps[found] > 0)


def _deviances(y: Floats, log_odds: Floats) -> Floats:
    deviances: Floats = 2 * np.logaddexp(0, (1 - 2 * y[:, None]) * log_odds).sum(axis=0)
    return deviances


def _least_deviances(x: Floats, y: Floats, baseline: Floats) -> Floats:
    """With each column in turn and an intercept, by Newton's steps, halved when they overshoot."""
    log_odds, pace = np.repeat(baseline[:, None], x.shape[1], axis=1), np.ones(x.shape[1])
    deviances = _deviances(y, log_odds)
    for _ in range(_STEPS):
        chances = expit(log_odds)
        weights, left = chances * (1 - chances) + 1e-12, y[:, None] - chances
        centred = x - (weights * x).sum(axis=0) / weights.sum(axis=0)
        slopes = (centred * left).sum(axis=0) / (weights * centred**2).sum(axis=0)
        tried = log_odds + pace * (left.sum(axis=0) / weights.sum(axis=0) + slopes * centred)
        better = (new := _deviances(y, tried)) < deviances
        if np.abs(new - deviances).max() < 1e-3:
            break
        log_odds, deviances = np.where(better, tried, log_odds), np.minimum(new, deviances)
        pace = np.where(better, 1.0, pace / 4)
    return deviances
