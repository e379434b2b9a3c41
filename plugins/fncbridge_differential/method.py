"""The method `differential`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from fncbridge import InputError
from fncbridge.contracts import Context, Estimates, Measurements, Selection, Stage


@dataclass(frozen=True, kw_only=True)
class Differential:
    """Which variables differ, each on its own; or which change by at least a given fold.

    Args:
        contrast: What to compare, written with the groups' labels, as in "(b + c)/2 - a". Several
            share one fit, and each gets a list.
        min_fold: Hold the variables that change at least this many times, up or down.
        min_effect: The same for a change in the values' own units, or for a slope.
        factors: How many hidden factors, such as unrecorded batches, to remove. By default none
            where much differs, or with a least change.
        trend: Whether the variance follows the mean. By default it does for counts that are not
            weighted.
    """

    epsilon: float = 0.1
    contrast: str | Sequence[str] | None = None
    min_fold: float | None = None
    min_effect: float | None = None
    factors: Literal["auto"] | int = "auto"
    trend: Literal["auto"] | bool = "auto"

    needs = (Measurements, Estimates)
    families = ("gaussian", "binomial")
    takes_counts = True
    takes_subjects = True

    @property
    def grouping(self) -> Literal["any", "always"]:
        return "always" if self._contrasts else "any"

    @property
    def _contrasts(self) -> Sequence[str]:
        return [self.contrast] if isinstance(self.contrast, str) else self.contrast or []

    def __post_init__(self) -> None:
        if not 0 < self.epsilon < 1:
            raise InputError(f"epsilon must be strictly between 0 and 1, not {self.epsilon!r}.")
        if self.factors != "auto" and not (isinstance(self.factors, int) and self.factors >= 0):
            raise InputError(f"factors must be auto or a whole number, not {self.factors!r}.")
        if self.min_fold is not None and not 1 < self.min_fold < math.inf:
            raise InputError(
                f"--min-fold must be above 1, not {self.min_fold:g}. It is the fold itself, not "
                "its logarithm: 2 stands for twice as much, or half as much."
            )
        if self.min_effect is not None and not 0 < self.min_effect < math.inf:
            raise InputError(f"--min-effect must be above 0, not {self.min_effect:g}.")
        if self.min_fold is not None and self.min_effect is not None:
            raise InputError("--min-fold and --min-effect say the same thing. Give one of them.")

    def select(
        self, problem: Measurements | Estimates, context: Context
    ) -> Selection | dict[str, Selection]:
        if isinstance(problem, Estimates):
            return self._of_table(problem)
        found = self._of_data(problem, context)
        return found if len(found) > 1 else next(iter(found.values()))

    def rehearse(self, given: Measurements, context: Context) -> Stage:
        from fncbridge_differential.rehearsal import stage_for

        return stage_for(given, context, **self._options_for(given))

    def _of_data(self, data: Measurements, context: Context) -> dict[str, Selection]:
        # Here, so that listing the methods does not load SciPy.
        from fncbridge_differential.from_data import from_measurements

        return from_measurements(data, context, **self._options_for(data))

    def _options_for(self, data: Measurements) -> dict[str, Any]:
        return {
            "contrasts": self._contrasts,
            "factors": None if self.factors == "auto" else self.factors,
            "trend": (data.counts and data.reads is None) if self.trend == "auto" else self.trend,
            "min_fold": self.min_fold,
            "min_effect": self.min_effect,
            "epsilon": self.epsilon,
        }

    def _of_table(self, table: Estimates) -> Selection:
        from fncbridge_differential.from_table import from_estimates

        if self._contrasts:
            raise InputError(
                "contrast needs the data: a table holds one comparison, already made. Leave it "
                "out, or give the samples to `select`."
            )
        for name, value in (("factors", self.factors), ("trend", self.trend)):
            if value != "auto":
                raise InputError(f"{name} needs the data, so it does not apply here. Leave it out.")
        return from_estimates(
            table, min_fold=self.min_fold, min_effect=self.min_effect, epsilon=self.epsilon
        )
