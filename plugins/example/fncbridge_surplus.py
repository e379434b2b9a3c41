"""An s-estimator that looks at one threshold, where the paper's looks at all of them."""

from dataclasses import dataclass

import numpy as np

from fncbridge import hookimpl
from fncbridge.contracts import Floats, Ranked, SignalCount


@dataclass(frozen=True)
class Surplus:
    """How many more statistics pass a cut than noise would explain."""

    cut: float = 2.5

    def bounding_statistic(self, null: Ranked) -> Floats:
        return np.asarray((null.magnitudes > self.cut).sum(axis=1), dtype=float)

    def estimate(self, observed: Ranked, bounding: Floats, alpha: float | None) -> SignalCount:
        by_chance = np.quantile(bounding, [1 - (alpha or 0.5), 0.95], method="higher")
        s_hat, s_lower = np.maximum(self.bounding_statistic(observed) - by_chance, 0)
        return SignalCount(s_hat, s_lower=s_lower)


@hookimpl
def fncbridge_s_estimators() -> dict[str, type[Surplus]]:
    return {"surplus": Surplus}
