"""How a pilot's degrees of freedom grow when more samples are taken in the same design."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from fncbridge import InputError
from fncbridge.contracts import Floats
from fncbridge_differential.design import Design


@dataclass(frozen=True, kw_only=True)
class Growth:
    n: int
    """The pilot's samples."""
    blocks: int
    """Pairs, or the like, that are adjusted for. More samples bring more of them."""
    terms: int
    """What else is fitted."""
    subjects: int = 0
    terms_between: float = 0.0
    """Those of the terms that are fitted from differences between subjects."""
    pull_between: float = 0.0
    """The share of an estimate's variance that comes from such differences."""

    @classmethod
    def of(cls, design: Design, covariates: Floats, contrast: Floats | None) -> Self:
        n, subjects = len(covariates), design.subjects
        marked, is_flag = covariates.sum(axis=0), np.isin(covariates, (0, 1)).all(axis=0)
        small = int((is_flag & (marked > 1) & (marked <= max(len(design.members), 2))).sum())
        blocks = min(small + 1, design.basis.shape[1]) if small else 0
        terms = n - design.dof - blocks
        if subjects is None:
            return cls(n=n, blocks=blocks, terms=terms)
        return cls(
            n=n,
            blocks=blocks,
            terms=terms,
            subjects=len(subjects.members),
            terms_between=len(subjects.members) - design.dof_between_subjects,
            pull_between=min(float((subjects.means(design.pulls(contrast)) ** 2).sum()), 1.0),
        )

    def dof(self, n: int) -> float:
        """Of a variable that has no gaps. With subjects they are Satterthwaite's."""
        times = n / self.n
        left = n - self.blocks * times - self.terms
        between = self.subjects * times - self.terms_between
        if left < 1 or (self.subjects and min(between, left - between) <= 0):
            raise InputError(
                "So few samples would leave nothing to show the noise in this design. Raise --n."
            )
        if not self.subjects:
            return left
        pull = self.pull_between
        return max(1 / (pull**2 / between + (1 - pull) ** 2 / (left - between)), 1.0)
