"""A lasso and the choice of its penalty, in one call."""

from dataclasses import dataclass

from fncbridge.lasso.cross_validation import (
    Rule,
    choose_penalties,
    draw_folds,
    draw_stratified_folds,
)
from fncbridge.lasso.fold import Fold
from fncbridge.lasso.logistic import Logistic
from fncbridge.lasso.paths import Paths
from fncbridge.lasso.scaled import scaled_penalties
from fncbridge.runtime.arrays import Floats, Ints, standardise
from fncbridge.runtime.context import Context
from fncbridge.settings import Family


@dataclass(frozen=True)
class LassoFit:
    """A lasso at the penalty that was chosen for it."""

    coefficients: Floats
    """Per population standard deviation of each column."""
    penalty: float


def cv_lasso(
    x: Floats,
    y: Floats,
    context: Context,
    *,
    rule: Rule = "1se",
    depth: float | None = None,
    fold_labels: Ints | None = None,
    family: Family = "gaussian",
    covariates: Floats | None = None,
) -> LassoFit:
    """Fit `y` on the columns of `x`, none of them constant, by 10-fold cross-validation.

    `rule` picks glmnet's lambda.1se or lambda.min. `depth` is the ratio of the smallest penalty
    tried to the largest. For the "binomial" family y is 0 or 1, and `covariates` go unpenalised.
    """
    columns, _ = standardise(x)
    if family == "binomial":
        model = Logistic.of(columns, y, covariates)
        labels = draw_stratified_folds(y, context) if fold_labels is None else fold_labels
        chosen = model.choose_penalty(labels, rule, context, depth=depth)
        return LassoFit(model.fit(chosen).coefficients, chosen)
    if covariates is not None:
        raise ValueError("covariates of a linear fit are projected out beforehand")
    labels = draw_folds(len(y), context) if fold_labels is None else fold_labels
    whole, targets = Fold(columns), (y - y.mean())[None]
    penalty = choose_penalties(
        whole, whole.split(labels, context), targets, rule, context, depth=depth
    )
    return _fit_at(penalty, whole, targets)


def scaled_lasso(x: Floats, y: Floats) -> LassoFit:
    """Fit `y` on the columns of `x`, none of them constant, by Sun and Zhang's scaled lasso.

    Its penalty is a fixed multiple of the noise that the fit leaves, so it needs no folds.
    """
    whole, targets = Fold(standardise(x)[0]), (y - y.mean())[None]
    return _fit_at(scaled_penalties(whole, targets)[:, None], whole, targets)


def _fit_at(penalty: Floats, whole: Fold, targets: Floats) -> LassoFit:
    path = Paths(whole, targets)
    path.advance(penalty)
    return LassoFit(path.coefficients()[0], float(penalty.item()))
