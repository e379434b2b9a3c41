"""Discovery, registration, and what happens when a plugin misbehaves."""

import json
import os
import subprocess
import sys
from dataclasses import dataclass
from typing import Literal

import click
import numpy as np
import pytest

import fncbridge
from fncbridge.contracts import Selection, SignalCount, Statistics
from fncbridge_compare import compare
from support import ROOT, run_program


@dataclass
class Correlation:
    """Scaled correlations."""

    gain: float = 1.0
    flip: bool = False
    mode: Literal["a", "b"] = "a"

    def prepare(self, x, context):
        self.x = x
        return self

    def statistics(self, y):
        return Statistics(z=(-1) ** self.flip * self.gain * (y @ self.x) / np.linalg.norm(y))


def test_a_registered_backend_gets_typed_options_from_the_command_line(plug, cli, small, small_csv):
    plug(backends={"correlation": Correlation})
    ran = cli(
        "select", small_csv, "--response", "y", "--backend", "correlation", "--calibrator", "refit",
        "-O", "gain=2", "-O", "backend.flip=true", "--format", "json",
    )  # fmt: skip
    expected = -2 * np.sqrt(39) * small[0].corrwith(small[1])
    np.testing.assert_allclose([v["z"] for v in ran.json["variables"]], expected)
    assert ran.json["settings"]["backend_options"] == {"gain": 2.0, "flip": True, "mode": "a"}


def test_gaussian_says_what_to_use_for_a_backend_without_scores(small):
    with pytest.raises(fncbridge.InputError, match="refit or the permutation"):
        fncbridge.select(*small, backend=Correlation())


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--backend", "nativ"], ["'nativ'", "'marginal', 'native'"]),
        (["--calibrator", "x"], ["'gaussian'", "'refit'"]),
        (["--s-estimator", "x"], ["'adaptive'", "'mr-discrete'"]),
        (["-O", "intial=cv"], ["'intial'", "'initial'", "'sigma'"]),
        (["-O", "robust=maybe"], ["'robust'", "true or false"]),
        (["-O", "sigma=nan"], ["'sigma'", "a number"]),
        (["-O", "robust"], ["NAME=VALUE"]),
        (["--s-estimator", "fixed"], ["s=VALUE"]),
    ],
)
def test_unknown_names_and_options_list_the_valid_ones(cli, small_csv, arguments, words):
    cli("select", small_csv, "--response", "y", *arguments).refused(*words)


def returning(make):
    class Backend(Correlation):
        def statistics(self, y):
            return make(self.x.shape[1])

    return Backend


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda p: Statistics(z=np.zeros(p - 1)), r"shape \(11,\)"),
        (lambda p: Statistics(z=np.full(p, np.nan)), "NaN"),
        (lambda p: Statistics(z=np.zeros(p), se=np.ones(2)), "standard errors"),
        (lambda p: np.zeros(p), "in place of Statistics"),
        (lambda p: 1 / 0, "ZeroDivisionError"),
    ],
)
def test_a_faulty_backend_is_named(plug, small, make, message):
    plug(backends={"faulty": returning(make)})
    with pytest.raises(fncbridge.PluginError, match=f"'faulty'.*test-plugin-0.*{message}"):
        fncbridge.select(*small, backend="faulty", calibrator="independent")
    assert len(fncbridge.select(*small).selected) >= 3


@pytest.mark.parametrize("shape", [(20, 3), (19, 12), (21, 12), (12,)])
def test_a_calibrator_of_the_wrong_shape_is_named(small, shape):
    class Odd:
        def null_blocks(self, model, draws, context):
            yield np.ones(shape)

    with pytest.raises(fncbridge.PluginError, match="calibrator 'Odd'"):
        fncbridge.select(*small, calibrator=Odd(), draws=20)


@pytest.mark.parametrize("answer", [SignalCount(np.nan), SignalCount(-1), SignalCount(13), 3.0])
def test_an_impossible_count_is_named(small, answer):
    class Odd:
        def bounding_statistic(self, null):
            return null.magnitudes[:, 0]

        def estimate(self, observed, bounding, alpha):
            return answer

    with pytest.raises(fncbridge.PluginError, match="s-estimator 'Odd'"):
        fncbridge.select(*small, s_estimator=Odd())


@pytest.mark.parametrize("selected", [[0, 0], [12], [-1], [0.5], [[1]], [True] * 12])
def test_a_selector_with_impossible_positions_fails_alone(plug, small, selected):
    class Odd:
        def select(self, problem, context):
            return Selection(np.array(selected))

    plug(selectors={"odd": Odd})
    comparison = compare(*small, "odd,lasso")
    assert "distinct positions" in comparison.failed["odd"]
    assert list(comparison.selected) == ["lasso"]


def test_a_script_cannot_take_a_name_in_use(plug, small):
    with pytest.raises(fncbridge.PluginError, match="'native', a name already taken by fncbridge"):
        plug(backends={"native": Correlation})
    assert "sigma" in fncbridge.select(*small).details


def test_registering_again_replaces_and_a_misspelt_hook_is_refused(small):
    class Mine:
        @fncbridge.hookimpl
        def fncbridge_backends(self):
            return {"mine": Correlation}

    class Misspelt:
        @fncbridge.hookimpl
        def fncbridge_backend(self):
            return {}

    assert fncbridge.register(Mine()) == fncbridge.register(Mine()) == "Mine"
    fncbridge.unregister("Mine")
    with pytest.raises(fncbridge.InputError, match="Unknown backend"):
        fncbridge.select(*small, backend="mine")
    with pytest.raises(fncbridge.PluginError, match="no hook is called 'fncbridge_backend'"):
        fncbridge.register(Misspelt())


def test_a_plugin_can_add_a_command(plug, cli):
    plug(commands={"hello": click.Command("hello", callback=lambda: click.echo("hi"))})
    assert cli("hello").out == "hi\n"


def test_installed_plugins_that_break_are_named_and_the_rest_work(tmp_path, small_csv):
    hook = "import fncbridge\n@fncbridge.hookimpl\ndef fncbridge_backends():\n    "
    sources = {
        "aaa_crash": "raise RuntimeError('no licence')",
        "aaa_thief": hook + "return {'native': dict}",
        "aaa_raiser": hook + "raise KeyError('oops')",
    }
    for name, source in sources.items():
        (tmp_path / f"{name}.py").write_text(source)
        info = tmp_path / f"{name}-1.0.dist-info"
        info.mkdir()
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.0\n")
        (info / "entry_points.txt").write_text(f"[fncbridge]\n{name} = {name}\n")
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    ran = run_program("select", small_csv, "--response", "y", "--format", "json", env=environment)
    assert set(json.loads(ran.stdout)["selected"][:3]) == {"a", "b", "c"}
    assert [name for name in sources if name not in ran.stderr] == []
    assert "Traceback" not in ran.stderr


def test_the_example_plugin_installs_and_works(tmp_path, small_csv):
    pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-build-isolation", "-q"]
    subprocess.run([*pip, "--target", tmp_path / "site", ROOT / "plugins" / "example"], check=True)
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    ran = run_program(
        "select", small_csv, "--response", "y", "--backend", "ridge", "-O", "penalty=1e-9",
        "--calibrator", "signs", "--s-estimator", "surplus", "--format", "json", env=environment,
    )  # fmt: skip
    result, table = json.loads(ran.stdout), np.loadtxt(small_csv, delimiter=",", skiprows=1)
    least_squares = np.linalg.lstsq(np.c_[table[:, :-1], np.ones(40)], table[:, -1])[0][:-1]
    np.testing.assert_allclose(
        [v["estimate"] for v in result["variables"]], least_squares, atol=1e-6
    )
    assert result["settings"]["versions"]["backend ridge"] == "fncbridge-ridge 0.1.0"


def test_plugins_lists_options_packages_and_availability(plug, cli):
    class Absent(Correlation):
        @staticmethod
        def unavailable():
            return "Buy a GPU."

    plug(backends={"absent": Absent})
    parts = {part["name"]: part for part in cli("plugins", "--format", "json").json["parts"]}
    assert parts["native"]["options"]["initial"] == "cv"
    assert parts["native"]["package"] == f"fncbridge {fncbridge.__version__}"
    assert (parts["absent"]["available"], parts["absent"]["reason"]) == (False, "Buy a GPU.")
    assert "absent cannot run. Buy a GPU." in cli("plugins").out
