"""The columns that are really fitted: distinct, varying, standardised and free of covariates."""

from dataclasses import dataclass, replace

import numpy as np

from fncbridge.contracts import Family, Problem
from fncbridge.data.checks import is_constant
from fncbridge.data.dataset import FEWEST_ROWS, Dataset
from fncbridge.design.adjustment import Adjustment
from fncbridge.design.dependence import could_show_a_gap
from fncbridge.errors import InputError
from fncbridge.families.binomial import Baseline
from fncbridge.runtime.arrays import Bools, Floats, Ints, blocks
from fncbridge.runtime.memory import require_memory
from fncbridge.runtime.text import counted, listing

FEWEST_COLUMNS = 5
# Standardised columns that differ by less than this in every row are the same column.
_SAME = 1e-9
_SAMPLES_SQUARED = 4
"""How many n-by-n matrices the check for adjusted rows holds."""
_CELLS_AT_ONCE = 2**18


@dataclass(frozen=True, eq=False)
class Design:
    x: Floats
    rows: Bools
    """Which rows of the dataset are used."""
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
    """For the binomial family, which keeps them in `x` and in the model."""

    def problem(self, y: Floats) -> Problem:
        centred = y[self.rows] - y[self.rows].mean()
        free = self.adjustment.apply(centred[:, None])[:, 0]
        if np.linalg.norm(free) <= 1e-8 * np.linalg.norm(centred):
            raise InputError("The covariates explain the response exactly. Adjust for fewer.")
        firsts = first_members(self.fitted_as)
        correlations = free @ self.x / (free.std(ddof=1) * (len(free) - 1))
        if (copies := np.abs(correlations) > 1 - 1e-10).any():
            raise InputError(
                f"The predictor {listing(self.names[j] for j in firsts[copies])} is a copy of the "
                "response, or a rescaled one. Leave it out with --exclude."
            )
        names, shuffle = [self.names[j] for j in firsts], self.adjustment.shuffle
        problem = Problem(self.x, free, self.scale[firsts], self.sd[firsts], shuffle, names)
        if self.covariates is None:
            return problem
        baseline = Baseline.fit(y[self.rows], self.covariates)
        return replace(
            problem, y=y[self.rows], shuffle=baseline.shuffle,
            family="binomial", covariates=self.covariates, baseline=baseline.log_odds,
        )  # fmt: skip

    def expand(self, selected: Ints) -> Ints:
        """The user's columns behind a selection of fitted ones, in the same order."""
        return expand(self.fitted_as, selected)


def first_members(fitted_as: Ints) -> Ints:
    """For each fitted column, the first of the user's columns that it stands for."""
    groups, firsts = np.unique(fitted_as, return_index=True)
    return firsts[groups >= 0]


def expand(fitted_as: Ints, selected: Ints) -> Ints:
    place = np.full(fitted_as.max() + 2, -1)  # the last entry answers for columns set aside
    place[selected] = np.arange(len(selected))
    chosen = np.flatnonzero(place[fitted_as] >= 0)
    return chosen[np.argsort(place[fitted_as[chosen]], kind="stable")]


def copy_groups(fitted_as: Ints) -> list[list[int]]:
    """The sets of two or more columns that were fitted as one."""
    groups: dict[int, list[int]] = {}
    shared = np.bincount(fitted_as + 1)[fitted_as + 1] > 1
    for column in np.flatnonzero(shared & (fitted_as >= 0)).tolist():
        groups.setdefault(int(fitted_as[column]), []).append(column)
    return list(groups.values())


def make_design(dataset: Dataset, family: Family = "gaussian") -> Design:
    n, p = dataset.x.shape
    require_memory(
        8 * n * p + 8 * _SAMPLES_SQUARED * n * n * could_show_a_gap(n, p),
        f"Fitting {n:,} rows by {p:,} columns",
        "Filter the columns first (by variance, or one chromosome at a time), run `fncbridge "
        "screen` on marginal statistics",
    )
    names, notes = np.array(dataset.names, dtype=object), []
    adjustment = Adjustment(dataset.covariates)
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

    live = ~is_constant(dataset.x)
    if not live.all():
        notes.append(
            f"Set aside {counted(int((~live).sum()), 'constant column')}: {listing(names[~live])}."
        )
    binomial = family == "binomial"
    x, sd, scale = _standardised(dataset.x, live, adjustment, project=not binomial)
    if (explained := live & np.isnan(scale)).any():
        notes.append(f"Set aside {listing(names[explained])}, explained by the covariates.")
    live &= ~explained

    original, signs = _find_copies(x)
    distinct, positions = np.unique(original, return_inverse=True)
    fitted_as = np.full(p, -1)
    fitted_as[live] = positions
    scale[live] *= signs
    if groups := copy_groups(fitted_as):
        shown = (
            " = ".join(names[g[:3]]) + f" = ... ({len(g):,} in all)" * (len(g) > 3) for g in groups
        )
        notes.append(
            f"{counted(len(groups), 'group')} of columns that copy or mirror each other, each "
            f"fitted once and selected together: {listing(shown, 3)}."
        )
        x = _compacted(x, distinct)
    if len(distinct) < FEWEST_COLUMNS:
        raise InputError(
            f"Only {counted(len(distinct), 'predictor column')} distinct and not constant; at "
            f"least {FEWEST_COLUMNS} are needed, because the number of signals is estimated from "
            "the ranks between 1 and p/2. With so few, use ordinary regression."
        )
    x.flags.writeable = False
    every_row, covariates = np.ones(n, dtype=bool), None
    if binomial:
        adjustment, covariates = Adjustment(np.empty((n, 0))), adjustment.basis(n)
    return Design(
        x, every_row, dataset.names, fitted_as, scale, sd, adjustment, tuple(notes), covariates
    )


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
        sd[columns] = scale[columns] = _standardise_in_place(part)
        if adjustment.rank:
            free = adjustment.apply(part)
            left = free.std(axis=0, ddof=1)
            varies = left >= 1e-7
            scale[columns] *= np.where(varies, left if project else 1.0, np.nan)
            part = free[:, varies] / left[varies] if project else part[:, varies]
        x[:, count : (count := count + part.shape[1])] = part
    return x[:, :count], sd, scale


def _standardise_in_place(x: Floats) -> Floats:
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


def _find_copies(x: Floats) -> tuple[Ints, Floats]:
    """For each column, the first that equals it up to sign, and that sign."""
    probe = np.random.default_rng(0).standard_normal(len(x))
    # Copies fall together along any direction, so only neighbours there need comparing.
    keys = np.abs(probe @ x) / np.abs(probe).sum()
    order = np.argsort(keys, kind="stable")
    original, signs = np.arange(x.shape[1]), np.ones(x.shape[1])
    close = np.diff(keys[order]) <= _SAME
    edges = np.flatnonzero(np.diff(close, prepend=False, append=False)).reshape(-1, 2)
    for first, last in edges:
        run = np.sort(order[first : last + 1])
        while len(run) > 1:
            turns = np.sign(x[:, run[0]] @ x[:, run])
            same = np.abs(x[:, run] * turns - x[:, run[:1]]).max(axis=0) <= _SAME
            original[run[same]], signs[run[same]] = run[0], turns[same]
            run = run[~same]
    return original, signs
