"""The posterior on mixed sizes, with prior weights, and on rare cases. Prints Markdown tables.

    python benchmarks/posterior_cases.py --mice mice.RData --eye eye.csv [mixed] [weights] [odds]

The prior of the major effects was chosen on the mice at seed 4242; the eye data were held out.
`agreement` needs susieR, and also takes --riboflavin.
"""

from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import numpy as np

import fncbridge
from fncbridge.study import Bench, Scenario, generate
from fncbridge_r import session
from harness import main, means, measured, mice, pair, seconds, standardised

MIXED = [
    ("mice", [3, *[0.2] * 5]),
    ("mice", [1.6, 0.8, 0.4, 0.3, 0.2, 0.2]),
    ("mice", [0.2] * 5),
    ("eye", [6, 2, 0.8, 0.8, 0.8]),
]


def one_mixed(name: str, path: str, sizes: list[float], least: Any, run: int) -> dict[str, float]:
    rng = np.random.default_rng([2, run])
    if name == "mice":
        x = standardised(mice(path)[0][rng.choice(1814, 640, replace=False), ::11])
    else:
        x = standardised(fncbridge.read_data(path, "y").x)
    truth = rng.choice(x.shape[1], len(sizes), replace=False)
    y = x[:, truth] @ (sizes * rng.choice([-1, 1], len(sizes))) + rng.standard_normal(len(x))
    result = fncbridge.select(x, y, method="posterior", min_effect=least, seed=run, jobs=1)
    found = measured(result, truth)
    return found | {
        "said": result.chance_within_epsilon,
        "within": found["fnp"] <= 0.1,
        "bounded": found["fnp"] <= result.fnp_upper + 1e-9,
    }


def mixed(options: Namespace) -> Iterator[str]:
    yield "columns | effects | posterior | with D | within epsilon: said | seen | within fnp_upper"
    for name, sizes in MIXED:
        if path := getattr(options, name):
            plain, with_d = (
                means(options, one_mixed, name, path, sizes, d) for d in (None, min(sizes))
            )
            sure = (f"{plain[key]:.2f}" for key in ("said", "within", "bounded"))
            yield " | ".join([name, str(sizes), pair(plain), pair(with_d), *sure])


def one_weighted(favoured: int | None, run: int) -> dict[str, float]:
    """A tenth of the columns have the weight 10, and so many of the five signals are among them."""
    data = generate(Scenario(design="toeplitz", s=5, effect=0.35, signs="mixed"), 0, run)
    weights = np.ones(200)
    if favoured is not None:
        others = np.random.default_rng(run).permutation(np.delete(np.arange(200), data.truth))
        weights[[*data.truth[:favoured], *others[: 20 - favoured]]] = 10
    options = {"method": "posterior", "prior_weights": weights, "seed": run, "jobs": 1}
    return measured(fncbridge.select(data.x, data.y, **options), data.truth)


def weights(options: Namespace) -> Iterator[str]:
    yield "signals among the favoured | posterior"
    for favoured in (None, 5, 3, 0):
        yield f"{favoured} | {pair(means(options, one_weighted, favoured))}"


def cases(n: int, share: float, effect: float, run: int) -> Any:
    shape = {"design": "independent", "n": n, "p": 10, "s": 3, "signs": "mixed"}
    return generate(Scenario(family="binomial", case_share=share, effect=effect, **shape), 0, run)


def one_odds(n: int, share: float, effect: float, run: int) -> dict[str, float]:
    data = cases(n, share, effect, run)
    result = fncbridge.select(data.x, data.y, method="posterior", family="binomial", jobs=1)
    frame, truth = result.to_frame().iloc[data.truth], data.coefficients[data.truth]
    return {"covered": ((frame["ci_low"] <= truth) & (truth <= frame["ci_high"])).mean()}


def odds(options: Namespace) -> Iterator[str]:
    yield "samples | cases | log odds | intervals cover"
    for cell in [(600, 0.5, 1.0), (600, 0.1, 1.0), (1500, 0.02, 1.0), (10_000, 0.02, 0.7)]:
        yield " | ".join([*map(str, cell), f"{means(options, one_odds, *cell)['covered']:.0%}"])
    data = cases(30_000, 0.01, 0.7, 0)
    took = seconds(lambda: fncbridge.select(data.x, data.y, method="posterior", family="binomial"))
    yield f"30000 | 0.01 | 0.7 | took {took:.1f} s"


def agreement(options: Namespace) -> Iterator[str]:
    yield "data | lengths over 6 seeds | runs with a warning | time over susieR's"
    x, traits, _ = mice(options.mice)
    responses = {"albino": traits["CoatColour"] == "albino", "BMI": traits["Obesity.BMI"]}
    benches = {k: Bench(x, y.to_numpy(), kinship="predictors") for k, y in responses.items()}
    if options.riboflavin:
        benches["riboflavin"] = Bench(fncbridge.read_data(options.riboflavin, "y"))
    for name, bench in benches.items():
        runs = [bench.run("posterior", seed=seed)[0] for seed in range(6)]
        fits = (
            session.call("susie_fit", x=bench.problem.x, y=bench.problem.y, effects=10)
            for _ in range(2)
        )
        ratio = np.median([run.seconds for run in runs]) / min(f.value["seconds"][0] for f in fits)
        warned = sum("disagree" in " ".join(run.notes) for run in runs)
        yield f"{name} | {sorted(len(run.selected) for run in runs)} | {warned} | {ratio:.1f}"


if __name__ == "__main__":
    tables = {table.__name__: table for table in (mixed, weights, odds, agreement)}
    main(__doc__, tables, dict.fromkeys(("mice", "eye", "riboflavin"), "See docs/performance.md."))
