"""From the samples' values to the evidence: first plainly, then perhaps without hidden factors."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fncbridge.contracts import Bools, Floats, Ints, Measurements
from fncbridge_differential import presence
from fncbridge_differential.chance import Leeway, leeway
from fncbridge_differential.comparison import Comparison, Comparisons, compare
from fncbridge_differential.design import Design
from fncbridge_differential.evidence import Evidence
from fncbridge_differential.factors import Factors, factor_count, find_factors
from fncbridge_differential.precision import count_weights
from fncbridge_differential.projections import without
from fncbridge_differential.questions import Question, any_difference

_MOST_FOR_LEEWAY, _MOST_FACTORS_IN_COUNTS = 5000, 10


@dataclass(frozen=True, kw_only=True)
class Answer:
    question: Question
    evidence: Evidence
    plain: Evidence
    """Before any hidden factors were removed."""
    tested: Ints
    """The column of each variable of the evidence."""
    statistic: Floats
    """t or F, for each of those."""
    is_widened: bool


@dataclass(frozen=True, kw_only=True)
class Fitted:
    answers: list[Answer]
    design: Design
    usable: Bools
    """Which columns passed any filter."""
    absent: Bools | None
    x: Floats
    """The columns that a test was tried on."""
    factors: Factors
    factors_possible: int
    """How many could be removed, if none were."""
    wild: Ints
    noise_apart: bool
    lent_dof: float


@dataclass(frozen=True, kw_only=True)
class _Table:
    """The columns that a test can be tried on."""

    data: Measurements
    usable: Bools
    absent: Bools | None
    lacking: Bools
    """For each group, the columns of the data that were never measured in it."""
    columns: Ints
    x: Floats
    design: Design
    weights: Floats | None
    trend: bool

    def compare(
        self, design: Design, questions: Sequence[Question], noise_apart: bool = False
    ) -> Comparisons:
        return compare(self.x, design, questions, self.trend, self.weights, noise_apart=noise_apart)

    def leeway(self, question: Question, plain: Comparison) -> Leeway:
        some, design = slice(None, None, -(-len(plain.tested) // _MOST_FOR_LEEWAY)), self.design
        residuals = residuals_for(question, self.x[:, plain.tested[some]], design)
        differences = design.differences if question.contrast is None else 1
        return leeway(residuals / plain.noise[some], differences)

    def answer(self, question: Question, own: Comparison, plain: Answer | None = None) -> Answer:
        """For the variables that were tested, and then those in one group only.

        The `plain` answer is given if hidden factors have been removed since.
        """
        one_group = self._one_group(question)
        # Stand-in values alone must not give a variable a modest change.
        kept = self.lacking[list(question.groups)].sum(axis=0)[self.columns[own.tested]] == 0
        blank = np.full(len(one_group.z), np.nan)
        evidence = Evidence(
            z=np.append(own.z[kept], one_group.z),
            signed=question.contrast is not None,
            estimate=np.append(own.estimate[kept], blank),
            se=np.append(own.se[kept], blank),
            dof=np.append(own.dof[kept], blank),
            one_group=one_group,
            leeway=self.leeway(question, own) if plain is None else plain.evidence.leeway,
            factors_removed=plain is not None,
        )
        return Answer(
            question=question,
            evidence=evidence,
            plain=evidence if plain is None else plain.evidence,
            tested=np.append(self.columns[own.tested[kept]], one_group.columns),
            statistic=np.append(own.statistic[kept], blank),
            is_widened=own.is_widened,
        )

    def _one_group(self, question: Question) -> presence.OneGroup:
        if self.absent is None or not question.is_of_two or not self.lacking.any():
            return presence.NONE
        controls, cases = self.design.members[list(question.groups)] > 0
        rows = slice(None) if (controls | cases).all() else controls | cases
        absent = self.absent[rows] | ~self.usable
        return presence.in_one_group(self.data.x[rows], absent, cases[rows])


def fit(
    data: Measurements, design: Design, questions: Sequence[Question], *, factors: int | None,
    trend: bool, as_folds: bool,
) -> Fitted:  # fmt: skip
    """`factors` is None to choose their number."""
    table = _table(data, design, _usable(data, as_folds=as_folds), trend)
    design, hidden = table.design, Factors(np.empty((len(data.y), 0)))
    usual_count = factor_count(None, design.dof, table.x.shape[1])
    if table.weights is not None:  # where each gene has a fit of its own
        usual_count = min(usual_count, _MOST_FACTORS_IN_COUNTS)
    if design.subjects is not None:  # the largest would be the subjects themselves
        usual_count = 0
    asked = list(questions)
    if factors is None and usual_count and len(design.terms) > 1 and asked[0].contrast is not None:
        asked.append(any_difference(data))  # groups outside the contrasts may differ much
    own = table.compare(design.with_factors(hidden.scores), asked)
    answers = [table.answer(*each) for each in zip(asked, own.each, strict=True)]

    if factors is not None:
        count = factor_count(factors, _dof_for_factors(design), table.x.shape[1])
    else:  # factors suppose that most variables stay put, and that no group is the noisier
        unfit = (each.is_widened or each.evidence.is_widespread for each in reversed(answers))
        count = usual_count if usual_count and not (own.noise_apart or any(unfit)) else 0
    answers = answers[: len(questions)]
    if count:
        hidden = find_factors(table.x, design, count)
    if hidden.scores.size:
        wider = design.with_factors(hidden.scores).with_correlation(table.x, table.weights)
        anew = table.compare(wider, questions, own.noise_apart)
        adjusted = [table.answer(*each) for each in zip(questions, anew.each, answers, strict=True)]
        if factors is None and len(design.terms) > 1 and _were_misjudged(adjusted):
            hidden = Factors(hidden.scores[:, :0])
        else:
            design, own, answers = wider, anew, adjusted
    return Fitted(
        answers=answers,
        design=design,
        usable=table.usable,
        absent=table.absent,
        x=table.x,
        factors=hidden,
        factors_possible=0 if count else usual_count,
        wild=table.columns[own.wild],
        noise_apart=own.noise_apart,
        lent_dof=own.lent_dof,
    )


def residuals_for(question: Question, x: Floats, design: Design) -> Floats:
    """The noise of the kind that is in the question's estimates. `x` is overwritten."""
    # A gap counts as the mean of its group, or of all where the response is a quantity.
    for rows in design.members > 0 if len(design.members) else [np.ones(len(x), bool)]:
        part = x[rows]
        x[rows] -= np.nansum(part, axis=0) / np.maximum((~np.isnan(part)).sum(axis=0), 1)
    residuals = without(design.white_model, design.whitened(np.nan_to_num(x)))
    if design.subjects is not None:  # only the directions that are like the question's count
        pull = min((design.subjects.means(design.pulls(question.contrast)) ** 2).sum(), 1)
        between, dof = design.subjects.means(residuals), design.dof_between_subjects
        within = (residuals - between) * np.sqrt((1 - pull) / (design.dof - dof))
        residuals = between * np.sqrt(pull / dof) + within
    return residuals


def _were_misjudged(adjusted: Sequence[Answer]) -> bool:
    """Whether taking out factors inflated all the statistics, which were within chance before.

    Small groups can show too little of how far a factor goes with each of them.
    """
    return any(each.evidence.mixture.is_beyond_chance for each in adjusted)


def _dof_for_factors(design: Design) -> int:
    """With subjects, some must be left both between and within them, wherever the factors lie."""
    if design.subjects is None:
        return design.dof
    between = round(design.dof_between_subjects)
    return max(min(between, design.dof - between), 1)


def _absent(data: Measurements) -> Bools | None:
    """The cells that were not measured, if there are any."""
    absent = np.isnan(data.x) if data.filled is None else np.isnan(data.x) | data.filled
    return absent if absent.any() else None


def _usable(data: Measurements, *, as_folds: bool) -> Bools:
    if data.reads is not None:
        return data.reads.kept
    if as_folds and data.categories is not None:
        return ~data.categories
    return np.ones(len(data.names), bool)


def _table(data: Measurements, design: Design, usable: Bools, trend: bool) -> _Table:
    absent, tried = _absent(data), usable
    lacking = np.zeros((len(design.members), len(usable)), bool)
    if len(lacking) and absent is not None and data.reads is None:
        lacking = np.array([absent[group > 0].all(axis=0) for group in design.members])
        tried = usable & ((~lacking).sum(axis=0) >= 2)
    x, weights = data.x if tried.all() else data.x[:, tried], None
    if data.reads is not None:
        weights = count_weights(x, data.reads.sizes, design)
        if design.subjects is not None:  # the weights and the correlation each need the other
            weights = count_weights(x, data.reads.sizes, design.with_correlation(x, weights))
    return _Table(
        data=data,
        usable=usable,
        absent=absent,
        lacking=lacking,
        columns=np.flatnonzero(tried),
        x=x,
        design=design.with_correlation(x, weights),
        weights=weights,
        trend=trend,
    )
