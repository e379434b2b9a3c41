"""The picture of a comparison."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from fncbridge.contracts import Ints
from fncbridge.report import COLOURS, axes_for, label, legend_below

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_OTHER: dict[str, Any] = {"marker": "|", "markersize": 14, "rasterized": True}
_HIT: dict[str, Any] = {"marker": "o", "color": COLOURS[0], "markersize": 8}
_MISS: dict[str, Any] = {"marker": "x", "color": COLOURS[1], "markersize": 8, "markeredgewidth": 2}


def selections_by_position(
    ax: Axes | None, selections: Mapping[str, Ints], truth: Sequence[int] | None, p: int
) -> Axes:
    """A row for each method."""
    ax, signals, headings = axes_for(ax), np.unique(np.array(truth or [], np.int64)), []
    for row, (method, selected) in enumerate(selections.items()):
        hits, others = np.intersect1d(selected, signals), np.setdiff1d(selected, signals)
        kinds: dict[str, tuple[Ints, dict[str, Any]]] = {
            "selected": (others, _OTHER | {"color": COLOURS[0]})
        }
        counts = f"{len(selected):,} selected"
        if truth is not None:
            kinds = {
                "false discovery": (others, _OTHER | {"color": "0.55"}),
                "signal found": (hits, _HIT),
                "signal missed": (np.setdiff1d(signals, hits), _MISS),
            }
            counts = f"{len(hits):,} of {len(signals):,} found, {len(others):,} false"
        ax.axhline(row, color="0.9", linewidth=0.8, zorder=0)
        for kind, (columns, style) in kinds.items():
            named = kind if row == 0 and truth is not None else None
            ax.plot(columns + 1, np.full(len(columns), row), linestyle="", label=named, **style)
        headings.append("\n".join([*map(label, method.split(":")), counts]))
    ax.set_yticks(range(len(headings)), headings, fontsize=9)
    ax.set_title("What each method selected" if truth is None else "Hits and misses")
    ax.set(xlabel="position among the columns", xlim=(-0.02 * p, 1.02 * p + 1))
    ax.set_ylim(max(len(headings), 1) - 0.5, -0.5)
    legend_below(ax)
    return ax
