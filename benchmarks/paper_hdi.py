"""The paper's replications through R's hdi and through our solver. Prints Markdown.

    python benchmarks/paper_hdi.py --replications 20

The data and the null draws are those of paper.py. It needs R and hdi.
"""

from argparse import Namespace
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import fncbridge
from fncbridge.contracts import Context, Floats, Statistics
from fncbridge.fnc.backends.debiasing import Linear, Options, prepare_linear
from fncbridge.study import Scenario, generate, score
from fncbridge_compare.published import TABLE_1
from fncbridge_r.hdi import Hdi, PreparedHdi
from harness import main, quietly
from paper import SEED


@dataclass(frozen=True)
class PreparedHdiWithOurRefits:
    hdi: PreparedHdi
    ours: Linear

    @property
    def scores(self) -> Floats:
        return self.hdi.scores

    def statistics(self, y: Floats) -> Statistics:
        return self.hdi.statistics(y)

    def z_batch(self, responses: Floats, *, noise: bool) -> Floats:
        return self.ours.z_batch(responses, noise=noise)


class HdiWithOurRefits:
    """hdi's scores and z. Our solver refits the 1,000 null responses of a run, on those scores.

    The gaussian calibrator refits nothing, so with it all comes from hdi.
    """

    def prepare(self, x: Floats, context: Context) -> PreparedHdiWithOurRefits:
        hdi = Hdi(initial="scaled").prepare(x, context)
        ours = prepare_linear(Options(initial="scaled"), x, context, hdi.scores)
        return PreparedHdiWithOurRefits(hdi, ours)


def lists_of(design: fncbridge.Prepared, y: Floats) -> tuple[Floats, dict[str, set[int]]]:
    refitted = design.select(y, guard=False, calibrator="refit")
    frame = refitted.to_frame()
    return frame["z"].to_numpy(), {
        "FNC-Reg": set(refitted.selected),
        "FNC-Reg, gaussian calibrator": set(design.select(y, guard=False).selected),
        "Lasso": set(np.flatnonzero(frame["initial_estimate"])),
    }


def one(replication: int) -> list[dict[str, Any]]:
    """The effects of a replication share its design, and so hdi's slow nodewise step."""
    data = [
        generate(Scenario(design="paper-correlation", effect=effect), SEED, replication)
        for effect in TABLE_1
    ]
    seed = int(np.random.SeedSequence([SEED, replication]).generate_state(1)[0])  # as in simulate
    ours = fncbridge.prepare(data[0].x, backend_options={"initial": "scaled"}, seed=seed, jobs=1)
    theirs = fncbridge.prepare(data[0].x, backend=HdiWithOurRefits(), seed=seed, jobs=1)
    rows = []
    for made in data:
        (our_z, our_lists), (hdi_z, hdi_lists) = lists_of(ours, made.y), lists_of(theirs, made.y)
        for method, own in our_lists.items():
            other = hdi_lists[method]
            rows.append(
                {
                    "method": method,
                    "differing": len(own ^ other),
                    "z": np.abs(our_z - hdi_z).max(),
                    "our_fnp": score(own, made.truth).fnp,
                    "our_fdp": score(own, made.truth).fdp,
                    "hdi_fnp": score(other, made.truth).fnp,
                    "hdi_fdp": score(other, made.truth).fdp,
                }
            )
    return rows


def lists(options: Namespace) -> Iterator[str]:
    runs = range(options.first, options.first + options.replications)
    found = Parallel(options.jobs)(delayed(quietly)(one, run) for run in runs)
    rows = pd.DataFrame([row for run in found for row in run])
    yield (
        "method | lists | the same | one variable apart | most apart | our FNP / FDP | hdi's | "
        "largest gap in z: median, most"
    )
    for method, each in rows.groupby("method"):
        apart, mean = each["differing"], each.mean(numeric_only=True)
        yield (
            f"{method} | {len(each)} | {(apart == 0).sum()} | {(apart == 1).sum()} | "
            f"{apart.max()} | {mean['our_fnp']:.3f} / {mean['our_fdp']:.3f} | "
            f"{mean['hdi_fnp']:.3f} / {mean['hdi_fdp']:.3f} | "
            f"{each['z'].median():.3f}, {each['z'].max():.3f}"
        )


if __name__ == "__main__":
    main(__doc__, {"lists": lists}, {})
