"""The pictures of a study and of a plan."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from fncbridge.report import COLOURS, MARKERS, axes_for, label, legend_below

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_AXES = {"effect": "effect", "s": "signals (s)", "n": "samples (n)", "p": "variables (p)"}
_CHARACTERS_ACROSS = 80


def means_by_setting(
    ax: Axes | None, means: pd.DataFrame, measure: str, epsilons: Sequence[float]
) -> Axes:
    """Against the setting with the most values. If none varies, each series has its own place."""
    ax, counts = axes_for(ax), means.nunique()
    along = max(_AXES, key=lambda name: counts[name])
    varied = [name for name in (*_AXES, "epsilon") if counts[name] > 1 and name != along]
    series, values = means.groupby(["method", *varied], sort=False, dropna=False), means[along]
    # Series stand a little apart, so that equal means do not hide each other.
    step = 1.0 if counts[along] == 1 else np.diff(np.unique(values)).min() / (8 * series.ngroups)
    shifts = step * (np.arange(series.ngroups) - (series.ngroups - 1) / 2)
    for position, (_, line) in enumerate(series):
        first, line = line.iloc[0], line.sort_values(along)
        which = [f"{name} = {first[name]:g}" for name in varied if pd.notna(first[name])]
        ax.errorbar(
            line[along] + shifts[position],
            line[measure],
            2 * line[f"{measure}_se"].fillna(0),
            label=", ".join([*map(label, first["method"].split(":")), *which]),
            **_style(position),
        )
    for epsilon in epsilons if measure == "fnp" else ():
        ax.axhline(epsilon, color="0.6", linewidth=0.8, zorder=0)
    if counts[along] == 1:
        names = [name.replace(", ", "\n") for name in ax.get_legend_handles_labels()[1]]
        widest = max(len(line) for name in names for line in name.splitlines())
        turn = 90 * (widest * len(names) > _CHARACTERS_ACROSS)
        ax.set_xticks(values.iloc[0] + shifts, names, fontsize=8, rotation=turn)
        ax.set_xlim(values.iloc[0] + shifts[0] - 0.5, values.iloc[0] + shifts[-1] + 0.5)
    else:
        ax.set_xticks(values.unique(), [f"{value:,g}" for value in values.unique()])
        ax.set_xlabel(_AXES[along])
        legend_below(ax)
    title = "Signals missed (grey: epsilon)" if measure == "fnp" else "False discoveries"
    ax.set(title=title, ylim=(-0.03, 1.03))
    ax.set_ylabel(f"mean {measure.upper()}, with two standard errors")
    return ax


def by_size(ax: Axes | None, means: pd.DataFrame, measure: str, epsilon: float) -> Axes:
    """A plan's lengths with their ranges, or its shares missed with two Monte Carlo errors."""
    ax, series = axes_for(ax), means.groupby("method", sort=False)
    for position, (method, line) in enumerate(series):
        if line[measure].isna().all():  # it has no ranking
            continue
        if measure == "selected":
            heights = line["selected_median"]
            bars = [heights - line["selected_low"], line["selected_high"] - heights]
        else:
            heights, bars = line[measure], [2 * line[f"{measure}_se"]] * 2
        ax.errorbar(
            line["n"] * 1.025 ** (position - (series.ngroups - 1) / 2),  # so that none is hidden
            heights,
            np.array(bars),
            label=", ".join(map(label, str(method).split(":"))),
            **_style(position),
        )
    sizes = means["n"].unique()
    ax.set(xscale="log", xlabel="samples", xlim=(sizes.min() / 1.2, sizes.max() * 1.2))
    ax.set_xticks(sizes, [f"{size:,}" for size in sizes])
    if measure == "selected":
        ax.set_yscale("symlog", linthresh=1, linscale=0.3, subs=[])
        ax.yaxis.set_major_formatter("{x:,.0f}")
        p = means["p"].iloc[0]
        ax.axhline(p, color="0.6", linewidth=0.8, zorder=0)
        ax.set(title="Length of the list (grey: all variables)", ylabel="variables listed")
        low, high = 0.7 * means["selected_low"].min(), 1.3 * p
        ticks = [0, *(step * 10**power for power in range(len(str(p))) for step in (1, 2, 5))]
        ax.set_yticks([tick for tick in ticks if low <= tick <= high])
        ax.set_ylim(low or -0.3, high)  # so that an empty list is not hidden by the axis
    else:
        by = "the list" if measure == "fnp" else f"the top {means['top'].iloc[0]:,}"
        ax.axhline(epsilon, color="0.6", linewidth=0.8, zorder=0)
        ax.set(title=f"Missed by {by} (grey: epsilon)", ylabel="share of the signals")
        ax.set_ylim(-0.03, 1.03)
    ax.minorticks_off()
    legend_below(ax)
    return ax


def _style(position: int) -> dict[str, Any]:
    return {
        "color": COLOURS[position % len(COLOURS)],
        "marker": MARKERS[position % len(MARKERS)],
        "linestyle": ["-", "--", "-.", ":"][position % 4],
        "capsize": 2,
    }
