"""What the rest of the core asks of a kind of response. The answers here are a linear fit's."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from fncbridge import contracts
from fncbridge.contracts import Context, Floats, Ints, NullModel, PreparedBackend, Problem
from fncbridge.data.dataset import Dataset
from fncbridge.errors import InputError
from fncbridge.reading.numbers import BOOLEANS
from fncbridge.reading.table import plain
from fncbridge.runtime.text import listing

Planting = Callable[[slice, Floats], Floats]
"""Given which of the draws they are and their effects in rows, the responses that hold them."""
EFFECT_COLUMNS = ("estimate", "se", "ci_low", "ci_high", "initial_estimate")


class SampleColumns(NamedTuple):
    """A problem's columns with a row for each sample, which `x` has only without covariates."""

    x: Floats
    products: Callable[[Floats], Floats]
    """Of every column with a centred vector."""
    take: Callable[[Ints | list[int]], Floats]
    covariates: Floats


class Family:
    name: contracts.Family = "gaussian"
    linear = True
    """Whether the fit is by least squares, so that covariates can be projected out beforehand."""
    whitens = True
    """Whether related samples can be allowed for."""
    ratio: str | None = None
    """What exp(estimate) is called, if it has a meaning."""

    def coded(self, dataset: Dataset, case: object) -> Dataset:
        """The dataset with its response as the numbers that are fitted."""
        return dataset

    def require_options(self, options: Mapping[str, Any]) -> None:
        """Refuse those of a method's options that have no meaning here."""

    def linearised(self, dataset: Dataset, columns: SampleColumns) -> Floats | None:
        """A number to fit in place of the response, if that is not one."""
        return None

    def posed(self, problem: Problem, y: Floats, covariates: Floats | None) -> Problem:
        """The linear problem as this family's: `y` is as coded, and `covariates` are a basis."""
        return problem

    def warnings(self, problem: Problem) -> list[str]:
        return []

    def effects(
        self, given: Mapping[str, Floats], strongest: Ints, dataset: Dataset, columns: SampleColumns
    ) -> dict[str, Floats]:
        """A method's columns, with only such effects as are true in this family's units."""
        return dict(given)

    def prepared(self, backend: Any, problem: Problem, context: Context) -> PreparedBackend:
        prepared: PreparedBackend = problem.once(
            "prepared backend", partial(backend.prepare, problem.x, context)
        )
        return prepared

    def for_backend(self, responses: Floats) -> Floats:
        centred: Floats = responses - responses.mean(axis=1, keepdims=True)
        return centred

    def null_model(self, problem: Problem, sigma: float | None) -> NullModel:
        """The part of it that needs no backend."""
        y = problem.y
        # A known sigma or a given penalty ties the statistic to the scale of the noise.
        return NullModel(problem.x.shape[1], y * (sigma / y.std(ddof=1)) if sigma else y.copy())

    def residuals(self, problem: Problem, responses: Floats) -> Floats:
        """Rows from `problem.shuffle`, less what the covariates explain."""
        return responses

    def noise(self, y: Floats) -> float:
        """Roughly, in the units of an effect."""
        return float(y.std())

    def planting(
        self, problem: Problem, fitted: Floats | None, signals: Floats,
        count: int, rng: np.random.Generator,
    ) -> Planting:  # fmt: skip
        """For `count` effects. `fitted` is a backend's fit, and `signals` its strongest columns."""
        return lambda draws, effects: problem.y + effects

    def simulated(
        self, signal: Floats, noise: Floats, case_share: float, rng: np.random.Generator
    ) -> Floats:
        return signal + noise


def which_label(case: object, labels: list[str], name: str) -> int:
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
