"""--related-by, --kinship, and the doubt that asks for them."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar

import fncbridge
from fncbridge.sklearn import FNCSelector
from fncbridge.study import Bench
from fncbridge_compare import compare
from support import DATA, FIELD, sparse_problem

VISITS = FIELD / "visits.csv"


def families(effects=(), seed=0, count=30, p=20):
    """Unequal groups, alike in the predictors and in the noise."""
    rng = np.random.default_rng(seed)
    groups = np.repeat(np.arange(count), rng.integers(1, 7, count))
    x = rng.standard_normal((count, p))[groups] + rng.standard_normal((len(groups), p))
    noise = 1.5 * rng.standard_normal(count)[groups] + rng.standard_normal(len(groups))
    return x, x[:, : len(effects)] @ np.array(effects, float) + noise, groups


def marginal(*data, **options):
    return fncbridge.select(*data, backend="marginal", **options)


def test_share_and_effects_against_generalised_least_squares():
    x, y, groups = families([2.0])
    age = np.random.default_rng(1).standard_normal(len(y))
    result = marginal(10 * x, y + age, related_by=groups, adjust=age)
    same, y = groups[:, None] == groups, y + age

    def fitted(share, column):
        terms = np.column_stack([np.ones(len(y)), age, 10 * x[:, column]])
        inverse = np.linalg.inv(share * same + (1 - share) * np.eye(len(y)))
        information = terms.T @ inverse @ terms
        left = y - terms @ (effects := np.linalg.solve(information, terms.T @ inverse @ y))
        variance = left @ inverse @ left / (len(y) - 3)
        logs = np.linalg.slogdet(information)[1] - np.linalg.slogdet(inverse)[1]
        error = np.sqrt(variance * np.linalg.inv(information)[2, 2])
        return logs + (len(y) - 3) * np.log(variance), effects[2], error

    share = result.details["background_share"]
    best = minimize_scalar(lambda h: fitted(h, 0)[0], bounds=(0, 0.99))
    assert share == pytest.approx(best.x, abs=1e-3)
    expected = [fitted(share, column)[1:] for column in range(20)]
    np.testing.assert_allclose(result.to_frame()[["estimate", "se"]], expected, rtol=1e-6)


def test_against_gemma():
    """The answer is that of `gemma -lmm 1`, version 0.98.5, with the kinship of `-gk 1`."""
    x, theirs = (pd.read_csv(DATA / "gemma" / name) for name in ("siblings.csv", "answer.csv"))
    y = x.pop("y")
    centred = (x - x.mean()).to_numpy()
    ours = marginal(x, y, kinship=centred @ centred.T)
    assert np.corrcoef(ours.z, theirs["beta"] / theirs["se"])[0, 1] > 0.99
    assert ours.details["background_share"] == pytest.approx(theirs["pve"][0], abs=0.002)


@given(st.integers(0, 100), st.floats(0.01, 100))
def test_groups_and_their_matrix_give_the_same_z(seed, scale):
    x, y, groups = families([1.0], seed, count=15, p=8)
    by_label = marginal(x, y, related_by=groups, draws=20)
    by_matrix = marginal(x, y, kinship=scale * (groups[:, None] == groups), draws=20)
    np.testing.assert_allclose(by_matrix.z, by_label.z, atol=0.01)


@pytest.mark.parametrize("p", [10, 200])
def test_the_predictors_kinship_is_that_of_the_standardised_columns(p):
    x, y, _ = families(p=p)
    scaled = (x - x.mean(axis=0)) / x.std(axis=0)
    ours, given = (marginal(x, y, kinship=k) for k in ("predictors", scaled @ scaled.T))
    np.testing.assert_allclose(ours.z, given.z, atol=1e-4)


def test_shared_noise_makes_no_hits_and_the_permutation_test_holds():
    plain, cured = [], []
    for seed in range(100):
        x, y, groups = families(seed=seed)
        plain.append(marginal(x, y, draws=20).association_pvalue)
        result = marginal(x, y, related_by=groups, draws=20)
        cured.append([result.association_pvalue, result.to_frame()["pvalue_holm"].min()])
    assert np.mean(np.array(plain) <= 0.05) > 0.4
    assert ((np.array(cured) <= 0.05).mean(axis=0) <= 0.1).all()


def test_effects_per_standard_deviation_keep_their_meaning():
    x, y, groups = families()
    problem = Bench(x, y, related_by=groups).problem
    np.testing.assert_allclose(problem.sd, x.std(axis=0, ddof=1))


@pytest.mark.parametrize("role", ["--exclude", "--id"])
def test_visits_raise_the_doubt_and_related_by_cures_it(cli, role):
    command = ["select", VISITS, "--response", "y", role, "subject", "--format", "json"]
    doubted, cured = cli(*command), cli(*command, "--related-by", "subject").json
    assert doubted.json["doubts"] == ["related"]
    assert "--related-by subject" in doubted.err
    assert (cured["doubts"], cured["selected"], cured["p"]) == ([], [], 40)
    assert cured["details"]["background_share"] > 0.9


def test_nearly_equal_rows_raise_the_doubt_without_a_label():
    table = pd.read_csv(VISITS).drop(columns="subject")
    assert Bench(table, "y").doubts == ["related"]
    assert Bench(table.assign(y=np.random.default_rng(0).standard_normal(120)), "y").doubts == []


def test_labels_raise_no_doubt_where_only_signals_make_y_alike(tmp_path):
    doubts = []
    for seed in range(100):
        x, _, groups = families(seed=seed)
        y = 2 * x[:, 0] + np.random.default_rng([seed, 1]).standard_normal(len(x))
        table = pd.DataFrame(x).add_prefix("g").assign(y=y, cage=groups, high=y > 0)
        table.to_csv(tmp_path / "d.csv", index=False)
        doubts += Bench(fncbridge.read_data(tmp_path / "d.csv", "y", exclude="cage,high")).doubts
    assert len(doubts) <= 3


@pytest.fixture
def files(tmp_path):
    x, y, groups = families([1.5])
    ids = [f"s{row}" for row in range(len(y))]
    pd.DataFrame(x, ids).add_prefix("g").to_csv(tmp_path / "x.csv")
    traits = pd.DataFrame({"y": y, "cage": [f"c{group}" for group in groups]}, ids)[::-1]
    traits.to_csv(tmp_path / "both.csv")
    for name in traits:
        traits[name].to_csv(tmp_path / f"{name}.csv")
    kinship = pd.DataFrame(1.0 * (groups[:, None] == groups), ids, ids) + 0.001
    return tmp_path, kinship, marginal(x, y, related_by=groups).z


def test_labels_in_the_response_file_or_the_covariate_file(files):
    folder, _, expected = files
    unused = fncbridge.read_data(folder / "x.csv", "y", response_file=folder / "both.csv")
    assert Bench(unused).doubts == ["related"]
    np.testing.assert_allclose(marginal(unused, related_by="cage").z, expected, atol=1e-6)
    three = {"response_file": folder / "y.csv", "covariate_file": folder / "cage.csv"}
    data = fncbridge.read_data(folder / "x.csv", related_by="cage", **three)
    np.testing.assert_allclose(marginal(data).z, expected, atol=1e-6)


def write_kinship(kinship, path):
    """As each program writes it. Those with IDs have the samples in another order."""
    if path.name == "k.cXX.txt":
        return np.savetxt(path, kinship, delimiter="\t")
    kinship = kinship.iloc[::-1, ::-1]
    if path.suffix == ".csv":
        return kinship.iloc[:, ::-1].to_csv(path)
    lower = [row[: place + 1] for place, row in enumerate(kinship.to_numpy())]
    if path.suffix == ".bin":
        np.concatenate(lower).astype("<f4" if "grm" in path.name else "<f8").tofile(path)
    else:
        rows = kinship.to_numpy() if "square" in path.name else lower
        path.write_text("".join("\t".join(map(str, row)) + "\n" for row in rows))
    head = "" if "grm" in path.name else "#FID\tIID\n"
    ids = path.with_name(path.name.removesuffix(".bin") + ".id")
    return ids.write_text(head + "".join(f"f\t{name}\n" for name in kinship.index))


@pytest.mark.parametrize(
    "name", ["k.cXX.txt", "k.csv", "k.rel", "square.rel", "k.rel.bin", "k.grm.bin"]
)
def test_every_format_of_kinship_pairs_with_the_samples_that_are_left(files, cli, name):
    folder, kinship, _ = files
    write_kinship(kinship, folder / name)
    y = pd.read_csv(folder / "y.csv", index_col=0)["y"].drop("s3").mask(lambda y: y.index == "s7")
    y.to_csv(folder / "y.csv")
    ran = cli(
        "select", folder / "x.csv", "--response-file", folder / "y.csv", "--missing", "drop",
        "--kinship", folder / name, "--backend", "marginal", "--format", "json",
    )  # fmt: skip
    x = pd.read_csv(folder / "x.csv", index_col=0).drop(["s3", "s7"])
    expected = marginal(x, y[x.index], kinship=kinship.loc[x.index, x.index].to_numpy()).z
    np.testing.assert_allclose([each["z"] for each in ran.json["variables"]], expected, atol=1e-4)
    assert ("by position" in ran.err) == (name == "k.cXX.txt")


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda k: k.to_numpy()[1:, 1:], "and the data have"),
        (lambda k: k.to_numpy()[1:-1], "must be square"),
        (lambda k: np.tril(k), "not symmetric"),
        (lambda k: 1 - k, "far from positive semidefinite"),
        (lambda k: k * 0 + 1, "or constant"),
        (lambda k: k.mask(k > 1), "is missing"),
        (lambda k: k.iloc[1:, 1:], "no row in the kinship for row 1 .*'s0'"),
    ],
)
def test_a_bad_kinship_is_refused(files, damage, message):
    folder, kinship, _ = files
    data = fncbridge.read_data(folder / "x.csv", response_file=folder / "y.csv")
    with pytest.raises(fncbridge.InputError, match=message):
        marginal(data, kinship=damage(kinship))


def test_what_cannot_be_done_is_refused(monkeypatch):
    x, y, groups = families()
    for options, message in [
        ({"related_by": groups, "kinship": "predictors"}, "cannot be combined"),
        ({"related_by": groups, "family": "binomial"}, "as a number"),
        ({"kinship": "predictors", "family": "binomial"}, "as a number"),
        ({"related_by": groups[1:]}, "one value for each"),
        ({"related_by": groups * 0}, "the same"),
        ({"related_by": np.where(groups, groups, np.nan)}, "no label in 'related_by' for row 1"),
    ]:
        with pytest.raises(fncbridge.InputError, match=message):
            fncbridge.select(x, y > 0, **options)
    monkeypatch.setattr("fncbridge.runtime.memory.available", lambda: 10**9)
    with pytest.raises(fncbridge.UnavailableError, match="kinship of 20,000 samples"):
        fncbridge.select(*sparse_problem(20_000, 5), kinship="never-opened.txt")


@pytest.mark.parametrize("family", ["gaussian", "binomial"])
def test_a_response_that_is_constant_within_groups_is_fitted_on_their_means(family):
    x, _, groups = families(count=40)
    means = pd.DataFrame(x).groupby(groups).mean().to_numpy()
    y = means[:, 0] + means[:, 1] > 0
    result = marginal(x, y[groups], related_by=groups, family=family)
    np.testing.assert_allclose(result.z, marginal(means, y, family=family).z, atol=1e-9)
    assert result.n == 40
    assert "means of the 40 groups" in " ".join(result.warnings)


def test_every_door_gives_the_same_and_many_responses_decompose_once(monkeypatch):
    x, y, groups = families([1.5], p=80)
    single = fncbridge.select(x, y, kinship="predictors", min_effect=1, spike_draws=19)
    calls, eigh = [], np.linalg.eigh
    monkeypatch.setattr(np.linalg, "eigh", lambda a: calls.append(1) or eigh(a))
    responses = {"other": y**3, "y": y}
    many = fncbridge.select_many(x, responses, kinship="predictors", min_effect=1, spike_draws=19)
    assert len(calls) == 1
    pd.testing.assert_frame_equal(many["y"].to_frame(), single.to_frame())
    labelled = fncbridge.select(pd.DataFrame(x).assign(cage=groups), y, related_by="cage")
    assert compare(x, y, "fnc", related_by=groups).selected["fnc"] == [
        f"V{j + 1}" for j in labelled.selected
    ]
    fitted = FNCSelector().fit(x, y, related_by=groups).result_
    np.testing.assert_allclose(fitted.z, labelled.z)
    assert "related_by=related_by" in fitted.presentation().command


def test_the_warning_of_swallowed_signals_needs_a_real_background():
    x, noise = sparse_problem(150, 60)
    dense = x @ np.random.default_rng(1).normal(0, 0.2, 60) + noise
    said = [" ".join(marginal(x, y, kinship="predictors").warnings) for y in (noise, dense)]
    assert ["swallowed" in text for text in said] == [False, True]
