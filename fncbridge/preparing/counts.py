"""Sequencing reads: which genes have enough of them, and how large each library is in effect.

The filter is that of Chen, Lun and Smyth (2016), the factors are the trimmed means of M-values
(TMM) of Robinson and Oshlack (2010), and the logarithms are those of Law et al. (2014).
"""

from collections.abc import Iterator

import numpy as np

from fncbridge.runtime.arrays import Bools, Floats, blocks

ENOUGH_READS = 10
"""In a library of the median size."""
ENOUGH_IN_ALL = 15
_LARGE_GROUP, _SHARE_OF_THE_REST = 10, 0.7
_TRIM_OF_RATIOS, _TRIM_OF_LEVELS = 0.3, 0.05
_ROUNDING = 1e-12
_CELLS_AT_ONCE = 2**20


def smallest_group(design: Floats) -> float:
    """The fewest samples that a fitted value rests on, with an intercept and these columns."""
    centred = design - design.mean(axis=0)
    lengths = np.linalg.norm(centred, axis=0)
    varies = lengths > _ROUNDING * np.linalg.norm(design, axis=0)
    basis, values, _ = np.linalg.svd(centred[:, varies] / lengths[varies], full_matrices=False)
    leverages = 1 / len(design) + (basis[:, values > 1e-7] ** 2).sum(axis=1)
    return float(1 / leverages.max())


def samples_needed(group: float) -> int:
    """How many must show a gene: all of a small group, and most of a large one."""
    relaxed = min(group, _LARGE_GROUP + _SHARE_OF_THE_REST * (group - _LARGE_GROUP))
    return int(np.ceil(relaxed - 1e-9))


def well_counted(counts: Floats, samples: int) -> Bools:
    """Which columns have enough reads in that many samples, allowing for their depths."""
    totals = counts.sum(axis=1)
    enough = (ENOUGH_READS * (1 - _ROUNDING) * totals / np.median(totals))[:, None]
    showing = np.zeros(counts.shape[1], np.int64)
    for rows in _row_blocks(counts):
        showing += np.count_nonzero(counts[rows] >= enough[rows], axis=0)
    kept: Bools = (showing >= samples) & (counts.sum(axis=0) >= ENOUGH_IN_ALL * (1 - _ROUNDING))
    return kept


def composition_factors(counts: Floats, kept: Bools) -> Floats:
    """TMM factors from the `kept` columns, with a product of 1. Each sample needs a read there."""
    reference = counts[_reference_sample(counts, kept), kept]
    log_factors = np.array([_trimmed_mean(reads, reference) for reads in _samples(counts, kept)])
    factors: Floats = np.exp2(log_factors - log_factors.mean())
    return factors


def log_cpm(counts: Floats, sizes: Floats) -> Floats:
    x = counts + 0.5
    x *= (1e6 / (sizes + 1))[:, None]
    return np.log2(x, out=x)


def log_cpm_for_any_depth(counts: Floats, sizes: Floats) -> Floats:
    """The half read is that of an average library, so a zero does not tell its sample's depth."""
    x = counts * (1e6 / sizes)[:, None]
    x += 0.5 * 1e6 / sizes.mean()
    return np.log2(x, out=x)


def _row_blocks(counts: Floats) -> list[slice]:
    return list(blocks(len(counts), max(_CELLS_AT_ONCE // counts.shape[1], 8)))


def _samples(counts: Floats, kept: Bools) -> Iterator[Floats]:
    """Each sample's reads of the kept genes, without a copy of the whole table."""
    for rows in _row_blocks(counts):
        yield from np.ascontiguousarray(counts[rows][:, kept])


def _reference_sample(counts: Floats, kept: Bools) -> int:
    """The one whose upper quartile, as a share of its total, is nearest the average."""
    quartiles = np.array([np.quantile(r, 0.75) / r.sum() for r in _samples(counts, kept)])
    if np.median(quartiles) == 0:  # too sparse to have quartiles: take the richest sample
        return int(np.argmax([np.sqrt(reads).sum() for reads in _samples(counts, kept)]))
    return int(np.argmin(np.abs(quartiles - quartiles.mean())))


def _trimmed_mean(reads: Floats, reference: Floats) -> float:
    """Of the log2 ratios of two samples' shares, each weighted by its binomial precision."""
    total, reference_total = reads.sum(), reference.sum()
    in_both = (reads > 0) & (reference > 0)
    if in_both.sum() < 2:
        return 0.0
    reads, reference = reads[in_both], reference[in_both]
    # Logarithms keep the order, so only those that survive the trimming are taken.
    ratios = (reads / total) / (reference / reference_total)
    middle = _middle(ratios, _TRIM_OF_RATIOS) & _middle(reads * reference, _TRIM_OF_LEVELS)
    if not middle.any():
        return 0.0
    variances = 1 / reads[middle] - 1 / total + 1 / reference[middle] - 1 / reference_total
    return float(np.average(np.log2(ratios[middle]), weights=1 / variances))


def _middle(values: Floats, trim: float) -> Bools:
    """All but that share at each end. Tied values stay or go together, by their mean rank."""
    first = int(len(values) * trim)
    last = len(values) - 1 - first
    parted = np.partition(values, first)
    low = parted[first]
    parted[first:].partition(last - first)  # much quicker than asking for both at once
    high = parted[last]
    middle: Bools = (values >= low) & (values <= high)
    for edge in (low, high):
        tied = values == edge
        mean_rank = np.count_nonzero(values < edge) + (np.count_nonzero(tied) - 1) / 2
        if not first <= mean_rank <= last:
            middle &= ~tied
    return middle
