"""Removing covariates so that no later step needs to know of them.

Plain residuals on q covariates would have n rows but q fewer degrees of freedom. We rotate them
into n - q centred rows instead. Independent normal noise stays just that under a rotation, so
every backend and calibrator is right as it stands. Reflections are used because they leave each
row close to the residual of one sample, which robust standard errors rely on.
"""

from collections.abc import Callable

import numpy as np

from fncbridge.data.checks import is_constant
from fncbridge.runtime.arrays import Floats, standardise

Whiten = Callable[[Floats], Floats]
"""Mixes the rows of some columns, so that noise shared by related samples becomes independent."""


class Adjustment:
    def __init__(self, covariates: Floats, whiten: Whiten | None = None) -> None:
        varying = covariates[:, ~is_constant(covariates)]
        self._whiten, self._mirrors = whiten, list[Floats]()
        if varying.shape[1] or whiten:
            terms = np.vstack([np.ones(len(varying)), standardise(varying)[0]])
            for column in whiten(terms.T).T if whiten else terms:
                left = self._reflect(column[:, None])[:, 0]
                if np.linalg.norm(left) > 1e-8 * np.linalg.norm(column):
                    self._mirrors.append(_mirror(left))
        self.rank = max(len(self._mirrors) - 1, 0)
        self.redundant = covariates.shape[1] - self.rank
        self.idle = not self._mirrors

    def apply(self, centred: Floats) -> Floats:
        """The columns of `centred`, whitened and free of the covariates, in `rank` fewer rows."""
        return self.rotate(self._whiten(centred) if self._whiten else centred)

    def rotate(self, centred: Floats) -> Floats:
        """The same for columns that are already whitened, as those from `undo` are."""
        if self.idle:
            return centred
        free = self._reflect(centred)
        padded = np.vstack([np.zeros(free.shape[1]), free])
        mirror = _mirror(np.ones(len(padded)))
        rotated: Floats = padded - np.outer(mirror, mirror @ padded)
        return rotated

    def undo(self, rotated: Floats) -> Floats:
        """Centred columns in the rows of `apply`, back in the rows of the samples."""
        if self.idle:
            return rotated
        mirror = _mirror(np.ones(len(rotated)))
        columns = (rotated - np.outer(mirror, mirror @ rotated))[1:]
        for mirror in reversed(self._mirrors):
            columns = np.vstack([np.zeros(columns.shape[1]), columns])
            columns -= np.outer(mirror, mirror @ columns)
        return columns

    def basis(self, n: int) -> Floats:
        """Orthonormal columns that span the intercept, which is first, and the covariates."""
        if self.idle:
            return np.full((n, 1), n**-0.5)
        columns = np.zeros((n - len(self._mirrors), len(self._mirrors)))
        for place, mirror in reversed(list(enumerate(self._mirrors))):
            columns = np.vstack([np.eye(1, columns.shape[1], place), columns])
            columns -= np.outer(mirror, mirror @ columns)
        return columns

    def shuffle(self, free: Floats, count: int, rng: np.random.Generator) -> Floats:
        """Freedman and Lane's permutations: of the samples' residuals, adjusted again.

        Permuting the rotated rows would not do for heavy tails, since an outlier spreads over the
        same rows in X and in y.
        """
        residuals = self.undo(free[:, None]).T
        return self.rotate(rng.permuted(residuals.repeat(count, axis=0), axis=1).T).T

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
