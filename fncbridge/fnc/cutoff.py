"""Where to cut the ranked list, for any epsilon."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fncbridge.errors import InputError
from fncbridge.fnc.calibration import Calibration
from fncbridge.runtime.arrays import Floats, Ints, shortest_list


def planted_rank(epsilon: float, draws: int) -> int:
    """Which of the planted statistics, counting from the smallest, is the threshold."""
    rank = math.floor(epsilon * (draws + 1) + 1e-9)
    if rank < 1:
        raise InputError(
            f"epsilon = {epsilon:g} is too small for {draws} planted effects. Raise epsilon, or "
            f"raise spike_draws (--spike-draws) to at least {math.ceil(1 / epsilon) - 1}."
        )
    return min(rank, draws)


@dataclass(frozen=True)
class Cutoff:
    """All that a selection depends on, besides epsilon."""

    strength: Floats
    """|z| for each distinct column."""
    calibration: Calibration
    planted: Floats | None = None
    """|z| of planted effects of the smallest size that matters."""

    @cached_property
    def order(self) -> Ints:
        return np.argsort(-self.strength, kind="stable")

    @cached_property
    def ranked(self) -> Floats:
        return self.strength[self.order]

    @cached_property
    def fnp_hat(self) -> Floats:
        """FNC-Reg's estimate for the top j, for j = 1 to p; zero if no signal is estimated."""
        p, s_hat = len(self.strength), self.calibration.s_hat
        if s_hat == 0:
            return np.zeros(p)
        found = np.arange(1, p + 1) - (p - s_hat) * self.calibration.pvalues[self.order]
        return np.clip(1 - found / s_hat, 0.0, 1.0)

    @cached_property
    def fnp(self) -> Floats | None:
        """What the rule in use estimates for the top j; None if it has nothing to estimate."""
        if self.planted is None:
            return self.fnp_hat if self.calibration.s_hat else None
        # The top j serve any threshold down to the next variable, so an effect is missed only if
        # it comes out no stronger than that one. It is counted as `planted_rank` counts.
        missed = np.searchsorted(np.sort(self.planted), self.ranked[1:], "right")
        return np.append((missed + 1) / (len(self.planted) + 1), 0.0)

    def threshold(self, epsilon: float) -> float:
        if self.planted is None:
            return self.fnc_threshold(epsilon)
        rank = planted_rank(epsilon, len(self.planted))
        return self._guarded(float(np.sort(self.planted)[rank - 1]))

    def fnc_threshold(self, epsilon: float) -> float:
        """The threshold of FNC-Reg alone: infinite when it selects nothing."""
        if self.calibration.s_hat == 0:
            return math.inf
        chosen = shortest_list(self.order, np.append(1.0, self.fnp_hat), epsilon)
        return self._guarded(float(self.strength[chosen[-1]]))

    def bar(self, epsilon: float) -> float:
        """The |z| that a further effect had to reach: for an empty list, to stand out alone."""
        return self.threshold(epsilon) if len(self.selected(epsilon)) else self.calibration.standout

    def count(self, threshold: float) -> int:
        return int((self.strength >= threshold).sum())

    def selected(self, epsilon: float) -> Ints:
        return self.order[: self.count(self.threshold(epsilon))]

    def _guarded(self, threshold: float) -> float:
        rejections = self.calibration.holm_rejections
        if self.calibration.guard and rejections:
            return min(threshold, float(self.ranked[rejections - 1]))
        return threshold
