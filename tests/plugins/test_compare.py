"""The competing selectors, and `compare`."""

import inspect
import io

import numpy as np
import pandas as pd
import pytest
from numba.core.compiler_lock import global_compiler_lock
from scipy.optimize import minimize
from scipy.stats import false_discovery_control

import fncbridge
from fncbridge.contracts import Selection
from fncbridge.runtime.context import Context
from fncbridge.study import Bench, simulate
from fncbridge_compare import compare, knockoff, sdp
from support import DATA, sparse_problem


def toeplitz(p, rho):
    return rho ** np.abs(np.subtract.outer(np.arange(p), np.arange(p)))


def test_the_sdp_matches_a_closed_form_and_a_general_solver():
    np.testing.assert_allclose(
        sdp.solve_sdp(np.full((30, 30), 0.8) + 0.2 * np.eye(30)), 0.4, atol=1e-3
    )
    c = toeplitz(6, 0.7)
    feasible = {"type": "ineq", "fun": lambda s: np.linalg.eigvalsh(2 * c - np.diag(s))}
    general = minimize(
        lambda s: -s.sum(), np.full(6, 0.1), bounds=[(0, 1)] * 6, constraints=feasible
    )
    assert sdp.solve_sdp(c).sum() == pytest.approx(-general.fun, abs=1e-3)


@pytest.mark.parametrize("method", ["sdp", "blocks", "equi"])
def test_knockoffs_have_the_right_joint_covariance(method, monkeypatch):
    if method == "blocks":
        monkeypatch.setattr(sdp, "LARGEST_BLOCK", 4)
        monkeypatch.setattr(knockoff, "LARGEST_BLOCK", 4)
    c, rng = toeplitz(10, 0.6), np.random.default_rng(0)
    x = rng.multivariate_normal(np.zeros(10), c, 200_000)
    wanted = np.ones(10) if method == "equi" else sdp.blockwise_sdp(c, Context())
    copies, s = knockoff.draw_knockoffs(x, c, wanted, rng)
    cross = c - np.diag(s)
    np.testing.assert_allclose(
        np.cov(np.c_[x, copies].T), np.block([[c, cross], [cross, c]]), atol=0.015
    )
    assert s.mean() > 0.4
    if method == "equi":
        np.testing.assert_allclose(s, 2 * np.linalg.eigvalsh(c)[0], rtol=1e-3)


@pytest.mark.parametrize(("n", "fading"), [(12, 1), (20, 1), (25, 0.8), (100, 0.2)])
def test_shrinkage_is_schafer_and_strimmers_and_fades_once_n_passes_p(n, fading):
    x, _ = sparse_problem(n, 20, rho=0.7)
    x = (x - x.mean(axis=0)) / x.std(axis=0, ddof=1)
    r, off = np.corrcoef(x.T), ~np.eye(20, dtype=bool)
    variances = n**2 / (n - 1) ** 3 * (x[:, :, None] * x[:, None, :]).var(axis=0)
    intensity = fading * variances[off].sum() / (r[off] ** 2).sum()
    np.testing.assert_allclose(
        knockoff.estimate_correlation(x), np.where(off, (1 - intensity) * r, 1)
    )


def test_the_knockoff_threshold_by_hand():
    w = np.array([5, 4, 3, -2.5, 2, 1, -0.5, 0])
    assert knockoff.threshold(w, 0.2, offset=0) == 1
    assert knockoff.threshold(w, 0.34, offset=1) == 3
    assert knockoff.threshold(w, 0.3, offset=1) == np.inf


def test_knockoff_holds_the_fdr_and_has_power():
    [cell] = simulate(
        "toeplitz", n=150, p=50, s=15, rho=0.4, methods="knockoff:fdr=0.2", replications=100, jobs=1
    ).to_frame().itertuples()  # fmt: skip
    assert cell.fdp <= 0.2 + 2 * cell.fdp_se
    assert cell.fnp < 0.2


def test_knockoff_keeps_its_power_as_n_passes_p():
    design = {"n": [40, 44, 52], "p": 40, "s": 8, "effect": 1, "rho": 0.5}
    study = simulate("toeplitz", **design, methods="knockoff:fdr=0.2", replications=30, jobs=1)
    at_p, *beyond = study.to_frame().itertuples()
    for cell in beyond:
        assert cell.fnp <= at_p.fnp + 2 * np.hypot(cell.fnp_se, at_p.fnp_se) < 0.7


def test_knockoff_repeats_exactly_and_explains_an_empty_list(small):
    data = sparse_problem(100, 120, [0.6] * 20)
    first, second = (compare(*data, "knockoff:fdr=0.3", jobs=jobs).selected for jobs in (1, 2))
    assert first == second
    assert len(first["knockoff:fdr=0.3"]) > 5
    assert "cannot select fewer than 10" in str(compare(*small, "knockoff"))


def test_bh_and_fnc_rest_on_the_z_of_select(synthetic):
    result = fncbridge.select(*synthetic, 0.2, seed=2)
    selected = compare(*synthetic, "fnc,bh:fdr=0.3,lasso", epsilon=0.2, seed=2).selected
    frame = result.to_frame()
    assert selected["fnc"] == result.selected_names
    assert set(selected["bh:fdr=0.3"]) == set(
        frame["name"][false_discovery_control(frame["pvalue"]) <= 0.3]
    )
    assert set(selected["lasso"]) == set(frame["name"][frame["initial_estimate"] != 0])


def test_the_command_scores_against_the_truth(cli, tmp_path):
    truth = {f"x{j}" for j in range(1, 11)}
    (tmp_path / "truth.txt").write_text("\n".join(truth))
    command = [
        "compare",
        DATA / "synthetic.csv",
        "--response",
        "y",
        "--methods",
        "lasso,lasso:rule=min",
    ]
    found = cli(*command, "--truth", tmp_path / "truth.txt", "--format", "json").json
    short, long = (set(method["selected"]) for method in found["methods"])
    assert len(short) < len(long)
    assert found["overlaps"]["lasso"]["lasso:rule=min"] == len(short & long)
    recall, precision = len(long & truth) / 10, len(long & truth) / len(long)
    scores = [found["methods"][1][key] for key in ("fnp", "fdp", "f_measure")]
    assert scores == pytest.approx([1 - recall, 1 - precision, 2 / (1 / recall + 1 / precision)])
    table = pd.read_csv(io.StringIO(cli(*command, "--truth", "x1,X200", "--format", "csv").out))
    assert set(table["name"][table["lasso"]]) == short
    assert set(table["name"][table["truth"]]) == {"x1", "x200"}
    (tmp_path / "truth.txt").write_text("Known genes\nsize;Name\n0,5;x3\n0,5;x7\n")
    from_table = cli(*command, "--truth", tmp_path / "truth.txt", "--format", "json")
    assert from_table.json["truth"] == ["x3", "x7"]
    cli(*command, "--truth", "x1,x2000").refused("'x2000'")


def test_our_own_tables_as_the_truth_count_only_their_marked_rows(cli, small_csv, tmp_path):
    data, path = [small_csv, "--response", "y"], tmp_path / "list.csv"
    comparing = ["compare", *data, "--methods", "lasso,lasso:rule=min"]
    cli("select", *data, "-o", path)
    listed = pd.read_csv(path).query("selected")["name"].tolist()
    assert 0 < len(listed) < len(pd.read_csv(path))
    assert cli(*comparing, "--truth", path, "--format", "json").json["truth"] == listed
    cli(*comparing, "--truth", listed[0], "-o", path)
    assert cli(*comparing, "--truth", path, "--format", "json").json["truth"] == listed[:1]


@pytest.mark.parametrize(
    ("table", "word"),
    [
        ("name,selected\nx1,False\nx2,False", "No row"),
        ("name,selected\nx1,True\nx2,", "Write True or False"),
        ("name,selected,truth\nx1,True,False", "rename the other"),
        ("name,fnc,lasso\nx1,True,True\nx2,False,True", "'fnc', 'lasso'"),
        ("response,name,selected\na,x1,True\nb,x1,False", "several responses"),
    ],
)
def test_a_truth_whose_rows_are_unclear_is_refused(cli, small_csv, tmp_path, table, word):
    (path := tmp_path / "truth.csv").write_text(table)
    cli("compare", small_csv, "--response", "y", "--truth", path).refused(word)


def test_a_method_that_fails_leaves_the_others_and_sets_the_status(cli, plug, small_csv, tmp_path):
    class Crash:
        def select(self, problem, context):
            raise OSError("disk on fire")

    plug(selectors={"crash": Crash})
    command = ["compare", small_csv, "--response", "y", "--report", tmp_path / "page.html"]
    ran = cli(*command, "--methods", "crash,fnc", "--min-effect", 1, "--format", "json")
    assert ran.status == 1
    assert [(m["method"], m["count"] is None) for m in ran.json["methods"]] == [
        ("crash", True), ("fnc", False), ("spike-in", False)
    ]  # fmt: skip
    assert "disk on fire" in ran.err
    assert "disk on fire" in (tmp_path / "page.html").read_text()
    assert cli(*command, "--methods", "crash").status == 1


@pytest.mark.parametrize(
    ("methods", "word"),
    [
        ("laso", "'lasso'"),
        ("lasso:rule=2se", "'1se'"),
        ("fnc,fnc", "once"),
        ("fnc:intial=cv", "'initial'"),
    ],
)
def test_mistyped_methods_are_refused(cli, small_csv, methods, word):
    cli("compare", small_csv, "--response", "y", "--methods", methods).refused(word)


def test_time_spent_loading_kernels_is_charged_to_no_method(small, monkeypatch):
    clock = [0.0]
    monkeypatch.setattr("time.perf_counter", lambda: clock[0])
    monkeypatch.setattr("numba.core.event.timer", lambda: clock[0])

    class Slow:
        def select(self, problem, context):
            with global_compiler_lock:
                clock[0] += 100
            clock[0] += 2
            return Selection(np.array([0]))

    assert list(compare(*small, Slow()).summary()["seconds"]) == [2]


class MentionsSpikeIn:
    def select(self, problem, context):
        return Selection(np.array([0]))

    def __repr__(self):
        return "my answer to spike-in"


@pytest.mark.parametrize(
    ("methods", "run"),
    [
        ([MentionsSpikeIn()], ["MentionsSpikeIn", "spike-in"]),
        ("lasso, spike-in:spike_draws=9", ["lasso", "spike-in:spike_draws=9"]),
    ],
)
def test_min_effect_adds_spike_in_unless_that_very_method_is_named(small, methods, run):
    assert list(compare(*small, methods, min_effect=0.5).selected) == run


def test_compare_takes_every_option_about_the_data_with_the_same_default():
    ours, benchs = (inspect.signature(door).parameters for door in (compare, Bench))
    assert {name: ours[name].default for name in benchs} == {
        name: each.default for name, each in benchs.items()
    }
