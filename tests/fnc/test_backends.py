"""The native and marginal statistics, against hdi's recorded output and textbook formulas."""

import numpy as np
import pytest
from scipy import stats
from sklearn.linear_model import Lasso

import fncbridge
from support import sparse_problem


def native(x, y, **options):
    return fncbridge.select(x, y, backend_options=options, draws=20)


@pytest.mark.parametrize(
    ("options", "estimate", "se"),
    [
        ({}, "cv_bhat", "cv_se"),
        ({"robust": True}, "cv_bhat", "cv_robust_se"),
        ({"initial": "scaled"}, "scaled_bhat", "scaled_se"),
    ],
)
def test_given_its_penalties_z_is_hdis(synthetic, hdi_record, options, estimate, se):
    about, hdi = hdi_record
    penalty = {} if "initial" in options else {"lasso_lambda": about["lasso_lambda_1se"]}
    frame = native(
        *synthetic, nodewise_lambda=about["nodewise_lambda"], **penalty, **options
    ).to_frame()
    assert np.abs(frame["z"] - hdi[estimate] / hdi[se]).max() < 0.03
    np.testing.assert_allclose(frame["se"], hdi[se], rtol=0.005)
    assert np.abs((frame["estimate"] - hdi[estimate]) / hdi[se]).max() < 0.03


@pytest.mark.parametrize("search", ["quick", "full"])
def test_given_its_folds_the_penalties_are_like_hdis(synthetic, hdi_record, search):
    about, hdi = hdi_record
    folds = {key: about[key] for key in ("nodewise_folds", "lasso_folds")}
    result = native(*synthetic, search=search, **folds)
    assert np.corrcoef(result.z, hdi["cv_bhat"] / hdi["cv_se"])[0, 1] >= 0.995
    assert result.details["lasso_lambda"] == pytest.approx(about["lasso_lambda_1se"])
    if search == "full":
        assert result.details["nodewise_lambda"] == pytest.approx(about["nodewise_lambda"])


def test_with_no_penalty_the_estimates_are_least_squares():
    x, y = sparse_problem(80, 8, [1, -2])
    x *= np.geomspace(0.01, 100, 8)
    frame = native(x, y, nodewise_lambda=1e-9, sigma=1.5).to_frame()
    design = np.column_stack([x, np.ones(80)])
    np.testing.assert_allclose(frame["estimate"], np.linalg.lstsq(design, y)[0][:8], rtol=1e-5)
    se = 1.5 * np.sqrt(np.diag(np.linalg.inv(design.T @ design))[:8])
    np.testing.assert_allclose(frame["se"], se, rtol=1e-5)
    np.testing.assert_allclose(frame["ci_high"] - frame["ci_low"], 2 * 1.959964 * se, rtol=1e-5)


def test_adjusted_scales_the_correction_and_the_error_by_degrees_of_freedom():
    x, y = sparse_problem(50, 80, [1, 1, 1])
    given = {"nodewise_lambda": 0.2, "lasso_lambda": 0.1}
    plain, adjusted = (native(x, y, initial=i, **given).to_frame() for i in ("cv", "adjusted"))
    lasso = Lasso(0.1, tol=1e-12).fit((x - x.mean(axis=0)) / x.std(axis=0), y).coef_ / x.std(axis=0)
    factor = 50 / (50 - np.count_nonzero(lasso) - 1)
    expected = lasso + factor * (plain["estimate"] - lasso)
    np.testing.assert_allclose(adjusted["estimate"], expected, atol=1e-7)
    np.testing.assert_allclose(adjusted["se"], plain["se"] * np.sqrt(factor))


@pytest.mark.parametrize(
    "options", [{}, {"initial": "scaled"}, {"initial": "adjusted"}, {"robust": True}]
)
@pytest.mark.parametrize(("n", "p"), [(100, 150), (200, 40)])
def test_null_z_has_unit_variance_and_intervals_cover(options, n, p):
    x, _ = sparse_problem(n, p)
    prepared = fncbridge.prepare(x, backend_options=options)
    noises = np.random.default_rng(1).standard_normal((50, n))
    nulls = [prepared.select(x[:, 0] + noise, draws=20).to_frame()[5:] for noise in noises]
    assert np.var([frame["z"] for frame in nulls]) == pytest.approx(1, abs=0.15)
    covered = [(frame["ci_low"] < 0) & (frame["ci_high"] > 0) for frame in nulls]
    assert np.mean(covered) == pytest.approx(0.95, abs=0.02)


def test_marginal_is_simple_regression():
    x, y = sparse_problem(25, 9, [1.0])
    x = x * np.arange(1, 10) + 7
    frame = fncbridge.select(x, y, backend="marginal").to_frame()
    for column, row in zip(x.T, frame.itertuples(), strict=True):
        line = stats.linregress(column, y)
        assert (row.estimate, row.se, row.pvalue) == pytest.approx(
            (line.slope, line.stderr, line.pvalue)
        )
        assert row.ci_high == pytest.approx(line.slope + stats.t.ppf(0.975, 23) * line.stderr)


def test_marginal_ranks_statistics_whose_tails_underflow():
    x, noise = sparse_problem(3000, 8, rho=0)
    y = x[:, 7].copy()
    x[:, :6] = y[:, None] + x[:, :6] * [0.001, 0.01, 0.1, 1.0, 1.5, 2.0]
    z = fncbridge.select(x[:, :7], y + 0.0001 * noise, backend="marginal", draws=20).z
    assert z[0] > 100
    assert (np.diff(z) < 0).all()


def test_marginal_null_draws_have_the_tails_of_its_statistics():
    x, _ = sparse_problem(15, 2000, rho=0)
    prepared = fncbridge.prepare(x, backend="marginal")
    noises = np.random.default_rng(2).standard_normal((40, 15))
    pvalues = [prepared.select(noise, draws=39).global_pvalue for noise in noises]
    assert np.mean(pvalues) == pytest.approx(0.5, abs=0.17)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"initial": "ridge"}, "one of 'cv', 'scaled', 'adjusted'"),
        ({"sigma": -1}, "sigma must be a number above 0"),
        ({"sigma": 1, "robust": True}, "cannot go together"),
        ({"sigma": 1, "initial": "adjusted"}, "Leave out sigma"),
        ({"initial": "scaled", "lasso_lambda": 0.1}, "finds its own penalty"),
        ({"lasso_folds": [1, 2, 3]}, "each of the 20 rows"),
        ({"nodewise_folds": [1, 2] * 10}, "at least 3 folds"),
        ({"lasso_lambda": 1e-8}, "larger penalty"),
    ],
)
def test_options_that_cannot_work_say_why(options, message):
    with pytest.raises(fncbridge.InputError, match=message):
        native(*sparse_problem(20, 50, [1]), **options)
