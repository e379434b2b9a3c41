"""A finished study: its rows, their means, and how they are shown."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from fncbridge.errors import InputError
from fncbridge.reading.source import read_bytes
from fncbridge.report import Grid, Panel, Presentation, json_text, number, python_call
from fncbridge.runtime.files import FilePath
from fncbridge.study import journal, plots
from fncbridge.study.designs import Scenario

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SUMMARY_VERSION = 1
_CELL = ["n", "p", "s", "effect", "method", "epsilon"]
_MEASURES = {
    "fnp": "FNP",
    "fdp": "FDP",
    "f_measure": "F-measure",
    "selected": "selected",
    "controlled": "FNP <= eps",
    "s_hat_ratio": "s_hat / s",
}


def cell_means(rows: pd.DataFrame, cell: list[str]) -> pd.DataFrame:
    """Of each measure, with its Monte Carlo error. The columns `cell` become the index."""
    # Counts, not shares: 1 - 9/10 and 0.1 are different floats.
    within = rows["missed"] <= np.floor(rows["epsilon"] * rows["s"] + 1e-9)
    cells = rows.assign(
        controlled=within.astype(float).where(rows["epsilon"].notna()),
        s_hat_ratio=rows["s_hat"] / rows["s"].where(rows["s"] > 0),
    ).groupby(cell, sort=False, dropna=False)
    columns: dict[str, Any] = {"replications": cells.size()}
    for measure in _MEASURES:
        columns |= {measure: cells[measure].mean(), f"{measure}_se": cells[measure].sem()}
    return pd.DataFrame(columns)


class Study:
    """What `simulate` returns. Print it to see what the command would show."""

    def __init__(
        self, settings: dict[str, Any], finished: journal.Finished, warnings: Sequence[str] = ()
    ) -> None:
        self.settings = settings
        """The arguments that repeat the study."""
        self.warnings = list(warnings)
        """Every warning, as text."""
        rows = pd.DataFrame([row for task in sorted(finished) for row in finished[task]])
        self.rows = rows.astype({"epsilon": float, "s_hat": float})
        """A data frame with a row for each replication, scenario, method and epsilon."""

    def to_frame(self) -> pd.DataFrame:
        """The mean of each measure in each cell, with its Monte Carlo error in `*_se`."""
        return cell_means(self.rows, _CELL).reset_index()

    def plot(self, ax: Axes | None = None, measure: Literal["fnp", "fdp"] = "fnp") -> Axes:
        """The mean FNP or FDP against the setting that varies, with two Monte Carlo errors."""
        return plots.means_by_setting(ax, self.to_frame(), measure, self.settings["epsilon"])

    def save_report(self, path: FilePath) -> None:
        """Write a self-contained HTML page."""
        self.presentation().save_report(path)

    def presentation(self) -> Presentation:
        """The study as the command shows it."""
        means = self.to_frame()
        # A setting that never varies is said once, which leaves room in the table.
        fixed = [name for name in _CELL[:4] if means[name].nunique() == 1]
        varied = [name for name in _CELL[:4] if name not in fixed]
        rows = [
            [
                *(number(row[name], ",g") for name in varied),
                row["method"],
                number(row["epsilon"], "g"),
                *(with_error(row[name], row[f"{name}_se"], name) for name in _MEASURES),
            ]
            for row in means.to_dict("records")
        ]
        heads = [*varied, *_CELL[4:], *_MEASURES.values()]
        given = "".join(f", {name} = {means[name].iloc[0]:,g}" for name in fixed)
        [design] = self.settings["design"]
        where = "your design, with effects per standard deviation" if design == "own" else None
        noise = "The noise has variance 1."
        if (kind := self.settings.get("noise", ["normal"])[0]) != "normal":
            noise = f"The noise is of the kind {kind!r}, on a scale of 1."
        if "outliers" in self.settings:
            noise += " It was tamed."
        if "case_share" in self.settings:
            noise = f"Effects are in log odds, with {self.settings['case_share'][0]:.0%} cases."
        if "plant" in self.settings:
            noise = "Each is shifted by the effect, in standard deviations, in half of the samples."
        if "own_counts" in self.settings:
            where = "your counts, with effects as log2 fold changes"
            noise = (
                "The signals are genes with enough reads, and lose some at random in half of the "
                "samples: an effect of 1 is twofold."
            )
        document = {"format_version": _SUMMARY_VERSION, "settings": self.settings}
        return Presentation(
            title="Simulation study",
            finding=[
                f"Means over {means['replications'].min():,} replications on "
                f"{where or f'the {design} design'}{given}. There are n samples and p variables, "
                f"of which s are signals. {noise} Monte Carlo standard errors are in brackets."
            ],
            tables=[Grid(heads, rows, (len(varied),), ("s_hat / s", "F-measure", "FNP <= eps"))],
            frame=lambda: means,
            json=lambda: json_text({**document, "warnings": self.warnings, "summary": means}),
            panels=[
                Panel("The share of the signals that each list missed.", self.plot),
                Panel("The share of each list that was noise.", lambda ax: self.plot(ax, "fdp")),
            ],
            warnings=self.warnings,
            settings=self.settings,
            summary="How many signals does each method miss, on data whose truth is known?",
            command=self._call(),
        )

    def _call(self) -> str:
        options = {
            name: value[0] if isinstance(value, list) and len(value) == 1 else value
            for name, value in self.settings.items()
            if name not in ("own_data", "own_rows", "own_counts")
        }
        options = {k: v for k, v in options.items() if v != getattr(Scenario, k, None)}
        first = repr(options.pop("design", Scenario.design))
        if self.settings.get("own_data"):
            first, options = "X", {k: v for k, v in options.items() if k not in ("n", "p")}
        if "own_rows" in self.settings:
            options = {"n": self.settings["n"], **options}
        return python_call("fncbridge.study.simulate", {}, options, first)

    def __repr__(self) -> str:
        return self.presentation().text()

    def _repr_html_(self) -> str:
        return self.presentation().html()


def with_error(mean: float, error: float, measure: str) -> str:
    spec = ".1f" if measure == "selected" else ".2f"
    return "-" if np.isnan(mean) else f"{mean:{spec}} ({number(error, spec)})"


def load_study(path: FilePath) -> Study:
    """Read the rows that `simulate` saved, whether or not it finished."""
    settings, _, finished = journal.parse(read_bytes(os.fspath(path)), path)
    if not finished:
        raise InputError(f"{os.fspath(path)!r} has no finished replication. Resume the study.")
    grown = max(settings["replications"], 1 + max(replication for _, replication in finished))
    return Study(settings | {"replications": grown}, finished)
