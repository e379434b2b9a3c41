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
