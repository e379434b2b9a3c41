"""Removing covariates so that no later step needs to know of them.

Plain residuals on q covariates would have n rows but q fewer degrees of freedom. We rotate them
into n - q centred rows instead. Independent normal noise stays just that under a rotation, so
every backend and calibrator is right as it stands. Reflections are used because they leave each
row close to the residual of one sample, which robust standard errors rely on.
"""

import numpy as np

from fncbridge.data.checks import is_constant
from fncbridge.runtime.arrays import Floats, standardise


class Adjustment:
    def __init__(self, covariates: Floats) -> None:
        varying = covariates[:, ~is_constant(covariates)]
        self._mirrors: list[Floats] = []
        if varying.shape[1]:
            for column in [np.ones(len(varying)), *standardise(varying)[0]]:
                left = self._reflect(column[:, None])[:, 0]
                if np.linalg.norm(left) > 1e-8 * np.linalg.norm(column):
                    self._mirrors.append(_mirror(left))
        self.rank = max(len(self._mirrors) - 1, 0)
        self.redundant = covariates.shape[1] - self.rank

    def apply(self, centred: Floats) -> Floats:
        """The columns of `centred`, free of the covariates, in `rank` fewer rows."""
        if not self.rank:
            return centred
        free = self._reflect(centred)
        padded = np.vstack([np.zeros(free.shape[1]), free])
        mirror = _mirror(np.ones(len(padded)))
        rotated: Floats = padded - np.outer(mirror, mirror @ padded)
        return rotated

    def undo(self, rotated: Floats) -> Floats:
        """Centred columns in the rows of `apply`, back in the rows of the samples."""
        if not self.rank:
            return rotated
        mirror = _mirror(np.ones(len(rotated)))
        columns = (rotated - np.outer(mirror, mirror @ rotated))[1:]
        for mirror in reversed(self._mirrors):
            columns = np.vstack([np.zeros(columns.shape[1]), columns])
            columns -= np.outer(mirror, mirror @ columns)
        return columns

    def basis(self, n: int) -> Floats:
        """Centred, uncorrelated columns of unit mean square that span the covariates."""
        columns = np.zeros((n - len(self._mirrors), len(self._mirrors)))
        for place, mirror in reversed(list(enumerate(self._mirrors))):
            columns = np.vstack([np.eye(1, columns.shape[1], place), columns])
            columns -= np.outer(mirror, mirror @ columns)
        return float(np.sqrt(n)) * columns[:, 1:]

    def orthonormal(self, n: int) -> Floats:
        """Columns of length 1 that span the intercept and the covariates."""
        spanning: Floats = np.column_stack([np.ones(n), self.basis(n)]) / np.sqrt(n)
        return spanning

    def shuffle(self, free: Floats, count: int, rng: np.random.Generator) -> Floats:
        """Freedman and Lane's permutations: of the samples' residuals, adjusted again.

        Permuting the rotated rows would not do for heavy tails, since an outlier spreads over the
        same rows in X and in y.
        """
        residuals = self.undo(free[:, None]).T
        return self.apply(rng.permuted(residuals.repeat(count, axis=0), axis=1).T).T

    def _reflect(self, columns: Floats) -> Floats:
        """Turn each covariate in turn onto the first row, and drop that row."""
        for mirror in self._mirrors:
            columns = columns[1:] - np.outer(mirror[1:], mirror @ columns)
        return columns


def _mirror(vector: Floats) -> Floats:
    """The v for which I - vv' turns `vector` onto the first axis."""
    mirror = vector.copy()
    mirror[0] += np.copysign(np.linalg.norm(vector), vector[0])
    scaled: Floats = mirror * np.sqrt(2 / (mirror @ mirror))
    return scaled
