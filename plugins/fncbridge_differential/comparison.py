"""One fit of the samples: from the data to a moderated t or F for each variable."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc, ndtri, stdtr

from fncbridge import InputError
from fncbridge.contracts import Floats, Ints
from fncbridge_differential import unequal_noise
from fncbridge_differential.design import Design
from fncbridge_differential.moderation import Moderated, moderate
from fncbridge_differential.questions import Question
from fncbridge_differential.slopes import Slopes, fit_slopes

_FEWEST_VARIABLES, _LEAST_TAIL = 5, np.finfo(float).tiny


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """The answer to one question."""

    tested: Ints
    """The variables that have a statistic. The arrays below have an entry for each of those."""
    statistic: Floats
    """t, or F."""
    z: Floats
    """With the same p-value. That of an F has no sign."""
    estimate: Floats
    """NaN for an F, as is `se`."""
    se: Floats
    dof: Floats
    noise: Floats
    """In proportion to the deviation of the variable's residuals."""
    is_widened: bool
    """Whether some errors are larger than the statistic supposes, for their unequal noise."""


@dataclass(frozen=True, kw_only=True)
class Comparisons:
    each: list[Comparison]
    """In the order of the questions."""
    lent_dof: float
    wild: Ints
    """The variables whose noise is on another scale than the rest's."""
    noise_apart: bool
    """Whether each of two groups was given its own variance."""


def compare(
    x: Floats, design: Design, questions: Sequence[Question], trend: bool,
    weights: Floats | None = None, *, noise_apart: bool = False,
) -> Comparisons:  # fmt: skip
    """Each of two groups has its own variance if `noise_apart`, or if these data need that."""
    contrasts = [each.contrast for each in questions if each.contrast is not None]
    every = fit_slopes(x, design, np.reshape(contrasts, (-1, len(design.terms))), weights)
    if (noisy := int((every.variance > 0).sum())) < _FEWEST_VARIABLES:
        vary = "variable varies" if noisy == 1 else "variables vary"
        raise InputError(
            f"Only {noisy} {vary} within the groups, and {_FEWEST_VARIABLES} are needed to "
            "share what they show of the noise. With so few, use an ordinary t test for each."
        )
    fitted = np.flatnonzero(~np.isnan(every.rank))
    slopes = Slopes(*(values[..., fitted] for values in every))
    means = slopes.mean if trend else None
    pooled = moderate(slopes.variance, slopes.dof, means)
    welch = unequal_noise.of_two_groups(slopes, design, means, known_to_be=noise_apart)
    if welch is not None:
        pooled = pooled._replace(variance=welch.variance, dof=welch.dof)
    noise = np.sqrt(
        pooled.variance * (1 if weights is None else (1 / weights).mean(axis=0)[fitted])
    )
    rows, each = iter(zip(slopes.estimate, slopes.unscaled, strict=True)), []
    for question in questions:
        apart = unequal_noise.of_a_design(slopes, design, question.contrast, means)
        if question.contrast is None:
            each.append(_by_f(slopes, pooled, apart, fitted, noise))
        else:
            each.append(_by_t(*next(rows), pooled, apart, fitted, question))
    return Comparisons(
        each=each, lent_dof=pooled.lent, wild=fitted[pooled.wild], noise_apart=welch is not None
    )


def _by_t(
    estimate: Floats, unscaled: Floats, pooled: Moderated, apart: unequal_noise.Apart | None,
    fitted: Ints, question: Question,
) -> Comparison:  # fmt: skip
    if (known := ~np.isnan(estimate)).sum() < _FEWEST_VARIABLES:
        raise InputError(
            f"Only {known.sum()} variables were measured in all the groups that {question.name!r} "
            f"needs, and a list needs {_FEWEST_VARIABLES}. Compare other groups."
        )
    variance, dof = _widened(pooled, apart)
    estimate, se, dof = estimate[known], np.sqrt(variance * unscaled)[known], dof[known]
    tails = np.maximum(stdtr(dof, -np.abs(estimate / se)), _LEAST_TAIL)
    plain_se = np.sqrt(pooled.variance * unscaled)[known]
    return Comparison(
        tested=fitted[known],
        statistic=estimate / plain_se,
        z=-np.sign(estimate) * ndtri(tails),
        estimate=estimate,
        se=se,
        dof=dof,
        noise=se,
        is_widened=apart is not None,
    )


def _by_f(
    slopes: Slopes, pooled: Moderated, apart: unequal_noise.Apart | None, fitted: Ints,
    noise: Floats,
) -> Comparison:  # fmt: skip
    (variance, dof), mean_square = _widened(pooled, apart), slopes.explained / slopes.rank
    rank = slopes.rank if apart is None else np.maximum(slopes.rank * apart.evenness, 1)
    tails = np.maximum(fdtrc(rank, dof, mean_square / variance) / 2, _LEAST_TAIL)
    return Comparison(
        tested=fitted,
        statistic=mean_square / pooled.variance,
        z=np.abs(ndtri(tails)),
        estimate=np.full(len(fitted), np.nan),
        se=np.full(len(fitted), np.nan),
        dof=dof,
        noise=noise,
        is_widened=apart is not None,
    )


def _widened(pooled: Moderated, apart: unequal_noise.Apart | None) -> tuple[Floats, Floats]:
    """The variance and its degrees of freedom. No variable gets more credit than its statistic."""
    if apart is None:
        return pooled.variance, pooled.dof
    return np.maximum(pooled.variance, apart.variance), np.minimum(pooled.dof, apart.dof)
