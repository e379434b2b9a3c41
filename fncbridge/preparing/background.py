"""Noise that related samples share: its covariance is in proportion to h K + (1 - h) I.

K has a mean diagonal of 1, so h is the background's share of the variance.
"""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from fncbridge.data.checks import is_constant
from fncbridge.errors import InputError
from fncbridge.preparing.adjustment import Whiten
from fncbridge.preparing.columns import standardise_in_place
from fncbridge.runtime.arrays import Floats, Ints, blocks
from fncbridge.runtime.text import Note

_SHARES = np.r_[0:0.95:20j, 0.99, 0.999, 0.9999]
_COLUMNS_AT_ONCE = 2048
_NEGLIGIBLE = 0.1
"""A negative eigenvalue within this share of the mean one is not worth a word."""
_MENDABLE = 0.2
"""The negative eigenvalues may reach this share of the positive ones, in sum and at the extreme."""


@dataclass(frozen=True)
class Background:
    """K by its eigenvectors. Those that are left out have the eigenvalue 0."""

    vectors: Any
    """Orthonormal columns: an array, or a sparse one."""
    values: Floats
    notes: tuple[str, ...] = ()
    """What the user should know about how K was made."""

    @classmethod
    def of_groups(cls, groups: Ints) -> "Background":
        from scipy.sparse import csr_array

        sizes = np.bincount(groups).astype(np.float64)
        return cls(csr_array((sizes[groups] ** -0.5, (np.arange(len(groups)), groups))), sizes)

    @classmethod
    def of_matrix(cls, kinship: Floats, source: str) -> "Background":
        """`kinship` is overwritten."""
        size = np.abs(kinship).max()
        mostly_zeros = np.count_nonzero(kinship) < kinship.size / 2
        kinship -= kinship.mean(axis=0)  # what all samples share is the intercept's
        kinship -= kinship.mean(axis=1, keepdims=True)
        values, vectors = np.linalg.eigh(kinship)
        constant = values.mean() <= 1e-12 * size
        indefinite = values[0] < -_NEGLIGIBLE * values.mean()
        # Missing genotypes blur the entries. They never set them to zero.
        if constant or (indefinite and (mostly_zeros or not _is_mendable(values))):
            raise InputError(
                f"{source} is far from positive semidefinite, or constant: its eigenvalues run "
                f"from {values[0]:.3g} to {values[-1]:.3g}. Give a kinship, and not "
                "distances or a matrix whose small entries were set to zero. If many genotypes "
                "are missing, make it with plink2 --make-rel meanimpute."
            )
        mended = np.maximum(values, 0)
        notes = (_mending_note(values, source),) if indefinite else ()
        return cls(vectors, mended / mended.mean(), notes)

    @classmethod
    def of_predictors(cls, x: Floats) -> "Background":
        n, varying = len(x), np.flatnonzero(~is_constant(x))

        def standardised(columns: Ints) -> Floats:
            standardise_in_place(part := x[:, columns])
            return part

        if len(varying) < n // 2:
            vectors, roots, _ = np.linalg.svd(standardised(varying), full_matrices=False)
            return cls(vectors, roots**2 * n / (roots @ roots))
        kinship = np.zeros((n, n))
        for piece in blocks(len(varying), _COLUMNS_AT_ONCE):
            kinship += (part := standardised(varying[piece])) @ part.T
        return cls.of_matrix(kinship, "The predictors' kinship")

    def whitener(self, share: float, columns: int = 0) -> Whiten:
        """The symmetric root, which keeps each row near its sample. It is for so many `columns`."""
        rest = (1 - share) ** -0.5
        gains = (share * self.values + 1 - share) ** -0.5 - rest
        n, rank = self.vectors.shape
        if isinstance(self.vectors, np.ndarray) and columns > n < 2 * rank:  # one product, not two
            return partial(np.matmul, (self.vectors * gains) @ self.vectors.T + rest * np.eye(n))
        return partial(_whitened, self.vectors, gains, rest)

    def fit(self, y: Floats, terms: Floats) -> tuple[float, float]:
        """The share by REML, with `terms` as fixed effects; and its chi-square against none."""
        both = np.column_stack([terms, y / np.linalg.norm(y)])
        along, (n, fixed) = self.vectors.T @ both, terms.shape
        outside = both - self.vectors @ along
        outside = outside.T @ outside

        def deviance(share: float) -> float:
            variances = share * self.values + 1 - share
            gram = outside / (1 - share) + along.T / variances @ along
            of_terms, of_both = (np.linalg.slogdet(g)[1] for g in (gram[:-1, :-1], gram))
            of_noise = np.log(variances).sum() + (n - len(variances)) * np.log(1 - share)
            return float(of_noise + of_terms + (n - fixed) * (of_both - of_terms))

        # Rounding must not choose among shares that fit alike, as when the groups are covariates.
        coarse = np.array([deviance(share) for share in _SHARES])
        if coarse[0] - coarse.min() < 1e-6 and coarse[0] - deviance(1e-3) < 1e-6:
            return 0.0, 0.0
        from scipy.optimize import minimize_scalar

        best = int(coarse.argmin())
        around = _SHARES[max(best - 1, 0)], _SHARES[min(best + 1, len(_SHARES) - 1)]
        found = minimize_scalar(deviance, bounds=around, method="bounded")
        return float(found.x), float(coarse[0] - found.fun)

    def overlap(self, x: Floats) -> float:
        """How many times more these centred columns vary along K than unrelated ones would."""
        return float(self.values @ ((self.vectors.T @ x) ** 2).sum(axis=1) / (x**2).sum())


def _negative_share(eigenvalues: Floats) -> float:
    return float(-eigenvalues[eigenvalues < 0].sum() / eigenvalues[eigenvalues > 0].sum())


def _is_mendable(eigenvalues: Floats) -> bool:
    """Missing genotypes give many small negative eigenvalues; a wrong entry gives a large one."""
    return bool(max(_negative_share(eigenvalues), -eigenvalues[0] / eigenvalues[-1]) <= _MENDABLE)


def _mending_note(eigenvalues: Floats, source: str) -> Note:
    return Note(
        f"Mended {source} by setting its negative eigenvalues to zero. They went down to "
        f"{eigenvalues[0]:.2g}, and came to {_negative_share(eigenvalues):.1%} of the positive "
        "ones. Missing genotypes cause this, when each pair is compared on the markers that both "
        "have."
    )


def _whitened(vectors: Any, gains: Floats, rest: float, columns: Floats) -> Floats:
    whitened: Floats = vectors @ (gains[:, None] * (vectors.T @ columns))
    whitened += rest * columns
    return whitened
