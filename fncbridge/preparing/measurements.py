"""From a dataset to what a method needs that looks at each variable alone."""

from dataclasses import replace

import numpy as np

from fncbridge.contracts import Measurements
from fncbridge.data.dataset import (
    FEWEST_ROWS_TO_COMPARE,
    has_two_values,
    labels_present,
    places,
    response_of,
    sample_names,
)
from fncbridge.data.levels import about_alike, look_alikes
from fncbridge.errors import InputError, advised
from fncbridge.families.binomial import Binomial
from fncbridge.families.cases import case_to_offer, named_cases
from fncbridge.families.gaussian import about_classes
from fncbridge.preparing.amounts import amounts_of, read_only
from fncbridge.preparing.count_signs import is_plainly_counts, looks_like_counts
from fncbridge.preparing.draft import Draft
from fncbridge.preparing.reads import counts_for_marginal
from fncbridge.preparing.transforms import transform_predictors
from fncbridge.registry import Traits, guide_to
from fncbridge.runtime.text import Note, counted, listing, sentences

_FOR_COUNTS = ("counts", "log-cpm", "clr")


def measure(draft: Draft, method: str, traits: Traits) -> tuple[Draft, Measurements]:
    """The draft has the notes on what was done, and among its choices the transform used."""
    _refuse_what_has_no_meaning(draft, method, traits)
    if (subjects := draft.data.groups) is not None:
        draft = draft.dropping(
            subjects.absent, f"label in {subjects.name!r}", FEWEST_ROWS_TO_COMPARE
        )
    if traits.takes_counts and draft.choices.transform is None:
        draft = _with_counts_recognised(draft)
    transform = None if draft.choices.transform == "none" else draft.choices.transform
    counts = transform in _FOR_COUNTS or (not transform and looks_like_counts(draft.data.x))
    draft = _without_empty_samples(draft, zero_is_absent=transform in (*_FOR_COUNTS, "log"))
    if transform != "counts":
        draft = transform_predictors(draft)
    groups, labels, reads = None, _own_labels(draft, traits), None
    if labels:
        codes = np.unique(response_of(draft.data), return_inverse=True)[1]
        draft = replace(draft, data=replace(draft.data, y=codes.astype(float), labels=labels))
        draft = draft.noting(*about_alike(labels, draft.data.response))
        design = np.eye(len(labels))[codes]
    else:
        draft, groups = _with_groups(draft)
        design = response_of(draft.data)
    if transform == "counts":
        draft, reads = counts_for_marginal(draft, design)
    data = draft.data
    if data.settings.get("missing") == "mean":
        draft = draft.noting(
            f"The method {method!r} has no need of --missing mean. Filled cells hide noise and "
            "shrink differences; without that option, each variable uses the samples that it has."
        )
    return draft, Measurements(
        x=read_only(data.x),
        y=response_of(data).copy(),
        covariates=data.covariates.copy(),
        names=data.names,
        response=data.response,
        groups=groups,
        counts=counts,
        transform=transform,
        reads=reads,
        filled=read_only(data.filled) if data.filled is not None and data.filled.any() else None,
        categories=None if data.indicators is None else data.indicators.copy(),
        samples=sample_names(data),
        labels=labels,
        subjects=None if data.groups is None else data.groups.codes,
    )


def _with_counts_recognised(draft: Draft) -> Draft:
    def is_plain() -> bool:
        amounts = amounts_of(draft.data)
        has_gaps = amounts.filled is not None and amounts.filled.any()
        return not has_gaps and is_plainly_counts(amounts.x)

    if not draft.shared.once("plainly counts", is_plain):
        return draft
    return replace(draft, choices=replace(draft.choices, transform="counts")).noting(
        Note(
            "The table was taken for read counts, as with --transform counts. To use the values "
            "as they are, give --transform none."
        )
    )


def _without_empty_samples(draft: Draft, *, zero_is_absent: bool) -> Draft:
    """A run that failed is no sample of its group."""
    data = draft.data
    measured = ~np.isnan(data.x)
    if zero_is_absent:
        measured &= data.x != 0
    if data.filled is not None:
        measured &= ~data.filled
    if data.indicators is not None and not data.indicators.all():
        measured[:, data.indicators] = False
    empty = ~np.asarray(measured.any(axis=1))
    if not empty.any():
        return draft
    said = (
        f"Left out {counted(int(empty.sum()), 'sample')} in which nothing was measured: "
        f"{listing(places(data, np.flatnonzero(empty)), quoted=False)}."
    )
    y = response_of(data)[~empty]
    if len(y) < FEWEST_ROWS_TO_COMPARE or y.min() == y.max():
        raise InputError(f"{said} That leaves too little to compare. Add samples.")
    return draft.keeping(~empty, FEWEST_ROWS_TO_COMPARE).noting(said)


def _refuse_what_has_no_meaning(draft: Draft, method: str, traits: Traits) -> None:
    data = draft.data
    if data.groups is not None and not traits.takes_subjects:
        option = "--related-by"
        cure = (
            f"For pairs or blocks, give --adjust {data.groups.name}:labels. If all the samples of "
            "a subject are in one group, give their mean."
        )
    elif data.kinship is not None:
        option, cure = (
            "--kinship",
            sentences(guide_to(method).advice.get("kinship", "")),
        )
    elif data.status is not None:
        option, cure = "--event", "For censored times, use fnc with --backend marginal."
    elif draft.choices.outliers != "keep":
        option, cure = "--outliers", "For wild values in the variables, use --transform ranks."
    else:
        return
    raise InputError(
        f"{option} does not apply to the method {method!r}. Leave it out. {cure}".strip()
    )


def _own_labels(draft: Draft, traits: Traits) -> tuple[str, ...]:
    """The groups, if it is for the method to compare them; else none."""
    labels, choices = tuple(labels_present(draft.data)), draft.choices
    names_a_case = choices.case is not None or choices.family == "binomial"
    if traits.grouping == "always" and names_a_case:
        raise advised(
            "The method's own options say which groups are compared, so --case and --family do "
            "not apply. Leave them out.",
            case=None,
            family=None,
        )
    # Two groups, each written in several ways, are not several groups.
    several = bool(draft.data.labels) and len(look_alikes(labels)) > 2 and not names_a_case
    return labels if traits.grouping == "always" or (traits.grouping == "any" and several) else ()


def _with_groups(draft: Draft) -> tuple[Draft, tuple[str, str] | None]:
    data, case, binomial = draft.data, draft.choices.case, draft.choices.family == "binomial"
    if not (data.labels or binomial or case is not None or has_two_values(data)):
        return draft.noting(*about_classes(data, "--case VALUE")), None
    labels = labels_present(data)
    if len(labels) > 2 and case is None:
        raise advised(
            f"{data.response!r} has the groups {listing(labels, 12)}. Give --case LABEL, to "
            "compare one with all the others; or choose two with --where.",
            case=case_to_offer(labels),
        )
    data = Binomial().coded(data, case)
    case = data.classes["case"]
    cases = named_cases(case, labels, data.response)
    others = [label for label in labels if label not in cases]
    if (fewer := int(min(response_of(data).sum(), (1 - response_of(data)).sum()))) < 2:
        raise InputError(
            f"One of the groups of {data.response!r} has only {fewer} sample, and two are needed "
            "in each. Add samples, or check the labels."
        )
    if binomial:
        draft = draft.noting(Note("The effects are differences between the groups, not odds."))
    groups = repr(others[0]) if len(others) == 1 else "the others", repr(case)
    return replace(draft, data=replace(data, classes={"case": case})), groups
