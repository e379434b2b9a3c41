"""Simulated designs, the runner, its file of rows, and `reproduce`."""

import signal
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import fncbridge
from fncbridge.contracts import Selection
from fncbridge.study import Scenario, generate, load_study, score, simulate
from fncbridge_compare import reproduce
from support import FIELD, PROGRAM, hear_ctrl_c, wait_for_lines

QUICK = {"n": 30, "p": 12, "s": 2, "effect": [0.5, 1.0], "replications": 4}


def test_correlated_designs_have_their_correlations():
    gaps = np.abs(np.subtract.outer(np.arange(6), np.arange(6)))
    expected = {
        "toeplitz": 0.6**gaps,
        "block": np.kron(np.eye(2), np.full((3, 3), 0.6)) + 0.4 * np.eye(6),
        "independent": np.eye(6),
    }
    for design, covariance in expected.items():
        data = generate(Scenario(design=design, n=100_000, p=6, s=2, rho=0.6, block_size=3))
        np.testing.assert_allclose(np.cov(data.x.T), covariance, atol=0.02)
        assert np.var(data.y - data.x @ data.coefficients) == pytest.approx(1, abs=0.02)


def test_the_papers_design_has_a_sparse_precision_matrix_on_both_scales():
    first, unit = (generate(Scenario(design=d, n=40_000, p=100)).x for d in ("paper", "paper-unit"))
    precision = np.linalg.inv(np.cov(unit.T))
    diagonal = np.diag(precision)
    partial = (precision / np.sqrt(np.outer(diagonal, diagonal)))[np.triu_indices(100, 1)]
    assert np.mean(partial > 0.1) == pytest.approx(0.02, abs=0.006)
    assert not ((np.abs(partial) > 0.03) & (partial < 0.1)).any()
    assert 0.19 < diagonal.min() < diagonal.max() < 1.03
    np.testing.assert_allclose(first / unit, (first / unit)[0, 0], rtol=1e-5)


def test_scores_by_hand():
    found = score([1, 2, 3, 9], [1, 2, 3, 4, 5])
    assert (found.fnp, found.fdp) == (0.4, 0.25)
    assert found.f_measure == pytest.approx(2 * 0.6 * 0.75 / 1.35)
    assert (score([], [1]).fdp, score([], [1]).f_measure, score([1], []).fnp) == (0, 0, 0)


def test_workers_change_nothing_and_see_plugins_registered_in_a_script(plug):
    class Lottery:
        def select(self, problem, context):
            return Selection(context.rng("pick").permutation(12)[:3])

    plug(selectors={"lottery": Lottery})
    options = {**QUICK, "methods": "fnc,lottery,spike-in:spike_draws=9", "epsilon": [0.1, 0.5]}
    one, two = (simulate("block", jobs=jobs, **options) for jobs in (1, 2))
    pd.testing.assert_frame_equal(one.rows, two.rows, check_exact=True)
    cell = one.rows.query("method == 'fnc' and effect == 0.5 and epsilon == 0.5")
    [mean] = (
        one.to_frame().query("method == 'fnc' and effect == 0.5 and epsilon == 0.5").itertuples()
    )
    assert (mean.fdp, mean.fdp_se) == pytest.approx((cell["fdp"].mean(), cell["fdp"].std() / 2))
    assert mean.controlled == (cell["missed"] <= 1).mean()


def test_a_killed_run_resumes_with_nothing_lost_or_repeated(tmp_path):
    rows = tmp_path / "rows.jsonl"
    grid = ["--n", "30", "--p", "12", "--s", "2", "--replications", "150", "--jobs", "1"]
    with subprocess.Popen([*PROGRAM, "simulate", *grid, "--rows", rows]) as process:
        wait_for_lines(process, rows, 4)
        process.kill()
    assert process.returncode == -signal.SIGKILL
    kept = rows.read_text()
    rows.write_text(kept + '{"scenario": 0, "repl')
    options = {"n": 30, "p": 12, "s": 2, "replications": 150, "jobs": 1}
    totals = set()
    resumed = simulate(rows=rows, progress=lambda label, done, total: totals.add(total), **options)
    assert totals == {151 - kept.count("\n")}
    assert rows.read_text().count("\n") == 151
    pd.testing.assert_frame_equal(resumed.rows, simulate(**options).rows, check_exact=True)
    pd.testing.assert_frame_equal(resumed.rows, load_study(rows).rows, check_exact=True)


def test_a_whole_last_line_counts_even_without_its_line_end(tmp_path):
    rows = tmp_path / "rows.jsonl"
    simulate(rows=rows, jobs=1, **QUICK)
    finished = rows.read_text()
    rows.write_text("\n".join(finished.splitlines()[:4]))
    assert len(load_study(rows).rows) == 3
    simulate(rows=rows, jobs=1, **QUICK)
    assert rows.read_text() == finished


def test_a_file_of_other_settings_or_other_content_is_left_alone(tmp_path, small_csv):
    rows = tmp_path / "rows.jsonl"
    simulate(rows=rows, jobs=1, **QUICK)
    for path, message in [
        (rows, "seed was 0 and is now 1"),
        (small_csv, "not a file of study rows"),
    ]:
        before = path.read_bytes()
        with pytest.raises(fncbridge.InputError, match=message):
            simulate(rows=path, seed=1, **QUICK)
        assert path.read_bytes() == before


def test_signals_can_be_planted_in_the_users_own_design(cli, small, small_csv, tmp_path):
    command = ["simulate", "--design", small_csv, "--response", "y", "--s", 2, "--jobs", 1]
    ran = cli(
        *command,
        "--effect",
        "0.1,3",
        "--replications",
        8,
        "--format",
        "json",
        "--plot",
        tmp_path / "p.png",
    )
    weak, strong = ran.json["summary"]
    assert (weak["n"], weak["p"], strong["fnp"]) == (40, 12, 0)
    assert weak["fnp"] > 0.5
    cli(*command, "--write-data", tmp_path / "made.csv")
    truth = pd.read_csv(tmp_path / "made.truth.csv")
    np.testing.assert_allclose(truth["coefficient"] * small[0][truth["name"]].std().to_numpy(), 0.5)
    compared = cli(
        "compare",
        tmp_path / "made.csv",
        "--response",
        "y",
        "--truth",
        tmp_path / "made.truth.csv",
        "--format",
        "json",
    )
    assert compared.json["truth"] == list(truth["name"])
    cli(*command, "--p", 50).refused("fixes p")


def test_related_rows_in_a_design_are_not_simulated_in_silence(cli):
    design = ["--design", FIELD / "visits.csv", "--response", "y", "--related-by", "subject"]
    ran = cli("simulate", *design, "--s", 2, "--replications", 2, "--jobs", 1)
    assert "'subject' was only left out" in ran.err


@pytest.mark.parametrize(
    ("arguments", "word"),
    [(["--s", 300], "do not fit"), (["--design", "toplitz"], "'toeplitz'"), (["--rho", 1], "rho"),
     (["--replications", 0], "replications"), (["--n", "1.5"], "whole numbers")],
)  # fmt: skip
def test_impossible_studies_are_refused(cli, arguments, word):
    cli("simulate", *arguments).refused(word)


def test_reproduce_sets_our_means_beside_the_papers(tmp_path):
    found = reproduce(replications=6)
    table = found.table_1.set_index(["method", "effect"])
    assert table.loc[("FNC-Reg", 0.2), "fnp_paper"] == 0.37
    # The means of an independent implementation, from 80 to 200 replications.
    for effect, fnp in {0.2: 0.61, 0.3: 0.38, 0.4: 0.22, 0.5: 0.13}.items():
        assert table.loc[("FNC-Reg", effect), "fnp"] == pytest.approx(fnp, abs=3 * 0.2 / np.sqrt(6))
    cell = found.rows.query("n == 150 and effect == 0.7 and epsilon == 0.1")
    [row] = found.table_2.query("effect == 0.7 and epsilon == 0.1").itertuples()
    assert (row.at_most, row.below) == ((cell["missed"] <= 1).mean(), (cell["missed"] == 0).mean())
    assert found.findings().set_index("claim").loc["FNP falls as the effect grows", "holds"]
    assert "does not state the scale" in " ".join(str(found).split())
    found.presentation().save_plot(tmp_path / "boxes.png")


def test_a_study_grows_by_more_replications(tmp_path):
    path = tmp_path / "rows.jsonl"
    settings = {"n": 30, "p": 10, "s": [1, 2], "methods": "lasso", "jobs": 1}
    two = simulate("block", **settings, replications=2, rows=path)
    before = path.read_text()
    five = simulate("block", **settings, replications=5, rows=path)
    assert path.read_text().startswith(before)
    assert len(path.read_text().splitlines()) == 1 + 2 * 5
    assert five.rows.equals(simulate("block", **settings, replications=5).rows)
    assert simulate("block", **settings, replications=2, rows=path).rows.equals(two.rows)
    assert load_study(path).rows.equals(five.rows)
    assert load_study(path).settings == five.settings


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_after_ctrl_c_a_study_says_what_was_saved_and_how_to_go_on(tmp_path):
    path = tmp_path / "rows.jsonl"
    command = [*PROGRAM, "simulate", "--replications", "5000", "--jobs", "2", "--rows", path]
    process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=hear_ctrl_c)
    wait_for_lines(process, path, 3)
    process.send_signal(signal.SIGINT)
    message = process.communicate(timeout=60)[1]
    saved = len(path.read_text().splitlines()) - 1
    assert process.returncode == 130
    assert f"{saved} of 5,000 runs are saved in {str(path)!r}. Repeat the same command" in message


def test_paper_correlation_has_the_papers_correlations_and_variances_from_1_to_5():
    paper, scaled = (
        generate(Scenario(design=design, n=20_000, p=60)).x
        for design in ("paper", "paper-correlation")
    )
    assert np.corrcoef(scaled.T) == pytest.approx(np.corrcoef(paper.T))
    variances = np.sort(scaled.var(axis=0))
    assert 0.95 < variances[0] < 1.5
    assert 4.5 < variances[-1] < 5.25 < paper.var(axis=0).max()


def test_only_keeps_a_method_to_some_scenarios_and_changes_no_number(tmp_path):
    settings, path = QUICK | {"methods": "fnc,lasso", "jobs": 1}, tmp_path / "rows.jsonl"
    whole = simulate("block", **settings).rows
    part = simulate("block", **settings, only={"lasso": {"effect": 1}}, rows=path).rows
    assert part.equals(whole.query("method == 'fnc' or effect == 1").reset_index(drop=True))
    assert load_study(path).rows.equals(part)
    with pytest.raises(fncbridge.InputError, match="only was"):
        simulate("block", **settings, rows=path)


@pytest.mark.parametrize(
    ("only", "word"),
    [({"laso": {"n": 30}}, "laso"), ({"fnc": {"rho": 0.8}}, "rho"), ({"fnc": {"n": 31}}, "31")],
)
def test_only_must_name_what_is_in_the_study(only, word):
    with pytest.raises(fncbridge.InputError, match=word):
        simulate("block", **QUICK, only=only)
