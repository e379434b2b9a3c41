"""The knockoff filter, and second-order Gaussian model-X knockoffs for it."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.linalg import lapack

from fncbridge import InputError
from fncbridge.contracts import Context, Floats, Plot, Problem, Selection, require_memory
from fncbridge.report import counted, listing
from fncbridge_compare.fixed_knockoffs import (
    baseline_levels,
    dependent_columns,
    far_from_normal,
    fixed_statistics,
)
from fncbridge_compare.sdp import LARGEST_BLOCK, blockwise_sdp

# As in R's knockoff, the penalties go down to 1/2000 of the largest.
_DEPTH = 1 / 2000
_SQUARE_MATRICES_AT_PEAK = 5


@dataclass(frozen=True, kw_only=True)
class Knockoff:
    """False discovery control by knockoffs; by default model-X ones, like R's knockoff.filter.

    Args:
        fdr: The false discovery rate to aim for: the share of the list that may be noise.
        method: How the knockoffs are made to differ from their columns: each as far as a
            semidefinite program allows ("sdp"), or all by the same amount ("equi").
        plus: Use the stricter threshold of knockoff+, which controls the rate itself.
        kind: "gaussian" takes the columns to be normal. "fixed" assumes nothing of them, and needs
            twice as many samples as columns.
    """

    fdr: float = 0.1
    method: Literal["sdp", "equi"] = "sdp"
    plus: bool = True
    kind: Literal["gaussian", "fixed"] = "gaussian"
    """Fixed-X knockoffs assume nothing of the columns, and need twice as many samples."""
    families, has_epsilon = ("gaussian", "binomial"), False

    def __post_init__(self) -> None:
        if not 0 < self.fdr < 1:
            raise InputError(f"fdr must be a number strictly between 0 and 1, not {self.fdr}.")

    def select(self, problem: Problem, context: Context) -> Selection:
        p = problem.x.shape[1]
        require_memory(
            8 * p * p * _SQUARE_MATRICES_AT_PEAK,
            f"Knockoff on {p:,} columns",
            "Filter the columns first, choose another method",
        )
        if self.kind == "fixed":
            w, notes = self._fixed(problem, context)
        else:
            w, notes = self._model_x(problem, context), _about_the_columns(problem)
        scores = np.nan_to_num(w)
        count = int((scores >= threshold(scores, self.fdr, int(self.plus))).sum())
        if not count:
            notes = (self._why_empty(scores), *notes)
        ranking = np.argsort(-scores, kind="stable")
        return Selection(
            ranking[:count],
            notes,
            ranking=ranking,
            columns={"W": w},
            sentences=[
                f"Knockoffs aim to keep false discoveries to {self.fdr:.3g} of the list, and do "
                "not limit the share of signals missed. W is how far a variable beat its knockoff."
            ],
            plots=[Plot("Each variable against its knockoff", "W")],
        )

    def _fixed(self, problem: Problem, context: Context) -> tuple[Floats, tuple[str, ...]]:
        baselines, w = baseline_levels(problem), np.full(problem.x.shape[1], np.nan)
        tested = np.delete(np.arange(len(w)), baselines)
        x, covariates = problem.x[:, tested], problem.covariates
        n, p = len(x) - (0 if covariates is None else covariates.shape[1]), len(tested)
        if n < 2 * p:
            raise InputError(
                f"Fixed-X knockoffs need at least twice as many samples as variables, and there "
                f"are {n:,} for {p:,}, less one sample for each covariate. Leave out kind=fixed, "
                f"or filter the columns to {n // 2:,} without looking at the response."
            )
        w[tested] = fixed_statistics(
            x, problem.y, covariates, equal=self.method == "equi", context=context
        )
        notes = []
        if problem.family != "gaussian":
            notes.append(
                "Fixed-X knockoffs fit cases and controls linearly, as 1 and 0, so their FDR is "
                "only approximate. For a logistic fit, leave out kind=fixed."
            )
        if baselines:
            notes.append(
                "The levels of a category are tested against its commonest one, which therefore "
                f"cannot be selected: {listing(problem.names[j] for j in baselines)}."
            )
        if (lacking := np.isnan(w[tested])).any():
            names = listing(problem.names[j] for j in tested[lacking].tolist())
            note = (
                f"{counted(int(lacking.sum()), 'variable')} had no knockoff, being too like the "
                f"others, and could not be selected: {names}."
            )
            if (dependent := dependent_columns(x, covariates)).any():
                note += " Where columns give each other exactly, leave one out with --exclude."
            if (lacking & ~dependent).any():
                note += " -O method=equi gives one to all that the others do not explain exactly."
            notes.append(note)
        return w, tuple(notes)

    def _model_x(self, problem: Problem, context: Context) -> Floats:
        """W is the difference in the size of the cross-validated lasso's coefficients."""
        from fncbridge.lasso import cv_lasso

        x, p, rng = problem.x, problem.x.shape[1], context.rng("knockoffs")
        knockoffs = self._knockoffs(x, problem.covariates, rng, context)
        # A random order within each pair, so that the solver's way with ties favours neither.
        swapped = rng.random(p) < 0.5
        both = np.hstack([np.where(swapped, knockoffs, x), np.where(swapped, x, knockoffs)])
        fit = cv_lasso(
            both,
            problem.y,
            context,
            rule="min",
            depth=_DEPTH,
            family=problem.family,
            covariates=problem.covariates,
        )
        sizes = np.abs(fit.coefficients)
        w: Floats = np.where(swapped, -1, 1) * (sizes[:p] - sizes[p:])
        return w

    def _knockoffs(
        self, x: Floats, covariates: Floats | None, rng: np.random.Generator, context: Context
    ) -> Floats:
        if covariates is not None and covariates.size:  # a knockoff shares what they explain
            explained = covariates @ np.linalg.lstsq(covariates, x, rcond=None)[0]
            scales = (x - explained).std(axis=0, ddof=1)
            explained += scales * self._knockoffs((x - explained) / scales, None, rng, context)
            return np.asarray(explained)
        correlation = estimate_correlation(x)
        s = blockwise_sdp(correlation, context) if self.method == "sdp" else np.ones(x.shape[1])
        return draw_knockoffs(x, correlation, s, rng)[0]

    def _why_empty(self, w: Floats) -> str:
        score = f"{(w > 0).sum()} variables beat their knockoffs and {(w < 0).sum()} lost"
        if not self.plus:
            return f"Nothing was selected: {score}, and no threshold meets the FDR of {self.fdr:g}."
        fewest = math.ceil(1 / self.fdr - 1e-9)
        return (
            f"Nothing was selected: knockoff+ at {self.fdr:g} cannot select fewer than {fewest}, "
            f"and no list that long met the bound ({score}). A larger fdr allows shorter lists."
        )


def _about_the_columns(problem: Problem) -> tuple[str, ...]:
    n, p = problem.x.shape
    if n < 2 * p or problem.family != "gaussian" or not far_from_normal(problem.x):
        return ()
    return (
        "Many columns are far from normal, which these knockoffs assume them to be, so they may "
        "select too few or miss their FDR. With this many samples, fixed-X knockoffs assume "
        "nothing of the columns: give -O kind=fixed, or knockoff:kind=fixed in compare.",
    )


def estimate_correlation(x: Floats) -> Floats:
    """Of standardised columns: the sample's, shrunk by Schafer and Strimmer's rule.

    R's knockoff stops shrinking once n passes p. The sample's is then still nearly singular, which
    makes each knockoff a copy of its column. Here the shrinkage fades as p / n instead; at full
    strength it would understate the correlations, and let a signal's neighbours in.
    """
    n, p = x.shape
    sample: Floats = x.T @ x / (n - 1)
    # The intensity is sum Var(r_ij) / sum r_ij^2 over i != j.
    squared_correlations = float(np.vdot(sample, sample)) - p
    squared_products = ((x**2).sum(axis=1) ** 2).sum() - (x**4).sum()
    variances = n / (n - 1) ** 3 * (squared_products - (n - 1) ** 2 / n * squared_correlations)
    intensity = min(variances / max(squared_correlations, 1e-300), 1.0) * min(p / n, 1.0)
    sample *= 1 - max(intensity, 1e-6)
    np.fill_diagonal(sample, 1.0)
    return sample


def draw_knockoffs(
    x: Floats, correlation: Floats, s: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Knockoffs, and the `s` used: the one given, shrunk as far as it must be to be feasible.

    Given x, they are normal with mean x - x C^-1 S and covariance 2S - S C^-1 S.
    """
    root_s = np.sqrt(s)
    scaled = lapack.dpotri(np.linalg.cholesky(correlation), lower=True, overwrite_c=True)[0]
    scaled += np.tril(scaled, -1).T
    scaled *= root_s
    scaled *= root_s[:, None]  # S^1/2 C^-1 S^1/2, whose eigenvalues may not pass 2
    if len(s) <= LARGEST_BLOCK:
        top = np.linalg.eigvalsh(scaled)[-1]
    else:
        from scipy.sparse.linalg import eigsh

        start = rng.standard_normal(len(s))
        [top] = eigsh(scaled, 1, which="LA", v0=start, tol=1e-6, return_eigenvectors=False)
    shrink = min(1.0, 2 / top) * (1 - 1e-4)
    mean = x - shrink * ((x / root_s) @ scaled) * root_s
    scaled *= -shrink
    scaled[np.diag_indices_from(scaled)] += 2
    noise = rng.standard_normal(x.shape) @ np.linalg.cholesky(scaled).T
    return mean + noise * np.sqrt(shrink * s), shrink * s


def threshold(w: Floats, fdr: float, offset: int) -> float:
    """The least t with (offset + #{w <= -t}) / #{w >= t} <= fdr; infinite if there is none."""
    for t in np.unique(np.abs(w[w != 0])):
        if (offset + (w <= -t).sum()) / max((w >= t).sum(), 1) <= fdr:
            return float(t)
    return math.inf
