"""What each list misses of the genes that truly change by a given fold.

A pair is mean FNP / mean length. Both count only the genes that pass edgeR's filter in the draw,
since the promise covers no others. The one exception says "all genes".
"""

import argparse
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from harness import replicated
from small_samples_calls import fewer, screened, seeds, selected
from small_samples_peers import Answer, answers, linear_peer
from small_samples_studies import Experiment, at_hand, drawn, study, true_changes

SHARE_OF_REPLICATIONS = 1 / 5


class Cell(NamedTuple):
    name: str
    n: int
    fold: float = 2


CELLS = (
    Cell("yeast", 3),
    Cell("yeast", 6),
    Cell("yeast", 12),
    Cell("yeast", 3, fold=1.5),
    Cell("hapmap", 5),
    Cell("hapmap", 12),
    Cell("colon", 5),
    Cell("colon", 10),
    Cell("neuroblastoma", 5),
    Cell("neuroblastoma", 12),
)
LINEAR = "voom or limma"
PEERS = ("DESeq2", "edgeR", LINEAR)
LISTS = [
    "default",
    "`--min-fold`",
    "`--min-fold`, well expressed",
    "`screen`",
    "`screen --min-fold`",
    "`screen --min-fold`, all genes",
    *(f"{peer}, {rule}" for peer in PEERS for rule in ("BH", "BH and fold", "by p")),
    "by fold change",
]
"""Those by p and by fold change are as long as the list of `--min-fold`."""


# One draw


class Scored(NamedTuple):
    genes: list[str] | pd.Index
    among: pd.Index


def _peers_of(experiment: Experiment) -> dict[str, str]:
    for_counts = {} if experiment.logged else {"DESeq2": "DESeq2", "edgeR": "edgeR"}
    return for_counts | {LINEAR: linear_peer(experiment)}


def _peers_lists(peers: dict[str, Answer], fold: float) -> dict[str, Scored]:
    tested, lists = peers[LINEAR].table.index, {}
    for peer, answer in peers.items():
        lists[f"{peer}, BH"] = Scored(answer.listed(), tested)
        lists[f"{peer}, BH and fold"] = Scored(answer.listed(fold), tested)
    return lists


def _our_lists(small: Experiment, peers: dict[str, Answer], fold: float) -> dict[str, Scored]:
    linear = peers[LINEAR].table
    tested = linear.index
    well_expressed = tested[linear["level"] >= linear["level"].median()]
    ours = selected(small, min_fold=fold).selected_names
    table = peers.get("DESeq2", peers[LINEAR])
    from_table = screened(table, min_fold=fold).selected_names
    lists = {
        "default": Scored(selected(small).selected_names, tested),
        "`--min-fold`": Scored(ours, tested),
        "`--min-fold`, well expressed": Scored(ours, well_expressed),
        "`screen`": Scored(screened(table).selected_names, tested),
        "`screen --min-fold`": Scored(from_table, tested),
        "`screen --min-fold`, all genes": Scored(from_table, small.values.columns),
        "by fold change": Scored(linear["change"].abs().nlargest(len(ours)).index, tested),
    }
    for peer, answer in peers.items():
        by_p = answer.table.loc[tested, "p"].sort_values(kind="stable").index
        lists[f"{peer}, by p"] = Scored(by_p[: len(ours)], tested)
    return lists


def _one_draw(options: argparse.Namespace, cell: Cell, seed: int) -> dict[str, float]:
    small, large = drawn(options.studies, cell.name, cell.n, seed)
    peers = {
        label: answers(options.cache, peer, [small])[0] for label, peer in _peers_of(small).items()
    }
    lists = _peers_lists(peers, cell.fold) | _our_lists(small, peers, cell.fold)

    scores = {f"{label} length": among.isin(genes).sum() for label, (genes, among) in lists.items()}
    for sense, changes in true_changes(large).items():
        true = changes.index[changes.abs() >= np.log2(cell.fold)]
        tested = true.isin(peers[LINEAR].table.index)
        scores[f"true {sense}"], scores[f"filtered {sense}"] = tested.sum(), 1 - tested.mean()
        for label, (genes, among) in lists.items():
            scores[f"{label} {sense}"] = 1 - true.intersection(among).isin(genes).mean()
    return scores


# The tables

_scores: dict[Cell, pd.DataFrame] = {}
"""A row for each draw, kept for the other tables of this run."""


def _cells(options: argparse.Namespace) -> Iterator[tuple[Cell, pd.DataFrame]]:
    options = fewer(options, SHARE_OF_REPLICATIONS)
    present = set(at_hand(options.studies, (cell.name for cell in CELLS)))
    for cell in (cell for cell in CELLS if cell.name in present):
        if cell not in _scores:
            draws = [drawn(options.studies, cell.name, cell.n, seed)[0] for seed in seeds(options)]
            for peer in _peers_of(study(options.studies, cell.name)).values():
                answers(options.cache, peer, draws)  # fills the cache, in one R process
            _scores[cell] = replicated(options, _one_draw, options, cell)
        yield cell, _scores[cell]


def _pairs(summary: pd.Series, labels: Sequence[str], sense: str) -> str:
    return " | ".join(
        f"{summary[f'{label} {sense}']:.3f} / {summary[f'{label} length']:,.0f}"
        if f"{label} length" in summary
        else ""
        for label in labels
    )


_HEAD = "study | a side | fold | draws | true genes tested | share of all true genes filtered out"


def _lead(cell: Cell, scores: pd.DataFrame, sense: str) -> str:
    true, filtered = scores[f"true {sense}"].mean(), scores[f"filtered {sense}"].mean()
    return f"{cell.name} | {cell.n} | {cell.fold:g} | {len(scores)} | {true:,.0f} | {filtered:.0%}"


def _against(options: argparse.Namespace, sense: str) -> Iterator[str]:
    yield f"{_HEAD} | empty default lists | {' | '.join(LISTS)}"
    for cell, scores in _cells(options):
        empty = (scores["default length"] == 0).sum()
        yield f"{_lead(cell, scores, sense)} | {empty} | {_pairs(scores.mean(), LISTS, sense)}"


def against_logs(options: argparse.Namespace) -> Iterator[str]:
    return _against(options, "logs")


def against_means(options: argparse.Namespace) -> Iterator[str]:
    """The same lists, with the truth in the sense of DESeq2 and edgeR."""
    return _against(options, "means")


def standard_errors(options: argparse.Namespace) -> Iterator[str]:
    yield f"standard errors: study | a side | fold | {' | '.join(LISTS)}"
    for cell, scores in _cells(options):
        yield f"{cell.name} | {cell.n} | {cell.fold:g} | {_pairs(scores.sem(), LISTS, 'logs')}"


# The promise alone, on more draws and at other epsilons

EPSILONS = (0.05, 0.1, 0.2, 0.3)


def _at_each_epsilon(folder: str, cell: Cell, seed: int) -> dict[str, float]:
    small, large = drawn(folder, cell.name, cell.n, seed)
    result = selected(small, min_fold=cell.fold)
    changes = true_changes(large)["logs"].to_numpy()
    true = np.flatnonzero((np.abs(changes) >= np.log2(cell.fold)) & ~np.isnan(result.z))
    scores = {}
    for epsilon in EPSILONS:
        listed = result.at(epsilon).selected
        scores[f"{epsilon} logs"] = 1 - np.isin(true, listed).mean()
        scores[f"{epsilon} length"] = len(listed)
    return scores


def epsilons(options: argparse.Namespace) -> Iterator[str]:
    labels = [str(epsilon) for epsilon in EPSILONS]
    yield (
        f"study | a side | fold | {' | '.join(labels)} "
        "| at 0.1, the standard error | at 0.1, the FNP that 9 draws in 10 stay below"
    )
    present = set(at_hand(options.studies, (cell.name for cell in CELLS)))
    for cell in (cell for cell in CELLS if cell.name in present):
        scores = replicated(options, _at_each_epsilon, options.studies, cell)
        missed = scores["0.1 logs"]
        yield (
            f"{cell.name} | {cell.n} | {cell.fold:g} | {_pairs(scores.mean(), labels, 'logs')} "
            f"| {missed.sem():.3f} | {missed.quantile(0.9):.2f}"
        )
