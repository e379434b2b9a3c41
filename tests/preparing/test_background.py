"""Which kinships are taken as they are, which are mended, and which are refused."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

from fncbridge import InputError
from fncbridge.preparing.background import Background


def kinships(n=200, p=100, missing=0.1, seed=0):
    """From all genotypes, and as PLINK does with gaps: each pair on the markers that both have."""
    rng = np.random.default_rng(seed)
    frequencies = rng.uniform(0.1, 0.5, p)
    z = rng.binomial(2, frequencies, (n, p)) - 2 * frequencies
    z /= np.sqrt(2 * frequencies * (1 - frequencies))
    seen = (rng.random((n, p)) > missing).astype(float)
    return z @ z.T / p, (z * seen) @ (z * seen).T / (seen @ seen.T)


def as_matrix(background):
    return (background.vectors * background.values) @ background.vectors.T


def centred(kinship):
    centring = np.eye(len(kinship)) - 1 / len(kinship)
    kinship = centring @ kinship @ centring
    return kinship / kinship.diagonal().mean()


@pytest.mark.parametrize(("n", "p"), [(100, 30), (200, 100), (400, 60)])
def test_gaps_in_the_genotypes_are_mended_towards_the_whole_kinship(n, p):
    whole, gapped = kinships(n, p)
    background = Background.of_matrix(gapped.copy(), "'k.rel'")
    (note,) = background.notes
    assert "Mended 'k.rel'" in note
    assert background.values.min() == 0
    assert background.values.mean() == pytest.approx(1)
    before = np.linalg.norm(centred(gapped) - centred(whole))
    assert np.linalg.norm(as_matrix(background) - centred(whole)) < before


def test_a_sound_kinship_is_kept_without_a_note():
    whole = kinships()[0]
    for kinship in (whole, whole.round(4), np.kron(np.eye(50), np.eye(4) + 1)):
        background = Background.of_matrix(kinship.copy(), "k")
        assert background.notes == ()
        np.testing.assert_allclose(as_matrix(background), centred(kinship), atol=1e-3)


def with_a_wrong_entry(kinship):
    kinship[3, 7] = kinship[7, 3] = 5
    return kinship


@pytest.mark.parametrize(
    "spoil",
    [
        lambda k: squareform(pdist(k)),
        lambda k: 1 - k,
        lambda k: k - np.diag(k.diagonal()),
        lambda k: k - 0.7 * np.eye(len(k)),
        lambda k: k * (k > 0.05),
        with_a_wrong_entry,
    ],
    ids=["distances", "dissimilarity", "no diagonal", "low diagonal", "thresholded", "wrong entry"],
)
def test_what_gaps_cannot_explain_is_refused(spoil):
    with pytest.raises(InputError, match="far from positive semidefinite"):
        Background.of_matrix(spoil(kinships()[0]), "k")
