"""Mixed sizes, how sure a list is, rare cases and prior weights."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

import fncbridge
from support import case_control, sparse_problem


def posterior(*data, **options):
    return fncbridge.select(*data, method="posterior", **options)


@pytest.mark.parametrize("options", [{}, {"min_effect": 0.25}])
def test_one_large_effect_does_not_hide_the_small_ones(options):
    effects, missed = np.zeros(60), []
    effects[::10] = [5, *[0.25] * 5]
    for seed in range(20):
        result = posterior(*sparse_problem(300, 100, effects, rho=0.8, seed=seed), **options)
        missed.append(1 - np.isin(np.flatnonzero(effects), result.selected).mean())
    assert np.mean(missed) <= 0.12


def test_how_sure_the_list_is_follows_epsilon_and_is_saved(tmp_path):
    result = posterior(*sparse_problem(100, 60, [0.5, 0, 0, 0.4, 0, 0, 0.4], rho=0.8))
    result.save(tmp_path / "r.json")
    written = json.loads((tmp_path / "r.json").read_text())
    draws = [set(map(int, draw.split())) for draw in written["state"]["signal_draws"]]
    for epsilon in (0.1, 0.4):
        recut = fncbridge.load_result(tmp_path / "r.json").at(epsilon)
        missed = np.array([len(d - set(recut.selected)) / max(len(d), 1) for d in draws])
        assert recut.chance_within_epsilon == np.mean(missed <= epsilon) < 1
        assert np.mean(missed <= recut.fnp_upper) >= 0.9 > np.mean(missed < recut.fnp_upper)
        assert missed.mean() == pytest.approx(
            recut.to_frame()["fnp_hat"][recut.selected[-1]], abs=0.04
        )
    assert written["chance_within_epsilon"] == result.chance_within_epsilon
    assert "9 times in 10" in " ".join(str(result).split())


@pytest.mark.parametrize(("n", "share"), [(2000, 0.02), (2000, 0.5), (30_000, 0.01)])
def test_odds_ratios_are_those_of_maximum_likelihood(n, share):
    x, y = case_control(n, 10, [1.0, 0, 0, -0.8], share=share)
    terms = np.column_stack([np.ones(n), x[:, [0, 3]]])
    best = minimize(lambda b: np.logaddexp(0, (1 - 2 * y) * (terms @ b)).sum(), np.zeros(3))
    found = posterior(x, y, family="binomial").to_frame().iloc[[0, 3]]
    errors = (found["ci_high"] - found["ci_low"]) / 3.92
    assert (abs(found["estimate"] - best.x[1:]) < errors).all()


def test_many_rows_that_a_marker_separates_still_find_it():
    x, _ = sparse_problem(2100, 6)
    result = posterior(x, x[:, 2] > 0, family="binomial", method_options={"sweeps": 400})
    assert result.selected[0] == 2


@pytest.fixture(scope="module")
def weak():
    return sparse_problem(80, 100, [0.5, 0, 0, 0, 0, 0.5], rho=0.8, seed=1)


def test_equal_weights_change_nothing_and_informative_ones_shorten_the_list(weak):
    plain = posterior(*weak)
    np.testing.assert_array_equal(
        posterior(*weak, prior_weights=[0.3] * 100).inclusion, plain.inclusion
    )
    informed = posterior(*weak, prior_weights={f"V{j}": 30 for j in range(1, 8)})
    assert {0, 5} <= set(informed.selected)
    assert len(informed.selected) < 0.7 * len(plain.selected)


@pytest.mark.parametrize("text", ["name,weight\nV1,30\nv6,30\nnone,2\n", "V1 30\nV6 30\nnone 2\n"])
def test_weights_from_a_file(weak, cli, tmp_path, text):
    (tmp_path / "w.txt").write_text(text)
    table = pd.DataFrame(weak[0], columns=[f"V{j + 1}" for j in range(100)]).assign(y=weak[1])
    table.to_csv(tmp_path / "d.csv", index=False)
    options = ["--method", "posterior", "--prior-weights", tmp_path / "w.txt", "--format", "json"]
    ran = cli("select", tmp_path / "d.csv", "--response", "y", *options)
    assert "matched no variable: 'none'" in ran.err
    assert "98 variables not in 'w.txt' got the prior weight 1" in ran.err
    expected = posterior(*weak, prior_weights=pd.Series({"V6": 30, "V1": 30})).inclusion
    np.testing.assert_allclose([v["inclusion"] for v in ran.json["variables"]], expected, atol=0.06)


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ({"V1": -1}, "negative"),
        ({"V1": 0, "V2": 0}, "Every weight"),
        ([0] * 100, "Every weight"),
        ([1, 2], "2 prior weights for 100"),
        ({"other": 1}, "No name"),
        ({"V1": "high"}, "is a number"),
    ],
)
def test_bad_weights_are_refused(weak, weights, message):
    with pytest.raises(fncbridge.InputError, match=message):
        posterior(*weak, prior_weights=weights)


def test_weights_need_a_method_that_takes_them(weak):
    with pytest.raises(fncbridge.InputError, match="takes no prior weights"):
        fncbridge.select(*weak, prior_weights=np.ones(100))


def test_each_variables_set_is_a_column_and_the_report_has_every_member(tmp_path):
    rng = np.random.default_rng(0)
    x = rng.standard_normal((100, 3)).repeat(12, axis=1) + 0.01 * rng.standard_normal((100, 36))
    result = posterior(x, x[:, 0] - x[:, 12] + rng.standard_normal(100))
    by_set = result.to_frame().groupby("credible_set")["name"].agg(set)
    assert list(by_set) == [set(each.names) for each in result.credible_sets]
    assert min(map(len, by_set)) > 6
    result.save_report(tmp_path / "page.html")
    for each in result.credible_sets:
        assert ", ".join(each.names) in (tmp_path / "page.html").read_text()
