"""--transform, and the warning about raw counts."""

import numpy as np
import pandas as pd
import pytest
from given_data import measured, reads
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


@pytest.mark.parametrize("name", ["log", "counts", "log-cpm", "clr"])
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


@pytest.mark.parametrize("name", ["counts", "log-cpm"])
def test_raw_counts_draw_a_warning_and_normalising_finds_the_genes(cli, name):
    command = ["select", FIELD / "raw_counts.tsv", "--transpose", "--response", "y"]
    command += ["--response-file", FIELD / "htseq_pheno.csv", "--format", "json"]
    assert "--transform counts" in cli(*command).err
    cured = cli(*command, "--transform", name)
    assert cured.json["selected"] == ["GENE14", "GENE37"]
    assert "raw counts" not in cured.err


def test_other_whole_numbers_are_not_taken_for_raw_counts():
    rng = np.random.default_rng(0)
    even = rng.poisson(50, (60, 40))
    one_large = np.column_stack([even, rng.integers(1, 10**6, 60)])
    for x in (even, one_large, rng.binomial(2, 0.05, (60, 40)), rng.lognormal(3, 2, (60, 40))):
        assert "raw counts" not in " ".join(Bench(x, rng.standard_normal(60)).warnings)


@pytest.mark.parametrize("name", ["log", "log-cpm", "clr"])
@pytest.mark.parametrize("units", ["reads", "shares", "intensities"])
def test_a_trace_in_place_of_a_zero_changes_nothing(name, units):
    x, y = reads(8)
    x = {"reads": x, "shares": 100 * x / x.sum(axis=1, keepdims=True), "intensities": 1e5 * x}[
        units
    ]
    column = np.flatnonzero(((x == 0).sum(axis=0) > 1) & x.any(axis=0))[0]
    traced = x.copy()
    traced[x[:, column].argmin(), column] = 1e-9
    data, said = measured(traced, y, transform=name)
    np.testing.assert_allclose(data.x, measured(x, y, transform=name)[0].x, atol=1e-4)
    assert "counting 1 value too small" in said


def test_fractions_of_a_read_do_not_set_what_is_added():
    x, y = reads(8)
    x[x == 0] = np.resize([0, 0, 0.3, 0.02, 0.004, 1e-5], (x == 0).sum())
    assert "by adding 0.5 to" in measured(x, y, transform="log-cpm")[1]


def test_shares_get_half_of_their_least_value_however_small():
    x, y = reads(8)
    shares = x / x.sum(axis=1, keepdims=True)
    expected = np.log2(1e6 * (shares + shares[shares > 0].min() / 2))
    np.testing.assert_allclose(measured(shares, y, transform="log-cpm")[0].x, expected)


def test_a_column_in_small_units_is_no_trace():
    x, y = reads(8)
    x[:, 0] = 1e-9 * np.arange(1, 9)
    np.testing.assert_allclose(measured(x, y, transform="log")[0].x[:, 0], np.log(x[:, 0]))
