"""Do FNC-Reg, --min-effect and the posterior keep their promises on planted signals?

    python benchmarks/regression.py [TABLE ...] --studies FOLDER

A pair is mean FNP / mean length, with standard errors in brackets, at epsilon 0.1. Noise has
variance 1, and effects have random signs. The designs eye and n3 are real columns,
and there an effect is for one standard deviation. `sets` needs susieR. The posterior's prior was
chosen at other seeds than these.
"""

from argparse import Namespace
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import fncbridge
from fncbridge.study import Scenario, Simulated, generate, score
from harness import main, means, replicated

EPSILON = 0.1
REAL_DESIGNS = ("eye", "n3")


@cache
def columns(folder: str, design: str) -> fncbridge.Dataset:
    return fncbridge.read_data(Path(folder, f"{design}.csv"), "y")


class Cell(NamedTuple):
    design: str
    signals: int
    effect: float

    def __str__(self) -> str:
        return f"{self.design} | {self.signals} | {self.effect:g}"

    def data(self, folder: str, run: int) -> Simulated:
        own, shape = None, {"design": self.design}
        if self.design in REAL_DESIGNS:
            own = columns(folder, self.design)
            shape = {"design": "own", "n": len(own.x), "p": len(own.names)}
        scenario = Scenario(s=self.signals, effect=self.effect, signs="mixed", **shape)
        return generate(scenario, replication=run, own=own)


def fit(data: Simulated, run: int, **options: Any) -> fncbridge.Result:
    return fncbridge.select(data.x, data.y, EPSILON, seed=run, jobs=1, **options)


def scores(lists: dict[str, np.ndarray], data: Simulated) -> dict[str, float]:
    found = {}
    for name, selected in lists.items():
        fnp = score(selected, data.truth).fnp
        found[f"{name} fnp"], found[f"{name} length"] = fnp, len(selected)
        found[f"{name} within"] = fnp <= EPSILON + 1e-9
    return found


def with_errors(runs: pd.DataFrame, name: str) -> str:
    fnp, length = runs[f"{name} fnp"], runs[f"{name} length"]
    return f"{fnp.mean():.2f} ({fnp.sem():.2f}) / {length.mean():.0f} ({length.sem():.1f})"


# FNC-Reg alone, which is quick enough for more runs


def one_default(cell: Cell, run: int) -> dict[str, float]:
    data = cell.data("", run)
    result = fit(data, run)
    return scores({"FNC-Reg": result.selected}, data) | {"listed": len(result.selected) > 0}


def strength(options: Namespace) -> Iterator[str]:
    yield "design | signals | effect | FNC-Reg | runs within epsilon | runs with a list"
    for cell in (Cell("paper", 10, 0.5), Cell("paper", 10, 0.2), Cell("paper", 0, 0.5)):
        runs = replicated(options, one_default, cell)
        shares = (f"{runs[column].mean():.0%}" for column in ("FNC-Reg within", "listed"))
        yield " | ".join([str(cell), with_errors(runs, "FNC-Reg"), *shares])


# Each with and without a least effect

METHODS = ("FNC-Reg", "with `--min-effect`", "posterior", "posterior with `--min-effect`")
LISTS = (Cell("paper", 10, 0.2), Cell("toeplitz", 10, 0.5), Cell("eye", 5, 0.5), Cell("n3", 3, 0.4))


def one_list(cell: Cell, folder: str, run: int) -> dict[str, float]:
    data = cell.data(folder, run)
    unit = "sd" if cell.design in REAL_DESIGNS else "raw"
    least = {"min_effect": cell.effect, "effect_unit": unit}
    planted = fit(data, run, spike_draws=99, **least)
    posterior = fit(data, run, method="posterior")
    chosen = (
        planted.fnc_selected,
        planted.selected,
        posterior.selected,
        fit(data, run, method="posterior", **least).selected,
    )
    found = scores(dict(zip(METHODS, chosen, strict=True)), data)
    return found | {
        "said": posterior.chance_within_epsilon,
        "bounded": found["posterior fnp"] <= posterior.fnp_upper + 1e-9,
    }


def lists(options: Namespace) -> Iterator[str]:
    yield (
        f"design | signals | effect | {' | '.join(METHODS)} | `--min-effect` within epsilon "
        "| posterior within epsilon: said | seen | within `fnp_upper`"
    )
    for cell in LISTS:
        runs = replicated(options, one_list, cell, options.studies)
        shares = runs[[f"{METHODS[1]} within", "said", "posterior within", "bounded"]].mean()
        pairs = (with_errors(runs, name) for name in METHODS)
        yield " | ".join([str(cell), *pairs, *(f"{share:.0%}" for share in shares)])


# The posterior alone


def one_set(cell: Cell, folder: str, run: int) -> dict[str, float]:
    data, found = cell.data(folder, run), {}
    truth = {f"V{j + 1}" for j in data.truth}
    for method in ("posterior", "r-susie"):
        sets = [set(each.names) for each in fit(data, run, method=method).credible_sets]
        found[f"{method} sets"] = len(sets)
        found[f"{method} right"] = sum(bool(each & truth) for each in sets)
        found[f"{method} caught"] = len(truth & set().union(*sets))
    return found


def sets(options: Namespace) -> Iterator[str]:
    yield "design | signals | effect | sets with a signal | signals in a set | susieR's | susieR's"
    for cell in (Cell("n3", 3, 0.4), Cell("toeplitz", 10, 0.5)):
        total = replicated(options, one_set, cell, options.studies).sum()
        entries = (
            f"{total[f'{method} right']:.0f} of {total[f'{method} sets']:.0f} | "
            f"{total[f'{method} caught']:.0f} of {cell.signals * options.replications}"
            for method in ("posterior", "r-susie")
        )
        yield " | ".join([str(cell), *entries])


def one_fit(cell: Cell, folder: str, signals: str, run: int) -> dict[str, float]:
    data = cell.data(folder, run)
    result = fit(data, run, method="posterior", method_options={"signals": signals})
    return scores({"posterior": result.selected}, data) | {"listed": len(result.selected) > 0}


def noise(options: Namespace) -> Iterator[str]:
    yield "design, with no signal | runs in which the posterior gives a list"
    for design in ("paper", "eye"):
        mean = means(options, one_fit, Cell(design, 0, 1), options.studies, "any")
        yield f"{design} | {mean['listed']:.0%}"


def few(options: Namespace) -> Iterator[str]:
    yield "design | signals | effect | posterior with `--signals few`"
    for cell in (LISTS[0], LISTS[-1]):
        runs = replicated(options, one_fit, cell, options.studies, "few")
        yield f"{cell} | {with_errors(runs, 'posterior')}"


def one_weighted(favoured: int | None, run: int) -> dict[str, float]:
    """A tenth of the columns have the weight 10, and so many of the five signals are among them."""
    data = Cell("toeplitz", 5, 0.35).data("", run)
    weights = np.ones(len(data.coefficients))
    if favoured is not None:
        others = np.random.default_rng(run).permutation(np.flatnonzero(data.coefficients == 0))
        weights[[*data.truth[:favoured], *others[: len(weights) // 10 - favoured]]] = 10
    result = fit(data, run, method="posterior", prior_weights=weights)
    return scores({"posterior": result.selected}, data)


def weights(options: Namespace) -> Iterator[str]:
    yield "prior weights, with five signals of 0.35 in toeplitz | posterior"
    for name, favoured in (("none", None), ("favour every signal", 5), ("favour no signal", 0)):
        yield f"{name} | {with_errors(replicated(options, one_weighted, favoured), 'posterior')}"


if __name__ == "__main__":
    tables = {table.__name__: table for table in (strength, lists, sets, noise, few, weights)}
    main(__doc__, tables, {"studies": "The folder with eye.csv and n3.csv."})
