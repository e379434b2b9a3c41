"""The prior on the sizes of effects, and the moves of its parameters and of the noise."""

import math

from numpy.random import Generator

from fncbridge.contracts import Floats
from fncbridge.lasso import subroutine
from fncbridge_posterior.model import Prior
from fncbridge_posterior.state import CENTRE, COUNT, MAJOR, SPREAD, VARIANCE, Columns, State

_ROOT_OF_TWO_PI = math.sqrt(2 * math.pi)


@subroutine
def lowest_centre(prior: Prior, variance: float, major: float) -> float:
    smallest = prior.smallest * (prior.minor_lift if major > 0 else 1.0)
    return math.log(smallest) + math.log(variance) / 2


@subroutine
def drawn_size(prior: Prior, scalars: Floats, rng: Generator) -> float:
    if rng.random() < scalars[MAJOR]:
        above = prior.major_from + (prior.major_to - prior.major_from) * rng.random()
        return math.exp(scalars[CENTRE] + above)
    return math.exp(scalars[CENTRE] + scalars[SPREAD] * rng.standard_normal())


@subroutine
def log_slab(effect: float, prior: Prior, centre: float, spread: float, major: float) -> float:
    logarithm = math.log(abs(effect))
    above = logarithm - centre
    exponent, height = -0.5 * (above / spread) ** 2, (1 - major) / (spread * _ROOT_OF_TWO_PI)
    if major > 0 and prior.major_from < above < prior.major_to:
        flat = major / (prior.major_to - prior.major_from)
        return math.log(height * math.exp(exponent) + flat) - logarithm
    return math.log(height) + exponent - logarithm


@subroutine
def slab_gain(new: float, old: float, prior: Prior, scalars: Floats) -> float:
    centre, spread, major = scalars[CENTRE], scalars[SPREAD], scalars[MAJOR]
    return log_slab(new, prior, centre, spread, major) - log_slab(old, prior, centre, spread, major)


@subroutine
def resized(
    effect: float, fitted: float, dof: float, prior: Prior, scalars: Floats, rng: Generator
) -> float:
    """A new size, after one proposal from the likelihood and one from the prior."""
    error = math.sqrt(scalars[VARIANCE] / dof)
    proposed = fitted + error * rng.standard_normal()
    if slab_gain(proposed, effect, prior, scalars) > -rng.standard_exponential():
        effect = proposed
    proposed = math.copysign(drawn_size(prior, scalars, rng), effect)
    gain = ((effect - fitted) ** 2 - (proposed - fitted) ** 2) / (2 * error**2)
    return abs(proposed if gain > -rng.standard_exponential() else effect)


@subroutine
def log_odds_of_one_more(columns: Columns, prior: Prior, count: int) -> float:
    """For a birth on top of `count` effects, at a column of weight 1 and with a given sign."""
    odds = prior.odds_of_one if count == 0 else (1 + 1 / count) ** -prior.decay
    return math.log(odds / (2 * columns.room[count]))


@subroutine
def update_noise_and_sizes(columns: Columns, prior: Prior, state: State, rng: Generator) -> None:
    positions, effects, scalars = state
    count, along, fitted = int(scalars[COUNT]), 0.0, 0.0
    for slot in range(count):
        effect, row = effects[slot], columns.gram[positions[slot]]
        along += effect * columns.xty[positions[slot]]
        for other in range(count):
            fitted += effect * effects[other] * row[positions[other]]

    # The median's range starts at a multiple of sigma, so sigma's draw is only a proposal.
    high, centre = math.log(prior.largest), scalars[CENTRE]
    low = lowest_centre(prior, scalars[VARIANCE], scalars[MAJOR])
    residual = max(columns.yty - 2 * along + fitted, 0.0) + prior.noise_squares
    variance = residual / (2 * rng.standard_gamma((columns.dof + prior.noise_dof) / 2))
    new_low = lowest_centre(prior, variance, scalars[MAJOR])
    if not prior.known_noise and new_low < centre and rng.random() * (high - new_low) < high - low:
        scalars[VARIANCE] = variance

    _update_slab(prior, state, rng)
    low = lowest_centre(prior, scalars[VARIANCE], scalars[MAJOR])
    if count == 0:
        return
    # A narrow spread ties the sizes to their median, so they are also stretched together.
    step = 0.5 * rng.standard_normal() / math.sqrt(count)
    stretch = math.exp(step)
    gain = (2 * along * (stretch - 1) - fitted * (stretch**2 - 1)) / (2 * scalars[VARIANCE])
    if low < scalars[CENTRE] + step < high and gain > -rng.standard_exponential():
        scalars[CENTRE] += step
        for slot in range(count):
            effects[slot] *= stretch


@subroutine
def _update_slab(prior: Prior, state: State, rng: Generator) -> None:
    """A new shape from the prior, half of the time with a new median; then a step of the median."""
    scalars, high = state.scalars, math.log(prior.largest)
    count, centre = int(scalars[COUNT]), scalars[CENTRE]
    spread = prior.narrowest * (prior.widest / prior.narrowest) ** rng.random()
    major = prior.major_share if rng.random() < prior.chance_of_majors else 0.0
    low = lowest_centre(prior, scalars[VARIANCE], scalars[MAJOR])
    new_low, odds = lowest_centre(prior, scalars[VARIANCE], major), 1.0
    if rng.random() < 0.5:
        centre = new_low + (high - new_low) * rng.random()
    else:  # the same median has another density in another range
        odds = (high - low) / (high - new_low)
    now = _log_slabs(prior, state, scalars[CENTRE], scalars[SPREAD], scalars[MAJOR])
    if new_low < centre < high:
        proposed = _log_slabs(prior, state, centre, spread, major)
        if proposed - now + math.log(odds) > -rng.standard_exponential():
            scalars[CENTRE], scalars[SPREAD], scalars[MAJOR] = centre, spread, major
            now, low = proposed, new_low
    centre = scalars[CENTRE] + 2 * scalars[SPREAD] / math.sqrt(count + 1) * rng.standard_normal()
    if low < centre < high:
        proposed = _log_slabs(prior, state, centre, scalars[SPREAD], scalars[MAJOR])
        if proposed - now > -rng.standard_exponential():
            scalars[CENTRE] = centre


@subroutine
def _log_slabs(prior: Prior, state: State, centre: float, spread: float, major: float) -> float:
    total = 0.0
    for slot in range(int(state.scalars[COUNT])):
        total += log_slab(state.effects[slot], prior, centre, spread, major)
    return total
