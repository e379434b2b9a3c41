"""The parts of the method, against formulas worked out by other means."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from fncbridge_differential.chance import leeway
from fncbridge_differential.comparison import compare
from fncbridge_differential.design import Design
from fncbridge_differential.factors import factor_count, find_factors
from fncbridge_differential.large_changes import chances_of_large, upper_tails
from fncbridge_differential.moderation import moderate
from fncbridge_differential.projections import basis_of
from fncbridge_differential.questions import Question
from fncbridge_differential.slopes import fit_slopes
from fncbridge_differential.terms import Terms


def slope_on(y, covariates=None):
    basis = basis_of(np.empty((len(y), 0)) if covariates is None else covariates)
    return Design(terms=y[None], basis=basis, members=np.empty((0, len(y))))


@given(st.integers(0, 1000), st.sampled_from([0.0, 0.2, 0.6]), st.booleans())
def test_each_variable_is_least_squares_in_its_own_samples(seed, share_missing, weighted):
    rng = np.random.default_rng(seed)
    x, y = rng.normal(5, 1, (12, 8)), np.arange(12) % 2.0
    covariates = np.column_stack([rng.normal(size=12), np.arange(12) < 3, np.arange(12) >= 3])
    x[rng.random(x.shape) < share_missing] = np.nan
    weights = rng.uniform(0.1, 10, x.shape) if weighted else np.ones(x.shape)
    found = fit_slopes(x, slope_on(y, covariates), np.ones((1, 1)), weights if weighted else None)
    (estimate,), (unscaled,) = found.estimate, found.unscaled
    for j, roots in enumerate(np.sqrt(weights.T)):
        seen, column = ~np.isnan(x[:, j]), x[:, j] * roots
        design = (np.column_stack([y, covariates]) * roots[:, None])[seen]
        rank = np.linalg.matrix_rank(design) if seen.any() else 0
        if rank == 0 or rank == np.linalg.matrix_rank(design[:, 1:]):
            assert np.isnan(estimate[j])
            continue
        inverse = np.linalg.pinv(design)
        assert estimate[j] == pytest.approx(inverse[0] @ column[seen], rel=1e-5, abs=1e-8)
        assert unscaled[j] == pytest.approx(inverse[0] @ inverse[0], rel=1e-5)
        assert found.dof[j] == seen.sum() - rank
        if found.dof[j]:
            left = column[seen] - design @ inverse @ column[seen]
            assert found.variance[j] == pytest.approx(left @ left / found.dof[j], rel=1e-5)


def test_the_prior_of_the_variances_is_recovered():
    rng, dof = np.random.default_rng(0), np.full(50_000, 4.0)
    true = 2.0 * 6 / rng.chisquare(6, len(dof))
    seen = true * rng.chisquare(dof) / dof
    found = moderate(seen, dof)
    assert found.lent == pytest.approx(6, rel=0.05)
    assert found.variance == pytest.approx((4 * seen + 6 * 2.0) / 10, rel=0.05)


def test_a_trend_keeps_z_normal_at_every_mean():
    rng, means = np.random.default_rng(1), np.linspace(0, 10, 6000)
    x, y = means + np.exp(-means / 3) * rng.standard_normal((6, 6000)), np.arange(6) % 2.0
    question = Question(contrast=np.ones(1), terms=Terms())
    for trend in (True, False):
        (found,) = compare(x, slope_on(y), [question], trend).each
        z = stats.norm.ppf(stats.t.cdf(found.estimate / found.se, found.dof))
        spreads = z.reshape(3, -1).std(axis=1)
        assert (np.abs(spreads - 1).max() < 0.06) == trend


def test_a_factor_that_goes_with_the_groups_is_found_despite_signals():
    rng, y = np.random.default_rng(2), np.arange(40) % 2.0
    factor = rng.standard_normal(40) + 1.5 * y
    x = np.outer(factor, rng.standard_normal(3000)) + rng.standard_normal((40, 3000))
    x[:, :150] += 3 * y[:, None]
    scores = find_factors(x, slope_on(y), 1).scores[:, 0]
    assert abs(stats.pearsonr(scores, factor).statistic) > 0.995


@pytest.mark.parametrize(
    ("dof", "variables", "count"),
    [(4, 999, 0), (6, 999, 1), (28, 999, 6), (198, 200, 10), (98, 60, 0)],
)
def test_the_usual_number_of_factors(dof, variables, count):
    assert factor_count(None, dof, variables) == count


def test_the_leeway_has_the_quantiles_of_its_sum_of_chi_squares():
    rng, variances = np.random.default_rng(3), np.array([12.0, 3, 1, 1, 1, 1, 1, 1])
    found = leeway(np.sqrt(variances)[:, None] * rng.standard_normal((8, 20_000)))
    drawn = np.sqrt(rng.chisquare(1, (100_000, 8)) @ variances / variances.sum())
    assert list(found) == pytest.approx(np.quantile(drawn, [0.1, 0.95]), rel=0.03)


@pytest.mark.parametrize("dof", [2, 4, 10, 25])
def test_the_table_of_tails_is_students(dof):
    t = np.geomspace(0.01, 300, 200)[None]
    assert upper_tails(t, np.array([dof])) == pytest.approx(stats.t.sf(t, dof), rel=1e-3)


def test_the_chances_of_a_large_change_are_those_of_bayes_rule():
    """Half of the true changes are 0, and the others lie evenly between -2.25 and 2.25."""
    rng = np.random.default_rng(4)
    se = rng.uniform(0.2, 0.6, 16_000)
    changes = rng.uniform(-2.25, 2.25, len(se)) * (rng.random(len(se)) < 0.5)
    estimate = changes + se * rng.standard_t(10, len(se))
    found = chances_of_large(estimate, se, np.full(len(se), 10.0), 1.0, 1.0)
    error = stats.t(10, estimate, se)
    moved = (error.cdf(2.25) - error.cdf(-2.25)) / 4.5
    exact = (moved - (error.cdf(1) - error.cdf(-1)) / 4.5) / (moved + error.pdf(0))
    assert np.abs(found - exact).mean() < 0.02
    assert found.sum() == pytest.approx((np.abs(changes) >= 1).sum(), rel=0.05)
