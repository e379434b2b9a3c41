"""What both ways of imagining larger studies have in common."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

import numpy as np

from fncbridge.contracts import Doubt, Ints, Selection
from fncbridge.preparing.copies import expand
from fncbridge.study.metrics import score


class Trial(NamedTuple):
    """One method's answer to one imagined study."""

    replication: int
    method: str
    found: Selection
    fitted_as: Ints
    signals: Ints

    def scored(self, epsilon: float, top: int | None) -> dict[str, Any]:
        found, signals = self.found, self.signals.tolist()
        row = {
            "s": len(signals),
            "replication": self.replication,
            "method": self.method,
            "epsilon": epsilon,
            "s_hat": found.s_hat,
            **asdict(score(expand(self.fitted_as, found.selected).tolist(), signals)),
        }
        if top is None:
            return row
        if found.ranking is None:
            return row | {"top_fnp": np.nan}
        first = expand(self.fitted_as, found.ranking)[:top]
        return row | {"top_fnp": score(first.tolist(), signals).fnp}


@dataclass(frozen=True, kw_only=True)
class Premises:
    """What a plan rests on."""

    n: int
    """The pilot's samples."""
    p: int
    signals: str
    """What a list should hold, as in "effects of 0.3"."""
    assumed: Sequence[str]
    doubts: Sequence[Doubt] = ()
    warnings: Sequence[str] = ()
    terms: Mapping[str, str] = field(default_factory=dict)
    variance_error: float = 0.0
    """The standard error of the logarithm of the noise's variance, and so of the samples needed."""
    draws_the_truth: bool = False
    """Whether each study draws its signals from what the pilot allows. A mean then hides that."""


Trials = Callable[[int, range, int], Iterator[Trial]]
"""Given the number of samples, the replications that belong together, and the seed."""
