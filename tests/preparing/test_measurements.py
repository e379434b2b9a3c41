"""What a marginal method is told of samples and cells that were not measured."""

import numpy as np
import pandas as pd
import pytest
from given_data import measured, reads

import fncbridge

X, Y = reads(8)


@pytest.mark.parametrize(
    ("value", "options"),
    [
        (np.nan, {}),
        (np.nan, {"transform": "log"}),
        (np.nan, {"missing": "half-min"}),
        (0, {"transform": "log"}),
        (0, {"transform": "counts"}),
        (0, {"takes_counts": True}),
    ],
)
def test_an_empty_sample_is_named_and_left_out(value, options):
    frame = pd.DataFrame(X.copy(), index=[*"abcdefgh"]).add_prefix("g")
    without = measured(frame.drop(index="c"), np.delete(Y, 2), **options)[0]
    frame.loc["c"] = value
    data, said = measured(frame, Y, **options)
    assert "Left out 1 sample in which nothing was measured: row 3 ('c')" in said
    assert data.samples == [*"abdefgh"]
    np.testing.assert_allclose(data.x, without.x)
    np.testing.assert_array_equal(data.y, without.y)


def test_a_sample_of_zeros_stays_if_zero_is_a_value():
    x = np.minimum(X, 2)
    x[2] = 0
    assert measured(x, Y)[0].samples == [f"row {row}" for row in range(1, 9)]


def test_a_group_of_empty_samples_is_refused():
    with pytest.raises(fncbridge.InputError, match=r"Left out 4 samples.*too little to compare"):
        measured(X * Y[:, None], Y, transform="log")


def test_zeros_are_filled_cells_only_under_log():
    np.testing.assert_array_equal(measured(X, Y, transform="log")[0].filled, X == 0)
    assert measured(X + 1, Y, transform="log")[0].filled is None
    assert measured(X, Y, transform="counts")[0].filled is None


@pytest.mark.parametrize("missing", ["keep", "mean", "half-min"])
def test_gaps_and_limits_are_filled_cells(missing):
    frame = pd.DataFrame(X[:, :20] + 1).add_prefix("g").astype({"g1": object, "g2": object})
    frame.insert(0, "site", [*"uuuvvvww"])
    frame.loc[0, "g0"], frame.loc[4, "g3"] = np.nan, 0
    frame.loc[1, "g1"], frame.loc[2, "g2"], frame.loc[3, "g2"] = "<LOD", "<0.5", ">9000"
    y = np.r_[Y[:5], np.nan, Y[6:]]
    data, _ = measured(frame, y, missing=missing, transform="log")
    cells = [(row, data.names[column]) for row, column in np.argwhere(data.filled)]
    assert cells == [(0, "g0")] * (missing != "keep") + [(1, "g1"), (2, "g2"), (4, "g3")]
    assert data.filled.shape == data.x.shape
