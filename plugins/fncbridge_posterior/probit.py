"""The chain for cases and controls: each sweep first draws their hidden liabilities anew.

The columns are free of the intercept and the covariates, whose coefficients therefore do not enter
the sweeps and are drawn only on the way to the liabilities.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from fncbridge.contracts import Floats
from fncbridge.lasso import kernel
from fncbridge_posterior.model import Prior
from fncbridge_posterior.positions import Singles
from fncbridge_posterior.sampler import scratch_for, sweep
from fncbridge_posterior.sizes import lowest_centre
from fncbridge_posterior.state import CENTRE, COUNT, MAJOR, Columns, State, Trace


class Cases(NamedTuple):
    signs: Floats
    """1 for a case and -1 for a control."""
    basis: Floats
    """Orthonormal rows that span the intercept and the covariates."""


@kernel
def run(
    columns: Columns, rows: Singles, cases: Cases, liabilities: Floats,
    prior: Prior, state: State, sweeps: int, jumps: int, trace: Trace, rng: Generator,
) -> None:  # fmt: skip
    """As `sampler.run`. `rows` has the columns themselves; their `xty` is overwritten."""
    scratch = scratch_for(columns, state)
    for number in range(sweeps):
        _draw_liabilities(rows, cases, liabilities, prior, state, rng)
        np.dot(rows, liabilities.astype(np.float32), columns.xty)
        sweep(columns, prior, state, scratch, number, sweeps, jumps, trace, rng)


@kernel
def _draw_liabilities(
    rows: Singles, cases: Cases, liabilities: Floats, prior: Prior, state: State, rng: Generator
) -> None:
    positions, effects, scalars = state
    count, n, fitted = int(scalars[COUNT]), len(liabilities), np.zeros(len(liabilities))
    for slot in range(count):
        for i in range(n):
            fitted[i] += effects[slot] * rows[positions[slot], i]
    along = np.dot(cases.basis, liabilities)
    for k in range(len(along)):
        along[k] += rng.standard_normal()
    means, squares = np.dot(along, cases.basis), 0.0
    for i in range(n):
        mean, sign = means[i] + fitted[i], cases.signs[i]
        liabilities[i] = mean + sign * _normal_above(-sign * mean, rng)
        squares += (liabilities[i] - fitted[i]) ** 2

    # Liabilities and effects hold each other in place, so they are also stretched together.
    along = np.dot(cases.basis, liabilities)
    stretch = math.sqrt(2 * rng.standard_gamma(n / 2) / (squares - np.dot(along, along)))
    centre = scalars[CENTRE] + math.log(stretch)
    if lowest_centre(prior, 1.0, scalars[MAJOR]) < centre < math.log(prior.largest):
        scalars[CENTRE] = centre
        for i in range(n):
            liabilities[i] *= stretch
        for slot in range(count):
            effects[slot] *= stretch


@kernel
def _normal_above(bound: float, rng: Generator) -> float:
    """By plain rejection, or in the tail from Robert's exponential proposal."""
    while bound < 0:
        drawn = rng.standard_normal()
        if drawn > bound:
            return drawn
    rate = (bound + math.sqrt(bound**2 + 4)) / 2
    while True:
        drawn = bound + rng.standard_exponential() / rate
        if (drawn - rate) ** 2 < 2 * rng.standard_exponential():
            return drawn
