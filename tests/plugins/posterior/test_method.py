"""`--method posterior`, as a user meets it."""

import re

import numpy as np
import pandas as pd
import pytest

import fncbridge
from fncbridge import InputError
from fncbridge.sklearn import FNCSelector
from fncbridge.study import simulate
from fncbridge_compare import compare
from support import DATA, case_control, probe, sparse_problem


def posterior(*data, **options):
    return fncbridge.select(*data, method="posterior", **options)


@pytest.fixture(scope="module")
def linked():
    """x0 acts alone. One of the near copies x10, x11 and x12 acts too, in units of 100."""
    rng = np.random.default_rng(0)
    x = rng.standard_normal((200, 60))
    x[:, 11:13] = x[:, [10]] + 0.03 * x[:, 11:13]
    y = x[:, 0] - 0.8 * x[:, 11] + rng.standard_normal(200)
    x[:, 10:13] *= 100
    return pd.DataFrame(x).add_prefix("x"), y


def test_near_copies_share_a_signal_and_a_credible_set(linked):
    result = posterior(*linked)
    alone, shared = result.credible_sets
    assert (alone.names, sorted(shared.names)) == (["x0"], ["x10", "x11", "x12"])
    assert shared.probability >= 0.95
    assert shared.min_correlation == pytest.approx(linked[0][shared.names].corr().min().min())
    assert result.inclusion[10:13].max() < 0.8
    assert (result.s_hat, result.s_interval[0], result.details["no_signal_probability"]) == (
        2,
        2,
        0,
    )
    assert str(result).index("credible sets") < str(result).index("number of signals")


def test_effects_are_in_the_users_units(linked):
    frame = posterior(*linked).to_frame()
    design = np.column_stack([np.ones(200), linked[0][["x0", "x11"]]])
    slopes, [squares], *_ = np.linalg.lstsq(design, linked[1])
    error = np.sqrt(squares / 197 * np.linalg.inv(design.T @ design)[1, 1])
    assert frame["estimate"][0] == pytest.approx(slopes[1], abs=0.3 * error)
    assert frame["ci_high"][0] - frame["ci_low"][0] == pytest.approx(3.92 * error, rel=0.12)
    assert frame["estimate"][10:13].sum() == pytest.approx(slopes[2], rel=0.05)


def test_the_list_is_the_shortest_that_meets_epsilon_and_needs_no_refit(linked, tmp_path):
    result = posterior(*linked)
    result.save(tmp_path / "saved.json")
    loaded = fncbridge.load_result(tmp_path / "saved.json")
    fnp = np.append(1, result.to_frame().sort_values("rank")["fnp_hat"])
    for epsilon in (0.01, 0.2, 0.45):
        count = len(result.at(epsilon).selected)
        assert fnp[count] <= epsilon < fnp[count - 1]
        assert loaded.at(epsilon).selected_names == posterior(*linked, epsilon).selected_names
    assert loaded.credible_sets == result.credible_sets


def test_a_minimum_effect_leaves_out_smaller_ones():
    x, y = sparse_problem(600, 30, [1, 1, 0.3, 0.3], rho=0)
    assert set(posterior(x, y).selected) >= {0, 1, 2, 3}
    assert set(posterior(x, y, min_effect=0.9).selected) == {0, 1}
    assert set(posterior(x / 10, y, min_effect=9, effect_unit="raw").selected) == {0, 1}
    assert posterior(x, y, min_effect=0.9).warnings == []
    [warning] = posterior(x, y, min_effect=0.1).warnings
    assert "standard errors" in warning
    assert "spike-in" in warning


def test_pure_noise_seldom_gives_a_list():
    results = [posterior(*sparse_problem(60, 80, seed=seed), seed=seed) for seed in range(40)]
    empty = [result for result in results if len(result.selected) == 0]
    assert len(empty) >= 34
    assert "There is no credible set" in str(empty[0])


def test_a_likely_variable_outside_every_set_is_named():
    x, noise = sparse_problem(100, 20, rho=0)
    x, noise = x - x.mean(axis=0), noise - x @ np.linalg.lstsq(x, noise)[0]
    result = posterior(x, 0.5 * x[:, 0] + 0.3 * x[:, 1] + noise)
    assert 0.5 < result.inclusion[1] < 0.95
    assert "Likely, but in no set: V2 (0." in " ".join(str(result).split())


@pytest.mark.parametrize("p", [100, 1500], ids=["whole", "windows"])
def test_the_seed_fixes_the_result_whatever_the_jobs(p):
    x, y = sparse_problem(50, p, [1, 0, -1], rho=0.8)
    one, three, other = (posterior(x, y, jobs=j, seed=s) for j, s in [(1, 0), (3, 0), (1, 1)])
    pd.testing.assert_frame_equal(one.to_frame(), three.to_frame(), check_exact=True)
    assert (one.inclusion != other.inclusion).any()


@pytest.mark.parametrize("family", ["gaussian", "binomial"])
def test_where_the_arrays_lie_in_memory_changes_no_digit(family):
    (x, y), rng = case_control(40, 12, [2]), np.random.default_rng(0)
    clutter, found = [], set()
    for _ in range(40):
        clutter = [*clutter[::2], *(np.empty(size) for size in rng.integers(1, 30, 30))]
        result = posterior(x, y, family=family, method_options={"sweeps": 400})
        found.add(result.inclusion.tobytes())
    assert len(found) == 1


def test_chains_that_do_not_agree_are_reported_and_can_run_longer(linked):
    x, y = sparse_problem(100, 200, [0.4, *[0] * 9] * 12, rho=0.8)
    steps = []
    short = posterior(
        x, y, method_options={"sweeps": 400}, progress=lambda *step: steps.append(step)
    )
    assert short.details["monte_carlo_error"] > 0.02
    assert any("chains still disagree" in w and "-O sweeps=1600" in w for w in short.warnings)
    span = re.search(r"epsilon = 0.1, their own lists have from (\d+) to (\d+)", short.warnings[0])
    assert int(span[1]) <= len(short.selected) <= int(span[2])
    assert short.at(0.3).warnings[0] == short.warnings[0]
    assert ("Sampling until the chains agree", 1, 1) in steps
    longer = posterior(x, y)
    assert longer.details["sweeps"] > 400
    assert longer.details["monte_carlo_error"] <= 0.02
    assert longer.warnings == []
    assert posterior(*linked).warnings == []


def test_covariates_and_copies(linked):
    x, y = linked
    result = posterior(x.assign(twin=-2 * x["x11"]), y, adjust=["x0"])
    [only] = result.credible_sets
    assert {"x11", "twin"} <= set(only.names)
    estimates = result.to_frame().set_index("name")["estimate"]
    assert estimates["twin"] == pytest.approx(-estimates["x11"] / 2)


def test_a_perfect_fit_does_not_upset_the_chain():
    x, _ = sparse_problem(40, 30)
    result = posterior(x, x[:, 3] - 2 * x[:, 7])
    assert set(result.selected) == {3, 7}
    np.testing.assert_allclose(result.to_frame()["estimate"][[3, 7]], [1, -2], atol=0.01)


def test_every_door(linked, cli, tmp_path):
    names = posterior(*linked).selected_names
    assert compare(*linked, "posterior").selected == {"posterior": names}
    assert set(FNCSelector(method="posterior").fit(*linked).get_feature_names_out()) == set(names)
    study = simulate(n=60, p=30, s=2, effect=1, methods="posterior", replications=3, jobs=1)
    assert study.rows["fnp"].tolist() == [0, 0, 0]
    page = tmp_path / "page.html"
    ran = cli(
        "select", DATA / "synthetic.csv", "--response", "y", "--method", "posterior",
        "--format", "json", "--report", page,
    )  # fmt: skip
    assert {f"x{j}" for j in range(1, 11)} >= set(ran.json["selected"][:9])
    assert ran.json["variables"][0]["inclusion"] > 0.9
    assert page.read_text().count("<img") == 3


@pytest.mark.parametrize("options", [{"sweeps": 0}, {"min_effect": -1}, {"epsilon": 1}])
def test_bad_options_are_refused(linked, options):
    with pytest.raises(InputError, match=next(iter(options))):
        posterior(*linked, method_options=options)


@pytest.fixture(scope="module")
def n3():
    data = probe("n3finemapping").value
    return data["x"], data["y"], np.flatnonzero(data["effects"])


@pytest.mark.r("susieR")
class TestAgainstSusie:
    def test_the_same_sets_on_real_genotypes(self, n3):
        x, y, truth = n3
        ours, theirs = posterior(x, y), fncbridge.select(x, y, method="r-susie")
        assert set(truth) <= set(ours.selected)
        assert theirs.settings["versions"]["susieR"]
        both = (sorted((set(s.names) for s in r.credible_sets), key=len) for r in (ours, theirs))
        for own, other in zip(*both, strict=True):
            assert len(own & other) >= 0.75 * len(own | other)
            assert own & {f"V{j + 1}" for j in truth}
        assert np.abs(ours.inclusion - theirs.inclusion).max() < 0.12

    @pytest.mark.long
    def test_sets_cover_and_catch_as_well_on_planted_signals(self, n3):
        x, rng = n3[0][:, :400], np.random.default_rng(0)
        hits = {"posterior": [], "r-susie": []}
        for _ in range(25):
            signals = rng.choice(400, 2, replace=False)
            y = (x[:, signals] / x[:, signals].std(axis=0)) @ [0.3, -0.3] + rng.standard_normal(574)
            for method, found in hits.items():
                sets = fncbridge.select(x, y, method=method).credible_sets
                found += [any(f"V{j + 1}" in each.names for j in signals) for each in sets]
        assert np.mean(hits["posterior"]) >= 0.88  # 0.95, less two standard errors
        assert sum(hits["posterior"]) >= sum(hits["r-susie"]) - 0.05 * 50

    def test_r_susie_without_any_set(self):
        result = fncbridge.select(*sparse_problem(50, 8), method="r-susie")
        assert result.credible_sets == []
