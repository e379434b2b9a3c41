"""What a result says about the evidence: any relation at all, and near copies."""

import numpy as np
import pytest
from scipy.stats import kstest

import fncbridge
from fncbridge.fnc.association import association_pvalue
from fncbridge.runtime.context import Context
from fncbridge.study import Bench
from support import FIELD, sparse_problem


def text(result):
    return " ".join(str(result).split())


def one_factor(seed=0):
    """Every column is one factor and a little noise, and y follows the factor."""
    rng = np.random.default_rng(seed)
    factor = rng.standard_normal(50)
    return factor[:, None] + 0.6 * rng.normal(size=(50, 300)), factor + 0.5 * rng.normal(size=50)


@pytest.mark.parametrize("covariates", [0, 8])
def test_the_association_test_holds_its_size_on_heavy_tails(covariates):
    rng = np.random.default_rng(covariates)
    c = rng.standard_normal((40, covariates))
    x = rng.standard_t(3, (40, 60)) + rng.standard_normal((40, 1)) + c.sum(axis=1, keepdims=True)
    pvalues = [
        association_pvalue(Bench(x, y, adjust=c if covariates else None).problem, Context(seed))
        for seed, y in enumerate(rng.standard_t(2, (400, 40)) + 3 * c.sum(axis=1))
    ]
    assert np.mean(np.array(pvalues) <= 0.05) <= 0.05 + 2 * np.sqrt(0.05 * 0.95 / 400)
    assert kstest(pvalues, "uniform").pvalue > 0.001


def test_the_association_test_against_plain_loops():
    x, y = sparse_problem(30, 20, [0.5])
    rng = np.random.default_rng(1)
    responses = [y, *(rng.permutation(y) for _ in range(2999))]
    squares = np.array([np.corrcoef(response, x.T)[0, 1:] ** 2 for response in responses])
    each = [(s[:, None] <= s).mean(axis=1) for s in (squares.max(axis=1), squares.sum(axis=1))]
    expected = np.mean(np.minimum(*each) <= np.minimum(*each)[0])
    assert 0.01 < expected < 0.9
    error = np.sqrt(expected * (1 - expected) * (1 / 1000 + 1 / 3000))
    assert fncbridge.select(x, y).association_pvalue == pytest.approx(expected, abs=3 * error)


def test_three_cases_are_told_apart():
    nothing = fncbridge.select(*sparse_problem(50, 100))
    assert "There is no sign that the predictors are related" in text(nothing)
    assert "--sensitivity" in text(nothing)
    results = [fncbridge.select(*one_factor(seed)) for seed in range(4)]
    spread = next(result for result in results if result.to_frame()["pvalue_holm"].min() > 0.05)
    assert spread.association_pvalue <= 0.002
    assert "related to the response" in text(spread)
    assert "no single variable stands out" in text(spread)
    assert "pure noise" not in text(spread)
    assert text(spread).endswith("fncbridge.select(X, y, method='posterior')")
    assert "--method posterior" in text(spread)
    some = fncbridge.select(*sparse_problem(50, 100, [2, 2]))
    assert "stands out is clear" in text(some)
    assert "a lower bound" in text(some)
    assert "posterior" not in text(some)


def test_a_list_of_near_copies_is_no_lower_bound(tmp_path):
    rng = np.random.default_rng(0)
    sources = rng.standard_normal((200, 30))
    x = sources.repeat(5, axis=1) + 0.1 * rng.standard_normal((200, 150))
    y = x[:, 0] + x[:, 5] + rng.standard_normal(200)
    result = fncbridge.select(x, y, backend="marginal")
    groups = len(set(result.selected // 5))
    assert f"its {len(result.selected)} variables fall into {groups} groups" in text(result)
    assert "lower bound" not in text(result)
    assert "--method posterior" in text(result)
    assert "lower bound" not in text(fncbridge.select(x, y))
    result.save(tmp_path / "r.json")
    assert str(fncbridge.load_result(tmp_path / "r.json")) == str(result)


def test_one_strong_signal_is_clear():
    result = fncbridge.select(fncbridge.read_data(FIELD / "one_strong.csv", "y"))
    assert result.global_pvalue > 0.05
    assert "stands out is clear" in text(result)


@pytest.mark.parametrize("estimator", ["mr", "mr-discrete", "adaptive"])
@pytest.mark.parametrize("signals", [0, 4, 30])
def test_s_lower_is_a_lower_bound(estimator, signals):
    rows = np.random.default_rng(signals).standard_normal((200, 150))
    rows[:, :signals] += 8
    results = [fncbridge.screen(z, s_estimator=estimator, draws=200, jobs=1) for z in rows]
    bounds = np.array([result.s_lower for result in results])
    assert np.mean(bounds > signals) <= 0.05 + 2 * np.sqrt(0.05 * 0.95 / 200)
    assert signals <= bounds.min()
    assert all(result.s_lower <= result.s_hat for result in results)


def test_a_list_that_rests_on_the_estimate_alone_says_so():
    rows = np.random.default_rng(0).standard_normal((60, 150))
    rows[:, :4] += 8
    results = [fncbridge.screen(z, draws=200, jobs=1) for z in rows]
    results = [result for result in results if result.s_lower == 4]
    said = {len(result.selected): "Most of the list rests" in text(result) for result in results}
    assert said == {length: length > 8 for length in said}
    assert min(said) <= 8 < max(said)
