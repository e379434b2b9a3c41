"""The plots of one selection."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from fncbridge.contracts import Plot
from fncbridge.fnc.cutoff import Cutoff
from fncbridge.preparing.copies import first_members
from fncbridge.report.figures import COLOURS, MARKERS, axes_for, label, legend_below
from fncbridge.report.presentation import Panel
from fncbridge.results.listing import Listing, frame_of, without_empty_intervals
from fncbridge.results.record import Record
from fncbridge.runtime.arrays import Bools, Floats, Ints

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from fncbridge.fnc.spike_in import Sensitivity

_BLUE, _ORANGE = COLOURS[:2]
_MOST_ESTIMATES, _MOST_SETS_NAMED, _MOST_VECTOR_POINTS = 20, 12, 5000
_MOST_CHROMOSOMES_NAMED, _MOST_LABELLED, _LABEL_ROOM = 13, 6, (0.16, 0.05)
_MOST_POINTS_NAMED = 12


def fnp_curve(ax: Axes | None, record: Record, result: Listing) -> Axes:
    ax = axes_for(ax)
    missed = "effects that matter" if result.settings.get("min_effect") else "signals"
    ax.set(title=f"Estimated share of {missed} missed", xlabel="list length")
    ax.set_ylabel("estimated FNP")
    if result.top and record.missed is None:
        return _say(ax, "There is no sound estimate\nfor a list of a fixed length.")
    if (falling := record.falling_fnp) is None:
        return _say(ax, "No signal is estimated,\nso there is no FNP to estimate.")
    lengths, count = record.lengths, len(result.selected)
    lengths = lengths[lengths <= max(3 * count, 20, *lengths[:1])]
    marker = "o" if len(lengths) <= 60 else ""
    ax.plot(lengths, falling[1 : len(lengths) + 1], color=_BLUE, marker=marker, markersize=4)
    if result.epsilon is not None:
        ax.axhline(
            result.epsilon, color="0.35", linestyle=":", label=f"epsilon = {result.epsilon:g}"
        )
    ax.axvline(count, color=_ORANGE, linestyle="--", label=f"cut-off: {count:,} selected")
    ax.set_ylim(-0.03, 1.03)
    if len(lengths) > 500:
        _log_ranks(ax)
    else:
        ax.locator_params(axis="x", integer=True)
    legend_below(ax)
    return ax


def by_position(ax: Axes | None, record: Record, column: pd.Series, selected: Ints) -> Axes:
    ax = axes_for(ax)
    values = column.to_numpy(float, na_value=np.nan)
    places, shaded, xlabel = places_of(ax, record)
    dots: dict[str, Any] = {"markersize": 4, "rasterized": len(values) > _MOST_VECTOR_POINTS}
    ax.plot(places[~shaded], values[~shaded], ".", color="0.65", label="not selected", **dots)
    ax.plot(places[shaded], values[shaded], ".", color="0.8", **dots)
    if len(selected):
        ax.plot(places[selected], values[selected], ".", color="0.15", label="selected", **dots)
    colours = [colour for colour in COLOURS if colour != "#000000"]
    for index, each in enumerate(record.found.sets):
        members = record.expand(each.members)
        ax.plot(
            places[members], values[members], MARKERS[index % len(MARKERS)], fillstyle="none",
            color=colours[index % len(colours)], markersize=7, markeredgewidth=1.5,
            label=f"set {index + 1}" if index < _MOST_SETS_NAMED else None,
        )  # fmt: skip
    top = selected[:_MOST_LABELLED]
    _name_points(ax, [record.names[j] for j in top], places[top], values[top])
    name = label(str(column.name))
    ax.set(title=f"{name} by position", xlabel=xlabel, ylabel=name)
    legend_below(ax)
    return ax


def places_of(ax: Axes, record: Record) -> tuple[Floats, Bools, str]:
    """Where each variable goes along the axis, which of them to shade, and the axis's label."""
    if record.loci is not None:
        return _along_the_genome(ax, record.loci)
    count = len(record.names)
    return np.arange(1.0, count + 1), np.zeros(count, bool), "position among the columns"


def _along_the_genome(ax: Axes, loci: pd.DataFrame) -> tuple[Floats, Bools, str]:
    """With the chromosomes end to end."""
    positions = loci["position"].to_numpy(float, na_value=np.nan) / 1e6
    codes, chromosomes = pd.factorize(loci["chromosome"], use_na_sentinel=False)
    if len(chromosomes) == 1:
        ax.ticklabel_format(axis="x", useOffset=False)
        return positions, codes > 0, f"position on chromosome {label(str(chromosomes[0]))} (Mb)"
    ends = pd.Series(positions).groupby(codes).agg(["min", "max"]).fillna(0)
    lengths = (ends["max"] - ends["min"]).to_numpy()
    order = sorted(range(len(lengths)), key=lambda code: _naturally(str(chromosomes[code])))
    widths, starts = lengths + max(0.01 * lengths.sum(), 1e-6), np.empty(len(lengths))
    starts[order] = widths[order].cumsum() - widths[order]
    named = order[:: -(-len(order) // _MOST_CHROMOSOMES_NAMED)]
    names = [label(str(chromosomes[code]).removeprefix("chr"), 8) for code in named]
    ax.set_xticks((starts + lengths / 2)[named], names, fontsize=8)
    places = positions + (starts - ends["min"].to_numpy())[codes]
    return places, np.argsort(order)[codes] % 2 == 1, "chromosome"


def _naturally(chromosome: str) -> tuple[float, str]:
    digits = chromosome.removeprefix("chr")
    return int(digits) if digits.isdecimal() else np.inf, chromosome


def own(record: Record, result: Listing, plot: Plot, ax: Axes) -> Axes:
    """A plot that the method described."""
    if isinstance(plot.y, str) and isinstance(plot.x, str):
        _one_against_another(axes_for(ax), record, result.selected, plot.x, plot.y)
        _mark(ax, plot)
    elif isinstance(plot.y, str):
        by_position(ax, record, result.to_frame()[plot.y], result.selected)
    elif len(plot.names):
        _named_points(axes_for(ax), plot)
    elif plot.curves:
        _histogram(axes_for(ax), np.asarray(plot.x), plot.y, plot.curves)
    elif plot.points:
        axes_for(ax).axline((0, 0), slope=1, color="0.6", linewidth=1)
        ax.plot(np.asarray(plot.x), plot.y, ".", color=_BLUE)
    else:
        axes_for(ax).plot(np.asarray(plot.x), plot.y, color=_BLUE)
    texts = {"title": plot.title, "xlabel": plot.x_label, "ylabel": plot.y_label}
    ax.set(**{key: label(text, 70) for key, text in texts.items() if text})
    return ax


def _one_against_another(ax: Axes, record: Record, selected: Ints, across: str, up: str) -> None:
    x, y = record.found.columns[across], record.found.columns[up]
    if up.startswith("pvalue"):
        y, up = -np.log10(np.maximum(y, 1e-300)), "-log10 p"
    dense = len(x) > _MOST_VECTOR_POINTS
    ax.plot(x, y, ".", color="0.65", markersize=3, label="not selected", rasterized=dense)
    if len(selected):
        drawn, listed = int(np.isfinite(x + y)[selected].sum()), f"{len(selected):,}"
        if drawn < len(selected):
            listed += f", of which {drawn:,} can be drawn"
        ax.plot(
            x[selected], y[selected], ".", color=_BLUE, markersize=6 if len(selected) < 200 else 3,
            label=f"the list ({listed})", rasterized=dense,
        )  # fmt: skip
    top = selected[:_MOST_LABELLED]
    _name_points(ax, [record.names[j] for j in top], x[top], y[top])
    ax.set(xlabel=label(across), ylabel=label(up))
    legend_below(ax)


def _mark(ax: Axes, plot: Plot) -> None:
    for column, size in plot.marks.items():
        draw = ax.axvline if column == plot.x else ax.axhline
        for place in (-size, size):
            draw(place, color="0.35", linestyle=":", linewidth=1)


def _named_points(ax: Axes, plot: Plot) -> None:
    """The farthest from the middle are named first, as those are the ones to look into."""
    x, y = np.asarray(plot.x), np.asarray(plot.y)
    groups = np.array(plot.groups if len(plot.groups) else [""] * len(x))
    for group, colour, marker in zip(dict.fromkeys(groups), cycle(COLOURS), cycle(MARKERS)):
        members = groups == group
        ax.plot(x[members], y[members], marker, color=colour, label=label(str(group), 30))
    order = np.argsort(-np.hypot(x, y))[:_MOST_POINTS_NAMED]
    _name_points(ax, [plot.names[row] for row in order], x[order], y[order])
    if len(plot.groups):
        legend_below(ax)


def _histogram(ax: Axes, x: Floats, counts: Floats, curves: Mapping[str, Floats]) -> None:
    ax.bar(x, counts, np.diff(x).min(initial=np.ptp(x) or 1.0), color="0.8")
    for (name, heights), colour, line in zip(curves.items(), COLOURS, cycle(("-", "--", ":"))):
        ax.plot(x, heights, line, color=colour, label=label(name, 50))
    ax.set(yscale="log", ylim=(0.5, 2 * max(counts.max(), *map(np.max, curves.values()))))
    ax.yaxis.set_major_formatter("{x:,.0f}")
    ax.yaxis.set_minor_formatter(lambda *_: "")
    legend_below(ax)


def ranked_statistics(ax: Axes | None, record: Record, cutoff: Cutoff, threshold: float) -> Axes:
    ax = axes_for(ax)
    band, p, count = cutoff.calibration.null_band, len(cutoff.ranked), cutoff.count(threshold)
    ax.fill_between(band.ranks, band.low, band.high, color="0.85", label="95% of null draws")
    # On a log axis, later ranks overlap; drawing them all would only slow a large plot.
    ranks = np.unique(np.geomspace(1, p, 2000).round().astype(np.int64))
    chosen, rest = ranks[ranks <= count], ranks[ranks > count]
    ax.plot(rest, cutoff.ranked[rest - 1], ".", color="0.3", markersize=3, label="not selected")
    if count:
        ax.plot(chosen, cutoff.ranked[chosen - 1], "o", color=_BLUE, markersize=5, label="selected")
        ax.axhline(threshold, color=_ORANGE, linestyle="--", label="threshold")
    ax.set(title="Statistics against pure noise", xlabel="rank", ylabel="|z|")
    _log_ranks(ax)
    if cutoff.ranked[0] > 10 * band.high[0]:
        ax.set_yscale("symlog", linthresh=10, linscale=2)
    ax.set_ylim(bottom=0)
    top = first_members(record.fitted_as)[cutoff.order[: min(count, _MOST_LABELLED)]]
    _name_points(ax, [record.names[j] for j in top], np.arange(1.0, len(top) + 1), cutoff.ranked)
    legend_below(ax)
    return ax


def estimates(ax: Axes | None, record: Record, selected: Ints) -> Axes:
    ax = axes_for(ax)
    shown = without_empty_intervals(
        frame_of(record, selected, record.strongest(selected, _MOST_ESTIMATES))
    )
    which = f"top {len(shown)} of {len(selected):,}" if len(shown) < len(selected) else "selected"
    title = f"Estimates ({which})" if len(selected) else "Strongest candidates (none selected)"
    unit = label(record.found.account.unit, 50) or "estimate"
    if record.ratio:
        unit = f"log {record.ratio.replace('_', ' ')}"
    interval = ", with 95% interval" if shown["ci_low"].notna().any() else ""
    ax.set(title=title, xlabel=f"{unit}{interval}")
    if shown["estimate"].isna().all():
        return _say(ax, "There are no estimates." if len(shown) else "Nothing was selected.")
    rows = np.arange(len(shown))
    ax.hlines(rows, shown["ci_low"], shown["ci_high"], color=_BLUE)
    ax.plot(shown["estimate"], rows, "o", color=_BLUE, markersize=5)
    ax.axvline(0, color="0.35", linestyle=":")
    ax.set_yticks(rows, [label(name) for name in shown["name"]], fontsize=9)
    ax.set_ylim(len(shown) - 0.4, -0.6)
    ax.locator_params(axis="x", nbins=6)
    return ax


def sensitivity_curve(ax: Axes | None, sensitivity: Sensitivity, any_selected: bool) -> Axes:
    ax = axes_for(ax)
    ax.plot(sensitivity.sizes, sensitivity.caught, "o-", color=_BLUE, markersize=5)
    ax.axhline(sensitivity.share, color="0.35", linestyle=":", label=f"{sensitivity.share:.0%}")
    if sensitivity.size is not None:
        reached = f"reached at {sensitivity.size:.2g}"
        ax.axvline(sensitivity.size, color=_ORANGE, linestyle="--", label=reached)
    title = "What this list would catch" if any_selected else "What would have stood out"
    ax.set(title=title, ylabel="share of planted effects caught")
    ax.set(xlabel=f"effect {sensitivity.unit}", ylim=(-0.03, 1.03), xlim=(0, None))
    legend_below(ax)
    return ax


def in_doubt(panel: Panel) -> Panel:
    """Marked in the picture itself, which may be sent on without the text."""

    def draw(ax: Axes) -> None:
        panel.draw(ax)
        ax.set_title(f"{ax.get_title()} (in doubt)")

    return Panel(panel.caption, draw)


def _name_points(ax: Axes, names: list[str], x: Floats, y: Floats) -> None:
    """Strongest first. A point near an earlier one gets no name, as it could be either's."""
    (low, high), taken = ax.get_ylim(), list[Floats]()
    ax.set_ylim(low, high + 0.05 * (high - low))
    ax.get_xlim()  # settles the scale
    for name, *point in zip(names, x, y, strict=False):
        at = (ax.transData - ax.transAxes).transform(point)
        side = -1 if at[0] > 0.8 else 1
        places = (at, at + np.array([side * _LABEL_ROOM[0] / 2, 0]))  # of the point and its name
        crowded = any((abs(place - t) < _LABEL_ROOM).all() for t in taken for place in places)
        if np.isfinite(at).all() and not crowded:
            ax.annotate(
                label(name, 16), (point[0], point[1]), (5 * side, 3), textcoords="offset points",
                fontsize=8, ha="left" if side > 0 else "right",
            )  # fmt: skip
        taken += places


def _log_ranks(ax: Axes) -> None:
    ax.set_xscale("log")
    ax.xaxis.set_major_formatter("{x:,.0f}")
    ax.xaxis.set_minor_formatter(lambda *_: "")


def _say(ax: Axes, message: str) -> Axes:
    ax.text(0.5, 0.5, message, ha="center", va="center", transform=ax.transAxes)
    ax.set(xticks=[], yticks=[])
    return ax
