"""Does --min-effect keep its promise? Prints a Markdown table, a row as each cell finishes.

python benchmarks/spike_in.py [--own eye.csv ...] [--initial cv ...] [--replications 60]
"""

import argparse
import math
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import fncbridge
from fncbridge.study import Scenario, generate

EPSILON = 0.1
EFFECTS = {"paper": (0.2, 0.3, 0.5), "toeplitz": (0.3, 0.5, 0.8), "block": (0.3, 0.5, 0.8)}
OWN_EFFECTS = (0.5, 1.0, 2.0)


class Cell(NamedTuple):
    design: str
    variant: str
    scenario: Scenario
    min_effect: float


def cells(name: str, base: Scenario, effects: tuple[float, ...], variants: bool) -> Iterator[Cell]:
    for effect in effects:
        yield Cell(name, "equal", replace(base, effect=effect), effect)
    if variants:
        middle = replace(base, effect=effects[1])
        mixed = replace(middle, sizes="mixed", signs="mixed")
        yield Cell(name, "mixed signs", replace(middle, signs="mixed"), middle.effect)
        yield Cell(name, "mixed sizes, signs", mixed, middle.effect)
        yield Cell(name, "t3 noise", replace(middle, noise="t3"), middle.effect)
        yield Cell(name, "D halved", middle, middle.effect / 2)
        # Only with mixed sizes are there effects as large as a doubled D.
        yield Cell(name, "mixed, D doubled", mixed, middle.effect * 2)


def replicate(
    cell: Cell, own: fncbridge.Dataset | None, initial: str, draws: int, replication: int
) -> dict[str, float]:
    data = generate(cell.scenario, replication=replication, own=own)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fncbridge.FncWarning)
        result = fncbridge.select(
            data.x, data.y, EPSILON, backend_options={"initial": initial},
            min_effect=cell.min_effect, effect_unit="raw" if own is None else "sd",
            spike_draws=draws, seed=replication, jobs=1,
        )  # fmt: skip
    sizes = np.abs(data.coefficients) * (1 if own is None else data.x.std(axis=0, ddof=1))
    large = np.flatnonzero(sizes >= cell.min_effect * (1 - 1e-9))
    if len(large) == 0:
        return {}
    allowed = math.floor(EPSILON * len(large) + 1e-9)
    missed = len(np.setdiff1d(large, result.selected))
    return {
        "fnp": missed / len(large),
        "within": missed <= allowed,
        "length": len(result.selected),
        "shortest": np.sort(result.to_frame()["rank"].to_numpy()[large])[-1 - allowed],
        "fnc_fnp": len(np.setdiff1d(large, result.fnc_selected)) / len(large),
        "fnc_length": len(result.fnc_selected),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--generated", nargs="*", default=list(EFFECTS), choices=list(EFFECTS))
    parser.add_argument("--own", nargs="*", default=[], help="data files with a column y")
    parser.add_argument("--initial", nargs="+", default=["cv", "scaled", "adjusted"])
    parser.add_argument("--replications", type=int, default=60)
    parser.add_argument("--spike-draws", type=int, default=99)
    parser.add_argument("--variants", action=argparse.BooleanOptionalAction, default=True)
    options = parser.parse_args()

    designs = [(name, Scenario(design=name), EFFECTS[name], None) for name in options.generated]
    for path in options.own:
        own = fncbridge.read_data(path, "y")
        base = Scenario(design="own", n=len(own.x), p=len(own.names), s=3)
        designs.append((Path(path).stem, base, OWN_EFFECTS, own))

    print(
        "| initial | design | effect | signals | FNP | FNP <= 0.1 | length | shortest | ratio "
        "| FNC-Reg FNP | FNC-Reg length |\n|---|---|--:|---|--:|--:|--:|--:|--:|--:|--:|"
    )
    for initial in options.initial:
        for name, base, effects, own in designs:
            for cell in cells(name, base, effects, options.variants):
                runs = pd.DataFrame(
                    Parallel(-1)(
                        delayed(replicate)(cell, own, initial, options.spike_draws, replication)
                        for replication in range(options.replications)
                    )
                ).astype(float)
                mean, error = runs.mean(), runs.sem()
                print(
                    f"| {initial} | {name} | {cell.scenario.effect:g} | {cell.variant} "
                    f"| {mean.fnp:.3f} ({error.fnp:.3f}) | {mean.within:.2f} "
                    f"| {mean.length:.0f} ({error.length:.0f}) | {mean.shortest:.0f} "
                    f"| {mean.length / mean.shortest:.2f} "
                    f"| {mean.fnc_fnp:.2f} | {mean.fnc_length:.0f} |",
                    flush=True,
                )


if __name__ == "__main__":
    main()
