"""What each broken assumption costs, whether a doubt is raised, and what the cure gives back.

    python benchmarks/doubts.py [TABLE ...] --studies FOLDER

A false hit is a run in which a column with no effect is significant after Holm's correction,
which should be 5% of runs at most. A false set is a credible set that holds no signal. A pair is
mean FNP / mean length. The checks were worked out at other seeds than these.

survival.py has the cure of the doubt `censored`, and loci.py has the doubt `ld`.
"""

from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtr

import fncbridge
from fncbridge.study import Scenario, generate
from fncbridge_differential.moderation import moderate
from harness import main, means, measured, mice, pair, standardised

DRAWS = 300


class Trouble(NamedTuple):
    x: np.ndarray
    y: np.ndarray
    truth: np.ndarray
    cure: dict[str, Any]


@cache
def matrix(folder: str, name: str) -> np.ndarray:
    frame = pd.read_csv(Path(folder, f"{name}.csv"))
    return frame.drop(columns=["y", "Unnamed: 0"], errors="ignore").to_numpy(float)


def planted(
    x: np.ndarray, count: int, size: float, rng: np.random.Generator, shared: Any = 0, **cure: Any
) -> Trouble:
    truth = rng.choice(x.shape[1], count, replace=False)
    signal = standardised(x[:, truth]) @ rng.choice([-size, size], count)
    return Trouble(x, signal + shared + rng.standard_normal(len(x)), truth, cure)


def generated(run: int, own: fncbridge.Dataset | None = None, **scenario: Any) -> Trouble:
    made = generate(Scenario(signs="mixed", **scenario), 0, run, own)
    return Trouble(made.x, made.y, made.truth, {"outliers": "tame"})


# The troubles, each made from the folder of studies and a run's number


def clean(_: str, run: int) -> Trouble:
    return generated(run, design="independent", n=120, p=400, s=5, effect=0.6)


def skewed(_: str, run: int) -> Trouble:
    return generated(run, design="skewed", n=100, p=400, s=0, noise="skewed")


def sparse_counts(folder: str, run: int) -> Trouble:
    own = fncbridge.read_data(Path(folder, "throat.csv"))
    shape = {"design": "own", "n": len(own.x), "p": len(own.names)}
    return generated(run, own, s=5, effect=1.0, noise="skewed", **shape)


def wild_value(_: str, run: int) -> Trouble:
    return generated(run, design="independent", n=120, p=400, s=5, effect=0.6, noise="wild")


def visits(_: str, run: int) -> Trouble:
    rng, subject = np.random.default_rng([1, run]), np.arange(120) // 5
    x = rng.standard_normal((24, 40))[subject] + 0.5 * rng.standard_normal((120, 40))
    return planted(x, 0, 0, rng, 2 * rng.standard_normal(24)[subject], related_by=subject)


def relatives(folder: str, run: int) -> Trouble:
    """Whole cages of mice. Their noise comes from all the markers, and the fit has one in 11."""
    rng = np.random.default_rng([1, run])
    genotypes, traits, _ = mice(f"{folder}/mice.RData")
    cages = pd.factorize(traits["cage"])[0]
    x = genotypes[np.argsort(rng.permutation(cages.max() + 1)[cages], kind="stable")[:640]]
    background = 0.7 * standardised(standardised(x) @ rng.standard_normal(x.shape[1]))
    return planted(x[:, ::11], 5, 0.25, rng, background, kinship="predictors")


def spectra(folder: str, run: int) -> Trouble:
    x = standardised(matrix(folder, "plums"))
    return planted(x, 2, 3, np.random.default_rng([2, run]), method="posterior")


Maker = Callable[[str, int], Trouble]


def one(make: Maker, folder: str, method: str, cured: bool, run: int) -> dict[str, float]:
    x, y, truth, cure = make(folder, run)
    options = {"method": method} | (cure if cured else {})
    if options["method"] == "fnc":
        options["draws"] = DRAWS
    return measured(fncbridge.select(x, y, seed=run, jobs=1, **options), truth)


def described(mean: pd.Series, method: str) -> str:
    if method == "fnc":
        return f"{pair(mean)}, a false hit in {mean['false hit']:.0%}"
    return f"{pair(mean)}, {mean['false sets']:.2f} false sets"


def cures(options: Namespace) -> Iterator[str]:
    yield "data | signals | method | a doubt | as it is | cure | cured"
    tame = "`--outliers tame`"
    for data, signals, make, method, cure in (
        ("normal columns and noise, 120 x 400", 5, clean, "fnc", tame),
        ("skewed columns and noise, 100 x 400", 0, skewed, "fnc", tame),
        ("throat counts, skewed noise", 5, sparse_counts, "fnc", tame),
        ("one wild value, 120 x 400", 5, wild_value, "fnc", tame),
        ("24 subjects, five visits each", 0, visits, "fnc", "`--related-by`"),
        ("640 related mice", 5, relatives, "posterior", "`--kinship predictors`"),
        ("spectra of 40 plums", 2, spectra, "fnc", "`--method posterior`"),
    ):
        mean_of = partial(means, options, one, make, options.studies, method)
        plain, cured = mean_of(False), mean_of(True)
        cured_by = "posterior" if make is spectra else method
        yield (
            f"{data} | {signals} | {method} | {plain['doubted']:.0%} | {described(plain, method)} "
            f"| {cure} | {described(cured, cured_by)}"
        )


# The doubt `null`


def moderated_z(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """As limma's, for two groups of one size."""
    variance = (first.var(axis=0, ddof=1) + second.var(axis=0, ddof=1)) / 2
    shrunk = moderate(variance, np.full(len(variance), 2.0 * len(first) - 2))
    t = (first.mean(axis=0) - second.mean(axis=0)) / np.sqrt(2 * shrunk.variance / len(first))
    return -np.sign(t) * ndtri(stdtr(shrunk.dof, -np.abs(t)))


def halves(folder: str, rng: np.random.Generator) -> np.ndarray:
    chosen = rng.choice(matrix(folder, "riboflavin"), 8, replace=False)
    return moderated_z(chosen[:4], chosen[4:])


def independent(signals: int, size: float, _: str, rng: np.random.Generator) -> np.ndarray:
    z = rng.standard_normal(2000)
    z[:signals] += size * rng.choice([-1, 1], signals)
    return z


def one_screen(make: Callable[..., np.ndarray], folder: str, run: int) -> dict[str, float]:
    z = make(folder, np.random.default_rng(run))
    result = fncbridge.screen(z, draws=DRAWS, seed=run, jobs=1)
    return {
        "bound": result.s_lower > 0,
        "doubted": bool(result.doubts),
        "unremarked": result.s_lower > 0 and not result.doubts,
    }


def null(options: Namespace) -> Iterator[str]:
    yield "z | `s_lower` above 0 | a doubt | `s_lower` above 0, with no doubt"
    for name, make in (
        ("riboflavin, 4 random samples against 4", halves),
        ("2,000 independent, no signal", partial(independent, 0, 0)),
        ("2,000 independent, 50 of size 3", partial(independent, 50, 3)),
        ("2,000 independent, 200 of size 2", partial(independent, 200, 2)),
    ):
        shares = means(options, one_screen, make, options.studies)
        yield " | ".join([name, *(f"{share:.0%}" for share in shares)])


if __name__ == "__main__":
    files = {"studies": "The folder with riboflavin.csv, throat.csv, plums.csv and mice.RData."}
    main(__doc__, {"cures": cures, "null": null}, files)
