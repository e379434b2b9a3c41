"""Does --method posterior keep its promises? Prints Markdown tables, a row as each cell finishes.

    python benchmarks/posterior.py [TABLE ...] [--eye FILE] [--n3 FILE] [--riboflavin FILE]

Each file has a column y, and docs/performance.md says how to make it. `sets` and `speed` need
susieR. The prior was chosen at seed 4242 on other data sets than these.
"""

from argparse import Namespace
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import fncbridge
from fncbridge.study import Bench, Scenario, Simulated, generate, score
from fncbridge_r import session
from harness import main, quietly, replicated

Files = dict[str, fncbridge.Dataset]
REAL_DESIGNS = ("eye", "n3", "riboflavin")


class Cell(NamedTuple):
    design: str
    signals: int
    effect: float
    sizes: str = "equal"
    noise: str = "normal"

    def __str__(self) -> str:
        case = {"mixed": ", mixed sizes"}.get(self.sizes, "") + ", t3" * (self.noise == "t3")
        return f"{self.design}{case} | {self.signals} | {self.effect:g}"

    def data(self, files: Files, replication: int) -> Simulated:
        own = files.get(self.design)
        shape = {"design": self.design}
        if own is not None:
            shape = {"design": "own", "n": len(own.x), "p": len(own.names)}
        kinds = {"signs": "mixed", "sizes": self.sizes, "noise": self.noise}
        scenario = Scenario(s=self.signals, effect=self.effect, **kinds, **shape)
        return generate(scenario, replication=replication, own=own)


METHODS = ("FNC-Reg", "spike-in", "posterior", "posterior with D")
LISTS = [
    *(Cell("paper", 10, effect) for effect in (0.2, 0.3)),
    *(Cell("toeplitz", 10, effect) for effect in (0.3, 0.5)),
    Cell("toeplitz", 10, 0.3, sizes="mixed"),
    Cell("toeplitz", 10, 0.5, noise="t3"),
    Cell("toeplitz", 1, 0.5),
    Cell("toeplitz", 30, 0.5),
    Cell("eye", 5, 0.5),
    *(Cell("n3", 3, effect) for effect in (0.2, 0.4)),
    *(Cell("riboflavin", 3, effect) for effect in (1, 2)),
]
SETS = [Cell("n3", 3, 0.2), Cell("n3", 3, 0.4), Cell("toeplitz", 10, 0.5), Cell("eye", 5, 1)]
NOISE = [Cell(design, 0, 1) for design in ("paper", "eye", "n3", "riboflavin")]
NOISE.append(Cell("toeplitz", 0, 1, noise="t3"))


def fit(data: Simulated, seed: int, **options: Any) -> fncbridge.Result:
    return fncbridge.select(data.x, data.y, seed=seed, jobs=1, **options)


def one_list(cell: Cell, files: Files, replication: int) -> dict[str, float]:
    data = cell.data(files, replication)
    least = {"min_effect": cell.effect, "effect_unit": "sd" if cell.design in files else "raw"}
    planted = fit(data, replication, spike_draws=99, **least)
    chosen = (
        planted.fnc_selected,
        planted.selected,
        fit(data, replication, method="posterior").selected,
        fit(data, replication, method="posterior", **least).selected,
    )
    found = {}
    for name, selected in zip(METHODS, chosen, strict=True):
        scored = score(selected, data.truth)
        found |= {f"{name} fnp": scored.fnp, f"{name} length": scored.selected}
    return found


def one_set(cell: Cell, files: Files, replication: int) -> dict[str, float]:
    data, found = cell.data(files, replication), {}
    truth = {f"V{j + 1}" for j in data.truth}
    for method in ("posterior", "r-susie"):
        sets = [set(each.names) for each in fit(data, replication, method=method).credible_sets]
        found[f"{method} sets"] = len(sets)
        found[f"{method} hits"] = sum(bool(each & truth) for each in sets)
        found[f"{method} caught"] = len(truth & set().union(*sets)) / len(truth)
    return found


def one_noise(cell: Cell, files: Files, replication: int) -> dict[str, float]:
    result = fit(cell.data(files, replication), replication, method="posterior")
    return {"empty": len(result.selected) == 0}


def given_files(options: Namespace) -> Files:
    paths = {design: vars(options)[design] for design in REAL_DESIGNS}
    return {design: fncbridge.read_data(path, "y") for design, path in paths.items() if path}


def runs_of_each(
    cells: list[Cell], work: Callable[[Cell, Files, int], Any], options: Namespace
) -> Iterator[tuple[Cell, pd.DataFrame]]:
    """Leaves out the cells whose file was not given."""
    files = given_files(options)
    for cell in cells:
        if cell.design not in REAL_DESIGNS:
            yield cell, replicated(options, work, cell, {})
        elif cell.design in files:
            yield cell, replicated(options, work, cell, {cell.design: files[cell.design]})


def lists(options: Namespace) -> Iterator[str]:
    yield " | ".join(["design | signals | effect", *METHODS])
    for cell, runs in runs_of_each(LISTS, one_list, options):
        mean, error = runs.mean(), runs.sem()
        entries = (
            f"{mean[f'{name} fnp']:.3f} ({error[f'{name} fnp']:.3f}) / "
            f"{mean[f'{name} length']:.1f} ({error[f'{name} length']:.1f})"
            for name in METHODS
        )
        yield " | ".join([str(cell), *entries])


def sets(options: Namespace) -> Iterator[str]:
    yield "design | signals | effect | coverage / signals caught | susieR"
    for cell, runs in runs_of_each(SETS, one_set, options):
        mean = runs.mean()
        entries = (
            f"{mean[f'{m} hits'] / mean[f'{m} sets']:.3f} / {mean[f'{m} caught']:.3f}"
            for m in ("posterior", "r-susie")
        )
        yield " | ".join([str(cell), *entries])


def noise(options: Namespace) -> Iterator[str]:
    yield "design | signals | effect | empty lists"
    for cell, runs in runs_of_each(NOISE, one_noise, options):
        yield f"{cell} | {runs['empty'].mean():.0%}"


def real(options: Namespace) -> Iterator[str]:
    yield "response | length over 8 seeds | largest range among the ten likeliest"
    for name, data in given_files(options).items():
        results = [
            quietly(fncbridge.select, data, method="posterior", seed=seed) for seed in range(8)
        ]
        inclusion = np.array([result.inclusion for result in results])
        ranges = np.ptp(inclusion[:, np.argsort(-inclusion.mean(axis=0))[:10]], axis=0)
        lengths = [len(result.selected) for result in results]
        yield f"{name} | {min(lengths)} to {max(lengths)} | {ranges.max():.3f}"


def seconds_of_both(bench: Bench, seed: int) -> tuple[float, float]:
    ours = bench.run("posterior", seed=seed)[0].seconds
    susie = session.call("susie_fit", x=bench.problem.x, y=bench.problem.y, effects=10)
    return ours, susie.value["seconds"][0]


def speed(options: Namespace) -> Iterator[str]:
    """The methods alone, in turn, so that a change in the machine's load meets both alike."""
    yield "data | posterior | susieR, timed within R | ratio"
    generated = generate(Scenario())
    benches = {"150 x 200": quietly(Bench, generated.x, generated.y)}
    benches |= {name: quietly(Bench, data) for name, data in given_files(options).items()}
    for name, bench in benches.items():
        pairs = [quietly(seconds_of_both, bench, seed) for seed in range(8)]
        ours, theirs = np.median(pairs[1:], axis=0)  # the first run loads the code
        yield f"{name} | {ours:.2f} s | {theirs:.2f} s | {ours / theirs:.2f}"


if __name__ == "__main__":
    tables = {table.__name__: table for table in (lists, sets, noise, real, speed)}
    main(__doc__, tables, dict.fromkeys(REAL_DESIGNS, "See docs/performance.md."))
