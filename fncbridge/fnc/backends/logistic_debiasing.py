"""The logistic debiased lasso: the linear one, on rows weighted by a logistic lasso's fit."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import expit

from fncbridge.contracts import Problem, Statistics
from fncbridge.errors import InputError
from fncbridge.families.separation import separating
from fncbridge.fnc.backends.debiasing import Linear, Options, check_folds, prepare_linear
from fncbridge.lasso.cross_validation import draw_stratified_folds
from fncbridge.lasso.logistic import Logistic
from fncbridge.preparing.adjustment import Adjustment
from fncbridge.registry import advice_for
from fncbridge.runtime.arrays import Floats, Ints
from fncbridge.runtime.context import Context
from fncbridge.runtime.text import sentences

_ALL_BUT_SEPARATED = 0.9
"""The share of the deviance explained."""
_SUREST = 25.0


class _Freeing:
    """Takes the intercept and covariates out of weighted rows.

    hdi only centres them. That leaves the intercept in the response as noise, which with rare cases
    drowns the signals.
    """

    def __init__(self, weighted_free: Floats, as_hdi: bool) -> None:
        intercept, covariates = weighted_free[:, 0], weighted_free[:, 1:]
        # This reflection turns the weighted intercept into a constant, which centring removes.
        mirror = intercept / np.linalg.norm(intercept) + 1 / np.sqrt(len(intercept))
        self._mirror = None if as_hdi else mirror * np.sqrt(2 / (mirror @ mirror))
        self._adjustment = Adjustment(self._turned(covariates))

    def apply(self, columns: Floats) -> Floats:
        turned = self._turned(columns)
        return self._adjustment.apply(turned - turned.mean(axis=0))

    def undo(self, columns: Floats) -> Floats:
        return self._turned(self._adjustment.undo(columns))

    def _turned(self, columns: Floats) -> Floats:
        return (
            columns
            if self._mirror is None
            else columns - np.outer(self._mirror, self._mirror @ columns)
        )


@dataclass(frozen=True)
class _Weighted:
    """A linear problem with unit noise, whose coefficients are log odds."""

    x: Floats
    y: Floats
    freeing: _Freeing
    log_odds: Floats
    penalty: float

    @classmethod
    def of(cls, model: Logistic, options: Options, context: Context) -> "_Weighted":
        penalty = options.logistic_lambda or model.choose_penalty(
            _folds(model.y, options, context), "min", context, full=options.search == "full"
        )
        log_odds = model.fit(penalty).log_odds.clip(-_SUREST, _SUREST)
        chances = expit(log_odds)
        roots = np.sqrt(chances * expit(-log_odds))
        x, y = (model.columns * roots).T, roots * log_odds + (model.y - chances) / roots
        freeing = _Freeing((model.free * roots).T, options.intercept == "centre")
        return cls(freeing.apply(x), freeing.apply(y[:, None])[:, 0], freeing, log_odds, penalty)


def _folds(y: Floats, options: Options, context: Context) -> Ints:
    if options.logistic_folds is None:
        return draw_stratified_folds(y, context)
    check_folds(list(options.logistic_folds), len(y), "logistic_folds")
    labels = np.array(options.logistic_folds)
    if any(np.ptp(y[labels != label]) == 0 for label in np.unique(labels)):
        raise InputError("One of logistic_folds holds a whole class. Spread both over the folds.")
    return labels


@dataclass(frozen=True)
class PreparedLogistic:
    model: Logistic
    linear: Linear
    observed: Statistics
    scores: Floats
    """In the rows of the samples."""

    @classmethod
    def of(cls, options: Options, problem: Problem, context: Context) -> "PreparedLogistic":
        model = Logistic.of(problem.x.T, problem.y, problem.covariates)
        weighted = _Weighted.of(model, options, context)
        linear = prepare_linear(
            replace(options, sigma=None if options.robust else 1.0), weighted.x, context
        )
        found = linear.statistics(weighted.y)
        assert problem.baseline is not None
        apart, z = separating(problem.x, problem.y, problem.baseline), found.z.copy()
        if options.intercept == "project":  # hdi has no such step
            z[apart.columns] = np.copysign(np.maximum(abs(apart.z), abs(z[apart.columns])), apart.z)
        observed = replace(
            found,
            z=z,
            sigma=None,
            details={"logistic_lambda": weighted.penalty, **found.details},
            warnings=_about_separation(problem, weighted.log_odds),
            log_odds=weighted.log_odds,
        )
        return cls(model, linear, observed, weighted.freeing.undo(linear.scores))

    def statistics(self, y: Floats) -> Statistics:
        if np.array_equal(y, self.model.y):
            return self.observed
        return Statistics(z=self.z_batch(y[None], noise=False)[0])

    def z_batch(self, responses: Floats, *, noise: bool) -> Floats:
        """With the scores kept. So are the penalties, unless the responses are mere noise."""
        kept = ["nodewise_lambda"]
        if not noise:
            kept.append("logistic_lambda")
            if self.linear.options.initial == "cv":
                kept.append("lasso_lambda")
        penalties: dict[str, Any] = {name: self.observed.details[name] for name in kept}
        options = replace(self.linear.options, logistic_folds=None, lasso_folds=None, **penalties)
        context, rows = self.linear.context.alone(), []
        for y in responses:
            weighted = _Weighted.of(replace(self.model, y=np.array(y)), options, context)
            linear = prepare_linear(
                options, weighted.x, context, weighted.freeing.apply(self.scores)
            )
            rows.append(linear.z_batch(weighted.y[None], noise=noise))
        return np.concatenate(rows)


def _about_separation(problem: Problem, log_odds: Floats) -> tuple[str, ...]:
    assert problem.baseline is not None
    left, whole = (
        np.logaddexp(0, (1 - 2 * problem.y) * fit).sum() for fit in (log_odds, problem.baseline)
    )
    if left > (1 - _ALL_BUT_SEPARATED) * whole:
        return ()
    instead = advice_for("separation").clause
    cure = f"{instead}, or --backend marginal" if instead else "use --backend marginal"
    return (
        "The logistic lasso all but separates cases from controls. Few samples then carry any "
        "weight, and even strong variables get a small z, unless they separate by themselves. "
        + sentences(cure),
    )
