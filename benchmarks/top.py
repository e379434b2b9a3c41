"""What the top K are said to miss, against what they do miss.

A cell is the mean share estimated / the mean share really missed, over the runs with an estimate.
One that is "not stated" is the method's `fnp_hat`, which the output does not give as `missed`.
"""

import argparse
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

import fncbridge
from harness import main, replicated, standardised
from small_samples_studies import drawn, table_in, true_changes

ROWS, SIGNALS = 120, 5
EFFECTS = {"eye": 0.5, "hiv_pi": 0.3, "cell_cycle": 0.3}
"""In standard deviations of the noise. Each leaves the top 10 something to miss."""
REGRESSIONS = {
    "`--min-effect`": ("fnc", True),
    "posterior, `--min-effect`": ("posterior", True),
    "not stated: FNC-Reg's own": ("fnc", False),
    "not stated: the posterior's own": ("posterior", False),
}
SHORT, LONG = (10, 30), (30, 100, 300, 1000)


@cache
def columns_of(folder: str, name: str) -> np.ndarray:
    table = table_in(folder, name)
    patterns = {"eye": "^probe", "hiv_pi": r"^P\d", "cell_cycle": "^[A-Z]"}
    return table.filter(regex=patterns[name]).to_numpy(float)


def stated_and_real(
    result: fncbridge.Result, truth: Any, tops: tuple[int, ...], column: str = "missed"
) -> dict[str, Any]:
    found, shares = {}, result.to_frame()[column]
    for top in tops:
        cut = result.at(top=top)
        real = 1 - np.isin(truth, cut.selected).mean()
        found |= {f"stated {top}": shares[cut.selected].min(), f"real {top}": real}
    return found


def planted(folder: str, name: str, method: str, sized: bool, run: int) -> dict[str, Any]:
    rng, x = np.random.default_rng(run), columns_of(folder, name)
    x = x[rng.choice(len(x), ROWS, replace=False)]
    x = standardised(x[:, (x != np.median(x, axis=0)).sum(axis=0) >= 3])
    truth = rng.choice(x.shape[1], SIGNALS, replace=False)
    y = x[:, truth] @ (EFFECTS[name] * rng.choice([-1, 1], SIGNALS)) + rng.standard_normal(ROWS)
    size = EFFECTS[name] if sized else None
    result = fncbridge.select(x, y, method=method, min_effect=size, seed=run, jobs=1)
    return stated_and_real(result, truth, SHORT, "missed" if sized else "fnp_hat")


def twofold(folder: str, name: str, n: int, run: int) -> dict[str, Any]:
    small, large = drawn(folder, name, n, run)
    result = fncbridge.select(
        small.values, small.group, method="differential", method_options={"min_fold": 2}, jobs=1
    )
    tested = result.to_frame()["rank"].notna().to_numpy()
    truth = np.flatnonzero(tested & (true_changes(large)["logs"].abs().to_numpy() >= 1))
    return stated_and_real(result, truth, LONG)


def cells(runs: pd.DataFrame, tops: tuple[int, ...]) -> str:
    mean = (stated := runs.dropna()).mean()
    pairs = (f"{mean[f'stated {top}']:.2f} / {mean[f'real {top}']:.2f}" for top in tops)
    return " | ".join([f"{len(stated)} of {len(runs)}", *pairs])


def regression(options: argparse.Namespace) -> Iterator[str]:
    yield "columns | estimate | runs with one | " + " | ".join(f"top {top}" for top in SHORT)
    for name in EFFECTS:
        for label, way in REGRESSIONS.items():
            runs = replicated(options, planted, options.data, name, *way)
            yield f"{name} | {label} | {cells(runs, SHORT)}"


def differences(options: argparse.Namespace) -> Iterator[str]:
    yield "study | samples a side | runs with one | " + " | ".join(f"top {top:,}" for top in LONG)
    for name, n in ("yeast", 3), ("hapmap", 12), ("colon", 10):
        yield f"{name} | {n} | {cells(replicated(options, twofold, options.data, name, n), LONG)}"


if __name__ == "__main__":
    main(__doc__, {"regression": regression, "differences": differences}, {"data": "The folder."})
