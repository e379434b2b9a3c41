"""Whole studies, which have no truth: our answers beside the peers'."""

import argparse
from collections.abc import Iterator

import numpy as np
import pandas as pd

from fncbridge.preparing.counts import composition_factors
from small_samples_calls import screened, selected
from small_samples_peers import answers
from small_samples_studies import at_hand, study

TEACHING = ("airway, unpaired", "airway, paired", "pasilla", "fission")
LEAST_TOTAL = 10


def _directions(genes: list[str], changes: pd.Series) -> str:
    if len(genes) == 0:
        return "0"
    return f"{len(genes):,}, {(changes[genes] > 0).mean():.0%} up"


def _overlap(genes: list[str], others: list[str]) -> str:
    either = {*genes, *others}
    return f"{len(set(genes) & set(others)) / len(either):.0%}" if either else ""


def teaching(options: argparse.Namespace) -> Iterator[str]:
    """An overlap is with the list from all genes: those in both, over those in either.

    DESeq2 gets the genes that the prior filter leaves. edgeR and voom always apply their own.
    Directions are by DESeq2's estimates in `screen`, and by each program's own elsewhere.
    """
    peers = ("DESeq2", "edgeR", "voom")
    ours = ("`select`", "`screen`", "`select --min-fold 2`", "`screen --min-fold 2`")
    yield " | ".join(
        [
            "study | prior filter | genes",
            *(f"{call} | overlap" for call in ours),
            *(f"{peer}, BH | and twofold" for peer in peers),
        ]
    )
    for name in at_hand(options.studies, TEACHING):
        whole = study(options.studies, name)
        [edger], [voom] = (answers(options.cache, peer, [whole]) for peer in ("edgeR", "voom"))
        genes = whole.values.columns
        filtered = {
            "none": whole,
            f"{LEAST_TOTAL} reads in all": whole.genes(genes[whole.values.sum() >= LEAST_TOTAL]),
            "`filterByExpr`": whole.genes(voom.table.index),
        }
        tables = answers(options.cache, "DESeq2", [*filtered.values()])
        unfiltered: dict[str, list[str]] = {}
        for (prior, given), deseq2 in zip(filtered.items(), tables, strict=True):
            results = [
                selected(given),
                screened(deseq2),
                selected(given, min_fold=2),
                screened(deseq2, min_fold=2),
            ]
            cells = [name, prior, f"{given.values.shape[1]:,}"]
            for call, result in zip(ours, results, strict=True):
                listed = result.selected_names
                if call.startswith("`screen"):
                    changes = deseq2.table["change"]
                else:
                    changes = result.to_frame().set_index("name")["estimate"]
                overlap = _overlap(listed, unfiltered[call]) if call in unfiltered else ""
                unfiltered.setdefault(call, listed)
                cells += [_directions(listed, changes), overlap]
            for answer in (deseq2, edger, voom):
                shown = answer is deseq2 or given is whole
                changes = answer.table["change"]
                cells += [_directions(answer.listed(f), changes) if shown else "" for f in (1, 2)]
            yield " | ".join(cells)


def agreement(options: argparse.Namespace) -> Iterator[str]:
    yield (
        "study | genes that edgeR keeps | kept by only one of us "
        "| size factors, largest relative difference | t, largest difference | largest t"
    )
    for name in at_hand(options.studies, ("yeast", "hapmap", *TEACHING)):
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
