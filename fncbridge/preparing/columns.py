"""The columns that are really fitted: distinct, varying, standardised and free of covariates."""

from dataclasses import dataclass

import numpy as np

from fncbridge.data.checks import is_constant
from fncbridge.data.dataset import FEWEST_ROWS, Dataset
from fncbridge.errors import InputError, advised
from fncbridge.preparing.adjustment import Adjustment, Whiten
from fncbridge.preparing.copies import copy_groups, find_copies
from fncbridge.preparing.row_space import could_show_a_gap
from fncbridge.runtime.arrays import Bools, Floats, Ints, blocks
from fncbridge.runtime.memory import require_memory
from fncbridge.runtime.text import Note, counted, listing

FEWEST_COLUMNS = 5
_SAMPLES_SQUARED = 4
"""How many n-by-n matrices the check for adjusted rows holds."""
_CELLS_AT_ONCE = 2**18


@dataclass(frozen=True, eq=False)
class Columns:
    x: Floats
    names: list[str]
    """Of all the user's columns, as are the next three."""
    fitted_as: Ints
    """The column of `x` that stands for each, or -1 for one set aside."""
    scale: Floats
    """The user's units in one unit of that column: negative for a mirror image."""
    sd: Floats
    adjustment: Adjustment
    warnings: tuple[str, ...]
    covariates: Floats | None = None
    """A basis of them, if they were left in `x` for the model to fit."""


def make_columns(
    dataset: Dataset, whiten: Whiten | None, filtered: Bools | None, *, project: bool
) -> Columns:
    """`project` removes the covariates, which only a linear fit allows."""
    n, p = dataset.x.shape
    require_memory(
        8 * n * p + 8 * _SAMPLES_SQUARED * n * n * could_show_a_gap(n, p),
        f"Fitting {n:,} rows by {p:,} columns",
        "Filter the columns first (by variance, or one chromosome at a time), run `fncbridge "
        "screen` on marginal statistics",
    )
    names, notes = np.array(dataset.names, dtype=object), []
    adjustment = Adjustment(dataset.covariates, whiten)
    if n - adjustment.rank < FEWEST_ROWS:
        raise InputError(
            f"The covariates take up {adjustment.rank} of the {n} rows, and {FEWEST_ROWS} must "
            "remain. Adjust for fewer, or merge rare categories."
        )
    if adjustment.redundant:
        notes.append(
            f"{counted(adjustment.redundant, 'covariate column')} added nothing, being constant "
            "or implied by the others."
        )

    offered = np.ones(p, bool) if filtered is None else ~filtered
    if (constant := offered & is_constant(dataset.x)).any():
        count = counted(int(constant.sum()), "constant column")
        notes.append(f"Set aside {count}: {listing(names[constant])}.")
    live = offered & ~constant
    x, sd, scale = _standardised(dataset.x, live, adjustment, project=project)
    if (explained := live & np.isnan(scale)).any():
        notes.append(f"Set aside {listing(names[explained])}, explained by the covariates.")
    live &= ~explained

    original, signs = find_copies(x)
    distinct, positions = np.unique(original, return_inverse=True)
    fitted_as = np.full(p, -1)
    fitted_as[live] = positions
    scale[live] *= signs
    if groups := copy_groups(fitted_as):
        shown = (
            " = ".join(names[g[:3]]) + (f" = ... ({len(g):,} in all)" if len(g) > 3 else "")
            for g in groups
        )
        notes.append(
            Note(
                f"{counted(len(groups), 'group')} of columns that copy or mirror each other, each "
                f"fitted once and selected together: {listing(shown, 3)}."
            )
        )
        x = _compacted(x, distinct)
    if len(distinct) < FEWEST_COLUMNS <= len(distinct) + np.count_nonzero(~offered):
        raise advised(
            f"Only {counted(len(distinct), 'column')} passed the filter of --transform counts, and "
            f"a regression needs {FEWEST_COLUMNS}. Use --transform log-cpm, which has no filter.",
            transform="log-cpm",
        )
    if len(distinct) < FEWEST_COLUMNS:
        raise InputError(
            f"Only {counted(len(distinct), 'predictor column')} distinct and not constant; at "
            f"least {FEWEST_COLUMNS} are needed, because the number of signals is estimated from "
            "the ranks between 1 and p/2. With so few, use ordinary regression."
        )
    x.flags.writeable = False
    covariates = None
    if not project:
        covariates = float(np.sqrt(n)) * adjustment.basis(n)[:, 1:]
        adjustment = Adjustment(np.empty((n, 0)))
    return Columns(x, dataset.names, fitted_as, scale, sd, adjustment, tuple(notes), covariates)


def _standardised(
    given: Floats, live: Bools, adjustment: Adjustment, *, project: bool
) -> tuple[Floats, Floats, Floats]:
    """The columns to fit, and each given column's deviation and scale: NaN if it is set aside.

    It works in pieces and stores column by column, so that no later step needs another copy.
    """
    n, p = given.shape
    x, count = np.empty((n - project * adjustment.rank, int(live.sum())), order="F"), 0
    sd, scale = np.full(p, np.nan), np.full(p, np.nan)
    for piece in blocks(p, max(_CELLS_AT_ONCE // n, 64)):
        columns = piece.start + np.flatnonzero(live[piece])
        part = np.asfortranarray(given[:, piece].compress(live[piece], axis=1))
        sd[columns] = scale[columns] = standardise_in_place(part)
        if not adjustment.idle:
            free = adjustment.apply(part)
            left = free.std(axis=0, ddof=1)
            varies = left >= 1e-7
            scale[columns] *= np.where(varies, left if project else 1.0, np.nan)
            part = free[:, varies] / left[varies] if project else part[:, varies]
        x[:, count : (count := count + part.shape[1])] = part
    return x[:, :count], sd, scale


def standardise_in_place(x: Floats) -> Floats:
    # A power of two changes no digit, and keeps the squares of any column within range.
    magnitude = np.ldexp(1.0, np.frexp(np.maximum(x.max(axis=0), -x.min(axis=0)))[1] - 1)
    x /= magnitude
    x -= x.mean(axis=0)
    x -= x.mean(axis=0)  # again, for what rounding left of a large mean
    sd: Floats = np.sqrt(np.einsum("ij,ij->j", x, x) / (len(x) - 1))
    x /= sd
    sd *= magnitude
    return sd


def _compacted(x: Floats, kept: Ints) -> Floats:
    """The columns `kept`, which are in rising order, moved to the front of `x` itself."""
    for piece in blocks(len(kept), max(_CELLS_AT_ONCE // len(x), 1)):
        x[:, piece] = x[:, kept[piece]]
    return x[:, : len(kept)]
