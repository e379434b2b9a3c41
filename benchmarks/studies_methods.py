"""The methods of studies.py. Each takes some studies, and gives a run for each of them."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

import fncbridge
from differential import RATE, Study, answered, halves, in_r, screened_as_file
from fncbridge.contracts import Ints
from harness import quietly, timed


class Run(NamedTuple):
    selected: Ints
    seconds: float | None = None
    """Processor time. None for a list that is cut from another row's fit."""
    doubts: tuple[str, ...] = ()


Rows = Iterator[tuple[str, list[Run]]]
"""A method's name and its runs. There are no runs if it refuses the data."""


def whole_list(result: fncbridge.Result, seconds: float | None = None) -> Run:
    return Run(np.asarray(result.selected, int), seconds, tuple(result.doubts))


def first_part(result: fncbridge.Result) -> Run:
    located = np.isin(result.names, list(result.details.get("located", [])))
    return whole_list(result)._replace(selected=np.flatnonzero(located))


@cache
def warm_up(**options: Any) -> None:
    """Keeps importing and compiling out of the times."""
    for columns in (100, 1100):  # above 1,000, the lasso runs other routines
        x = np.random.default_rng(0).standard_normal((20, columns))
        x[:, :3] += halves(20)[:, None]
        quietly(fncbridge.select, x, halves(20), jobs=1, **options)


def _fits(studies: Sequence[Study], **options: Any) -> list[tuple[fncbridge.Result, float]]:
    warm_up(**options)
    try:
        return [
            timed(fncbridge.select, study.x, study.y, transform=study.transform, jobs=1, **options)
            for study in studies
        ]
    except fncbridge.InputError:
        return []


def ours(studies: Sequence[Study], **options: Any) -> list[Run]:
    return [whole_list(*fit) for fit in _fits(studies, **options)]


def posterior(name: str, studies: Sequence[Study], **options: Any) -> Rows:
    fits = _fits(studies, method="posterior", **options)
    yield name, [whole_list(*fit) for fit in fits]
    yield f"{name}, first part", [first_part(result) for result, _ in fits]


def limma(studies: Sequence[Study]) -> list[Run]:
    answers = in_r("limma", studies)
    return [Run(np.flatnonzero(table["adj.P.Val"] <= RATE), spent) for table, spent in answers]


def regression_in_r(peer: str, studies: Sequence[Study]) -> list[Run]:
    with answered("studies.R", peer, studies) as folders:
        return [
            Run(
                np.array((folder / "selected.txt").read_text().split(), int) - 1,
                float((folder / "seconds.txt").read_text()),
            )
            for folder in folders
        ]


def for_two_groups(studies: Sequence[Study]) -> Rows:
    yield "differential", ours(studies, method="differential")
    yield "FNC-Reg", ours(studies, family="binomial")
    yield "posterior", ours(studies, method="posterior", family="binomial")
    yield "limma, BH", limma(studies)
    yield "glmnet, `lambda.1se`", regression_in_r("lasso_1se", studies)
    yield "susieR's sets", regression_in_r("susie", studies)


def around_limma(studies: Sequence[Study]) -> Rows:
    """Other ways to cut limma's ranking, and the same with sva's hidden factors."""
    plain, adjusted = ([a.table for a in in_r(peer, studies)] for peer in ("qvalue", "sva"))
    lengths = [len(study.select().selected) for study in studies]
    yield "differential, `--factors 0`", [whole_list(s.select(factors=0)) for s in studies]
    yield "differential, on limma's table", [whole_list(screened_as_file(t)) for t in plain]
    yield "limma, qvalue", [Run(np.flatnonzero(t["q"] <= RATE)) for t in plain]
    yield "limma with sva, BH", [Run(np.flatnonzero(t["adj.P.Val"] <= RATE)) for t in adjusted]
    for name, tables in (("limma", plain), ("limma with sva", adjusted)):
        rankings = (np.argsort(table["P.Value"].to_numpy()) for table in tables)
        tops = [Run(ranking[:length]) for ranking, length in zip(rankings, lengths, strict=True)]
        yield f"{name}, as long as differential", tops


def for_regression(studies: Sequence[Study], related: bool = False) -> Rows:
    yield "FNC-Reg", ours(studies)
    yield from posterior("posterior", studies)
    if related:
        yield "FNC-Reg with kinship", ours(studies, kinship="predictors")
        yield from posterior("posterior with kinship", studies, kinship="predictors")
    yield "differential", ours(studies, method="differential")
    yield "limma, BH", limma(studies)
    yield "glmnet, `lambda.1se`", regression_in_r("lasso_1se", studies)
    yield "glmnet, `lambda.min`", regression_in_r("lasso_min", studies)
    yield "susieR's sets", regression_in_r("susie", studies)
    if all(len(study.y) > study.x.shape[1] + 1 for study in studies):  # both need more rows
        yield "least squares, BH", regression_in_r("least_squares", studies)
        yield "knockoff", regression_in_r("knockoff_equi", studies)
