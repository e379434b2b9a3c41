"""A response such as strain:minute."""

import itertools

import anndata
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fncbridge
from fncbridge import InputError, read_data

IDS = pd.Index([f"s{row}" for row in range(18)], name="sample")
GENES = pd.DataFrame(np.random.default_rng(0).normal(size=(18, 8)), IDS, list("abcdefgh"))
SAMPLES = pd.DataFrame(
    list(itertools.product(["mut", "wt"], [120, 0, 30], [1, 2, 3])),
    IDS,
    ["strain", "minute", "batch"],
)
BOTH = GENES.join(SAMPLES[["strain", "minute"]])
EXPECTED = [f"{strain}:{minute}" for strain, minute, _ in SAMPLES.to_numpy()]


def groups(data):
    return [data.labels[int(code)] for code in data.y]


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    BOTH.to_csv("both.csv")
    GENES.to_csv("genes.csv")
    GENES.T.to_csv("turned.csv")
    GENES.join(SAMPLES["minute"]).to_csv("timed.csv")
    SAMPLES[::-1].to_csv("samples.csv")
    SAMPLES["strain"].to_csv("strains.csv")


@pytest.mark.parametrize(
    ("file", "options"),
    [
        ("both.csv", {}),
        ("genes.csv", {"response_file": "samples.csv", "adjust": ["batch:labels"]}),
        ("turned.csv", {"response_file": "samples.csv", "transpose": True}),
        ("timed.csv", {"response_file": "samples.csv"}),
        ("timed.csv", {"response_file": "strains.csv"}),
    ],
)
def test_the_parts_may_be_anywhere(files, file, options):
    data = read_data(file, "strain:minute", **options)
    assert (groups(data), data.names) == (EXPECTED, list(GENES))
    assert data.labels == ("wt:0", "wt:30", "wt:120", "mut:0", "mut:30", "mut:120")
    assert data.response == "strain:minute"


def test_annotations(tmp_path):
    cells = anndata.AnnData(GENES.astype(float), obs=SAMPLES.astype({"strain": "category"}))
    with anndata.settings.override(allow_write_nullable_strings=True):
        cells.write_h5ad(tmp_path / "cells.h5ad")
    assert groups(read_data(tmp_path / "cells.h5ad", "strain:minute")) == EXPECTED


def test_a_covariate_file_does_not_count_the_parts(files):
    data = read_data("genes.csv", "strain:minute", covariate_file="samples.csv")
    assert (groups(data), data.settings["adjust"]) == (EXPECTED, ["batch"])


def test_three_columns_in_any_case():
    data = read_data(GENES.join(SAMPLES), "Strain: minute:BATCH")
    assert (groups(data)[:2], data.names) == (["mut:120:1", "mut:120:2"], list(GENES))


def test_a_column_of_that_very_name_wins():
    data = read_data(BOTH.assign(**{"strain:minute": GENES["a"] ** 2}), "strain:minute")
    assert list(data.y) == list(GENES["a"] ** 2)
    assert "minute" in data.names


def test_the_parts_may_have_colons_of_their_own():
    table = BOTH.rename(columns={"strain": "strain:ch1", "minute": "time:ch1"})
    assert groups(read_data(table, "strain:ch1:time:ch1")) == EXPECTED


def test_numbers_are_labelled_as_written(tmp_path):
    BOTH.assign(minute=["0.50", "010", "2"] * 6).to_csv(tmp_path / "doses.csv")
    labels = read_data(tmp_path / "doses.csv", "strain:minute").labels
    assert labels[:3] == ("wt:0.50", "wt:2", "wt:010")


@pytest.mark.parametrize(
    ("where", "labels"),
    [
        ({"minute": "0,30"}, ("wt:0", "wt:30", "mut:0", "mut:30")),
        ({"minute": 30}, ("wt:30", "mut:30")),
    ],
)
def test_where(files, where, labels):
    data = read_data("genes.csv", "strain:minute", response_file="samples.csv", where=where)
    assert (data.labels, data.names) == (labels, list(GENES))


def test_a_gap_in_either_part_is_a_gap():
    table = BOTH.copy()
    table.loc["s0", "strain"], table.loc["s4", "minute"] = None, -9
    with pytest.raises(InputError, match="strain:minute"):
        read_data(table, "strain:minute")
    data = read_data(table, "strain:minute", missing="drop", missing_codes=[-9])
    assert groups(data) == EXPECTED[1:4] + EXPECTED[5:]


def test_labels_that_look_alike_are_pointed_out():
    table = BOTH.assign(strain=["Mut", *SAMPLES["strain"][1:]])
    assert "differ only in how they are written" in " ".join(
        read_data(table, "strain:minute").warnings
    )


@pytest.mark.parametrize(
    ("response", "columns", "options", "said"),
    [
        ("strain:minut", {}, {}, "no column 'minut' .* part of the response .*'minute'"),
        ("x:y", {}, {}, "no column 'x:y'"),
        ("strain:", {}, {}, "no column '' .* part of"),
        ("strain:Strain", {}, {}, "'strain' twice"),
        ("strain:minute", {}, {"adjust": ["minute"]}, "'minute' is a part .* out of --adjust"),
        ("strain:minute", {}, {"exclude": ["minute"]}, "'minute' .* --exclude leaves it out"),
        ("p:q", {"p": ["u:v", "u"] * 9, "q": ["w", "v:w"] * 9}, {}, "both be called 'u:v:w'"),
        ("a:b:c", {"a:b": 1}, {}, "could cross 'a:b', 'c', or 'a', 'b', 'c'"),
    ],
)
def test_refusals(response, columns, options, said):
    with pytest.raises(InputError, match=said):
        read_data(BOTH.assign(**columns), response, **options)


def test_a_regression_asks_for_a_case(files, cli):
    cli("select", "both.csv", "--response", "strain:minute").refused("strain:minute", "--case")


def test_arrays_files_and_the_repeated_call_agree(files):
    options = {"method": "differential", "case": "mut:30"}
    by_hand = fncbridge.select(GENES, pd.Series(EXPECTED, IDS), **options)
    fncbridge.select(read_data("both.csv", "strain:minute"), **options).save("saved.json")
    again = eval(fncbridge.load_result("saved.json").presentation().command)
    for result in (again, fncbridge.select(BOTH, "strain:minute", **options)):
        assert result.z == pytest.approx(by_hand.z)


@given(st.lists(st.tuples(st.sampled_from("pqr"), st.integers(0, 20)), min_size=18, max_size=18))
def test_a_group_for_each_combination_that_occurs(pairs):
    pairs[0] = ("s", 1)
    table = GENES.join(pd.DataFrame(pairs, IDS, ["kind", "day"]))
    data = read_data(table, "kind:day")
    assert groups(data) == [f"{kind}:{day}" for kind, day in pairs]
    assert list(data.labels) == [f"{kind}:{day}" for kind, day in sorted(set(pairs))]
