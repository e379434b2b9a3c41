"""Four ways to draw the statistics as they would be if no column mattered."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.special import ndtri

from fncbridge.contracts import NullModel
from fncbridge.errors import InputError
from fncbridge.runtime.arrays import Floats, blocks
from fncbridge.runtime.context import Context

_REFITS_PER_BLOCK = 16
_BOTH = ("gaussian", "binomial")


class Gaussian:
    """Normal noise projected on the backend's scores: one matrix product."""

    families = _BOTH
    assumes_normal = keeps_columns = ignores_response = True

    def null_blocks(self, model: NullModel, draws: int, context: Context) -> Iterator[Floats]:
        y, _ = _require_data(model, "gaussian")
        if model.project is None:
            raise InputError(
                "The gaussian calibrator needs scores, and this backend has none. "
                "Use the refit or the permutation calibrator (--calibrator permutation), which "
                "find the null of any statistic."
            )
        noise = _normal_rows(draws, len(y), _rows_per_block(max(model.p, len(y))), context)
        return context.sized_for(len(y) * model.p).map(model.project, noise)


class Refit:
    """The whole statistic again on normal noise, as in the paper."""

    families, keeps_columns = _BOTH, True

    def null_blocks(self, model: NullModel, draws: int, context: Context) -> Iterator[Floats]:
        y, refit = _require_data(model, "refit")
        if model.cases is not None:  # without a noise of their own, the two calibrators are one
            return Permutation().null_blocks(model, draws, context)
        noise = _normal_rows(draws, len(y), _REFITS_PER_BLOCK, context)
        return context.map(refit, (rows * y.std(ddof=1) for rows in noise))


class Permutation:
    """The whole statistic again on the shuffled response: assumes no normality."""

    families, keeps_columns = _BOTH, True

    def null_blocks(self, model: NullModel, draws: int, context: Context) -> Iterator[Floats]:
        y, refit = _require_data(model, "permutation")
        rng = context.rng("null draws")
        shuffle = model.cases or (lambda count, rng: rng.permuted(np.tile(y, (count, 1)), axis=1))
        pieces = blocks(draws, _REFITS_PER_BLOCK)
        return context.map(refit, (shuffle(piece.stop - piece.start, rng) for piece in pieces))


class Independent:
    """Independent standard normals: right only if the null statistics are uncorrelated."""

    families = _BOTH
    assumes_normal = ignores_response = independent = True

    def null_blocks(self, model: NullModel, draws: int, context: Context) -> Iterator[Floats]:
        pieces = blocks(draws, _rows_per_block(model.p))
        streams = context.rng("null draws").spawn(len(pieces))

        def draw(index: int) -> Floats:
            # Running sums of exponential gaps are uniforms already in order, which spares
            # sorting a million numbers for every draw.
            height = pieces[index].stop - pieces[index].start
            sums = streams[index].standard_exponential((height, model.p + 1)).cumsum(axis=1)
            magnitudes: Floats = -ndtri(sums[:, :-1] / (2 * sums[:, -1:]))
            return magnitudes

        return context.map(draw, range(len(pieces)))


def _normal_rows(count: int, width: int, height: int, context: Context) -> Iterator[Floats]:
    rng = context.rng("null draws")
    for block in blocks(count, height):
        yield rng.standard_normal((block.stop - block.start, width))


def _rows_per_block(width: int) -> int:
    """Enough rows for a matrix product to pay, few enough to stay in the processor's cache."""
    return int(np.clip(2**20 // width, 1, 50))


def _require_data(model: NullModel, name: str) -> tuple[Floats, Callable[[Floats], Floats]]:
    if model.y is None or model.refit is None:
        raise InputError(
            f"The {name} calibrator needs the data, and there are only statistics here. "
            "Use the independent calibrator, or give your own null draws."
        )
    return model.y, model.refit
