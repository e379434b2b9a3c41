"""The regressions' processor time and memory, as ratios taken in one run.

    OMP_NUM_THREADS=1 python benchmarks/speed.py [TABLE ...]

Every fit uses one core, on generated data that are already in memory, after a call that compiles.
`peers` needs R with hdi and knockoff. small_samples.py times --method differential.
"""

import multiprocessing
import resource
from argparse import Namespace
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np

import fncbridge
from differential import Study
from fncbridge.study import Scenario, Simulated, generate
from harness import main, timed
from studies_methods import regression_in_r, warm_up

TRIES = 5
SAMPLES = 500
COLUMNS = {"fnc": (2_000, 10_000), "posterior": (10_000, 100_000)}


def our_seconds(data: Simulated, **options: Any) -> float:
    return timed(fncbridge.select, data.x, data.y, jobs=1, **options)[1]


def peers(_: Namespace) -> Iterator[str]:
    yield "job, on 150 x 200 | our seconds | peer | its seconds | times faster"
    data = generate(Scenario())
    for job, method, package, peer, tries in (
        ("FNC-Reg", "fnc", "hdi", "hdi", 1),
        ("Knockoff", "knockoff", "knockoff", "knockoff_gaussian", 3),
    ):
        our_seconds(data, method=method)
        ours = np.median([our_seconds(data, method=method) for _ in range(TRIES)])
        runs = regression_in_r(peer, [Study(data.x, data.y)] * tries)
        theirs = np.median([run.seconds for run in runs])
        yield f"{job} | {ours:.3f} | {package} | {theirs:.2f} | {theirs / ours:.0f}"


def one_size(method: str, columns: int) -> tuple[float, float]:
    """The seconds, and the peak memory of this process in bytes."""
    warm_up(method=method)
    data = generate(Scenario(design="block", n=SAMPLES, p=columns, s=5))
    spent = our_seconds(data, method=method)
    return spent, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024  # Linux counts in KiB


def growth(_: Namespace) -> Iterator[str]:
    yield "method | size | seconds | over the smaller's | the data, MB | peak of the process, MB"
    for method, sizes in COLUMNS.items():
        times = []
        for columns in sizes:
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
                spent, peak = process.submit(one_size, method, columns).result()
            times.append(spent)
            yield (
                f"{method} | {SAMPLES} x {columns:,} | {spent:.1f} | {spent / times[0]:.1f} "
                f"| {8 * SAMPLES * columns / 1e6:,.0f} | {peak / 1e6:,.0f}"
            )


if __name__ == "__main__":
    main(__doc__, {"peers": peers, "growth": growth}, {})
