"""The plot of a region that geneticists expect, with the probabilities and the sets below it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from fncbridge.report.figures import label
from fncbridge.results.listing import Listing
from fncbridge.results.locus import Locus
from fncbridge.results.record import Record
from fncbridge.results.showing import plots

if TYPE_CHECKING:
    from matplotlib.axes import Axes

CAPTION = (
    "Above, each marker's own evidence, coloured by its linkage with the lead marker. Below, its "
    "probability of being a signal, with the credible sets marked."
)
# LocusZoom's bands, in colours that also differ in lightness.
_BANDS = {0.2: "#313695", 0.4: "#74ADD1", 0.6: "#A6D96A", 0.8: "#FDAE61", 1.0: "#D73027"}


def draw(record: Record, result: Listing, locus: Locus, ax: Axes) -> Axes:
    ax.set_axis_off()
    ax.set_title("The region")
    below = ax.inset_axes((0, 0, 1, 0.36))
    above = ax.inset_axes((0, 0.42, 1, 0.58), sharex=below)
    places = plots.places_of(below, record)[0]
    above.plot(places, np.where(np.isnan(locus.r2), locus.log10p, np.nan), "x", color="0.6")
    bands = np.searchsorted(list(_BANDS), locus.r2)
    for band, (top, colour) in enumerate(_BANDS.items()):
        inside, name = bands == band, f"{top - 0.2:.1f} to {top:g}"
        above.plot(
            places[inside], locus.log10p[inside], "o", color=colour, markersize=3.5, label=name
        )
    at = places[locus.lead], locus.log10p[locus.lead]
    above.plot(*at, "D", color="#7B3294", markeredgecolor="black", markersize=7)
    handles, names = above.get_legend_handles_labels()
    low, high = above.get_xlim()
    above.legend(
        handles[::-1], names[::-1], title=f"r\u00b2 with {label(record.names[locus.lead], 18)}",
        loc="upper left" if at[0] > (low + high) / 2 else "upper right",
        fontsize=7, title_fontsize=7, framealpha=0.6, labelspacing=0.2, handletextpad=0.2,
    )  # fmt: skip
    above.set(ylabel="-log10 p")
    above.tick_params(labelbottom=False)
    above.spines[["top", "right"]].set_visible(False)
    probabilities = result.to_frame()[record.found.account.probability]
    plots.by_position(below, record, probabilities, result.selected)
    below.set_title("")
    return ax
