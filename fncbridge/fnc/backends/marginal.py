"""Simple regressions, with each t statistic given as the z of the same p-value."""

from dataclasses import dataclass

import numpy as np
from scipy.special import betaln, expit, ndtri_exp, stdtr

from fncbridge.contracts import Problem, Statistics
from fncbridge.runtime.arrays import Floats
from fncbridge.runtime.context import Context


class Marginal:
    """One simple regression for each column: finds association, direct or not."""

    families = ("gaussian", "binomial")

    def prepare(self, x: Floats, context: Context) -> "PreparedMarginal":
        return PreparedMarginal(x)

    def prepare_binomial(self, problem: Problem, context: Context) -> "ScoreTests":
        assert problem.baseline is not None
        assert problem.covariates is not None
        chances = expit(problem.baseline)
        roots = np.sqrt(chances * (1 - chances))[:, None]
        free = np.linalg.qr(roots * np.column_stack([np.ones(len(roots)), problem.covariates]))[0]
        scores = roots * problem.x
        scores -= free @ (free.T @ scores)
        scores /= np.sqrt(np.einsum("ij,ij->j", scores, scores))
        return ScoreTests(scores, chances, roots[:, 0])


@dataclass(frozen=True)
class ScoreTests:
    """Of each column in a logistic model with the covariates. They give no estimate."""

    scores: Floats
    chances: Floats
    roots: Floats

    def statistics(self, y: Floats) -> Statistics:
        return Statistics(z=(y - self.chances) / self.roots @ self.scores)


@dataclass(frozen=True)
class PreparedMarginal:
    scores: Floats

    def statistics(self, y: Floats) -> Statistics:
        n, sd = len(y), y.std(ddof=1)
        slopes = y @ self.scores / (n - 1)
        correlations = slopes / sd
        return Statistics(
            z=self.z_from_ratio(correlations * np.sqrt(n - 1)),
            estimate=slopes,
            se=sd * np.sqrt(_unexplained(correlations) / (n - 2)),
            dof=n - 2,
        )

    def z_from_ratio(self, ratios: Floats) -> Floats:
        dof = len(self.scores) - 2
        correlations = ratios / np.sqrt(dof + 1)
        unexplained = _unexplained(correlations)
        tail = stdtr(dof, -np.abs(correlations) * np.sqrt(dof / unexplained))
        log_tail = np.log(np.maximum(tail, 1e-300))
        # Where the tail underflows, its leading term still ranks the columns correctly.
        far = tail < 1e-300
        log_tail[far] = (
            dof / 2 * np.log(unexplained[far])
            - np.log(dof * np.abs(correlations[far]))
            - betaln(dof / 2, 0.5)
        )
        z: Floats = np.copysign(ndtri_exp(log_tail), correlations)
        return z


def _unexplained(correlations: Floats) -> Floats:
    return np.maximum(1 - correlations**2, np.finfo(np.float64).eps)
