"""P-values, and the measure of how far they stray from the uniform."""

import numpy as np
from scipy.special import erfc, log_ndtr, ndtri_exp

from fncbridge.contracts import Ranked
from fncbridge.runtime.arrays import Floats
from fncbridge.settings import Sided


def two_sided(z: Floats) -> Floats:
    pvalues: Floats = erfc(np.abs(z) * np.sqrt(0.5))
    return pvalues


def strength(z: Floats, sided: Sided) -> Floats:
    """The |z| whose two-sided p-value is the p-value of `z` against the alternative `sided`."""
    if sided == "two":
        return np.abs(z)
    toward = z if sided == "greater" else -z
    # Far out, the factor of two moves z by less than rounding, and the logarithm can overflow.
    equivalent = -ndtri_exp(log_ndtr(-np.minimum(toward, 1e9)) - np.log(2))
    return np.where(toward > 1e9, toward, np.abs(equivalent))


def one_sided(magnitude: float) -> float:
    """The inverse of `strength` for the alternative "greater"."""
    if magnitude > 1e9:
        return magnitude
    return float(-ndtri_exp(min(log_ndtr(-magnitude) + np.log(2), 0.0)))


def excess(ranked: Ranked) -> tuple[Floats, Floats]:
    """j/p - u_j and u_j, over the ranks 1 < j < p/2."""
    ranks = ranked.upper_ranks[: -1 if ranked.p % 2 == 0 else None]
    pvalues = ranked.upper_pvalues[:, : len(ranks)]
    return ranks / ranked.p - pvalues, pvalues


def higher_criticism(ranked: Ranked) -> Floats:
    """The statistic V of each row."""
    above, pvalues = excess(ranked)
    above /= np.sqrt(pvalues * (1 - pvalues))
    statistic: Floats = above.max(axis=1)
    return statistic
