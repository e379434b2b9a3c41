"""Speed and memory, as ratios taken in one run. Prints a Markdown table.

    python benchmarks/speed.py [--data FOLDER] [CASE ...]

The folder may hold riboflavin.csv, N3.RData and mice.RData; docs/performance.md says how to make
them. The cases `gwas`, `genome` and `genome_posterior` take minutes each, and run only if named.
Each measurement runs in a process of its own (see workloads.py), on the same cores. Peers that
are not installed are passed over.
"""

import argparse
import functools
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

Row = tuple[str, str, str]
Case = Callable[[str], Iterator[Row]]
PROGRAM = [sys.executable, "-m", "fncbridge"]
SYNTHETIC = str(Path(__file__).parent.parent / "tests" / "fixtures" / "synthetic.csv")
EXAMPLE = str(Path(__file__).parent.parent / "examples" / "example.csv")


def run(command: list[str]) -> tuple[str, float, float]:
    """A command's output, its seconds and its peak memory in MB."""
    started = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
    assert process.stdout is not None
    output = process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{command} failed")
    unit = 1e6 if sys.platform == "darwin" else 1e3
    return output, time.perf_counter() - started, usage.ru_maxrss / unit


def measure(workload: str, data: Any, **options: Any) -> dict[str, Any]:
    script = Path(__file__).with_name("workloads.py")
    output, _, megabytes = run([sys.executable, str(script), json.dumps([workload, data, options])])
    return json.loads(output) | {"mb": megabytes}


def cost(found: dict[str, Any]) -> str:
    return f"{found['seconds']:.3g} s, {found['mb']:,.0f} MB"


def against(ours: dict[str, Any], peer: dict[str, Any]) -> str:
    if "absent" in peer:
        return f"not run: {peer['absent']}"
    agreement = (
        f"; z correlates {np.corrcoef(ours['z'], peer['z'])[0, 1]:.4f}" if "z" in peer else ""
    )
    return f"{peer['seconds'] / ours['seconds']:,.1f} times ({peer['seconds']:.3g} s){agreement}"


def in_products(found: dict[str, Any]) -> str:
    return f"{found['seconds'] / found['product']:.1f} products of {found['product']:.3g} s"


def small(_: str) -> Iterator[Row]:
    ours = measure("select", SYNTHETIC, repeats=15)
    hdi = measure("hdi", SYNTHETIC)
    yield "150 x 200", "", cost(ours)
    yield "faster than hdi", "200 times", against(ours, hdi)
    yield "faster than hidimstat", "3 times", against(ours, measure("hidimstat", SYNTHETIC))
    refit = measure("select", SYNTHETIC, repeats=3, calibrator="refit")
    yield "with 1,000 refit draws", "", cost(refit)
    slow = hdi if "absent" in hdi else {"seconds": hdi["refit_seconds"]}
    yield "faster than hdi with Z reused", "50 times", against(refit, slow)
    yield "with --min-effect", "2 s", cost(measure("select", SYNTHETIC, repeats=3, min_effect=0.5))
    knockoff = measure("method", SYNTHETIC, method="knockoff", repeats=5)
    in_r = measure("method", SYNTHETIC, method="r-knockoff", repeats=5)
    yield "Knockoff, faster than R's", "5 times", against(knockoff, in_r)


def needing(file: str) -> Callable[[Case], Case]:
    """Give a case the path of this file in the folder, or pass it over."""

    def decorate(case: Case) -> Case:
        @functools.wraps(case)
        def run_if_there(folder: str) -> Iterator[Row]:
            path = Path(folder, file)
            yield from case(str(path)) if path.exists() else [(case.__name__, "", f"no {file}")]

        return run_if_there

    return decorate


def command(*arguments: str, repeats: int = 1) -> dict[str, Any]:
    """The median run."""
    runs = sorted((run([*PROGRAM, *arguments]) for _ in range(repeats)), key=lambda each: each[1])
    return dict(zip(("output", "seconds", "mb"), runs[repeats // 2], strict=True))


def cases(_: str) -> Iterator[Row]:
    data = str(Path(SYNTHETIC).with_name("cases.csv"))
    ours = measure("select", data, repeats=9, family="binomial")
    hdi = measure("hdi", data, family="binomial")
    yield "logistic, 200 x 120, faster than hdi", "100 times", f"{against(ours, hdi)}; {cost(ours)}"


@needing("riboflavin.csv")
def many(path: str) -> Iterator[Row]:
    found = measure("many", path)
    ratio = f"{found['hundred'] / found['one']:.1f} times ({found['hundred']:.1f} s)"
    yield "100 responses on riboflavin, against one", "10 times", ratio


@needing("mice.RData")
def mice(path: str) -> Iterator[Row]:
    data = {"path": path, "response": "Obesity.BMI", "sheet": "mice.X"}
    found = measure("select", data, repeats=1)
    yield "mice, 1,814 x 10,346", "6 products", f"{in_products(found)}; {cost(found)}"


@needing("N3.RData")
def n3(path: str) -> Iterator[Row]:
    plain = ["select", path, "--sheet", "X", "--response", "Y1"]
    without, planted = (command(*plain, *more, repeats=3) for more in ([], ["--min-effect", "0.3"]))
    ratio = f"{planted['seconds'] / without['seconds']:.1f} times ({planted['seconds']:.1f} s)"
    yield "--min-effect on N3finemapping, against the plain command", "2 times", ratio


@needing("riboflavin.csv")
def riboflavin(path: str) -> Iterator[Row]:
    two = measure("select", path, repeats=5, jobs=2)
    yield "riboflavin, 71 x 4,088", "60 products", f"{in_products(two)}; {cost(two)}"
    low, middle, high = measure("threads", path)["quartiles"]
    yield (
        "2 threads against 1",
        "1.7 times",
        f"{middle:.2f} times (quartiles {low:.2f}, {high:.2f})",
    )
    whole = command("select", path, "--response", "y", repeats=3)
    yield "the whole command", "4 s, 500 MB", cost(whole)
    with tempfile.TemporaryDirectory() as empty:
        cold = run(["env", f"NUMBA_CACHE_DIR={empty}", *PROGRAM, "select", path, "--response", "y"])
    yield "its first run, compiling", "30 s more", f"{cold[1] - whole['seconds']:.1f} s more"
    yield "with --min-effect", "10 s", cost(measure("select", path, repeats=3, min_effect=0.5))
    yield "Knockoff", "60 s", cost(measure("method", path, method="knockoff", repeats=1))


def wide(_: str) -> Iterator[Row]:
    large = measure("select", {"design": "block", "n": 500, "p": 20_000}, repeats=1, traced=True)
    yield (
        "500 x 20,000, correlated blocks",
        "20 products, 1.5 GB",
        f"{in_products(large)}; {cost(large)}",
    )
    yield "its memory beside X", "3 copies of X", f"{large['copies']:.1f} copies"
    tenth = measure("select", {"design": "block", "n": 500, "p": 2_000}, repeats=3)
    seconds, memory = (large[key] / tenth[key] for key in ("seconds", "mb"))
    growth = f"{seconds:.0f} times the time, {memory:.1f} times the memory"
    yield "against a tenth of the columns", "100 and 10 times", growth


def tall(_: str) -> Iterator[Row]:
    for design in ("independent", "toeplitz", "block", "paper"):
        found = measure("select", {"design": design, "n": 10_000, "p": 500}, repeats=3)
        yield f"10,000 x 500, {design}", "3 s", cost(found)


def files(_: str) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        path = f"{folder}/table.csv"
        measure("write_table", path, rows=500, columns=20_000)
        yield "reading a 500 x 20,000 CSV of 17 digits", "5 s", cost(measure("read", path))
        measure("write_table", path, rows=1_000_000, columns=1)
        found = command("screen", path, "--z", "x1", "-o", f"{folder}/out.json")
        yield "screen, a million statistics, to JSON", "5 s", cost(found)
    yield "--help", "0.5 s", f"{np.median([run([*PROGRAM, '--help'])[1] for _ in range(5)]):.2f} s"


def start(_: str) -> Iterator[Row]:
    select = [*PROGRAM, "select", EXAMPLE, "--response", "y"]
    libraries = [sys.executable, "-c", "import numba, numpy, pandas, scipy.linalg, scipy.special"]
    run(select)  # compiles, if need be
    ours, theirs = np.median([(run(select)[1], run(libraries)[1]) for _ in range(9)], axis=0)
    ratio = f"{ours / theirs:.2f} times ({ours:.2f} s)"
    yield "select on the example, against importing its libraries", "", ratio


def gwas(_: str) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        measure("write_gwas", path := f"{folder}/gwas.tsv.gz", rows=10_000_000)
        ours, peer = (
            command("screen", path, "-o", f"{folder}/out.csv"),
            measure("copy_by_pandas", path),
        )
    ratio = f"{ours['seconds'] / peer['seconds']:.2f} times pandas's {peer['seconds']:.0f} s"
    yield (
        "screen, 10 million rows of gzipped GWAS to CSV",
        "3 times, 4 GB",
        f"{ratio}; {cost(ours)}",
    )


def genome(_: str) -> Iterator[Row]:
    data = {"design": "block", "n": 500, "p": 100_000}
    threads = measure("select", data, repeats=1, traced=True)
    yield "500 x 100,000, on threads", "", f"{in_products(threads)}; {cost(threads)}"
    yield "its memory beside X", "3 copies of X", f"{threads['copies']:.1f} copies"
    workers = measure("on_dask", data)
    gap = np.abs(np.subtract(threads["z"], workers["z"])).max()
    ratio = f"{workers['seconds'] / threads['seconds']:.2f} times that; z differs by {gap:.0e}"
    yield "on two Dask workers", "", ratio


def genome_posterior(_: str) -> Iterator[Row]:
    runs = []
    for p in (50_000, 500_000):
        with tempfile.TemporaryDirectory() as folder:
            truth = set(measure("write_bed", path := f"{folder}/set.bed", n=500, p=p)["truth"])
            options = ["--response", "PHENOTYPE", "--method", "posterior", "--missing", "mean"]
            runs.append(command("select", path, *options, "-o", f"{folder}/out.json"))
            result = json.loads(Path(folder, "out.json").read_text())
        in_sets = {name for each in result["credible_sets"] for name in each["names"]}
        found = (
            f"{len(truth & set(result['selected']))} of {len(truth)} signals in a list of "
            f"{len(result['selected']):,}, {len(truth & in_sets)} in credible sets"
        )
        yield f"posterior, 500 x {p:,} from a .bed", "15 min, 6 GB", f"{cost(runs[-1])}; {found}"
    yield (
        "ten times the columns",
        "15 times",
        f"{runs[1]['seconds'] / runs[0]['seconds']:.1f} times",
    )


USUAL = {
    case.__name__: case
    for case in (small, cases, riboflavin, many, n3, mice, wide, tall, files, start)
}
CASES = USUAL | {case.__name__: case for case in (gwas, genome, genome_posterior)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    parser.add_argument("--data", default=".", help="the folder with the real data")
    arguments = parser.parse_args()
    print("| case | target | measured |\n|---|---|---|")
    for name in arguments.cases or USUAL:
        for row in CASES[name](arguments.data):
            print(f"| {' | '.join(row)} |", flush=True)
