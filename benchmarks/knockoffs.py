"""Knockoffs, and R's beside them: model-X ones as n passes p, and fixed-X ones on HIV.

    python benchmarks/knockoffs.py [TABLE ...] --studies FOLDER

The `sizes` tables have 12 effects of 0.7 among 80 variables, and ask for a false discovery rate
of 0.2. R's runs are the first of ours. The other tables use the protease mutations for the drug
APV, at a rate of 0.1, and in `against-r` a replication is a seed. Standard errors are in brackets.
"""

import argparse
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

import fncbridge
from differential import Study
from fncbridge.study import score, simulate
from harness import main, means, quietly, standardised
from hiv import drug_study, positions
from studies_methods import regression_in_r

SAMPLE_SIZES = (40, 84, 160)
DESIGNS: dict[str, dict[str, Any]] = {
    "neighbours at 0.5": {"design": "toeplitz", "rho": 0.5, "effect": 0.7},
    "neighbours at 0.8": {"design": "toeplitz", "rho": 0.8, "effect": 0.7},
}


def _cells(options: argparse.Namespace, method: str, **scenario: Any) -> Iterator[str]:
    runs = {"replications": options.replications, "jobs": options.jobs, "seed": 2019}
    study = simulate(methods=f"{method}:fdr=0.2", s=12, **runs, **scenario)
    for cell in study.to_frame().itertuples():
        yield f"{cell.n} | {cell.fnp:.2f} ({cell.fnp_se:.2f}) | {cell.fdp:.3f} ({cell.fdp_se:.3f})"


def sample_sizes(method: str, options: argparse.Namespace) -> Iterator[str]:
    yield "design | n | FNP | FDP"
    for name, design in DESIGNS.items():
        for cell in _cells(options, method, n=SAMPLE_SIZES, p=80, **design):
            yield f"{name} | {cell}"


def _planted(x: np.ndarray, signals: int, how: dict[str, object], run: int) -> dict[str, float]:
    rng = np.random.default_rng([run, signals])
    truth = rng.choice(x.shape[1], signals, replace=False)
    y = x[:, truth] @ rng.choice([-0.2, 0.2], signals) + rng.standard_normal(len(x))
    found = fncbridge.select(x, y, method="knockoff", method_options=how, seed=run, jobs=1)
    scored = score(found.selected, truth)
    return {"fdp": scored.fdp, "square": scored.fdp**2, "fnp": scored.fnp}


def planted(options: argparse.Namespace) -> Iterator[str]:
    x = standardised(drug_study(options.studies, "APV")[0].to_numpy(float))
    yield "signals | method | FDR at 0.1 (error) | FNP"
    for signals, method in ((0, "sdp"), (25, "sdp")):
        mean = means(options, _planted, x, signals, {"kind": "fixed", "method": method})
        error = np.sqrt((mean["square"] - mean["fdp"] ** 2) / (options.replications - 1))
        fnp = f"{mean['fnp']:.2f}" if signals else ""
        yield f"{signals} | {method} | {mean['fdp']:.3f} ({error:.3f}) | {fnp}"


def against_r(options: argparse.Namespace) -> Iterator[str]:
    x, y, known = drug_study(options.studies, "APV")

    def counts(lists: list[list[str]]) -> str:
        found = [positions(names) for names in lists]
        hits, others = ([len(f & known) for f in found], [len(f - known) for f in found])
        return f"{np.median(hits):g} ({min(hits)} to {max(hits)}) / {np.median(others):g}"

    def ours(**how: str) -> list[list[str]]:
        runs = (
            quietly(fncbridge.select, x, y, method="knockoff", method_options=how, seed=seed)
            for seed in range(options.replications)
        )
        return [result.selected_names for result in runs]

    yield "knockoffs on APV | ours: known (range) / other positions | R's"
    study = Study(x.to_numpy(float), y.to_numpy())
    for method in ("equi", "sdp"):
        runs = regression_in_r(f"knockoff_{method}", [study] * options.replications)
        theirs = [list(x.columns[run.selected]) for run in runs]
        yield f"fixed, {method} | {counts(ours(kind='fixed', method=method))} | {counts(theirs)}"


if __name__ == "__main__":
    tables = {
        "sizes": partial(sample_sizes, "knockoff"),
        "sizes-in-r": partial(sample_sizes, "r-knockoff"),
        "planted": planted,
        "against-r": against_r,
    }
    main(__doc__, tables, {"studies": "The folder of real studies."})
