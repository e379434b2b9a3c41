"""Directions among the samples that the columns lack, as after an adjustment made elsewhere."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import orth
from scipy.special import chdtr

from fncbridge.runtime.arrays import Floats

# Centring within pairs keeps half of the dimensions. Far fewer is low rank, as in spectra.
_LEAST_SHARE_KEPT = 0.4
_WIDEST_GAP, _MOST_RESPONSE_LEFT, _STEEP, _RISK = 0.2, 0.1, 0.04, 1e-4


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
