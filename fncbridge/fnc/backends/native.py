"""The debiased lasso on our own solver. Its defaults are those of hdi's `lasso.proj`."""

from dataclasses import dataclass

from fncbridge.contracts import Problem
from fncbridge.errors import InputError
from fncbridge.fnc.backends.debiasing import Linear, Options, prepare_linear
from fncbridge.fnc.backends.logistic_debiasing import PreparedLogistic
from fncbridge.runtime.arrays import Floats
from fncbridge.runtime.context import Context
from fncbridge.runtime.options import positive


@dataclass(frozen=True, kw_only=True)
class Native(Options):
    """The debiased lasso, equal to R's hdi::lasso.proj.

    Args:
        initial: The first fit. "cv" is the cross-validated lasso, and "scaled" the scaled lasso.
            "adjusted" keeps more variables and corrects for their number: it misses fewer signals,
            and its lists can be much longer.
        sigma: The standard deviation of the noise, if you know it.
        robust: Use standard errors that allow for unequal noise.
        search: How the nodewise penalty is chosen: "quick" tries a sample of the columns and
            penalties, and "full" tries them all.
        nodewise_lambda: The penalty for regressing each column on the others, instead of a search.
        lasso_lambda: The penalty of the first fit, instead of cross-validation.
        nodewise_folds: A fold number for each row, for choosing the nodewise penalty.
        lasso_folds: A fold number for each row, for the first fit.
        logistic_lambda: For cases and controls, the penalty of the lasso that weights the samples.
        logistic_folds: A fold number for each row, for that lasso.
        intercept: For cases and controls, "project" removes the intercept exactly. "centre" does as
            hdi does, which loses signals when cases are rare.
    """

    families = ("gaussian", "binomial")

    def __post_init__(self) -> None:
        for name in ("sigma", "nodewise_lambda", "lasso_lambda", "logistic_lambda"):
            if getattr(self, name) is not None:
                positive(getattr(self, name), name)
        if self.sigma is not None and self.robust:
            raise InputError(
                "sigma and robust cannot go together: robust standard errors come from the "
                "residuals and use no noise level. Leave out one of them."
            )
        if self.sigma is not None and self.initial == "adjusted":
            raise InputError(
                "sigma cannot go with initial=adjusted, whose standard errors cover the lasso's "
                "own error as well as the noise. Leave out sigma, or use initial=cv."
            )
        if self.initial == "scaled" and (self.lasso_lambda or self.lasso_folds):
            raise InputError(
                "initial=scaled finds its own penalty without folds. Leave out lasso_lambda and "
                "lasso_folds, or use initial=cv."
            )

    def prepare(self, x: Floats, context: Context) -> Linear:
        if self.logistic_lambda or self.logistic_folds or self.intercept == "centre":
            raise InputError(
                "logistic_lambda, logistic_folds and intercept need --family binomial."
            )
        return prepare_linear(self, x, context)

    def prepare_binomial(self, problem: Problem, context: Context) -> PreparedLogistic:
        if self.sigma is not None or self.initial == "adjusted":
            raise InputError(
                "A logistic fit has no noise level to give or to correct. Leave out sigma and "
                "initial=adjusted."
            )
        return PreparedLogistic.of(self, problem, context)
