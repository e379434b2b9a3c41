"""Rows that are not independent samples: repeated ones, and ones that were adjusted beforehand.

Either lets a held-out row be worked out from the others. Cross-validation then leaks, the lasso
fits noise almost perfectly, and noise gets large z.
"""

from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from hashlib import blake2b

import numpy as np
from scipy.linalg import orth
from scipy.special import chdtr

from fncbridge.runtime.arrays import Bools, Floats, Ints

_COLUMNS_IN_A_GLANCE = 200
# Centring within pairs keeps half of the dimensions. Far fewer is low rank, as in spectra.
_LEAST_SHARE_KEPT = 0.4
_WIDEST_GAP, _MOST_RESPONSE_LEFT, _STEEP, _RISK = 0.2, 0.1, 0.04, 1e-4


def first_equal_rows(x: Floats, covariates: Floats) -> Ints:
    """For each row, the first that has the same predictors and covariates."""
    glance = x[:, :: max(x.shape[1] // _COLUMNS_IN_A_GLANCE, 1)] + 0.0  # so that -0.0 is 0.0
    if len({row.tobytes() for row in glance}) == len(x):
        return np.arange(len(x))
    rows = (np.append(*pair) + 0.0 for pair in zip(x, covariates, strict=True))
    return _firsts(blake2b(row.tobytes()).digest() for row in rows)


def repeated_rows(twins: Ints, y: Floats) -> Bools:
    """The rows that repeat an earlier one in the response too, unless chance would explain them.

    `twins` is from `first_equal_rows`. Designed experiments and short stretches of genotypes
    have equal predictors by nature, and a coarse response then agrees now and then.
    """
    own = np.arange(len(y))
    if not (twin_count := int((twins != own).sum())):
        return np.zeros(len(y), dtype=bool)
    repeats: Bools = _firsts(zip(twins.tolist(), y.tolist(), strict=True)) != own
    counts = np.array(list(Counter(y[~repeats].tolist()).values()))
    agreement = (counts @ (counts - 1)) / max(counts.sum() * (counts.sum() - 1), 1)
    none_expected = twin_count * agreement < 0.05
    all_agree = repeats.sum() == twin_count and agreement**twin_count < 0.01
    return repeats if none_expected or all_agree else np.zeros_like(repeats)


def _firsts(keys: Iterable[Hashable]) -> Ints:
    seen: dict[Hashable, int] = {}
    return np.array([seen.setdefault(key, row) for row, key in enumerate(keys)])


@dataclass(frozen=True)
class RowSpace:
    """The directions among the samples along which the columns vary, weakest first."""

    directions: Floats
    spreads: Floats
    gaps: list[int]
    """The counts after which the spread jumps."""

    @classmethod
    def with_gap(cls, x: Floats, known: Floats) -> "RowSpace | None":
        """None unless standardised `x` all but vanishes along some directions besides `known`."""
        n, p = x.shape
        gram, basis = x @ x.T, orth(np.column_stack([np.ones(n), known]))
        gram += 2 * np.trace(gram) * basis @ basis.T  # lifts the known directions to the top
        free = n - basis.shape[1]
        squares = np.linalg.eigvalsh(gram)[:free]
        # Below this floor the values are the arithmetic's own noise, and their ratios mean nothing.
        spreads = np.sqrt(np.maximum(squares, 1e-13 * np.trace(gram)))
        jumps = np.flatnonzero(spreads[:-1] <= _WIDEST_GAP * spreads[1:]) + 1
        gaps = [lost for lost in jumps.tolist() if _LEAST_SHARE_KEPT * n <= free - lost < p - 1]
        return cls(np.linalg.eigh(gram)[1][:, :free], spreads, gaps) if gaps else None

    def lost_by(self, y: Floats) -> int:
        """How many of the weakest directions `y` lacks as well."""
        squares = (y @ self.directions) ** 2
        for lost in reversed(self.gaps):
            # The weaker half of the kept directions holds little signal, and shows the noise.
            middle = (lost + len(squares)) // 2
            left, noise = squares[:lost].mean(), squares[lost:middle].mean()
            gap = self.spreads[lost - 1] / self.spreads[lost]
            # Where the spread falls steeply anyway, as in spectra, y must lie far closer.
            flatness = self.spreads[lost] / self.spreads[middle]
            allowed = _MOST_RESPONSE_LEFT * (flatness if flatness < _STEEP else 1.0)
            if left < allowed**2 * noise and gap * chdtr(lost, lost * left / noise) < _RISK:
                return lost
        return 0


def could_show_a_gap(n: int, p: int) -> bool:
    return p > _LEAST_SHARE_KEPT * n


def differences(twins: Ints) -> Floats:
    """A column for each row that equals an earlier one: the direction that tells the two apart."""
    later = np.flatnonzero(twins != np.arange(len(twins)))
    directions = np.zeros((len(twins), len(later)))
    directions[later, np.arange(len(later))] = 1.0
    directions[twins[later], np.arange(len(later))] = -1.0
    return directions
