"""`validate` against the recordings: it passes, and it can fail."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from fncbridge.contracts import Statistics
from fncbridge.fnc.backends.marginal import Marginal
from fncbridge.fnc.backends.native import Native
from fncbridge_r import stages, validation
from fncbridge_ridge import Ridge


@pytest.fixture
def one_case(monkeypatch):
    [case] = [case for case in stages.recorded_cases() if case.name == "tall"]
    monkeypatch.setattr(validation, "recorded_cases", lambda: [case])
    return case


def test_native_agrees_with_every_recording_without_r(cli, monkeypatch, tmp_path):
    monkeypatch.setattr("fncbridge_r.session.call", lambda *a, **k: pytest.fail("R was called"))
    ran = cli("validate", "--format", "json", "--plot", tmp_path / "z.png")
    assert (ran.status, ran.json["passed"], ran.json["source"]) == (0, True, "recordings")
    assert (len(ran.json["cases"]), ran.json["not_compared"]) == (6, [])
    assert max(row["difference"] for row in ran.json["stages"] if row["stage"] == "z") < 0.03


def test_a_wrong_backend_fails_at_the_stages_it_spoils(cli, plug, one_case):
    class Overconfident:
        def __init__(self, **options):
            self.native = Native(**{k: list(v) if np.ndim(v) else v for k, v in options.items()})

        def prepare(self, x, context):
            self.prepared = self.native.prepare(x, context)
            self.scores = self.prepared.scores
            return self

        def statistics(self, y):
            right = self.prepared.statistics(y)
            return replace(right, se=right.se * 0.95, z=right.z / 0.95)

    plug(backends={"overconfident": Overconfident})
    ran = cli("validate", "--backend", "overconfident", "--format", "json")
    failed = {row["stage"] for row in ran.json["stages"] if not row["agrees"]}
    assert ran.status == 1
    assert {"standard errors", "z"} <= failed
    assert not failed & {"lasso penalty", "sigma", "estimates"}
    text = " ".join(cli("validate", "--backend", "overconfident").out.split())
    assert "DISAGREES" in text
    assert "recordings (R was not run)" in text


class Bare:
    """No options, no scores, and nothing but z."""

    def prepare(self, x, context):
        return SimpleNamespace(statistics=lambda y: Statistics(y @ x / np.linalg.norm(y)))


OF_ANY_BACKEND = {"z, own penalties", "z", "c_p", "s_hat", "selection"}


@pytest.mark.parametrize(
    ("backend", "more"),
    [
        ("bare", set()),
        ("marginal", {"estimates", "standard errors"}),
        ("ridge", {"estimates", "standard errors", "sigma"}),
        ("lax", {"estimates", "standard errors", "z, robust", "z, scaled lasso"}),
    ],
)
def test_a_backend_unlike_hdi_is_compared_where_it_can_be(cli, plug, one_case, backend, more):
    plug(backends={"bare": Bare, "ridge": Ridge, "lax": lambda **options: Marginal()})
    ran = cli("validate", "--backend", backend, "--format", "json")
    assert (ran.status, ran.json["passed"], ran.json["same_penalties"]) == (1, False, False)
    assert {row["stage"] for row in ran.json["stages"]} == OF_ANY_BACKEND | more
    assert len(ran.json["stages"]) + len(ran.json["not_compared"]) == 13
    text = " ".join(cli("validate", "--backend", backend).out.split())
    assert "That need not be a fault" in text
    assert "Not compared" in text
    assert "same folds" not in text


def test_the_difference_shown_for_another_backend_is_the_real_one(one_case):
    x, y = one_case.x, one_case.y
    slopes = [np.polyfit(column, y, 1)[0] for column in x.T]
    gap = np.abs((slopes - one_case.array("estimate")) / one_case.array("se")).max()
    frame = validation.validate(backend="marginal").to_frame().set_index("stage")
    assert frame["difference"]["estimates"] == pytest.approx(gap)


def test_a_backend_that_takes_only_the_penalties_gets_only_those(cli, plug, one_case):
    def penalised(nodewise_lambda: float | None = None, lasso_lambda: float | None = None):
        return Native(nodewise_lambda=nodewise_lambda, lasso_lambda=lasso_lambda)

    plug(backends={"penalised": penalised})
    found = cli("validate", "--backend", "penalised", "--format", "json").json
    assert (found["passed"], found["same_penalties"]) == (True, True)
    assert found["not_compared"] == [
        "nodewise penalty", "lasso penalty", "z, own penalties", "z, robust", "z, scaled lasso",
    ]  # fmt: skip
    assert "same folds" not in " ".join(cli("validate", "--backend", "penalised").out.split())


def test_an_unknown_backend_is_refused(cli, one_case):
    cli("validate", "--backend", "nonesuch").refused("Unknown backend 'nonesuch'")


@pytest.mark.r("hdi")
def test_hdi_agrees_with_its_own_recording(one_case):
    assert validation.validate(backend="hdi", jobs=1).passed


@pytest.mark.parametrize(("gap", "on_threshold"), [(0.005, True), (0.2, False)])
def test_a_variable_on_the_threshold_is_told_from_a_real_dispute(one_case, gap, on_threshold):
    ranking = np.argsort(-np.abs(one_case.array("estimate") / one_case.array("se")))
    count = len(one_case.array("selected"))
    curve = one_case.array("fnp_hat")
    curve[count - 1] = 0.1 + gap  # as if R had missed epsilon by this much, and taken one more
    case = replace(
        one_case, r={**one_case.r, "selected": ranking[: count + 1] + 1, "fnp_hat": curve}
    )
    agreement = stages.compare_stages(case, "native")
    assert agreement.stages[-1].agrees == on_threshold
    assert agreement.on_threshold == [case.names[ranking[count]]] * on_threshold
