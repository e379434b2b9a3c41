"""Larger studies imagined from a pilot, against studies that really are larger."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fncbridge import InputError
from fncbridge.contracts import Context, Measurements
from fncbridge.study import plan
from fncbridge_differential.design import design_of
from fncbridge_differential.growth import Growth
from fncbridge_differential.large_changes import chances_of_large, drawn_changes
from fncbridge_differential.method import Differential
from fncbridge_differential.shared_noise import SharedNoise

P = 450
CHANGES = np.random.default_rng(0).laplace(0, 0.5, P)
LARGE = np.flatnonzero(np.abs(CHANGES) >= 1)


def measured(n, seed=0, kind="groups", changes=CHANGES, shared=0.0):
    rng = np.random.default_rng([seed, n])
    y, pairs = np.arange(n) % 2.0, np.arange(n) // 2
    noise = rng.standard_normal((n, P)) + shared * np.outer(
        rng.standard_normal(n), np.sin(range(P))
    )
    fields = {"groups": ("a", "b"), "covariates": np.empty((n, 0))}
    if kind == "slope":
        y, fields["groups"] = np.arange(n) % 4 / 2, None
    if kind == "contrast":
        y = np.arange(n) % 3.0
        fields |= {"groups": None, "labels": ("a", "b", "c")}
    if kind == "pairs":
        fields["covariates"] = np.eye(n // 2)[pairs][:, 1:]
    if kind == "subjects":
        y, fields["subjects"] = pairs % 2.0, pairs
    if kind in ("pairs", "subjects"):
        noise += rng.standard_normal((n // 2, P))[pairs]
    if kind == "gaps":
        noise[rng.random((n, P)) < 0.25] = np.nan
    x = 8 + np.outer(y, changes) + 0.6 * noise
    return Measurements(x=x, y=y, names=[*map(str, range(P))], response="y", counts=False, **fields)


def lengths(stage, n, count=7):
    return [len(stage.study(n, Context(seed)).selection.selected) for seed in range(count)]


@pytest.mark.parametrize("kind", ["groups", "slope", "contrast", "pairs", "subjects", "gaps"])
def test_the_foreseen_list_is_as_long_as_a_real_one(kind):
    method = Differential(min_effect=1, contrast="b - a" if kind == "contrast" else None)
    pilot = measured(12, kind=kind)
    stage = method.rehearse(pilot, Context())
    real = [len(method.select(measured(48, seed, kind), Context()).selected) for seed in range(3)]
    assert 1 / 1.4 < np.median(lengths(stage, 48)) / np.median(real) < 1.4
    assert np.median(lengths(stage, 480, 3)) < np.median(lengths(stage, 12, 3))
    assert bool(stage.doubts) != method.select(pilot, Context()).details["anything_differs"]


def test_the_signals_are_the_pilots_own_and_a_worker_finds_the_same():
    stage = Differential(min_fold=2).rehearse(measured(200), Context())
    here = stage.study(400, Context(3))
    there = pickle.loads(pickle.dumps(stage)).study(400, Context(3))
    assert np.array_equal(here.selection.selected, there.selection.selected)
    assert len(np.setxor1d(here.signals, LARGE)) < 0.4 * len(LARGE)
    assert stage.signals == "the variables that change at least 2-fold between a and b"
    assert float(stage.assumed[0].split()[1]) == pytest.approx(len(LARGE), rel=0.2)


def test_shared_noise_widens_the_range():
    spreads = [
        np.std(np.log(lengths(Differential(min_fold=2).rehearse(pilot, Context()), 40, 12)))
        for pilot in (measured(10), measured(10, shared=2.0))
    ]
    assert spreads[1] > 1.5 * spreads[0]


@pytest.mark.parametrize(("changes", "kind"), [(0, "no-difference"), (1, "no-large-change")])
def test_a_pilot_without_signals_is_doubted(changes, kind):
    stage = Differential(min_effect=9).rehearse(measured(12, changes=changes * CHANGES), Context())
    assert [doubt.kind for doubt in stage.doubts] == [kind]
    assert ("guess" in stage.doubts[0].seen) == (changes == 0)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({}, "needs the least change"),
        ({"min_fold": 2}, "needs one change to measure"),
        ({"min_fold": 2, "contrast": ["b - a", "c - a"]}, "one at a time"),
    ],
)
def test_what_cannot_be_planned_is_refused(options, said):
    with pytest.raises(InputError, match=said):
        Differential(**options).rehearse(measured(12, kind="contrast"), Context())


def test_the_command_plans_for_a_contrast_among_gaps(cli, tmp_path):
    pilot = measured(12, kind="contrast")
    table = pd.DataFrame(pilot.x).add_prefix("g").assign(group=list("abc") * 4)
    table.iloc[0, :50] = np.nan
    table.to_csv(path := tmp_path / "pilot.csv", index=False)
    ran = cli(
        "plan", path, "--response", "group", "--min-fold", 2, "--contrast", "b - a", "--n", 300,
        "--replications", 4, "--jobs", 1, "--format", "json",
    )  # fmt: skip
    assert ran.json["summary"][0]["s"] == pytest.approx(len(LARGE), rel=0.4)
    assert "count all 3 groups" in " ".join(ran.json["assumed"])


def test_a_plan_from_noise_promises_no_budget():
    pilot = measured(12, changes=0 * CHANGES)
    made = plan(
        pilot.x, pilot.y, method_options={"min_fold": 2}, n=48, top=30, replications=4, jobs=1
    )
    assert repr(made).startswith("Doubt: The pilot does not show that anything differs")
    assert made.assumed[0].startswith("Probably none")
    assert ["cannot tell what would be missed" in said for said in made.verdict] == [True]


def growth_of(data):
    return Growth.of(design_of(data), data.covariates, np.ones(1))


@pytest.mark.parametrize(("kind", "dof"), [("groups", 46), ("pairs", 23), ("subjects", 22)])
def test_the_degrees_of_freedom_are_the_textbooks(kind, dof):
    assert growth_of(measured(12, kind=kind)).dof(48) == pytest.approx(dof)


def test_a_covariate_costs_the_same_at_any_size():
    two = np.column_stack([np.arange(12) < 6, np.sin(range(12))])
    growth = growth_of(replace(measured(12), covariates=two))
    assert growth.dof(48) == 44
    with pytest.raises(InputError, match="Raise --n"):
        growth.dof(4)


@pytest.mark.parametrize("share", [0.0, 0.4])
def test_few_residuals_do_not_overstate_what_is_shared(share):
    rng = np.random.default_rng(1)
    own, common = rng.standard_normal((30, 8, 2000)), rng.standard_normal((30, 8, 1))
    residuals = np.sqrt(1 - share) * own + np.sqrt(share) * common
    largest = [(SharedNoise.of(each, 8).loadings[:1] ** 2).sum() / 2000 for each in residuals]
    assert np.mean(largest) == pytest.approx(share, abs=0.1)


@settings(max_examples=5, deadline=None, derandomize=True)
@given(error=st.floats(0.05, 2), unit=st.floats(1e-3, 1e3))
def test_drawn_changes_are_large_as_often_as_their_chances_say(error, unit):
    rng = np.random.default_rng(2)
    estimate = rng.laplace(0.2, 0.7, 2000) + error * rng.standard_normal(2000)
    known = (unit * estimate, np.full(2000, unit * error), np.full(2000, 20.0), unit)
    chances, changes = chances_of_large(*known, 0.8), drawn_changes(*known, 0.8, rng)
    allowed = 4 * np.sqrt((chances * (1 - chances)).sum()) + 1
    assert (np.abs(changes) >= unit).sum() == pytest.approx(chances.sum(), abs=allowed)
    assert np.corrcoef(changes, estimate)[0, 1] > 0
