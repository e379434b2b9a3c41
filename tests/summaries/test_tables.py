"""`screen` on the tables that other programs write."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import log_ndtr
from scipy.stats import norm

import fncbridge
from support import FIELD

Z = np.random.default_rng(0).standard_normal(100) + 6 * (np.arange(100) % 25 == 3)
P, NAMES = 2 * norm.sf(np.abs(Z)), [f"rs{i}" for i in range(100)]
LOG = -np.log10(P)
TABLES = {
    "plink 1": {"CHR": 1, "SNP": NAMES, "BP": range(100), "A1": "A", "CHISQ": Z**2, "P": P},
    "plink 2": {"#CHROM": "X", "POS": range(100), "ID": NAMES, "Z_STAT": Z, "LOG10_P": LOG},
    "regenie": {"CHROM": 1, "GENPOS": range(100), "ID": NAMES, "TEST": "ADD", "LOG10P": LOG},
    "metal": {"MarkerName": NAMES, "Zscore": Z, "P-value": P, "Direction": "+-?"},
    "metal, logs": {"MarkerName": NAMES, "Effect": Z, "StdErr": 1.5, "log(P)": -LOG},
    "catalog": {"effect_allele": "A", "neg_log_10_p_value": LOG, "rsid": NAMES},
    "limma": {"": NAMES, "logFC": Z, "t": 1.5 * Z, "P.Value": P, "adj.P.Val": P**0.2, "B": Z},
    "deseq2": {"": NAMES, "log2FoldChange": Z, "lfcSE": 3, "stat": Z, "pvalue": P, "padj": 1},
    "edger": {"": range(1, 101), "genes": NAMES, "F": Z**2, "PValue": P, "FDR": 1},
    "beta and se": {"SNP": NAMES, "BETA": Z / 4, "SE": 0.25},
    "chi-square": {"SNP": NAMES, "CHISQ": Z**2},
    "one-sided p beside z": {"SNP": NAMES, "z": Z, "p": norm.sf(Z)},
}


@pytest.fixture
def screened(cli, tmp_path):
    def run(columns, *options, sep="\t"):
        pd.DataFrame(columns).to_csv(tmp_path / "table", sep=sep, index=False)
        return cli("screen", tmp_path / "table", "--format", "json", *options)

    return run


def column(ran, name):
    return [variable[name] for variable in ran.json["variables"]]


@pytest.mark.parametrize(
    "file",
    ["covar.glm.linear", "two_dots.tsv", "log10p.regenie", "ssf_hashNA.tsv", "spaced_names.csv"],
)
def test_files_from_the_field(cli, file):
    ran = cli("screen", FIELD / file, "--missing", "drop", "--format", "json")
    assert [name[-4:] for name in ran.json["selected"]] == ["1005", "1025", "1045", "1065"]
    assert (ran.json["p"], abs(column(ran, "z")[5])) == (100, pytest.approx(6, abs=0.005))


@pytest.mark.parametrize("program", TABLES)
def test_each_programs_table_needs_no_options(screened, program):
    ran = screened(TABLES[program])
    assert column(ran, "name") == NAMES
    np.testing.assert_allclose(np.abs(column(ran, "z")), np.abs(Z), rtol=1e-6)
    assert repr(ran.json["settings"]["data"]["column"].split(" / ")[0]) in ran.err


@pytest.mark.parametrize(
    "options", [["--log10p", "a"], ["--chisq", "b"], ["--beta", "c", "--se", "d"]]
)
def test_columns_under_other_names(screened, options):
    ran = screened({"n": NAMES, "a": LOG, "b": Z**2, "c": 2 * Z, "d": 2}, *options)
    np.testing.assert_allclose(np.abs(column(ran, "z")), np.abs(Z), rtol=1e-6)


def test_columns_that_disagree_are_both_named(cli, screened):
    cli("screen", FIELD / "roi_xyz.csv").refused("'z'", "'p'", "disagree")
    assert "Selected 4 of 100" in (ran := cli("screen", FIELD / "roi_xyz.csv", "--p", "p")).out
    assert "p-values in column 'p'" in ran.out
    screened({"P": P, "pval": P[::-1]}).refused("'P'", "'pval'")
    screened({"CHISQ": Z**2, "beta": Z, "se": 3}).refused("'CHISQ'", "'beta'")


def test_p_values_too_small_for_a_float(cli):
    z = column(cli("screen", FIELD / "tiny_p.tsv", "--format", "json"), "z")
    logs = (log_ndtr(-np.array([z[5], z[25]])) + np.log(2)) / np.log(10)
    np.testing.assert_allclose(logs, [-350, np.log10(2) - 900])


@pytest.mark.parametrize("sep", [",", "\t", ";"])
@pytest.mark.parametrize(
    "names",
    [
        [f"{7 * i % 100:03}" for i in range(100)],
        [f"gene {i // 2}" for i in range(100)],
        [f"1 {1000 + i} A G" for i in range(100)],
    ],
    ids=["numeric", "repeated", "spaced"],
)
def test_names_are_kept_as_they_are(screened, names, sep):
    assert column(screened({"gene": names, "p": P.round(3)}, sep=sep), "name") == names


def test_a_z_that_is_never_negative_draws_a_warning(screened):
    assert "--chisq or --log10p" in screened({"z": Z**2}).err
    assert "--chisq" not in screened({"z": Z}).err


def test_nothing_is_said_about_unused_columns(screened):
    extra = {"kept": "TRUE", "": 1.5, "n": "1,234", "note": None, "kept ": "inf"}
    [only] = screened({"SNP": NAMES, "P": P, **extra}).json["warnings"]
    assert only.startswith("Used the p-values in column 'P'")


def test_positions_reach_the_output_the_plots_and_a_saved_result(screened, tmp_path):
    loci = {"CHR": ["2", "X", "10", "1"] * 25, "BP": np.arange(100) * 10**7}
    ran = screened({"SNP": NAMES, **loci, "P": P})
    assert (column(ran, "chromosome"), column(ran, "position")) == (loci["CHR"], list(loci["BP"]))
    (tmp_path / "saved.json").write_text(ran.out)
    result = fncbridge.load_result(tmp_path / "saved.json")
    assert "1:30000000" in str(result)
    ticks = result.plot_column("z").get_xticklabels()
    assert [tick.get_text() for tick in ticks] == ["1", "2", "10", "X"]


def test_associated_markers_are_not_passed_off_as_causal(cli, tmp_path):
    table = pd.DataFrame({"SNP": [f"rs{j}" for j in range(60)], "Z": np.r_[[7] * 10, -2:2:50j]})
    table.to_csv(tmp_path / "plain.csv", index=False)
    table.assign(CHR=1, BP=range(60)).to_csv(tmp_path / "placed.csv", index=False)
    assert "causal" in cli("screen", tmp_path / "placed.csv").out
    assert "causal" not in cli("screen", tmp_path / "plain.csv").out
