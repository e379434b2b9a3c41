"""Samples that share a subject, and so have correlated noise.

All the variables are given one correlation, as in Smyth, Michaud and Scott (2005): the trimmed
mean, on Fisher's scale, of each one's own by restricted maximum likelihood.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fncbridge import InputError
from fncbridge.contracts import Bools, Floats, Ints
from fncbridge_differential.projections import NOTHING_LEFT, column_blocks, without

_MARGIN, _TRIMMED, _GRID, _MOST_VARIABLES = 0.01, 0.15, 31, 5000


@dataclass(frozen=True)
class Subjects:
    codes: Ints
    """Each sample's subject, numbered from 0 with none left out."""
    correlation: float = 0.0

    @cached_property
    def members(self) -> Floats:
        """A row for each subject, with 1 for its samples."""
        members: Floats = np.eye(self.codes.max() + 1)[:, self.codes]
        return members

    def means(self, values: Floats, seen: Bools | None = None) -> Floats:
        """In each cell, the mean of its subject. `values` are 0 where they were not `seen`."""
        means: Floats = (self.members @ values / np.maximum(self._sizes(seen), 1))[self.codes]
        return means if seen is None else means * seen

    def whitened(self, values: Floats, seen: Bools | None = None) -> Floats:
        """Noise with this correlation comes out independent, and with the variance that it had."""
        means, rho = self.means(values, seen), self.correlation
        others = np.maximum(self._sizes(seen) - 1, 0)[self.codes]
        white: Floats = (values - means) / np.sqrt(1 - rho) + means / np.sqrt(1 + others * rho)
        return white

    def coloured(self, values: Floats) -> Floats:
        """The reverse of `whitened`, for columns with no gaps."""
        means, rho, others = self.means(values), self.correlation, self._sizes(None)[self.codes] - 1
        plain: Floats = (values - means) * np.sqrt(1 - rho) + means * np.sqrt(1 + others * rho)
        return plain

    def _sizes(self, seen: Bools | None) -> Floats:
        return self.members.sum(axis=1, keepdims=True) if seen is None else self.members @ seen


def with_consensus(
    subjects: Subjects, x: Floats, model: Floats, weights: Floats | None
) -> Subjects:
    """With the correlation of the columns of `x`. `model` has orthonormal columns."""
    some = slice(None, None, -(-x.shape[1] // _MOST_VARIABLES) or 1)
    x, weights = x[:, some], np.ones_like(x[:, some]) if weights is None else weights[:, some]
    # The likelihood is nearest to a parabola in the logarithm of the ratio between the variance of
    # the largest subject's mean and the variance within it.
    others = np.bincount(subjects.codes).max() - 1
    ends = np.array([_MARGIN - 1 / others, 1 - _MARGIN])
    lowest, highest = np.log((1 + others * ends) / (1 - ends))
    grid = np.linspace(lowest, highest, _GRID)

    def correlations(logs: Floats) -> Floats:
        return np.asarray(np.expm1(logs) / (np.exp(logs) + others))

    curves = [
        _deviances(x[:, block], weights[:, block], model, subjects, correlations(grid))
        for block in column_blocks(x, model.size)
    ]
    best = _lowest_points(grid, np.hstack([np.empty((_GRID, 0)), *curves]))
    ordered = np.sort(np.arctanh(correlations(best)))
    if not len(ordered):
        raise InputError(
            "No variable varies in enough repeats of enough subjects to show how alike a subject's "
            "samples are. Give each subject's mean, and leave out --related-by."
        )
    cut = int(_TRIMMED * len(ordered))
    return replace(subjects, correlation=float(np.tanh(ordered[cut : len(ordered) - cut].mean())))


def _deviances(
    x: Floats, weights: Floats, model: Floats, subjects: Subjects, correlations: Floats
) -> Floats:
    """Minus twice the restricted log likelihood, with a column for each variable that has one."""
    seen = ~np.isnan(x)
    sizes, counts = (subjects.members @ seen).T, seen.sum(axis=0)
    centred = np.where(seen, x - np.nansum(x, axis=0) / np.maximum(counts, 1), 0.0)
    # This changes no likelihood, and keeps large differences from swamping the noise.
    left = np.where(seen.all(axis=0), without(model, centred), centred)
    lengths = np.linalg.norm(left, axis=0)
    known = (lengths > 1e-7 * np.linalg.norm(centred, axis=0)) & (counts > (sizes > 0).sum(axis=1))
    known &= (counts > model.shape[1] + 1) & ((sizes > 0).sum(axis=1) > 1)
    sizes, roots = sizes[known], np.sqrt(seen * weights / weights.mean(axis=0)).T[known, :, None]
    values = (left[:, known] / lengths[known]).T[:, :, None]
    columns = np.concatenate([model * roots, values * roots], axis=2)
    grams, sums = columns.mT @ columns, subjects.members @ columns
    dof = counts[known] - (np.linalg.eigvalsh(grams[:, :-1, :-1]) > NOTHING_LEFT).sum(axis=1)
    grams += NOTHING_LEFT * np.eye(grams.shape[1])  # gaps can leave a term with no samples
    deviances = []
    for rho in correlations:
        inflation = 1 + (sizes - 1) * rho
        shared = sums.mT @ (sums * (rho / inflation)[:, :, None])
        logs = 2 * np.log(np.linalg.cholesky(grams - shared).diagonal(axis1=1, axis2=2))
        of_subjects = np.log(inflation / (1 - rho)).sum(axis=1)
        deviances.append(of_subjects + logs[:, :-1].sum(axis=1) + dof * logs[:, -1])
    # Gaps can also leave a variable with nothing to say about the correlation.
    curves: Floats = np.array(deviances)[:, np.ptp(deviances, axis=0) > 1e-3]
    return curves


def _lowest_points(grid: Floats, curves: Floats) -> Floats:
    """Of each column, from a parabola through its lowest value and the two beside that."""
    lowest = curves.argmin(axis=0)
    inner, columns = lowest.clip(1, len(grid) - 2), np.arange(curves.shape[1])
    before, at, after = (curves[inner + step, columns] for step in (-1, 0, 1))
    steps = (before - after) / np.maximum(2 * (before - 2 * at + after), 1e-12)
    best: Floats = grid[lowest] + np.where(inner == lowest, steps, 0.0) * (grid[1] - grid[0])
    return best
