"""The doubt `collinear`: hits that the debiased lasso owes to its own bias.

Among very close columns the nodewise lasso leaves a bias that dwarfs the standard error. Least
squares on the few columns in play has no such bias, and shows how well each can really be known.
"""

import numpy as np
from scipy.special import expit

from fncbridge.contracts import Doubt, Problem, Statistics
from fncbridge.fnc.calibration import LEVEL
from fncbridge.fnc.tails import two_sided
from fncbridge.registry import advice_for
from fncbridge.runtime.arrays import Floats, Ints, holm

_MOST_INFLATION, _FEWEST_SPARE_ROWS = 2.0, 3


def collinearity_doubts(problem: Problem, statistics: Statistics, pvalues: Floats) -> list[Doubt]:
    """None for a backend that starts from no lasso, or for a fit with no Holm hit."""
    estimate, se, initial = statistics.estimate, statistics.se, statistics.initial_estimate
    if estimate is None or se is None or initial is None:
        return []
    significant = holm(pvalues) <= LEVEL
    if problem.family == "binomial":  # a variable that separates has a z from another test
        significant &= holm(two_sided(estimate / se)) <= LEVEL
    if not significant.any():
        return []
    in_play = np.flatnonzero(significant | (initial != 0))
    if len(in_play) > len(problem.y) - _FEWEST_SPARE_ROWS:
        seen = (
            f"the Holm hits and the initial lasso's variables number {len(in_play):,}, which "
            f"{len(problem.y):,} rows cannot tell apart"
        )
        return [Doubt("collinear", seen, _cure())]
    inflation = _errors_together(problem, statistics, in_play) / se[in_play]
    worst = int(np.argmax(np.where(significant[in_play], inflation, 0.0)))
    if inflation[worst] <= _MOST_INFLATION:
        return []
    which = repr(problem.names[in_play[worst]]) if problem.names else "a Holm hit"
    times = "over 100" if inflation[worst] > 100 else f"{inflation[worst]:.1f}"
    seen = (
        "the variables are too alike for the debiased lasso: beside the others in the fit, the "
        f"standard error of {which} is {times} times the one that was used"
    )
    return [Doubt("collinear", seen, _cure())]


def _errors_together(problem: Problem, statistics: Statistics, columns: Ints) -> Floats:
    """The standard errors of these columns in one fit with no penalty."""
    x, n = problem.x[:, columns], len(problem.y)
    if problem.family == "binomial":
        log_odds = problem.baseline if statistics.log_odds is None else statistics.log_odds
        assert log_odds is not None
        covariates = [] if problem.covariates is None else [problem.covariates]
        roots = np.sqrt(expit(log_odds) * expit(-log_odds))
        weighted = np.column_stack([x, np.ones(n), *covariates]) * roots[:, None]
        return _unit_errors(weighted)[: len(columns)]
    residuals = problem.y - x @ np.linalg.lstsq(x, problem.y, rcond=None)[0]
    return _unit_errors(x) * float(np.sqrt(residuals @ residuals / (n - len(columns) - 1)))


def _unit_errors(x: Floats) -> Floats:
    """For noise of variance 1. A column that the others determine gets a huge one."""
    _, values, directions = np.linalg.svd(x, full_matrices=False)
    scaled = directions / np.maximum(values, 1e-12 * values[0])[:, None]
    errors: Floats = np.linalg.norm(scaled, axis=0)
    return errors


def _cure() -> str:
    instead = advice_for("collinear").clause
    opening = f"{instead}, or" if instead else "use"
    return f"{opening} --backend marginal, which takes them one at a time"
