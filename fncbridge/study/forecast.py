"""A finished plan: its rows, their summary, and how they are shown."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from fncbridge.errors import InputError
from fncbridge.report import Grid, Panel, Presentation, json_text, python_call, versions
from fncbridge.runtime.files import FilePath
from fncbridge.runtime.options import one_of
from fncbridge.runtime.text import sentences
from fncbridge.study import plots, verdict
from fncbridge.study.imagined import Premises
from fncbridge.study.summary import cell_means, with_error

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Measure = Literal["selected", "fnp", "top_fnp"]
_VERSION = 1
_TAIL = 0.05
_CELL = ["n", "method"]
_CAPTIONS: dict[Measure, str] = {
    "selected": "The median length of each method's list, with its range.",
    "fnp": "The share of the signals that each list missed, with two Monte Carlo errors.",
    "top_fnp": "The share that the top of each method's ranking missed, likewise.",
}


class Plan:
    """What `plan` returns. Print it to see what the command would show."""

    def __init__(self, rows: pd.DataFrame, premises: Premises, settings: dict[str, Any]) -> None:
        self.rows = rows
        """A data frame with a row for each imagined study and method."""
        self.settings = settings
        """The arguments that repeat the plan."""
        self.assumed = list(premises.assumed)
        """What the imagined studies take for granted, in sentences."""
        self.doubts = [doubt.kind for doubt in premises.doubts]
        """The ways in which they may be unlike a real one. The first of `warnings` explains."""
        doubted = sentences(*(part for d in premises.doubts for part in (d.seen, d.cure)))
        self._doubt, self._premises = doubted and f"Doubt: {doubted}", premises
        self.warnings = [*filter(None, [self._doubt]), *premises.warnings]
        """Every warning, as text."""

    def to_frame(self) -> pd.DataFrame:
        """A row for each n and method, with the columns of `Study.to_frame` and these.

        `selected_median` is the usual length, and `selected_low` and `selected_high` are its 5%
        and 95% points; `fnp` has those too. With `top`, `top_fnp` is what so many miss. `advised`
        marks the shortest list that keeps the promise.
        """
        cells = self.rows.groupby(_CELL, sort=False)
        means = cells[["p", "effect", "epsilon"]].first().join(cell_means(self.rows, _CELL))
        means.insert(1, "s", cells["s"].median().round().astype(int))
        means["selected_median"] = cells["selected"].median()
        if "top" in self.settings:
            missed = cells["top_fnp"]
            means = means.assign(
                top=self.settings["top"], top_fnp=missed.mean(), top_fnp_se=missed.sem()
            )
        for measure in self._measures():
            for end, share in (("low", _TAIL), ("high", 1 - _TAIL)):
                # Of a few studies, the usual quantiles would give too narrow a range.
                means[f"{measure}_{end}"] = cells[measure].agg(_quantile, share)
        means = means.reset_index()
        means.insert(3, "method", means.pop("method"))
        means.insert(3, "effect", means.pop("effect"))
        return means.assign(advised=means.index.isin(verdict.shortest_kept(means).index))

    @property
    def verdict(self) -> list[str]:
        """In plain words: which method to use, and with `top`, how many samples that needs."""
        means, top, epsilon = self.to_frame(), self.settings.get("top"), self.settings["epsilon"]
        if not means["s"].any():
            return [verdict.without_signals(means)]
        rough = verdict.about_too_few(means["s"].max(), self.settings["replications"], epsilon)
        said = [f"{rough} {verdict.about_methods(means, self._premises)}".lstrip()]
        if top is not None:
            said.append(verdict.about_the_budget(means, top, epsilon, self._premises))
        return said

    def plot(self, ax: Axes | None = None, measure: Measure = "selected") -> Axes:
        """Against the samples: the length of each list, what it misses, or what the `top` miss."""
        one_of(measure, "measure", list(_CAPTIONS))
        if measure not in self._measures():
            raise InputError("This plan was made without top. Give it, as in top=30.")
        return plots.by_size(ax, self.to_frame(), measure, self.settings["epsilon"])

    def save_report(self, path: FilePath) -> None:
        """Write a self-contained HTML page."""
        self.presentation().save_report(path)

    def presentation(self) -> Presentation:
        """The plan as the command shows it."""
        means, premises, concluded = self.to_frame(), self._premises, self.verdict
        options = {name: value for name, value in self.settings.items() if name != "data"}
        document = {
            "format_version": _VERSION,
            "settings": {**self.settings, "versions": versions()},
            "doubts": self.doubts,
            "warnings": self.warnings,
            "assumed": self.assumed,
            "verdict": concluded,
            "summary": means,
        }
        return Presentation(
            title="Study plan",
            doubt=self._doubt,
            finding=[
                f"A plan for {premises.signals}, from a pilot of {premises.n:,} samples and "
                f"{premises.p:,} variables."
            ],
            promise=f"The promise is to miss at most {self.settings['epsilon'] * 100:g}% of those "
            "signals, on average.",
            tables=[
                self._table(means),
                _about_the_table(self.settings["replications"]),
            ],
            explanation=[
                *([f"Assumed: {' '.join(self.assumed)}"] if self.assumed else []),
                f"Verdict: {concluded[0]}",
                *concluded[1:],
            ],
            frame=lambda: means,
            json=lambda: json_text(document),
            panels=[self._panel(measure) for measure in self._measures()],
            warnings=self.warnings,
            settings=self.settings,
            terms=premises.terms,
            summary="How many samples are needed, and which method should be used? Studies like "
            f"the pilot were imagined at each size, with known signals. {concluded[-1]}",
            command=python_call("fncbridge.study.plan", self.settings["data"], options),
        )

    def _measures(self) -> list[Measure]:
        return [measure for measure in _CAPTIONS if measure in self.rows]

    def _panel(self, measure: Measure) -> Panel:
        return Panel(_CAPTIONS[measure], lambda ax: self.plot(ax, measure))

    def _table(self, means: pd.DataFrame) -> Grid:
        heads = ["samples", "method", "list", "range", "missed"]
        if "top" in self.settings:
            heads.append(f"top {self.settings['top']:,} miss")
        rows = [
            [
                f"{row['n']:,}",
                row["method"],
                f"{row['selected_median']:,.0f}",
                f"{row['selected_low']:,.0f} to {row['selected_high']:,.0f}",
                *(with_error(row[each], row[f"{each}_se"], each) for each in self._measures()[1:]),
            ]
            for row in means.to_dict("records")
        ]
        return Grid(heads, rows, (1,))

    def __repr__(self) -> str:
        return self.presentation().text()

    def _repr_html_(self) -> str:
        return self.presentation().html()


def _about_the_table(replications: int) -> str:
    held = min(1 - 2 * _TAIL, (replications - 1) / (replications + 1))  # from least to greatest
    return (
        f"Each row is from {replications:,} imagined studies. The list is their median. The range "
        f"should hold {held:.0%} of such studies, allowing for what the pilot leaves uncertain. "
        "Go by it: in trials on real studies, the median could be off by a factor of two. "
        "Shares missed are means, with Monte Carlo errors in brackets."
    )


def _quantile(values: pd.Series[float], share: float) -> float:
    return float(np.quantile(values, share, method="weibull"))
