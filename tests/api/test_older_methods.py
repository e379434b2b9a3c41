"""Methods that have a function for each kind of input, in every door."""

import json

import numpy as np
import pandas as pd
import pytest

import fncbridge
from fncbridge.contracts import Selection

Z = np.array([0.1, -4, 0.3, 2, 1, -0.5])
PANEL = {"ld": np.eye(6), "ld_samples": 500, "n": 500}
X = np.random.default_rng(0).normal(size=(30, 6))
Y = X[:, 1] + X[:, 3]


def answer(said):
    return Selection([1, 3], columns={"inclusion": np.abs(Z) / 4}, sentences=[said])


class OnZ:
    def select_statistics(self, z, signed, context):
        return answer("From z alone.")


class OnData:
    def select(self, problem, context):
        return answer("From a regression.")


class EachAlone(OnData):
    def select_marginal(self, data, context):
        return answer("From measurements.")


class OnPanel(OnData):
    def __init__(self, calibrator="gaussian", draws=1000):
        self.draws = draws

    def select_summary(self, summary, context):
        return answer(f"From a panel, with {self.draws} draws.")


@pytest.mark.parametrize(
    ("made", "options", "said"), [(OnZ, {}, "z alone"), (OnPanel, PANEL, "a panel")]
)
def test_screen_takes_a_method_that_a_function_makes(plug, made, options, said):
    plug(selectors={"made": lambda: made()})
    assert f"From {said}" in str(fncbridge.screen(Z, method="made", **options))


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"min_effect": 1, "epsilon": 0.001}, "min_effect needs --method"),
        ({"method_options": {"sigma": 1, "nonsense": 2}}, "only the options of its parts"),
        ({"calibrator": "nonsense", "ld": np.eye(6)}, "not both"),
    ],
)
def test_screen_names_what_is_out_of_place_before_any_fault_in_it(options, said):
    with pytest.raises(fncbridge.InputError, match=said):
        fncbridge.screen(Z, **options)


@pytest.mark.parametrize("draws", ["100", 5])
def test_screen_checks_the_number_of_draws_for_every_method(plug, draws):
    plug(selectors={"panel": OnPanel})
    for options in {"null": np.tile(Z, (200, 1))}, {"method": "panel", **PANEL}:
        with pytest.raises(fncbridge.InputError, match="whole number of at least 20"):
            fncbridge.screen(Z, draws=draws, **options)


def test_screen_does_not_pass_over_a_guard_of_none():
    with pytest.raises(fncbridge.InputError, match="must be true or false"):
        fncbridge.screen(Z, guard=None)


@pytest.mark.parametrize(
    ("attributes", "said"),
    [({"select_marginal": None}, "a regression"), ({"needs": (np.ndarray,)}, "measurements")],
)
def test_attributes_that_an_older_method_has_for_its_own_ends(attributes, said):
    method = type("Mine", (EachAlone,), attributes)()
    assert f"From {said}" in str(fncbridge.select(X, Y, method=method))


def test_a_method_with_a_calibrator_of_its_own_keeps_it_in_the_repeated_call(plug):
    plug(selectors={"panel": OnPanel})
    found = fncbridge.screen(Z, method="panel", calibrator="permutation", **PANEL)
    assert "calibrator='permutation'" in found.presentation().command


def test_the_command_hands_such_a_method_its_options(cli, plug, tmp_path):
    plug(selectors={"panel": OnPanel})
    names, table, panel = list("abcdef"), tmp_path / "z.csv", tmp_path / "ld.csv"
    pd.DataFrame({"name": names, "z": Z}).to_csv(table, index=False)
    pd.DataFrame(np.eye(6), names, names).to_csv(panel)
    sizes = ["--n", 500, "--ld-samples", 500]
    ran = cli("screen", table, "--method", "panel", "--ld", panel, *sizes, "-O", "draws=30")
    assert "with 30 draws" in ran.out


@pytest.mark.parametrize(
    ("method", "each_alone"), [(OnData, False), (EachAlone, True), (OnZ, True), (OnPanel, False)]
)
def test_a_report_explains_signal_and_inclusion_without_a_guide(plug, tmp_path, method, each_alone):
    plug(selectors={"mine": method})
    if method in (OnData, EachAlone):
        found = fncbridge.select(X, Y, method="mine")
    else:
        found = fncbridge.screen(Z, method="mine", **PANEL if method is OnPanel else {})
    found.save(file := tmp_path / "result.json")
    document = json.loads(file.read_text())
    del document["state"]["locus"]  # as in the oldest files
    file.write_text(json.dumps(document))
    for each in found, fncbridge.load_result(file):
        terms = each.presentation().terms
        assert ("on its own" in terms.get("Signal", "")) == each_alone
        assert terms["Inclusion"].startswith("The probability that a variable is a signal")
