"""Invented reads, and a method that only keeps what it is given."""

import numpy as np

import fncbridge
from fncbridge.contracts import Selection


def reads(samples, genes=600, seed=0):
    """Counts of uneven depth, and two groups. A fifth of the genes rise in the second."""
    rng = np.random.default_rng(seed)
    y = (np.arange(samples) % 2).astype(float)
    means = np.outer(rng.uniform(0.5, 2, samples), rng.lognormal(3.5, 2, genes))
    means[y == 1, : genes // 5] *= 4
    return rng.poisson(means * rng.gamma(20, 1 / 20, means.shape)).astype(float), y


class Keeper:
    def __init__(self, takes_counts=False):
        self.takes_counts = takes_counts

    def select_marginal(self, data, context):
        self.data = data
        return Selection(np.array([0]))


def measured(x, y, takes_counts=False, **options):
    """The method's `Measurements`, and all that the result says of them."""
    keeper = Keeper(takes_counts)
    result = fncbridge.select(x, y, method=keeper, **options)
    return keeper.data, " ".join(result.warnings)
