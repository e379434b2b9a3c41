"""The predictors on another scale: for concentrations, counts and compositions."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fncbridge.data.dataset import Dataset
from fncbridge.preparing.amounts import (
    among_categories,
    amounts_of,
    require_amounts,
    require_totals,
)
from fncbridge.preparing.count_signs import about_totals, glance_at, has_whole_units
from fncbridge.preparing.draft import Draft
from fncbridge.preparing.noise import normal_scores
from fncbridge.preparing.reads import counts_for_regression
from fncbridge.runtime.arrays import Bools, Floats
from fncbridge.runtime.memory import require_memory
from fncbridge.runtime.text import Note, counted

_UNITS = {
    "log": "natural logarithms",
    "log-cpm": "log2 of the counts per million of each sample's total",
    "clr": "centred log ratios (natural logarithms, less each sample's mean)",
    "ranks": "the normal scores of their ranks, with ties sharing one",
}
_TRACE_IN_TABLE, _TRACE_IN_COLUMN = 1e-3, 1e-4


class _Transformed(NamedTuple):
    x: Floats
    about_zeros: str = ""
    filled: Bools | None = None
    """The zeros that were given a value, if any were."""


def transform_predictors(draft: Draft) -> Draft:
    name, data = draft.choices.transform, draft.data
    if name == "none":
        return draft
    if name == "counts":
        return counts_for_regression(draft)
    if name not in ("log-cpm", "clr"):
        draft = draft.noting(*draft.shared.once("totals", lambda: about_totals(amounts_of(data).x)))
    if name is None:
        return draft
    new = draft.shared.once(name, lambda: _with_amounts_transformed(data, name))
    _, shared = draft.shared.branch("transformed", lambda: new.x)
    return draft.with_data(replace(data, x=new.x, filled=new.filled), shared).noting(
        Note(
            f"The predictors were turned into {_UNITS[name]}, and effects are per unit of "
            f"those.{new.about_zeros}"
        )
    )


def _with_amounts_transformed(data: Dataset, name: str) -> _Transformed:
    """Its `filled` has the cells that were filled before, too."""
    amounts = amounts_of(data)
    require_memory(10 * amounts.x.size, f"--transform {name}", "Filter the columns first")
    require_amounts(amounts, name)
    if name == "ranks":
        new = _Transformed(np.apply_along_axis(_ranked, 0, amounts.x))
    else:
        new = _logged(amounts.x) if name == "log" else _logged_shares(amounts, name)
    filled = data.filled
    if new.filled is not None:
        filled = np.zeros(data.x.shape, bool) if filled is None else filled.copy()
        filled[:, slice(None) if amounts is data else ~np.asarray(data.indicators)] |= new.filled
    said = new.about_zeros + ("" if amounts is data else " Categories stay 0 and 1.")
    return _Transformed(among_categories(data, new.x), said, filled)


def _logged(x: Floats) -> _Transformed:
    # Columns may have units of their own, so a trace must be one in its column too.
    bar = np.minimum(_trace_level(x), _TRACE_IN_COLUMN * np.fmax.reduce(x))
    zeros = x <= bar
    smallest = x.min(axis=0, where=x > bar, initial=np.inf)
    new = np.maximum(x, np.where(np.isfinite(smallest), smallest / 2, 1.0))
    how = "set to half of the smallest positive value in the same column"
    said = _about_zeros(x, int(np.count_nonzero(zeros)), how)
    return _Transformed(np.log(new, out=new), said, zeros if zeros.any() else None)


def _logged_shares(amounts: Dataset, name: str) -> _Transformed:
    x, totals = amounts.x, require_totals(amounts, name)[:, None]
    present = x > _trace_level(x)
    zeros, seen = x.size - int(np.count_nonzero(present)), present.any(axis=0)
    smallest = x.min(where=present, initial=np.inf)
    if has_whole_units(x):  # estimated counts have every fraction of a read
        smallest = max(smallest, 1.0)
    added = smallest / 2 if zeros else 0.0
    new = x * (1e6 / totals)
    # In proportion to the total, or a zero would still tell how deeply its sample was read.
    new += added * 1e6 / totals.mean()
    (np.log2 if name == "log-cpm" else np.log)(new, out=new)
    if name == "clr":
        new -= new.mean(axis=1, where=seen, keepdims=True)
        new[:, ~seen] = 0.0
    how = f"kept finite by adding {added:.3g} to every value, in proportion to the totals"
    return _Transformed(new, _about_zeros(x, zeros, how))


def _trace_level(x: Floats) -> float:
    """Values up to this stand for zero, like the 1e-8 that a quantifier leaves of an absent gene.

    They are far below the table's own small values, and must not decide what a zero becomes.
    """
    if has_whole_units(x):
        return _TRACE_IN_TABLE
    glance = glance_at(x)
    if not (glance > 0).any() or x.all():
        return 0.0
    small = float(np.quantile(glance[glance > 0], 0.01, method="higher"))
    return _TRACE_IN_TABLE * min(small, 1.0)


def _about_zeros(x: Floats, zeros: int, how: str) -> str:
    """`zeros` counts the traces too."""
    if not zeros:
        return " There were no zeros."
    traces = zeros - (x.size - int(np.count_nonzero(x)))
    among = f", counting {counted(traces, 'value')} too small to tell from one" if traces else ""
    return f" {counted(zeros, 'zero')}{among}: {how}."


def _ranked(column: Floats) -> Floats:
    scores, seen = np.full(len(column), np.nan), ~np.isnan(column)
    scores[seen] = normal_scores(column[seen])
    return scores
