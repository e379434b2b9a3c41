"""Fold changes planted in real counts, by keeping each read with some chance."""

import numpy as np

from fncbridge.errors import InputError
from fncbridge.preparing.counts import ENOUGH_READS, samples_needed, well_counted
from fncbridge.runtime.arrays import Floats, Ints


def well_read(counts: Floats, wanted: int) -> Ints:
    """The genes that pass the filter by the half that is not thinned, whichever half that is."""
    half = len(counts) // 2
    samples = len(counts) - half + samples_needed(half)
    genes = np.flatnonzero(well_counted(counts, samples))
    if wanted > len(genes):
        raise InputError(
            f"s = {wanted} signals do not fit in the {len(genes):,} variables that have about "
            f"{ENOUGH_READS} reads in {samples:,} samples. Lower s."
        )
    return genes


def thinned(counts: Floats, y: Floats, changes: Floats, rng: np.random.Generator) -> Floats:
    """With these log2 fold changes where `y` is 1. Reads cannot be added, so the low side loses."""
    genes = np.flatnonzero(changes)
    kept = np.exp2(np.outer(y, changes[genes]) - changes[genes].clip(0))
    parts, wholes = np.modf(counts[:, genes])  # estimated counts have decimals
    planted = counts.copy()
    planted[:, genes] = rng.binomial(wholes.astype(np.int64), kept) + parts * kept
    return planted
