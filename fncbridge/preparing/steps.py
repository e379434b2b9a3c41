"""The steps from a dataset to a problem, in order. Each takes a draft and gives a draft.

After any of them, `Draft.problem` has the columns distinct, free of covariates and standardised.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fncbridge.contracts import Doubt, Measurements
from fncbridge.data.dataset import FEWEST_ROWS
from fncbridge.data.weights import weights_for
from fncbridge.errors import advised
from fncbridge.preparing.dependence import allow_for_earlier_adjustment, count_repeats_once
from fncbridge.preparing.draft import Draft
from fncbridge.preparing.noise_checks import noise_doubts
from fncbridge.preparing.related import pair_relatives, whiten_related
from fncbridge.preparing.related_check import relatedness_doubts
from fncbridge.preparing.response import censoring_doubts, code_response, linearise_response
from fncbridge.preparing.taming import tame_response
from fncbridge.preparing.transforms import transform_predictors
from fncbridge.registry import advice_for, methods_needing
from fncbridge.runtime.context import Context
from fncbridge.runtime.text import sentences


def require_complete_rows(draft: Draft) -> Draft:
    """A dataset may have what only a method that looks at each variable alone can take."""
    data = draft.data
    if len(data.x) < FEWEST_ROWS:
        method, instead = advice_for("few samples")
        check = "check that samples are in rows (--transpose), or add samples"
        raise advised(
            f"The data have only {len(data.x)} rows, and a regression needs at least "
            f"{FEWEST_ROWS}. {sentences(instead, f'otherwise {check}' if instead else check)}",
            method=method,
        )
    if data.settings.get("missing") == "keep" and np.isnan(data.x).any():
        able = methods_needing(Measurements)
        raise advised(
            f"The predictors have gaps{able and f', which only --method {able} can keep'}. For a "
            "regression, choose --missing drop or --missing mean (missing= in Python).",
            missing="mean",
        )
    return draft


def weigh_columns(draft: Draft) -> Draft:
    if (given := draft.choices.prior_weights) is None:
        return draft
    weights, notes = weights_for(given, draft.data.names)
    return replace(draft, weights=weights).noting(*notes)


STEPS: tuple[Callable[[Draft], Draft], ...] = (
    require_complete_rows,
    weigh_columns,
    transform_predictors,
    code_response,
    pair_relatives,
    count_repeats_once,
    allow_for_earlier_adjustment,
    linearise_response,
    tame_response,
    whiten_related,
)


def finish(draft: Draft) -> Draft:
    for step in STEPS:
        draft = step(draft)
    return draft


CHECKS = (noise_doubts, relatedness_doubts)


def find_doubts(finished: Draft, context: Context) -> list[Doubt]:
    """Of what every method assumes. The checks change no number."""
    # The noise of a censored time is skewed too, and taming it would be the wrong cure.
    doubts = censoring_doubts(finished, context)
    return doubts or [doubt for check in CHECKS for doubt in check(finished, context)]
