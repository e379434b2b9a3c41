"""Planting effects of a known size in the real response, to see how they come out."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fncbridge.arrays import Floats, blocks
from fncbridge.context import Context
from fncbridge.contracts import Problem, Statistics
from fncbridge.options import one_of, positive, whole
from fncbridge.procedure.engine import Engine

EffectUnit = Literal["sd", "raw"]
UNITS = {"sd": "per standard deviation", "raw": "per unit of the predictor"}

_RESPONSES_PER_BATCH = 8
_SIZES_IN_STANDARD_ERRORS = (1, 2, 3, 4, 5, 6.5, 8, 11, 16, 23, 32, 64, 256)
_ALL_BUT_CAUGHT = 0.97


@dataclass(frozen=True)
class SpikeIn:
    """What to plant."""

    min_effect: float | None = None
    effect_unit: EffectUnit = "sd"
    spike_draws: int = 199

    def __post_init__(self) -> None:
        if self.min_effect is not None:
            positive(self.min_effect, "min_effect")
        one_of(self.effect_unit, "effect_unit", ["sd", "raw"])
        whole(self.spike_draws, "spike_draws", 1)

    def per_unit(self, problem: Problem) -> Floats:
        """The coefficient on each column of `problem.x` that makes an effect of size 1."""
        return problem.scale / problem.sd if self.effect_unit == "sd" else problem.scale


@dataclass(frozen=True)
class Sensitivity:
    """What a selection would catch."""

    sizes: Floats
    caught: Floats
    """The share of planted effects of each size that clear the threshold."""
    share: float
    size: float | None
    """From this size on, `share` are caught. None if no size tried gets there."""
    unit: str


@dataclass(frozen=True)
class PlantedCurve:
    """|z| of planted effects, a row for each of several rising sizes."""

    sizes: Floats
    planted: Floats

    def against(self, threshold: float, share: float, unit: EffectUnit) -> Sensitivity:
        caught = (self.planted >= threshold).mean(axis=1)
        # The least share at this size or any larger, since the claim is "this size or more".
        assured = np.minimum.accumulate(caught[::-1])[::-1]
        size = None
        if assured[-1] >= share:
            first = int((assured >= share).argmax())
            around = slice(max(first - 1, 0), first + 1)
            size = float(np.interp(share, assured[around], self.sizes[around]))
        return Sensitivity(self.sizes, caught, share, size, UNITS[unit])


def plant(
    engine: Engine, problem: Problem, size: float, spike: SpikeIn, context: Context
) -> Floats:
    """|z| of each planted column. Every size meets the same columns and signs."""
    rng = context.rng("spike-in")
    # Without replacement as far as possible, to cover the columns evenly.
    columns = np.resize(rng.permutation(problem.x.shape[1]), spike.spike_draws)
    effects = size * spike.per_unit(problem)[columns] * rng.choice([-1.0, 1.0], len(columns))

    def refit(batch: slice) -> Floats:
        responses = problem.y + effects[batch, None] * problem.x[:, columns[batch]].T
        z = engine.z_batch(responses, noise=False)
        return np.abs(z[np.arange(len(z)), columns[batch]])

    batches = blocks(len(columns), _RESPONSES_PER_BATCH)
    return np.concatenate(list(context.map(refit, batches, f"Planting effects of {size:.3g}")))


def trace_sensitivity(
    engine: Engine,
    problem: Problem,
    statistics: Statistics,
    threshold: float,
    spike: SpikeIn,
    context: Context,
) -> PlantedCurve:
    """Plant ever larger effects, until nearly all clear `threshold` and the largest null |z|."""
    n, p = problem.x.shape
    se = problem.y.std() / np.sqrt(n) if statistics.se is None else statistics.se
    step = float(np.median(se / spike.per_unit(problem)))
    # Going on to the null's extreme leaves the curve usable at a larger epsilon.
    bar = max(threshold if np.isfinite(threshold) else 0.0, np.sqrt(2 * np.log(p)))
    sizes, rows = [], []
    for multiple in _SIZES_IN_STANDARD_ERRORS:
        sizes.append(float(f"{multiple * step:.3g}"))
        rows.append(plant(engine, problem, sizes[-1], spike, context))
        if (rows[-1] >= bar).mean() >= _ALL_BUT_CAUGHT:
            break
    return PlantedCurve(np.array(sizes), np.array(rows))
