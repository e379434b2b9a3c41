from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np

from fncbridge import InputError
from fncbridge.contracts import Context, Problem, Selection

if TYPE_CHECKING:
    from fncbridge.lasso import LassoFit


@dataclass(frozen=True, kw_only=True)
class Lasso:
    """The cross-validated lasso, at lambda.1se or lambda.min, or the scaled lasso.

    Args:
        rule: How the penalty is chosen. "min" has the least cross-validated error, "1se" is the
            largest within one standard error of that, and "scaled" follows the noise level.
    """

    rule: Literal["1se", "min", "scaled"] = "1se"
    families, has_epsilon = ("gaussian", "binomial"), False

    def select(self, problem: Problem, context: Context) -> Selection:
        fit = self._fit(problem, context)
        sizes = np.abs(fit.coefficients)
        return Selection(
            np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)],
            columns={"estimate": fit.coefficients / problem.x.std(axis=0)},
            sentences=[
                "The lasso keeps what helps to predict, and shrinks the estimates towards zero. "
                "It limits neither the signals missed nor the noise on the list."
            ],
        )

    def _fit(self, problem: Problem, context: Context) -> "LassoFit":
        from fncbridge.lasso import cv_lasso, scaled_lasso  # here, so that only a fit loads Numba

        if self.rule != "scaled":
            return cv_lasso(
                problem.x,
                problem.y,
                context,
                rule=self.rule,
                family=problem.family,
                covariates=problem.covariates,
            )
        if problem.family == "binomial":
            raise InputError(
                "rule=scaled sets the penalty by the noise level, and a logistic fit has none. "
                "Use rule=1se or rule=min."
            )
        return scaled_lasso(problem.x, problem.y)
