"""The linear debiased lasso: scores for a design, and then statistics for any response."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fncbridge.contracts import Statistics
from fncbridge.errors import InputError
from fncbridge.lasso import nodewise
from fncbridge.lasso.cross_validation import Rule, Until, choose_penalties, draw_folds
from fncbridge.lasso.fold import Fold
from fncbridge.lasso.paths import Paths
from fncbridge.lasso.scaled import scaled_penalties
from fncbridge.registry import advice_for
from fncbridge.runtime.arrays import Floats
from fncbridge.runtime.context import Context
from fncbridge.runtime.memory import require_memory


@dataclass(frozen=True, kw_only=True)
class Options:
    initial: Literal["cv", "scaled", "adjusted"] = "cv"
    sigma: float | None = None
    robust: bool = False
    search: Literal["quick", "full"] = "quick"
    nodewise_lambda: float | None = None
    lasso_lambda: float | None = None
    nodewise_folds: Sequence[int] | None = None
    lasso_folds: Sequence[int] | None = None
    logistic_lambda: float | None = None
    logistic_folds: Sequence[int] | None = None
    intercept: Literal["project", "centre"] = "project"


def prepare_linear(
    options: Options, x: Floats, context: Context, scores: Floats | None = None
) -> "Linear":
    """`x` has centred columns of any scale. Given `scores` need only point the right way."""
    require_memory(
        nodewise.memory_needed(len(x), x.shape[1], context.jobs),
        "The debiased lasso on {:,} rows by {:,} columns".format(*x.shape),
        ", ".join(filter(None, ["Filter the columns, lower --jobs", advice_for("memory").clause])),
    )
    whole = Fold(x.T)
    made: dict[bytes, list[Fold]] = {}

    def folds(given: Sequence[int] | None, option: str) -> list[Fold]:
        labels = draw_folds(len(x), context) if given is None else np.array(given)
        check_folds(labels.tolist(), len(x), option)
        if labels.tobytes() not in made:
            made[labels.tobytes()] = whole.split(labels, context)
        return made[labels.tobytes()]

    by_folds = options.initial != "scaled" and options.lasso_lambda is None
    lasso_folds = folds(options.lasso_folds, "lasso_folds") if by_folds else []
    search = nodewise.quick_penalty if options.search == "quick" else nodewise.exhaustive_penalty
    penalty = options.nodewise_lambda or search(
        folds(options.nodewise_folds, "nodewise_folds"), context
    )
    if scores is None:
        scores = nodewise.nodewise_scores(whole, penalty, context).T
    else:
        scores = scores / (np.einsum("ij,ij->j", scores, x) / len(x))
    local = Context(context.seed, context.jobs)  # fit to keep: no display, no connection
    whole = whole.as_given() if options.initial == "scaled" else whole
    return Linear(options, whole, lasso_folds, scores, penalty, local)


def check_folds(labels: list[int], n: int, option: str) -> None:
    if len(labels) != n:
        raise InputError(
            f"{option} needs a fold number for each of the {n} rows that are fitted (after any "
            f"are dropped, and less one for each covariate), and has {len(labels)}."
        )
    sizes = np.unique(labels, return_counts=True)[1]
    if len(sizes) < 3 or n - sizes.max() < 3:
        raise InputError(f"{option} must name at least 3 folds, and leave 3 rows outside each.")


@dataclass(frozen=True)
class _Debiased:
    """For each response."""

    estimate: Floats
    se: Floats
    initial: Floats
    sigma: Floats
    penalty: Floats


@dataclass(frozen=True)
class Linear:
    options: Options
    whole: Fold
    folds: list[Fold]
    scores: Floats
    nodewise_lambda: float
    context: Context

    def statistics(self, y: Floats) -> Statistics:
        fit = self._debias(y[None], self.context, "costly")
        size = np.count_nonzero(fit.initial)
        crowded = self.options.initial == "cv" and size > len(y) / 4
        absorbed = (
            f"The initial lasso kept {size} variables from {len(y)} rows. So large a fit shrinks "
            "every z and shortens the list. The option initial=adjusted corrects for that, "
            "though its list can be far too long."
        )
        return Statistics(
            z=fit.estimate[0] / fit.se[0],
            estimate=fit.estimate[0],
            se=fit.se[0],
            initial_estimate=fit.initial[0],
            sigma=float(fit.sigma[0]),
            details={
                "nodewise_lambda": self.nodewise_lambda,
                "lasso_lambda": float(fit.penalty[0]),
                "lasso_size": int(size),
            },
            warnings=(absorbed,) if crowded else (),
        )

    def z_batch(self, responses: Floats, *, noise: bool) -> Floats:
        fit = self._debias(responses, self.context.alone(), "clearly up" if noise else "rising")
        return fit.estimate / fit.se

    def _penalties(self, responses: Floats, context: Context, until: Until) -> Floats:
        if self.options.lasso_lambda is not None:
            return np.full(len(responses), self.options.lasso_lambda)
        if self.options.initial == "scaled":
            return scaled_penalties(self.whole, responses)
        rule: Rule = "1se" if self.options.initial == "cv" else "min"
        until = until if self.options.search == "quick" else "the end"
        return choose_penalties(self.whole, self.folds, responses, rule, context, until=until)

    def _debias(self, responses: Floats, context: Context, until: Until) -> _Debiased:
        options, n = self.options, len(self.scores)
        penalties = self._penalties(responses, context, until)
        paths = Paths(self.whole, responses)
        sizes, residuals = paths.advance(penalties[:, None])
        residuals = residuals[:, 0]
        dof = np.full(sizes.shape, n) if options.initial == "scaled" else n - 1 - sizes
        if options.sigma is not None:
            sigma = np.full(dof.shape, options.sigma)
        elif (dof < 1).any():
            raise InputError(
                f"At lasso_lambda = {penalties.min():.3g} the lasso keeps {n - 1} variables and "
                "leaves nothing to estimate the noise from. Give a larger penalty, or sigma."
            )
        else:
            sigma = np.sqrt((residuals**2).sum(axis=1, keepdims=True) / dof)
        inflation = n / dof if options.initial == "adjusted" else 1.0
        sigma = sigma * np.sqrt(inflation)
        products = residuals @ self.scores
        if options.robust:
            squares = np.einsum("bi,ij,ij->bj", residuals**2, self.scores, self.scores)
            se = inflation * np.sqrt(squares - products**2 / n) / n
        else:
            se = sigma * np.sqrt(np.einsum("ij,ij->j", self.scores, self.scores)) / n
        initial = paths.coefficients() * self.whole.inverse_scales
        return _Debiased(initial + inflation * products / n, se, initial, sigma[:, 0], penalties)
