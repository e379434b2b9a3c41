"""The picture of a study."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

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
            color=COLOURS[position % len(COLOURS)],
            marker=MARKERS[position % len(MARKERS)],
            linestyle=["-", "--", "-.", ":"][position % 4],
            capsize=2,
            label=", ".join([*map(label, first["method"].split(":")), *which]),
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
