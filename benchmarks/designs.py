"""Does --method differential keep its promises with contrasts, several groups and subjects?

    python benchmarks/designs.py [TABLE ...] --studies FOLDER

It prints Markdown tables. `agreement`, `related` and `speed` need R with edgeR and limma. The
folder holds yeast, hapmap, colon, fission, pasilla and airway, as for small_samples.py.
"""

import argparse
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

import fncbridge
from designs_studies import (
    SOURCES,
    Arrange,
    Designed,
    Source,
    airway_by_subject,
    difference,
    in_groups,
    interaction,
    paired,
    real_designs,
    repeated,
)
from harness import main, means, replicated, timed
from small_samples_peers import RATE
from small_samples_studies import study, true_changes

TRIES = 3


# Beside limma


def limma(
    designed: Designed, *, tries: int = 1, exact: bool = False
) -> tuple[pd.DataFrame, pd.Series]:
    """Each gene's statistics; and the seconds and the correlation."""
    first, *others = groups = list(designed.samples["group"].unique())
    contrasts = designed.contrasts or [difference(other, first) for other in others]
    about = {"logged": int(designed.logged), "tries": tries, "exact": int(exact)}
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        designed.values.T.to_csv(folder / "values.csv")
        designed.samples.to_csv(folder / "samples.csv", index=False)
        pd.DataFrame(contrasts, columns=groups).fillna(0).T.to_csv(folder / "contrasts.csv")
        pd.DataFrame([about]).to_csv(folder / "about.csv", index=False)
        subprocess.run(["Rscript", Path(__file__).with_name("designs.R"), folder], check=True)
        statistics = pd.read_csv(folder / "statistics.csv", index_col=0)
        return statistics, pd.read_csv(folder / "figures.csv").iloc[0]


def _statistic(result: fncbridge.Result) -> pd.Series:
    table = result.to_frame().set_index("name")
    return table["F" if "F" in table else "t"].dropna()


def agreement(options: argparse.Namespace) -> Iterator[str]:
    yield (
        "study | genes | tested by only one of us | largest statistic "
        "| largest difference from the exact fit | from `contrasts.fit` | correlation with that"
    )
    for name, designed in real_designs(options.studies).items():
        theirs, _ = limma(designed, exact=True)
        ours = _statistic(designed.selected(factors=0))
        disputed = ours.index.symmetric_difference(theirs.index)
        exact, usual = ((ours - theirs[way]).abs().max() for way in ("exact", "usual"))
        yield (
            f"{name} | {len(theirs):,} | {len(disputed)} | {ours.abs().max():,.0f} "
            f"| {exact:.1e} | {usual:.1e} | {ours.corr(theirs['usual']):.5f}"
        )


def _our_seconds(designed: Designed, **method_options: float) -> float:
    return min(timed(designed.selected, **method_options)[1] for _ in range(TRIES))


def related(options: argparse.Namespace) -> Iterator[str]:
    """limma's guide runs voom and duplicateCorrelation twice. Only the first round is timed."""
    yield (
        "study | our correlation | limma's | t's correlation with limma's | after its second round "
        "| seconds | over limma's"
    )
    rng = np.random.default_rng(options.first)
    studies = {"airway, by cell line": airway_by_subject(options.studies)}
    for source in SOURCES:
        studies[f"{source.name}, visits added"] = repeated()(source.pool(options.studies), rng)
    for name, designed in studies.items():
        theirs, figures = limma(designed)
        result, seconds = designed.selected(factors=0), _our_seconds(designed)
        once, twice = (_statistic(result).corr(theirs[way]) for way in ("usual", "twice"))
        yield (
            f"{name} | {result.details['correlation']:.3f} | {figures['correlation']:.3f} "
            f"| {once:.5f} | {twice:.5f} | {seconds:.2f} | {seconds / figures['seconds']:.2f}"
        )


def speed(options: argparse.Namespace) -> Iterator[str]:
    yield "study | seconds | over limma's | with `--min-fold 2`, seconds | over limma's"
    studies = real_designs(options.studies)
    changes = product(("wt", "mut"), (15, 30, 60, 120, 180))
    ten = [difference(f"{strain}:{minute}", f"{strain}:0") for strain, minute in changes]
    for name, contrasts in (("one contrast", ten[:1]), ("ten contrasts", ten)):
        studies[f"fission, {name}"] = replace(
            studies["fission, an interaction"], contrasts=contrasts
        )
    for name, designed in studies.items():
        theirs = limma(designed, tries=TRIES)[1]["seconds"]
        ours = [_our_seconds(designed)]
        ours += [_our_seconds(designed, min_fold=2)] if designed.contrasts else []
        cells = [f"{seconds:.2f} | {seconds / theirs:.2f}" for seconds in ours]
        yield " | ".join([name, *cells, " | "][:3])


# Real noise


def _ignoring_subjects(arrange: Arrange) -> Arrange:
    return lambda pool, rng: arrange(pool, rng).without_subjects()


NOISE = {
    "a contrast among 4 groups of 3": in_groups([3] * 4, {"b": 0.5, "c": 0.5, "a": -1}),
    "an interaction, 4 groups of 3": in_groups([3] * 4, interaction(*"abcd")),
    "F, 3 groups of 3": in_groups([3] * 3),
    "F, 6 groups of 3 to 5": in_groups([3, 3, 4, 4, 5, 5]),
    "5 pairs, `--adjust`": paired,
    "visits added, `--related-by`": repeated(),
    "the same, ignoring subjects": _ignoring_subjects(repeated()),
    "visits added, group by time, `--related-by`": repeated(over_time=True),
    "visits thinned, `--related-by`": repeated(thinned=True),
    "visits thinned, ignoring subjects": _ignoring_subjects(repeated(thinned=True)),
}


def _gives_a_list(folder: str, source: Source, design: str, seed: int) -> dict[str, float]:
    designed = NOISE[design](source.pool(folder), np.random.default_rng(seed))
    return {"listed": len(designed.selected().selected) > 0}


def _share_listed(options: argparse.Namespace, source: Source, design: str) -> str:
    if "thinned" in design and source.pool(options.studies).logged:
        return ""
    return f"{means(options, _gives_a_list, options.studies, source, design)['listed']:.0%}"


def noise(options: argparse.Namespace) -> Iterator[str]:
    yield " | ".join(["design", *(f"{source.name}, {source.group}" for source in SOURCES)])
    for design in NOISE:
        yield " | ".join([design, *(_share_listed(options, source, design) for source in SOURCES)])


# A least fold change


def _scored(result: fncbridge.Result, changes: pd.Series, fold: float) -> dict[str, float]:
    """Among the genes that were tested, since the promise covers no others."""
    table = result.to_frame().set_index("name").dropna(subset="t")
    true = changes[table.index].abs() >= np.log2(fold)
    habit = (table["qvalue"] <= RATE) & (table["estimate"].abs() >= np.log2(fold))
    scores = {"true": true.sum()}
    for name, listed in (("ours", table["selected"]), ("habit", habit)):
        scores |= {f"{name} fnp": 1 - listed[true].mean(), f"{name} length": listed.sum()}
    return scores


def _one_draw(folder: str, sides: str, n: int, fold: float, seed: int) -> dict[str, float]:
    """`sides` has, for each group, 1 for the mutant or 0 for the wild type."""
    whole, rng = study(folder, "yeast"), np.random.default_rng([seed, n])
    unused = {
        side: list(rng.permutation(np.flatnonzero(whole.group == int(side)))) for side in "01"
    }
    rows = np.array([unused[side].pop() for side in sides for _ in range(n)])
    contrast = difference(*"ab") if len(sides) == 2 else interaction(*"abcd")
    samples = pd.DataFrame({"group": np.repeat(list(contrast), n)})
    result = Designed(whole.rows(rows).values, samples, [contrast]).selected(min_fold=fold)
    times = sum(weight * int(side) for weight, side in zip(contrast.values(), sides, strict=True))
    left_over = whole.rows(np.array(unused["0"] + unused["1"]))
    return _scored(result, times * true_changes(left_over)["logs"], fold)


FOLD_DESIGNS = {
    "10": "mutant - wild",
    "1000": "(mutant - wild) - (wild - wild)",
    "1001": "(mutant - wild) - (wild - mutant)",
}


def least_fold(options: argparse.Namespace) -> Iterator[str]:
    yield "contrast | a group | fold | true | `--min-fold` | its standard error | BH and fold"
    for (n, fold), sides in product(((3, 2), (3, 1.5), (6, 2)), FOLD_DESIGNS):
        scores = replicated(options, _one_draw, options.studies, sides, n, fold)
        mean = scores.mean()
        ours, habit = (
            f"{mean[f'{name} fnp']:.3f} / {mean[f'{name} length']:,.0f}"
            for name in ("ours", "habit")
        )
        yield (
            f"{FOLD_DESIGNS[sides]} | {n} | {fold:g} | {mean['true']:,.0f} | {ours} "
            f"| {scores['ours fnp'].sem():.3f} | {habit}"
        )


if __name__ == "__main__":
    main(
        __doc__,
        {
            "agreement": agreement,
            "related": related,
            "noise": noise,
            "fold": least_fold,
            "speed": speed,
        },
        {"studies": "The folder of studies."},
    )
