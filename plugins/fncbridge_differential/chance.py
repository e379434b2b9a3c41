"""What chance alone can do to the statistics of these samples."""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, chdtri, ndtri

from fncbridge.contracts import Floats

_MOST_DRAWN, _DRAWS, _QUANTILES = 50, 10_000, 1000


class Leeway(NamedTuple):
    """The root mean square of z where nothing differs. Shared noise moves it in every study."""

    low: float
    """It is less in one study of ten."""
    high: float
    """It is more in one study of twenty."""


OF_A_TABLE = Leeway(0.6, 1.3)
"""A table has no residuals to show it, so these are from the range of small studies' own.

The upper is the least of that range: with more, the null swallows real changes in whole tables.
"""


def leeway(residuals: Floats, differences: int = 1) -> Leeway:
    """From the residuals of many variables, each over its standard error.

    If nothing differs, the comparison is one more direction among the samples, so the mean square
    is a sum of chi-squares that are weighted by the eigenvalues. An F of several `differences` is
    as many directions, and the sum is its mean.
    """
    shares = np.linalg.eigvalsh(residuals @ residuals.T)[::-1].clip(0)
    shares /= shares.sum()
    largest, rest = shares[:_MOST_DRAWN], shares[_MOST_DRAWN:]
    mean_squares = largest @ _chi_squares(differences)[: len(largest)] + rest.sum()
    low, high = np.quantile(mean_squares, [0.1, 0.95])
    return Leeway(_spread_of_z(low, differences), _spread_of_z(high, differences))


@cache
def _chi_squares(dof: int) -> Floats:
    """Over their mean. Always the same draws: the user's seed has no say in a fact of the data."""
    rng, shape = np.random.default_rng(0), (_MOST_DRAWN, _DRAWS)
    return rng.standard_normal(shape) ** 2 if dof == 1 else rng.chisquare(dof, shape) / dof


def _spread_of_z(scale: float, dof: int) -> float:
    """The root mean square of the z of chi-squares that are `scale` times too large."""
    if dof == 1:
        return float(np.sqrt(scale))
    tails = chdtrc(dof, scale * chdtri(dof, (np.arange(_QUANTILES) + 0.5) / _QUANTILES))
    return float(np.sqrt(np.mean(ndtri(tails.clip(1e-300) / 2) ** 2)))


def qvalues(pvalues: Floats) -> Floats:
    """Benjamini and Hochberg's. The least is Simes's p-value for "nothing differs at all"."""
    order = np.argsort(-pvalues)
    adjusted = np.empty(len(pvalues))
    adjusted[order] = np.minimum.accumulate(
        pvalues[order] * len(pvalues) / np.arange(len(pvalues), 0, -1)
    )
    return adjusted
