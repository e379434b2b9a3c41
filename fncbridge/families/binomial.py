"""Cases and controls, by a logistic model."""

import shlex
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy.special import expit, logit

from fncbridge.contracts import Context, NullModel, PreparedBackend, Problem
from fncbridge.data.controls import control_by_one_word, control_first, say_which_is_the_case
from fncbridge.data.dataset import Dataset, labels_present, response_of
from fncbridge.errors import InputError, advised
from fncbridge.families.base import EFFECT_COLUMNS, FittedFamily, Planting, SampleColumns
from fncbridge.families.cases import about_look_alikes, as_case, case_to_offer, named_cases
from fncbridge.families.separation import separating
from fncbridge.registry import advice_for
from fncbridge.runtime.arrays import Floats, Ints, highest
from fncbridge.runtime.text import Note, counted, listing

FEWEST_IN_A_CLASS = 10
"""One for each fold."""
_SUREST = 30.0


class Binomial(FittedFamily):
    name = "binomial"
    poses = "binomial"
    whitens = False
    ratio = "odds_ratio"

    def coded(self, dataset: Dataset, case: object) -> Dataset:
        name, values = dataset.response, np.unique(response_of(dataset))
        labels = labels_present(dataset)
        if len(values) != 2 and case is None:
            few = len(labels) <= len(dataset.x) // 2
            raise advised(
                f"The binomial family needs a response of two values, and {name!r} has "
                f"{listing(labels, 12)}. Give --case VALUE to set one against all the others; or "
                "recode it, with NA where it is missing.",
                **({"case": case_to_offer(labels)} if few else {"family": None}),
            )
        cases = control_first(labels)[1:] if case is None else named_cases(case, labels, name)
        if len(cases) == len(labels):
            raise InputError(f"--case names every value of {name!r}. Leave some as controls.")
        y = np.isin(response_of(dataset), values[np.isin(labels, cases)]).astype(np.float64)
        said = _about_the_case(name, labels, cases, chosen=case is not None)
        said += about_look_alikes(cases, labels, name, "controls")
        classes = {"family": self.name, "case": as_case(cases)}
        return replace(dataset, y=y, classes=classes, warnings=(*dataset.warnings, *said))

    def posed(self, problem: Problem, y: Floats, covariates: Floats | None) -> Problem:
        assert covariates is not None
        baseline = _baseline(y, covariates)
        return replace(
            problem, y=y, shuffle=partial(_null_cases, baseline),
            family=self.poses, covariates=covariates, baseline=baseline,
        )  # fmt: skip

    def warnings(self, problem: Problem) -> list[str]:
        assert problem.baseline is not None
        found, notes = separating(problem.x, problem.y, problem.baseline), []
        for whole, how in ((True, "perfectly"), (False, "nearly")):
            if apart := [problem.names[j] for j in found.columns[found.perfect == whole]]:
                notes.append(
                    f"Cases and controls are {how} separated by {listing(apart)}. No finite odds "
                    "ratio can be given for that. Check that it was not used to define the "
                    "response; if it was, leave it out with --exclude."
                )
        return notes

    def effects(
        self, given: Mapping[str, Floats], strongest: Ints, dataset: Dataset, columns: SampleColumns
    ) -> dict[str, Floats]:
        y, marked = response_of(dataset), np.zeros(columns.x.shape[1])
        marked[separating(columns.x, y, _baseline(y, columns.covariates)).columns] = 1
        if not marked.any():
            return dict(given)
        finite = {k: np.where(marked, np.nan, v) for k, v in given.items() if k in EFFECT_COLUMNS}
        return {**given, **finite, "separates": marked}

    def prepared(self, backend: Any, problem: Problem, context: Context) -> PreparedBackend:
        prepared: PreparedBackend = backend.prepare_binomial(problem, context)
        return prepared

    def for_backend(self, responses: Floats) -> Floats:
        return responses

    def null_model(self, problem: Problem, sigma: float | None) -> NullModel:
        y = problem.y
        return NullModel(problem.x.shape[1], y.copy(), cases=partial(problem.shuffle, y))

    def residuals(self, problem: Problem, responses: Floats) -> Floats:
        """The covariates are refitted to each row by one Newton step."""
        assert problem.baseline is not None
        assert problem.covariates is not None
        chances = expit(problem.baseline)
        free = np.column_stack([np.ones(len(chances)), problem.covariates])
        weighted, left = free.T * (chances * (1 - chances)), responses - chances
        adjusted: Floats = left - left @ free @ np.linalg.solve(weighted @ free, weighted)
        return adjusted

    def noise(self, y: Floats) -> float:
        return float(y.std() ** -1)

    def planting(
        self, problem: Problem, fitted: Floats | None, signals: Floats,
        count: int, rng: np.random.Generator,
    ) -> Planting:  # fmt: skip
        """Effects go on log odds plus logistic noise, drawn to be above zero for just the cases.

        Taking the highest as cases then keeps most of the real response.
        """
        assert problem.baseline is not None
        y, sign = problem.y, 2 * problem.y - 1
        log_odds = problem.baseline if fitted is None else unshrunk(y, fitted, signals)
        tails = expit(sign * log_odds) * (1 - rng.random((count, len(y))))
        liabilities = log_odds - sign * logit(tails)
        return lambda draws, effects: highest(liabilities[draws] + effects, int(y.sum()))

    def simulated(
        self, signal: Floats, noise: Floats, case_share: float, rng: np.random.Generator
    ) -> Floats:
        n = len(signal)
        return highest(signal + rng.logistic(size=n), int(np.clip(round(case_share * n), 1, n - 1)))


def _about_the_case(name: str, labels: list[str], cases: list[str], *, chosen: bool) -> list[str]:
    others = [label for label in labels if label not in cases]
    taken = (
        f"In {name!r}, {listing(cases)} is taken as the case and {listing(others)} as the control."
    )
    if chosen or labels == ["0", "1"]:
        return [Note(taken)] if len(labels) > 2 else []
    if not say_which_is_the_case(labels):
        ground = "the alphabet" if labels == sorted(labels, key=str.casefold) else "their order"
    elif control := control_by_one_word(labels):
        ground = f"one word of {control!r}"
    else:
        return [Note(f"{taken} To choose, use --case.")]
    return [
        f"{taken} Only {ground} decided that, and the sign of every effect depends on it. "
        f"Give --case {shlex.quote(cases[0])} to keep it, or --case {shlex.quote(others[0])} to "
        "turn it round."
    ]


def _baseline(y: Floats, covariates: Floats) -> Floats:
    """The log odds under the covariates alone."""
    if (fewer := int(min(y.sum(), len(y) - y.sum()))) < FEWEST_IN_A_CLASS:
        method, instead = advice_for("few cases")
        raise advised(
            f"The smaller class has only {counted(fewer, 'sample')}, and cross-validation needs "
            f"{FEWEST_IN_A_CLASS} cases and {FEWEST_IN_A_CLASS} controls, one for each fold. Add "
            f"samples{instead and f'; or {instead}'}.",
            method=method,
            family=None,
        )
    from fncbridge.lasso import logistic_fit

    design = np.column_stack([np.ones(len(y)), covariates])
    if (log_odds := logistic_fit(design, y, np.zeros(len(y)))) is not None:
        return np.asarray(log_odds.clip(-_SUREST, _SUREST))
    raise InputError(
        "The covariates separate cases from controls, as a batch with only cases would, so the "
        "logistic model has no finite fit. Merge such categories, leave out their samples, or "
        "adjust for fewer covariates."
    )


def _null_cases(log_odds: Floats, y: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Responses with as many cases, that depend on the covariates alone."""
    return highest(log_odds + rng.logistic(size=(count, len(y))), int(y.sum()))


def unshrunk(y: Floats, log_odds: Floats, signals: Floats) -> Floats:
    """The log odds, with the columns of `signals` refitted to their full effects.

    A lasso shrinks them, and an effect planted among shrunken ones stands out more than a real one.
    """
    from fncbridge.lasso import logistic_fit

    refitted = logistic_fit(np.column_stack([np.ones(len(y)), signals]), y, log_odds, ridge=1.0)
    return log_odds if refitted is None else refitted
