"""The noise in a response: what a fit leaves when no single sample can pull it."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, stdtrit

from fncbridge.preparing.draft import Draft
from fncbridge.runtime.arrays import Floats, Ints

LEVEL = 0.05
LENIENT = 1.0
"""Lets in doubtful columns too: the signals of skewed ones would else pass for skewed noise."""
_HUBER, _MOST_ROUNDS, _SETTLED = 1.345, 100, 0.01
MOST_COLUMNS, CANDIDATES = 50, 128


@dataclass(frozen=True)
class Noise:
    residuals: Floats
    """One for each sample."""
    columns: Ints
    """Those of the problem that stand out, and were fitted."""
    basis: Floats
    """Orthonormal columns that span those, the covariates and the intercept."""


def bonferroni_bar(dof: int, p: int, chance: float = LEVEL) -> float:
    """The correlation that normal noise is expected to reach with `chance` of p columns."""
    t = stdtrit(dof, chance / p / 2)
    return float(np.sqrt(t**2 / (t**2 + dof)))


def normal_scores(values: Floats) -> Floats:
    """Normal quantiles in the same order. Ties share theirs."""
    _, groups, counts = np.unique(values, return_inverse=True, return_counts=True)
    scores: Floats = ndtri((counts.cumsum() - counts / 2) / len(values))[groups]
    return scores


def find_noise(draft: Draft, chance: float = LEVEL) -> Noise:
    """Columns enter one at a time, while one passes Bonferroni's bar against the residuals' ranks.

    Against the residuals themselves, any column that shares one extreme sample would enter.
    """
    x, adjustment = draft.problem.x, draft.columns.adjustment
    y = adjustment.undo(draft.problem.y[:, None])[:, 0]
    basis, chosen = adjustment.basis(len(y)), list[int]()
    intercept = basis[:, 0] / basis[:, 0].mean()  # all ones, unless the rows were whitened
    residuals = _huber_residuals(y - np.median(y) * intercept, basis)
    candidates, free, fresh = np.empty(0, np.int64), np.empty((len(y), 0)), False
    while len(chosen) < min(len(x) // 4, MOST_COLUMNS) and _spread(residuals) > 1e-9 * y.std():
        scores = without(basis, normal_scores(residuals))
        lengths = np.sqrt(np.einsum("ij,ij->j", free, free))
        # A column that the others explain has only rounding left, and must not enter.
        along = np.abs(scores @ free) / np.maximum(lengths, 1e-3)
        bar = bonferroni_bar(len(y) - basis.shape[1] - 1, x.shape[1], chance)
        if along.max(initial=0) > bar * np.linalg.norm(scores):
            direction = free[:, [best := int(along.argmax())]] / lengths[best]
            basis, free, fresh = np.hstack([basis, direction]), without(direction, free), False
            residuals = _huber_residuals(residuals, basis)
            chosen.append(candidates[best])
        elif fresh or len(candidates) == x.shape[1]:
            break
        else:  # only this looks at every column
            strength = np.abs(adjustment.rotate(scores[:, None])[:, 0] @ x)
            candidates = np.argsort(-strength)[:CANDIDATES]
            free, fresh = without(basis, adjustment.undo(x[:, candidates])), True
    return Noise(residuals, np.array(chosen, np.int64), basis)


def without(basis: Floats, values: Floats) -> Floats:
    left: Floats = values - basis @ (basis.T @ values)
    return left


def _huber_residuals(residuals: Floats, basis: Floats) -> Floats:
    """Huber's regression, by fitting the clipped residuals again and again."""
    for _ in range(_MOST_ROUNDS):
        reach = _HUBER * _spread(residuals)
        step = basis @ (basis.T @ np.minimum(np.maximum(residuals, -reach), reach))
        residuals = residuals - step
        if np.abs(step).max() <= _SETTLED * reach:
            break
    return residuals


def _spread(residuals: Floats) -> float:
    """Their deviation if they are normal, from the median size; or the mean, if most are zero."""
    sizes = np.abs(residuals)
    median = np.partition(sizes, len(sizes) // 2)[len(sizes) // 2]
    return float(1.4826 * median if median > 0 else 1.2533 * sizes.mean())
