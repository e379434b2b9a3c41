"""One measurement for speed.py: takes [workload, data, options] as JSON and prints its findings."""

import json
import resource
import sys
import time
import warnings
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np
from joblib import cpu_count

import fncbridge
from fncbridge.study import Bench, Scenario, generate

PEER_MEMORY_CAP = 12 * 2**30
HDI_REFITS_TIMED = 48


def load(data: Any) -> tuple[Any, Any]:
    made = fncbridge.read_data(data, "y") if isinstance(data, str) else generate(Scenario(**data))
    return made.x, made.y


def timed(work: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    """The median time, and the last answer."""
    seconds = []
    for _ in range(repeats):
        started = time.perf_counter()
        answer = work()
        seconds.append(time.perf_counter() - started)
    return float(np.median(seconds)), answer


def product_seconds(x: Any) -> float:
    """The best time for X'X as a general product on every core, into memory already in place."""
    rows, out = np.ascontiguousarray(x.T), np.zeros((min(x.shape[1], 512), x.shape[1]))

    def multiply() -> None:
        for start in range(0, len(rows), len(out)):
            block = rows[start : start + len(out)]
            np.matmul(block, x, out=out[: len(block)])

    return min(timed(multiply)[0] for _ in range(2 if x.size > 10**6 else 10))


def select(data: Any, repeats: int, **options: Any) -> dict[str, Any]:
    x, y = load(data)
    fncbridge.select(x[:30, :1100], y[:30], draws=20)  # loads the compiled solver
    seconds, result = timed(lambda: fncbridge.select(x, y, **options), repeats)
    return {"seconds": seconds, "z": result.z.tolist(), "product": product_seconds(x)}


def threads(data: Any) -> dict[str, Any]:
    """Runs alternate, so that a change in the machine's load meets both alike."""
    x, y = load(data)
    one, two = (partial(fncbridge.select, x, y, jobs=jobs) for jobs in (1, 2))
    two()
    ratios = [timed(one)[0] / timed(two)[0] for _ in range(15)]
    return {"quartiles": np.quantile(ratios, [0.25, 0.5, 0.75]).tolist()}


def method(data: Any, method: str, repeats: int) -> dict[str, Any]:
    x, y = load(data)
    [warm_up] = Bench(x[:, :600], y).run(method)
    if warm_up.error:
        return {"absent": warm_up.error}
    return {"seconds": timed(lambda: Bench(x, y).run(method), repeats)[0]}


def hdi(data: Any) -> dict[str, Any]:
    x, y = load(data)
    try:
        fncbridge.select(x[:, :5], y, backend="hdi")  # starts R and loads the packages
    except fncbridge.UnavailableError as error:
        return {"absent": str(error)}
    scores_seconds, prepared = timed(lambda: fncbridge.prepare(x, backend="hdi"))
    fit_seconds, result = timed(lambda: prepared.select(y))
    refits, _ = timed(lambda: prepared.select(y, calibrator="refit", draws=HDI_REFITS_TIMED))
    return {
        "seconds": scores_seconds + fit_seconds,
        "refit_seconds": (refits - fit_seconds) * 1000 / HDI_REFITS_TIMED,
        "z": result.z.tolist(),
    }


def hidimstat(data: Any) -> dict[str, Any]:
    if find_spec("hidimstat") is None:
        return {"absent": "hidimstat is not installed"}
    from hidimstat import DesparsifiedLasso

    resource.setrlimit(resource.RLIMIT_AS, (PEER_MEMORY_CAP, PEER_MEMORY_CAP))
    x, y = load(data)

    def fit(jobs: int) -> Any:
        model = DesparsifiedLasso(n_jobs=jobs, random_state=0).fit(x, y)
        model.importance()
        return model.importances_ / (model.confidence_bound_max_ - model.confidence_bound_min_)

    # Its workers do not always pay on so small a problem, so it gets the better of the two.
    seconds, z = min((timed(partial(fit, j), 5) for j in (1, cpu_count())), key=lambda t: t[0])
    return {"seconds": seconds, "z": np.ravel(z).tolist()}


def write_table(path: str, rows: int, columns: int) -> dict[str, Any]:
    values = np.random.default_rng(0).standard_normal((rows, columns))
    values[: rows // 1000] += 4
    with open(path, "w") as file:  # noqa: PTH123
        print("id", *(f"x{j + 1}" for j in range(columns)), sep=",", file=file)
        file.writelines(
            f"s{i},{','.join(map(repr, row.tolist()))}\n" for i, row in enumerate(values)
        )
    return {}


def read(path: str) -> dict[str, Any]:
    return {"seconds": timed(lambda: fncbridge.read_data(path, "x1"), 3)[0]}


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    name, source, settings = json.loads(sys.argv[1])
    print(json.dumps(globals()[name](source, **settings)))
