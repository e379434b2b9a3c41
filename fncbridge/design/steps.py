"""The steps from a dataset to a problem, in order. Each takes a draft and gives a draft.

After any of them, `Draft.problem` has the columns distinct, free of covariates and standardised.
"""

from collections.abc import Callable
from dataclasses import replace

from fncbridge.design.dependence import allow_for_earlier_adjustment, count_repeats_once
from fncbridge.design.draft import Draft
from fncbridge.design.taming import tame_response
from fncbridge.design.transforms import transform_predictors


def code_response(draft: Draft) -> Draft:
    return replace(draft, data=draft.family.coded(draft.data, draft.choices.case))


STEPS: tuple[Callable[[Draft], Draft], ...] = (
    transform_predictors,
    code_response,
    count_repeats_once,
    allow_for_earlier_adjustment,
    tame_response,
)


def finish(draft: Draft) -> Draft:
    for step in STEPS:
        draft = step(draft)
    return draft
