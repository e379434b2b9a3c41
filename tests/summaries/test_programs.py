"""Each program's table is read by its own declaration."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from support import FIELD

MARKERS, GENES = ["rs1005", "rs1025", "rs1045", "rs1065"], ["g5", "g25", "g45", "g65"]
Z = np.random.default_rng(0).standard_normal(100) + np.resize([6, *[0] * 24, -6, *[0] * 24], 100)
P, NAMES = 2 * norm.sf(np.abs(Z)), [f"m{i}" for i in range(100)]
WRITTEN = {
    "SAIGE": {"MarkerID": NAMES, "AC_Allele2": 9, "BETA": Z, "p.value": P, "p.value.NA": P**2},
    "fastGWA": {"SNP": NAMES, "POS": 1, "A1": "A", "A2": "G", "AF1": 0.2, "BETA": Z, "P": P},
    "METAL": {"MarkerName": NAMES, "Effect": Z, "P-value": P, "Direction": "+-", "HetPVal": 1},
    "PLINK 2": {"ID": NAMES, "TEST": "ADD", "OR": np.exp(Z), "P": P},
    "DESeq2": {"": NAMES, "log2FoldChange": Z, "stat": Z, "pvalue": P, "padj": 1},
    "edgeR": {"": NAMES, "logFC": Z, "logCPM": 3, "PValue": P, "FDR": 1},
    "sleuth": {"ext_gene": NAMES[::-1], "target_id": NAMES, "pval": P, "qval": 1, "b": Z},
    "Seurat": {"": NAMES, "p_val": P, "avg_log2FC": Z, "pct.1": 0.5, "pct.2": 0.4},
    "scanpy": {"names": NAMES, "scores": Z, "logfoldchanges": 1, "pvals": P, "pvals_adj": 1},
}


@pytest.fixture
def screened(cli, tmp_path):
    def run(file, *options):
        if isinstance(file, dict):
            pd.DataFrame(file).to_csv(tmp_path / "table.csv", index=False)
        path = tmp_path / "table.csv" if isinstance(file, dict) else FIELD / file
        return cli("screen", path, "--format", "json", *options)

    return run


@pytest.mark.parametrize(
    ("file", "said", "expected"),
    [
        ("magma.genes.out", "MAGMA", ["7015", "7075", "7135", "7195"]),
        ("genotypic.glm.linear", "GENO_2DF", MARKERS),
        ("hethom_covar.assoc.linear", "GENO_2DF", MARKERS),
        ("cases.model", "is GENO", ["rs1045", "rs1065", "rs1005", "rs1025"]),
        ("genes.regenie", "GENE_P", GENES),
        ("gxe.regenie", "ADD-INT_2DF", MARKERS),
        ("gemma_all.assoc.txt", "'p_wald'", MARKERS),
        ("gemma_lrt.assoc.txt", "'p_lrt'", MARKERS),
        ("gemma_few.assoc.txt", "'p_wald'", []),
        ("bolt.stats", "'P_BOLT_LMM'", MARKERS),
        ("finngen.tsv", "'mlogp'", ["rs1025", "rs1005", "rs1045", "rs1065"]),
        ("finngen_short.tsv", "'mlogp'", ["rs1025", "rs1005", "rs1045", "rs1065"]),
        ("na_names.parquet", "'gene'", ["NA", "#NA", "nan", "g65"]),
        ("ssf_unnamed.tsv", "by position", ["rs1005", "1:27500", "rs1045", "1:55500"]),
    ],
)
def test_files_from_the_field(screened, file, said, expected):
    ran = screened(file)
    assert ran.json["selected"] == expected
    assert said in ran.err


@pytest.mark.parametrize("program", WRITTEN)
def test_the_programs_own_p_value_is_signed_by_its_effect(screened, program):
    ran = screened(WRITTEN[program])
    assert f"a table of {program}" in ran.err
    assert [each["name"] for each in ran.json["variables"]] == NAMES
    np.testing.assert_allclose([each["z"] for each in ran.json["variables"]], Z, rtol=1e-6)


@pytest.mark.parametrize(
    ("file", "names"), [("limma_signed.csv", GENES), ("signed.glm.linear", MARKERS)]
)
def test_sided_follows_the_sign(screened, file, names):
    assert screened(file, "--sided", "greater").json["selected"] == names[::2]
    assert screened(file, "--sided", "less").json["selected"] == names[1::2]


def test_a_test_without_a_sign_is_not_one_sided_and_a_one_sided_p_is_not_signed(screened):
    screened("genotypic.glm.linear", "--sided", "less").refused("no sign")
    ran = screened({"gene": NAMES, "beta": Z, "p": norm.sf(Z)}, "--sided", "greater")
    np.testing.assert_allclose([each["z"] for each in ran.json["variables"]], Z, rtol=1e-5)


def test_an_effect_that_is_no_number_gives_no_sign(screened):
    table = {"gene": NAMES, "beta": ["(0.5)", *Z[1:]], "p": 2 * norm.sf(np.abs(Z))}
    screened(table, "--sided", "less").refused(NAMES[0], "--missing drop")
    dropped = screened(table, "--sided", "less", "--missing", "drop").json
    assert dropped["variables"][0]["z"] is None
    assert "as positive for 1 row" in " ".join(screened(table).json["warnings"])


def test_several_tests_are_never_pooled(screened):
    screened("proteins_long.csv").refused("'term'", "'treated'", "--where")
    screened("interaction.assoc.linear").refused("'TEST'", "'ADDxsmoker'")
    screened("proteins_long.csv", "--where", "term=none").refused("'treated'")
    assert screened("proteins_long.csv", "--where", "term=treated").json["selected"] == GENES
    clusters = {"gene": NAMES[:50] * 2, "cluster": [0] * 50 + [1] * 50, "p": P}
    screened(clusters).refused("'cluster'")
    assert screened(clusters, "--where", "cluster=1").json["p"] == 50


@pytest.mark.parametrize("file", ["seurat_markers.csv", "top_hits.glm.linear"])
def test_a_table_of_top_hits_is_called_filtered(screened, file):
    said = screened(file).err
    assert "looks filtered" in said
    assert "confounding" not in said


def test_a_p_value_of_zero_is_recovered_from_the_effect(screened):
    z = np.r_[-60, 45, Z[2:]]
    table = WRITTEN["fastGWA"] | {"BETA": z / 10, "SE": 0.1, "P": 2 * norm.sf(np.abs(z))}
    found = [each["z"] for each in screened(table).json["variables"]]
    np.testing.assert_allclose(found, z, rtol=1e-5)
