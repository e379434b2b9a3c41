"""A Markov chain for the model in model.py, on X'X and X'y.

A sweep gives each effect in turn a new size, and then a new position among all the free columns at
once, which is what carries it across near copies. Births and deaths follow, with the position
summed out in the same way. Inclusion is tallied from the weights of those moves rather than from
where they land, so even a column that is never visited gets a smooth estimate.
"""

import math

import numpy as np
from numpy.random import Generator

from fncbridge.contracts import Floats
from fncbridge.lasso import kernel, subroutine
from fncbridge_posterior.model import Prior
from fncbridge_posterior.positions import Singles, add, draw, tally, weigh
from fncbridge_posterior.sizes import (
    drawn_size,
    log_odds_of_one_more,
    resized,
    update_noise_and_sizes,
)
from fncbridge_posterior.state import COUNT, VARIANCE, Columns, State, Trace

SWEEPS_PER_TALLY = 8
_MARGIN = 256


@kernel
def run(
    columns: Columns, prior: Prior, state: State,
    sweeps: int, jumps: int, trace: Trace, rng: Generator,
) -> None:  # fmt: skip
    """Make `sweeps` sweeps, a multiple of the draws to keep, with `jumps` births or deaths each."""
    scratch = scratch_for(columns, state)
    for number in range(sweeps):
        sweep(columns, prior, state, scratch, number, sweeps, jumps, trace, rng)


@kernel
def scratch_for(columns: Columns, state: State) -> tuple[Singles, Singles, Singles]:
    """Each column's prior weight, or 0 if it is taken; and room for products and for weights."""
    # A loop over arrays that lie close in memory falls back from vector to plain arithmetic, which
    # rounds otherwise. Fixed margins keep the allocator from deciding that.
    p = len(columns.stands_for)
    room, step = np.empty(3 * p + 4 * _MARGIN, np.float32), p + _MARGIN
    free = room[_MARGIN:step]
    for j in range(p):
        free[j] = columns.stands_for[j]
    for slot in range(int(state.scalars[COUNT])):
        free[state.positions[slot]] = 0
    return free, room[step + _MARGIN : 2 * step], room[2 * step + _MARGIN : 3 * step]


@subroutine
def sweep(
    columns: Columns, prior: Prior, state: State, scratch: tuple[Singles, Singles, Singles],
    number: int, sweeps: int, jumps: int, trace: Trace, rng: Generator,
) -> None:  # fmt: skip
    (positions, effects, scalars), (free, products, weights) = state, scratch
    update_noise_and_sizes(columns, prior, state, rng)
    for j in range(len(products)):  # afresh, so that rounding cannot build up
        products[j] = columns.xty[j]
    for slot in range(int(scalars[COUNT])):
        add(products, columns.gram[positions[slot]], -effects[slot])
    tallied = number % SWEEPS_PER_TALLY == 0
    _move_each(columns, prior, state, free, products, weights, tallied, trace.sums, rng)
    for _ in range(jumps):
        if rng.random() < 0.5:
            _try_birth(columns, prior, state, free, products, weights, rng)
        else:
            _try_death(columns, prior, state, free, products, weights, rng)
    spacing = sweeps // len(trace.variances)
    if (number + 1) % spacing == 0:
        row = number // spacing
        trace.variances[row] = scalars[VARIANCE]
        for slot in range(int(scalars[COUNT])):
            trace.positions[row, slot] = positions[slot]
            trace.effects[row, slot] = effects[slot]


@subroutine
def _move_each(
    columns: Columns, prior: Prior, state: State,
    free: Singles, products: Singles, weights: Singles,
    tallied: bool, sums: Floats, rng: Generator,
) -> None:  # fmt: skip
    positions, effects, scalars = state
    count, variance, least = int(scalars[COUNT]), scalars[VARIANCE], columns.least
    for slot in range(count):
        old = positions[slot]
        add(products, columns.gram[old], effects[slot])
        free[old] = columns.stands_for[old]
        size = resized(effects[slot], products[old] / columns.dof, columns.dof, prior, scalars, rng)
        total, _ = weigh(products, free, size / variance, weights)
        if tallied:
            others = 0.0
            for other in range(count):
                if other != slot:
                    others += abs(effects[other]) > least[positions[other]]
            tally(products, weights, total, size, size / variance, least, others, sums)
        _place(columns.gram, state, slot, size, total, free, products, weights, rng)


@subroutine
def _place(
    gram: Singles, state: State, slot: int, size: float, total: float,
    free: Singles, products: Singles, weights: Singles, rng: Generator,
) -> None:  # fmt: skip
    """Put an effect of this size at a column drawn from `weights`, with a sign drawn there."""
    column = draw(weights, total * rng.random())
    against = math.exp(min(-2 * size * products[column] / state.scalars[VARIANCE], 700.0))
    effect = size if rng.random() * (1 + against) < 1 else -size
    state.positions[slot], state.effects[slot], free[column] = column, effect, 0
    add(products, gram[column], -effect)


@subroutine
def _try_birth(
    columns: Columns, prior: Prior, state: State,
    free: Singles, products: Singles, weights: Singles, rng: Generator,
) -> None:  # fmt: skip
    positions, effects, scalars = state
    count, variance = int(scalars[COUNT]), scalars[VARIANCE]
    if count == prior.most:
        return
    size = drawn_size(prior, scalars, rng)
    total, peak = weigh(products, free, size / variance, weights)
    odds = log_odds_of_one_more(columns, prior, count) - size**2 * columns.dof / (2 * variance)
    if odds + np.log(total) + peak > -rng.standard_exponential():
        slot = int(rng.random() * (count + 1))
        positions[count], effects[count] = positions[slot], effects[slot]
        scalars[COUNT] += 1
        _place(columns.gram, state, slot, size, total, free, products, weights, rng)


@subroutine
def _try_death(
    columns: Columns, prior: Prior, state: State,
    free: Singles, products: Singles, weights: Singles, rng: Generator,
) -> None:  # fmt: skip
    positions, effects, scalars = state
    count, variance = int(scalars[COUNT]), scalars[VARIANCE]
    if count == 0:
        return
    slot = int(rng.random() * count)
    column, effect = positions[slot], effects[slot]
    odds = log_odds_of_one_more(columns, prior, count - 1)
    odds -= effect**2 * columns.dof / (2 * variance)
    bar = rng.standard_exponential()
    # Its own column alone is often enough to keep it, which spares weighing the others.
    if odds + effect * (products[column] + effect * columns.dof) / variance > bar:
        return
    add(products, columns.gram[column], effect)
    free[column] = columns.stands_for[column]
    total, peak = weigh(products, free, abs(effect) / variance, weights)
    if odds + np.log(total) + peak < bar:
        positions[slot], effects[slot] = positions[count - 1], effects[count - 1]
        scalars[COUNT] -= 1
    else:
        add(products, columns.gram[column], -effect)
        free[column] = 0
