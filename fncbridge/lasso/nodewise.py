"""The scores of the debiased lasso: each column's residual on all the others.

Penalties are in hdi's units: the column being predicted is as it was given, not standardised.
"""

from functools import partial

import numpy as np

from fncbridge.lasso.cross_validation import FOLDS, PENALTIES, penalty_ratios
from fncbridge.lasso.fold import GRAM_LIMIT, Fold
from fncbridge.lasso.kept_grams import FEWEST_ROWS
from fncbridge.lasso.paths import Paths
from fncbridge.runtime.arrays import Floats, Ints, blocks
from fncbridge.runtime.context import Context
from fncbridge.runtime.memory import available

_COLUMNS_PER_FOLD = 64
_COLUMNS_FOR_GRID = 256
_SMALL_BATCH, _BATCH, _CELLS_IN_A_BATCH = 64, 256, 2**23
_STRIDE = 4
_MOST_COLUMNS_PER_ROW = 6
_CLEAR_RISE = 1.002
_LABEL = "Choosing the nodewise penalty"


def nodewise_scores(whole: Fold, penalty: float, context: Context) -> Floats:
    """One score Z_j in each row, scaled so that Z_j'x_j = n."""
    p, n = whole.columns.shape
    pieces = blocks(p, _batch_size(p, n))
    work = partial(_score_block, penalty=penalty)
    if _triangle_pays(whole, penalty):
        whole = whole.with_triangle(context)
    scores = np.empty((p, n))
    outputs = context.distribute(work, whole, pieces, "Nodewise regressions")
    for piece, block in zip(pieces, outputs, strict=True):
        scores[piece] = block
    return scores


def memory_needed(n: int, p: int, jobs: int) -> float:
    """Beside the design. Where columns are few, most goes to the paths of the penalty search."""
    scores_and_rough = 12 * n * p
    paths = 8 * FOLDS * min(p, _COLUMNS_PER_FOLD) * (n + 2 * min(n, p) + p / 2)
    grams = 8 * (FOLDS + 1 + 3 * jobs) * p * p * (p <= GRAM_LIMIT)
    per_worker = 8 * n * (3 * min(p, _BATCH) + 250) + 12 * min(_BATCH * p, _CELLS_IN_A_BATCH)
    return scores_and_rough + paths + grams + jobs * per_worker + 400 * p


def _triangle_pays(whole: Fold, penalty: float) -> bool:
    """Whether the regressions are so large that they would make every correlation several times."""
    p, n = whole.columns.shape
    if whole.gram is not None or n < FEWEST_ROWS or p > _MOST_COLUMNS_PER_ROW * n:
        return False
    sample = np.linspace(0, p - 1, _COLUMNS_PER_FOLD).astype(np.int64)
    sizes = _start((whole, sample)).advance(np.array([penalty])).sizes
    return bool(np.mean(sizes**2) > p / 4 and available() > 4 * p * p + 24 * p * n)


def _score_block(whole: Fold, piece: slice, penalty: float) -> Floats:
    targets = whole.columns[piece]
    paths = Paths(whole, targets, np.arange(piece.start, piece.stop))
    residuals = paths.advance(np.array([penalty])).residuals[:, 0]
    scores: Floats = residuals / (residuals * targets).mean(axis=1, keepdims=True)
    return scores


def quick_penalty(folds: list[Fold], context: Context) -> float:
    """The penalty of least pooled error, from a sample of columns and of penalties.

    Each fold predicts its own sample of columns. The walk takes every fourth penalty, stops once
    the error has clearly turned up, and interpolates around the best.
    """
    p, n = folds[0].columns.shape
    context = context.sized_for(n * p)
    rng = context.rng("nodewise columns")
    grid = _penalty_grid(folds[0], rng.permutation(p)[:_COLUMNS_FOR_GRID])[::_STRIDE]
    # Dealing from one shuffled deck uses the columns as evenly as possible.
    samples = np.resize(rng.permutation(p), (len(folds), min(p, _COLUMNS_PER_FOLD)))
    paths = list(context.map(_start, list(zip(folds, samples, strict=True))))
    errors = np.empty(0)
    legs = blocks(len(grid), 2)
    for leg in context.track(legs, _LABEL, len(legs)):
        by_fold = list(context.map(partial(_errors, penalties=grid[leg]), paths))
        errors = np.append(errors, np.mean(by_fold, axis=0))
        if errors[-1] > _CLEAR_RISE * errors.min():
            break
    return _vertex(grid[: len(errors)], errors)


def exhaustive_penalty(folds: list[Fold], context: Context) -> float:
    """The penalty of least pooled error over every column, fold and penalty, as in hdi."""
    p = len(folds[0].columns)
    grid = _penalty_grid(folds[0], np.arange(p))
    tasks = [(fold, np.arange(p)[piece]) for piece in blocks(p, 8) for fold in folds]
    totals = context.map(lambda task: len(task[1]) * _errors(_start(task), grid), tasks, _LABEL)
    return float(grid[np.argmin(sum(totals))])


def _start(task: tuple[Fold, Ints]) -> Paths:
    fold, sample = task
    return Paths(fold, fold.columns[sample], skip=sample)


def _errors(paths: Paths, penalties: Floats) -> Floats:
    errors: Floats = (paths.advance(penalties).residuals ** 2).mean(axis=(0, 2))
    return errors


def _batch_size(p: int, n: int) -> int:
    """Columns to solve together: more where X outgrows the cache, but within bounded memory."""
    return max(min(_SMALL_BATCH if n * p < 2**20 else _BATCH, _CELLS_IN_A_BATCH // p), 8)


def _penalty_grid(fold: Fold, sample: Ints) -> Floats:
    """Evenly spaced quantiles of the penalties that glmnet would try for these columns."""
    columns, (p, n) = fold.columns, fold.columns.shape
    tops = np.empty(len(sample))
    for piece in blocks(len(sample), _batch_size(p, n)):
        correlations = np.abs(columns[sample[piece]] @ columns.T) / (np.sqrt(n) * fold.lengths)
        correlations[np.arange(len(correlations)), sample[piece]] = 0.0
        tops[piece] = correlations.max(axis=1)
    pooled = np.outer(
        np.maximum(tops, 1e-4 * fold.lengths[sample] / np.sqrt(n)), penalty_ratios(n, p - 1)
    )
    grid: Floats = np.quantile(pooled, np.linspace(1, 0, PENALTIES))
    return grid


def _vertex(penalties: Floats, errors: Floats) -> float:
    """The lowest point of a parabola in log penalty through the best and its two neighbours."""
    best = int(errors.argmin())
    if best in (0, len(errors) - 1):
        return float(penalties[best])
    logs = np.log(penalties[best - 1 : best + 2])
    curvature, slope, _ = np.polyfit(logs - logs[1], errors[best - 1 : best + 2], 2)
    shift = -slope / (2 * curvature) if curvature > 0 else 0.0
    return float(np.exp(np.clip(logs[1] + shift, logs[2], logs[0])))
