"""Numbers that stand for groups."""

import numpy as np
import pandas as pd
import pytest

import fncbridge
from support import FIELD, sparse_problem

BATCHES = FIELD / "batch_numbers.csv"


def test_numbered_batches_are_remarked_on_and_can_be_labels(cli):
    command = ["select", BATCHES, "--response", "y", "--format", "json", "--adjust"]
    assert "'batch' has only the values 1, 2, 3" in cli(*command, "batch").err
    labelled = cli(*command, "batch:labels").json
    assert labelled["selected"][:2] == ["gene11", "gene03"]
    assert labelled["settings"]["data"]["adjust"] == ["batch:labels"]
    table = pd.read_csv(BATCHES)
    by_hand = pd.get_dummies(table.pop("batch"), drop_first=True)
    expected = fncbridge.select(table, "y", adjust=by_hand).z
    np.testing.assert_allclose([each["z"] for each in labelled["variables"]], expected, atol=1e-6)


@pytest.mark.parametrize(
    ("name", "values", "remarked"),
    [("sex", 2, False), ("age", 30, False), ("plate", 20, True), ("dose", 4, True)],
)
def test_only_likely_groups_are_remarked_on(name, values, remarked):
    covariate = pd.Series(np.arange(120) % values, name=name)
    result = fncbridge.select(*sparse_problem(120, 10), adjust=covariate, backend="marginal")
    assert (f"{name}:labels" in " ".join(result.warnings)) == remarked


def test_many_numbered_groups_in_a_second_file(tmp_path):
    x, y = sparse_problem(120, 10, [1])
    ids, plate = [f"s{row}" for row in range(120)], np.arange(120) % 20
    pd.DataFrame(x, ids).add_prefix("g").to_csv(tmp_path / "x.csv")
    pd.DataFrame({"y": y, "plate": plate}, ids)[::-1].to_csv(tmp_path / "y.csv")
    options = {"response_file": tmp_path / "y.csv", "adjust": ["plate:labels"]}
    from_files = fncbridge.select(fncbridge.read_data(tmp_path / "x.csv", **options))
    direct = fncbridge.select(x, y, adjust=pd.Series(plate, dtype="category"))
    np.testing.assert_allclose(from_files.z, direct.z, atol=1e-6)
