"""Skewed noise and wild values: the doubts, and what --outliers tame does. Prints Markdown.

    python benchmarks/skew.py [--counts FILE] [noise] [signals] [doubts] [rare] [cost]

The checks were worked out at seed 777, and these tables use seed 0.
"""

from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

import fncbridge
from fncbridge.data.objects import as_dataset
from fncbridge.preparing.draft import Draft
from fncbridge.preparing.steps import find_doubts
from fncbridge.runtime.context import running
from fncbridge.study import Bench, Scenario, Simulated, generate
from harness import main, means, measured, pair, seconds

DESIGNS: dict[str, dict[str, Any]] = {
    "skewed": {"design": "skewed", "n": 100, "p": 400, "effect": 0.5},
    "normal": {"design": "independent", "n": 120, "p": 400, "effect": 0.6},
    "toeplitz": {"design": "toeplitz", "n": 40, "p": 100, "effect": 1.0},
    "paper": {},
}


def data(design: Any, noise: Any, signals: int, replication: int) -> Simulated:
    own = None if isinstance(design, str) else design
    shape = DESIGNS[design] if own is None else {"design": "own", "effect": 1.0}
    shape = shape | ({} if own is None else {"n": len(own.x), "p": len(own.names)})
    return generate(Scenario(s=signals, noise=noise, signs="mixed", **shape), 0, replication, own)


def one(design: Any, noise: str, signals: int, options: Any, replication: int) -> dict[str, float]:
    made = data(design, noise, signals, replication)
    result = fncbridge.select(made.x, made.y, seed=replication, jobs=1, **options)
    return measured(result, made.truth)


def designs(options: Namespace) -> dict[str, Any]:
    real = {"real counts": fncbridge.read_data(options.counts)} if options.counts else {}
    return {"skewed": "skewed", **real}


def both(options: Namespace, *cell: Any, outliers: str) -> list[Any]:
    return [
        means(options, one, *cell, {"method": method, "outliers": outliers})
        for method in ("fnc", "posterior")
    ]


def noise(options: Namespace) -> Iterator[str]:
    yield "columns | --outliers | doubt | a Holm hit | a posterior list"
    for name, design in designs(options).items():
        for outliers in ("keep", "tame"):
            fnc, posterior = both(options, design, "skewed", 0, outliers=outliers)
            shares = fnc["doubted"], fnc["false hit"], posterior["listed"]
            yield " | ".join([name, outliers, *(f"{share:.0%}" for share in shares)])


def signals(options: Namespace) -> Iterator[str]:
    yield "columns | noise | --outliers | doubt | FNC-Reg | false Holm hit | posterior | false sets"
    for name, design in (designs(options) | {"normal": "normal"}).items():
        for kind in ("wild" if name == "normal" else "skewed", "normal"):
            for outliers in ("keep", "tame"):
                fnc, posterior = both(options, design, kind, 5, outliers=outliers)
                yield (
                    f"{name} | {kind} | {outliers} | {fnc['doubted']:.0%} | {pair(fnc)} | "
                    f"{fnc['false hit']:.0%} | {pair(posterior)} | {posterior['false sets']:.2f}"
                )


def doubted(design: str, count: int, replication: int) -> dict[str, float]:
    made = data(design, "normal", count, replication)
    return {"doubted": bool(Bench(made.x, made.y).doubts)}


def doubts(options: Namespace) -> Iterator[str]:
    yield "columns, with normal noise | doubt with no signal | with five"
    for design in DESIGNS:
        shares = (means(options, doubted, design, count)["doubted"] for count in (0, 5))
        yield " | ".join([design, *(f"{share:.1%}" for share in shares)])


def one_rare(cases: int, frequency: float, options: Any, replication: int) -> dict[str, float]:
    rng = np.random.default_rng(replication)
    x, y = rng.binomial(2, frequency, (300, 200)), np.arange(300) < cases
    return measured(fncbridge.select(x, y, seed=replication, jobs=1, **options), np.empty(0, int))


def rare(options: Namespace) -> Iterator[str]:
    yield "cases of 300 | allele frequency | family | doubt | a Holm hit | with --backend marginal"
    for cases, frequency in ((15, 0.01), (15, 0.3), (150, 0.01)):
        for family in ("gaussian", "binomial"):
            native, marginal = (
                means(options, one_rare, cases, frequency, {"family": family, "backend": backend})
                for backend in ("native", "marginal")
            )
            shares = native["doubted"], native["false hit"], marginal["false hit"]
            yield " | ".join([f"{cases} | {frequency} | {family}", *(f"{s:.0%}" for s in shares)])


def cost(options: Namespace) -> Iterator[str]:
    yield "n x p | method | the checks, as a share of the rest"
    for n, p, method in ((150, 200, "fnc"), (70, 4000, "fnc"), (500, 500_000, "posterior")):
        made = generate(Scenario(design="independent", n=n, p=p, s=5))
        dataset, repeats = as_dataset(made.x, made.y), 1 if p > 10_000 else 5
        whole = seconds(partial(fncbridge.select, dataset, method=method), repeats)
        with running() as context:
            checks = seconds(partial(find_doubts, Draft(dataset), context), repeats + 1)
        yield f"{n} x {p:,} | {method} | {checks / (whole - checks):.1%}"


if __name__ == "__main__":
    tables = {table.__name__: table for table in (noise, signals, doubts, rare, cost)}
    main(__doc__, tables, {"counts": "A real skewed table, with samples in rows."})
