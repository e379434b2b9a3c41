"""Contrasts, several groups and repeated subjects, as a user meets them."""

import shlex

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg, stats

import fncbridge
from experiments import said
from fncbridge_differential.chance import leeway
from fncbridge_differential.design import Design
from fncbridge_differential.factors import find_factors
from fncbridge_differential.projections import basis_of
from fncbridge_differential.slopes import fit_slopes
from fncbridge_differential.subjects import Subjects

INTERACTION = "(d - c) - (b - a)"
few = settings(max_examples=5)


def study(sizes=(3, 3, 3, 3), seed=0, p=300, signals=15):
    """The first variables are higher in the last group."""
    rng, labels = np.random.default_rng(seed), list("abcdefgh")[: len(sizes)]
    groups = pd.Series(np.repeat(labels, sizes), name="group")
    x = rng.uniform(5, 10, p) + 0.3 * rng.standard_normal((len(groups), p))
    x[groups == labels[-1], :signals] += 3
    return pd.DataFrame(x).add_prefix("g"), groups


def select(x, groups, contrast=None, *, options=None, **arguments):
    options = {"contrast": contrast, **(options or {})}
    return fncbridge.select(x, groups, method="differential", method_options=options, **arguments)


def warned(result):
    return " ".join(result.warnings)


def design_of(codes, covariates, subjects=None):
    members = np.eye(codes.max() + 1)[codes].T
    return Design(terms=members[1:], basis=basis_of(covariates), members=members, subjects=subjects)


@given(st.integers(0, 999), st.sampled_from([0, 0.4]), st.booleans(), st.sampled_from([0, 0.6]))
def test_each_contrast_and_f_is_least_squares(seed, share_missing, weighted, rho):
    rng, codes, subject = np.random.default_rng(seed), np.arange(14) % 4, np.arange(14) // 3
    x, age = rng.normal(5, 1, (14, 6)), rng.normal(size=(14, 1))
    x[rng.random(x.shape) < share_missing] = np.nan
    weights = rng.uniform(0.1, 10, x.shape) if weighted else np.ones(x.shape)
    contrasts = np.array([[1, -1, -1, 1, 0], [0, -2, 2, 0, 0.0]])
    design = design_of(codes, age, Subjects(subject, rho) if rho else None)
    found = fit_slopes(x, design, contrasts[:, 1:4], weights if weighted else None)
    correlations = rho * (subject[:, None] == subject) + (1 - rho) * np.eye(14)
    for j in np.flatnonzero(found.dof > 0):
        seen = ~np.isnan(x[:, j])
        covariance = correlations / np.sqrt(np.outer(weights[:, j], weights[:, j]))
        white = linalg.inv(linalg.cholesky(covariance[np.ix_(seen, seen)], lower=True))
        y, full = white @ x[seen, j], white @ np.hstack([np.eye(4)[codes], age])[seen]
        reduced = white @ np.hstack([np.ones((14, 1)), age])[seen]
        left, before = (((y - m @ linalg.pinv(m) @ y) ** 2).sum() for m in (full, reduced))
        assert found.dof[j] == seen.sum() - np.linalg.matrix_rank(full)
        assert found.rank[j] == np.linalg.matrix_rank(full) - 2
        assert found.variance[j] * found.dof[j] == pytest.approx(left, rel=1e-5)
        assert found.explained[j] == pytest.approx(before - left, rel=1e-5)
        for i, contrast in enumerate(contrasts):
            pulls = contrast @ linalg.pinv(full)
            known = np.allclose(pulls @ full, contrast)
            expected = [pulls @ y, pulls @ pulls] if known else [np.nan, np.nan]
            ours = [found.estimate[i, j], found.unscaled[i, j]]
            assert ours == pytest.approx(expected, rel=1e-5, nan_ok=True)


@few
@given(st.integers(0, 999), st.sampled_from([(3, 3), (3, 9), (8, 8)]))
def test_two_groups_as_a_contrast_are_the_two_groups(seed, sizes):
    x, groups = study(sizes, seed)
    x.iloc[: sizes[0], 100:150] *= 1.5
    usual, contrast = select(x, groups, case="b"), select(x, groups, "b - a")
    assert contrast.to_frame()["t"].tolist() == pytest.approx(usual.to_frame()["t"].tolist())
    assert list(contrast.selected) == list(usual.selected)


@few
@given(st.integers(0, 999), st.sampled_from([0.001, 3.0, -50.0]))
def test_scaling_a_contrast_scales_only_its_estimate(seed, scale):
    x, groups = study(seed=seed)
    plain, scaled = (select(x, groups, c) for c in (INTERACTION, f"{scale} * ({INTERACTION})"))
    assert scaled.z == pytest.approx(np.sign(scale) * plain.z)
    assert scaled.to_frame()["estimate"].tolist() == pytest.approx(
        (scale * plain.to_frame()["estimate"]).tolist()
    )


@few
@given(st.permutations("abcd"), st.permutations(range(16)))
def test_neither_the_labels_nor_the_order_of_the_samples_matter(labels, order):
    x, groups = study((4, 4, 4, 4))
    renamed = groups.map(dict(zip("abcd", labels, strict=True))).iloc[order]
    for one, other in ((None, None), ("d - b", f"{labels[3]} - {labels[1]}")):
        usual = select(x, groups, one)
        assert usual.details["factors"] > 0
        assert select(x.iloc[order], renamed, other).z == pytest.approx(usual.z, abs=1e-4)


def test_several_contrasts_are_each_as_alone_and_survive_json(tmp_path):
    x, groups = study()
    found = select(x, groups, [INTERACTION, "early = b - a"], options={"min_fold": 2})
    alone = select(x, groups, INTERACTION, options={"min_fold": 2})
    assert list(found[INTERACTION].selected) == list(alone.selected)
    assert set(range(15)) <= set(alone.selected)
    assert "in the change from 'c' to 'd' against that from 'a' to 'b'" in said(alone)
    assert "do not show that anything differs" in said(found["early"])
    found.save(tmp_path / "lists.json")
    assert str(fncbridge.load_result(tmp_path / "lists.json")) == str(found)


def test_a_lone_variable_is_refused_in_the_singular():
    with pytest.raises(fncbridge.InputError, match="Only 1 variable varies within"):
        select(*study(p=1), "b - a")


def test_several_groups_get_an_f_and_their_means():
    x, groups = study((4, 1, 4))
    result = select(2**x, groups, transform="log", options={"factors": 0})
    table = result.to_frame()
    assert set(table["F"].nlargest(15).index) == set(range(15))
    np.testing.assert_allclose(table[["mean_a", "mean_b", "mean_c"]].T, x.groupby(groups).mean())
    dof = min(6 + result.details["prior_dof"], 6 * 300)
    np.testing.assert_allclose(table["pvalue_textbook"], stats.f.sf(table["F"], 2, dof), rtol=1e-6)
    assert " up " not in said(result)
    assert "differ among the 3 groups of 'group'" in said(result)


@pytest.mark.parametrize("labels", [("a", "b", "c"), ("x - 1", 'it\'s "$5"', "1")])
def test_a_least_change_among_groups_offers_a_contrast_that_runs(labels):
    x, groups = study((3, 3, 3))
    groups = groups.map(dict(zip("abc", labels, strict=True)))
    with pytest.raises(fncbridge.InputError, match="needs one change") as error:
        select(x, groups, options={"min_fold": 2})
    offered = shlex.split(str(error.value).split("--contrast")[1].split(". Without")[0])
    assert "against" in said(select(x, groups, offered, options={"min_fold": 2}))


def nested(seed=0, subjects=8, **design):
    """Half of the subjects are seen in a and b, and the others in c and d."""
    x, groups = study([subjects // 2] * 4, seed, **design)
    subject = pd.Series(groups.groupby(groups).cumcount() + subjects * (groups > "b"), name="who")
    rng = np.random.default_rng([seed, 1])
    levels = rng.normal(size=(2 * subjects, x.shape[1])) * rng.lognormal(-1.2, 1, x.shape[1])
    return x + levels[subject], groups, "s" + subject.astype(str)


def test_subjects_within_groups_can_be_adjusted_for_in_an_interaction_alone():
    x, groups, subject = nested()
    table = select(x, groups, INTERACTION, adjust=subject, options={"factors": 0}).to_frame()
    np.testing.assert_allclose(table["estimate"], [1, -1, -1, 1] @ x.groupby(groups).mean())
    with pytest.raises(fncbridge.InputError, match=r"'c - a' cannot be estimated.*--related-by"):
        select(x, groups, "c - a", adjust=subject)
    assert "only 2 of their 3 differences" in warned(select(x, groups, adjust=subject))


def test_subjects_of_varied_likeness_give_false_hits_only_if_they_are_ignored():
    related, ignored = [], []
    for seed in range(10):
        x, groups, subject = nested(seed, signals=0, p=1000)
        related.append(select(x, groups > "b", related_by=subject))
        ignored.append(select(x, groups > "b"))
    assert sum(len(each.selected) > 0 for each in related) <= 1
    small = [
        [each.to_frame()["pvalue_textbook"] < 0.01 for each in runs] for runs in (related, ignored)
    ]
    assert np.mean(small[0]) < 0.012
    assert np.mean(small[1]) > 0.02


@pytest.mark.parametrize("factors", ["auto", 1])
def test_related_samples_serve_a_slope_and_an_f(factors):
    x, groups, subject = nested(subjects=12)
    for response in (groups, groups.map({"a": 0.0, "b": 0.1, "c": 0.0, "d": 1.0})):
        result = select(x, response, related_by=subject, options={"factors": factors})
        assert len(set(range(15)) & set(result.selected)) >= 13
        assert f"a correlation of {result.details['correlation']:.2f}" in said(result)


def test_subjects_that_make_no_sense_are_refused():
    x, groups, subject = nested()
    for arguments, message in (
        ({"related_by": np.arange(16)}, "a subject of its own"),
        ({"related_by": subject, "adjust": subject.rename("again")}, "just one of them"),
        ({"related_by": groups.rename("cage")}, "each group is one subject"),
    ):
        with pytest.raises(fncbridge.InputError, match=message):
            select(x, groups, INTERACTION, **arguments)


def test_nearly_as_many_labels_as_samples_are_refused():
    with pytest.raises(fncbridge.InputError, match="11 different labels among 12 samples"):
        select(study()[0], np.arange(12) % 11, "'1' - '0'")


def test_a_table_has_no_contrasts():
    z = np.random.default_rng(0).normal(size=200)
    with pytest.raises(fncbridge.InputError, match="contrast needs the data"):
        fncbridge.screen(z, method="differential", method_options={"contrast": "b - a"})


def test_a_variable_that_is_absent_from_a_group():
    x, groups = study((4, 4, 4, 4))
    x.loc[groups == "a", "g100"] = np.nan
    found = select(x, groups, ["b - a", "c - b", INTERACTION])
    assert found["b - a"].to_frame()["only_in"][100] == 1
    assert 100 in found["b - a"].selected
    assert "Present in just one of 'a' and 'b'" in warned(found["b - a"])
    assert np.isfinite(found["c - b"].to_frame()["t"][100])
    assert np.isnan(found[INTERACTION].z[100])
    assert "Set aside 1 variable" in warned(found[INTERACTION])
    assert "never in another" in warned(select(x, groups))


def test_noisier_groups_give_no_false_hits_and_alike_ones_no_note():
    x, groups = study([4] * 6, p=2000, signals=0)
    assert "noisier" not in str(select(x, groups, "b - a").warnings)
    x.iloc[:8, :400] += np.random.default_rng(1).standard_normal((8, 400))
    result = select(x, groups, "b - a")
    assert "much the noisier" in warned(result)
    assert not len(result.selected)
    table = result.to_frame()[:400]
    assert (table["pvalue_textbook"] < 0.01).mean() < (table["t"].abs() > 3).mean() / 2


def test_a_factor_takes_no_groups_difference_with_it():
    rng, codes = np.random.default_rng(2), np.arange(45) % 3
    factor = rng.standard_normal(45) + (codes == 1)
    x = np.outer(factor, rng.standard_normal(3000)) + rng.standard_normal((45, 3000))
    x[codes == 2, :150] += 4
    scores = find_factors(x, design_of(codes, np.empty((45, 0))), 1).scores[:, 0]
    assert abs(stats.pearsonr(scores, factor).statistic) > 0.995


def test_the_leeway_of_an_f_is_that_of_shared_noise():
    rng, loadings = np.random.default_rng(3), np.random.default_rng(4).normal(size=(2, 1000))

    def noise(directions):
        shared = rng.normal(size=(directions, 2)) @ loadings + rng.normal(size=(directions, 1000))
        return shared / np.sqrt(1 + (loadings**2).sum(axis=0))

    z = stats.norm.isf(stats.chi2.sf([(noise(4) ** 2).sum(axis=0) for _ in range(300)], 4) / 2)
    spreads = np.sqrt((z**2).mean(axis=1))
    assert list(leeway(noise(200), 4)) == pytest.approx(np.quantile(spreads, [0.1, 0.95]), rel=0.1)


def test_a_small_study_may_have_groups_of_one_sample():
    x, groups = study((2, 2, 1))
    table = select(x, groups, "c - a").to_frame()
    assert set(table["t"].nlargest(15).index) == set(range(15))


def test_a_multiple_of_a_change_is_no_fold():
    x, groups = study(signals=100)
    with pytest.raises(fncbridge.InputError, match=r"'2\*d - 2\*a' is a multiple.*effect 0.6931"):
        select(2**x, groups, ["d - b", "2*d - 2*a"], transform="log", options={"min_fold": 2})
    found = select(2**x, groups, ["d - b", "2*d - 2*a"], transform="log")
    assert found["d - b"].to_frame()["log2_fold_change"][:100].mean() == pytest.approx(3, abs=0.1)
    assert "log2_fold_change" not in found["2*d - 2*a"].to_frame()
    np.testing.assert_allclose(found["2*d - 2*a"].to_frame()["mean"], x.mean())
    assert "--min-fold" in said(found["d - b"])
    assert "fold" not in said(found["2*d - 2*a"])


@pytest.mark.parametrize("signals", [0, 15, 100])
def test_an_f_offers_a_least_fold_only_with_a_contrast(signals):
    text = said(select(*study(signals=signals), top=5))
    assert text.count("--min-fold") == text.count("--min-fold with a contrast") > 0


def test_only_in_names_the_group_with_the_reads():
    rng, groups = np.random.default_rng(0), np.repeat(list("abc"), 3)
    counts = rng.poisson(np.outer(np.repeat([1, 8, 3], 3), rng.lognormal(4, 1, 300)))
    counts[:, 0] = [0, 0, 0, 1, 0, 0, 500, 500, 500]
    gene = select(counts, groups, "b - a", transform="counts").to_frame().iloc[0]
    assert gene["t"] < 0
    assert gene["only_in"] == 1


def test_long_numbers_stay_apart_as_labels():
    x, days = study((3, 3, 3))[0], np.repeat([20240101, 20240102, 20240103], 3)
    table = select(x, days, "20240103 - 20240101", options={"factors": 0}).to_frame()
    np.testing.assert_allclose(table["estimate"], x[6:].mean() - x[:3].mean())


@pytest.mark.parametrize(
    "labels", [[f"{kg} kg" for kg in (61, 72, 72, 80, 55, 90)], ["none", "10", "20"] * 2]
)
def test_labels_that_may_be_a_quantity_are_groups_only_when_declared(labels):
    x = study((3, 3))[0].assign(dose=labels)
    with pytest.raises(fncbridge.InputError, match=r"If those are groups.*--categorical"):
        select(x, "dose")
    assert "F" in select(x, "dose", categorical=["dose"]).to_frame()
