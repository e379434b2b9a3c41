"""The transform "counts": a table of reads is checked, filtered and normalised, with a note."""

from dataclasses import replace
from math import ceil

import numpy as np

from fncbridge.contracts import Reads
from fncbridge.data.dataset import Dataset, places
from fncbridge.errors import advised
from fncbridge.preparing import counts
from fncbridge.preparing.amounts import (
    among_categories,
    amounts_of,
    read_only,
    require_amounts,
    require_totals,
)
from fncbridge.preparing.count_signs import all_add_up_to, has_whole_units
from fncbridge.preparing.draft import Draft
from fncbridge.runtime.arrays import Bools, Floats
from fncbridge.runtime.memory import require_memory
from fncbridge.runtime.text import Note, counted, listing

_SHARE_OF_SAMPLES, _FEWEST_SAMPLES = 0.1, 3
"""A regression's filter, which may not look at the response."""
_LARGEST_LOGARITHM = 50
_NORMALISED = "normalised for depth and composition (TMM), and turned into log2 counts per million"


def counts_for_marginal(draft: Draft, response: Floats) -> tuple[Draft, Reads]:
    """A gene is kept if the smallest group could show it. `response` is coded as columns."""
    data = draft.data
    design = np.column_stack([data.covariates, response])
    samples = counts.samples_needed(counts.smallest_group(design))
    amounts = amounts_of(data)
    reads = draft.shared.once(("reads", samples), lambda: _filtered_and_sized(amounts, samples))
    x = among_categories(data, counts.log_cpm(reads.counts, reads.sizes))
    draft = replace(draft, data=replace(data, x=x)).noting(
        Note(f"{_filtered_out(reads.kept, samples)}. The counts were {_NORMALISED}."),
        *_about_millions(reads.counts),
    )
    if amounts is data:
        return draft, reads
    is_category = _in_all_columns(data, np.zeros_like(reads.kept), True)
    categories = listing(np.array(data.names, object)[is_category])
    reads = replace(reads, counts=read_only(data.x), kept=_in_all_columns(data, reads.kept, False))
    return draft.noting(
        f"Categories are not counts, and were not tested: {categories}. To allow for one, give it "
        "to --adjust."
    ), reads


def counts_for_regression(draft: Draft) -> Draft:
    data = draft.data
    x, filtered, notes = draft.shared.once("counts", lambda: _without_a_response(data))
    _, shared = draft.shared.branch("transformed", lambda: x)
    return replace(draft.with_data(replace(data, x=x), shared), filtered=filtered).noting(*notes)


def _without_a_response(data: Dataset) -> tuple[Floats, Bools, list[str]]:
    """The new predictors, which of them are filtered out, and the notes."""
    amounts = amounts_of(data)
    samples = max(ceil(_SHARE_OF_SAMPLES * len(data.x) - 1e-9), _FEWEST_SAMPLES)
    reads = _filtered_and_sized(amounts, samples)
    x = counts.log_cpm_for_any_depth(reads.counts, reads.sizes)
    x[:, ~reads.kept] = 0.0  # so that they have no say in a kinship, or in which rows repeat
    said = f"The counts were {_NORMALISED}. Effects are per unit of those."
    if amounts is not data:
        said += " Categories stay 0 and 1."
    if not reads.kept.all():
        said += (
            f" {_filtered_out(reads.kept, samples)}. They are not ranked, and the list's promise "
            "does not cover them."
        )
    notes = [Note(said), *_about_millions(reads.counts)]
    return among_categories(data, x), _in_all_columns(data, ~reads.kept, False), notes


def _filtered_and_sized(amounts: Dataset, samples: int) -> Reads:
    """A gene is kept if it has enough reads in that many samples."""
    _require_counts(amounts)
    kept = counts.well_counted(amounts.x, samples)
    if not kept.any():
        raise advised(
            f"No variable has {counts.ENOUGH_READS} reads in {counted(samples, 'sample')}, so "
            "--transform counts would filter out all of them. For such small values, use "
            "--transform log-cpm, which has no filter.",
            transform="log-cpm",
        )
    totals = amounts.x.sum(axis=1, where=kept)
    if len(empty := np.flatnonzero(totals == 0)):
        raise advised(
            "None of the variables that pass the filter of --transform counts has a read in "
            f"{listing(places(amounts, empty), quoted=False)}. Leave out such samples, or use "
            "--transform log-cpm, which has no filter.",
            transform="log-cpm",
        )
    sizes = totals * counts.composition_factors(amounts.x, kept)
    return Reads(counts=read_only(amounts.x), sizes=sizes, kept=kept)


def _require_counts(amounts: Dataset) -> None:
    x = amounts.x
    require_memory(10 * x.size, "--transform counts", "Filter the columns first")
    require_amounts(amounts, "counts")
    totals = require_totals(amounts, "counts")
    if has_whole_units(x) or not (x[0] % 1).any():
        return
    if all_add_up_to(totals, 1) or all_add_up_to(totals, 100):
        raise advised(
            f"Each sample adds up to {round(totals[0], -2) or 1:.0f}, so these are shares, and "
            "--transform counts needs the reads themselves. Give those, or use --transform clr.",
            transform="clr",
        )
    if x.max() < _LARGEST_LOGARITHM:
        raise advised(
            f"The values have decimals and the largest is {x.max():.3g}, so they are not the raw "
            "reads that --transform counts needs. If they are already logarithms, leave it out.",
            transform=None,
        )


def _about_millions(x: Floats) -> list[str]:
    if not all_add_up_to(x.sum(axis=1), 1e6):
        return []
    return [
        "Each sample adds up to a million, as TPM and CPM do, and --transform counts took the "
        "values for reads. Its filter and any weights are then wrong. Give the raw or estimated "
        "counts, or use --transform log-cpm."
    ]


def _filtered_out(kept: Bools, samples: int) -> str:
    if kept.all():
        return "Every variable has enough reads to pass the filter"
    return (
        f"Filtered out {int((~kept).sum()):,} of {len(kept):,} variables for too few reads (about "
        f"{counts.ENOUGH_READS} are needed in {counted(samples, 'sample')})"
    )


def _in_all_columns(data: Dataset, of_amounts: Bools, of_categories: bool) -> Bools:
    if data.indicators is None:
        return of_amounts
    flags = np.full(len(data.names), of_categories)
    flags[~data.indicators] = of_amounts
    return flags
