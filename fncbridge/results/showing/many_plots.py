"""Pictures of the selections for many responses."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping
from typing import TYPE_CHECKING

from fncbridge.report import COLOURS, axes_for, label, legend_below
from fncbridge.results.listing import Listing
from fncbridge.results.overlap import Entry, noun_of
from fncbridge.results.showing.text import may_be_noise

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_RESPONSES, _MOST_VARIABLES = 30, 22
_LINE, _ONE_LINE = 20, 28
_MOST_LINES, _MOST_LINES_EACH = 20, 4
_MARKS = {"*": "in doubt", "?": "may be noise"}
_LOOKS = {1: ("^", COLOURS[1], "up"), -1: ("v", COLOURS[0], "down"), 0: ("o", COLOURS[3], "listed")}


def lengths(results: Mapping[str, Listing], ax: Axes | None) -> Axes:
    ax, longest = axes_for(ax), _with_the_longest_lists(results)
    sizes = [len(results[name].selected) for name in longest]
    ax.bar_label(ax.barh(range(len(longest)), sizes, color=COLOURS[0]), padding=2, fontsize=8)
    ax.set_yticks(range(len(longest)), [_named(name, results) for name in longest], fontsize=8)
    which = _part(len(longest), len(results), f"{noun_of(results)}s")
    ax.set(title=f"Length of each list{which}", xlabel=f"variables selected{_key(results)}")
    ax.invert_yaxis()
    return ax


def responses_by_variables(
    results: Mapping[str, Listing], entries: Mapping[str, list[Entry]], ax: Axes | None
) -> Axes:
    """The responses keep their order, which may be that of time."""
    ax, longest = axes_for(ax), set(_with_the_longest_lists(results))
    columns = {name: j for j, name in enumerate(name for name in results if name in longest)}
    variables = list(entries)[:_MOST_VARIABLES]
    for sign, (marker, colour, word) in _LOOKS.items():
        for clear in (True, False):
            points = [
                (columns[entry.response], row)
                for row, name in enumerate(variables)
                for entry in entries[name]
                if (entry.sign, entry.clear) == (sign, clear) and entry.response in columns
            ]
            if points:
                ax.plot(
                    *zip(*points, strict=True), marker, color=colour, markersize=7 if clear else 4,
                    markerfacecolor=colour if clear else "white",
                    label=f"{word}, clear" if clear else word,
                )  # fmt: skip
    ax.xaxis.tick_top()
    names = [_named(name, results) for name in columns]
    ax.set_xticks(range(len(names)), names, fontsize=7, rotation=45, ha="left")
    ax.set_yticks(range(len(variables)), [label(name, 20) for name in variables], fontsize=7)
    ax.set(xlim=(-0.6, len(names) - 0.4), ylim=(max(len(variables), 1) - 0.4, -0.6))
    nouns, which = f"{noun_of(results)}s", _part(len(variables), len(entries), "listed")
    ax.set_title(f"{nouns.capitalize()} by variables{which}")
    ax.set_xlabel(_part(len(names), len(results), nouns) + _key(results))
    ax.spines[:].set_visible(False)
    ax.tick_params(length=0)
    ax.grid(color="0.92")
    ax.set_axisbelow(True)
    legend_below(ax)
    return ax


def _with_the_longest_lists(results: Mapping[str, Listing]) -> list[str]:
    return sorted(results, key=lambda name: -len(results[name].selected))[:_MOST_RESPONSES]


def _named(name: str, results: Mapping[str, Listing]) -> str:
    shown = label(name, _LINE) if noun_of(results) == "response" else _folded(name, len(results))
    return f"{shown} {_mark(results[name])}".rstrip()


def _folded(formula: str, count: int) -> str:
    """Formulas may differ only in their middles, so they are cut only if there is no room."""
    lines = textwrap.wrap(formula, _LINE, break_on_hyphens=False)
    if len(formula) <= _ONE_LINE or len(lines) > min(_MOST_LINES / count, _MOST_LINES_EACH):
        return label(formula, 2 * _LINE)
    return "\n".join(map(label, lines))


def _mark(result: Listing) -> str:
    return "*" if result.doubts else "?" if may_be_noise(result) else ""


def _key(results: Mapping[str, Listing]) -> str:
    used = set(map(_mark, results.values()))
    meanings = [f"{mark} {meaning}" for mark, meaning in _MARKS.items() if mark in used]
    return f" ({', '.join(meanings)})" if meanings else ""


def _part(shown: int, total: int, what: str) -> str:
    return f" ({shown} of {total:,} {what})" if shown < total else ""
