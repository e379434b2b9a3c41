"""Real studies with known answers: our methods beside R's.

    python benchmarks/studies.py [TABLE ...] --studies FOLDER

"35 in 36" is a list of 36 that holds 35 known answers, summed over a study's responses. In
brackets are the processor seconds, and the number of runs that raised each doubt. It needs R with
limma, sva, qvalue, glmnet, susieR and knockoff.

Every setting is the method's default unless its row names it, and each case has one fixed seed.
BH, qvalue and knockoff cut at a false discovery rate of 0.1. The knockoffs are R's equicorrelated
fixed-X ones, which like least squares need more samples than variables. susieR looks for ten
signals at most. With two groups, our regressions and glmnet fit cases and controls, and susieR
takes them as 0 and 1. The apples are analysed as logarithms. HIV's lists are counted in positions.
"""

from argparse import Namespace
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

import studies_methods as methods
from differential import Study, read, spiked
from fncbridge.contracts import Ints
from harness import main
from hiv import DRUGS, drug_study, positions
from studies_methods import Rows, Run

FRI, FLC, ER = (4, 270_000), (5, 3_176_000), (2, 11_209_000)
GENES = {"bolting_days": [FRI, FLC], "height": [ER], "fruit_length": [ER]}
"""The chromosome and position of the genes that are known to act on each of MAGIC's traits."""
NEAR = 250_000
CELL_CYCLE_FACTORS = (
    "ABF1", "ACE2", "BAS1", "CBF1", "FKH1", "FKH2", "GCN4", "GCR1", "GCR2", "LEU3", "MBP1",
    "MCM1", "MET31", "NDD1", "REB1", "SKN7", "STB1", "STE12", "SWI4", "SWI5", "SWI6",
)  # fmt: skip


class Case(NamedTuple):
    """One response of a study."""

    study: Study
    score: Callable[[Ints], tuple[int, int]]
    """From the listed columns to the known answers among them, and the list's length."""

    def score_of_everything(self) -> tuple[int, int]:
        return self.score(np.arange(self.study.x.shape[1]))


def by_column(study: Study) -> Case:
    return Case(study, lambda listed: (int(np.isin(listed, study.truth).sum()), len(listed)))


def drug_case(folder: str, drug: str) -> Case:
    x, y, known = drug_study(folder, drug)

    def score(listed: Ints) -> tuple[int, int]:
        found = positions(x.columns[listed])
        return len(found & known), len(found)

    return Case(Study(x.to_numpy(float), y.to_numpy()), score)


def magic_case(folder: str, trait: str) -> Case:
    markers, lines = read(folder, "magic_map"), read(folder, "magic").dropna(subset=trait)
    x = lines[markers["name"]]
    near_each_gene = [
        ((markers["chromosome"] == chromosome) & ((markers["position"] - position).abs() <= NEAR))
        for chromosome, position in GENES[trait]
    ]

    def score(listed: Ints) -> tuple[int, int]:
        return sum(near.iloc[listed].any() for near in near_each_gene), len(listed)

    # The peers take no gaps, so every method gets the same filled genotypes.
    return Case(Study(x.fillna(x.mean()).to_numpy(float), lines[trait].to_numpy()), score)


def cell_cycle_cases(folder: str) -> list[Case]:
    table = read(folder, "cell_cycle")
    times = table.filter(regex=r"^alpha\d+$")
    x = table.drop(columns=times.columns)
    known = np.flatnonzero(x.columns.isin(CELL_CYCLE_FACTORS))
    return [by_column(Study(x.to_numpy(), times[time].to_numpy(), known)) for time in times]


# Cells


def total(scores: Sequence[tuple[int, int]]) -> str:
    found, length = np.sum(scores, axis=0)
    return f"{found:,} in {length:,}"


def remarks(runs: Sequence[Run]) -> str:
    """The time of all the runs, and how many of them raised each kind of doubt."""
    said = [] if runs[0].seconds is None else [f"{sum(run.seconds for run in runs):.2f} s"]
    doubts = Counter(kind for run in runs for kind in set(run.doubts))
    said += [f"doubt `{kind}` in {count}" for kind, count in sorted(doubts.items())]
    return f" ({'; '.join(said)})" if said else ""


def cell(cases: Sequence[Case], runs: Sequence[Run]) -> str:
    if not runs:
        return "refused"
    scores = [case.score(run.selected) for case, run in zip(cases, runs, strict=True)]
    return total(scores) + remarks(runs)


def compared(
    columns: Mapping[str, list[Case]], rows_of: Callable[[Sequence[Study]], Rows]
) -> Iterator[str]:
    yield " | ".join(["method", *columns])
    totals = (total([case.score_of_everything() for case in each]) for each in columns.values())
    yield " | ".join(["*listing everything*", *totals])
    rows = [rows_of([case.study for case in cases]) for cases in columns.values()]
    for row in zip(*rows, strict=True):
        names, runs = zip(*row, strict=True)
        yield " | ".join([names[0], *map(cell, columns.values(), runs)])


# Tables


def spiked_cases(folder: str) -> dict[str, list[Case]]:
    return {name: [*map(by_column, studies)] for name, studies in spiked(folder).items()}


def groups(options: Namespace) -> Iterator[str]:
    return compared(spiked_cases(options.studies), methods.for_two_groups)


def cuts(options: Namespace) -> Iterator[str]:
    return compared(spiked_cases(options.studies), methods.around_limma)


def hiv(options: Namespace) -> Iterator[str]:
    columns = {
        f"{kind.upper()}, {len(drugs)} drugs": [drug_case(options.studies, drug) for drug in drugs]
        for kind, drugs in DRUGS.items()
    }
    return compared(columns, methods.for_regression)


def cycle(options: Namespace) -> Iterator[str]:
    return compared({"cell cycle": cell_cycle_cases(options.studies)}, methods.for_regression)


def magic(options: Namespace) -> Iterator[str]:
    cases = [magic_case(options.studies, trait) for trait in GENES]
    return compared({"MAGIC": cases}, partial(methods.for_regression, related=True))


if __name__ == "__main__":
    tables = {table.__name__: table for table in (groups, cuts, hiv, cycle, magic)}
    main(__doc__, tables, {"studies": "The folder of studies."})
