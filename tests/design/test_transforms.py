"""--transform, and the warning about raw counts."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import gmean, norm, rankdata

import fncbridge
from fncbridge.study import Bench
from support import FIELD, sparse_problem

BY_OTHER_MEANS = {
    "log": np.log,
    "log-cpm": lambda x: np.log2(1e6 * x / x.sum(axis=1, keepdims=True)),
    "clr": lambda x: np.log(x / gmean(x, axis=1, keepdims=True)),
    "ranks": lambda x: norm.ppf((rankdata(x, axis=0) - 0.5) / len(x)),
}


@pytest.fixture
def positive():
    x, y = sparse_problem(50, 60, [2, -2])
    return np.ceil(20 * np.exp(x)), y


@pytest.mark.parametrize("name", BY_OTHER_MEANS)
def test_effects_are_in_the_transformed_units(positive, name):
    x, y = positive
    before = x.copy()
    ours = fncbridge.select(x, y, transform=name, backend="marginal")
    theirs = fncbridge.select(BY_OTHER_MEANS[name](x), y, backend="marginal")
    pd.testing.assert_frame_equal(ours.to_frame(), theirs.to_frame())
    assert f"transform={name!r}" in ours.presentation().command
    prepared = fncbridge.prepare(x, transform=name, backend="marginal").select(y)
    many = fncbridge.select_many(x, {"a": -y, "y": y}, transform=name, backend="marginal")["y"]
    for other in (prepared, many):
        np.testing.assert_array_equal(other.z, ours.z)
    np.testing.assert_array_equal(x, before)


def test_zeros_get_half_of_the_columns_least_value(positive):
    x, y = positive
    x[:4, 0], x[:, 9] = 0, 0
    bench = Bench(x, y, transform="log")
    expected = np.log(np.r_[[x[4:, 0].min() / 2] * 4, x[4:, 0]])
    assert np.corrcoef(bench.problem.x[:, 0], expected)[0, 1] == pytest.approx(1)
    assert "54 zeros: set to half" in bench.warnings[0]


@pytest.mark.parametrize("name", ["log-cpm", "clr"])
def test_a_zero_says_nothing_of_library_size(positive, name):
    x, y = positive
    x[:, 9], x[0, 0] = 0, 0
    x[1] = 30 * x[0]
    bench = Bench(x, y, transform=name)
    np.testing.assert_allclose(bench.problem.x[0], bench.problem.x[1])
    assert "1 constant column: 'V10'" in " ".join(bench.warnings)


@pytest.mark.parametrize("name", ["log", "log-cpm", "clr"])
def test_negative_values_are_refused_by_name(positive, name):
    x, y = positive
    x[6, 3] = -1
    with pytest.raises(fncbridge.InputError, match=r"negative values in 'V4', as in row 7"):
        fncbridge.select(x, y, transform=name)


def test_an_empty_sample_and_an_unknown_name_are_refused(positive):
    x, y = positive
    x[2] = 0
    with pytest.raises(fncbridge.InputError, match="zero in row 3"):
        fncbridge.select(x, y, transform="log-cpm")
    with pytest.raises(fncbridge.InputError, match="transform must be one of"):
        fncbridge.select(x, y, transform="sqrt")


def test_raw_counts_draw_a_warning_and_log_cpm_finds_the_genes(cli):
    command = ["select", FIELD / "raw_counts.tsv", "--transpose", "--response", "y"]
    command += ["--response-file", FIELD / "htseq_pheno.csv", "--format", "json"]
    assert "--transform log-cpm" in cli(*command).err
    cured = cli(*command, "--transform", "log-cpm")
    assert cured.json["selected"] == ["GENE14", "GENE37"]
    assert "raw counts" not in cured.err


def test_other_whole_numbers_are_not_taken_for_raw_counts():
    rng = np.random.default_rng(0)
    even = rng.poisson(50, (60, 40))
    one_large = np.column_stack([even, rng.integers(1, 10**6, 60)])
    for x in (even, one_large, rng.binomial(2, 0.05, (60, 40)), rng.lognormal(3, 2, (60, 40))):
        assert "raw counts" not in " ".join(Bench(x, rng.standard_normal(60)).warnings)
