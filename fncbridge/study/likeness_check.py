"""Whether new rows are like the pilot's, in what decides the length of a list."""

import numpy as np

from fncbridge.contracts import Doubt
from fncbridge.data.dataset import Dataset
from fncbridge.runtime.arrays import Floats
from fncbridge.study.likeness import Likeness

_FOLDS, _DRAWS, _RIDGE = 5, 3, 0.3
_TOLERATED = 1.5
_FEW_ROWS, _LEFT_OF_A_NEAR_COPY = 50, 0.02


def likeness_doubts(pilot: Dataset, likeness: Likeness, rng: np.random.Generator) -> list[Doubt]:
    """An effect's variance is inversely as the part of its column that the others cannot predict.

    So that part is measured on rows left out, among the pilot's and among as many new ones.
    """
    varying, n = likeness.scale > 0, len(pilot.x)
    real = _unpredicted(pilot.x[:, varying], rng)
    new = np.mean([_unpredicted(likeness.draw(n, rng)[0][:, varying], rng) for _ in range(_DRAWS)])
    if 1 / _TOLERATED <= new / real <= _TOLERATED:
        return []
    seen = (
        f"the new rows are a poor likeness of yours: in rows left out, {real:.0%} of a column "
        f"cannot be predicted from the others, but among new rows {new:.0%}. Beyond {n:,} samples, "
        f"real lists may well be {'longer' if new > real else 'shorter'} than these"
    )
    cure = "look for related samples, skewed columns (--transform) or a batch (--adjust)"
    return [Doubt("likeness", seen, cure)]


def known_weaknesses(likeness: Likeness, n: int) -> list[Doubt]:
    """The kinds of pilot that missed their mark on real rows, though they passed that check."""
    spreads = np.array([link.spread for link in likeness.links])
    if np.median(spreads) ** 2 < _LEFT_OF_A_NEAR_COPY:
        seen = (
            "most columns are nearly settled by others, and a pilot shows poorly how often they "
            f"differ. Beyond {n:,} samples, short lists and the share that the top miss are rough"
        )
        return [Doubt("near-copies", seen, "go by the ranges, or keep one of each near copy")]
    if n < _FEW_ROWS and len(likeness.loadings):
        seen = (
            f"the columns share strong factors, and {n} samples are few to learn those from. For "
            "larger studies, the lengths and the share that the top miss may be well off"
        )
        return [Doubt("few-rows", seen, "go by the ranges, and plan again from more samples")]
    return []


def _unpredicted(x: Floats, rng: np.random.Generator) -> float:
    """The typical share of a column that ridge regression on the others misses, in new rows."""
    x, folds = x / x.std(axis=0), rng.permutation(len(x)) % _FOLDS
    squares = np.zeros(x.shape[1])
    for fold in range(_FOLDS):
        centre = x[folds != fold].mean(axis=0)
        known, new = x[folds != fold] - centre, x[folds == fold] - centre
        _, sizes, axes = np.linalg.svd(known, full_matrices=False)
        kept = sizes**2 / (sizes**2 + _RIDGE * len(known))
        # Row j of a precision matrix, over its diagonal, gives the residual of column j.
        squares += (((new - (new @ axes.T * kept) @ axes) / (1 - kept @ axes**2)) ** 2).sum(axis=0)
    return float(np.exp(np.log(squares / len(x)).mean()))
