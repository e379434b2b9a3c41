"""A debiased lasso whose scores come from ridge regression.

The residual of a ridge regression of x_j on the other columns is proportional to
(XX' + penalty n I)^-1 x_j, so one decomposition of X stands in for p nodewise regressions.
"""

from dataclasses import dataclass

import numpy as np

from fncbridge import InputError, hookimpl
from fncbridge.contracts import Context, Floats, Statistics


@dataclass(frozen=True)
class PreparedRidge:
    x: Floats
    scores: Floats  # exposing these is all that the gaussian calibrator needs
    context: Context

    def statistics(self, y: Floats) -> Statistics:
        from fncbridge.lasso import cv_lasso  # here, to keep `fncbridge --help` quick

        n = len(y)
        lasso = cv_lasso(self.x, y, self.context).coefficients / self.x.std(axis=0)
        residual = y - self.x @ lasso
        sigma = float(np.sqrt(residual @ residual / (n - 1 - np.count_nonzero(lasso))))
        estimate = lasso + residual @ self.scores / n
        se = sigma * np.linalg.norm(self.scores, axis=0) / n
        return Statistics(z=estimate / se, estimate=estimate, se=se, sigma=sigma)


@dataclass(frozen=True)
class Ridge:
    """The debiased lasso with ridge scores: no nodewise regressions."""

    penalty: float = 1.0

    def __post_init__(self) -> None:
        if self.penalty <= 0:
            raise InputError(f"penalty must be above 0, not {self.penalty}.")

    def prepare(self, x: Floats, context: Context) -> PreparedRidge:
        left, singular, right = np.linalg.svd(x, full_matrices=False)
        scores = (left * (singular / (singular**2 + self.penalty * len(x)))) @ right
        return PreparedRidge(x, scores / (scores * x).mean(axis=0), context.alone())


@hookimpl
def fncbridge_backends() -> dict[str, type[Ridge]]:
    return {"ridge": Ridge}
