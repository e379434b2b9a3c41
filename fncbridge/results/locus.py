"""One region, marker by marker: its own evidence, and its linkage with the strongest marker."""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr

from fncbridge.preparing.copies import by_column
from fncbridge.runtime.arrays import Floats, Ints, Singles


@dataclass(frozen=True)
class Locus:
    """The arrays are for the user's columns, with NaN where nothing is known."""

    log10p: Floats
    """-log10 of each marker's p-value, tested alone."""
    r2: Floats
    """With the lead marker."""
    lead: int

    @classmethod
    def of_statistics(cls, z: Floats, correlations: Singles, fitted_as: Ints) -> "Locus":
        """The lead is the strongest of the markers that the panel has."""
        lead = int(np.where(fitted_as >= 0, np.abs(z), -1).argmax())
        return cls._of(z, correlations[fitted_as[lead]].astype(np.float64), fitted_as, lead)

    @classmethod
    def of_data(cls, x: Floats, y: Floats, fitted_as: Ints) -> "Locus":
        """The columns of `x` are standardised, and `y` is centred."""
        n = len(y)
        r = np.clip(y @ x / np.linalg.norm(y) / np.sqrt(n - 1), -1 + 1e-12, 1 - 1e-12)
        z = by_column(np.sqrt(-(n - 2.5) * np.log1p(-(r**2))), fitted_as)  # as the t test's p
        lead = int(np.nanargmax(z))
        return cls._of(z, x[:, fitted_as[lead]] @ x / (n - 1), fitted_as, lead)

    @classmethod
    def _of(cls, z: Floats, with_lead: Floats, fitted_as: Ints, lead: int) -> "Locus":
        log10p = -(log_ndtr(-np.abs(z)) + np.log(2)) / np.log(10)
        return cls(log10p, by_column(np.minimum(with_lead**2, 1.0), fitted_as), lead)
