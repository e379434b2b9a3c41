"""Fine-mapping from summary statistics: real loci beside susieR, and simulated faulty inputs.

    python benchmarks/loci.py [TABLE ...] --studies FOLDER

`real` counts markers, and "missed" means that the known variant is not among them. It needs
susieR, which runs at its defaults. `faults` plants signals among 344 neighbouring mouse markers in
a study of 10,000, with a panel of 500 other mice. A pair is mean FNP / mean length, and a false set
is a credible set that holds no signal.
"""

import subprocess
import tempfile
from argparse import Namespace
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import fncbridge
from harness import main, means, measured, mice, pair, quietly, standardised, timed

STUDY, COHORTS, PANEL, MARKERS, LARGEST_Z = 10_000, 10, 500, 344, 20
SUSIE = """
folder <- commandArgs(TRUE)[1]; n <- as.numeric(commandArgs(TRUE)[2])
z <- scan(file.path(folder, "z"), quiet = TRUE); p <- length(z)
R <- matrix(readBin(file.path(folder, "ld"), "double", p * p), p)
invisible(loadNamespace("susieR"))
took <- system.time(fit <- susieR::susie_rss(z = z, R = R, n = n))
cat(took[["user.self"]] + took[["sys.self"]], unlist(fit$sets$cs))
"""


# Real loci


def susie(table: pd.DataFrame, ld: Path, n: int) -> tuple[set[str], float]:
    """The markers of its credible sets, and its processor seconds."""
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(f"{folder}/z", table["z"])
        np.load(ld).astype(float).tofile(f"{folder}/ld")
        command = ["Rscript", "-e", SUSIE, folder, str(n)]
        spent, *members = subprocess.run(command, check=True, capture_output=True).stdout.split()
    return {table["name"][int(number) - 1] for number in members}, float(spent)


def lists_at(folder: Path, locus: Any) -> tuple[list[Collection[str]], list[float], set[str]]:
    """The lists that `real` shows, the seconds of the three fits, and our doubts."""
    path, ld = folder / f"{locus.locus}.tsv", folder / f"{locus.locus}.ld.npy"
    table = pd.read_csv(path, sep="\t")
    in_sets, spent = susie(table, ld, locus.n)
    lists, seconds, doubts = [table["name"].tolist(), in_sets], [spent], set()
    for signals in ("any", "few"):
        result, spent = timed(
            fncbridge.screen, path, method="posterior", method_options={"signals": signals}, ld=ld,
            ld_samples="own" if locus.ld_samples == "own" else int(locus.ld_samples),
            n=None if "N" in table else locus.n, jobs=1,
        )  # fmt: skip
        lists += [result.details.get("located", []), result.selected_names]
        seconds.append(spent)
        doubts |= set(result.doubts)
    return lists, seconds, doubts


def real(options: Namespace) -> Iterator[str]:
    yield (
        "locus | markers | susieR's sets | first part | list "
        "| with `--signals few`: first part | list | doubts"
    )
    z = np.append(8, np.linspace(-2, 2, 49))  # a first call, to keep compiling out of the times
    quietly(fncbridge.screen, z, method="posterior", ld=np.eye(len(z)), ld_samples="own", n=1000)
    folder, scores, times = Path(options.studies, "loci"), [], []
    for locus in pd.read_csv(folder / "loci.csv").itertuples():
        lists, seconds, doubts = lists_at(folder, locus)
        scores.append([(locus.known in names, len(names)) for names in lists])
        times.append(seconds)
        cells = (f"{length}{'' if found else ' (missed)'}" for found, length in scores[-1])
        yield " | ".join([locus.locus, *cells, ", ".join(sorted(doubts))])
    totals = (f"{found} in {length:,}" for found, length in np.sum(scores, axis=0))
    yield " | ".join(["known variants, in all", *totals, ""])
    yield "processor seconds |  | {:.1f} |  | {:.1f} |  | {:.1f} | ".format(*np.sum(times, axis=0))


# Faulty inputs


def t_statistics(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    r = standardised(y) @ standardised(x) / len(y)
    return r * np.sqrt((len(y) - 2) / (1 - r**2))


def cohorts_typed(count: int, pattern: int, rng: np.random.Generator) -> np.ndarray:
    """Two to six cohorts for each marker: the first ones, any, or those of one of four arrays."""
    first = np.arange(COHORTS) < rng.integers(2, 7, count)[:, None]
    if pattern == 0:
        return first
    scattered = rng.permuted(first, axis=1)
    return scattered if pattern == 1 else scattered[rng.integers(4, size=count)]


def one_region(folder: str, fault: str, run: int) -> dict[str, float]:
    """Three signals, of the size at which all the samples would give `LARGEST_Z`."""
    rng, genotypes = np.random.default_rng([3, run]), mice(f"{folder}/mice.RData")[0]
    start, order = rng.integers(genotypes.shape[1] - MARKERS), rng.permutation(len(genotypes))
    panel, study = np.split(genotypes[order, start : start + MARKERS], [PANEL])
    study = study[rng.integers(len(study), size=STUDY)]
    truth = rng.choice(MARKERS, 3, replace=False)
    signal = standardised(study[:, truth]) @ rng.choice([-1, 1], 3)
    signal *= LARGEST_Z / np.abs(signal @ standardised(study) / np.sqrt(STUDY)).max()
    y = signal + rng.standard_normal(STUDY)
    z, sizes = t_statistics(study, y), np.full(MARKERS, STUDY)

    if fault == "shuffled":  # the same short stretches, combined otherwise
        pieces = np.array_split(panel, MARKERS // 10, axis=1)
        panel = np.hstack([piece[rng.permutation(PANEL)] for piece in pieces])
    if fault in ("uneven", "sizes given"):
        thin = rng.choice(MARKERS, MARKERS // 5, replace=False)
        for j, cohorts in zip(thin, cohorts_typed(len(thin), run % 3, rng), strict=True):
            typed = np.repeat(cohorts, STUDY // COHORTS)
            z[j], sizes[j] = t_statistics(study[typed, j, None], y[typed])[0], typed.sum()
    n = sizes if fault == "sizes given" else STUDY
    return measured(fncbridge.screen(z, method="posterior", ld=panel, n=n, jobs=1), truth)


def faults(options: Namespace) -> Iterator[str]:
    yield "input | the doubt `ld` | posterior | false sets a run"
    for fault, name in {
        "none": "a matching panel",
        "shuffled": "a panel whose stretches of ten markers are combined at random",
        "uneven": "a fifth of the markers typed in two to six cohorts of ten",
        "sizes given": "the same, with each marker's sample size given",
    }.items():
        mean = means(options, one_region, options.studies, fault)
        yield f"{name} | {mean['doubted']:.0%} | {pair(mean)} | {mean['false sets']:.2f}"


if __name__ == "__main__":
    files = {"studies": "The folder with mice.RData and the folder loci."}
    main(__doc__, {"real": real, "faults": faults}, files)
