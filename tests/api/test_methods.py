"""One door for every method, and the same options at every door."""

import inspect
import io
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pytest

import fncbridge
from fncbridge import InputError, PluginError, select
from fncbridge.contracts import Account, Column, Plot, Selection, VariableSet
from fncbridge.lasso import cv_lasso
from fncbridge.runtime.context import Context
from fncbridge.settings import HELP, Settings
from fncbridge.sklearn import FNCSelector
from fncbridge.study import simulate
from fncbridge_compare import compare
from support import sparse_problem


class Bare:
    def select(self, problem, context):
        return Selection(np.array([2, 0]))


class WithAt:
    """As plugins were first written: lists at other epsilons, and nothing else."""

    def select(self, problem, context):
        return Selection(np.arange(3), ("Mind me.",), 3.0, lambda e: np.arange(int(0.3 / e + 0.5)))


@dataclass
class Full:
    """Least squares, with everything that a Selection can carry."""

    epsilon: float = 0.1
    draws: int = 7

    def select(self, problem, context):
        slopes = np.linalg.lstsq(problem.x, problem.y)[0]
        ranking = np.argsort(-np.abs(slopes))[:6]
        fnp = np.array([1, 0.6, 0.3, 0.15, 0.08, 0.04, 0.02])
        return Selection(
            ranking[: (fnp <= self.epsilon).argmax()],
            s_hat=3.5,
            ranking=ranking,
            fnp=fnp,
            columns={
                "size": abs(slopes),
                "estimate": slopes,
                "ci_low": slopes - 1,
                "ci_high": slopes + 2,
            },
            sets=[VariableSet(np.array([1, 2]), 0.97)],
            s_interval=(2, 5),
            sentences=[f"The first is {problem.names[ranking[0]]}, in {self.draws} draws."],
            plots=[Plot("Sizes $", "size"), Plot("Curve", np.array([1, np.nan, 3]), np.arange(3))],
        )


@pytest.fixture
def awkward(small):
    return small[0].assign(a=small[0]["a"] * 10, flat=1, twin=-2 * small[0]["b"]), small[1]


@pytest.mark.parametrize("method", ["fnc", "lasso", "knockoff", "bh", Bare(), WithAt(), Full()])
def test_every_method_gets_every_output(awkward, tmp_path, method):
    result = select(*awkward, method=method)
    [by_compare] = compare(*awkward, method).selected.values()
    assert result.selected_names == by_compare
    assert result.association_pvalue == 0.001
    frame = pd.read_csv(io.StringIO("".join(result.presentation().csv())))
    assert frame["name"][frame["selected"]].tolist() == result.selected_names
    assert all(f" {name}" in str(result) for name in result.selected_names)
    result.save(tmp_path / "first.json")
    loaded = fncbridge.load_result(tmp_path / "first.json")
    loaded.save(tmp_path / "second.json")
    assert (tmp_path / "first.json").read_text() == (tmp_path / "second.json").read_text()
    assert str(loaded) == str(result)
    loaded.save_report(tmp_path / "page.html")
    assert "data:image/png" in (tmp_path / "page.html").read_text()
    kept = FNCSelector(method=method).fit(*awkward).get_feature_names_out()
    assert set(kept) == set(result.selected_names)


def test_what_a_method_adds_reaches_the_user_in_their_units(awkward, small, tmp_path):
    select(*awkward, method=Full()).save(tmp_path / "r.json")
    result = fncbridge.load_result(tmp_path / "r.json")
    frame = result.to_frame().set_index("name")
    slopes = np.linalg.lstsq(np.c_[small[0], np.ones(40)], small[1])[0]
    expected = [slopes[0] / 10, slopes[1], -slopes[1] / 2]
    np.testing.assert_allclose(frame["estimate"][["a", "b", "twin"]], expected)
    assert frame["ci_low"]["twin"] == pytest.approx(-frame["ci_high"]["b"] / 2)
    assert frame["size"]["twin"] == frame["size"]["b"]
    [found] = result.credible_sets
    assert (found.names, found.probability) == (["b", "twin", "c"], 0.97)
    assert found.min_correlation == pytest.approx(abs(small[0]["b"].corr(small[0]["c"])))
    assert (result.s_hat, result.s_interval) == (3.5, (2, 5))
    assert [len(set(frame["rank"].iloc[result.at(e).selected])) for e in (0.7, 0.3, 0.01)] == [
        1,
        2,
        6,
    ]
    assert f"The first is {result.selected_names[0]}" in str(result)


def test_the_lassos_estimates_are_in_the_users_units(small):
    x, y = small[0].to_numpy() * 3, small[1].to_numpy()
    expected = cv_lasso(x, y, Context()).coefficients / x.std(axis=0)
    np.testing.assert_allclose(select(x, y, method="lasso").to_frame()["estimate"], expected)


def test_lists_without_an_fnp_are_saved_for_the_epsilons_asked(plug, cli, small_csv, tmp_path):
    plug(selectors={"old": WithAt})
    command = ["select", small_csv, "--response", "y", "--method", "old", "--epsilon", "0.3,0.05"]
    assert "Mind me." in cli(*command, "-o", tmp_path / "r.json").err
    loaded = fncbridge.load_result(tmp_path / "r.json")
    assert (len(loaded.selected), len(loaded.at(0.05).selected)) == (1, 6)
    with pytest.raises(InputError, match="Run the method again"):
        loaded.at(0.2)


@pytest.mark.parametrize(
    "option",
    [
        ["--epsilon", 0.1],
        ["--backend", "native"],
        ["--min-effect", 1],
        ["--no-guard"],
        ["--sensitivity"],
    ],
)
def test_an_option_that_does_not_apply_is_refused_before_reading(cli, option):
    ran = cli("select", "absent.csv", "--response", "y", "--method", "lasso", *option)
    ran.refused(option[0].replace("no-", ""), "does not apply to the method 'lasso'", "'fnc'")


def test_an_option_that_does_not_apply_is_refused_in_python(small):
    for method, option in [
        ("lasso", "alpha"),
        ("knockoff", "epsilon"),
        (Bare(), "epsilon"),
        (Full(), "alpha"),
    ]:
        with pytest.raises(InputError, match=f"{option}.* does not apply"):
            select(*small, method=method, **{option: 0.3})
    with pytest.raises(InputError, match="does not apply"):
        select(*small, method="lasso").at(0.2)
    with pytest.raises(InputError, match="pass an instance"):
        select(*small, method=Full)
    with pytest.raises(InputError, match="gives no null draws"):
        select(*small, method="lasso").plot_z()


def test_a_methods_own_default_stands_until_the_user_types_another(plug, cli, small_csv):
    plug(selectors={"full": Full})
    command = ["select", small_csv, "--response", "y", "--method", "full"]
    assert "in 7 draws" in cli(*command).out
    assert "in 1000 draws" in cli(*command, "--draws", 1000).out
    assert "in 5 draws" in cli(*command, "-O", "draws=5").out


def test_a_backends_option_may_share_a_settings_name(plug, cli, small_csv):
    from fncbridge.fnc.backends.marginal import Marginal

    plug(backends={"mine": lambda alpha=1.0: Marginal()})
    command = ["select", small_csv, "--response", "y", "--backend", "mine", "--format", "json"]
    settings = cli(*command, "-O", "alpha=3", "--alpha", 0.2).json["settings"]
    assert (settings["backend_options"], settings["alpha"]) == ({"alpha": 3}, 0.2)


@pytest.mark.parametrize(
    "arguments",
    [
        ["lasso", "-O", "rule=min"],
        ["bh", "-O", "initial=scaled", "-O", "fdr=0.3"],
        ["spike-in", "--min-effect", 1],
    ],
)
def test_the_settings_repeat_the_run(cli, small, small_csv, arguments):
    saved = cli(
        "select", small_csv, "--response", "y", "--format", "json", "--method", *arguments
    ).json
    settings = {k: v for k, v in saved["settings"].items() if k not in ("data", "versions")}
    assert settings["method"] == arguments[0]
    estimates = select(*small, **settings).to_frame()["estimate"]
    np.testing.assert_allclose(estimates, [v["estimate"] for v in saved["variables"]], atol=1e-12)


def test_objects_work_in_compare_and_simulate(small):
    assert list(compare(*small, [Full(), "lasso", Full(0.5)]).selected) == [
        "Full",
        "lasso",
        "Full 2",
    ]
    study = simulate(
        "independent", n=30, p=10, s=2, methods=Full(), epsilon=[0.1, 0.5], replications=2, jobs=1
    )
    assert study.to_frame()["selected"].tolist() == [4, 2]


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"fnp": np.zeros(6)}, "an fnp of shape"),
        ({"ranking": None}, "without the ranking"),
        ({"columns": {"rank": np.zeros(12)}, "plots": ()}, "may not use"),
        ({"columns": {"size": np.zeros(3)}}, "'size' of shape"),
        ({"sets": [VariableSet(np.array([99]))]}, "distinct positions"),
        ({"account": Account(columns=[Column("absent", "a")])}, "column 'absent'"),
        ({"account": Account(columns=["size"])}, "AttributeError"),
        ({"sentences": "One."}, "sequence of strings"),
        ({"plots": [Plot("Of nothing", "absent")]}, "a plot of neither"),
    ],
)
def test_a_faulty_answer_is_named(small, fault, message):
    class Odd(Full):
        def select(self, problem, context):
            return replace(super().select(problem, context), **fault)

    with pytest.raises(PluginError, match=f"'Odd'.*{message}"):
        select(*small, method=Odd())


def test_every_door_has_every_setting_with_its_default(cli):
    fixed_by_prepare = {"backend", "backend_options"}
    for door, lacks in [
        (select, set()),
        (FNCSelector, set()),
        (fncbridge.Prepared.select, fixed_by_prepare),
    ]:
        found = inspect.signature(door).parameters
        assert set(HELP) - set(found) == lacks
        assert all(found[name].default == getattr(Settings, name) for name in set(HELP) - lacks)
    shown = " ".join(cli("select", "--help").out.split())
    for name, text in HELP.items():
        assert f"{name}: {text}" in select.__doc__
        assert name.endswith("_options") or text in shown


def test_the_doors_give_the_same_result(cli, small, small_csv):
    options = {"epsilon": 0.2, "alpha": 0.2, "draws": 50, "min_effect": 0.4, "spike_draws": 29}
    flags = [item for name, v in options.items() for item in (f"--{name.replace('_', '-')}", v)]
    expected = select(*small, **options)
    prepared = fncbridge.prepare(small[0]).select(small[1], jobs=1, **options)
    for result in (prepared, FNCSelector(**options).fit(*small).result_):
        assert result.to_frame().equals(expected.to_frame())
        assert {**result.settings, "data": 0} == {**expected.settings, "data": 0}
    saved = cli("select", small_csv, "--response", "y", "--format", "json", *flags).json
    assert saved["threshold"] == pytest.approx(expected.threshold)
    label = ":".join(["fnc", *(f"{name}={value}" for name, value in options.items())])
    assert compare(*small, label).selected[label] == expected.selected_names


@pytest.mark.parametrize("bad", [{"epsilon": 7}, {"draws": 3}, {"backend": "nativ"}])
def test_the_sklearn_selector_checks_its_options_however_few_the_features(small, bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        FNCSelector(**bad).fit(small[0].iloc[:, :3], small[1])


@pytest.mark.filterwarnings("ignore:A column-vector y")
def test_the_sklearn_selector_refuses_a_frame_in_another_order(small):
    with pytest.raises(InputError, match="indexes"):
        FNCSelector().fit(small[0], small[1][::-1].to_frame())


def test_the_doors_count_samples_alike_under_adjust():
    x, y = sparse_problem(30, 100, [3])
    covariates = np.random.default_rng(1).standard_normal((30, 4))
    result = select(x, y, adjust=covariates, method_options={"s_estimator": "fixed", "s": 27})
    [warning] = [warning for warning in result.warnings if "than 26 samples" in warning]
    compared = compare(x, y, "fnc:s_estimator=fixed:s=27", adjust=covariates)
    assert warning in " ".join(str(compared).split())
