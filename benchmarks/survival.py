"""Censored times, beside glmnet's Cox lasso.

    python benchmarks/survival.py

The design is 200 x 300, with neighbours correlated at 0.5 and six log hazard ratios of 0.5. About
half of the times are censored, and one column that does not matter governs who drops out.
"""

import subprocess
import tempfile
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

import fncbridge
from fncbridge.study import Scenario, generate, score
from harness import main, means, measured, pair

COX_LASSO = """
for (file in commandArgs(TRUE)) {
  d <- as.matrix(read.table(file))
  set.seed(1)
  y <- survival::Surv(d[, 1], d[, 2])
  fit <- glmnet::cv.glmnet(d[, -(1:2)], y, family = "cox", lambda.min.ratio = 0.2, nlambda = 30)
  cat(which(as.vector(coef(fit, "lambda.1se")) != 0) - 1, "\\n")
}
"""


def data(signals: int, run: int) -> tuple[Any, ...]:
    shape = {"design": "toeplitz", "rho": 0.5, "n": 200, "p": 300, "signs": "mixed"}
    made, rng = generate(Scenario(s=signals, **shape), 0, run), np.random.default_rng([4, run])
    governing = made.x[:, rng.choice(np.flatnonzero(made.coefficients == 0))]
    times, leaving = rng.exponential(np.exp([-made.x @ made.coefficients, -governing]))
    return made, np.minimum(times, leaving), times <= leaving


def one(signals: int, method: str, censored: bool, run: int) -> dict[str, float]:
    made, times, event = data(signals, run)
    options = {"method": method, "event": event if censored else None, "seed": run, "jobs": 1}
    result = fncbridge.select(made.x, times, **options)
    frame = result.to_frame().assign(truth=made.coefficients).dropna(subset="ci_low")
    frame = frame[frame["truth"] != 0]
    inside = (frame["ci_low"] <= frame["truth"]) & (frame["truth"] <= frame["ci_high"])
    return measured(result, made.truth) | {"covered": inside.sum(), "intervals": len(inside)}


def cox_lasso(runs: range) -> pd.Series:
    with tempfile.TemporaryDirectory() as folder:
        cases = {f"{folder}/{run}": data(6, run) for run in runs}
        for file, (made, times, event) in cases.items():
            np.savetxt(file, np.column_stack([times, event, made.x]))
        said = subprocess.run(["Rscript", "-e", COX_LASSO, *cases], check=True, capture_output=True)
    lists = (np.array(line.split(), int) for line in said.stdout.decode().splitlines())
    scores = map(score, lists, (case[0].truth for case in cases.values()))
    return pd.DataFrame({"fnp": each.fnp, "length": each.selected} for each in scores).mean()


def lists(options: Namespace) -> Iterator[str]:
    yield "method | signals | list | a false Holm hit | any list | intervals cover"
    for name, *cell in [
        ("FNC-Reg, without --event", 6, "fnc", False),
        ("FNC-Reg", 6, "fnc", True),
        ("posterior", 6, "posterior", True),
        ("FNC-Reg", 0, "fnc", True),
    ]:
        mean = means(options, one, *cell)
        cover = mean["covered"] / max(mean["intervals"], 1e-9)
        shares = (f"{s:.0%}" for s in (mean["false hit"], mean["listed"], cover))
        yield " | ".join([name, str(cell[0]), pair(mean), *shares])
    runs = range(options.first, options.first + options.replications)
    yield f"glmnet's Cox lasso | 6 | {pair(cox_lasso(runs))} |  |  | "


if __name__ == "__main__":
    main(__doc__, {"lists": lists}, {})
