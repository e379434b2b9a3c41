"""Does `plan --min-fold` foresee, from a small pilot, the list of a study four times its size?

    python benchmarks/plan_differences.py [TABLE ...] --studies FOLDER --replications 20

Each replication draws a pilot, plans from it with the default 20 imagined studies, and runs
`select` on three real draws from the samples outside the pilot. To save time it uses 1,500 of the
study's genes, drawn anew each time. The top K is as many as truly change among those in the whole
study, which is where the share missed is hardest to foresee. `noise` makes half as many pilots.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from fncbridge.study import plan, score
from harness import main, replicated
from small_samples_calls import fewer, selected
from small_samples_studies import Experiment, at_hand, study, true_changes

GENES, REAL_DRAWS = 1500, 3


class Cell(NamedTuple):
    name: str
    pilot: int
    """Samples a side, as is `larger`."""
    larger: int
    fold: float = 2

    def __str__(self) -> str:
        return f"{self.name}, {self.pilot} to {self.larger}, {self.fold:g}-fold"


CELLS = (
    Cell("yeast", 3, 12),
    Cell("hapmap", 5, 20),
    Cell("colon", 5, 20),
    Cell("yeast", 4, 16, fold=1.5),
    Cell("hapmap", 3, 12, fold=1.5),
    Cell("colon", 8, 32, fold=1.5),
)
"""The way of imagining a study was chosen on the first three, with seeds from 1000 on."""
NOISE = (Cell("yeast", 3, 12), Cell("hapmap", 5, 20), Cell("colon", 4, 16))


def _some_genes(folder: str, name: str, rng: np.random.Generator) -> Experiment:
    whole = study(folder, name)
    return whole.genes(whole.values.columns[rng.choice(whole.values.shape[1], GENES, False)])


def _draw(
    whole: Experiment, n: int, rng: np.random.Generator, with_replacement: bool
) -> tuple[Experiment, Experiment]:
    """n samples a side, and those that were not drawn."""
    sides = [np.flatnonzero(whole.group == side) for side in (0, 1)]
    rows = np.concatenate([rng.choice(side, n, with_replacement) for side in sides])
    return whole.rows(rows), whole.rows(np.setdiff1d(np.arange(len(whole.group)), rows))


def _foreseen(pilot: Experiment, cell: Cell, top: int | None, seed: int) -> dict[str, float]:
    planned = plan(
        pilot.values,
        pilot.group,
        transform=None if pilot.logged else "counts",
        method_options={"min_fold": cell.fold},
        n=2 * cell.larger,
        top=top,
        seed=seed,
        jobs=1,
    )
    row = planned.to_frame().iloc[0].drop("method")
    return {**row, "guess": any(kind.startswith("no-") for kind in planned.doubts)}


def _covered(foreseen: dict[str, float], lengths: pd.Series) -> dict[str, float]:
    return {
        "covered": lengths.between(foreseen["selected_low"], foreseen["selected_high"]).mean(),
        "above": (lengths > foreseen["selected_high"]).mean(),
    }


def _large(experiment: Experiment, fold: float) -> pd.Index:
    changes = true_changes(experiment)["logs"]
    return changes.index[changes.abs() >= np.log2(fold)]


def _real(larger: Experiment, truth: Experiment, cell: Cell, top: int) -> dict[str, float]:
    result = selected(larger, min_fold=cell.fold)
    ranked = result.to_frame().dropna(subset="estimate").sort_values("rank")["name"]
    signals = _large(truth, cell.fold).intersection(ranked)
    return {
        "length": len(result.selected),
        "signals": len(signals),
        "missed": score(result.selected_names, signals).fnp,
        "top missed": score(ranked.iloc[:top], signals).fnp,
    }


def _one_pilot(folder: str, cell: Cell, seed: int) -> dict[str, float]:
    """As in small_samples.py, the truth is what is left of yeast, or all that is drawn from."""
    rng, with_replacement = np.random.default_rng([seed, cell.pilot]), cell.name != "yeast"
    whole = _some_genes(folder, cell.name, rng)
    pilot, outside = _draw(whole, cell.pilot, rng, with_replacement)
    tested = selected(whole, min_fold=cell.fold).to_frame().dropna(subset="estimate")["name"]
    top = len(_large(whole, cell.fold).intersection(tested))
    draws = [_draw(outside, cell.larger, rng, with_replacement) for _ in range(REAL_DRAWS)]
    real = pd.DataFrame(
        _real(larger, outside if with_replacement else left, cell, top) for larger, left in draws
    )
    foreseen = _foreseen(pilot, cell, top, seed)
    return foreseen | _covered(foreseen, real["length"]) | dict(real.mean())


def _one_pilot_of_noise(folder: str, cell: Cell, seed: int) -> dict[str, float]:
    """Both sides are drawn from the larger group: the real draws, with replacement."""
    rng = np.random.default_rng([seed, cell.pilot])
    whole = _some_genes(folder, cell.name, rng)
    rows = rng.permutation(np.flatnonzero(whole.group == np.bincount(whole.group).argmax()))
    first, outside = np.split(rows, [2 * cell.pilot])

    def halved(rows: np.ndarray) -> Experiment:
        return replace(whole.rows(rows), group=np.arange(len(rows)) % 2)

    draws = [halved(rng.choice(outside, 2 * cell.larger)) for _ in range(REAL_DRAWS)]
    lengths = pd.Series([len(selected(each, min_fold=cell.fold).selected) for each in draws])
    foreseen = _foreseen(halved(first), cell, None, seed)
    return foreseen | _covered(foreseen, lengths) | {"length": lengths.median()}


def _present(options: argparse.Namespace, cells: tuple[Cell, ...]) -> list[Cell]:
    names = set(at_hand(options.studies, (cell.name for cell in cells)))
    return [cell for cell in cells if cell.name in names]


def lengths(options: argparse.Namespace) -> Iterator[str]:
    yield (
        "study, samples a side | length, foreseen / real | pilots within a factor of 1.5 | "
        "usual range | covered | real above it | signals | missed by the list | by the top K | "
        "called a guess"
    )
    for cell in _present(options, CELLS):
        runs = replicated(options, _one_pilot, options.studies, cell)
        usual, mean = runs.median(), runs.mean()
        near = (runs["selected_median"] / runs["length"]).between(1 / 1.5, 1.5).mean()
        yield (
            f"{cell} | {usual['selected_median']:.0f} / {usual['length']:.0f} | {near:.0%} | "
            f"{usual['selected_low']:.0f} to {usual['selected_high']:.0f} | "
            f"{mean['covered']:.0%} | {mean['above']:.0%} | "
            f"{usual['s']:.0f} / {usual['signals']:.0f} | "
            f"{mean['fnp']:.2f} / {mean['missed']:.2f} | "
            f"{mean['top_fnp']:.2f} / {mean['top missed']:.2f} | {mean['guess']:.0%}"
        )


def noise(options: argparse.Namespace) -> Iterator[str]:
    yield "one group, split | length, foreseen / real | covered | signals assumed | called a guess"
    for cell in _present(options, NOISE):
        runs = replicated(fewer(options, 1 / 2), _one_pilot_of_noise, options.studies, cell)
        usual, mean = runs.median(), runs.mean()
        yield (
            f"{cell} | {usual['selected_median']:.0f} / {usual['length']:.0f} | "
            f"{mean['covered']:.0%} | {usual['s']:.0f} | {mean['guess']:.0%}"
        )


if __name__ == "__main__":
    main(__doc__, {"lengths": lengths, "noise": noise}, {"studies": "The folder of studies."})
