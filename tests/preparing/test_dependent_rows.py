"""Rows that were adjusted beforehand, or that repeat."""

import numpy as np
import pytest

import fncbridge
from fncbridge.study import Bench
from support import sparse_problem


def residuals(values, covariates):
    full = np.column_stack([np.ones(len(values)), covariates])
    return values - full @ np.linalg.lstsq(full, values)[0]


def covariates_of(kind, n, seed):
    if kind == "regressed":
        return np.random.default_rng([seed, 1]).standard_normal((n, 5))
    batches = np.arange(n) % {"two batches": 2, "batches": 6, "pairs": n // 2}[kind]
    return (batches[:, None] == np.unique(batches)[1:]).astype(float)


def adjusted(kind="regressed", effects=(), seed=0, digits=15, n=50, p=120):
    x, y = sparse_problem(n, p, effects, seed=seed)
    covariates = covariates_of(kind, n, seed)
    return residuals(x, covariates).round(digits), residuals(y, covariates).round(digits)


def said(warnings, words):
    return any(words in warning for warning in warnings)


@pytest.mark.parametrize("digits", [15, 4, 2])
@pytest.mark.parametrize(
    ("kind", "lost"), [("regressed", 5), ("two batches", 1), ("batches", 5), ("pairs", 24)]
)
def test_adjusted_rows_are_noticed_in_rounded_files_too(kind, lost, digits):
    for seed in range(5):
        warnings = Bench(*adjusted(kind, [1, 1], seed, digits)).warnings
        assert said(warnings, f"lack the same {lost} dimension")


def test_adjusted_noise_seldom_has_a_holm_hit():
    results = [
        fncbridge.select(*adjusted(kind, seed=seed, digits=3), draws=20)
        for kind in ("regressed", "batches")
        for seed in range(30)
    ]
    assert np.mean([r.to_frame()["pvalue_holm"].min() <= 0.05 for r in results]) <= 0.1


def test_the_fit_is_that_of_the_original_data_with_adjust():
    x, y = sparse_problem(50, 120, [1.5, 1.5, 1.5])
    given = {"backend_options": {"initial": "scaled", "nodewise_lambda": 0.3}}
    original = fncbridge.select(x, y, adjust=covariates_of("regressed", 50, 0), **given)
    found = fncbridge.select(*adjusted(effects=[1.5, 1.5, 1.5]), **given)
    np.testing.assert_allclose(found.z, original.z, atol=1e-6)
    np.testing.assert_allclose(
        found.to_frame()["estimate"], original.to_frame()["estimate"], atol=1e-6
    )
    assert set(found.selected[:3]) == {0, 1, 2}


def test_a_prepared_design_serves_adjusted_and_other_responses():
    x, inside = adjusted(effects=[2])
    outside = sparse_problem(50, 120, [2])[1]
    prepared = fncbridge.prepare(x)
    for y, fires in [(inside, True), (outside, False), (-inside, True)]:
        result = prepared.select(y)
        assert said(result.warnings, "already adjusted") == fires
        assert result.to_frame().equals(fncbridge.select(x, y).to_frame())


def test_covariates_that_are_named_are_not_reported_again():
    x, y = adjusted()
    covariates = covariates_of("regressed", 50, 0)
    assert Bench(x, y, adjust=covariates).warnings == []
    assert said(Bench(x, y, adjust=covariates[:, :2]).warnings, "the same 3 dimensions")
    assert Bench(x, y, adjust=covariates[:, :2]).problem.x.shape == (45, 120)


def spectra(rng, peaks, noise):
    centres, axis = rng.uniform(0, 1, (peaks, 1)), np.linspace(0, 1, 300)
    amounts = rng.uniform(0, 1, (60, peaks))
    x = amounts @ np.exp(-(((axis - centres) / 0.05) ** 2)) + noise * rng.normal(size=(60, 300))
    return x, amounts[:, 0] + 0.002 * rng.standard_normal(60)


def haplotypes(rng):
    pool = rng.random((40, 200)) < 0.3
    x = pool[rng.integers(0, 40, (2, 60))].sum(axis=0).astype(float)
    return x, x[:, 0] + rng.standard_normal(60)


@pytest.mark.parametrize(
    "make",
    [
        lambda rng: spectra(rng, 5, 1e-4),
        lambda rng: spectra(rng, 80, 0),
        lambda rng: spectra(rng, 30, 1e-5),
        haplotypes,
        *(
            lambda rng, p=p: (rng.standard_normal((40, p)), rng.standard_normal(40))
            for p in (37, 38, 39, 40)
        ),
    ],
)
def test_data_of_low_or_nearly_low_rank_pass(make):
    rng = np.random.default_rng(0)
    assert not any(said(Bench(*make(rng)).warnings, "adjusted") for _ in range(40))


@pytest.mark.parametrize("p", [20, 120])
def test_repeated_rows_count_once_and_have_their_own_message(p):
    x, y = sparse_problem(40, p, [1.5])
    rows = np.r_[0:40, 2, 2, 7]
    result = fncbridge.select(x[rows], y[rows])
    assert said(result.warnings, "3 repeated rows")
    assert said(result.warnings, "'41 = 3', '42 = 3', '43 = 8'")
    assert not said(result.warnings, "already adjusted")
    assert result.n == 40
    np.testing.assert_array_equal(result.z, fncbridge.select(x, y).z)


def test_patients_who_share_their_scores_on_short_scales_are_all_kept():
    rng = np.random.default_rng(0)
    ill = rng.random(400) < 0.4
    scores = 1.0 + rng.poisson(np.where(ill, 4, 0.3)[:, None], (400, 8))
    assert len(np.unique(scores, axis=0)) < 300
    assert fncbridge.select(scores, ill, backend="marginal").n == 400
    _, firsts = np.unique(scores, axis=0, return_index=True)
    twice = np.tile(firsts, 2)
    assert fncbridge.select(scores[twice], ill[twice], backend="marginal").n == len(firsts)


def test_replicates_with_their_own_response_are_samples():
    rng = np.random.default_rng(0)
    wide = np.repeat(rng.standard_normal((25, 80)), 2, axis=0)
    assert Bench(wide, rng.standard_normal(50)).warnings == []
    factorial = rng.integers(0, 2, (400, 6)).astype(float)
    assert Bench(factorial, (factorial[:, 0] + rng.standard_normal(400)).round(1)).warnings == []


def test_adjustment_shows_beside_replicates_and_repeats():
    x, y = sparse_problem(50, 120)
    x[1], x[3], y[3] = x[0], x[2], y[2]
    batches = (np.arange(50)[:, None] // 10 == np.arange(1, 5)).astype(float)
    bench = Bench(residuals(x, batches).round(6), residuals(y, batches).round(6))
    assert said(bench.warnings, "1 repeated row")
    assert said(bench.warnings, "already adjusted")
