"""What `plan` foresees from a pilot, beside what real rows give.

    python benchmarks/plan.py [TABLE ...] --studies FOLDER --mice mice.RData --replications 10

`lengths`: a study is 320 real rows, or all that there are, and a pilot a quarter as many. Five
effects are planted in real rows, with normal noise of 1; `plan` gets their size and number, and
must learn the rows and the noise from the pilot. The real figures are from 40 such studies, run by
`select`. There are --replications pilots. A cell has the real median length, the median of the
foreseen ones, the share of pilots within a factor of 1.5, and the share whose range covers the real
median; in brackets is the share of the single real studies that a range covers.

`other_lengths`: the same for the posterior and the lasso. They are slower, so a plan has 12
imagined studies, and there are four real ones for each pilot.

`advice`: 120 isolates of HIV with their real responses, --replications times for each drug. A
signal has a coefficient of at least 0.1 in least squares on all isolates, with the columns and the
response standardised. A cell has the mean FNP and length.
"""

from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import fncbridge
from fncbridge.study import Bench, plan, score
from harness import main, mice, quietly, replicated, standardised
from hiv import CLASSES, drug_study

ROWS, COLUMNS, SIGNALS, TOP, REAL_STUDIES, ON_THE_SAME_ROWS = 320, 200, 5, 20, 40, 4
IN_STANDARD_ERRORS = 4.5
"""The size of an effect, were the columns unrelated: 0.25 for 320 rows."""
ISOLATES, LEAST = 120, 0.1
METHODS = ("fnc", "spike-in", "posterior", "lasso")
ENDS, FEWER = ("median", "low", "high"), 12


def common_mutations(folder: str, drug: str) -> tuple[np.ndarray, np.ndarray]:
    x, y, _ = drug_study(folder, drug)
    return x.loc[:, x.mean().between(0.02, 0.98)].to_numpy(float), y.to_numpy()


def expression(folder: str, name: str) -> np.ndarray:
    counts = pd.read_csv(Path(folder, f"{name}_counts.csv.gz"), index_col=0).T
    logs = np.log2((counts + 0.5).div(counts.sum(axis=1), axis=0))
    return logs.loc[:, counts.mean() > 20].to_numpy()[:, :COLUMNS]


def tables(options: Namespace) -> Iterator[tuple[str, np.ndarray]]:
    folder = options.studies
    yield "HIV", common_mutations(folder, "APV")[0]
    cycle = pd.read_csv(Path(folder, "cell_cycle.csv.gz"))
    yield "binding", cycle.drop(columns=cycle.filter(regex=r"^alpha\d+$").columns).to_numpy()
    markers = pd.read_csv(Path(folder, "magic_map.csv.gz"))["name"][:COLUMNS]
    magic = pd.read_csv(Path(folder, "magic.csv.gz"))[markers]
    yield "MAGIC", magic.fillna(magic.mean()).to_numpy()
    yield "mice", mice(options.mice)[0][:, :COLUMNS]
    yield "hapmap", expression(folder, "hapmap")
    yield "yeast", expression(folder, "yeast")


def planted(x: np.ndarray, effect: float, rng: np.random.Generator) -> tuple[np.ndarray, ...]:
    signals = rng.choice(np.flatnonzero(np.ptp(x, axis=0)), SIGNALS, replace=False)
    y = standardised(x[:, signals]) @ rng.choice([-effect, effect], SIGNALS)
    return y + rng.standard_normal(len(x)), signals


def real_studies(x: np.ndarray, n: int, effect: float, first: int) -> pd.DataFrame:
    rng, found = np.random.default_rng([first, 1]), []
    for _ in range(REAL_STUDIES // ON_THE_SAME_ROWS):
        rows = x[rng.permutation(len(x))[:n]]
        prepared = quietly(fncbridge.prepare, rows, jobs=1, seed=int(rng.integers(10**6)))
        for _ in range(ON_THE_SAME_ROWS):
            y, signals = planted(rows, effect, rng)
            plain, spiked = (quietly(prepared.select, y, min_effect=d) for d in (None, effect))
            top = np.argsort(-np.nan_to_num(np.abs(plain.z)), kind="stable")[:TOP]
            lengths = {"fnc": len(plain.selected), "spike-in": len(spiked.selected)}
            found.append({**lengths, "top": score(top, signals).fnp})
    return pd.DataFrame(found)


def foreseen(x: np.ndarray, n: int, effect: float, replication: int) -> dict[str, float]:
    rng = np.random.default_rng([replication, 2])
    pilot = x[rng.permutation(len(x))[: n // 4]]
    made = plan(
        pilot, planted(pilot, effect, rng)[0], min_effect=effect, s=SIGNALS, n=n, top=TOP,
        methods=METHODS[:2], seed=replication, jobs=1,
    )  # fmt: skip
    rows = made.to_frame().set_index("method")
    lengths = {
        f"{method} {end}": rows.loc[method, f"selected_{end}"]
        for method in rows.index
        for end in ENDS
    }
    return {**lengths, "top": rows.loc["fnc", "top_fnp"], "doubted": "likeness" in made.doubts}


def against(real: pd.Series, plans: pd.DataFrame, method: str) -> str:
    middle, low, high = (plans[f"{method} {end}"] for end in ENDS)
    near = middle.between(real.median() / 1.5, real.median() * 1.5).mean()
    covered = ((low <= real.median()) & (real.median() <= high)).mean()
    single = np.mean([real.between(*ends).mean() for ends in zip(low, high, strict=True)])
    return f"{real.median():g}; {middle.median():g}; {near:.0%}; {covered:.0%} ({single:.0%})"


def lengths(options: Namespace) -> Iterator[str]:
    yield (
        f"study | pilot, study | spike-in | fnc | top {TOP} miss: real; foreseen; mean error | "
        "likeness doubted"
    )
    for name, x in tables(options):
        n = min(ROWS, len(x))
        effect = IN_STANDARD_ERRORS / np.sqrt(n)
        real = real_studies(x, n, effect, options.first)
        plans = replicated(options, foreseen, x, n, effect)
        missed = real["top"].mean()
        error = (plans["top"] - missed).abs().mean()
        yield (
            f"{name} | {n // 4}, {n} | {against(real['spike-in'], plans, 'spike-in')} | "
            f"{against(real['fnc'], plans, 'fnc')} | "
            f"{missed:.2f}; {plans['top'].mean():.2f}; {error:.2f} | {plans['doubted'].mean():.0%}"
        )


def of_the_others(x: np.ndarray, n: int, effect: float, replication: int) -> dict[str, float]:
    """A plan from one pilot, and some real studies."""
    rng, methods = np.random.default_rng([replication, 3]), METHODS[2:]
    run = {"min_effect": effect, "seed": replication, "jobs": 1}
    pilot = x[rng.permutation(len(x))[: n // 4]]
    y = planted(pilot, effect, rng)[0]
    made = plan(pilot, y, s=SIGNALS, n=n, methods=methods, replications=FEWER, **run)
    rows, found = made.to_frame().set_index("method"), {"doubted": bool(made.doubts)}
    for method in methods:
        found |= {f"{method} {end}": rows.loc[method, f"selected_{end}"] for end in ENDS}
    for study in range(ON_THE_SAME_ROWS):
        real = x[rng.permutation(len(x))[:n]]
        for outcome in Bench(real, planted(real, effect, rng)[0]).run(methods, **run):
            found[f"real {outcome.label} {study}"] = len(outcome.selected)
    return found


def other_lengths(options: Namespace) -> Iterator[str]:
    yield "study | pilot, study | posterior | lasso | starts with a doubt"
    for name, x in tables(options):
        n = min(ROWS, len(x))
        runs = replicated(options, of_the_others, x, n, IN_STANDARD_ERRORS / np.sqrt(n))
        cells = (against(runs.filter(like=f"real {m}").stack(), runs, m) for m in METHODS[2:])
        yield f"{name} | {n // 4}, {n} | {' | '.join(cells)} | {runs['doubted'].mean():.0%}"


def small_sample(x: np.ndarray, y: np.ndarray, replication: int) -> dict[str, float]:
    truth = np.flatnonzero(np.abs(np.linalg.lstsq(standardised(x), y)[0]) >= LEAST)
    rows = np.random.default_rng([replication, len(x)]).permutation(len(x))[:ISOLATES]
    run = {"min_effect": LEAST, "seed": replication, "jobs": 1}
    found = {}
    for outcome in Bench(x[rows], y[rows]).run(METHODS, **run):
        found[f"{outcome.label} fnp"] = score(outcome.selected, truth).fnp
        found[f"{outcome.label} length"] = len(outcome.selected)
    made = plan(x[rows], y[rows], n=ISOLATES, **run).to_frame()
    chosen = next(iter(made.loc[made["advised"], "method"]), None)
    advised = {f"advised {each}": found.get(f"{chosen} {each}") for each in ("fnp", "length")}
    counts = {"p": x.shape[1], "s": len(truth), "assumed": made["s"].iloc[0]}
    return found | advised | counts | {f"chose {each}": each == chosen for each in METHODS}


def advice_row(name: str, runs: pd.DataFrame) -> str:
    mean, advised = runs.mean(), runs["advised fnp"].dropna()
    pairs = (f"{mean[f'{m} fnp']:.2f} / {mean[f'{m} length']:.0f}" for m in (*METHODS, "advised"))
    pairs = (pair.replace("nan / nan", "-") for pair in pairs)  # none was advised
    chosen = ", ".join(f"{m} {count:g}" for m in METHODS if (count := runs[f"chose {m}"].sum()))
    return (
        f"{name} | {mean['p']:.0f}; {mean['s']:.0f}; {mean['assumed']:.0f} | {' | '.join(pairs)} | "
        f"{chosen or 'none'} | {(advised <= 0.1 + 1e-9).sum()} of {len(advised)}"
    )


def advice(options: Namespace) -> Iterator[str]:
    yield (
        f"drug | columns; signals; assumed | {' | '.join(METHODS)} | the one advised | which | "
        "it missed at most 10%"
    )
    runs = []
    for drug in CLASSES:
        x, y = common_mutations(options.studies, drug)
        runs.append(replicated(options, small_sample, x, standardised(y)))
        yield advice_row(drug, runs[-1])
    yield advice_row("all", pd.concat(runs))


if __name__ == "__main__":
    files = {"studies": "The folder of studies.", "mice": "mice.RData, from R's BGLR."}
    main(__doc__, {"lengths": lengths, "other_lengths": other_lengths, "advice": advice}, files)
