"""A column's role is looked up once, and means the same at every door."""

import dataclasses
import inspect

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import KFold, cross_validate
from sklearn.pipeline import make_pipeline

import fncbridge
from fncbridge.data.dataset import in_rows
from fncbridge.data.objects import as_dataset
from fncbridge.data.read_options import ReadOptions
from fncbridge.data.sample_roles import SampleRoles
from fncbridge.sklearn import FNCSelector
from fncbridge.study import simulate
from support import sparse_problem

N = 90


@pytest.fixture(scope="module")
def study():
    """x3 is the one signal."""
    x, noise = sparse_problem(N, 8, rho=0)
    frame = pd.DataFrame(x, columns=[f"x{j}" for j in range(1, 9)])
    frame.index = [f"s{row}" for row in range(N)]
    return frame, 2 * frame["x3"] + noise


@pytest.fixture(scope="module")
def kinship(study):
    families = np.arange(N) // 3
    matrix = 0.5 * (families[:, None] == families) + 0.5 * np.eye(N)
    return pd.DataFrame(matrix, study[0].index, study[0].index)


@pytest.mark.parametrize("place", [0, 2, 8])
@pytest.mark.parametrize(
    ("role", "labels"),
    [
        ("related_by", np.arange(N) // 3),
        ("related_by", [f"cage {row // 3}" for row in range(N)]),
        ("event", (np.arange(N) % 5 > 0).astype(int)),
    ],
)
def test_the_mask_refers_to_the_x_that_was_given(study, role, labels, place):
    x, y = study[0].copy(), np.exp(study[1] / 2) if role == "event" else study[1]
    x.insert(place, "role", labels)
    selector = FNCSelector(method="posterior").fit(x, y, **{role: "role"})
    result = selector.result_
    assert result.selected_names[0] == result.names[result.selected[0]] == "x3"
    assert set(selector.get_feature_names_out()) == set(result.selected_names)
    kept = selector.set_output(transform="pandas").transform(x)
    assert kept.equals(x[[name for name in x if name in result.selected_names]])


def test_a_role_is_not_among_the_few_features_that_are_all_kept(study):
    x = study[0].iloc[:, :4].assign(role=np.arange(N) // 3)
    selector = FNCSelector().fit(x, study[1], related_by="role")
    assert selector.get_support().tolist() == [True] * 4 + [False]


def folds_of(x, y, kinship):
    pipeline = make_pipeline(FNCSelector(draws=50), LinearRegression())
    return cross_validate(
        pipeline, x, y, cv=KFold(3), params={"fncselector__kinship": kinship},
        return_estimator=True, return_indices=True, error_score="raise",
    )  # fmt: skip


@pytest.mark.parametrize("form", ["labelled", "counted", "array"])
def test_cross_validation_takes_a_kinships_columns_by_their_labels(study, kinship, form):
    x, y = study[0], study[1].to_numpy()
    x = {"labelled": x, "counted": x.reset_index(drop=True), "array": x.to_numpy()}[form]
    found = folds_of(x, y, kinship.iloc[:, ::-1])
    for fitted, rows in zip(found["estimator"], found["indices"]["train"], strict=True):
        own = kinship.to_numpy()[np.ix_(rows, rows)]
        alone = fncbridge.select(study[0].to_numpy()[rows], y[rows], kinship=own, draws=50)
        assert fitted[0].result_.z == pytest.approx(alone.z)


def test_a_cut_kinship_that_cannot_be_paired_is_refused(study, kinship):
    with pytest.raises(fncbridge.InputError, match="same labels"):
        folds_of(*study, kinship.to_numpy())
    with pytest.raises(fncbridge.InputError, match=r"kinship\.loc"):
        folds_of(*study, kinship.iloc[::-1, ::-1])


def test_a_prepared_design_takes_the_case_of_an_event(study):
    x, time = study[0], np.exp(study[1] / 2)
    prepared, labels = fncbridge.prepare(x), np.where(np.arange(N) % 3, "A", "B")
    for case in "AB":
        later = prepared.select(time, event=labels, case=case)
        assert later.to_frame().equals(fncbridge.select(x, time, event=labels == case).to_frame())


@pytest.mark.parametrize("role", ["related_by", "event"])
def test_a_simulation_only_leaves_out_a_column_with_a_role(study, tmp_path, role):
    labels = np.where(
        np.arange(N) == 4, np.nan, np.arange(N) // 45 if role == "event" else np.arange(N) // 3
    )
    study[0].assign(role=labels).to_csv(path := tmp_path / "design.csv")
    named, excluded = (
        simulate(fncbridge.read_data(path, **how), s=2, replications=4, jobs=1)
        for how in ({role: "role"}, {"exclude": ["role"]})
    )
    assert named.rows.equals(excluded.rows)
    assert any("only left out" in warning for warning in named.warnings)


@given(st.lists(st.booleans(), min_size=12, max_size=12).filter(any))
def test_dropping_a_row_drops_it_from_every_field(keep):
    rows, numbers = np.array(keep), np.arange(12.0)
    x = numbers[:, None] + np.arange(6)
    roles = SampleRoles(event=numbers, kinship=np.diag(numbers))
    whole = as_dataset(x, numbers, numbers + 0.5, roles=roles)
    whole = SampleRoles(related_by=numbers).assigned(whole)
    cut = in_rows(whole, rows, whole.x[rows])
    fields = [cut.y, cut.covariates[:, 0] - 0.5, cut.status.cells, cut.groups.cells]
    for field in [*fields, cut.kinship.matrix().diagonal(), np.flatnonzero(cut.kept_rows)]:
        assert field.astype(float).tolist() == numbers[rows].tolist()


def test_a_frame_is_read_as_its_file_would_be(study, tmp_path):
    x, y = study
    frame = x.assign(y=y, cage=[f"c{row // 3}" for row in range(N)], unused="text")
    frame.to_csv(path := tmp_path / "study.csv")
    how = {"related_by": "cage", "exclude": ["unused"], "adjust": ["x8"]}
    from_frame, from_file = (fncbridge.read_data(data, "y", **how) for data in (frame, path))
    assert from_frame.names == from_file.names == list(x)[:7]
    assert fncbridge.select(from_frame).z == pytest.approx(fncbridge.select(from_file).z)
    assert fncbridge.select(from_frame).presentation().title == "Variable selection"
    paired = fncbridge.read_data(x, response_file=y.iloc[::-1].to_frame("y"))
    assert paired.y.tolist() == y.tolist()


def test_what_is_no_file_and_no_frame_is_refused(study):
    with pytest.raises(fncbridge.InputError, match="to select itself"):
        fncbridge.read_data(study[0].to_numpy(), "y")
    with pytest.raises(fncbridge.InputError, match="no use for 'decimal'"):
        fncbridge.read_data(study[0], "x1", decimal=",")


def test_the_options_of_reading_are_the_keywords_of_read_data_with_their_defaults():
    door, options, flat = fncbridge.read_data, ReadOptions, {}
    for field in dataclasses.fields(options):
        grouped = field.default_factory is not dataclasses.MISSING
        flat |= vars(field.default_factory()) if grouped else {field.name: field.default}
    keywords = {k: v.default for k, v in inspect.signature(door).parameters.items()}
    data = ("X", "y", "response", "path")
    assert {k: v for k, v in flat.items() if k not in data} == {
        k: v for k, v in keywords.items() if k not in data
    }


@pytest.mark.parametrize("id", [None, "ID"])
@pytest.mark.parametrize("role", ["related_by", "event", "adjust", "exclude"])
def test_an_exact_name_wins_in_any_file_and_role(study, tmp_path, role, id):
    x, y = study
    labels = np.arange(N) % 2 if role == "event" else np.arange(N) // 3
    x.assign(y=y).rename_axis("ID").to_csv(tmp_path / "draws.csv")
    subjects = pd.DataFrame({"ID": x.index, "Id": labels}).iloc[::-1]
    subjects.to_csv(tmp_path / "subjects.csv", index=False)
    named = {role: "Id" if role in ("related_by", "event") else ["Id"]}
    data = fncbridge.read_data(
        tmp_path / "draws.csv", "y", covariate_file=tmp_path / "subjects.csv", id=id, **named
    )
    assert (data.names, data.about.ids) == (list(x), list(x.index))
    assert not any("covariates are" in warning for warning in data.warnings)
    if role != "exclude":
        found = data.covariates[:, 0] if role == "adjust" else (data.groups or data.status).cells
        assert found.astype(float).tolist() == labels.tolist()
