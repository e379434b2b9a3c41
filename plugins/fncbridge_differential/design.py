"""What every variable is fitted on: the groups or the quantity, the covariates and the subjects."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fncbridge import InputError
from fncbridge.contracts import Floats, Measurements
from fncbridge_differential.projections import basis_of, extended, without
from fncbridge_differential.subjects import Subjects, with_consensus

_MANY_GROUPS, _NEARLY_ALL = 10, 0.8


@dataclass(frozen=True, kw_only=True)
class Design:
    terms: Floats
    """A row for each coefficient in question: the quantity, or each group but the first."""
    basis: Floats
    """Orthonormal columns that span the intercept, the covariates and any hidden factors."""
    members: Floats
    """A row for each group, with 1 for its samples. A quantity has none."""
    subjects: Subjects | None = None

    @cached_property
    def model(self) -> Floats:
        """The basis, and then orthonormal columns for what the terms add to it."""
        return extended(self.basis, self.terms)

    @cached_property
    def white_model(self) -> Floats:
        """The same for samples that were made independent."""
        if self.subjects is None:
            return self.model
        return np.asarray(np.linalg.qr(self.whitened(self.model))[0], np.float64)

    @property
    def differences(self) -> int:
        """How many of the terms can be told from the covariates."""
        return int(self.model.shape[1] - self.basis.shape[1])

    @property
    def dof(self) -> int:
        return int(len(self.model) - self.model.shape[1])

    @property
    def dof_between_subjects(self) -> float:
        assert self.subjects is not None
        used = (self.subjects.means(self.white_model) ** 2).sum()
        return float(len(self.subjects.members) - used)

    def whitened(self, values: Floats) -> Floats:
        return values if self.subjects is None else self.subjects.whitened(values)

    def coloured(self, values: Floats) -> Floats:
        return values if self.subjects is None else self.subjects.coloured(values)

    def with_factors(self, scores: Floats) -> "Design":
        return replace(self, basis=basis_of(np.hstack([self.basis, scores])))

    def with_correlation(self, x: Floats, weights: Floats | None) -> "Design":
        if self.subjects is None:
            return self
        return replace(self, subjects=with_consensus(self.subjects, x, self.model, weights))

    def can_estimate(self, contrast: Floats) -> bool:
        reached = self._coordinates.T @ np.linalg.lstsq(self._coordinates.T, contrast)[0]
        return bool(np.abs(reached - contrast).max() <= 1e-6 * np.abs(contrast).max())

    def pulls(self, contrast: Floats | None) -> Floats:
        """How hard each whitened sample pulls on a contrast, or on all the terms if it is None.

        The squares add up to 1. They take no account of weights or gaps.
        """
        pulls = self.white_model[:, self.basis.shape[1] :]
        if contrast is not None:
            pulls = pulls @ np.linalg.lstsq(self._coordinates.T, contrast[:, None])[0]
        return pulls / np.linalg.norm(pulls)

    @cached_property
    def _coordinates(self) -> Floats:
        """Of the terms, along what they add to the basis."""
        return self.white_model[:, self.basis.shape[1] :].T @ self.whitened(self.terms.T)


def design_of(data: Measurements) -> Design:
    count = len(data.labels) or len(data.groups or ())
    _require_replicates(data, count)
    members = (data.y == np.arange(count)[:, None]).astype(np.float64)
    codes = None if data.subjects is None else np.unique(data.subjects, return_inverse=True)[1]
    design = Design(
        terms=members[1:] if count else data.y[None],
        basis=basis_of(data.covariates),
        members=members,
        subjects=None if codes is None else Subjects(codes),
    )
    if not design.differences:
        raise InputError(
            f"The covariates settle {data.response!r}, as when each batch or subject lies in one "
            "group, so no difference can be told from theirs. Leave such a covariate out; any "
            "difference may then be the covariate's. Subjects can go to --related-by instead."
        )
    if design.dof < 1:
        raise InputError(
            f"The covariates take up {design.basis.shape[1] - 1} of the {len(data.y)} samples, and "
            "leave nothing to show the noise. Adjust for fewer, or add samples."
        )
    if design.subjects is not None:
        _require_a_correlation(design, design.subjects)
    return design


def _require_replicates(data: Measurements, groups: int) -> None:
    samples = len(data.y)
    if groups >= samples or (groups >= _MANY_GROUPS and groups > _NEARLY_ALL * samples):
        raise InputError(
            f"{data.response!r} has {groups:,} different labels among {samples:,} samples, which "
            "leaves too few replicates to show the noise. Name a column that the samples of a "
            "group share. A quantity needs no --contrast, and its values must all be numbers."
        )


def _require_a_correlation(design: Design, subjects: Subjects) -> None:
    if len(subjects.members) == len(subjects.codes):
        raise InputError(
            "Every sample has a subject of its own, so there is no relation for --related-by to "
            "allow for. Leave it out, or name the column that a subject's samples share."
        )
    if _lie_within(subjects.members, design.basis) and len(subjects.members) > 1:
        raise InputError(
            "--adjust already takes out every subject's level, so nothing is left for "
            "--related-by. Give the subjects to just one of them: to --adjust if all that is "
            "compared lies within subjects, and otherwise to --related-by."
        )
    if _lie_within(subjects.members, design.model):
        raise InputError(
            "The groups and covariates settle the subject, as when each group is one subject, so "
            "nothing shows how subjects vary. Add subjects; or leave out --related-by, and the "
            "result is about these subjects alone."
        )
    if extended(design.model, subjects.members).shape[1] == len(subjects.codes):
        raise InputError(
            "Too few subjects were measured again to show how alike a subject's samples are. "
            "Keep one sample of each subject, and leave out --related-by."
        )


def _lie_within(rows: Floats, basis: Floats) -> bool:
    return bool(np.abs(without(basis, rows.T)).max() < 1e-6)
