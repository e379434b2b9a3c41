"""The designs of designs.py: real studies as they were run, and real noise arranged as a design."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import fncbridge
from harness import quietly
from small_samples_studies import Experiment, study, table_in

Weights = Mapping[str, float]


@dataclass(frozen=True)
class Designed:
    values: pd.DataFrame
    """A row for each sample and a column for each gene."""
    samples: pd.DataFrame
    """The column group; and perhaps block, to adjust for, and subject, for --related-by."""
    contrasts: Sequence[Weights]
    """With none, the question is whether the groups differ at all."""
    logged: bool = False

    def selected(self, **method_options: Any) -> Any:
        samples = self.samples.astype(str).set_axis(self.values.index)
        texts = [" + ".join(f"{w}*'{g}'" for g, w in each.items()) for each in self.contrasts]
        return quietly(
            fncbridge.select,
            self.values,
            samples["group"],
            method="differential",
            transform=None if self.logged else "counts",
            adjust=samples[["block"]] if "block" in samples else None,
            related_by=samples.get("subject"),
            method_options=method_options | ({"contrast": texts} if texts else {}),
            jobs=1,
        )

    def without_subjects(self) -> "Designed":
        return replace(self, samples=self.samples.drop(columns="subject"))


def difference(case: str, control: str) -> Weights:
    return {case: 1, control: -1}


def interaction(a: str, b: str, c: str, d: str) -> Weights:
    return {a: 1, b: -1, c: -1, d: 1}


# Studies as they were run


def _as_run(counts: pd.DataFrame, contrasts: list[Weights], **samples: pd.Series) -> Designed:
    return Designed(counts[samples["group"].index].T, pd.DataFrame(samples), contrasts)


def real_designs(folder: str) -> dict[str, Designed]:
    fission, times = table_in(folder, "fission_counts"), table_in(folder, "fission_samples")
    pasilla, types = table_in(folder, "pasilla_counts"), table_in(folder, "pasilla_samples")
    airway, lines = table_in(folder, "airway_rawcounts"), table_in(folder, "airway_metadata")
    minute, strain = times["minute"].astype(str), times["strain"]
    crossed = strain + ":" + minute
    return {
        "fission, an interaction": _as_run(
            fission, [interaction("mut:30", "mut:0", "wt:30", "wt:0")], group=crossed
        ),
        "fission, F of the wild type's six times": _as_run(
            fission, [], group=crossed[strain == "wt"]
        ),
        "fission, F of six times, with strain": _as_run(
            fission, [], group="t" + minute, block=strain
        ),
        "fission, F of all twelve groups": _as_run(fission, [], group=crossed),
        "pasilla, with library type": _as_run(
            pasilla,
            [difference("treated", "untreated")],
            group=types["condition"],
            block=types["type"],
        ),
        "airway, paired": _as_run(
            airway, [difference("treated", "control")], group=lines["dex"], block=lines["celltype"]
        ),
    }


def airway_by_subject(folder: str) -> Designed:
    paired = real_designs(folder)["airway, paired"]
    return replace(paired, samples=paired.samples.rename(columns={"block": "subject"}))


# Real noise


class Source(NamedTuple):
    """One group of a study, whose samples differ by noise alone."""

    name: str
    group: str
    side: int

    def pool(self, folder: str) -> Experiment:
        whole = study(folder, self.name)
        return whole.rows(np.flatnonzero(whole.group == self.side))


SOURCES = (
    Source("yeast", "wild type", 0),
    Source("hapmap", "CEU", 0),
    Source("colon", "tumours", 1),
)
Arrange = Callable[[Experiment, np.random.Generator], Designed]
"""From a pool of samples to one study of noise."""


def in_groups(sizes: Sequence[int], *contrasts: Weights) -> Arrange:
    """The groups are called a, b, c and so on."""

    def arrange(pool: Experiment, rng: np.random.Generator) -> Designed:
        drawn = pool.rows(rng.choice(len(pool.values), sum(sizes), replace=False))
        groups = np.repeat([chr(ord("a") + place) for place in range(len(sizes))], sizes)
        return Designed(drawn.values, pd.DataFrame({"group": groups}), contrasts, pool.logged)

    return arrange


def _added(pool: Experiment, subjects: int, visits: int, rng: np.random.Generator) -> pd.DataFrame:
    """Each visit is a real sample of its own, plus one that all the subject's visits share."""
    rows = rng.choice(len(pool.values), (subjects, 1 + visits), replace=False)
    values = pool.values.to_numpy()
    sums = values[rows[:, 1:]] + values[rows[:, :1]]
    return pd.DataFrame(sums.reshape(subjects * visits, -1), columns=pool.values.columns)


def _thinned(
    pool: Experiment, subjects: int, visits: int, rng: np.random.Generator
) -> pd.DataFrame:
    """One real sample's reads are dealt out among the visits, as among lanes of a sequencer."""
    counts = pool.values.to_numpy(np.int64)[rng.choice(len(pool.values), subjects, replace=False)]
    dealt = rng.multinomial(counts, np.full(visits, 1 / visits)).transpose(0, 2, 1)
    return pd.DataFrame(dealt.reshape(subjects * visits, -1), columns=pool.values.columns)


def paired(pool: Experiment, rng: np.random.Generator) -> Designed:
    """Five subjects, each in the groups a and b."""
    samples = pd.DataFrame({"group": ["a", "b"] * 5, "block": np.repeat(list("vwxyz"), 2)})
    return Designed(_added(pool, 5, 2, rng), samples, [difference("b", "a")], pool.logged)


def repeated(*, thinned: bool = False, over_time: bool = False) -> Arrange:
    """Four subjects a side, seen three times. `over_time` asks how the sides' changes differ."""

    def arrange(pool: Experiment, rng: np.random.Generator) -> Designed:
        values = (_thinned if thinned else _added)(pool, 8, 3, rng)
        subjects = np.repeat(list("stuvwxyz"), 3)
        samples = pd.DataFrame({"group": np.repeat(["a", "b"], 12), "subject": subjects})
        if not over_time:
            return Designed(values, samples, [difference("b", "a")], pool.logged)
        samples["group"] += [":0", ":1", ":2"] * 8
        return Designed(values, samples, [interaction("b:2", "b:0", "a:2", "a:0")], pool.logged)

    return arrange
