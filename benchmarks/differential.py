"""Does the default list of --method differential keep its promise on real noise?

    python benchmarks/differential.py [TABLE ...] --studies FOLDER

A pair is mean FNP / mean length, and n counts the samples of both groups. "100 by 1.5" means that
100 genes were shifted in one group, up or down, by 1.5 standard deviations of the gene. The counts
are yeast's wild type, through --transform log-cpm. `modules` and `batches` use 15 against 15 of
riboflavin's samples, and count any warning, "much differs" included. `limma` needs R.
"""

import argparse
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import fncbridge
from fncbridge.contracts import Floats, Ints
from fncbridge.report import Note
from fncbridge.study import score
from harness import main, means, quietly, standardised
from small_samples_studies import study as whole_study

RATE = 0.1
"""The peers' false discovery rate."""
LEAST_MEAN_COUNT = 10


class Study(NamedTuple):
    x: Floats
    y: Floats
    truth: Ints = np.empty(0, int)
    transform: str | None = None
    covariates: Floats | None = None

    def select(self, **method_options: Any) -> fncbridge.Result:
        return quietly(
            fncbridge.select, self.x, self.y, method="differential", method_options=method_options,
            transform=self.transform, adjust=self.covariates, jobs=1,
        )  # fmt: skip

    def transformed(self) -> Floats:
        """For the peers, which get the same numbers."""
        if self.transform is None:
            return self.x
        if self.transform == "log-cpm":
            totals = self.x.sum(axis=1, keepdims=True)
            return np.log2(1e6 * (self.x / totals + 0.5 / totals.mean()))
        smallest = self.x.min(axis=0, where=self.x > 0, initial=np.inf)
        return np.log(np.maximum(self.x, smallest / 2))


def halves(n: int) -> Floats:
    return np.repeat([0.0, 1.0], n // 2)


def screened(statistics: Any, **options: Any) -> fncbridge.Result:
    return quietly(fncbridge.screen, statistics, method="differential", **options)


# The peers


class Answer(NamedTuple):
    table: pd.DataFrame
    """limma's, with a column q from qvalue."""
    seconds: float


@contextmanager
def answered(script: str, peer: str, studies: Sequence[Study]) -> Iterator[list[Path]]:
    """A folder for each study, with R's answer. Many at once, as R takes seconds to load sva."""
    with tempfile.TemporaryDirectory() as scratch:
        folders = [Path(scratch, str(number)) for number in range(len(studies))]
        for folder, study in zip(folders, studies, strict=True):
            folder.mkdir()
            study.transformed().tofile(folder / "x.bin")
            terms = [study.y] if study.covariates is None else [study.y, study.covariates]
            pd.DataFrame(np.column_stack(terms)).to_csv(folder / "design.csv", index=False)
        command = ["Rscript", Path(__file__).with_name(script), peer, *folders]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        yield folders


def in_r(peer: str, studies: Sequence[Study]) -> list[Answer]:
    answers = []
    with answered("differential.R", peer, studies) as folders:
        for folder in folders:
            table = pd.read_csv(folder / "limma.csv", index_col=0)
            if peer == "qvalue":
                table["q"] = pd.read_csv(folder / "q.csv")["q"].to_numpy()
            answers.append(Answer(table, float((folder / "seconds.txt").read_text())))
    return answers


def screened_as_file(table: pd.DataFrame) -> fncbridge.Result:
    with tempfile.TemporaryDirectory() as scratch:
        table.drop(columns="q").to_csv(path := Path(scratch, "limma.csv"))
        return screened(path)


# Studies with known answers


@cache
def read(folder: str, name: str) -> pd.DataFrame:
    [path] = Path(folder).glob(f"{name}.csv*")
    return pd.read_csv(path)


def two_groups(table: pd.DataFrame, control: str, case: str, known: Sequence[str] = ()) -> Study:
    table = table[table["group"].isin([control, case])]
    x = table.drop(columns=["sample", "group"])
    y = (table["group"] == case).to_numpy(float)
    return Study(x.to_numpy(float), y, np.flatnonzero(x.columns.isin(known)))


def spiked(folder: str) -> dict[str, list[Study]]:
    def single(name: str, control: str, case: str) -> list[Study]:
        known = read(folder, f"{name}_truth")["name"]
        return [two_groups(read(folder, name), control, case, known)]

    features = read(folder, "apples_truth").groupby("mode")["feature"]
    apples = [
        two_groups(read(folder, f"apples_{mode}"), "control", case, features.get_group(mode))
        for mode, case in product(("pos", "neg"), ("group1", "group2", "group3"))
    ]
    return {
        "UPS1": single("ups1", "A", "B"),
        "Golden Spike": single("golden_spike", "control", "spiked"),
        "apples": [study._replace(transform="log") for study in apples],
    }


def agreement(options: argparse.Namespace) -> Iterator[str]:
    yield "study | covariates | gaps | largest difference in t | with the trend"
    rng = np.random.default_rng(options.first)
    known = spiked(options.studies)
    colon = two_groups(read(options.studies, "colon"), "normal", "tumour")
    bases = {"UPS1": known["UPS1"][0], "Golden Spike": known["Golden Spike"][0], "colon": colon}
    cases = {}
    for (name, base), count, gaps in product(bases.items(), (0, 2), (0.0, 0.1)):
        x = np.where(rng.random(base.x.shape) < gaps, np.nan, base.x)
        covariates = rng.normal(size=(len(x), count)) if count else None
        cases[f"{name} | {count} | {gaps:.0%}"] = base._replace(x=x, covariates=covariates)
    plain, trended = (in_r(peer, list(cases.values())) for peer in ("limma", "trend"))
    for (label, study), *answers in zip(cases.items(), plain, trended, strict=True):
        cells = []
        for trend, answer in zip((False, True), answers, strict=True):
            ours = study.select(factors=0, trend=trend).to_frame()["t"].to_numpy()
            cells.append(f"{np.nanmax(np.abs(ours - answer.table['t'].to_numpy())):.0e}")
        yield " | ".join([label, *cells])


# Real noise


class Noise(NamedTuple):
    """Samples of one condition."""

    x: Floats
    are_counts: bool = False

    def split(self, n: int, rng: np.random.Generator) -> Study:
        x = self.x[rng.choice(len(self.x), n, replace=False)]
        return Study(x, halves(n), transform="log-cpm" if self.are_counts else None)

    def planted(self, n: int, count: int, size: float, rng: np.random.Generator) -> Study:
        """Shifts of `size` standard deviations of all the samples, with random signs."""
        study = self.split(n, rng)
        truth, up = rng.choice(self.x.shape[1], count, replace=False), rng.random(count) < 0.5
        if self.are_counts:  # keeping each read by chance lowers the mean, and leaves true counts
            logs = np.log(self.x[:, truth] + 0.5) - np.log(self.x.sum(axis=1, keepdims=True))
            kept = np.where(study.y[:, None] == up, 1.0, np.exp(-size * logs.std(axis=0)))
            study.x[:, truth] = rng.binomial(study.x[:, truth].astype(int), kept)
        else:
            study.x[:, truth] += np.outer(study.y, np.where(up, size, -size))
        return study._replace(truth=truth)


def riboflavin(options: argparse.Namespace) -> Noise:
    genes = read(options.studies, "riboflavin").iloc[:, 1:].drop(columns="y")
    return Noise(standardised(genes.to_numpy()))


def noises(options: argparse.Namespace) -> dict[str, Noise]:
    yeast = whole_study(options.studies, "yeast")
    counts = yeast.values.to_numpy(float)[yeast.group == 0]
    return {
        "riboflavin": riboflavin(options),
        "counts": Noise(counts[:, counts.mean(axis=0) >= LEAST_MEAN_COUNT], are_counts=True),
    }


def three_lists(study: Study) -> dict[str, Sequence[int]]:
    """`screen` and BH get the moderated z with no factors, which is limma's."""
    options = {"factors": 0, "trend": study.transform == "log-cpm"}
    plain = study._replace(x=study.transformed(), transform="none").select(**options).to_frame()
    plain = plain.dropna(subset="z")
    return {
        "select": study.select().selected,
        "screen": plain.index[screened(plain["z"].to_numpy()).selected],
        "BH": plain.index[plain["qvalue"] <= RATE],
    }


def scores(lists: dict[str, Sequence[int]], truth: Ints) -> dict[str, float]:
    found = {}
    for way, selected in lists.items():
        found[f"{way} fnp"] = score(selected, truth).fnp
        found[f"{way} length"] = len(selected)
    return found


def pair(mean: pd.Series, way: str) -> str:
    return f"{mean[f'{way} fnp']:.2f} / {mean[f'{way} length']:,.0f}"


WAYS = ("select", "screen", "BH")


def one_planting(noise: Noise, n: int, count: int, size: float, run: int) -> dict[str, float]:
    study = noise.planted(n, count, size, np.random.default_rng(run))
    return scores(three_lists(study), study.truth)


def shifts_planted(options: argparse.Namespace) -> Iterator[str]:
    yield "noise | n | planted | `select` | `screen` | limma, BH"
    plans = ((30, 100, 1.0), (30, 100, 1.5), (8, 100, 3.0))
    for (name, noise), (n, count, size) in product(noises(options).items(), plans):
        mean = means(options, one_planting, noise, n, count, size)
        yield " | ".join([name, str(n), f"{count} by {size:g}", *(pair(mean, way) for way in WAYS)])


# Modules and batches, in 15 against 15 of riboflavin's samples


def with_and_without_factors(study: Study) -> dict[str, float]:
    results = {"auto": study.select(), "none": study.select(factors=0)}
    found = scores({way: result.selected for way, result in results.items()}, study.truth)
    for way, result in results.items():
        found[f"{way} warned"] = any(not isinstance(each, Note) for each in result.warnings)
    return found


def with_warnings(mean: pd.Series) -> str:
    cells = (f"{pair(mean, way)} | {mean[f'{way} warned']:.0%}" for way in ("auto", "none"))
    return " | ".join(cells)


def module_study(noise: Noise, count: int, shared: float, along: bool, run: int) -> Study:
    """The signals share a factor, with uneven loadings. Shifts of about 1.5 follow them or not."""
    rng = np.random.default_rng(run)
    study, truth = noise.split(30, rng), rng.choice(noise.x.shape[1], count, replace=False)
    loadings = rng.uniform(0.75, 1.25, count)
    factor = np.outer(rng.normal(size=30), loadings)
    study.x[:, truth] = np.sqrt(1 - shared) * study.x[:, truth] + np.sqrt(shared) * factor
    signs = 1 if along else rng.choice([-1, 1], count)
    study.x[:, truth] += np.outer(study.y, 1.5 * loadings * signs)
    return study._replace(truth=truth)


def one_module(*arguments: Any) -> dict[str, float]:
    return with_and_without_factors(module_study(*arguments))


def modules(options: argparse.Namespace) -> Iterator[str]:
    yield "signals | correlation | shifts | `--factors auto` | warned | `--factors 0` | warned"
    noise = riboflavin(options)
    plans = ((100, 0.5, True), (400, 0.5, True), (400, 0.5, False))
    for count, shared, along in plans:
        mean = means(options, one_module, noise, count, shared, along)
        shifts = "all up" if along else "random signs"
        yield f"{count:,} | {shared:g} | {shifts} | {with_warnings(mean)}"


def batch_study(noise: Noise, agree: int, reach: float, given: bool, run: int) -> Study:
    """`agree` of each group's 15 are in its own batch, which moves `reach` of the genes."""
    rng = np.random.default_rng(run)
    study, p = noise.split(30, rng), noise.x.shape[1]
    batch = np.where(np.arange(30) % 15 < agree, study.y, 1 - study.y)
    moves = rng.normal(size=p) * (rng.random(p) < reach)
    x = study.x + np.outer(batch, moves)
    return study._replace(x=x, covariates=batch[:, None] if given else None)


def one_batch(*arguments: Any) -> dict[str, float]:
    return with_and_without_factors(batch_study(*arguments))


def batches(options: argparse.Namespace) -> Iterator[str]:
    yield (
        "no signal; in the group's own batch | genes moved | batch given "
        "| `--factors auto` | warned | `--factors 0` | warned"
    )
    noise = riboflavin(options)
    for agree, reach, given in ((12, 1.0, True), (12, 1.0, False), (15, 0.1, False)):
        mean = means(options, one_batch, noise, agree, reach, given)
        yield f"{agree} of 15 | {reach:.0%} | {'yes' if given else 'no'} | {with_warnings(mean)}"


if __name__ == "__main__":
    tables = {"limma": agreement, "planted": shifts_planted, "modules": modules, "batches": batches}
    main(__doc__, tables, {"studies": "The folder of studies."})
