"""Missing cells: refusing them with a cure that works, dropping their rows, or filling them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import ndtri

from fncbridge.data import checks
from fncbridge.errors import InputError, advised
from fncbridge.reading.table import Table
from fncbridge.runtime.arrays import Bools, Floats, blocks
from fncbridge.runtime.text import GapNote, LowGapNote, counted, listing
from fncbridge.settings import Missing

_FEW_ROWS_LOST, _RISK, _FEWEST_GAPS = 0.1, 0.01, 3


def empty_faults(table: Table, absent: Bools) -> list[InputError]:
    if not (empty := [table.names[j] for j in np.flatnonzero(absent.all(axis=0))]):
        return []
    message = (
        f"Every value is missing in {listing(empty)} of {table.source}. Leave such columns out "
        "with --exclude."
    )
    return [advised(message, exclude=empty)]


def gap_faults(tables: Sequence[Table], absent: Sequence[Bools]) -> list[InputError]:
    """The first of the tables is the predictors, and the others cannot be filled."""
    if not (gappy := [(t, cells) for t, cells in zip(tables, absent, strict=True) if cells.any()]):
        return []
    said = [
        f"{checks.first_cell(table, cells)} is missing "
        f"({_extent(cells, table.names, 'cell')} in all)."
        + "".join(f" {note}" for note in table.notes if isinstance(note, GapNote))
        for table, cells in gappy
    ]
    lacking = np.any([np.zeros(len(absent[0]), bool), *(a.any(axis=1) for a in absent[1:])], axis=0)
    further = int((absent[0].any(axis=1) & ~lacking).sum())
    if further and any(isinstance(note, LowGapNote) for note in tables[0].notes):
        how, cure = "half-min", "Fill such gaps with --missing half-min"
    elif further <= _FEW_ROWS_LOST * (~lacking).sum():
        how, cure = "drop", "Fill it in, or choose --missing drop or --missing mean"
    else:
        how = "mean"
        cure = (
            f"--missing drop would leave {int((~lacking).sum()) - further:,} of {len(lacking):,} "
            "rows. Choose --missing mean, or --missing half-min if the gaps are values below a "
            "limit of detection"
        )
    return [advised(" ".join([*said, f"{cure} (missing= in Python)."]), missing=how)]


def _extent(absent: Bools, names: Sequence[str], cell: str) -> str:
    """In rows if a category may have gaps: each of its variables, "site=A", repeats them."""
    if any("=" in names[column] for column in np.flatnonzero(absent.any(axis=0)).tolist()):
        return f"gaps in {counted(int(absent.any(axis=1).sum()), 'row')}"
    return counted(int(absent.sum()), cell)


def costliest(tables: Sequence[Table], absent: Sequence[Bools], in_response: int) -> str:
    """The columns with the most gaps, with their counts."""
    names = ["the response", *(repr(name) for table in tables for name in table.names)]
    counts = np.concatenate([[in_response], *(cells.sum(axis=0) for cells in absent)])
    order = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
    return listing((f"{names[j]} ({counts[j]:,})" for j in order), quoted=False)


def filled(
    x: Floats, names: list[str], how: Missing, indicators: Bools, notes: list[str]
) -> Floats:
    """`x` itself, or a copy without gaps. A category's gaps always get its shares."""
    absent = np.isnan(x)
    gappy = absent.any(axis=0)
    if how == "keep" or not gappy.any():
        return x
    low = gappy & ~indicators & (how == "half-min")
    values = _means(x, absent, gappy & ~low)
    if low.any():
        values[low] = _half_minima(x[:, low], [names[j] for j in np.flatnonzero(low)])
    for columns, what in (
        (gappy & ~low, "column means"),
        (low, "half of each column's least value"),
    ):
        if columns.any():
            notes.append(
                f"Filled {_extent(absent & columns, names, 'missing cell')} with {what}, in "
                f"{listing(names[column] for column in np.flatnonzero(columns))}."
            )
    return np.where(absent, values, x)


def _means(x: Floats, absent: Bools, wanted: Bools) -> Floats:
    sums, columns = np.zeros(x.shape[1]), np.flatnonzero(wanted)
    for piece in blocks(len(columns), 1024):  # copied, so that the layout cannot reorder a sum
        sums[columns[piece]] = np.nansum(np.ascontiguousarray(x[:, columns[piece]].T), axis=1)
    means: Floats = sums / np.maximum(len(x) - absent.sum(axis=0), 1)
    return means


def _half_minima(x: Floats, names: list[str]) -> Floats:
    least: Floats = np.nan_to_num(np.fmin.reduce(x))
    if (negative := np.flatnonzero(least < 0)).size:
        raise advised(
            "--missing half-min is for amounts, and there are negative values in "
            f"{listing(names[j] for j in negative)}. If they are logarithms, give the amounts "
            "with --transform log; otherwise choose --missing mean.",
            missing="mean",
        )
    return least / 2


def about_gaps_and_response(predictors: Table, kept: Bools, y: Floats) -> list[str]:
    """By a rank test for each column: is the response different where its cells are missing?

    `y` has the rows that are `kept`.
    """
    absent = np.isnan(predictors.values)[kept]
    counts, n = absent.sum(axis=0), len(y)
    tested = np.flatnonzero(np.minimum(counts, n - counts) >= _FEWEST_GAPS)
    if not len(tested) or y.min() == y.max():
        return []
    ranks = pd.Series(y).rank().to_numpy() - (n + 1) / 2
    spreads = ranks.std(ddof=1) * np.sqrt(counts[tested] * (1 - counts[tested] / n))
    z = np.abs(ranks @ absent[:, tested]) / spreads
    order = np.argsort(-z, kind="stable")[: int((z > -ndtri(_RISK / len(tested) / 2)).sum())]
    if not len(order):
        return []

    return [
        f"The gaps of {listing(predictors.names[j] for j in tested[order])} go with the response, "
        f"so they are not missing at random, and their effects may be lost or wrong. If they are "
        "values below a limit of detection, give --missing half-min."
    ]
