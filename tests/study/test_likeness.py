import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fncbridge.data.objects import as_dataset
from fncbridge.study import simulate
from fncbridge.study.likeness import Likeness, resized
from fncbridge.study.likeness_check import known_weaknesses, likeness_doubts
from support import sparse_problem


def new_rows(x, n=6_000, adjust=None):
    pilot = as_dataset(x, None, adjust)
    return resized(pilot, n, Likeness.of(pilot), np.random.default_rng(0))[0]


def unexplained(covariance):
    return 1 / (np.diag(np.linalg.inv(covariance)) * np.diag(covariance))


def with_factors(n, p, count, rng):
    loadings = rng.standard_normal((count, p))
    return rng.standard_normal((n, count)) @ loadings + rng.standard_normal((n, p))


def test_a_chain_is_learnt_from_fewer_rows_than_columns():
    x = sparse_problem(80, 150, rho=0.9)[0] * 3 + 7
    new = new_rows(x).x
    # Given both of its neighbours, a column keeps (1 - rho^2) / (1 + rho^2) of its variance.
    assert np.median(unexplained(np.cov(new.T))) == pytest.approx(0.19 / 1.81, rel=0.15)
    assert new.mean(axis=0) == pytest.approx(x.mean(axis=0), abs=0.2)
    assert np.median(new.std(axis=0) / x.std(axis=0)) == pytest.approx(1, abs=0.1)


def test_shared_factors_are_learnt():
    x = with_factors(80, 150, 4, np.random.default_rng(1))
    assert len(Likeness.of(as_dataset(x, None)).loadings) == 4
    new, own = (np.linalg.eigvalsh(np.cov(rows.T))[::-1] for rows in (new_rows(x).x, x))
    assert new[:4] == pytest.approx(own[:4], rel=0.1)
    assert new[4] < own[4] / 2  # the pilot's accidents are left behind


def test_a_chance_meeting_of_rare_columns_is_no_link_and_common_copies_stay_near():
    x = (np.random.default_rng(2).random((80, 12)) < 0.3).astype(float)
    x[:, :2], x[:, 3] = np.eye(80)[:, [5]], x[:, 2]
    correlations = np.corrcoef(new_rows(x).x.T)
    assert abs(correlations[0, 1]) < 0.05
    assert 0.99 < correlations[2, 3] < 0.9999


def test_covariates_are_the_pilots_and_keep_their_pull_on_the_columns():
    x, batch = sparse_problem(60, 8)[0], np.arange(60) % 2.0
    x[:, 0] += 5 * batch
    new = new_rows(x, adjust=batch[:, None])
    values, counts = np.unique(new.covariates, return_counts=True)
    assert (values.tolist(), counts[0]) == ([0, 1], pytest.approx(3_000, abs=20))
    slope = np.polyfit(new.covariates[:, 0], new.x[:, 0], 1)[0]
    assert slope == pytest.approx(np.polyfit(batch, x[:, 0], 1)[0], abs=0.05)


def test_the_levels_of_a_category_still_add_up_to_one():
    frame = pd.DataFrame(sparse_problem(60, 6)[0]).assign(ward=list("ABC") * 20)
    new = new_rows(frame, 200)
    levels = [j for j, name in enumerate(new.names) if name.startswith("ward=")]
    assert len(levels) == 3
    assert new.x[:, levels].sum(axis=1) == pytest.approx(1)


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.integers(10, 30), st.integers(5, 140), st.floats(0.02, 0.5), st.integers(0, 99))
def test_any_table_of_0_and_1_gives_finite_rows_that_vary_where_it_does(n, p, share, seed):
    x = (np.random.default_rng(seed).random((n, p)) < share).astype(float)
    new = new_rows(x, 40).x
    assert np.isfinite(new).all()
    assert ((np.ptp(new, axis=0) > 0) == (np.ptp(x, axis=0) > 0)).all()


def doubts(x):
    pilot = as_dataset(x, None)
    return likeness_doubts(pilot, Likeness.of(pilot), np.random.default_rng(0))


@pytest.mark.parametrize("seed", range(3))
def test_a_good_likeness_is_not_doubted(seed):
    rng = np.random.default_rng(seed)
    plain = (sparse_problem(60, 80, rho=rho, seed=seed)[0] for rho in (0, 0.9))
    tables = [*plain, with_factors(60, 80, 3, rng), rng.binomial(2, 0.2, (60, 80))]
    assert [doubts(x) for x in tables] == [[]] * 4


def test_more_factors_than_the_model_can_hold_are_doubted():
    [doubt] = doubts(with_factors(60, 200, 25, np.random.default_rng(0)))
    assert "real lists may well be longer" in doubt.seen


def test_near_copies_and_a_small_pilot_with_factors_are_known_weaknesses():
    def kinds(x):
        return [doubt.kind for doubt in known_weaknesses(Likeness.of(as_dataset(x, None)), len(x))]

    rng = np.random.default_rng(0)
    assert kinds(sparse_problem(80, 60, rho=0.998)[0]) == ["near-copies"]
    assert kinds(with_factors(30, 60, 2, rng)) == ["few-rows"]
    assert kinds(with_factors(80, 60, 2, rng)) == kinds(sparse_problem(30, 60)[0]) == []


def test_simulate_takes_other_sizes_of_ones_own_design():
    x = sparse_problem(40, 12)[0]
    run = {"s": 2, "effect": 0.3, "methods": "lasso", "replications": 6, "jobs": 1}
    study = simulate(x, n=[20, 40, 800], **run)
    own = study.rows[study.rows["n"] == 40].reset_index(drop=True)
    pd.testing.assert_frame_equal(own, simulate(x, **run).rows)
    missed = study.to_frame().set_index("n")["fnp"]
    assert missed[800] < 0.1 < 0.5 < missed[20]
    assert "Beyond your 40, rows are drawn" in study.warnings[0]
    assert "n=[20, 40, 800]" in study.presentation().command


def test_the_command_writes_a_larger_design_but_plants_no_shifts_in_it(cli, small_csv, tmp_path):
    command = ("simulate", "--design", small_csv, "--response", "y", "--s", 2, "--n", 500)
    assert cli(*command, "--write-data", tmp_path / "more.csv").status == 0
    assert len(pd.read_csv(tmp_path / "more.csv")) == 500
    cli(*command, "--plant", "shifts").refused("real rows", "fncbridge plan")
