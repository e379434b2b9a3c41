"""Cases and controls: five signals in 300 x 150, with neighbours correlated at 0.5.

    python benchmarks/cases.py

A pair is mean FNP / mean length. The share beside it is that of the signals whose 95% interval
holds their log odds.
"""

from argparse import Namespace
from collections.abc import Iterator

import fncbridge
from fncbridge.study import Scenario, generate
from harness import main, means, measured, pair

BASE = {"design": "toeplitz", "rho": 0.5, "n": 300, "p": 150, "s": 5, "signs": "mixed"}


def one(case_share: float, effect: float, method: str, run: int) -> dict[str, float]:
    scenario = Scenario(family="binomial", case_share=case_share, effect=effect, **BASE)
    data = generate(scenario, replication=run)
    result = fncbridge.select(data.x, data.y, family="binomial", method=method, seed=run, jobs=1)
    frame, truth = result.to_frame().iloc[data.truth], data.coefficients[data.truth]
    covered = (frame["ci_low"] <= truth) & (truth <= frame["ci_high"])
    return measured(result, data.truth) | {"covered": covered.mean()}


def lists(options: Namespace) -> Iterator[str]:
    yield "cases | log odds | FNC-Reg | intervals cover | posterior | intervals cover"
    for share, effect in ((0.5, 1.0), (0.1, 1.0)):
        both = (means(options, one, share, effect, method) for method in ("fnc", "posterior"))
        cells = (f"{pair(mean)} | {mean['covered']:.0%}" for mean in both)
        yield " | ".join([f"{share:.0%}", f"{effect:g}", *cells])


if __name__ == "__main__":
    main(__doc__, {"lists": lists}, {})
