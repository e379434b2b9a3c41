"""One chain, advanced in legs. Each leg runs in a new window on the columns."""

import copy
import math
from dataclasses import dataclass

import numpy as np

from fncbridge.contracts import Floats
from fncbridge_posterior import probit, sampler
from fncbridge_posterior.draws import Draws, evenly
from fncbridge_posterior.model import Prior
from fncbridge_posterior.sampler import SWEEPS_PER_TALLY
from fncbridge_posterior.state import COUNT, State, Trace
from fncbridge_posterior.windows import Data, Survey

LEG = 400
"""Sweeps in a leg."""
TALLIES_PER_LEG = LEG // SWEEPS_PER_TALLY
_DRAWS_PER_LEG = 100
_SURVEYED_EFFECTS = 60


@dataclass(frozen=True)
class Chain:
    state: State
    rng: np.random.Generator
    chances: Floats
    """Of each column to be in the next window."""
    liabilities: Floats
    """Or for a linear fit the response, which never changes."""
    jumps: int = 4
    """Births or deaths to try in a sweep."""


@dataclass(frozen=True)
class Round:
    """Where some legs left a chain, and what they saw."""

    chain: Chain
    sums: Floats
    draws: Draws
    survey: Survey | None


def start(data: Data, prior: Prior, chances: Floats, count: int, rng: np.random.Generator) -> Chain:
    """A chain with this many effects, if the prior allows, at random columns."""
    positions, effects = np.zeros(prior.most, np.int64), np.zeros(prior.most)
    count, size = min(count, prior.most), math.sqrt(prior.smallest * prior.largest)
    positions[:count] = rng.choice(np.flatnonzero(data.weights), count, replace=False)
    effects[:count] = rng.choice([-size, size], count)
    scalars = np.array([count, 1.0, math.log(size), prior.widest, 0.0])
    return Chain(State(positions, effects, scalars), rng, chances, data.y)


def advance(shared: tuple[Data, Prior], task: tuple[Chain, int]) -> Round:
    """Run so many legs on a copy of the chain, since a cluster may repeat a task."""
    (data, prior), (chain, legs) = shared, task
    chain = copy.deepcopy(chain)
    (positions, effects, scalars), rng, liabilities = chain.state, chain.rng, chain.liabilities
    sums, pieces, shape = np.zeros((3, len(data.xty))), [], (_DRAWS_PER_LEG, prior.most)
    last_liabilities = np.empty((legs, len(liabilities)))
    for leg in range(legs):
        members, columns = data.window(chain.chances, positions[: int(scalars[COUNT])], rng)
        state = State(np.searchsorted(members, positions), effects, scalars)
        kept = np.zeros(shape, np.int64), np.zeros(shape), np.zeros(_DRAWS_PER_LEG)
        trace = Trace(np.zeros((3, len(members))), *kept)
        rest = prior, state, LEG, chain.jumps, trace, rng
        if data.cases is None:
            sampler.run(columns, *rest)
        else:
            probit.run(columns, data.rows[members], data.cases, liabilities, *rest)
        positions[:] = members.take(state.positions, mode="clip")
        sums[:, members] += trace.sums
        pieces.append(Draws(members[trace.positions], trace.effects, trace.variances))
        last_liabilities[leg] = liabilities
    draws = Draws.joined(pieces)
    return Round(chain, sums, draws, None if data.whole else _survey(data, draws, last_liabilities))


def _survey(data: Data, draws: Draws, last_liabilities: Floats) -> Survey:
    most = math.ceil(_SURVEYED_EFFECTS / (1 + draws.counts.mean()))
    if data.cases is None:
        return data.survey(draws.thinned(most), data.y)
    legs = evenly(len(last_liabilities), most)
    return data.survey(draws.at((legs + 1) * _DRAWS_PER_LEG - 1), last_liabilities[legs])
