"""On whole studies, our filter, size factors and t beside those of edgeR and voom."""

import argparse
from collections.abc import Iterator

import numpy as np

from fncbridge.preparing.counts import composition_factors
from small_samples_calls import selected
from small_samples_peers import answers
from small_samples_studies import at_hand, study

STUDIES = ("yeast", "hapmap", "airway, paired", "pasilla", "fission")


def agreement(options: argparse.Namespace) -> Iterator[str]:
    yield (
        "study | genes that edgeR keeps | kept by only one of us "
        "| size factors, largest relative difference | t, largest difference | largest t"
    )
    for name in at_hand(options.studies, STUDIES):
        whole = study(options.studies, name)
        [voom] = answers(options.cache, "voom", [whole])
        theirs = voom.table["t"]
        ours = selected(whole, factors=0).to_frame().set_index("name")["t"].dropna()
        disputed = ours.index.symmetric_difference(theirs.index)

        counts, kept = whole.values.to_numpy(float), whole.values.columns.isin(ours.index)
        sizes = counts[:, kept].sum(axis=1) * composition_factors(counts, kept)
        size_gap, t_gap = np.abs(sizes / voom.sizes() - 1).max(), (ours - theirs).abs().max()
        yield (
            f"{name} | {len(theirs):,} | {len(disputed)} | {size_gap:.1e} | {t_gap:.1e} "
            f"| {theirs.abs().max():.0f}"
        )
