"""Processor time and memory, from counts in memory to a list."""

import argparse
import multiprocessing
import resource
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

from harness import timed
from small_samples_calls import selected
from small_samples_peers import Answer, run_in_r
from small_samples_studies import Experiment, at_hand, drawn, study

TRIES = 3
SIZES = ((15_000, 250), (30_000, 1_000))
MEMORY_CAP = 12 * 2**30


def generated(genes: int, n: int) -> Experiment:
    """Negative binomial counts with uneven depths, three factors, and one gene in ten changed."""
    rng, group = np.random.default_rng(0), np.arange(n) % 2
    levels, loadings = rng.normal(4.5, 1.5, genes), rng.normal(0, 0.1, (3, genes))
    changes = rng.normal(0, 0.7, genes) * (np.arange(genes) % 10 == 0)
    counts = np.empty((n, genes))
    for row, side in zip(counts, group, strict=True):  # by rows, to leave the peak to the method
        logs = levels + side * changes + rng.normal(size=3) @ loadings + rng.normal(0, 0.2)
        row[:] = rng.poisson(np.exp(logs) * rng.gamma(10, 0.1, genes))
    names = [f"gene{number}" for number in range(genes)]
    return Experiment(pd.DataFrame(counts, columns=names, copy=False), group)


def _our_seconds(experiment: Experiment, tries: int) -> tuple[float, float]:
    """By default and with a fold: the least of the tries, after a call that imports."""
    selected(generated(1_000, 6), min_fold=2)
    selected(generated(1_000, 6))
    default = min(timed(selected, experiment)[1] for _ in range(tries))
    twofold = min(timed(selected, experiment, min_fold=2)[1] for _ in range(tries))
    return default, twofold


def _peer_seconds(peer: str, experiment: Experiment, tries: int) -> float:
    """Never from the cache, so that both sides of a ratio meet the same machine."""
    with tempfile.TemporaryDirectory() as scratch:
        folders = [Path(scratch, str(number)) for number in range(tries)]
        warm_up = (generated(1_000, 6), Path(scratch, "warm_up"))
        run_in_r(peer, [warm_up, *((experiment, folder) for folder in folders)])
        return min(Answer(peer, folder).seconds for folder in folders)


def speed(options: argparse.Namespace) -> Iterator[str]:
    ratios = "seconds | over voom's | over DESeq2's"
    yield (
        "study | size | edgeR with voom, seconds | DESeq2, seconds "
        f"| default, {ratios} | `--min-fold 2`, {ratios}"
    )
    folder = options.studies
    cases = (("yeast", 3), ("hapmap", 12))
    present = set(at_hand(folder, (name for name, _ in cases)))
    for name, n in (case for case in cases if case[0] in present):
        experiment = study(folder, name) if n is None else drawn(folder, name, n, options.first)[0]
        voom = _peer_seconds("voom", experiment, TRIES)
        deseq2 = _peer_seconds("DESeq2", experiment, tries=1)
        ours = " | ".join(
            f"{seconds:.2f} | {seconds / voom:.2f} | {seconds / deseq2:.3f}"
            for seconds in _our_seconds(experiment, TRIES)
        )
        samples, genes = experiment.values.shape
        yield f"{name} | {genes:,} x {samples} | {voom:.2f} | {deseq2:.1f} | {ours}"


def one_size(genes: int, n: int) -> str:
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
    default, twofold = _our_seconds(generated(genes, n), tries=1)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024  # Linux counts in KiB
    millions = genes * n / 1e6
    return (
        f"{genes:,} | {n:,} | {default:.1f} | {default / millions:.2f} "
        f"| {twofold:.1f} | {twofold / millions:.2f} | {8 * millions:,.0f} | {peak / 1e6:,.0f}"
    )


def growth(options: argparse.Namespace) -> Iterator[str]:
    yield (
        "genes | samples | default, seconds | per million counts "
        "| `--min-fold 2`, seconds | per million counts | the data, MB | peak of the process, MB"
    )
    for size in SIZES:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            yield process.submit(one_size, *size).result()
