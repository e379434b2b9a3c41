"""What there is to know about the data, and about what was done with them."""

from itertools import compress

import numpy as np

from fncbridge.contracts import Bools, Ints, Measurements
from fncbridge.report import Note, counted, listing
from fncbridge_differential.design import Design
from fncbridge_differential.evidence import Evidence
from fncbridge_differential.factors import Factors
from fncbridge_differential.fitting import Answer, Fitted
from fncbridge_differential.questions import Question

_MANY_MORE, _FEWEST_MORE = 1.5, 10


def about_the_question(
    data: Measurements, fitted: Fitted, answer: Answer, trend: bool, *, takes_log2: bool
) -> str:
    question = _what_was_compared(data, answer.question)
    allowed = ["the covariates"] if data.covariates.size else []
    if count := fitted.factors.scores.shape[1]:
        allowed.append(counted(count, "hidden factor"))
    if allowed:
        question += f" It is adjusted for {' and '.join(allowed)}"
        question += ", though the groups' means are not." if answer.question.terms.among else "."
    if (subjects := fitted.design.subjects) is not None:
        question += (
            f" The samples come from {len(subjects.members):,} subjects, and those of one subject "
            f"typically have a correlation of {subjects.correlation:z.2f}, which the statistic "
            "allows for. Where that understates a variable's own noise, its p-value and any "
            "interval are larger than the statistic implies."
        )
    if trend:
        question += " The variance follows the mean, as it does in counts."
    if data.reads is not None:
        question += " Each count is weighted by its precision, since few reads are noisier."
    if takes_log2 and not data.transform:
        question += " The values were taken as logarithms to base 2."
    return question


def _what_was_compared(data: Measurements, question: Question) -> str:
    terms = question.terms
    if terms.quantity:
        return (
            f"Each variable was set against {data.response!r} on its own: an estimate is its "
            "change for each unit of that."
        )
    said = "Each variable was compared on its own: "
    if terms.among:
        return (
            f"{said}its F asks whether {terms.among} differ at all, and not which of them do. Its "
            "z has the same p-value, and no sign."
        )
    sizes = [int((data.y == group).sum()) for group in question.groups]
    if terms.groups and not (terms.contrast and terms.contrast.weights.max() != 1):
        said += (
            f"an estimate is its mean in {terms.groups[1]} ({counted(sizes[1], 'sample')}) minus "
            f"that in {terms.groups[0]} ({sizes[0]:,})."
        )
    else:
        said += (
            f"an estimate is the contrast {question.name!r} of its means in {len(sizes)} groups "
            f"({sum(sizes):,} samples)."
        )
    if sum(sizes) < len(data.y):
        said += f" Its noise is judged from all {len(data.y):,} samples."
    return said


def about_factors(
    data: Measurements, factors: Factors, plain: Evidence, adjusted: Evidence
) -> list[str]:
    notes = []
    if factors.confounding:
        notes.append(
            f"A hidden factor that moves most variables goes with {data.response!r} more than "
            f"chance explains (correlation {factors.confounding:.2f}), and was taken out. If it is "
            "a batch, that is right. If it is the biology, the list misses the variables that it "
            "moves: run again with --factors 0 to see them."
        )
    if factors.module:
        notes.append(
            f"Some variables move together, and with {data.response!r} (correlation "
            f"{factors.module:.2f}). They were taken for a module of signals, and may be much of "
            "the list. If a batch could have moved just those, name it with --adjust."
        )
    # A module of signals can hide among the factors, and leave no other trace.
    without, with_them = (_signals(each) for each in (plain, adjusted))
    if not factors.confounding and without >= _MANY_MORE * with_them + _FEWEST_MORE:
        notes.append(
            f"Without the hidden factors, about {without:,.0f} variables would look like signals. "
            "Chance does that, and so does a batch; but so would a large module of variables that "
            "differ together. If you expect one, look at --factors 0 too."
        )
    return notes


def _signals(evidence: Evidence) -> float:
    return float(evidence.mixture.chances.sum()) if evidence.anything_differs else 0.0


def about_one_group(data: Measurements, answer: Answer) -> list[str]:
    found, terms = answer.evidence.one_group, answer.question.terms
    if not len(found.columns):
        return []
    order = np.argsort(np.abs(found.z), kind="stable")[::-1]
    names = listing(data.names[j] for j in found.columns[order])
    controls, case = (
        terms.groups if terms.contrast and terms.groups else ("the controls", "the case")
    )
    where = f"just one of {controls} and {case}" if len(data.labels) > 2 else "one group only"
    said = (
        f"Present in {where}, and so with no fold change: {names}. Each is judged by how "
        f"often others at its level go missing, and in a file its only_in is 1 for {case} "
        f"and 0 for {controls}."
    )
    return [said if found.throughout.any() else Note(said)]


def about_mostly_absent(data: Measurements, fitted: Fitted, question: Question) -> list[str]:
    if (absent := fitted.absent) is None or not question.is_of_two:
        return []
    shares = np.sort([absent[data.y == group].mean(axis=0) for group in question.groups], axis=0)
    columns = np.flatnonzero((shares[0] == 0) & (shares[1] > 0.5) & (shares[1] < 1))
    if not len(columns):
        return []
    highest_first = columns[np.argsort(-np.nanmax(data.x[:, columns], axis=0))]
    return [
        Note(
            "Seen throughout one group and missing from most of the other, so that the change may "
            f"be far larger than its estimate: {listing(data.names[j] for j in highest_first)}."
        )
    ]


def about_absent_groups(data: Measurements, fitted: Fitted, question: Question) -> list[str]:
    """Among more than two groups, no statistic says how likely such an absence is."""
    if fitted.absent is None or data.reads is not None or not data.labels or question.is_of_two:
        return []
    groups = [data.y == group for group in question.groups or range(len(data.labels))]
    shares = np.array([fitted.absent[rows].mean(axis=0) for rows in groups if rows.sum() > 1])
    columns = np.flatnonzero((shares == 0).any(axis=0) & (shares == 1).any(axis=0))
    if not len(columns):
        return []
    highest_first = columns[np.argsort(-np.nanmax(data.x[:, columns], axis=0))]
    return [
        "Seen throughout one group and never in another, which may be a large difference that "
        f"this list cannot show: {listing(data.names[j] for j in highest_first)}. A --contrast "
        "of just two groups judges such an absence."
    ]


def about_untested(data: Measurements, usable: Bools, answer: Answer) -> list[str]:
    gaps, notes = np.isnan(data.x).sum(axis=0), list[str]()
    if gaps.any():
        notes.append(
            Note(
                f"There are {counted(int(gaps.sum()), 'gap')}, in "
                f"{counted(int((gaps > 0).sum()), 'variable')}. Each variable used the samples "
                "that it has, which understates a difference if its low values are the "
                "missing ones."
            )
        )
    if data.reads is None and not usable.all():
        notes.append(
            "Categories have no fold change, and were not tested: "
            f"{listing(compress(data.names, ~usable))}. To allow for one, give it to --adjust."
        )
    unexplained = usable.copy()
    unexplained[answer.tested] = False
    if len(rest := np.flatnonzero(unexplained)):
        explained = ", or explained by the covariates" if data.covariates.size else ""
        where = " in the contrast's groups" if answer.question.terms.contrast else ""
        notes.append(
            f"Set aside {counted(len(rest), 'variable')}, constant or too seldom measured{where}"
            f"{explained}: {listing(data.names[j] for j in rest.tolist())}."
        )
    return notes


def about_wild(data: Measurements, wild: Ints) -> list[str]:
    if not len(wild):
        return []
    return [
        f"The noise of {listing(data.names[j] for j in wild)} is over 100 times that of nearly "
        "all the other variables, so it had no say in theirs. Leave out what is no measurement, "
        "such as a total, with --exclude."
    ]


def about_hidden_differences(design: Design, question: Question) -> list[str]:
    if question.contrast is not None or design.differences == len(design.terms):
        return []
    return [
        f"What was given to --adjust goes with the groups, so F tests only {design.differences} "
        f"of their {len(design.terms)} differences. The others cannot be told from it. If that is "
        "because subjects lie within groups, give them to --related-by instead."
    ]


def about_unequal_noise(fitted: Fitted, answer: Answer) -> list[str]:
    if fitted.noise_apart:
        said = (
            "The smaller group is much the noisier in some variables, so each group has its own "
            "variance, as in Welch's test. One for both, as in limma, gives false hits."
        )
    elif answer.is_widened and fitted.design.subjects is None:
        said = (
            "The groups that count most here are much the noisier in some variables, so those got "
            "larger errors and p-values than their statistic implies. One variance for all "
            "groups, as in limma, gives false hits."
        )
    else:
        return []
    return [Note(said)]
