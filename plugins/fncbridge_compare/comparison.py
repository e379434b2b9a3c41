"""Several methods on one dataset."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any, Literal, cast

import numpy as np
import pandas as pd

from fncbridge import FncWarning
from fncbridge.contracts import Family, Progress, Selector
from fncbridge.report import (
    Block,
    Grid,
    Panel,
    Presentation,
    json_text,
    number,
    python_call,
    versions,
)
from fncbridge.study import Bench, Outcome, score
from fncbridge_compare.plots import selections_by_position

if TYPE_CHECKING:
    import os

    from matplotlib.axes import Axes

FORMAT_VERSION = 1
_BRIEF = 25


def compare(
    X: Any,
    y: Any = None,
    methods: str | Selector | Sequence[str | Selector] | None = None,
    *,
    truth: Iterable[str | int] | None = None,
    epsilon: float = 0.1,
    min_effect: float | None = None,
    family: Family = "gaussian",
    case: object = None,
    transform: Literal["log", "counts", "log-cpm", "clr", "ranks", "none"] | None = None,
    outliers: Literal["keep", "tame"] = "keep",
    related_by: Any = None,
    kinship: Any = None,
    event: Any = None,
    prior_weights: Any = None,
    adjust: Any = None,
    missing: Literal["error", "drop", "mean", "half-min", "keep"] = "error",
    seed: int = 0,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """Run several methods on the same data. Arguments not listed here are those of `select`.

    Args:
        methods: Names such as "lasso:rule=min", or objects. By default fnc, lasso and knockoff.
        truth: The names or positions of the real signals, if you know them.
        min_effect: Adds the method spike-in, with this as the smallest effect not to miss.
    """
    methods = methods or "fnc,lasso,knockoff"
    alone = isinstance(methods, str) or not isinstance(methods, Iterable)
    labels: list[Any] = [methods] if alone else list(cast("Iterable[Any]", methods))
    written = ",".join(text for text in labels if isinstance(text, str)).split(",")
    if min_effect is not None and "spike-in" not in (w.strip().partition(":")[0] for w in written):
        labels.append("spike-in")
    bench = Bench(
        X, y, adjust, missing, family=family, case=case, transform=transform, outliers=outliers,
        related_by=related_by, kinship=kinship, event=event, prior_weights=prior_weights,
        methods=labels,
    )  # fmt: skip
    signals = None
    if truth is not None:
        signals = bench.positions([truth] if isinstance(truth, str) else truth)
    outcomes = bench.run(
        labels, epsilon=epsilon, min_effect=min_effect, seed=seed, jobs=jobs, progress=progress
    )
    settings = {
        "data": bench.settings,
        "methods": {outcome.label: outcome.options for outcome in outcomes},
        "seed": seed,
        "versions": versions(),
    }
    stated = {
        "methods": [outcome.label for outcome in outcomes],
        "truth": [bench.names[j] for j in signals or ()],
        "epsilon": epsilon,
        "min_effect": min_effect,
        "seed": seed,
    }
    options = {name: value for name, value in stated.items() if value}
    data = dict(bench.settings)
    options |= {name: data.pop(name) for name in bench.choices}
    call = python_call("fncbridge_compare.compare", data, options)
    comparison = Comparison(bench, outcomes, signals, settings, call)
    for message in comparison.warnings:
        warnings.warn(message, FncWarning, stacklevel=2)
    return comparison


class Comparison:
    """What `compare` returns. Print it to see what the command would show.

    Attributes:
        names: The name of each variable, in column order.
    """

    def __init__(
        self,
        bench: Bench,
        outcomes: list[Outcome],
        truth: list[int] | None,
        settings: dict[str, Any],
        call: str | None = None,
    ) -> None:
        self._call = call
        self.names, self._n, self._truth = bench.names, bench.n, truth
        self.settings = settings
        """How the data were read, and what the methods were given."""
        self._outcomes = outcomes
        self.selected = {
            o.label: [self.names[j] for j in o.selected] for o in outcomes if o.error is None
        }
        """For each method, the names of the variables that it selected, strongest first."""
        self.failed = {o.label: o.error for o in outcomes if o.error is not None}
        """For each method that failed, the reason."""
        self.doubts = bench.doubts
        """The assumptions that the data fail. The first of `warnings` explains them."""
        self.warnings = bench.warnings + [f"{m} failed. {why}" for m, why in self.failed.items()]
        """Every warning and note, as text."""

    def summary(self) -> pd.DataFrame:
        """A row for each method: its count and time and, with the truth, its errors."""
        rows = []
        for outcome in self._outcomes:
            row: dict[str, Any] = {"method": outcome.label, "count": None, "seconds": None}
            if outcome.error is None:
                row |= {"count": len(outcome.selected), "seconds": outcome.seconds}
            if self._truth is not None:
                scored = asdict(score(outcome.selected, self._truth))
                for key in ("fnp", "fdp", "f_measure"):
                    row[key] = scored[key] if outcome.error is None else None
            rows.append(row | {"error": outcome.error})
        return pd.DataFrame(rows).astype({"count": "Int64", "seconds": float})

    def to_frame(self) -> pd.DataFrame:
        """Which method selected which variable: those that any did or should, most agreed first."""
        marks = {method: np.isin(self.names, chosen) for method, chosen in self.selected.items()}
        votes = np.sum([np.zeros(len(self.names)), *marks.values()], axis=0)
        if self._truth is not None:
            marks["truth"] = np.isin(np.arange(len(self.names)), self._truth)
        strongest_first = [j for outcome in self._outcomes for j in outcome.selected.tolist()]
        shown = sorted(
            dict.fromkeys(strongest_first + (self._truth or [])), key=lambda j: -votes[j]
        )
        return pd.DataFrame({"name": self.names, **marks}).iloc[shown]

    def overlaps(self) -> pd.DataFrame:
        """How many variables each pair of methods shares."""
        methods = list(self.selected)
        marks = self.to_frame()[methods].to_numpy(np.int64)
        return pd.DataFrame(marks.T @ marks, methods, methods)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Where each method's variables lie among the columns; with the truth, hits and misses."""
        ran = {o.label: o.selected for o in self._outcomes if o.error is None}
        return selections_by_position(ax, ran, self._truth, len(self.names))

    def save_report(self, path: str | os.PathLike[str]) -> None:
        """Write a self-contained HTML page."""
        self.presentation().save_report(path)

    def presentation(self, rows: int = 1000) -> Presentation:
        """The comparison as the command shows it, with up to `rows` variables listed."""
        frame = self.to_frame()
        return Presentation(
            title="Comparison of methods",
            finding=self._finding(frame),
            tables=_marked(frame, rows),
            brief=_marked(frame, min(rows, _BRIEF)),
            frame=lambda: frame,
            json=lambda: json_text(self._document(frame)),
            panels=[Panel("Each method's selection, in the order of the columns.", self.plot)],
            warnings=self.warnings,
            doubt=self.warnings[0] if self.doubts else "",
            settings=self.settings,
            summary="Which variables does each method select from the same data?",
            command=self._call,
        )

    def _finding(self, frame: pd.DataFrame) -> list[Block]:
        marks = frame[list(self.selected)]
        summary = self.summary().drop(columns="error")
        heads = ["method", "selected", "seconds", "FNP", "FDP", "F-measure"][: summary.shape[1]]
        counts = [
            [method, "failed", *["-"] * len(rest)]
            if method in self.failed
            else [method, f"{count:,}", *(number(value, ".2f") for value in rest)]
            for method, count, *rest in summary.itertuples(index=False)
        ]
        blocks: list[Block] = [
            f"Of {len(self.names):,} variables, from {self._n:,} samples, "
            f"{marks.any(axis=1).sum():,} were selected by some method and "
            f"{marks.all(axis=1).sum() if self.selected else 0:,} by every one that ran.",
            Grid(heads, counts),
            *(f"{outcome.label}: {note}" for outcome in self._outcomes for note in outcome.notes),
        ]
        if len(self.selected) > 1:
            shared = [
                [str(method), *map(str, row)] for method, *row in self.overlaps().itertuples()
            ]
            blocks.append(Grid(["in common", *self.selected], shared))
        return blocks

    def _document(self, frame: pd.DataFrame) -> dict[str, Any]:
        methods = self.summary()
        methods["selected"] = methods["method"].map(self.selected)
        methods["notes"] = pd.Series([list(outcome.notes) for outcome in self._outcomes])
        return {
            "format_version": FORMAT_VERSION,
            "n": self._n,
            "p": len(self.names),
            "doubts": self.doubts,
            "methods": methods,
            "overlaps": self.overlaps().to_dict(),
            "truth": self._truth and [self.names[j] for j in self._truth],
            "warnings": self.warnings,
            "settings": self.settings,
            "variables": frame,
        }

    def __repr__(self) -> str:
        return self.presentation(rows=20).text()

    def _repr_html_(self) -> str:
        return self.presentation(rows=20).html()


def _marked(frame: pd.DataFrame, rows: int) -> list[Block]:
    marked = [[name, *("x" if m else "" for m in marks)] for name, *marks in frame.values[:rows]]
    tables: list[Block] = [Grid(["variable", *frame.columns[1:]], marked)] if marked else []
    if len(frame) > rows:
        tables.append(f"... and {len(frame) - rows:,} more. To get them all, give -o all.csv.")
    return tables
