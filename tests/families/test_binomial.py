"""Cases and controls, through every door."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit
from sklearn.linear_model import LogisticRegression

import fncbridge
from fncbridge import InputError, select
from fncbridge.contracts import Selection
from fncbridge.families.binomial import unshrunk
from fncbridge.sklearn import FNCSelector
from fncbridge.study import simulate
from fncbridge_compare import compare
from fncbridge_r import validate
from support import DATA, FIELD, case_control, probe

X, Y = case_control(200, 30, [1.6, 0, 0, -1.6], share=0.4)


def logistic(x, y, **options):
    return select(x, y, family="binomial", **options)


def test_z_is_hdis_given_its_penalties_which_its_folds_give_again():
    data, hdi = fncbridge.read_data(DATA / "cases.csv", "y"), pd.read_csv(DATA / "cases.hdi.csv")
    about = json.loads((DATA / "cases.hdi.json").read_text())
    keys = {
        "logistic": "logistic_lambda_min",
        "nodewise": "nodewise_lambda",
        "lasso": "lasso_lambda_1se",
    }
    penalties = {f"{step}_lambda": about[key] for step, key in keys.items()}
    frame = logistic(data, None, backend_options=penalties).to_frame()
    np.testing.assert_allclose(frame["z"], hdi["bhat"] / hdi["se"], atol=0.05)
    np.testing.assert_allclose(frame["se"], hdi["se"], rtol=0.01)
    np.testing.assert_allclose(
        frame["odds_ratio_high"], np.exp(hdi["bhat"] + 1.96 * hdi["se"]), rtol=0.01
    )
    folds = {f"{step}_folds": about[f"{step}_folds"] for step in keys}
    details = logistic(data, None, backend_options=folds).details
    assert {key: details[key] for key in penalties} == pytest.approx(penalties, rel=0.1)


def test_rare_cases_lose_no_signal_to_the_intercept():
    x, y = case_control(1500, 8, [1, -1], share=0.08, rho=0)
    none = dict.fromkeys(("logistic_lambda", "nodewise_lambda", "lasso_lambda"), 1e-7)
    expected = LogisticRegression(C=np.inf, tol=1e-10).fit(x, y).coef_[0]
    ours, as_hdi = (
        logistic(x, y, backend_options=none | {"intercept": way}).to_frame()["estimate"]
        for way in ("project", "centre")
    )
    np.testing.assert_allclose(ours, expected, atol=1e-4)
    assert abs(as_hdi[0]) < 0.5 * expected[0]


def test_with_no_penalty_it_is_maximum_likelihood_with_the_covariates_in_the_model():
    x, y = case_control(600, 8, [1.2, -0.8, 0.5], share=0.2, rho=0.6)
    x[:, 1] *= 10
    none = dict.fromkeys(("logistic_lambda", "nodewise_lambda", "lasso_lambda"), 1e-7)
    frame = logistic(x[:, 1:], y, adjust=x[:, :1], backend_options=none).to_frame()
    fit = LogisticRegression(C=np.inf, tol=1e-10, max_iter=10**4).fit(x, y)
    design, chances = np.column_stack([np.ones(600), x]), fit.predict_proba(x)[:, 1]
    errors = np.sqrt(np.diag(np.linalg.inv(design.T * chances * (1 - chances) @ design)))
    np.testing.assert_allclose(frame["odds_ratio"], np.exp(fit.coef_[0, 1:]), rtol=1e-4)
    np.testing.assert_allclose(frame["se"], errors[2:], rtol=1e-4)


@pytest.mark.parametrize(
    ("control", "case"),
    [
        (1, 2),
        (False, True),
        ("control", "case"),
        ("healthy", "Crohn"),
        ("non-responder", "responder"),
        ("A", "B"),
    ],
)
def test_any_coding_and_the_choice_of_the_case(control, case):
    y, expected = np.where(Y, case, control), logistic(X, Y)
    result = logistic(X, y)
    np.testing.assert_array_equal(result.z, expected.z)
    assert result.settings["case"] == str(1 if case is True else case)
    assert f"Odds are those of {result.settings['case']!r}" in " ".join(str(result).split())
    np.testing.assert_allclose(logistic(X, y, case=control).z, -expected.z, atol=1e-5)


def test_without_the_flag_numbers_are_fitted_linearly_and_labels_are_refused():
    linear = select(X, Y)
    assert "--family binomial" in linear.warnings[0]
    assert "odds_ratio" not in linear.to_frame()
    with pytest.raises(InputError, match="--family binomial"):
        select(X, np.where(Y, "case", "control"))


@pytest.mark.parametrize(
    "options",
    [
        {"min_effect": 1.5, "spike_draws": 39, "sensitivity": True},
        {"calibrator": "permutation", "draws": 40},
        {"calibrator": "refit", "draws": 40, "backend": "marginal"},
        {"backend_options": {"initial": "scaled", "robust": True}},
        {"method": "posterior", "min_effect": 1.5},
        {"method": "lasso"},
        {"method": "bh"},
        {"method": "knockoff", "method_options": {"fdr": 0.5}},
    ],
    ids=str,
)
def test_each_method_finds_the_signals_and_not_the_confounder(options, tmp_path):
    rng = np.random.default_rng(0)
    age, x = rng.standard_normal(300), rng.standard_normal((300, 25))
    x[:, 5] += 2 * age
    y = rng.random(300) < expit(1.5 * (x[:, 0] - x[:, 1] + age) - 1)
    result = logistic(x, y, adjust=age, **options)
    assert set(result.selected[:2]) == {0, 1}
    assert 5 not in result.selected[:3]
    assert result.association_pvalue == 0.001
    result.save(tmp_path / "saved.json")
    assert str(fncbridge.load_result(tmp_path / "saved.json")) == str(result)


def test_the_posteriors_odds_ratios_are_about_the_logistic_ones():
    x, y = case_control(1500, 1100, [0.8], rho=0)
    ratio = logistic(x, y, method="posterior").to_frame()["odds_ratio"][0]
    expected = LogisticRegression(C=np.inf).fit(x[:, :1], y).coef_[0, 0]
    assert np.log(ratio) == pytest.approx(expected, rel=0.08)


def test_noise_with_a_strong_covariate_stays_noise():
    found = []
    for seed in range(60):
        x, y = case_control(120, 21, [2], share=0.25, seed=seed, rho=0.7)
        result = logistic(x[:, 1:], y, adjust=x[:, :1], draws=20, seed=seed)
        found.append([result.association_pvalue <= 0.05, np.mean(np.abs(result.z) > 1.96)])
    rejected, large = np.mean(found, axis=0)
    assert rejected <= 0.12  # 0.05 and two and a half standard errors
    assert 0.025 < large < 0.075


def test_the_other_doors(cli, tmp_path):
    labels = np.where(Y, "ill", "healthy")
    pd.DataFrame(X).add_prefix("x").assign(status=labels).to_csv(tmp_path / "d.csv", index=False)
    command = [tmp_path / "d.csv", "--response", "status", "--family", "binomial"]
    ran = cli("select", *command, "--case", "healthy", "--format", "json")
    assert ran.json["variables"][0]["odds_ratio_high"] < 1
    assert "odds ratio" in cli("select", *command).out
    assert cli("compare", *command).status == 0
    assert (
        compare(X, labels, "fnc", family="binomial").selected["fnc"]
        == logistic(X, Y).selected_names
    )
    assert FNCSelector(family="binomial").fit(X, labels).support_[[0, 3]].all()
    settings = {
        "n": 150,
        "p": 20,
        "s": 2,
        "effect": 2,
        "replications": 2,
        "rows": tmp_path / "rows",
    }
    study = simulate("independent", family="binomial", case_share=0.3, jobs=1, **settings)
    assert study.rows["fnp"].tolist() == [0, 0]
    with pytest.raises(InputError, match="other settings"):
        simulate("independent", **settings)


class Undeclared:
    def select(self, problem, context):
        return Selection(np.arange(1))

    prepare = null_blocks = select


@pytest.mark.parametrize("part", ["method", "backend", "calibrator"])
def test_a_part_that_does_not_declare_support_is_refused(part):
    with pytest.raises(
        InputError, match=f"{part} 'Undeclared' does not support the binomial family"
    ):
        logistic(X, Y, **{part: Undeclared()})


@pytest.mark.parametrize(
    ("y", "options", "message"),
    [
        (np.arange(200) < 6, {}, "only 6 samples"),
        (np.arange(200) % 3, {}, "two values"),
        (Y, {"case": "ill"}, "Choose from '0', '1'"),
        (Y, {"adjust": np.where(Y * (np.arange(200) < 20), "a", "b")}, "covariates separate"),
        (Y, {"backend_options": {"sigma": 2}}, "no noise level"),
    ],
)
def test_what_cannot_be_fitted_is_explained(y, options, message):
    with pytest.raises(InputError, match=message):
        logistic(X, y, **options)


def test_separation_is_named():
    warnings = " ".join(logistic(X, X[:, 7] > 0).warnings)
    assert "perfectly separated by 'V8'" in warnings
    assert "all but separates" in " ".join(logistic(X, X[:, 7] + X[:, 20] > 0).warnings)


@pytest.mark.r("hdi")
def test_hdi_as_the_backend_and_stage_by_stage():
    x = X[:, :10]
    result = logistic(x, Y, backend="hdi", seed=3, min_effect=1.5, spike_draws=9, jobs=1)
    expected = probe("plain_hdi", x=x, y=Y, seed=3, family="binomial").value
    np.testing.assert_allclose(result.to_frame()["estimate"], expected["estimate"], atol=1e-8)
    assert result.warnings == []
    validation = validate(x, Y, family="binomial", seed=3, jobs=1)
    assert validation.passed
    assert validation.to_frame()["stage"][0] == "logistic penalty"
    np.testing.assert_allclose(validation._cases[0].r_z, result.z, atol=1e-8)


def test_shrunken_log_odds_are_refitted_before_effects_are_planted():
    x, y = case_control(4000, 5, [1.5, -1], share=0.3)
    fitted = LogisticRegression(C=1e9, tol=1e-10).fit(x[:, :2], y).decision_function(x[:, :2])
    np.testing.assert_allclose(unshrunk(y, 0.6 * fitted + 0.2, x[:, :2]), fitted, atol=0.02)
    assert np.abs(unshrunk(y, 0 * y, 2 * y[:, None] - 1)).max() < 10


@pytest.mark.parametrize("method", ["fnc", "bh", "posterior"])
def test_markers_that_separate_lead_and_have_no_odds_ratio(method):
    data = fncbridge.read_data(FIELD / "strong_markers.csv", "status")
    result = fncbridge.select(data, family="binomial", method=method)
    assert set(result.selected_names[:3]) == {"m05", "m17", "m31"}
    leading = result.to_frame().iloc[result.selected[:3]]
    assert leading["separates"].all()
    assert leading["odds_ratio"].isna().all()
    assert "no finite odds ratio" in str(result)


def test_a_marker_that_nearly_separates_leads_too():
    x, y = case_control(100, 30)
    x[:, 4] += 5 * y
    x[np.flatnonzero(y)[:2], 4] = 0
    result = fncbridge.select(x, y, family="binomial")
    assert result.selected[0] == 4
    assert "nearly separated by 'V5'" in " ".join(result.warnings)


def test_small_odds_ratios_show_their_digits_and_one_extreme_covariate_is_fitted(cli):
    options = ["--family", "binomial", "--response"]
    assert " 1.00185 " in cli("select", FIELD / "large_units.csv", *options, "status").out
    ran = cli(
        "select", FIELD / "psa.csv", *options, "cancer", "--adjust", "psa", "--format", "json"
    )
    assert ran.json["selected"] == ["g06", "g15"]


def test_one_class_against_the_others(cli):
    labels = np.where(Y, "basal", np.resize(["luminal", "normal"], len(Y)))
    np.testing.assert_array_equal(logistic(X, labels, case="basal").z, logistic(X, Y).z)
    command = ["select", FIELD / "digit_factor.rds", "--response", "leiden", "--exclude", "y"]
    cli(*command).refused("labels", "'4'", "--case")
    cli(*command, "--family", "binomial").refused("'4'", "--case")
