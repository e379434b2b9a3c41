"""Many responses on one X."""

import io

import numpy as np
import pandas as pd
import pytest

import fncbridge
from fncbridge import select, select_many
from fncbridge.fnc.backends.native import Native
from fncbridge.fnc.calibrators import Gaussian


@pytest.fixture
def data(small):
    x, rng = small[0], np.random.default_rng(0)
    y = pd.DataFrame(2 * x[["a", "d", "g", "j"]].to_numpy() + rng.standard_normal((40, 4)))
    return x, y.set_axis(["one", "two", "three", "four"], axis="columns")


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"min_effect": 2, "spike_draws": 19},
        {"calibrator": "refit", "draws": 20},
        {"method": "posterior"},
    ],
    ids=str,
)
@pytest.mark.parametrize("missing", ["drop", "mean"])
def test_each_result_is_that_of_a_single_run(data, options, missing):
    x, y = data[0].mask(np.eye(40, 12, -30, dtype=bool) & (np.arange(12) == 0)), data[1].copy()
    y.loc[[3, 5], ["two", "four"]] = np.nan
    results = select_many(x, y, 0.2, missing=missing, seed=4, **options)
    assert list(results) == list(y)
    for name, result in results.items():
        alone = select(x, y[name], 0.2, missing=missing, seed=4, **options)
        pd.testing.assert_frame_equal(result.to_frame(), alone.to_frame(), check_exact=True)
        assert (str(result), result.settings) == (str(alone), alone.settings)


def test_the_scores_and_null_draws_are_made_once(data, monkeypatch):
    calls = []
    for part, name in [(Native, "prepare"), (Gaussian, "null_blocks")]:
        original = getattr(part, name)
        monkeypatch.setattr(part, name, lambda *a, f=original: calls.append(f.__name__) or f(*a))
    select_many(*data)
    assert calls == ["prepare", "null_blocks"]


def test_responses_by_name_as_a_mapping_or_as_cases(data):
    x, y = data
    expected = select_many(x, y).to_frame()
    for results in (select_many(x.join(y), list(y)), select_many(x, dict(y.items()))):
        pd.testing.assert_frame_equal(results.to_frame(), expected)
    results = select_many(x, y > y.median(), family="binomial")
    np.testing.assert_array_equal(
        results["two"].z, select(x, y["two"] > y["two"].median(), family="binomial").z
    )


def test_bad_responses_do_not_lose_the_others(data, cli, tmp_path):
    x, y = (table.rename(index="s{}".format) for table in data)
    x.to_csv(tmp_path / "x.csv")
    y.assign(flat=1.0, gap=[np.nan, *range(39)], word=list("xyzw") * 10)[::-1].to_csv(
        tmp_path / "y.csv"
    )
    command = ["select", tmp_path / "x.csv", "--response-file", tmp_path / "y.csv"]
    ran = cli(*command, "--format", "json", "--report", tmp_path / "page.html")
    assert ran.status == 1
    errors = {each["response"]: each["error"] for each in ran.json["responses"]}
    assert [name for name, error in errors.items() if error] == ["flat", "gap", "word"]
    assert "constant" in errors["flat"]
    assert ran.json["responses"][1]["selected"] == select(x, y["two"]).selected_names
    long = pd.read_csv(io.StringIO(cli(*command, "--format", "csv", "--epsilon", "0.1,0.3").out))
    assert (list(long)[:2], list(long)[-2], len(long)) == (["response", "name"], "selected_0.3", 48)
    lines = cli(*command).out.split("\n\n")[1].splitlines()
    assert [line.split()[0] for line in lines[2:]] == list(errors)
    assert cli(*command, "--response", "one,three").status == 0


def test_a_name_with_a_comma_is_one_response(data, cli, tmp_path):
    x, y = data
    x.join(y).rename(columns={"one": "two,three"}).to_csv(path := tmp_path / "d.csv", index=False)
    assert cli("select", path, "--response", "two,three", "--format", "json").json["p"] == 15
    results = select_many(fncbridge.read_responses(path, "two,four", exclude="three"))
    assert (list(results), results["two"].p) == (["two", "four"], 13)
