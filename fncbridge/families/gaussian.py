"""A measured number."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from fncbridge.contracts import Context, Floats, NullModel, PreparedBackend, Problem
from fncbridge.data.dataset import Dataset, has_two_values, response_of
from fncbridge.errors import advised
from fncbridge.families.base import FittedFamily, Planting
from fncbridge.registry import advice_for
from fncbridge.runtime.text import listing, sentences

_MOST_CLASSES, _FEWEST_IN_A_CLASS = 7, 3


class Gaussian(FittedFamily):
    name = "gaussian"
    poses = "gaussian"
    whitens = True
    ratio = None

    def coded(self, dataset: Dataset, case: object) -> Dataset:
        if dataset.labels:
            several = len(dataset.labels) > 2
            raise advised(
                f"The response {dataset.response!r} is the {'labels' if several else 'text'} "
                f"{listing(dataset.labels, 12)}. For cases and controls, give --family binomial "
                "(family= in Python)"
                + (
                    " with --case LABEL, to set one against the others."
                    if several
                    else "; or code it as numbers."
                )
                + f" {sentences(advice_for('labels').clause)}".rstrip(),
                family="binomial",
            )
        if case is not None:
            message = "case says which value is the case, so it needs --family binomial."
            raise advised(message, family="binomial")
        if not has_two_values(dataset):
            said = about_classes(dataset, "--family binomial --case VALUE")
            return replace(dataset, warnings=(*dataset.warnings, *said))
        note = (
            f"The response {dataset.response!r} takes only two values. It is fitted by linear "
            "regression, so error rates are rough, and a strong effect can bring false signals "
            "with it. For unrelated samples, --family binomial fits the chance of being a case."
        )
        return replace(dataset, warnings=(*dataset.warnings, note))

    def prepared(self, backend: Any, problem: Problem, context: Context) -> PreparedBackend:
        prepared: PreparedBackend = problem.once(
            "prepared backend", partial(backend.prepare, problem.x, context)
        )
        return prepared

    def for_backend(self, responses: Floats) -> Floats:
        centred: Floats = responses - responses.mean(axis=1, keepdims=True)
        return centred

    def null_model(self, problem: Problem, sigma: float | None) -> NullModel:
        y = problem.y
        # A known sigma or a given penalty ties the statistic to the scale of the noise.
        return NullModel(problem.x.shape[1], y * (sigma / y.std(ddof=1)) if sigma else y.copy())

    def noise(self, y: Floats) -> float:
        return float(y.std())

    def planting(
        self, problem: Problem, fitted: Floats | None, signals: Floats,
        count: int, rng: np.random.Generator,
    ) -> Planting:  # fmt: skip
        return lambda draws, effects: problem.y + effects

    def simulated(
        self, signal: Floats, noise: Floats, case_share: float, rng: np.random.Generator
    ) -> Floats:
        return signal + noise


def about_classes(dataset: Dataset, cure: str) -> list[str]:
    """For a quantity that counts up from 0 or 1, as codes for classes do and doses seldom do."""
    values = np.unique(y := response_of(dataset))
    few = len(values) <= min(_MOST_CLASSES, len(y) // _FEWEST_IN_A_CLASS)
    if not (few and values[0] in (0, 1) and (np.diff(values) == 1).all()):
        return []
    return [
        f"The response {dataset.response!r} has only the values "
        f"{listing((f'{value:g}' for value in values), 9, quoted=False)}, and was taken as a "
        "quantity. If they stand for classes, whatever marks a middle one is lost: compare one "
        f"with the others by {cure}."
    ]
