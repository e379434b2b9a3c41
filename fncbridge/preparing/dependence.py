"""Rows that are not independent samples: repeated ones, and ones that were adjusted beforehand.

Either lets a held-out row be worked out from the others. Cross-validation then leaks, the lasso
fits noise almost perfectly, and noise gets large z.
"""

from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import replace
from hashlib import blake2b

import numpy as np

from fncbridge.data.dataset import FEWEST_ROWS, response_of
from fncbridge.errors import InputError
from fncbridge.preparing.draft import Draft
from fncbridge.preparing.row_space import RowSpace, could_show_a_gap
from fncbridge.runtime.arrays import Bools, Floats, Ints
from fncbridge.runtime.text import counted, listing

_COLUMNS_IN_A_GLANCE, _FEW_COLUMNS, _MANY_NEAR = 200, 50, 0.1


def count_repeats_once(draft: Draft) -> Draft:
    data, twins, y = draft.data, _twins(draft), response_of(draft.data)
    if not (repeats := repeated_rows(twins, y, data.x)).any():
        return draft
    if (count := int((~repeats).sum())) < FEWEST_ROWS:
        raise InputError(
            f"Only {count} rows are distinct and the others repeat them; at least "
            f"{FEWEST_ROWS} distinct samples are needed. Add samples."
        )
    numbers = np.flatnonzero(data.kept_rows) + 1
    pairs = zip(numbers[repeats], numbers[twins[repeats]], strict=True)
    note = (
        f"{counted(int(repeats.sum()), 'repeated row')}, equal to an earlier one in every "
        f"predictor and in the response: {listing(f'{a} = {b}' for a, b in pairs)}. Repeats "
        "make noise look like signal, so each sample was counted once. Check the data for "
        "samples entered twice."
    )
    return draft.keeping(~repeats).noting(note)


def allow_for_earlier_adjustment(draft: Draft) -> Draft:
    # A response of 0 and 1 cannot have been adjusted.
    if not (draft.family.linear and could_show_a_gap(*draft.columns.x.shape)):
        return draft
    x, adjustment = draft.columns.x, draft.columns.adjustment
    space = draft.shared.once(
        "row space", lambda: RowSpace.with_gap(x, adjustment.apply(_differences(_twins(draft))))
    )
    if space is None or not (lost := space.lost_by(draft.problem.y)):
        return draft
    if (left := len(x) - lost) < FEWEST_ROWS:
        raise InputError(
            f"The predictors and the response were adjusted beforehand, which leaves the "
            f"information of {left} rows, and {FEWEST_ROWS} are needed. Give the original "
            "values, with fewer covariates as --adjust."
        )
    covariates, shared = draft.shared.branch(
        ("lost", lost),
        lambda: np.hstack([draft.data.covariates, adjustment.undo(space.directions[:, :lost])]),
    )
    return draft.with_data(replace(draft.data, covariates=covariates), shared).noting(
        "The rows were already adjusted: the predictors and the response lack the same "
        f"{counted(lost, 'dimension')}, as after regressing out covariates or centring within "
        "batches. That would make noise look like signal, so the fit uses the space that is "
        f"left, which is worth {left:,} samples."
    )


def _twins(draft: Draft) -> Ints:
    return draft.shared.once("twins", lambda: first_equal_rows(draft.data.x, draft.data.covariates))


def first_equal_rows(x: Floats, covariates: Floats) -> Ints:
    """For each row, the first that has the same predictors and covariates."""
    glance = x[:, :: max(x.shape[1] // _COLUMNS_IN_A_GLANCE, 1)] + 0.0  # so that -0.0 is 0.0
    if len({row.tobytes() for row in glance}) == len(x):
        return np.arange(len(x))
    rows = (np.append(*pair) + 0.0 for pair in zip(x, covariates, strict=True))
    return _firsts(blake2b(row.tobytes()).digest() for row in rows)


def repeated_rows(twins: Ints, y: Floats, x: Floats) -> Bools:
    """The rows that repeat an earlier one in the response too, unless chance would explain them.

    `twins` is from `first_equal_rows`. Designed experiments and short stretches of genotypes
    have equal predictors by nature, and a coarse response then agrees now and then.
    """
    own = np.arange(len(y))
    if not (twin_count := int((twins != own).sum())):
        return np.zeros(len(y), dtype=bool)
    repeats: Bools = _firsts(zip(twins.tolist(), y.tolist(), strict=True)) != own
    counts = np.array(list(Counter(y[~repeats].tolist()).values()))
    agreement = (counts @ (counts - 1)) / max(counts.sum() * (counts.sum() - 1), 1)
    none_expected = twin_count * agreement < 0.05
    all_agree = repeats.sum() == twin_count and agreement**twin_count < 0.01
    # Predictors that all but settle the response make all of their twins agree too.
    entered_twice = none_expected or (all_agree and not _equal_by_nature(x, twins))
    return repeats if entered_twice else np.zeros_like(repeats)


def _equal_by_nature(x: Floats, twins: Ints) -> bool:
    """Whether many rows differ in just one column, as on a few short scales, so that some tie."""
    firsts, copies = np.unique(twins, return_counts=True)
    if x.shape[1] > _FEW_COLUMNS or (copies > 1).all():  # the latter is a table that was doubled
        return False
    distinct = x[firsts]
    merged = sum(
        len(distinct) - len(np.unique(np.delete(distinct, column, axis=1), axis=0))
        for column in range(x.shape[1])
    )
    return merged >= _MANY_NEAR * len(distinct)


def _firsts(keys: Iterable[Hashable]) -> Ints:
    seen: dict[Hashable, int] = {}
    return np.array([seen.setdefault(key, row) for row, key in enumerate(keys)])


def _differences(twins: Ints) -> Floats:
    """A column for each row that equals an earlier one: the direction that tells the two apart."""
    later = np.flatnonzero(twins != np.arange(len(twins)))
    directions = np.zeros((len(twins), len(later)))
    directions[later, np.arange(len(later))] = 1.0
    directions[twins[later], np.arange(len(later))] = -1.0
    return directions
