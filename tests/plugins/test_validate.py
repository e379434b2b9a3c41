"""`validate` against the recordings: it passes, and it can fail."""

from dataclasses import replace

import numpy as np
import pytest

from fncbridge.fnc.backends.marginal import Marginal
from fncbridge.fnc.backends.native import Native
from fncbridge_r import stages, validation


@pytest.fixture
def one_case(monkeypatch):
    [case] = [case for case in stages.recorded_cases() if case.name == "tall"]
    monkeypatch.setattr(validation, "recorded_cases", lambda: [case])
    return case


def test_native_agrees_with_every_recording_without_r(cli, monkeypatch, tmp_path):
    monkeypatch.setattr("fncbridge_r.session.call", lambda *a, **k: pytest.fail("R was called"))
    ran = cli("validate", "--format", "json", "--plot", tmp_path / "z.png")
    assert (ran.status, ran.json["passed"], ran.json["source"]) == (0, True, "recordings")
    assert len(ran.json["cases"]) == 6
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


def test_a_backend_that_reports_too_little_is_refused(cli, plug, one_case):
    plug(backends={"lax": lambda **options: Marginal()})
    cli("validate", "--backend", "lax").refused("nodewise_lambda")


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
