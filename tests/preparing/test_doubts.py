"""Checks of the noise: they fire where an assumption fails, only there, and are heard first."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fncbridge
from fncbridge.study import Bench, Scenario, generate
from fncbridge_compare import compare
from support import DATA, FIELD, sparse_problem

OUTLIER = FIELD / "one_outlier.csv"


def share_doubted(kind, runs, **scenario):
    made = (generate(Scenario(signs="mixed", **scenario), 3, run) for run in range(runs))
    doubts = (Bench(data.x, data.y).doubts for data in made)
    return np.mean([kind in found if kind else bool(found) for found in doubts])


def test_skewed_noise_and_typos_are_caught():
    assert share_doubted("skew", 40, design="skewed", noise="skewed", n=100, p=400, s=0) >= 0.9
    assert share_doubted("outlier", 40, design="independent", noise="wild", s=5) >= 0.95


@pytest.mark.parametrize(
    "scenario",
    [{}, {"s": 0}, {"design": "toeplitz", "n": 40, "s": 3, "effect": 3.0}, {"family": "binomial"}],
)
def test_clean_data_raise_no_doubt(scenario):
    assert share_doubted(None, 100, **scenario) <= 0.03


def test_the_share_of_shuffles_against_plain_loops():
    from scipy.stats import pearsonr

    rng = np.random.default_rng(0)
    x, y = rng.binomial(2, 0.02, (200, 40)), (np.arange(200) < 12).astype(float)
    least = [pearsonr(x, rng.permutation(y)[:, None], axis=0).pvalue.min() for _ in range(600)]
    said = int(re.search(r"(\d+)% of shuffles", Bench(x, y).warnings[0])[1]) / 100
    assert said == pytest.approx(np.mean(np.array(least) < 0.05 / 40), abs=0.15)


@pytest.mark.parametrize("family", ["gaussian", "binomial"])
def test_few_cases_against_rare_variants(family):
    rng = np.random.default_rng(1)
    few, half = np.arange(300) < 15, np.arange(300) < 150
    rare, common = (rng.binomial(2, frequency, (300, 200)) for frequency in (0.01, 0.3))
    bench = Bench(rare, few, family=family)
    assert bench.doubts == ["skew"]
    assert "tame" not in bench.warnings[0]
    assert Bench(common, few, family=family).doubts == Bench(rare, half, family=family).doubts == []


def test_wild_values_cannot_mask_each_other_and_are_named_by_their_given_rows():
    x, y = sparse_problem(80, 20, [2])
    y[[10, 20, 30]] += [50, -40, 45]
    y[0] = np.nan
    frame = pd.DataFrame(x, index=[f"s{row}" for row in range(80)])
    result = fncbridge.select(frame, y, missing="drop")
    assert result.doubts == ["outlier"]
    assert re.findall(r"row (\d+) \('(\w+)'", result.warnings[0]) == [
        ("11", "s10"), ("31", "s30"), ("21", "s20"),
    ]  # fmt: skip


def test_a_value_that_a_covariate_explains_is_not_wild():
    x, y = sparse_problem(80, 20, [2])
    dose = np.exp(2 * np.random.default_rng(0).standard_normal(80))
    assert "outlier" in Bench(x, y + 3 * dose).doubts
    assert Bench(x, y + 3 * dose, adjust=dose).doubts == []


@given(st.floats(1e-6, 1e6), st.floats(-1e3, 1e3), st.sampled_from([-1, 1]), st.integers(0, 50))
def test_doubts_do_not_depend_on_units(scale, shift, sign, seed):
    x, y = sparse_problem(40, 10, [1], seed=seed)
    y[0] += 30 * (seed % 2)
    assert Bench(x * scale, sign * scale * (y + shift)).doubts == Bench(x, y).doubts


@pytest.mark.parametrize("method", ["fnc", "posterior", "bh", "lasso"])
def test_the_doubt_leads_and_nothing_is_claimed(cli, method, tmp_path):
    page = tmp_path / "page.html"
    ran = cli("select", OUTLIER, "--response", "y", "--method", method, "--report", page)
    words = re.sub(r"<img[^>]*>", "", page.read_text()).partition("</h1>")[2]
    for text in (" ".join(ran.out.split()), re.sub(r"<[^>]*>", "", words).strip()):
        assert text.startswith("Doubt: ")
        assert "row 31" in text
        assert "--outliers tame" in text
        assert not re.search("clear|significant", text)
        assert ("(untrusted)" in text) == (method != "lasso")
    assert ran.err.count("Doubt: ") == 1


def test_doubts_are_saved_and_change_no_number(cli, tmp_path, monkeypatch):
    cli("select", OUTLIER, "--response", "y", "-o", tmp_path / "r.json")
    assert json.loads((tmp_path / "r.json").read_text())["doubts"] == ["skew", "outlier"]
    loaded = fncbridge.load_result(tmp_path / "r.json")
    assert str(loaded.at(0.3)).startswith("Doubt: ")
    monkeypatch.setattr("fncbridge.api.from_samples.find_doubts", lambda *_: ())
    unchecked = fncbridge.select(fncbridge.read_data(OUTLIER, "y"))
    assert unchecked.doubts == []
    pd.testing.assert_frame_equal(loaded.to_frame(), unchecked.to_frame())


def test_files_of_format_version_3_still_open():
    written = json.loads((DATA / "result-v3.json").read_text())
    loaded = fncbridge.load_result(DATA / "result-v3.json")
    assert (loaded.doubts, loaded.warnings[1:]) == (written["doubts"], written["warnings"][1:])
    for doubt in written["state"]["doubts"]:  # the first warning is worded from these
        assert doubt["seen"][1:] in loaded.warnings[0]
        assert doubt["cure"] in loaded.warnings[0]
    assert (loaded.s_lower, loaded.selected_names) == (written["s_lower"], written["selected"])


def test_many_responses_and_compare_lead_with_the_doubt():
    x, y = sparse_problem(60, 20, [2])
    typo = y + 50 * (np.arange(60) == 7)
    many = fncbridge.select_many(x, {"good": y, "bad": typo})
    assert list(many.summary()["doubts"]) == ["", "outlier"]
    lines = str(many).splitlines()
    assert lines[0].startswith("Doubt: the checks fail for 'bad'")
    rows = [line for line in lines if line.startswith(("good  ", "bad  "))]
    assert ["(untrusted)" in row for row in rows] == [False, True]
    comparison = compare(x, typo, "fnc,lasso")
    assert comparison.doubts == ["outlier"]
    assert str(comparison).startswith("Doubt: ")
    assert compare(x, typo, "fnc", outliers="tame").selected["fnc"][0] == "V1"
