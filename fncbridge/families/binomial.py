"""Cases and controls: which is which, and their log odds from the covariates alone."""

from dataclasses import dataclass, replace
from typing import get_args

import numpy as np
from scipy.special import expit

from fncbridge.contracts import Family
from fncbridge.data.dataset import Dataset
from fncbridge.errors import InputError
from fncbridge.reading.numbers import BOOLEANS
from fncbridge.reading.table import plain
from fncbridge.runtime.arrays import Floats, highest
from fncbridge.runtime.options import one_of
from fncbridge.runtime.text import counted, listing

FEWEST_IN_A_CLASS = 10
"""One for each fold."""
_MOST_NEWTON_STEPS = 40


def check_family(family: object, case: object = None) -> None:
    one_of(family, "family", get_args(Family))
    if case is not None and family != "binomial":
        raise InputError("case says which value is the case, so it needs --family binomial.")


def in_family(dataset: Dataset, family: Family, case: object = None) -> Dataset:
    """The dataset with the response that this family needs: for the binomial, 1 for a case."""
    check_family(family, case)
    if dataset.y is None:
        return dataset
    name, values = dataset.response, np.unique(dataset.y)
    if family == "gaussian":
        return _for_a_linear_fit(dataset) if len(values) == 2 else dataset
    labels = dataset.labels or [f"{value:g}" for value in values]
    if len(values) != 2:
        raise InputError(
            f"The binomial family needs a response of two values, and {name!r} has "
            f"{listing(labels)}. Recode it, with NA where it is missing, or leave out --family."
        )
    side = 1 if case is None else _which(case, list(labels), name)
    y = (dataset.y == values[side]).astype(np.float64)
    note = (
        f"In {name!r}, {labels[side]!r} is taken as the case and {labels[1 - side]!r} as the "
        "control. To choose, use --case."
    )
    classes = {"family": family, "case": labels[side]}
    warnings = (*dataset.warnings, *[note] * (case is None and list(labels) != ["0", "1"]))
    return replace(dataset, y=y, warnings=warnings, classes=classes)


def _for_a_linear_fit(dataset: Dataset) -> Dataset:
    if dataset.labels:
        raise InputError(
            f"The response {dataset.response!r} is the text {listing(dataset.labels)}. For cases "
            "and controls, give --family binomial (family= in Python); or code it as numbers."
        )
    note = (
        f"The response {dataset.response!r} takes only two values. It is fitted by linear "
        "regression, so error rates are rough. For a logistic fit with odds ratios, give --family "
        "binomial."
    )
    return replace(dataset, warnings=(*dataset.warnings, note))


def _which(case: object, labels: list[str], name: str) -> int:
    def as_number(text: str) -> object:
        try:
            return BOOLEANS[plain(text)] if plain(text) in BOOLEANS else float(text)
        except ValueError:
            return text

    for spelled in (str, plain, as_number):
        if (known := list(map(spelled, labels))).count(spelled(str(case))) == 1:
            return known.index(spelled(str(case)))
    raise InputError(
        f"The case {str(case)!r} is not a value of {name!r}. Choose from {listing(labels)}."
    )


@dataclass(frozen=True)
class Baseline:
    """The logistic model with no predictors."""

    log_odds: Floats

    @classmethod
    def fit(cls, y: Floats, covariates: Floats) -> "Baseline":
        if (fewer := int(min(y.sum(), len(y) - y.sum()))) < FEWEST_IN_A_CLASS:
            raise InputError(
                f"The smaller class has only {counted(fewer, 'sample')}, and cross-validation "
                f"needs {FEWEST_IN_A_CLASS} cases and {FEWEST_IN_A_CLASS} controls, one for each "
                "fold. Add samples."
            )
        design, log_odds = np.column_stack([np.ones(len(y)), covariates]), np.zeros(len(y))
        for _ in range(_MOST_NEWTON_STEPS):
            chances = expit(log_odds)
            curvature = design.T * (chances * (1 - chances)) @ design
            step = design @ np.linalg.lstsq(curvature, design.T @ (y - chances), rcond=None)[0]
            log_odds = log_odds + step
            if np.abs(step).max() < 1e-9 and np.abs(log_odds).max() < 30:
                return cls(log_odds)
        raise InputError(
            "The covariates separate cases from controls, as a batch with only cases would, so the "
            "logistic model has no finite fit. Merge such categories, leave out their samples, or "
            "adjust for fewer covariates."
        )

    def shuffle(self, y: Floats, count: int, rng: np.random.Generator) -> Floats:
        """Responses with as many cases, that depend on the covariates alone."""
        return highest(self.log_odds + rng.logistic(size=(count, len(y))), int(y.sum()))


def separation_warnings(x: Floats, y: Floats, names: list[str]) -> list[str]:
    """For columns that tell cases from controls by themselves."""
    ends = [
        (x.min(0, where=rows, initial=np.inf), x.max(0, where=rows, initial=-np.inf))
        for rows in (y[:, None] == 0, y[:, None] == 1)
    ]
    (low, high), (case_low, case_high) = ends
    if not len(apart := np.flatnonzero((case_low > high) | (low > case_high))):
        return []
    return [
        f"Cases and controls are perfectly separated by {listing(names[j] for j in apart)}. No "
        "finite odds ratio fits that, so its estimate, interval and z mean little. Check that it "
        "was not used to define the response; if it was, leave it out with --exclude."
    ]
