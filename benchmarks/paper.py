"""The paper's simulation, as `fncbridge reproduce --as-published --seed 2019` runs it.

    python benchmarks/paper.py [TABLE ...] [--rows FILE]

Our standard errors are in brackets, and a star marks a published figure that differs from ours by
more than chance. The seed had no part in choosing the design or the initial fit.
"""

from argparse import Namespace
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

from fncbridge_compare import Reproduction, reproduce
from harness import main

SEED = 2019
MEASURES = ("fnp", "fdp", "f_measure")


@cache
def reproduced(replications: int, rows: str | None, jobs: int) -> Reproduction:
    return reproduce(as_published=True, replications=replications, rows=rows, seed=SEED, jobs=jobs)


def as_published(options: Namespace) -> Reproduction:
    if options.first:
        raise SystemExit("A study starts at replication 0. Leave out --first.")
    return reproduced(options.replications, options.rows, options.jobs)


def beside(row: Mapping[Any, Any], name: str) -> str:
    mark = r" \*" if row[f"{name}_differs"] else ""
    return f"{row[name]:.2f} ({row[f'{name}_se']:.2f}) | {row[f'{name}_paper']:.2f}{mark}"


def gaps(options: Namespace) -> Iterator[str]:
    table = as_published(options).table_1.set_index("method")
    apart = (table[list(MEASURES)] - table[[f"{m}_paper" for m in MEASURES]].to_numpy()).abs()
    yield "method | mean difference from Table 1 | largest in FNP"
    for method, each in apart.groupby("method", sort=False):
        yield f"{method} | {each.to_numpy().mean():.3f} | {each['fnp'].max():.3f}"


def first(options: Namespace) -> Iterator[str]:
    yield "effect | method | FNP | paper | FDP | paper | F-measure | paper"
    for row in as_published(options).table_1.to_dict("records"):
        yield " | ".join([str(row["effect"]), row["method"], *(beside(row, m) for m in MEASURES)])


def second(options: Namespace) -> Iterator[str]:
    yield "effect | epsilon | FNP <= epsilon | paper | FDP | paper"
    for row in as_published(options).table_2.to_dict("records"):
        figures = f"{beside(row, 'at_most')} | {beside(row, 'fdp')}"
        yield f"{row['effect']} | {row['epsilon']} | {figures}"


if __name__ == "__main__":
    tables = {table.__name__: table for table in (gaps, first, second)}
    main(__doc__, tables, {"rows": "Where the runs are kept, to go on from."})
