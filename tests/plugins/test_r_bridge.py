"""The bridge to R, and the native code against glmnet, the R reference, hdi and knockoff."""

import json
import multiprocessing
import os
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext, suppress
from types import SimpleNamespace

import numpy as np
import psutil
import pytest
from joblib import Parallel, delayed

import fncbridge
from fncbridge.lasso import cv_lasso
from fncbridge.lasso.fold import Fold
from fncbridge.lasso.paths import Paths
from fncbridge.runtime.arrays import standardise
from fncbridge.runtime.context import Context
from fncbridge_compare import compare, knockoff, sdp
from fncbridge_r import installation, session, validate
from support import probe, run_program, run_python, sparse_problem


def r_sum(number):
    return float(session.call("sum", a=number, b=1.0).value[0])


@pytest.mark.r
class TestBridge:
    def test_data_cross_as_objects(self):
        matrix = np.arange(6.0).reshape(2, 3) / 7
        hostile = '"); stop("injected"); ("`é'
        back = probe("echo", value={"m": matrix, "text": hostile, "none": np.empty(0)}).value
        np.testing.assert_array_equal(back["m"], matrix)
        assert (back["text"], len(back["none"])) == ([hostile], 0)
        np.testing.assert_array_equal(session.call("t", x=matrix).value, matrix.T)

    def test_chatter_is_silenced_and_warnings_become_ours(self, capfd):
        value, warnings = probe("noisy")
        assert (value.tolist(), warnings) == ([42], ("R warns: a warning",))
        assert tuple(capfd.readouterr()) == ("", "")

    def test_an_error_or_a_crash_is_one_error_and_the_next_call_works(self):
        with pytest.raises(fncbridge.FncError, match="R stopped in stop: no luck"):
            session.call("stop", text="no luck")
        with pytest.raises(fncbridge.FncError, match="R process ended"):
            session.call("quit", save="no")
        assert r_sum(1.0) == 2

    def test_ctrl_c_stops_r_and_the_next_call_works(self, request):
        # A run that was started in the background inherits an order to ignore it.
        before = signal.signal(signal.SIGINT, signal.default_int_handler)
        request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
        r_sum(0.0)
        threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
        with pytest.raises(KeyboardInterrupt):
            session.call("Sys.sleep", time=600.0)
        assert r_sum(2.0) == 3

    @pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
    def test_threads_joblib_and_forks_all_work(self):
        numbers = [float(number) for number in range(6)]
        expected = [number + 1 for number in numbers]
        with ThreadPoolExecutor(3) as pool:
            assert list(pool.map(r_sum, numbers)) == expected
        answers = Parallel(2)(delayed(session.call)("sum", a=number, b=1.0) for number in numbers)
        assert [answer.value[0] for answer in answers] == expected
        with multiprocessing.get_context("fork").Pool(2) as pool:
            assert pool.map_async(r_sum, numbers).get(timeout=120) == expected
        assert r_sum(5.0) == 6

    def test_r_can_fork_its_own_workers(self):
        assert probe("fork_often", times=100).value[0] == 100

    def test_r_does_not_outlive_a_killed_parent(self):
        ran = run_python(
            "import os, threading; from fncbridge_r.session import call\n"
            "print(int(call('Sys.getpid').value[0]), flush=True)\n"
            "threading.Timer(0.3, os.kill, (os.getpid(), 9)).start(); call('Sys.sleep', time=600.0)"
        )
        with suppress(psutil.NoSuchProcess):
            r = psutil.Process(int(ran.stdout))
            psutil.wait_procs([r], timeout=10)
            assert r.status() == psutil.STATUS_ZOMBIE

    @pytest.mark.r("glmnet")
    def test_the_users_own_r_session_is_untouched(self):
        ran = run_python(
            "import numpy as np, fncbridge_compare; from rpy2.robjects import r\n"
            "state = lambda: list(r('c(.Random.seed, ls(all.names = TRUE), search())'))\n"
            "r('set.seed(5); x <- 1'); before = state()\n"
            "x = np.random.default_rng(0).normal(size=(40, 8))\n"
            "found = fncbridge_compare.compare(x[:, 1:], x[:, 0] + 3 * x[:, 1], 'r-lasso')\n"
            "print(found.selected['r-lasso'][0], state() == before)"
        )
        assert ran.stdout == "V1 True\n"

    def test_doctor_reports_versions_and_cures(self, cli, monkeypatch):
        monkeypatch.setattr("fncbridge_r.diagnosis._R_PACKAGES", {"stats": "", "notthere": ""})
        checks = {
            check["component"]: check for check in cli("doctor", "--format", "json").json["checks"]
        }
        assert checks["R package stats"]["version"] == checks["R"]["version"]
        assert 'install.packages(c("notthere"))' in checks["R package notthere"]["cure"]

    def test_an_rpy2_that_cannot_load_leaves_the_packages_unknown(self, tmp_path):
        (tmp_path / "rpy2.py").write_text("raise ImportError('undefined symbol: R_getVar')")
        ran = run_program(
            "doctor", "--format", "json", env=os.environ | {"PYTHONPATH": str(tmp_path)}
        )
        cure = json.loads(ran.stdout)["checks"][1]["cure"]
        assert "R_getVar" in cure
        assert "pip install" not in cure, "the release that fits is the one installed"
        packages = json.loads(ran.stdout)["checks"][2:6]
        assert [check["ok"] for check in packages] == [None] * 4

    def test_a_profile_that_prints_is_read_and_does_no_harm(self, tmp_path):
        (tmp_path / ".Rprofile").write_text('cat("Welcome\\n"); options(answer = 42)\n')
        code = "from fncbridge_r import session; print(session.call('getOption', x='answer').value)"
        assert run_python(code, cwd=tmp_path).stdout == "[42.]\n"


def test_without_r_only_the_r_parts_say_no(cli, small_csv, tmp_path, monkeypatch):
    monkeypatch.setenv("R_HOME", str(tmp_path))
    monkeypatch.setattr(session, "_session", session._Session())
    data = [small_csv, "--response", "y"]
    assert run_program("select", *data, "--backend", "marginal").returncode == 0
    for command in (["select", *data, "--backend", "hdi"], ["validate", *data]):
        cli(*command).refused("Install R from")
    assert "Install R from" in cli("doctor").out


@pytest.mark.skipif(sys.platform == "win32", reason="R is a shell script here")
def test_r_devel_known_only_to_the_registry(tmp_path, monkeypatch):
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin" / "R").write_text(
        '#!/bin/sh\n[ "$1" = --version ] && echo "R Under development (unstable) (2026-01-02 r89)" '
        "|| echo version 4.7.0"
    )
    (tmp_path / "bin" / "R").chmod(0o755)
    registry = SimpleNamespace(
        HKEY_CURRENT_USER=1, HKEY_LOCAL_MACHINE=2,
        OpenKeyEx=lambda root, name: nullcontext(), QueryValueEx=lambda key, name: (tmp_path, 1),
    )  # fmt: skip
    monkeypatch.setitem(sys.modules, "winreg", registry)
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("R_HOME", raising=False)
    assert installation.r_version() == (4, 7, 0)


def test_the_rpy2_that_fits(monkeypatch):
    monkeypatch.setattr(installation, "rpy2_version", lambda: "3.6.4")
    assert 'pip install "rpy2==3.5.17"' in installation.install_rpy2((4, 2, 2))
    assert "pip install" not in installation.install_rpy2((4, 5, 0))
    assert installation.fitting_rpy2((4, 2, 2)) == "rpy2==3.5.17"
    assert installation.fitting_rpy2((4, 5, 0)) == "rpy2>=3.6"


@pytest.mark.r("glmnet")
@pytest.mark.parametrize(("n", "p"), [(60, 150), (120, 30), (25, 40), (40, 1100)])
class TestAgainstGlmnet:
    def test_the_lasso(self, n, p):
        x, y = sparse_problem(n, p, [1, -1, 0.5])
        x *= np.geomspace(0.1, 10, p)
        columns, scales = standardise(x)
        paths = Paths(Fold(columns), y[None])
        paths.advance(np.array([0.08]))
        expected = probe("exact_glmnet", x=x, y=y, **{"lambda": 0.08}).value
        np.testing.assert_allclose(paths.coefficients()[0], expected * scales, atol=1e-6)

    def test_its_cross_validation(self, n, p):
        x, y = sparse_problem(n, p, [2, -2, 1])
        folds = np.arange(n) % 10 + 1
        for rule, [expected] in probe("glmnet_choice", x=x, y=y, folds=folds).value.items():
            ours = cv_lasso(x, y, Context(), rule=rule, fold_labels=folds).penalty
            # glmnet interpolates within each fold, which can move a flat minimum by one step.
            assert ours == pytest.approx(expected, rel=1e-6 if rule == "1se" else 0.1)


@pytest.mark.r
@pytest.mark.parametrize("guard", [False, True])
@pytest.mark.parametrize(
    ("p", "s", "size"), [(5, 1, 6), (50, 0, 0), (201, 10, 3), (200, 1, 9), (600, 40, 60)]
)
def test_steps_3_to_7_match_the_r_reference(p, s, size, guard):
    rng = np.random.default_rng(p)
    null = rng.standard_normal((300, p)) + 0.3 * rng.standard_normal((300, 1))
    z = rng.standard_normal(p) + size * (np.arange(p) < s)
    for epsilon in (0.07, 0.31):
        r = session.call("fnc_select", z=z, null=null.T, epsilon=epsilon, guard=guard).value
        ours = fncbridge.screen(z, epsilon, null=null, guard=guard)
        assert (ours.selected + 1).tolist() == r["selected"].tolist()
        for name in ("c_p", "s_hat", "threshold", "global_pvalue"):
            assert getattr(ours, name) == pytest.approx(r[name][0], abs=1e-10)
        if ours.s_hat:
            curve = ours.to_frame().sort_values("rank")["fnp_hat"]
            np.testing.assert_allclose(curve, r["fnp_hat"], rtol=0, atol=1e-10)


@pytest.mark.r("hdi")
class TestLiveHdi:
    @pytest.mark.parametrize(
        ("ours", "theirs", "jobs"),
        [
            ({}, {}, 2),
            (
                {"initial": "scaled", "robust": True},
                {"betainit": "scaled lasso", "robust": True},
                1,
            ),
            ({"sigma": 2.0, "do.ZnZ": True}, {"sigma": 2.0, "do.ZnZ": True}, 1),
        ],
    )
    def test_the_backend_is_set_seed_then_lasso_proj(self, small, ours, theirs, jobs):
        x, y = small
        x = x.rename(columns={"a": "`); quit(); (`"}) * np.arange(1, 13)
        result = fncbridge.select(x, y, backend="hdi", backend_options=ours, seed=11, jobs=jobs)
        expected = probe("plain_hdi", x=x.to_numpy(), y=y.to_numpy(), seed=11, **theirs).value
        for name in ("estimate", "se"):
            np.testing.assert_allclose(result.to_frame()[name], expected[name], rtol=1e-6)
        assert any("R warns: Overriding" in w for w in result.warnings) == ("sigma" in ours)
        assert "hdi" in result.settings["versions"]

    def test_every_calibrator_and_spike_in_work_for_any_jobs(self, small):
        one, two = (fncbridge.prepare(small[0], backend="hdi", jobs=jobs) for jobs in (1, 2))
        for calibrator in ("gaussian", "independent", "permutation", "refit"):
            result = two.select(small[1], calibrator=calibrator, draws=20)
            assert set(result.selected_names[:3]) == {"a", "b", "c"}
        assert one.select(small[1], calibrator="refit", draws=20).c_p == result.c_p
        planting = {"min_effect": 5, "spike_draws": 9, "guard": False}
        native = fncbridge.select(*small, **planting).threshold
        assert two.select(small[1], **planting).threshold == pytest.approx(native, rel=0.25)

    def test_validate_passes_live(self, small):
        validation = validate(*small)
        assert (validation.passed, validation.live) == (True, True)

    def test_the_reference_runs_whole(self, small):
        found = session.call("fnc_reg", x=small[0].to_numpy(), y=small[1].to_numpy()).value
        assert set(found["selected"][:3]) == {1, 2, 3}


@pytest.mark.r("knockoff")
class TestLiveKnockoff:
    def test_the_shrinkage_and_the_sdp_are_rs(self):
        x, _ = sparse_problem(40, 60, rho=0.9)
        ours = knockoff.estimate_correlation((x - x.mean(axis=0)) / x.std(axis=0, ddof=1))
        np.testing.assert_allclose(ours, probe("shrunk_correlation", x=x).value, atol=1e-12)
        theirs = probe("knockoff_sdp", correlation=ours).value
        assert sdp.solve_sdp(ours).sum() == pytest.approx(theirs.sum(), rel=1e-3)

    def test_r_knockoff_is_seeded_and_finds_signals(self, small):
        data = sparse_problem(200, 30, [1.0] * 15, rho=0)
        first, second = (compare(*data, "r-knockoff").selected["r-knockoff"] for _ in "12")
        assert first == second
        assert {f"V{j}" for j in range(1, 16)} <= set(first)
        assert "cannot select fewer than 10" in str(compare(*small, "r-knockoff"))


@pytest.mark.r("susieR")
def test_a_susie_set_keeps_its_own_probability_after_an_impure_one_is_dropped():
    # Stand-ins for the sum of the signals draw an early effect, whose set is then impure.
    x, y = sparse_problem(100, 30, [0.6, 0] * 4, rho=0.5, seed=10)
    x[:, 20:24] += x[:, [0, 2, 4, 6]].sum(axis=1, keepdims=True) / 2
    result = fncbridge.select(x, y, method="r-susie")
    inclusion = result.to_frame().set_index("name")["inclusion"]
    assert [len(each.names) for each in result.credible_sets] == [1, 1, 1]
    for each in result.credible_sets:
        assert each.probability == pytest.approx(inclusion[each.names[0]], abs=1e-3)
