"""What a user of R's formulas types, and how the refusal points the way."""

import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def sheet(tmp_path):
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(12, 8))).add_prefix("g")
    design = {"strain": ["wt", "mut"] * 6, "minute": [0] * 6 + [30] * 6, "dose": ["solo", 1, 2] * 4}
    frame.assign(**design).to_csv(tmp_path / "sheet.csv", index=False)
    return ["select", tmp_path / "sheet.csv", "--method", "differential"]


@pytest.mark.parametrize("formula", ["strain*minute", "~ strain + minute"])
def test_a_formula_as_the_response(cli, sheet, formula):
    cli(*sheet, "--response", formula).refused("'strain:minute'", "--adjust")


def test_labels_that_mix_words_and_numbers(cli, sheet):
    cli(*sheet, "--response", "dose").refused("'solo'", "--categorical")
    assert cli(*sheet, "--response", "dose", "--categorical", "dose").status == 0


def test_a_contrast_without_its_quotes(cli, sheet):
    cli(*sheet, "--response", "strain", "--contrast", "mut", "-", "wt").refused("needs quotes")


@pytest.mark.parametrize("contrast", [[], ["--contrast", "low - none"]])
def test_a_group_written_in_two_ways_is_not_split_in_silence(cli, sheet, contrast):
    frame = pd.read_csv(sheet[1]).assign(dose=["none", "low", "Low", "high"] * 3)
    frame.to_csv(sheet[1], index=False)
    ran = cli(*sheet, "--response", "dose", *contrast)
    assert ran.status == 0
    assert ran.err.count("differ only in how they are written") == 1


def test_several_responses_where_one_is_taken(cli, sheet):
    cli("compare", sheet[1], "--response", "g0,g1").refused("Give one at a time")
