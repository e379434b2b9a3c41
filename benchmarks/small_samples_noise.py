"""How often anything is said to differ between two halves of one group."""

import argparse
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import pandas as pd

import fncbridge
from harness import means
from small_samples_calls import screened, seeds, selected
from small_samples_peers import answers
from small_samples_studies import Experiment, at_hand, split, study


class Cell(NamedTuple):
    name: str
    group: str
    side: int
    n: int
    peer: str = "voom"


CELLS = (
    Cell("yeast", "wild type", 0, 3),
    Cell("hapmap", "CEU", 0, 5),
    Cell("colon", "tumours", 1, 5, "limma"),
    Cell("neuroblastoma", "not amplified", 0, 5),
)
DESEQ2_CELLS = (Cell("yeast", "wild type", 0, 3, "DESeq2"),)


def _halves(options: argparse.Namespace, cell: Cell, seed: int) -> Experiment:
    return split(study(options.studies, cell.name), cell.side, cell.n, seed)


def _claims(command: str, default: fncbridge.Result, twofold: fncbridge.Result) -> dict[str, float]:
    return {
        f"{command} lists": len(default.selected) > 0,
        f"{command} differs": twofold.details["anything_differs"],
        f"{command} length": len(twofold.selected),
    }


def _one_split(options: argparse.Namespace, cell: Cell, seed: int) -> dict[str, float]:
    halves = _halves(options, cell, seed)
    [answer] = answers(options.cache, cell.peer, [halves])
    found = _claims("screen", screened(answer), screened(answer, min_fold=2))
    if cell.peer != "DESeq2":  # voom's row has `select` on these same splits
        found |= _claims("select", selected(halves), selected(halves, min_fold=2))
    return found | {"BH lists": len(answer.listed()) > 0}


def _shown(mean: pd.Series, command: str) -> str:
    if f"{command} lists" not in mean:
        return " |  | "
    lists, differs, length = (mean[f"{command} {what}"] for what in ("lists", "differs", "length"))
    return f"{lists:.0%} | {differs:.0%} | {length:,.0f}"


def _table(options: argparse.Namespace, cells: Sequence[Cell]) -> Iterator[str]:
    claims = "gives a list | `--min-fold 2` says that anything differs | its mean length"
    yield (
        f"samples | a side | splits | `select` {claims} "
        f"| peer | its BH gives a list | `screen` on its table {claims}"
    )
    present = set(at_hand(options.studies, (cell.name for cell in cells)))
    for cell in (cell for cell in cells if cell.name in present):
        splits = [_halves(options, cell, seed) for seed in seeds(options)]
        answers(options.cache, cell.peer, splits)  # fills the cache, in one R process
        mean = means(options, _one_split, options, cell)
        yield (
            f"{cell.name}, {cell.group} | {cell.n} | {len(splits)} | {_shown(mean, 'select')} "
            f"| {cell.peer} | {mean['BH lists']:.0%} | {_shown(mean, 'screen')}"
        )


def noise(options: argparse.Namespace) -> Iterator[str]:
    return _table(options, CELLS)


def noise_by_deseq2(options: argparse.Namespace) -> Iterator[str]:
    """Apart from the others, since DESeq2 is slow."""
    return _table(options, DESEQ2_CELLS)
