"""Four estimates of the number of signals."""

import math
from dataclasses import dataclass

import numpy as np

from fncbridge.contracts import Ranked, SignalCount
from fncbridge.errors import InputError
from fncbridge.fnc.calibration import LEVEL
from fncbridge.fnc.tails import excess, higher_criticism, two_sided
from fncbridge.runtime.arrays import Floats


class MR:
    """The paper's estimator, after Meinshausen and Rice."""

    takes_thinned = True

    def bounding_statistic(self, null: Ranked) -> Floats:
        return higher_criticism(null)

    def estimate(self, observed: Ranked, bounding: Floats, alpha: float | None) -> SignalCount:
        return _mr_count(*excess(observed), observed.p, bounding, alpha)


@dataclass(frozen=True, kw_only=True)
class DiscreteMR:
    """The paper's estimator on whole thresholds from sqrt(tau0 log p) to sqrt(tau1 log p).

    Args:
        tau0: Sets the lowest threshold.
        tau1: Sets the highest threshold.
    """

    tau0: float = 0.5
    tau1: float = 4.0

    def __post_init__(self) -> None:
        if not 0 < self.tau0 < self.tau1:
            raise InputError(f"mr-discrete needs 0 < tau0 < tau1, not {self.tau0}, {self.tau1}.")

    def bounding_statistic(self, null: Ranked) -> Floats:
        above, pvalues = self._excess(null)
        statistic: Floats = (above / np.sqrt(pvalues * (1 - pvalues))).max(axis=1)
        return statistic

    def estimate(self, observed: Ranked, bounding: Floats, alpha: float | None) -> SignalCount:
        return _mr_count(*self._excess(observed), observed.p, bounding, alpha)

    def _excess(self, ranked: Ranked) -> tuple[Floats, Floats]:
        low, high = (math.sqrt(tau * math.log(ranked.p)) for tau in (self.tau0, self.tau1))
        # Past 37 the p-value underflows.
        thresholds = np.arange(math.ceil(low), min(math.floor(high), 37) + 1, dtype=np.float64)
        if len(thresholds) == 0:
            raise InputError(
                f"With these tau0 and tau1, mr-discrete has no whole threshold between {low:.2f} "
                f"and {high:.2f} (and below 38). Lower tau0 or raise tau1."
            )
        shares = np.stack([(ranked.magnitudes > t).mean(axis=1) for t in thresholds], axis=1)
        pvalues = two_sided(thresholds)
        return shares - pvalues, pvalues


class Adaptive:
    """The larger of two estimates, one for dense signals and one for sparse, as in wsiHD."""

    takes_thinned = True

    def bounding_statistic(self, null: Ranked) -> Floats:
        above, pvalues = self._excess(null)
        scales = (np.sqrt(pvalues), pvalues)
        return np.stack([(np.abs(above) / scale).max(axis=1) for scale in scales], axis=1)

    def estimate(self, observed: Ranked, bounding: Floats, alpha: float | None) -> SignalCount:
        alpha = alpha or 0.1
        above, pvalues = self._excess(observed)

        def counts(risk: float) -> list[tuple[float, float]]:
            quantiles = np.quantile(bounding, 1 - risk, axis=0).tolist()
            scaled = zip(quantiles, (np.sqrt(pvalues), pvalues), strict=True)
            return [(_lower_bound(above, pvalues, c * scale, observed.p), c) for c, scale in scaled]

        (by_root, root), (by_linear, linear) = counts(alpha)
        return SignalCount(
            s_hat=max(by_root, by_linear),
            c_p=root if by_root >= by_linear else linear,
            details={"alpha": alpha, "c_sqrt_u": root, "c_u": linear},
            s_lower=max(counts(LEVEL / 2))[0],  # either may fail, so they share the risk
        )

    @staticmethod
    def _excess(ranked: Ranked) -> tuple[Floats, Floats]:
        pvalues = ranked.upper_pvalues
        return ranked.upper_ranks / ranked.p - pvalues, pvalues


@dataclass(frozen=True, kw_only=True)
class Fixed:
    """A number of signals that you already know.

    Args:
        s: The number of signals.
    """

    s: float
    takes_thinned = True

    def __post_init__(self) -> None:
        if self.s < 0:
            raise InputError(f"s is a number of signals and cannot be {self.s:g}; give 0 or more.")

    def bounding_statistic(self, null: Ranked) -> Floats:
        return np.zeros(len(null.upper_pvalues))

    def estimate(self, observed: Ranked, bounding: Floats, alpha: float | None) -> SignalCount:
        if self.s > observed.p:
            raise InputError(f"s = {self.s:g} exceeds the {observed.p} variables; give a lower s.")
        if alpha is not None:
            raise InputError("The fixed s-estimator has no bound for alpha to set: leave it out.")
        return SignalCount(self.s)


def _mr_count(
    above: Floats, pvalues: Floats, p: int, bounding: Floats, alpha: float | None
) -> SignalCount:
    alpha = alpha or 1 / math.sqrt(math.log(p))
    quantiles, scale = np.quantile(bounding, [1 - alpha, 1 - LEVEL]), pvalues * (1 - pvalues)
    s_hat, s_lower = (_lower_bound(above, pvalues, c * np.sqrt(scale), p) for c in quantiles)
    return SignalCount(s_hat, float(quantiles[0]), {"alpha": alpha}, s_lower)


def _lower_bound(above: Floats, pvalues: Floats, margin: Floats, p: int) -> float:
    count = p * float(((above - margin) / (1 - pvalues)).max())
    # On a discrete grid the data can equal the bound, and rounding must not make a signal of that.
    return min(count, p) if count > 1e-9 else 0.0
