"""The studies of small_samples.py: reading them, drawing from them, and their true changes."""

import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

PRIOR_COUNT = 0.5


@dataclass(frozen=True)
class Experiment:
    values: pd.DataFrame
    """A row for each sample and a column for each gene."""
    group: np.ndarray
    """0 for a control and 1 for a case."""
    logged: bool = False
    """Whether the values are log2 intensities, and not counts."""
    blocks: np.ndarray | None = None
    """A category to adjust for."""

    def rows(self, rows: np.ndarray) -> Self:
        """The samples are numbered afresh, since one may be drawn twice."""
        values = self.values.iloc[rows].reset_index(drop=True)
        blocks = None if self.blocks is None else self.blocks[rows]
        return replace(self, values=values, group=self.group[rows], blocks=blocks)

    def genes(self, names: pd.Index) -> Self:
        return replace(self, values=self.values[names])


# Reading


def table_in(folder: str, name: str) -> pd.DataFrame:
    for path in Path(folder).glob(f"{name}.csv*"):
        return pd.read_csv(path, index_col=0, keep_default_na=False)
    raise FileNotFoundError(f"{folder} has no {name}.csv")


def _counted(
    counts: pd.DataFrame, labels: pd.Series, case: object, blocks: pd.Series | None = None
) -> Experiment:
    values = counts[labels.index].T.rename_axis(columns=None)
    group = (labels == case).to_numpy(int)
    return Experiment(values, group, blocks=None if blocks is None else blocks.to_numpy())


@cache
def study(folder: str, name: str) -> Experiment:
    if name == "colon":
        values = table_in(folder, name)
        group = (values.pop("group") == "tumour").to_numpy(int)
        return Experiment(values.sub(values.median(axis=1), axis=0), group, logged=True)
    if name.startswith("airway"):
        counts, samples = table_in(folder, "airway_rawcounts"), table_in(folder, "airway_metadata")
        lines = samples["celltype"] if name == "airway, paired" else None
        return _counted(counts, samples["dex"], "treated", lines)

    counts, samples = table_in(folder, f"{name}_counts"), table_in(folder, f"{name}_samples")
    match name:
        case "yeast":
            return _counted(counts, samples.query("quality == 'clean'")["genotype"], "Snf2")
        case "hapmap":
            return _counted(counts, samples["group"], "YRI")
        case "neuroblastoma":
            return _counted(counts, samples["mycn"], "amplified")
        case "pasilla":
            return _counted(counts, samples["condition"], "treated", samples["type"])
        case "fission":
            chosen = samples.query("strain == 'wt' and minute in (0, 30)")
            return _counted(counts, chosen["minute"], 30)
    raise ValueError(f"There is no study named {name}.")


def at_hand(folder: str, names: Iterable[str]) -> Iterator[str]:
    """The studies whose files are in the folder. The others are named and passed over."""
    for name in dict.fromkeys(names):
        try:
            study(folder, name)
        except FileNotFoundError as error:
            print(f"Passing over {name}: {error}.", file=sys.stderr)
        else:
            yield name


# Drawing


def drawn(folder: str, name: str, n: int, seed: int) -> tuple[Experiment, Experiment]:
    """A draw of n samples a side, and the samples that give its truth.

    Yeast's replicates agree so well that those left over settle the truth. In the other studies
    they would not, so the draw is with replacement, which makes the whole study the exact truth.
    """
    whole, rng = study(folder, name), np.random.default_rng([seed, n])
    with_replacement = name != "yeast"
    sides = [np.flatnonzero(whole.group == side) for side in (0, 1)]
    rows = np.concatenate([rng.choice(side, n, replace=with_replacement) for side in sides])
    left_over = np.setdiff1d(np.arange(len(whole.group)), rows)
    return whole.rows(rows), whole if with_replacement else whole.rows(left_over)


def split(whole: Experiment, side: int, n: int, seed: int) -> Experiment:
    """Different samples of one group, called n controls and n cases."""
    rng = np.random.default_rng([seed, n, side])
    rows = rng.choice(np.flatnonzero(whole.group == side), 2 * n, replace=False)
    return replace(whole.rows(rows), group=np.repeat([0, 1], n))


# The truth


def _normalised(counts: np.ndarray) -> np.ndarray:
    """By medians of ratios, among the genes that every sample has."""
    logs = np.log(counts[:, (counts > 0).all(axis=0)])
    return counts / np.exp(np.median(logs - logs.mean(axis=0), axis=1, keepdims=True))


def true_changes(large: Experiment) -> pd.DataFrame:
    """Each gene's log2 change, in two senses, which part where counts are low or skewed.

    `logs` is the difference of mean logs, which voom and limma estimate. `means` is the log of
    the ratio of mean counts, which DESeq2 and edgeR estimate. Logged values have only the first.
    """
    values, cases = large.values.to_numpy(float), large.group == 1

    def change_in_mean(x: np.ndarray) -> np.ndarray:
        return x[cases].mean(axis=0) - x[~cases].mean(axis=0)

    if large.logged:
        logs = means = change_in_mean(values)
    else:
        counts = _normalised(values) + PRIOR_COUNT
        logs = change_in_mean(np.log2(counts))
        means = np.log2(counts[cases].mean(axis=0) / counts[~cases].mean(axis=0))
    return pd.DataFrame({"logs": logs, "means": means}, index=large.values.columns)
