"""No option or position silently takes another meaning."""

import errno
import tempfile

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import fncbridge
from fncbridge.contracts import Statistics
from fncbridge.errors import advice_of
from fncbridge.sklearn import FNCSelector
from fncbridge_differential.method import Differential
from support import sparse_problem


def test_the_users_own_columns_are_named_beside_a_category(small, tmp_path):
    x, y = small
    ward = np.resize(["A", "B", "C"], len(y))
    x = pd.concat([pd.Series(ward, name="ward"), x], axis=1)
    result = fncbridge.select(x, y + 9 * (ward == "B"), 0.01)
    assert [result.names[j] for j in result.selected] == result.selected_names
    assert "ward=B" in result.selected_names
    assert {"ward", "a", "b", "c"} <= set(x[result.selected_columns])
    assert result.selected_columns.count("ward") == 1
    result.save(tmp_path / "result.json")
    assert (
        fncbridge.load_result(tmp_path / "result.json").selected_columns == result.selected_columns
    )


class TestEpsilon:
    X = np.random.default_rng(0).standard_normal((12, 200)) + 4 * np.outer(
        np.arange(12) % 2, np.arange(200) < 15
    )
    Y, OWN = np.arange(12) % 2, Differential(epsilon=0.4)

    @pytest.mark.parametrize("epsilon", [0.1, 0.11])
    def test_one_that_is_given_wins_over_an_objects_own(self, epsilon):
        expected = fncbridge.select(self.X, self.Y, epsilon, method="differential").selected_names
        for result in (
            fncbridge.select(self.X, self.Y, epsilon, method=self.OWN),
            fncbridge.select_many(self.X, {"y": self.Y}, epsilon, method=self.OWN)["y"],
            fncbridge.prepare(self.X, backend="marginal").select(self.Y, epsilon, method=self.OWN),
        ):
            assert (result.epsilon, result.selected_names) == (epsilon, expected)

    def test_otherwise_the_objects_own_stands(self):
        assert fncbridge.select(self.X, self.Y, method=self.OWN).epsilon == 0.4
        assert fncbridge.select_many(self.X, {"y": self.Y}, method=self.OWN)["y"].epsilon == 0.4
        with pytest.warns(fncbridge.FncWarning, match="own epsilon of 0.4"):
            FNCSelector(method=self.OWN).fit(self.X, self.Y)

    def test_so_it_is_in_screen(self):
        z = np.random.default_rng(0).standard_normal(500) + 6 * (np.arange(500) < 30)
        for given, used in (([], 0.4), ([0.1], 0.1), ([0.11], 0.11)):
            result = fncbridge.screen(z, *given, method=self.OWN)
            expected = fncbridge.screen(z, used, method="differential").selected_names
            assert (result.epsilon, result.selected_names) == (used, expected)

    def test_the_usual_one_may_be_given_to_a_method_that_has_none(self, small):
        assert fncbridge.select(*small, 0.1, method="bh").epsilon is None


class LeastSquares:
    def prepare(self, x, context):
        self.x = x
        return self

    def statistics(self, y):
        estimate, squares = np.linalg.lstsq(self.x, y)[:2]
        dof = len(y) - self.x.shape[1] - 1
        se = np.sqrt(squares[0] / dof * np.diag(np.linalg.inv(self.x.T @ self.x)))
        return Statistics(z=estimate / se, estimate=estimate, se=se, dof=dof)


@pytest.mark.parametrize("method", ["fnc", "bh"])
def test_a_backends_degrees_of_freedom_reach_its_p_values(method):
    x, y = sparse_problem(16, 10, [2.0, 1.0])
    options = {"calibrator": "independent"} if method == "fnc" else {}
    frame = fncbridge.select(x, y, method=method, backend=LeastSquares(), **options).to_frame()
    t = frame["estimate"] / frame["se"]
    assert frame["pvalue"].to_numpy() == pytest.approx(2 * stats.t.sf(abs(t), 5))


@pytest.mark.parametrize("levels", [["A", "B"], ["A", "B", "C"], ["k=1", "B", "C"]])
def test_a_category_keeps_an_equals_sign_in_its_name(small, levels):
    x, y = small
    ward = np.resize(levels, len(y))
    x, is_first = x.assign(**{"age>=65": ward}), 1.0 * (ward == levels[0])
    result = fncbridge.select(x, y + 9 * is_first, 0.01)
    assert "age>=65" in result.selected_columns
    assert set(result.selected_columns) <= set(x)
    with pytest.raises(fncbridge.InputError, match="copy of the response") as caught:
        fncbridge.select(x, 3 * is_first)
    assert advice_of(caught.value) == {"exclude": ["age>=65"]}


def test_an_option_of_a_method_may_not_have_two_values(cli, small_csv):
    command = ["select", small_csv, "--response", "y", "--method", "differential"]
    cli(*command, "--factors", 1, "-O", "factors=3").refused("factors is given twice")
    cli(*command, "-O", "min-effect=1", "-O", "min_effect=2").refused("given twice")


def test_show_keeps_every_epsilon_and_spares_the_data(cli, small_csv, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    before = small_csv.read_bytes()
    first = ["select", small_csv.name, "--response", "y", "--epsilon", "0.1,0.3"]
    assert cli(*first, "-o", "result.json").status == 0
    assert cli("show", "result.json").out == cli(*first).out
    cli("show", "result.json", "-o", small_csv.name).refused("is an input")
    monkeypatch.chdir(tmp_path.parent)
    cli("show", tmp_path / "result.json", "-o", small_csv).refused("is an input")
    assert small_csv.read_bytes() == before


@pytest.mark.parametrize("failing", ["mkstemp", "zip"])
def test_a_spreadsheet_that_cannot_be_built_is_a_plain_error(
    cli, small_csv, tmp_path, monkeypatch, failing
):
    def full(*arguments, **options):
        raise OSError(errno.ENOSPC, "No space left on device")

    if failing == "mkstemp":
        monkeypatch.setattr(tempfile, "mkstemp", full)
    else:
        monkeypatch.setattr("xlsxwriter.workbook.Workbook._store_workbook", full)
    ran = cli("select", small_csv, "--response", "y", "-o", tmp_path / "list.xlsx")
    assert (ran.status, "No space left" in ran.err, "Traceback" in ran.err) == (2, True, False)
    assert not (tmp_path / "list.xlsx").exists()
