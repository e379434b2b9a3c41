"""The method on the samples' own values."""

from collections.abc import Sequence
from dataclasses import replace
from math import log2

import numpy as np

from fncbridge import InputError
from fncbridge.contracts import Bools, Context, Floats, Measurements, Selection
from fncbridge_differential import data_notes, plots, scale
from fncbridge_differential.design import design_of
from fncbridge_differential.fitting import Answer, Fitted, fit
from fncbridge_differential.questions import Question, questions_of
from fncbridge_differential.selection import Study, among_all, select
from fncbridge_differential.terms import Least, Terms

_MEANS = {"counts": "mean log2 CPM", "log-cpm": "mean log2 CPM", "log": "mean of log2"}


def from_measurements(
    data: Measurements, context: Context, *, contrasts: Sequence[str], factors: int | None,
    trend: bool, min_fold: float | None, min_effect: float | None, epsilon: float,
) -> dict[str, Selection]:  # fmt: skip
    """A list for each question, by its name. `factors` is None to choose their number."""
    fitted, doubling = checked_fit(data, contrasts, factors, trend, min_fold, min_effect)
    why_no_folds = scale.why_no_folds(data)
    mean, unread = _means(data.x, fitted.absent) / (doubling or 1.0), _unread(data, fitted)
    samples, about_scale = plots.of_the_samples(data, fitted.x), scale.about_raw_values(data)
    details = {"factors": fitted.factors.scores.shape[1], "prior_dof": fitted.lent_dof}
    if fitted.design.subjects is not None:
        details["correlation"] = fitted.design.subjects.correlation

    def selection(answer: Answer) -> Selection:
        is_a_change = answer.question.terms.is_a_change
        terms = replace(
            answer.question.terms,
            doubling=doubling if is_a_change else None,
            factors_possible=fitted.factors_possible,
            could_be_folds=is_a_change and not why_no_folds,
            mean_is=_MEANS.get(data.transform or "", "mean") if doubling else "mean",
            some_untested=len(answer.tested) < len(data.names),
        )
        study = Study(
            evidence=answer.evidence,
            terms=terms,
            mean=mean[answer.tested],
            columns=_columns(answer, unread),
            group_means=_group_means(data, fitted, answer, doubling or 1.0) if terms.among else {},
        )
        found = select(study, Least.of(min_fold, min_effect, terms), epsilon)
        question = data_notes.about_the_question(
            data, fitted, answer, trend, takes_log2=min_fold is not None
        )
        return replace(
            among_all(found, answer.tested, len(data.names)),
            notes=(*notes_on(data, fitted, answer, about_scale), *found.notes),
            sentences=[question, *found.sentences],
            plots=[*found.plots[:2], samples, *found.plots[2:]],
            details={**found.details, **details},
            # A lone contrast may be asked of many responses, each with a fit of its own.
            account=replace(found.account, noun="contrast" if contrasts[1:] else "response"),
        )

    names = [answer.question.name for answer in fitted.answers]
    return dict(zip(names, context.map(selection, fitted.answers), strict=True))


def checked_fit(
    data: Measurements, contrasts: Sequence[str], factors: int | None, trend: bool,
    min_fold: float | None, min_effect: float | None,
) -> tuple[Fitted, float | None]:  # fmt: skip
    """And the estimate of a twofold change, if that is known."""
    design = design_of(data)
    questions = questions_of(data, design, contrasts)
    if (min_fold, min_effect) != (None, None):
        _require_a_change(questions[0].terms, "--min-effect" if min_fold is None else "--min-fold")
        factors = factors or 0  # they would change what a fold is
    if min_fold is not None and (why_no_folds := scale.why_no_folds(data)):
        raise InputError(f"--min-fold needs fold changes, but {why_no_folds}")
    doubling = scale.doubling(data) or (None if min_fold is None else 1.0)
    if min_fold is not None:
        _require_folds(questions, log2(min_fold) * (doubling or 1.0))
    fitted = fit(data, design, questions, factors=factors, trend=trend, as_folds=bool(doubling))
    return fitted, doubling


def _require_a_change(terms: Terms, option: str) -> None:
    if terms.among:
        raise InputError(
            f"{option} needs one change to measure, and {terms.among} have many. Say which, as in "
            f"{terms.example}. Without {option}, the list is of the variables that "
            "differ among them at all."
        )


def _require_folds(questions: Sequence[Question], effect: float) -> None:
    for question in questions:
        if not question.terms.is_a_change:
            raise InputError(
                f"--min-fold needs a fold change, but the contrast {question.name!r} is a multiple "
                "or a sum of changes. Write one mean less another, as in (a + b)/2 - c; or a "
                "difference of two changes, as in (a - b) - (c - d). To hold the contrast itself "
                f"to that size, give --min-effect {effect:.4g}."
            )


def notes_on(
    data: Measurements, fitted: Fitted, answer: Answer, about_scale: list[str]
) -> list[str]:
    return [
        *data_notes.about_one_group(data, answer),
        *data_notes.about_mostly_absent(data, fitted, answer.question),
        *data_notes.about_absent_groups(data, fitted, answer.question),
        *data_notes.about_untested(data, fitted.usable, answer),
        # Raw values have many wild variables, and one cure for them all.
        *(about_scale or data_notes.about_wild(data, fitted.wild)),
        *data_notes.about_hidden_differences(fitted.design, answer.question),
        *data_notes.about_unequal_noise(fitted, answer),
        *data_notes.about_factors(data, fitted.factors, answer.plain, answer.evidence),
    ]


def _columns(answer: Answer, unread: Bools) -> dict[str, Floats]:
    evidence, question = answer.evidence, answer.question
    columns = {"F" if question.contrast is None else "t": answer.statistic}
    if question.is_of_two:
        # Not by the sign of z: no reads in a shallow sample can outweigh one in a deep sample.
        not_in_controls, not_in_case = unread[list(question.groups)][:, answer.tested]
        only_in = np.where(not_in_controls != not_in_case, not_in_controls, np.nan)
        only_in[evidence.compared.stop :] = evidence.one_group.z > 0
        if not np.isnan(only_in).all():
            columns["only_in"] = only_in
    return columns


def _means(x: Floats, absent: Bools | None) -> Floats:
    """Of the values that were measured; NaN where there are none."""
    if absent is None:
        return np.asarray(x.mean(axis=0))
    counts = (~absent).sum(axis=0)
    return np.asarray(x.sum(axis=0, where=~absent) / np.where(counts > 0, counts, np.nan))


def _group_means(
    data: Measurements, fitted: Fitted, answer: Answer, unit: float
) -> dict[str, Floats]:
    absent = fitted.absent
    return {
        label: _means(data.x[rows], None if absent is None else absent[rows])[answer.tested] / unit
        for label, rows in zip(data.labels, fitted.design.members > 0, strict=True)
    }


def _unread(data: Measurements, fitted: Fitted) -> Bools:
    """For each group. A count of zero is a measurement, so such a gene is tested like any other."""
    members = fitted.design.members
    if data.reads is None:
        return np.zeros((len(members), len(data.names)), bool)
    unread: Bools = members @ data.reads.counts == 0
    return unread
