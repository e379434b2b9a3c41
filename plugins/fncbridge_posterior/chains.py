"""Several chains, run in rounds until they agree or the budget ends.

Every size here follows from the data and the seed, never from the clock or the workers.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fncbridge.contracts import Context, Floats
from fncbridge_posterior.chain import LEG, TALLIES_PER_LEG, Chain, Round, advance, start
from fncbridge_posterior.draws import Draws
from fncbridge_posterior.model import Prior
from fncbridge_posterior.windows import Data, chances_for

CHAINS = 4
TOLERANCE = 0.02
"""The largest Monte Carlo standard error, in any probability, at which chains agree."""
_WARM_UP_ROUNDS, _FIRST_LEGS, _LONGEST_ROUND = 3, 6, 60
_MOST_DRAWS = 8000
_NARROWEST_WINDOW, _WIDEST_WINDOW, _COLUMNS_PER_EFFECT = 400, 3000, 16
_ENOUGH_WINDOWS = 20
_MOVES_PER_CHAIN, _FEWEST_LEGS, _FEWEST_JUMPS = 3_000_000, 25, 8
_LIABILITIES_PER_MOVE = 20
_CELLS_PER_LEG, _MOST_ROWS_COUNTED = 100_000, 2000
_USUAL_EPSILON, _LENGTH_ERROR, _LENGTH_SLACK = 0.1, 0.03, 2


@dataclass(frozen=True)
class Estimate:
    inclusion: Floats
    share: Floats
    """The expected share of the signals that is at each column."""
    effect: Floats
    draws: Draws
    sweeps: int
    """Of each chain, after its warm-up."""
    liabilities: Floats
    """Where each chain left them."""
    error: float
    """The largest Monte Carlo standard error of a probability, from how the chains differ."""
    least_sure: int
    """The column whose inclusion they differ most about."""
    shares: Floats
    """As `share`, with a row for each chain."""


def sample(data: Data, prior: Prior, most_sweeps: int | None, context: Context) -> Estimate:
    p, label = len(data.xty), "Sampling until the chains agree"
    chains, promise = _warmed_up(data, prior, context)
    budget = math.ceil(most_sweeps / LEG) if most_sweeps else _default_legs(chains[0], data)
    sums, surveyed, windows = np.zeros((CHAINS, 3, p)), np.zeros((3, p)), np.zeros(p)
    # Large data have taken long enough to read and prepare that further legs hardly show.
    patience = p * min(data.dof, _MOST_ROWS_COUNTED) / _CELLS_PER_LEG
    kept: list[Draws] = []
    done, error, steady = 0, math.inf, False
    while done < budget and (error > TOLERANCE or (not steady and done < patience)):
        context.report(label, done, budget)
        legs = min(max(_FIRST_LEGS, done // 2), _LONGEST_ROUND, budget - done)
        rounds = list(context.distribute(advance, (data, prior), [(c, legs) for c in chains]))
        done, windows = done + legs, windows + CHAINS * legs * chains[0].chances
        for place, each in enumerate(rounds):
            sums[place] += each.sums
            surveyed += each.survey.sums if each.survey else 0
            kept.append(each.draws)
        means = sums / (done * TALLIES_PER_LEG)
        error, steady = _disagreement(means)
        promise = promise / 2 + _promise(rounds) + means[:, 0].mean(axis=0)
        chains = _retuned(rounds, promise)
    context.report(label, budget, budget)
    pooled, own = means.mean(axis=0), list(means)
    if not data.whole:
        rare = windows < _ENOUGH_WINDOWS
        pooled, *own = (_smoothed(each, surveyed, rare) for each in (pooled, *own))
    draws = Draws.joined(kept).thinned(_MOST_DRAWS)
    inclusion, last = np.minimum(pooled[0], 1.0), np.array([c.liabilities for c in chains])
    least_sure = int(means[:, 0].std(axis=0).argmax())
    shares = np.array([each[1] for each in own])
    return Estimate(
        inclusion, pooled[1], pooled[2], draws, done * LEG, last, error, least_sure, shares
    )


def _warmed_up(data: Data, prior: Prior, context: Context) -> tuple[list[Chain], Floats]:
    """The chains, and how promising each column has looked to them."""
    promise = np.zeros(len(data.xty))
    marginal = data.xty.astype(np.float64) ** 8 * data.weights
    chances = promise + 1 if data.whole else chances_for(marginal, _NARROWEST_WINDOW)
    # Some chains start with no effect and some with several, so that agreement means something.
    streams = enumerate(context.rng("posterior").spawn(CHAINS))
    chains = [start(data, prior, chances, 10 * (place % 2), rng) for place, rng in streams]
    for _ in context.track(range(_WARM_UP_ROUNDS), "Warming up the chains", _WARM_UP_ROUNDS):
        rounds = list(context.distribute(advance, (data, prior), [(c, 1) for c in chains]))
        promise = promise / 2 + _promise(rounds)
        chains = _retuned(rounds, promise)
    return chains, promise


def _promise(rounds: list[Round]) -> Floats:
    surveys = [each.survey.sums[0] + each.survey.further for each in rounds if each.survey]
    return np.asarray(np.mean(surveys, axis=0) if surveys else 0.0)


def _retuned(rounds: list[Round], promise: Floats) -> list[Chain]:
    """The chains, with births and windows to suit the number of effects that they hold."""
    count = float(np.mean([each.draws.counts.mean() for each in rounds]))
    chances = rounds[0].chain.chances
    if rounds[0].survey:
        width = np.clip(_COLUMNS_PER_EFFECT * count, _NARROWEST_WINDOW, _WIDEST_WINDOW)
        chances = chances_for(promise, int(width))
    jumps = max(_FEWEST_JUMPS, round(count / 2))
    return [replace(each.chain, chances=chances, jumps=jumps) for each in rounds]


def _default_legs(chain: Chain, data: Data) -> int:
    """A sweep moves every effect, and draws any liabilities, so more of them leave fewer sweeps."""
    moves = 2 * chain.jumps + (data.cases is not None) * len(data.y) // _LIABILITIES_PER_MOVE
    return max(_MOVES_PER_CHAIN // (moves * LEG), _FEWEST_LEGS)


def _disagreement(means: Floats) -> tuple[float, bool]:
    """The largest error in an inclusion or in a list's FNP; and whether the usual list is steady.

    Where the FNP falls slowly, an error that is small in a probability is large in a length.
    """
    order = np.argsort(-means[:, 1].mean(axis=0), kind="stable")
    remainders = means[:, 1, order[::-1]].cumsum(axis=1)
    inclusion, fnp = (v.std(axis=0, ddof=1) / math.sqrt(len(v)) for v in (means[:, 0], remainders))
    rising = remainders.mean(axis=0)
    left_out = min(int(np.searchsorted(rising, _USUAL_EPSILON)), len(rising) - 1)
    ends = np.searchsorted(rising, _USUAL_EPSILON + np.array([-1, 1]) * fnp[left_out])
    allowed = max(_LENGTH_ERROR * (len(rising) - left_out), _LENGTH_SLACK)
    return float(max(inclusion.max(), fnp.max())), bool((ends[1] - ends[0]) / 2 <= allowed)


def _smoothed(tallies: Floats, surveyed: Floats, rare: NDArray[np.bool_]) -> Floats:
    """Columns that few windows held have a sound total, which the surveys share out among them."""
    smooth = tallies.copy()
    scales = tallies[:2, rare].sum(axis=1) / np.maximum(surveyed[:2, rare].sum(axis=1), 1e-300)
    smooth[:, rare] = surveyed[:, rare] * scales[[0, 1, 0], None]
    return smooth
