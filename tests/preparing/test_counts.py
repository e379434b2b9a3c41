"""--transform counts: its filter and factors, its refusals, and when it is used unasked."""

import numpy as np
import pandas as pd
import pytest
from given_data import Keeper, measured, reads
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import rankdata

import fncbridge
from fncbridge.errors import advice_of
from fncbridge.preparing.counts import _middle
from fncbridge.sklearn import FNCSelector
from fncbridge.study import Bench, simulate

X, Y = reads(8)
RNG = np.random.default_rng(3)
CPM = 1e6 * X / X.sum(axis=1, keepdims=True)


@given(st.lists(st.integers(0, 6), min_size=2, max_size=40), st.sampled_from([0.05, 0.3]))
def test_trimming_by_partition_is_trimming_by_rank(values, trim):
    ranks, cut = rankdata(values), int(len(values) * trim)
    expected = (ranks >= cut + 1) & (ranks <= len(values) - cut)
    np.testing.assert_array_equal(_middle(np.array(values, float), trim), expected)


def test_genes_that_rise_do_not_make_the_others_fall():
    depths = np.arange(1.0, 9)
    x = np.outer(depths, X.mean(axis=0) + 10)
    x[Y == 1, :120] *= 4
    per_depth = measured(x, Y, transform="counts")[0].reads.sizes / depths
    np.testing.assert_allclose(per_depth, per_depth[0])


def test_a_marginal_method_gets_the_reads_of_every_column():
    frame = pd.DataFrame(X, index=[*"abcdefgh"]).add_prefix("g").assign(lane=[*"uuuuvvvv"])
    data, said = measured(frame, Y, transform="counts")
    alone = measured(X, Y, transform="counts")[0]
    np.testing.assert_array_equal(data.reads.counts[:, :-1], X)
    np.testing.assert_array_equal(data.x, np.column_stack([alone.x, [0] * 4 + [1] * 4]))
    assert data.reads.kept.tolist() == [*alone.reads.kept, False]
    assert (data.transform, data.counts, data.samples) == ("counts", True, [*"abcdefgh"])
    assert not data.reads.counts.flags.writeable
    assert f"Filtered out {(~alone.reads.kept).sum()} of 600 variables" in said
    assert "were not tested: 'lane'" in said


@pytest.fixture(scope="module")
def trait():
    """Reads, a response that follows the gene V61, and which genes a regression keeps."""
    x, _ = reads(40, 80)
    x[:, 60] = np.random.default_rng(0).integers(20, 2000, 40)
    totals = x.sum(axis=1, keepdims=True)
    kept = (x / totals * np.median(totals) >= 10).sum(axis=0) >= 4
    return x, np.log(x[:, 60] / totals[:, 0]) + np.random.default_rng(1).normal(0, 0.2, 40), kept


def test_a_regression_leaves_filtered_genes_unranked_in_their_places(trait):
    x, y, kept = trait
    result = fncbridge.select(x, y, transform="counts", backend="marginal")
    np.testing.assert_array_equal(np.isnan(result.z), ~kept)
    assert result.selected_names[0] == "V61"
    said = " ".join(result.warnings)
    assert f"Filtered out {(~kept).sum()} of 80" in said
    assert "promise does not cover them" in said
    assert "constant" not in said


def test_every_door_to_a_regression_filters_alike(trait):
    x, y, kept = trait
    options = {"transform": "counts", "backend": "marginal"}
    for result in (
        fncbridge.prepare(x, **options).select(y),
        fncbridge.select_many(x, {"other": y[::-1], "y": y}, **options)["y"],
        FNCSelector(predictor_transform="counts", backend="marginal").fit(x, y).result_,
    ):
        np.testing.assert_array_equal(result.z, fncbridge.select(x, y, **options).z)
    assert Bench(x, y, transform="counts").problem.x.shape[1] == kept.sum()
    study = simulate(x, s=2, methods="bh", transform="counts", replications=1, jobs=1)
    assert study.settings["p"] == [kept.sum()]
    assert "transform='counts'" in study.presentation().command


def test_in_a_regression_a_zero_says_nothing_of_depth(trait):
    x, y, _ = trait
    x = x.copy()
    x[:20, 60] = 0
    bench = Bench(x, y, transform="counts")
    assert np.ptp(bench.problem.x[:20, bench.problem_names.index("V61")]) < 1e-12


@pytest.mark.parametrize(
    ("x", "words", "cure"),
    [
        (X - 1, "negative values", None),
        (np.where(X == 3, np.nan, X), "there are gaps", "log"),
        (np.log2(X + 1), "already logarithms", None),
        (CPM / 1e6, "adds up to 1, so these are shares", "clr"),
        (CPM / 1e4, "adds up to 100, so these are shares", "clr"),
        (np.minimum(X, 2), "would filter out all", "log-cpm"),
    ],
)
def test_what_cannot_be_counts_is_refused_with_a_cure(x, words, cure):
    with pytest.raises(fncbridge.InputError, match=words) as refusal:
        measured(x, Y, transform="counts")
    assert advice_of(refusal.value) == {"transform": cure}
    assert measured(x, Y, takes_counts=True, transform=cure)[0].transform == cure


def test_only_counts_per_million_are_warned_of():
    assert "adds up to a million" in measured(CPM, Y, transform="counts")[1]
    assert "adds up to a million" not in measured(X, Y, transform="counts")[1]


PLAIN = {
    "reads": X,
    "filtered": X[:, X.mean(axis=0) >= 10],
    "estimated": np.where(np.arange(600) % 2, X, np.round(X * RNG.uniform(0.9, 1.1, X.shape), 3)),
}
NOT_PLAIN = {
    "genotypes": RNG.binomial(2, 0.3, X.shape),
    "scales": RNG.integers(0, 101, X.shape),
    "clinical": np.round(RNG.lognormal(3.5, 2, 600) * RNG.normal(1, 0.1, X.shape)),
    "intensities": np.round(RNG.lognormal(16, 2, 600) * RNG.lognormal(0, 0.3, X.shape)) * (X > 0),
    "ions": RNG.poisson(20 + RNG.lognormal(3, 1.5, 600), X.shape),
    "cpm": np.round(CPM, 1),
    "rounded cpm": np.round(CPM),
    "normalised": X * RNG.uniform(0.5, 2, (8, 1)),
    "logs": np.log2(X + 1),
    "gaps": np.where(X == 3, np.nan, X),
    "few columns": X[:, :50],
}


@pytest.mark.parametrize("name", [*PLAIN, *NOT_PLAIN])
def test_only_plain_counts_are_taken_for_counts(name):
    data, said = measured((PLAIN | NOT_PLAIN)[name], Y, takes_counts=True)
    assert data.transform == ("counts" if name in PLAIN else None)
    assert ("give --transform none" in said) == (name in PLAIN)


def test_the_guess_needs_a_method_that_asks_and_a_user_who_does_not_refuse():
    for data, _ in (measured(X, Y), measured(X, Y, takes_counts=True, transform="none")):
        np.testing.assert_array_equal(data.x, X)
        assert (data.transform, data.reads) == (None, None)
    assert measured(NOT_PLAIN["gaps"], Y, takes_counts=True, missing="mean")[0].reads is None


@pytest.mark.parametrize(("asked", "used"), [(None, "counts"), ("none", "none")])
def test_the_repeated_call_names_the_transform(asked, used):
    result = fncbridge.select(X, Y, method=Keeper(True), transform=asked)
    assert result.settings["transform"] == used
    assert f"transform={used!r}" in result.presentation().command


def test_among_regressions_a_method_tells_of_its_own_guess():
    x, y = reads(12)
    [outcome] = Bench(x, y, methods=["bh", Keeper(True)]).run([Keeper(True)])
    assert "taken for read counts" in " ".join(outcome.notes)
