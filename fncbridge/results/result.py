"""What `select` and `screen` return."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from fncbridge.contracts import Account
from fncbridge.errors import InputError
from fncbridge.preparing.doubts import lead
from fncbridge.report import Panel, Presentation, axes_for, json_text
from fncbridge.report.serialising import ROWS_PER_CHUNK
from fncbridge.results import rerun, saved
from fncbridge.results.listing import Listing, frame_of
from fncbridge.results.next_run import next_run
from fncbridge.results.showing import account_text, locus_plot, parts, plots, text
from fncbridge.runs import require_one_cut
from fncbridge.runtime.arrays import blocks
from fncbridge.runtime.files import FilePath
from fncbridge.runtime.options import GIVEN, share
from fncbridge.runtime.text import listing

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Result(Listing):
    """What `select` and `screen` return: a list of variables, and the evidence for it.

    Print it to see what the command would show. Arrays are in column order, with NaN for a column
    that was set aside. An attribute that the method does not give is None. Each plot draws on the
    matplotlib Axes that you pass, or on a new one, and returns it.

    Attributes:
        s_hat: The estimated number of signals.
        s_interval: From a method that gives one, a 95% interval for the number of signals.
    """

    def at(self, epsilon: float | None = None, *, top: int | None = None) -> Result:
        """The result at another epsilon, or for the `top` so many. Nothing is fitted again."""
        require_one_cut(epsilon, top)
        if top is not None:
            return Result(self._record, None, top)
        if epsilon is None:
            raise InputError("Say where the list is to end: give an epsilon, or top=.")
        return Result(self._record, share(epsilon, "epsilon"))

    def save(self, path: FilePath) -> None:
        """Write the kind of file that the ending of `path` names.

        A table is .csv, .tsv, .xlsx or .parquet, a report is .html, and a picture is .png, .svg or
        .pdf. Any other name gets the JSON that `load_result` reads.
        """
        self.presentation().save(path)

    def save_report(self, path: FilePath) -> None:
        """Write a self-contained HTML page."""
        self.presentation().save_report(path)

    def plot(self, ax: Axes | None = None) -> Axes:
        """The main figure: the first of the report."""
        self.presentation(rows=1).panels[0].draw(ax := axes_for(ax))
        return ax

    def plot_fnp(self, ax: Axes | None = None) -> Axes:
        """The estimated FNP against list length, with the cut-off."""
        if self._record.found.fnp is None and self._record.fit is None:
            raise self._lacks("estimate of the FNP")
        return plots.fnp_curve(ax, self._record, self)

    def plot_z(self, ax: Axes | None = None) -> Axes:
        """The sizes of z, largest first, against the band that pure noise gives."""
        if (fit := self._record.fit) is None:
            raise self._lacks("null draws to set z against")
        return plots.ranked_statistics(ax, self._record, fit.cutoff, self._least_strength(fit))

    def plot_estimates(self, ax: Axes | None = None) -> Axes:
        """The strongest estimates with their intervals; for an empty list, the nearest misses."""
        return plots.estimates(ax, self._record, self.selected)

    def plot_sensitivity(self, ax: Axes | None = None) -> Axes:
        """The share of planted effects that this list would catch, by their size."""
        if self.sensitivity is None:
            raise InputError("There is no sensitivity curve. Fit again with sensitivity=True.")
        return plots.sensitivity_curve(ax, self.sensitivity, len(self.selected) > 0)

    def plot_column(self, column: str, ax: Axes | None = None) -> Axes:
        """A column of `to_frame()`, such as "z", by position, with any sets coloured."""
        frame = self.to_frame().select_dtypes(["number", "bool"]).dropna(axis="columns", how="all")
        if column not in frame:
            raise self._lacks(f"column {column!r}; it has {listing(frame, 99)}")
        return plots.by_position(ax, self._record, frame[column], self.selected)

    def presentation(self, also: Sequence[float] = (), rows: int = 1000) -> Presentation:
        """This result as a command shows it, `also` at other epsilons, with up to `rows` listed."""
        results, record = self._with(also), self._record
        account = Account() if self.top else record.found.account  # its lead is of its own list
        file = self.settings["data"].get("file") or "-"
        closing = next_run(self)
        return Presentation(
            title="Variable selection"
            + ("" if file in ("-", GIVEN) else f" for {Path(file).name}"),
            finding=text.finding(self, record),
            promise=account_text.promise(self, record),
            brief=parts.tables(results, record, min(rows, text.BRIEF), brief=True),
            explanation=text.explanation(results, record),
            tables=parts.tables(results, record, rows, brief=rows <= text.BRIEF),
            appendix=text.whole_sets(self),
            frame=lambda: pd.concat(ranked_pieces(results)),
            pieces=lambda: ranked_pieces(results),
            json=lambda: json_text(saved.encode(results, record)),
            panels=[plots.in_doubt(panel) if self.doubts else panel for panel in self._panels()],
            warnings=list(dict.fromkeys(w for result in results for w in result.warnings)),
            doubt=lead(record.doubts),
            lead=list(filter(None, [account.lead])),
            offer=account.offer,
            closing=closing.words,
            closing_offer=closing.changes,
            settings=self.settings,
            summary=text.summary(self, record),
            terms=text.terms(self),
            command=rerun.call(self.settings, bool(self.set_tests)),
        )

    def _with(self, also: Sequence[float]) -> list[Result]:
        require_one_cut(next(iter(also), None), self.top)
        # Stability is shown for the first alone, so the others must not say that it is left out.
        record = replace(self._record, stability=None) if self._record.stability else self._record
        return [self, *(Result(record, share(epsilon, "epsilon")) for epsilon in also)]

    def _panels(self) -> list[Panel]:
        found, fit = self._record.found, self._record.fit
        locus = self._record.locus
        panels = [
            Panel(locus_plot.CAPTION, partial(locus_plot.draw, self._record, self, locus))
            if locus is not None and isinstance(plot.y, str) and plot.y == found.account.probability
            else Panel(plot.caption or plot.title, partial(plots.own, self._record, self, plot))
            for plot in found.plots
        ]
        if fit and self._record.loci is not None:
            panels.append(Panel("z along the chromosomes.", partial(self.plot_column, "z")))
        if fit:
            caption = "Points above the grey band are larger than noise would make them."
            panels.append(Panel(caption, self.plot_z))
        if (self._record.missed if self.top else found.fnp) is not None:
            caption = "The estimated share of signals missed by a list of each length."
            panels.append(Panel(caption, self.plot_fnp))
        if "estimate" in found.columns and len(self._record.ranking):
            panels.append(Panel(found.account.about_estimates, self.plot_estimates))
        if self.sensitivity is not None:
            caption = "Effects planted in these data, and how many clear the threshold."
            panels.append(Panel(caption, self.plot_sensitivity))
        if panels:
            return panels
        column = next(iter(found.columns), "selected")
        return [Panel("Where the selected variables lie.", partial(self.plot_column, column))]

    def _lacks(self, what: str) -> InputError:
        return InputError(f"The method {self.settings.get('method', 'fnc')!r} gives no {what}.")

    def __repr__(self) -> str:
        return self.presentation(rows=20).text()

    def _repr_html_(self) -> str:
        return self.presentation(rows=20).html()


def ranked_pieces(results: Sequence[Result]) -> Iterator[pd.DataFrame]:
    """One fit at several epsilons, strongest first."""
    record = results[0]._record
    order = np.argsort(np.where(record.ranks, record.ranks, len(record.ranks) + 1), kind="stable")
    for piece in blocks(len(order), ROWS_PER_CHUNK):
        frame = frame_of(record, results[0].selected, rows := order[piece]).set_axis(rows)
        for result in results if len(results) > 1 else ():
            frame[f"selected_{result.epsilon:g}"] = np.isin(rows, result.selected)
        yield frame.assign(**results[0]._last_columns(rows))
