"""Lasso paths for many targets that share one design.

    minimise  |y - a - Xb|^2 / 2n + penalty |b|_1

over the training rows of a fold, with the columns standardised on those rows, as glmnet does.
Up to GRAM_LIMIT columns, all targets share one Gram matrix. Past it, each is solved on a small
working set, and one matrix product checks a whole batch against every column.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fncbridge.arrays import Bools, Floats, Ints
from fncbridge.errors import FncError
from fncbridge.lasso import active_set, working_set
from fncbridge.lasso.compiled import kernel

GRAM_LIMIT = 1000
TOLERANCE = 1e-10
"""How far a gradient may exceed the penalty, as a share of the target's standard deviation."""

_MOST_ROUNDS_PER_STEP = 500


@dataclass(frozen=True)
class Solutions:
    """Sparse coefficients by target and penalty: the first `sizes[t, i]` of `values[t, i]`."""

    support: Ints
    values: Floats
    sizes: Ints

    def last(self, targets: Bools | slice = slice(None)) -> Solutions:
        """The solutions at the last penalty, from which a path can go on."""
        return Solutions(
            self.support[targets, -1:], self.values[targets, -1:], self.sizes[targets, -1:]
        )

    def dense(self, p: int) -> Floats:
        """The coefficients at the last penalty, one row of length `p` for each target."""
        coefficients = np.zeros((len(self.sizes), p))
        for t, size in enumerate(self.sizes[:, -1]):
            coefficients[t, self.support[t, -1, :size]] = self.values[t, -1, :size]
        return coefficients


class Fold:
    """A design restricted to some training rows (by default all), without a copy of it.

    `columns` has one standardised variable in each row, and so has every batch of targets.
    """

    def __init__(self, columns: Floats, train: Bools | None = None) -> None:
        self.columns = columns
        p, n = columns.shape
        train = np.ones(n, dtype=bool) if train is None else train
        self.test = np.flatnonzero(~train)
        self._mask = train.astype(np.float64)
        self._count = int(train.sum())
        self._means, self._inverse_scales = _moments(columns, self._mask)
        self._held_out = np.ascontiguousarray(self._rescale(columns[:, self.test]))
        self._gram: Floats | None = None
        if p <= GRAM_LIMIT:
            rows = self._rescale(np.compress(train, columns, axis=1))
            self._gram = rows @ rows.T / self._count

    def solve(
        self,
        targets: Floats,
        penalties: Floats,
        skip: Ints | None = None,
        start: Solutions | None = None,
    ) -> Solutions:
        """Solve every target along its row of `penalties`, leaving out its column in `skip`."""
        count = len(targets)
        penalties = np.broadcast_to(penalties, (count, penalties.shape[-1])).copy()
        skip = np.full(count, -1) if skip is None else skip
        centred = (targets - self._level(targets)) * self._mask
        tolerances = TOLERANCE * np.sqrt(np.einsum("ij,ij->i", centred, centred) / self._count)
        shape = (count, penalties.shape[1] + 1, max(min(len(self.columns), self._count - 1), 1))
        out = Solutions(np.empty(shape, np.int64), np.empty(shape), np.zeros(shape[:2], np.int64))
        if start is not None:
            out.support[:, :1], out.values[:, :1] = start.support, start.values
            out.sizes[:, :1] = start.sizes
        if self._gram is None:
            self._solve_wide(centred, penalties, skip, tolerances, out)
        else:
            covariances = centred @ self.columns.T * (self._inverse_scales / self._count)
            active_set.solve_batch(
                self._gram, covariances, skip, penalties, tolerances,
                out.support, out.values, out.sizes,
            )  # fmt: skip
        _require_progress(bool((out.sizes != active_set.FAILED).all()))
        return Solutions(out.support[:, 1:], out.values[:, 1:], out.sizes[:, 1:])

    def residuals(self, targets: Floats, solutions: Solutions) -> Floats:
        """By target, penalty and row: on the held-out rows, or on all if none is held out."""
        centred = targets - self._level(targets)
        held_out = len(self.test) > 0
        return _subtract_fit(
            self._held_out if held_out else self.columns,
            np.ascontiguousarray(centred[:, self.test] if held_out else centred),
            np.ascontiguousarray(solutions.support),
            np.ascontiguousarray(solutions.values),
            np.ascontiguousarray(solutions.sizes),
        )

    def _level(self, targets: Floats) -> Floats:
        return (targets @ self._mask / self._count)[:, None]

    def _rescale(self, rows: Floats) -> Floats:
        rows -= self._means[:, None]
        rows *= self._inverse_scales[:, None]
        return rows

    def _solve_wide(
        self, targets: Floats, penalties: Floats, skip: Ints, tolerances: Floats, out: Solutions
    ) -> None:
        count, steps = penalties.shape
        weights = self._inverse_scales / self._count
        # A warm start makes its own ranking in its first round.
        pull = np.zeros((count, len(self.columns)))
        if not out.sizes[:, 0].any():
            np.abs(np.matmul(targets, self.columns.T, out=pull), out=pull)
            pull *= weights
            pull[skip >= 0, skip[skip >= 0]] = 0.0
        cursor = np.zeros(count, np.int64)
        resume = np.zeros(count, np.int64)
        residuals = np.empty((count * min(steps, working_set.STEPS_PER_CHECK), targets.shape[1]))
        products = np.empty((len(residuals), len(self.columns)))
        for _ in range(_MOST_ROUNDS_PER_STEP * steps):
            if cursor.min() == steps:
                return
            rows = working_set.advance(
                self.columns, self._mask, self._means, self._inverse_scales, targets, pull,
                penalties, tolerances, cursor, resume, out.support, out.values, out.sizes,
                residuals,
            )  # fmt: skip
            np.matmul(residuals[:rows], self.columns.T, out=products[:rows])
            _require_progress(bool((out.sizes != active_set.FAILED).all()))
            working_set.review(
                products, weights, skip, pull, penalties, tolerances, cursor, resume,
                out.support, out.sizes,
            )  # fmt: skip
        _require_progress(bool(cursor.min() == steps))


def batch_size(p: int, most: int) -> int:
    """How many targets to solve together, so that their gradients take a bounded space."""
    return max(min(most, 2**21 // p), 8)


def _require_progress(made: bool) -> None:
    if not made:
        raise FncError(
            "The lasso solver could not reach an optimum, which points to columns that are "
            "almost exactly collinear. Remove near-copies of columns, or give a larger penalty."
        )


@kernel
def _moments(columns: Floats, mask: Floats) -> tuple[Floats, Floats]:
    """Means and inverse scales on the training rows; zero for a column constant there."""
    p, n = columns.shape
    means, inverse_scales, count = np.empty(p), np.zeros(p), 0.0
    for row in range(n):
        count += mask[row]
    for j in range(p):
        total = squares = 0.0
        for row in range(n):
            total += columns[j, row] * mask[row]
        means[j] = mean = total / count
        for row in range(n):
            squares += (columns[j, row] - mean) * (columns[j, row] - mean) * mask[row]
        if squares > 1e-11 * count * mean * mean and squares > 1e-20 * count:
            inverse_scales[j] = np.sqrt(count / squares)
    return means, inverse_scales


@kernel
def _subtract_fit(
    columns: Floats, targets: Floats, support: Ints, values: Floats, sizes: Ints
) -> Floats:
    count, steps = sizes.shape
    n = targets.shape[1]
    residuals = np.empty((count, steps, n))
    for t in range(count):
        for step in range(steps):
            for row in range(n):
                residuals[t, step, row] = targets[t, row]
            for i in range(sizes[t, step]):
                j, value = np.uint64(support[t, step, i]), values[t, step, i]
                for row in range(n):
                    residuals[t, step, row] -= value * columns[j, row]
    return residuals
