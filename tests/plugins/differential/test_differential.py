"""The method differential, through every door."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy import stats

import fncbridge
from fncbridge.sklearn import FNCSelector
from fncbridge.study import simulate
from fncbridge_compare import compare
from fncbridge_differential.method import Differential

SIGNALS = [f"g{j}" for j in range(30)]


def study(n=6, p=600, shift=6.0, seed=0):
    """The first 30 variables are higher in the treated."""
    rng = np.random.default_rng(seed)
    x = rng.standard_normal((n, p)) * np.sqrt(10 / rng.chisquare(10, p))
    x[1::2, :30] += shift
    groups = pd.Series(np.resize(["control", "treated"], n), name="group")
    return pd.DataFrame(x + 20, columns=[f"g{j}" for j in range(p)]), groups


def select(x, y, **options):
    return fncbridge.select(x, y, method="differential", **options)


def missed(result):
    return 1 - np.isin(SIGNALS, result.selected_names).mean()


def said(result):
    return " ".join(str(result).split())


@pytest.fixture(scope="module")
def small_study():
    x, groups = study()
    return x, groups, select(x, groups)


@pytest.fixture
def path(small_study, tmp_path):
    small_study[0].assign(group=small_study[1]).to_csv(tmp_path / "study.csv", index=False)
    return tmp_path / "study.csv"


@pytest.mark.parametrize(("n", "shift"), [(4, 9), (6, 6), (30, 2.2)])
def test_the_list_holds_most_signals_and_little_else(n, shift):
    results = [select(*study(n, shift=shift, seed=seed)) for seed in range(4)]
    assert np.mean(list(map(missed, results))) <= 0.15
    assert np.mean([len(result.selected) for result in results]) <= 36
    assert [w for result in results for w in result.warnings if "taken as the case" not in w] == []


@pytest.mark.parametrize(("n", "runs"), [(6, 60), (30, 15)])
def test_a_hidden_factor_gives_a_list_in_at_most_5_percent_of_runs(n, runs):
    lists = 0
    for seed in range(runs):
        (x, groups), rng = study(n, shift=0, seed=seed), np.random.default_rng([seed, 1])
        x += np.outer(rng.standard_normal(n), rng.standard_exponential(600) ** 1.5)
        lists += len(select(x, groups).selected) > 0
    assert lists <= stats.binom.ppf(0.99, runs, 0.05)


def test_estimates_are_differences_of_means_and_intervals_agree_with_p(small_study):
    x, groups, result = small_study
    frame = result.to_frame()
    means = x.groupby(groups).mean()
    assert frame["estimate"].to_numpy() == pytest.approx(
        means.loc["treated"] - means.loc["control"]
    )
    null = stats.norm(result.details["null_centre"], result.details["null_spread"])
    assert frame["pvalue"].to_numpy() == pytest.approx(
        2 * null.cdf(null.mean() - abs(frame["z"] - null.mean()))
    )
    textbook = 2 * stats.t.sf(abs(frame["t"]), 4 + result.details["prior_dof"])
    assert frame["pvalue_textbook"].to_numpy() == pytest.approx(textbook)
    assert frame["qvalue"].to_numpy() == pytest.approx(stats.false_discovery_control(textbook))
    assert frame["mean"].to_numpy() == pytest.approx(x.mean())
    assert (frame["ci_low"] * frame["ci_high"] > 0).equals(frame["pvalue_textbook"] < 0.05)
    truth = np.where(np.arange(600) < 30, 6, 0)
    assert ((frame["ci_low"] < truth) & (truth < frame["ci_high"])).mean() == pytest.approx(
        0.95, abs=0.025
    )


def test_the_case_sets_the_sign_and_goes_against_all_the_others():
    x, groups = study(12)
    usual, turned = select(x, groups), select(x, groups, case="control")
    assert turned.z == pytest.approx(-usual.z)
    three = groups.mask(groups.index < 4, groups + " early")
    assert "F" in select(x, three).to_frame()
    assert select(x, three, case="treated").z == pytest.approx(select(x, three == "treated").z)


def test_a_quantity_gives_slopes():
    x, dose = study(20, shift=0)[0], np.linspace(0, 5, 20)
    x[SIGNALS] += dose[:, None]
    result = select(x, dose, method_options={"factors": 0})
    assert result.to_frame()["estimate"].to_numpy() == pytest.approx(np.polyfit(dose, x, 1)[0])
    assert missed(result) <= 0.15


def test_pairs_are_covariates():
    (x, groups), pairs = study(8, shift=5), np.repeat(list("abcd"), 2)
    x += np.repeat(np.random.default_rng(1).normal(0, 8, (4, 600)), 2, axis=0)
    assert missed(select(x, groups, adjust=pd.Series(pairs))) <= 0.15 < missed(select(x, groups))


def test_counts_get_a_trend_and_raw_ones_a_warning():
    rng, groups = np.random.default_rng(0), study(8)[1]
    means = np.exp(rng.normal(4, 2, 600)) * np.ones((8, 1))
    counts = rng.poisson(means * rng.gamma(20, 1 / 20, means.shape))
    assert "variance follows the mean" in said(select(counts, groups, transform="log-cpm"))
    assert "Give --transform counts" in said(select(counts, groups, transform="none"))
    assert not re.search(
        "Give --transform|sample ID", said(select(counts, groups, transform="log-cpm"))
    )


def test_gaps_are_kept_and_what_one_group_lacks_is_named(tmp_path, cli):
    x, groups = study(10)
    x = x.mask(np.random.default_rng(3).random(x.shape) < 0.1)
    x.loc[groups == "control", "g100"] = np.nan
    x["g101"] = 1.0
    result = select(x, groups, transform="log")
    assert missed(result) <= 0.15
    assert re.search(r"Present in one group only[^.]*'g100'", said(result))
    assert re.search(r"Set aside 1 variable[^.]*'g101'", said(result))
    assert result.z[100] > 0
    assert np.isnan([result.z[101], result.to_frame()["estimate"][100]]).all()
    x.assign(group=groups).to_csv(path := tmp_path / "gaps.csv", index=False)
    command = ["select", path, "--response", "group", "--transform", "log", "--format", "json"]
    assert cli(*command, "--method", "differential").json["selected"] == result.selected_names
    cli(*command, "--missing", "keep").refused("only --method differential")


def with_a_factor(moved):
    (x, groups), rng = study(40, shift=0), np.random.default_rng(4)
    factor = rng.standard_normal(40) + 3 * (groups == "treated").to_numpy()
    x.iloc[:, :moved] += np.outer(factor, rng.choice([-1, 1], moved))
    return x, groups


def test_a_module_stays_and_is_told_of():
    result = select(*with_a_factor(45))
    assert "taken for a module" in said(result)
    assert (result.selected < 45).sum() >= 0.85 * max(45, len(result.selected))


def test_independent_noise_has_no_modules():
    studies = (study(30, 1000, shift=5, seed=seed) for seed in range(8))
    assert not any("module" in said(select(*each)) for each in studies)


def test_a_batch_that_moves_everything_is_named_first_and_goes_on_request():
    x, groups = with_a_factor(600)
    assert re.match("Much differs.* A batch that goes with", said(select(x, groups)))
    result = select(x, groups, method_options={"factors": 1})
    assert "was taken out" in said(result)
    assert len(result.selected) == 0


@pytest.mark.parametrize(
    "option",
    [["--related-by", "g1"], ["--kinship", "predictors"], ["--event", "g1"], ["--outliers", "tame"],
     ["--effect-unit", "raw"], ["--backend", "marginal"], ["--alpha", 0.1], ["--sensitivity"],
     ["--factors", 4]],
)  # fmt: skip
def test_an_option_with_no_meaning_is_refused_by_name(cli, path, option):
    cli("select", path, "--response", "group", "--method", "differential", *option).refused(
        option[0]
    )


@pytest.mark.parametrize("more", [[], ["--family", "binomial"], ["--method", "posterior"]])
def test_a_regression_on_too_few_samples_names_it(cli, path, more):
    cli("select", path, "--response", "group", *more).refused("--method differential")


def test_other_refusals(cli, path, small_study):
    cli("select", path, "--response", "group", "--factors", 1).refused("--factors", "'fnc'")
    x, groups = study(12)
    with pytest.raises(fncbridge.InputError, match="--method differential"):
        fncbridge.select(x, groups, family="binomial")
    with pytest.raises(fncbridge.InputError, match="covariates settle"):
        select(x, groups, adjust=groups.rename("batch"))
    with pytest.raises(fncbridge.InputError, match="two are needed"):
        select(x, np.arange(12) == 3)


def test_it_is_saved_shown_and_repeated(cli, path, small_study, tmp_path):
    result, saved = small_study[2], tmp_path / "result.json"
    command = ["select", path, "--response", "group", "--method", "differential"]
    assert cli(*command, "-o", saved, "--report", tmp_path / "page.html").status == 0
    loaded = fncbridge.load_result(saved)
    assert loaded.at(0.4).selected_names == result.at(0.4).selected_names != result.selected_names
    again = eval(loaded.presentation().command, {"fncbridge": fncbridge})
    pd.testing.assert_frame_equal(again.to_frame(), loaded.to_frame())
    volcano, levels, samples, histogram = axes = Figure().subplots(4)
    for panel, ax in zip(loaded.presentation().panels, axes, strict=False):
        panel.draw(ax)
    assert levels.lines[0].get_xdata() == pytest.approx(small_study[0].mean())
    control, treated = (line.get_xdata() for line in samples.lines)
    assert max(control) < 0 < min(treated)
    assert [line.get_label() for line in samples.lines] == ["'control'", "'treated'"]
    assert [line.get_label() for line in histogram.lines] == ["fitted null", "textbook null"]
    assert sum(bar.get_height() for bar in histogram.patches) == 600
    assert volcano.lines[1].get_xdata() == pytest.approx(
        result.to_frame()["estimate"][result.selected]
    )


def test_the_other_doors_give_the_same_list(small_study):
    x, groups, result = small_study
    names = result.selected_names
    assert compare(x, groups, "differential").selected["differential"] == names
    assert set(FNCSelector(method="differential").fit(x, groups).get_feature_names_out()) == set(
        names
    )
    assert fncbridge.select(x, groups, method=Differential(), jobs=1).selected_names == names
    assert (
        fncbridge.select_many(x, {"a": groups}, method="differential")["a"].selected_names == names
    )
    x, groups = study(24, 120, 3)
    beside = compare(x, groups, "differential,bh:backend=marginal", family="binomial")
    assert beside.selected["differential"] == select(x, groups).selected_names


def test_a_simulation_plants_shifts():
    common = {"p": 400, "s": 20, "methods": "differential", "replications": 4, "jobs": 1}
    [row] = (
        simulate("independent", n=24, effect=2.5, plant="shifts", **common).to_frame().itertuples()
    )
    assert (row.fnp <= 0.15, row.fdp <= 0.1) == (True, True)
    assert "--plant shifts" in simulate("independent", n=24, **common).warnings[0]


class TestScreen:
    Z = 0.9 + 1.2 * (np.random.default_rng(5).standard_normal(3000) + 5 * (np.arange(3000) < 60))

    def test_a_shifted_null_is_fitted_and_told_of(self, cli, tmp_path):
        table = pd.DataFrame({"logFC": self.Z / 4, "AveExpr": 7, "t": self.Z})
        table["P.Value"] = 2 * stats.norm.sf(abs(self.Z))
        table = table.assign(**{"adj.P.Val": 1, "B": 0}).rename(index="g{}".format)
        table.to_csv(path := tmp_path / "limma.csv")
        command = ["screen", path, "--method", "differential"]
        found = cli(*command, "--format", "json").json
        details = found["details"]
        assert (details["null_centre"], details["null_spread"]) == pytest.approx(
            (0.9, 1.2), abs=0.1
        )
        assert (
            50
            <= sum(int(name[1:]) < 60 for name in found["selected"])
            <= len(found["selected"])
            <= 62
        )
        assert any("far from the textbook" in warning for warning in found["warnings"])
        assert [plot["x"] for plot in found["state"]["plots"]][:2] == ["log2_fold_change", "mean"]
        for option in (["--n", 50], ["--sided", "less"], ["--draws", 1000], ["-O", "factors=1"]):
            cli(*command, *option).refused(option[0].replace("-O", "factors").lstrip("-"))

    def test_a_filtered_table_is_refused(self):
        with pytest.raises(fncbridge.InputError, match="filtered"):
            fncbridge.screen(self.Z[np.abs(self.Z) > 2], method="differential")

    @settings(max_examples=25)
    @given(
        st.integers(0, 999), st.sampled_from([12, 150, 900]), st.floats(0, 7), st.floats(0.01, 0.9)
    )
    def test_its_sentences_agree_with_its_numbers(self, seed, p, size, epsilon):
        z = np.random.default_rng(seed).standard_normal(p) + size * (np.arange(p) < p // 12)
        result = fncbridge.screen(z, epsilon, method="differential")
        text, frame = said(result), result.to_frame()
        assert ("There is no list" in text) == (len(result.selected) == 0) == (result.s_hat == 0)
        if len(result.selected):
            held = frame["inclusion"][result.selected].cumsum() / frame["inclusion"].sum()
            assert held.iloc[-1] >= 1 - epsilon - 1e-9 > (held.iloc[-2] if len(held) > 1 else 0)
        else:
            assert ("worth a look" in text) == (frame["qvalue"] <= 0.05).any()
            assert result.global_pvalue > 0.02


def test_no_list_claims_no_fnp_and_stays_empty_after_a_load(tmp_path):
    result = fncbridge.screen(np.random.default_rng(0).standard_normal(500), method="differential")
    assert result.to_frame()["fnp_hat"].isna().all()
    assert "do not show that anything differs" in said(result)
    result.save(tmp_path / "none.json")
    assert fncbridge.load_result(tmp_path / "none.json").at(0.01).selected_names == []
