"""When nothing stands out of columns that do matter, the output ends with the run to make next."""

import shlex

import numpy as np
import pandas as pd
import pytest

import fncbridge
from fncbridge.registry import Advice
from fncbridge.results import next_run

pytestmark = pytest.mark.filterwarnings("ignore::fncbridge.FncWarning")


@pytest.fixture
def table(tmp_path, monkeypatch):
    """Every column is one hidden quantity with a little noise, and so is the response."""
    rng = np.random.default_rng(0)
    shared = rng.standard_normal((40, 1))
    frame = pd.DataFrame(shared + 0.3 * rng.standard_normal((40, 30))).add_prefix("x")
    frame["y"] = shared[:, 0] + rng.standard_normal(40)
    monkeypatch.chdir(tmp_path)
    frame.to_csv("my data.csv", index=False)
    return frame


def test_the_command_runs_without_the_options_that_its_method_would_refuse(table, cli):
    typed = ["select", "my data.csv", "--response", "y", "--top", 4, "--seed", 3]
    ran = cli(*typed, "--draws", 200, "--no-guard", "-O", "initial=scaled", "--backend", "native")
    offered = shlex.split(ran.out.splitlines()[-1])
    assert sorted(offered[1:]) == sorted([*map(str, typed), "--method", "posterior"])
    assert "marginal" not in ran.out
    assert "by the method posterior" in cli(*offered[1:]).out


def test_it_also_follows_a_file_and_is_in_the_report(table, cli, tmp_path):
    ran = cli("select", "my data.csv", "--response", "y", "-o", "a.csv", "--report", "a.html")
    assert ran.err.splitlines()[-1].endswith("'my data.csv' --method posterior --response y")
    assert "--method posterior --response y</pre>" in (tmp_path / "a.html").read_text()


def test_python_gets_a_call(table, monkeypatch):
    result = fncbridge.select(table.drop(columns="y"), table["y"], 0.2, draws=200)
    assert repr(result).endswith("fncbridge.select(X, y, epsilon=0.2, method='posterior')")
    monkeypatch.setattr(next_run, "advice_for", lambda trouble: Advice(None, ""))
    assert "backend='marginal'" in repr(result).splitlines()[-1]


def test_noise_and_clear_findings_get_none(table, small):
    noise = np.random.default_rng(1).standard_normal(40)
    for x, y in (small, (table.drop(columns="y"), noise)):
        assert not fncbridge.select(x, y).presentation().closing
