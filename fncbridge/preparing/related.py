"""Samples that are related: by a label that they share, or by a kinship."""

from dataclasses import replace

import numpy as np

from fncbridge.data.dataset import FEWEST_ROWS, Dataset, in_rows, response_of
from fncbridge.errors import InputError
from fncbridge.families.base import ResponseFamily
from fncbridge.preparing.background import Background
from fncbridge.preparing.draft import Draft, Shared
from fncbridge.preparing.noise import CANDIDATES, LEVEL, MOST_COLUMNS, bonferroni_bar, without
from fncbridge.runtime.arrays import Floats
from fncbridge.runtime.text import Note

_SIGNIFICANT, _LARGE_SHARE, _MUCH_OVERLAP = 3.84, 0.5, 1.5
_OWN_LEVEL = 0.25
"""A kinship from the predictors holds every signal, so weaker columns must be kept from it too."""


def pair_relatives(draft: Draft) -> Draft:
    """Leave out samples whose relations are unknown, and refuse early what cannot be done."""
    groups, kinship = draft.data.groups, draft.data.kinship
    if groups is not None:
        return _averaged_if_constant(draft.dropping(groups.absent, f"label in {groups.name!r}"))
    if kinship is None:
        return draft
    require_whitening(draft.family, "--kinship")
    if kinship == "predictors":
        return draft
    return draft.dropping(kinship.rows < 0, f"row in {kinship.source}").noting(*kinship.notes)


def whiten_related(draft: Draft) -> Draft:
    if (background := draft.shared.once("background", lambda: _background(draft.data))) is None:
        return draft
    share, chi_square = _fit(background, draft)
    x, adjustment = draft.columns.x, draft.columns.adjustment
    what = "the kinship" if draft.data.kinship is not None else "the groups"
    notes: list[str] = [
        Note(f"The background of {what} took {share:.0%} of the variance, and was allowed for."),
        *background.notes,
    ]
    sample = adjustment.undo(x[:, :: max(x.shape[1] // CANDIDATES, 1)])
    if chi_square > _SIGNIFICANT and (
        _from_predictors(draft)
        or (share > _LARGE_SHARE and background.overlap(sample) > _MUCH_OVERLAP)
    ):
        notes.append(
            "The predictors vary with what related samples share, so allowing for that may have "
            "swallowed real signals, above all if they are many and small or if the predictors "
            "are one region. The list can only promise effects that stand out from it."
        )
    return replace(
        draft.noting(*notes),
        whiten=background.whitener(share, x.shape[1]),
        shared=Shared(),  # the columns now depend on the response
        details={**draft.details, "background_share": share},
    )


def _from_predictors(draft: Draft) -> bool:
    return draft.data.kinship == "predictors"


def require_whitening(family: ResponseFamily, option: str) -> None:
    if not family.whitens:
        raise InputError(
            f"{option} cannot allow for related samples with this kind of response. Instead, "
            f"{as_a_number(family)}."
        )


def as_a_number(family: ResponseFamily) -> str:
    """How to fit a response whose own family cannot allow for related samples."""
    how = "code it as 0 and 1, and leave out --family"
    if family.name == "censored":
        how = "give the martingale residuals of a Cox model, and leave out --event"
    return f"fit the response as a number: {how}"


def _averaged_if_constant(draft: Draft) -> Draft:
    """A response that never varies within a group would give the groups all its variance."""
    data, y = draft.data, response_of(draft.data)
    assert data.groups is not None
    groups, name = data.groups.codes, data.groups.name
    firsts = np.unique(groups, return_index=True)[1]
    if len(firsts) == 1:
        raise InputError(f"All samples have the same {name!r}. Name a column that has groups.")
    if len(firsts) == len(y):
        return draft.noting(f"No label of {name!r} repeats, so the samples count as unrelated.")
    if (y != y[firsts][groups]).any() or data.survival is not None:
        require_whitening(draft.family, "--related-by")
        return draft
    if len(firsts) < FEWEST_ROWS:
        raise InputError(
            f"{data.response!r} is constant within each group of {name!r}, so the data are worth "
            f"{len(firsts)} samples, and {FEWEST_ROWS} are needed. Add groups."
        )
    background = Background.of_groups(groups)
    means = background.vectors.T / np.sqrt(background.values)[:, None]
    x, shared = draft.shared.branch("means", lambda: means @ data.x)
    averaged = in_rows(data, np.isin(np.arange(len(y)), firsts), x)
    return draft.with_data(replace(averaged, covariates=means @ data.covariates), shared).noting(
        f"{data.response!r} is constant within each group of {name!r}, so the means of the "
        f"{len(firsts):,} groups were fitted, in place of the {len(y):,} rows."
    )


def _background(data: Dataset) -> Background | None:
    if data.kinship == "predictors":
        return Background.of_predictors(data.x)
    if data.kinship is not None:
        return Background.of_matrix(data.kinship.matrix(), data.kinship.source)
    if data.groups is None or (groups := data.groups.codes).max() == len(groups) - 1:
        return None
    return Background.of_groups(groups)


def _fit(background: Background, draft: Draft) -> tuple[float, float]:
    """Columns that stand out from the background are fitted beside it, or it would take them."""
    x, adjustment = draft.problem.x, draft.columns.adjustment
    y = adjustment.undo(draft.problem.y[:, None])
    terms, most = adjustment.basis(len(y)), min(len(x) // 4, MOST_COLUMNS)
    level = _OWN_LEVEL if _from_predictors(draft) else LEVEL
    while True:
        share, chi_square = background.fit(y[:, 0], terms)
        whiten = background.whitener(share)
        basis = np.linalg.qr(whiten(terms))[0]
        left = without(basis, whiten(y))
        strength = np.abs(adjustment.apply(whiten(left))[:, 0] @ x)
        candidates = adjustment.undo(x[:, np.argsort(-strength)[:CANDIDATES]])
        free, dof = without(basis, whiten(candidates)), len(y) - terms.shape[1] - 1
        entering = _standing_out(free, left[:, 0], bonferroni_bar(dof, x.shape[1], level), most)
        if not entering:
            return share, chi_square
        terms, most = np.hstack([terms, candidates[:, entering]]), most - len(entering)


def _standing_out(columns: Floats, y: Floats, bar: float, most: int) -> list[int]:
    """By forward selection, on their products alone."""
    both = np.column_stack([columns, y])
    gram, chosen = both.T @ both, list[int]()
    floor = 1e-8 * len(y)  # a column that the others explain has only rounding left
    while len(chosen) < most and gram[-1, -1] > 1e-10 * (y @ y):
        gains = gram[-1, :-1] ** 2 / np.maximum(gram.diagonal()[:-1], floor)
        if gains.max() <= bar**2 * gram[-1, -1]:
            break
        chosen.append(best := int(gains.argmax()))
        gram = gram - np.outer(gram[best], gram[best] / gram[best, best])
    return chosen
