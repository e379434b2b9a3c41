"""What the rest of the core asks of a kind of response."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, NamedTuple

import numpy as np

from fncbridge import contracts
from fncbridge.contracts import Context, Floats, Ints, NullModel, PreparedBackend, Problem
from fncbridge.data.dataset import Dataset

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


class ResponseFamily(ABC):
    """A kind of response, from the user's column to the problem that a method is given."""

    name: ClassVar[str]
    poses: ClassVar[contracts.Family]
    """The family of that problem, which is the name that results store."""
    whitens: ClassVar[bool]
    """Whether related samples can be allowed for."""
    ratio: ClassVar[str | None]
    """What exp(estimate) is called, if it has a meaning."""

    @property
    def linear(self) -> bool:
        """Whether the fit is by least squares, so that covariates can be projected out first."""
        return self.poses == "gaussian"

    @abstractmethod
    def coded(self, dataset: Dataset, case: object) -> Dataset:
        """The dataset with its response as the numbers that are fitted."""

    def effects(
        self, given: Mapping[str, Floats], strongest: Ints, dataset: Dataset, columns: SampleColumns
    ) -> dict[str, Floats]:
        """A method's columns, with only such effects as are true in this family's units."""
        return dict(given)

    def require_options(self, options: Mapping[str, Any]) -> None:
        """Refuse those of a method's options that have no meaning here. By default, none."""
        return

    def linearised(self, dataset: Dataset, columns: SampleColumns) -> Floats | None:
        """A number to fit in place of the response, if that is not one."""
        return None


class FittedFamily(ResponseFamily):
    """One that methods fit as it is. It also says how to fit, shuffle and simulate it."""

    def posed(self, problem: Problem, y: Floats, covariates: Floats | None) -> Problem:
        """The linear problem as this family's: `y` is as coded, and `covariates` are a basis."""
        return problem

    def warnings(self, problem: Problem) -> list[str]:
        return []

    @abstractmethod
    def prepared(self, backend: Any, problem: Problem, context: Context) -> PreparedBackend: ...

    @abstractmethod
    def for_backend(self, responses: Floats) -> Floats:
        """Rows of responses, as a prepared backend expects them."""

    @abstractmethod
    def null_model(self, problem: Problem, sigma: float | None) -> NullModel:
        """The part of it that needs no backend."""

    def residuals(self, problem: Problem, responses: Floats) -> Floats:
        """Rows from `problem.shuffle`, less what the covariates explain."""
        return responses

    @abstractmethod
    def noise(self, y: Floats) -> float:
        """Roughly, in the units of an effect."""

    @abstractmethod
    def planting(
        self, problem: Problem, fitted: Floats | None, signals: Floats,
        count: int, rng: np.random.Generator,
    ) -> Planting:  # fmt: skip
        """For `count` effects. `fitted` is a backend's fit, and `signals` its strongest columns."""

    @abstractmethod
    def simulated(
        self, signal: Floats, noise: Floats, case_share: float, rng: np.random.Generator
    ) -> Floats: ...
