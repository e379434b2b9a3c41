"""Skewed noise and wild values, made normal before any method sees them."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from fncbridge.data.dataset import has_two_values, places, response_of
from fncbridge.errors import advised
from fncbridge.preparing.draft import Draft
from fncbridge.preparing.noise import LENIENT, find_noise, normal_scores
from fncbridge.preparing.noise_checks import doubts_about
from fncbridge.runtime.context import Context
from fncbridge.runtime.text import Note

_MOST_NAMED = 3


def tame_response(draft: Draft) -> Draft:
    """Only the residuals become normal scores, so effects keep their size and their units."""
    if draft.choices.outliers == "keep":
        return draft
    if has_two_values(draft.data):
        raise advised(
            f"The response {draft.data.response!r} takes only two values, so it has no outliers to "
            "tame. Leave out --outliers; for skewed predictors, use --transform.",
            outliers=None,
        )
    noise = find_noise(draft, LENIENT)
    if doubts_about(noise, draft, Context()):  # then a doubtful column may only echo an outlier
        noise = find_noise(draft)
    y, residuals = response_of(draft.data), noise.residuals
    low, middle, high = np.quantile(residuals, [0.1, 0.5, 0.9])
    spread = (high - low) / (2 * ndtri(0.9)) or residuals.std()
    moves = middle + spread * normal_scores(residuals) - residuals
    most = np.argsort(-np.abs(moves), kind="stable")[:_MOST_NAMED]
    moved = places(draft.data, most)
    if draft.data.survival is None:  # a martingale residual is no value that the user knows
        moved = [
            f"{place} from {y[row]:.4g} to {y[row] + moves[row]:.4g}"
            for row, place in zip(most, moved, strict=True)
        ]
    return replace(draft, data=replace(draft.data, y=y + moves)).noting(
        Note(
            f"The noise in {draft.data.response!r} was tamed to a normal shape. These samples "
            f"moved most: {'; '.join(moved)}."
        )
    )
