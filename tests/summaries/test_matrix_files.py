"""Square matrices of correlations: their labels, their gaps, and PLINK's ways."""

import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

import fncbridge
from fncbridge.reading.grid import Format
from fncbridge.summaries.alignment import align
from fncbridge.summaries.matrix_files import PLINK_1
from fncbridge.summaries.results_table import ResultsTable
from fncbridge.summaries.tables import UNKNOWN, read_statistics

P = 12
RNG = np.random.default_rng(0)
COUNTS = (RNG.normal(size=(2, 300, 1)) + RNG.normal(size=(2, 300, P)) > RNG.normal(size=P)).sum(0)
COUNTS[:, ::3] = 2 - COUNTS[:, ::3]
R, NAMES = np.corrcoef(COUNTS.T), [f"rs{j}" for j in range(P)]
STATISTICS = ResultsTable("z", ["z"], np.zeros((P, 1)), program=UNKNOWN, alleles=[("A", "G")] * P)


def aligned(ld, names=NAMES):
    return align(ld, STATISTICS, names, np.ones(P, bool))


@pytest.mark.parametrize("form", ["{}_{}_{}", "{}_{}", "{}_{}(/{})", "{}:{}:{}"])
def test_alleles_in_the_labels_set_the_signs(form):
    signs = np.resize([1, -1], P)
    labels = [form.format(name, *"AG"[::sign]) for name, sign in zip(NAMES, signs, strict=True)]
    found = aligned(pd.DataFrame(R * np.outer(signs, signs), labels, labels))
    np.testing.assert_allclose(found.correlations, R, atol=1e-6)


def test_a_label_that_the_statistics_share_is_only_a_name():
    labels = [f"1_{j}_{'A_G' if j % 2 else 'G_A'}" for j in range(P)]
    found = aligned(pd.DataFrame(R, labels, labels), labels)
    np.testing.assert_allclose(found.correlations, R, atol=1e-6)


@pytest.mark.parametrize("constant", [[0], [5], [P - 1], [0, 1, 7]])
def test_a_marker_that_does_not_vary_keeps_its_place(tmp_path, constant):
    matrix, others = R.copy(), np.setdiff1d(range(P), constant)
    matrix[constant] = matrix[:, constant] = np.nan
    np.savetxt(tmp_path / "r.ld", matrix, delimiter="\t")
    found = aligned(tmp_path / "r.ld")
    assert (list(found.rows), found.samples) == (list(others), None)
    np.testing.assert_allclose(found.correlations, R[np.ix_(others, others)], atol=1e-6)


@pytest.mark.parametrize("matrix", [np.vstack([R, R.sum(axis=0)]), R[:-2]], ids=["total", "cut"])
def test_a_matrix_that_is_not_square_does_not_pass_for_genotypes(matrix):
    with pytest.raises(fncbridge.InputError, match="starts as a matrix of correlations"):
        aligned(matrix)
    assert aligned(COUNTS).samples == 300


def test_plink_2_has_its_names_beside_the_matrix(tmp_path):
    np.savetxt(path := tmp_path / "r.unphased.vcor1", R[::-1, ::-1], delimiter="\t")
    (listed := tmp_path / "r.unphased.vcor1.vars").write_text("\n".join(NAMES[::-1]))
    found = aligned(path)
    np.testing.assert_allclose(found.correlations, R, atol=1e-6)
    assert "major alleles" in found.notes[-1]
    listed.write_text("\n".join(NAMES[1:]))
    with pytest.raises(fncbridge.InputError, match="names 11 markers"):
        aligned(path)
    R.astype("<f4").tofile(binary := tmp_path / "r.unphased.vcor1.bin")
    with pytest.raises(fncbridge.InputError, match=r"binary.*ref-based"):
        aligned(binary)


@pytest.mark.parametrize("by_major", [True, False], ids=["by default", "ref-based"])
def test_frequencies_tell_the_signs_of_plink_2(tmp_path, by_major):
    frequencies = COUNTS.mean(axis=0) / 2
    signs = np.where(frequencies < 0.5, -1, 1) if by_major else np.ones(P)
    np.savetxt(path := tmp_path / "r.unphased.vcor1", R * np.outer(signs, signs), delimiter="\t")
    (tmp_path / "r.unphased.vcor1.vars").write_text("\n".join(NAMES))
    table = pd.DataFrame({"rsid": NAMES, "z": 8 * R[4], "effect_allele_frequency": frequencies})
    table.to_csv(tmp_path / "z.csv", index=False)
    statistics, _ = read_statistics(str(tmp_path / "z.csv"), Format(), {}, None)
    found = align(path, statistics, NAMES, np.ones(P, bool), 8 * R[4])
    np.testing.assert_allclose(found.correlations, R, atol=1e-6)
    assert ("taken to count the major ones" in found.notes[-1]) == by_major


def test_only_a_file_that_plink_may_have_written_gets_its_advice(tmp_path):
    np.savetxt(tmp_path / "r.ld", R)
    assert "--keep-allele-order" in aligned(tmp_path / "r.ld").notes[0]
    assert "PLINK" not in " ".join(aligned(R).notes)


@pytest.mark.skipif(not shutil.which("plink1.9"), reason="needs PLINK 1.9")
def test_the_advice_for_plink_gives_the_right_signs(tmp_path):
    to_bed = pytest.importorskip("bed_reader").to_bed
    to_bed(tmp_path / "g.bed", COUNTS.astype(float), {"chromosome": ["1"] * P, "sid": NAMES})

    def error(options):
        command = ["plink1.9", "--bfile", "g", "--memory", "256", *options]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
        return np.abs(aligned(tmp_path / "plink.ld").correlations - R).max()

    assert error(PLINK_1.split()[1:]) < 1e-5
    assert error(["--r", "square"]) > 0.1
