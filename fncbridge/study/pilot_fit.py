"""What a pilot's response says of its noise, and of how many signals there are."""

from dataclasses import dataclass

import numpy as np

from fncbridge.contracts import Context, Floats, Ints, Problem
from fncbridge.data.checks import is_constant
from fncbridge.lasso import cv_lasso

_FOLDS = 5
FEWEST_SIGNALS = 5
"""To assume unasked. A pilot shows few of its signals, and often none."""
_COLUMNS_PER_SIGNAL = 5


@dataclass(frozen=True)
class Noise:
    """With many columns it is hard to tell from signal that was not found.

    The lasso's residuals give the best guess. Its errors on rows left out give an upper bound, and
    the gap between the two shows how far the guess may be off, either way.
    """

    errors: Floats
    """Of the predictions for rows left out."""
    share: float
    """Of their mean square, what the residuals take for noise."""

    @classmethod
    def of(cls, problem: Problem, context: Context) -> "Noise":
        x, y = problem.x, problem.y
        folds = context.rng("pilot's folds").permutation(len(y)) % _FOLDS
        errors, variances = np.empty(len(y)), []
        for fold in range(_FOLDS):
            known = folds != fold
            fitted, size = _predictions(x, y, np.flatnonzero(known), context)
            errors[~known] = (y - fitted)[~known]
            variances.append(np.sum((y - fitted)[known] ** 2) / max(known.sum() - 1 - size, 1))
        return cls(errors, min(float(np.median(variances) / np.mean(errors**2)), 1.0))

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """Standard deviations that the pilot allows: its rows resampled, and a share drawn."""
        resampled = np.mean(rng.choice(self.errors, (count, len(self.errors))) ** 2, axis=1)
        drawn: Floats = np.sqrt(resampled * self.share ** rng.uniform(0, 2, count))
        return drawn


def _predictions(x: Floats, y: Floats, known: Ints, context: Context) -> tuple[Floats, int]:
    """For all rows, by a lasso on the `known` ones; and how many columns it kept."""
    x = x[:, ~is_constant(x[known])]
    if np.ptp(y[known]) == 0 or not x.size:
        return np.full(len(y), y[known].mean()), 0
    slopes = cv_lasso(x[known], y[known], context, rule="min").coefficients / x[known].std(axis=0)
    return y[known].mean() + (x - x[known].mean(axis=0)) @ slopes, int(np.count_nonzero(slopes))


def signals_seen(problem: Problem, least: Floats, context: Context) -> int:
    """How many of the lasso's columns have a coefficient of `least` or more, when unshrunk."""
    x, y = problem.x, problem.y
    fit = cv_lasso(x, y, context, family=problem.family, covariates=problem.covariates)
    kept = np.flatnonzero(fit.coefficients)
    # A linear fit to 0 and 1, over their variance, is near enough to the log odds for a count.
    per_unit = 1.0 if problem.family == "gaussian" else y.var()
    slopes = np.linalg.lstsq(x[:, kept], y - y.mean())[0] / per_unit
    return int(np.count_nonzero(np.abs(slopes) >= np.abs(least[kept])))


def signals_to_assume(seen: int, room: float, p: int) -> int:
    """`room` is how many such effects would make up all of the response's variance."""
    return max(int(min(max(seen, FEWEST_SIGNALS), room, p // _COLUMNS_PER_SIGNAL)), 1)
