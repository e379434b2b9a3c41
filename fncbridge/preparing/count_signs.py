"""Whether a table holds counts: by a guess, which may earn advice, or beyond fair doubt."""

import numpy as np
from scipy.special import chdtr

from fncbridge.preparing.counts import ENOUGH_READS
from fncbridge.runtime.arrays import Floats

_GLANCE, _LARGEST_DOSAGE, _LONGEST_SCALE, _WIDE = 200, 10, 15, 2.0
_SHARE_WHOLE = 1 / 3
"""Salmon and RSEM write a whole number wherever no read is shared between genes."""
_FEWEST_COLUMNS, _FEWEST_WELL_COUNTED, _MOST_EXAMINED = 200, 100, 2000
_LEAST_MEAN, _HIGHEST_FAINT_MEAN, _LEAST_SPAN = 2.0, 200.0, 4.0
_LEAST_SCATTER, _MOST_SCATTER, _MOST_TOO_STEADY = 0.6, 8.0, 0.05


def glance_at(x: Floats) -> Floats:
    return x[:_GLANCE, :: max(x.shape[1] // _GLANCE, 1)]


def looks_like_counts(x: Floats) -> bool:
    glance = np.nan_to_num(glance_at(x))
    if glance.min(initial=0) < 0 or glance.max(initial=0) <= _LARGEST_DOSAGE:
        return False
    if len(np.unique(glance)) <= _LONGEST_SCALE:  # answers on a scale, and codes for missing
        return False
    # Not all need be whole, since means may have been filled in.
    return bool(np.mean(glance[glance > 0] % 1 == 0) >= 0.9)


def has_whole_units(x: Floats) -> bool:
    """Whether 1 is the table's natural unit, as it is for counts, even for estimated ones."""
    glance = glance_at(x)
    values = glance[glance >= 1]
    if values.max(initial=0) <= _LARGEST_DOSAGE:
        return False
    small = values[values < 100]  # larger ones may be whole from rounding to three digits
    return bool(np.mean((small if len(small) else values) % 1 == 0) >= _SHARE_WHOLE)


def all_add_up_to(totals: Floats, whole: float) -> bool:
    return bool(np.allclose(totals, whole, rtol=0.01, atol=0))


def is_plainly_counts(x: Floats) -> bool:
    """Whether it is safe to take the table for sequencing reads without being told.

    Whole numbers are not enough: scores, rounded intensities and rounded TPM are whole too.
    """
    if x.shape[1] < _FEWEST_COLUMNS or not x.min() >= 0 or not has_whole_units(x):
        return False
    totals, means = x.sum(axis=1), x.mean(axis=0)
    if all_add_up_to(totals[totals > 0], 1e6):
        return False
    if np.count_nonzero(means >= ENOUGH_READS) < _FEWEST_WELL_COUNTED:
        return False
    columns = np.flatnonzero(means >= _LEAST_MEAN)
    columns = columns[:: max(len(columns) // _MOST_EXAMINED, 1)]
    rows = np.flatnonzero(totals)
    return _scatters_as_counts(x[np.ix_(rows[:: max(len(rows) // _GLANCE, 1)], columns)])


def _scatters_as_counts(x: Floats) -> bool:
    """Counting has Poisson noise: no column is steadier, and faint ones have little besides."""
    x = x[:, x.any(axis=0)]
    means = x.mean(axis=0)
    depths = (x / means).mean(axis=1)
    if (dof := np.count_nonzero(depths) - 1) < 2:
        return False
    expected = np.outer(depths[depths > 0], means)
    chi_squares = ((x[depths > 0] - expected) ** 2 / expected).sum(axis=0)
    if np.mean(chdtr(dof, chi_squares) < 0.01) > _MOST_TOO_STEADY:
        return False
    faint_mean, usual_mean = np.quantile(means, [0.1, 0.5])
    lower, middle = np.quantile(chi_squares[means <= faint_mean] / dof, [0.25, 0.5])
    return bool(
        faint_mean <= _HIGHEST_FAINT_MEAN
        # A detector counts ions too, but its features crowd just above the noise.
        and usual_mean >= _LEAST_SPAN * faint_mean
        and middle >= _LEAST_SCATTER
        and lower <= _MOST_SCATTER
    )


def about_totals(x: Floats) -> list[str]:
    """A warning for counts whose samples were read to different depths."""
    if not looks_like_counts(x) or np.isnan(x).any():
        return []
    glance = glance_at(x)
    low, high = np.quantile(totals := x.sum(axis=1), [0.05, 0.95])
    # One large column can set the totals, but depth moves the small ones too.
    relative = (glance / np.maximum(glance.mean(axis=0), 1e-300)).sum(axis=1)
    if high < _WIDE * low or np.quantile(relative, 0.95) < _WIDE * np.quantile(relative, 0.05):
        return []
    return [
        f"The predictors look like raw counts, and their totals run from {totals.min():,.0f} to "
        f"{totals.max():,.0f} between samples. Anything that goes with that library size will look "
        "like signal. Normalise them with --transform counts for sequencing reads, or clr for "
        "compositions."
    ]
