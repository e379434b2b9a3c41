"""--outliers tame."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import kurtosis, skew

import fncbridge
from fncbridge.study import Bench, Scenario, generate, simulate
from support import FIELD, sparse_problem


def test_a_typo_no_longer_hides_signals_and_effects_keep_their_units():
    x, y = sparse_problem(150, 60, [2, -1.5, 1])
    batch = np.arange(150) % 2
    y = 100 * (y + 5 * batch)
    typo = y + 1e5 * (np.arange(150) == 7)
    assert not {0, 1, 2} <= set(fncbridge.select(x, typo, adjust=batch).selected[:5])
    tamed, clean = (
        fncbridge.select(x, response, adjust=batch, outliers=outliers)
        for response, outliers in ((typo, "tame"), (y, "keep"))
    )
    assert (set(tamed.selected[:3]), tamed.doubts) == ({0, 1, 2}, [])
    assert "moved most: row 8 from" in tamed.warnings[0]
    assert tamed.settings["outliers"] == "tame"
    ours, theirs = (result.to_frame()[:3] for result in (tamed, clean))
    assert (abs(ours["estimate"] - theirs["estimate"]) < theirs["se"]).all()


def test_the_outlier_makes_no_hit_once_tamed(cli):
    options = ["--response", "y", "--outliers", "tame", "--format", "json"]
    found = cli("select", FIELD / "one_outlier.csv", *options).json
    assert min(variable["pvalue_holm"] for variable in found["variables"]) > 0.05


def test_skewed_noise_becomes_normal():
    data = generate(Scenario(design="independent", noise="skewed", n=400, p=20, s=3, effect=1.0))
    tamed = Bench(data.x, data.y, outliers="tame").problem.y
    before, after = (y - data.x @ data.coefficients for y in (data.y, tamed))
    assert skew(before) > 3
    assert abs(skew(after)) < 0.1 > abs(kurtosis(after)) / 3


@given(st.floats(1e-4, 1e4), st.floats(-100, 100), st.integers(0, 30))
def test_taming_goes_along_with_a_change_of_units(scale, shift, seed):
    x, y = sparse_problem(41, 10, [2], seed=seed)
    plain, moved = (Bench(x, v, outliers="tame").problem.y for v in (y, scale * (y + shift)))
    np.testing.assert_allclose(moved / scale, plain, atol=1e-6)


def test_what_taming_cannot_cure_stays_a_doubt():
    rng = np.random.default_rng(0)
    x, y = np.exp(1.5 * rng.standard_normal((100, 300))), np.r_[np.zeros(94), 1:7]
    bench = Bench(x, y, outliers="tame")
    assert bench.doubts == ["skew"]
    assert "--transform ranks" in bench.warnings[0]
    assert Bench(x, y, outliers="tame", transform="ranks").doubts == []


@pytest.mark.parametrize("family", ["gaussian", "binomial"])
def test_cases_and_controls_have_no_outliers(small, family):
    with pytest.raises(fncbridge.InputError, match="only two values"):
        fncbridge.select(small[0], small[1] > 0, family=family, outliers="tame")


def test_simulate_measures_the_cure():
    study = {"n": 100, "p": 50, "s": 3, "effect": 0.8, "noise": "wild", "replications": 6}
    kept, tamed = (simulate("independent", outliers=o, jobs=1, **study) for o in ("keep", "tame"))
    assert kept.rows["fnp"].mean() > 0.4 > 0.1 > tamed.rows["fnp"].mean()
    assert "outliers" not in kept.settings


def test_simulated_skew_has_unit_variance():
    data = generate(Scenario(design="skewed", noise="skewed", n=400_000, p=5, s=0))
    assert (data.y.mean(), data.y.var()) == pytest.approx((0, 1), abs=0.1)
    np.testing.assert_allclose(np.log(data.x).std(axis=0), 1.2, atol=0.01)
