"""Fine-mapping where the markers were typed in different numbers of samples."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fncbridge
from fncbridge_posterior.guard import Agreement
from fncbridge_posterior.uneven import Overlap
from support import sparse_problem

N, P, CAUSAL = 5000, 60, 20
NAMES = [f"m{j}" for j in range(P)]


def meta_analysis(thin, effect=0.3, seed=0):
    """z, the sizes and a panel. The markers `thin` were typed in the first 30% of the samples."""
    x, y = sparse_problem(N + 1000, P, [*[0] * CAUSAL, effect], rho=0.97, seed=seed)
    sizes = np.where(np.isin(np.arange(P), thin), 1500, N)
    r = np.array([np.corrcoef(x[:n, j], y[:n])[0, 1] for j, n in enumerate(sizes)])
    return r * np.sqrt((sizes - 2) / (1 - r**2)), sizes, x[N:]


def mapped(z, panel, **options):
    return fncbridge.screen(z, method="posterior", ld=panel, **options)


def sets(result):
    return [set(each.names) for each in result.credible_sets]


def remarks(result, words):
    return [each for each in result.warnings if words in each]


def written(folder, z, sizes):
    table = {"SNP": NAMES, "CHR": 1, "POS": np.arange(1, P + 1), "Z": z, "N": sizes}
    pd.DataFrame(table).to_csv(folder / "meta.tsv", sep="\t", index=False)
    return folder / "meta.tsv"


@pytest.mark.parametrize("thin", [[18, 23, 40], [18, CAUSAL, 23]], ids=["neighbours", "causal"])
def test_with_the_sizes_there_is_one_set_and_the_effect_is_right(thin):
    z, sizes, panel = meta_analysis(thin)
    result = mapped(z, panel, n=sizes, names=NAMES)
    assert ["m20" in each for each in sets(result)] == [True]
    assert (result.doubts, remarks(result, "short")) == ([], [])
    assert result.to_frame()["estimate"].sum() == pytest.approx(0.3 / np.sqrt(1.09), abs=0.04)


def test_without_them_the_markers_and_their_sets_are_named():
    z, _, panel = meta_analysis([23])
    result = mapped(z, panel, n=N, names=NAMES)
    assert {"m23"} in sets(result)
    assert remarks(result, "The z of 'm23' falls far short")
    assert [each.split(":")[0] for each in remarks(result, "may be false")] == [
        "The credible set of 'm23' may be false"
    ]


@pytest.mark.parametrize("seed", range(4))
def test_several_true_signals_are_not_taken_for_thin_markers(seed):
    effects = np.zeros(P)
    effects[[10, 24, 45]] = 0.5, -0.4, 0.3
    x, y = sparse_problem(N + 500, P, effects, rho=0.97, seed=seed)
    z = np.corrcoef(y[:N], x[:N].T)[0, 1:] * np.sqrt(N)
    assert remarks(mapped(z, x[N:], n=N), "short") == []


def test_noise_gives_no_list():
    cases = (meta_analysis(range(0, P, 4), effect=0, seed=seed) for seed in range(10))
    results = [mapped(z, panel, n=sizes) for z, sizes, panel in cases]
    assert not any(result.doubts for result in results)
    assert sum(len(result.selected) > 0 for result in results) <= 2


def test_equal_sizes_are_one_size():
    z, sizes, panel = meta_analysis([])
    sizes[::7] -= 100
    each, one = mapped(z, panel, n=sizes), mapped(z, panel, n=N)
    pd.testing.assert_frame_equal(each.to_frame(), one.to_frame(), check_exact=True)
    assert each.settings == one.settings


def test_the_column_an_array_and_a_series_agree_and_are_repeated(tmp_path):
    z, sizes, panel = meta_analysis([18, 23])
    path, options = written(tmp_path, z, sizes), {"region": "1:11-50"}
    from_table = mapped(path, panel, **options)
    assert remarks(from_table, "from 1,500 to 5,000")
    for n in (None, list(sizes), pd.Series(sizes, NAMES)[::-1]):
        mapped(path, panel, n=n, **options).save(tmp_path / "result.json")
        call = fncbridge.load_result(tmp_path / "result.json").presentation().command
        again = eval(call, {"fncbridge": fncbridge, "ld": panel, "n": n})
        np.testing.assert_array_equal(again.inclusion, from_table.inclusion)


def test_a_gap_in_the_column_is_named(tmp_path):
    z, sizes, panel = meta_analysis([18, 23])
    result = mapped(written(tmp_path, z, np.where(np.arange(P) == 23, np.nan, sizes)), panel)
    assert remarks(result, "the smallest of the others, 1,500: 'm23'")
    assert len(sets(result)) == 1


@pytest.mark.parametrize(
    ("n", "words"),
    [
        ([N] * 5, "each of the 60 statistics"),
        ([N] * 59 + [np.nan], "is nan for 'V60'"),
        (["many"] * P, "a number for each"),
        (pd.Series(N, NAMES), "index of n"),
        (2.5, "whole number"),
    ],
)
def test_bad_sizes_are_refused(n, words):
    z, _, panel = meta_analysis([])
    with pytest.raises(fncbridge.InputError, match=words):
        mapped(z, panel, n=n)


def test_a_reversed_sign_is_still_found_and_lends_nothing_to_a_thin_neighbour():
    z, sizes, panel = meta_analysis([18, 23])
    z[24] *= -1
    result = mapped(z, panel, n=sizes, names=NAMES)
    assert remarks(result, "The sign of 'm24' contradicts")
    assert ["m20" in each for each in sets(result)] == [True]


def test_a_rounded_matrix_with_negative_eigenvalues_will_do():
    z, sizes, panel = meta_analysis([18, 23])
    matrix = np.corrcoef(panel[:40].T).round(2).astype(np.float32)
    assert np.linalg.eigvalsh(matrix)[0] < -1e-3
    even = Overlap(sizes / N, 1.0).completed(z, matrix, Agreement(1e-5, z, []))
    assert np.linalg.eigvalsh(even.correlations)[0] > -1e-5


@settings(max_examples=25, deadline=None)
@given(st.integers(0, 1000), st.sampled_from([0.0, 0.5, 1.0]))
def test_the_completed_statistics_have_the_likelihood_of_the_uneven_ones(seed, nesting):
    """For z ~ N(A b, C), that is b'A'C^-1 z - b'A'C^-1 A b / 2."""
    rng = np.random.default_rng(seed)
    markers = np.corrcoef(sparse_problem(50, 8, rho=0.8, seed=seed)[0].T).astype(np.float32)
    z, shares = rng.normal(0, 3, 8), np.append(rng.choice([0.1, 0.4, 1], 7), 1)
    both = nesting * np.minimum.outer(shares, shares) + (1 - nesting) * np.outer(shares, shares)
    np.fill_diagonal(both, shares)
    covariance = markers * both / np.sqrt(np.outer(shares, shares))
    means = np.sqrt(shares)[:, None] * markers
    overlap = Overlap(shares, nesting)
    np.testing.assert_allclose(overlap.between_statistics(markers), covariance, atol=1e-5)
    even = overlap.completed(z, markers, Agreement(0.0, z, []))
    weighed = np.linalg.solve(covariance, means).T
    np.testing.assert_allclose(even.z * even.scales, weighed @ z, atol=1e-3)
    gram = even.correlations * np.outer(even.scales, even.scales)
    np.testing.assert_allclose(gram, weighed @ means, atol=1e-4)
