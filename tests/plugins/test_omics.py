"""The field's own formats, against plain copies of the same data and against PLINK itself."""

import gzip
import os
import shutil
import subprocess

import anndata
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import fncbridge
from fncbridge import InputError, UnavailableError, read_data
from fncbridge.runtime import memory
from support import FIELD

TWIN = pd.read_csv(FIELD / "expr_twin.csv", index_col=0)
GENES = TWIN.drop(columns="y")
GENOTYPES = np.random.default_rng(0).integers(0, 3, (41, 12))
TRAIT = np.round(GENOTYPES[:, 3] + np.random.default_rng(1).standard_normal(41) / 4, 3)


def is_the_twin(data):
    assert data.names == list(GENES)
    np.testing.assert_array_equal(np.c_[data.x, data.y], TWIN)


@pytest.mark.parametrize(
    ("file", "options"),
    [
        ("geo_series_matrix.txt", {}),
        ("geo_series_matrix.txt", {"response_file": FIELD / "pheno.csv", "transpose": True}),
        ("expr.gct", {"response_file": FIELD / "pheno.csv"}),
        *(
            ("expr.gct", {"response_file": FIELD / "pheno.csv", "exclude": "Description", **layout})
            for layout in ({"transpose": True}, {"transpose": True, "skip_rows": 2})
        ),
    ],
)
def test_expression_formats(file, options, tmp_path):
    (tmp_path / "packed").write_bytes(gzip.compress((FIELD / file).read_bytes()))
    for path in (FIELD / file, tmp_path / "packed"):
        is_the_twin(read_data(path, "y", **options))


def test_geo_characteristics_on_any_line_and_titles_as_ids(tmp_path):
    lines = (FIELD / "geo_series_matrix.txt").read_text().splitlines()
    tag, first, *rest = lines[6].split("\t")
    lines[6:7] = [
        "\t".join([tag, '"sex: f"', *rest]),
        "\t".join([tag, first, *['"sex: m"', '"sex: f"'] * 14, '"sex: m"']),
    ]
    (tmp_path / "geo").write_text("\n".join(lines))
    data = read_data(tmp_path / "geo", "y", adjust=["sex"])
    is_the_twin(data)
    assert data.covariates[:, 0].tolist() == [0, 1] * 15
    TWIN["y"].rename(lambda name: f"leaf {name}")[::-1].to_csv(tmp_path / "y.csv")
    is_the_twin(read_data(tmp_path / "geo", response_file=tmp_path / "y.csv"))
    with pytest.raises(InputError, match=r"The samples have .*'sex', 'y'"):
        read_data(tmp_path / "geo", "weight")


@pytest.mark.parametrize("file", ["geo_series_matrix.txt", "expr.gct"])
def test_a_text_file_that_lost_its_last_lines(file, tmp_path):
    (tmp_path / "cut").write_text("\n".join((FIELD / file).read_text().splitlines()[:-2]))
    with pytest.raises(InputError, match="cut short"):
        read_data(tmp_path / "cut")


def test_gct_with_descriptions_of_the_samples(tmp_path):
    table = pd.concat([TWIN[["y"]].assign(site="north").T, GENES.T])
    table.insert(0, "symbol", "na")
    (tmp_path / "gct").write_text("#1.3\n20\t30\t1\t2\n" + table.to_csv(sep="\t", index_label="id"))
    is_the_twin(read_data(tmp_path / "gct", "y"))


def test_featurecounts(tmp_path):
    fields = {"Chr": "chr2;chr2", "Start": "70;900", "End": "80;990", "Strand": "+;+", "Length": 5}
    counts = GENES.T.rename(columns="/data/{}.bam".format)
    table = pd.concat([pd.DataFrame(fields, counts.index), counts], axis=1)
    text = table.to_csv(sep="\t", index_label="Geneid")
    (tmp_path / "counts").write_text(
        '# Program:featureCounts v2.0.1; Command:"featureCounts"\n' + text
    )
    data = read_data(tmp_path / "counts", response_file=FIELD / "pheno.csv")
    is_the_twin(data)
    assert data.loci.iloc[0].tolist() == ["chr2", 70]
    assert "raw counts" in data.warnings[0]


class TestAnnData:
    @pytest.fixture
    def annotated(self):
        obs = TWIN[["y"]].assign(batch=pd.Categorical([1, 2, 3] * 10))
        var = pd.DataFrame({"chrom": "7", "start": range(20)}, GENES.columns)
        return anndata.AnnData(sparse.csr_matrix(GENES), obs, var, layers={"twice": 2 * GENES})

    def test_a_file_and_its_layers(self, annotated, tmp_path):
        annotated.write_h5ad(path := tmp_path / "d.h5ad")
        is_the_twin(data := read_data(path, "y", adjust=["batch"]))
        assert (data.covariates.shape, data.loci.iloc[3].tolist()) == ((30, 2), ["7", 3])
        np.testing.assert_array_equal(read_data(path, "y", sheet="twice").x, 2 * GENES)
        with pytest.raises(InputError, match="twice"):
            read_data(path, "y", sheet="counts")
        path.write_bytes(path.read_bytes()[:5000])
        with pytest.raises(InputError, match="cut short"):
            read_data(path, "y")

    def test_an_object(self, annotated):
        result = fncbridge.select(annotated, "y", adjust="batch", backend="marginal")
        plain = fncbridge.select(
            GENES, TWIN["y"], adjust=annotated.obs["batch"], backend="marginal"
        )
        np.testing.assert_allclose(result.z, plain.z)
        assert result.to_frame()["position"].tolist() == list(range(20))
        with pytest.raises(InputError, match="indexes"):
            fncbridge.select(annotated, TWIN["y"][::-1])


def test_minus_nine_is_missing_in_a_raw_file():
    twin = read_data(FIELD / "plink_minus9_twin.raw", "PHENOTYPE", missing="drop")
    for options in ({}, {"id": "IID", "exclude": "FID,PAT,MAT,SEX"}):
        data = read_data(FIELD / "plink_minus9.raw", "PHENOTYPE", missing="drop", **options)
        assert data.x.shape == (37, 20)
        np.testing.assert_array_equal(np.c_[data.x, data.y], np.c_[twin.x, twin.y])


@pytest.fixture(scope="module")
def plink(tmp_path_factory):
    """A folder of files that PLINK made, in which the counted allele is G."""
    if not (shutil.which("plink1.9") and shutil.which("plink2")):
        (pytest.fail if os.environ.get("FNCBRIDGE_REQUIRE_R") else pytest.skip)("needs PLINK")
    folder = tmp_path_factory.mktemp("plink")
    calls = np.array(["A A", "A G", "G G"])[GENOTYPES]
    calls[5, 7] = "0 0"
    people = [f"f{i // 2} p{i} 0 0 1 {TRAIT[i]} {' '.join(calls[i])}" for i in range(41)]
    (folder / "text.ped").write_text("\n".join(people) + "\n")
    (folder / "text.map").write_text(
        "".join(f"{1 + j // 6} rs{j} 0 {100 + j}\n" for j in range(12))
    )
    (folder / "alleles").write_text("".join(f"rs{j} G\n" for j in range(12)))
    one, two = "plink1.9 --keep-allele-order --allow-no-sex", "plink2 --bfile set"
    for command in (
        f"{one} --file text --a1-allele alleles --make-bed --out set",
        f"{one} --bfile set --recode A --out one",
        f"{one} --bfile set --recode A-transpose --out one",
        f"{one} --bfile set --linear --out one",
        f"{two} --export A --export-allele alleles --out two",
        f"{two} --export A-transpose --export-allele alleles --out two",
        f"{two} --glm allow-no-covars log10 --out two",
    ):
        options = ["--memory", "1000", "--threads", "1"]
        subprocess.run([*command.split(), *options], cwd=folder, check=True, capture_output=True)
    return folder


@pytest.mark.parametrize("file", ["set.bed", "one.raw", "two.raw", "one.traw", "two.traw"])
def test_dosages_as_plink_writes_them(plink, file):
    beside = plink / "set.fam" if "traw" in file else None
    data = read_data(plink / file, "PHENOTYPE", response_file=beside, missing="drop")
    np.testing.assert_array_equal(np.c_[data.x, data.y], np.delete(np.c_[GENOTYPES, TRAIT], 5, 0))
    assert data.names[3] == ("rs3_G" if file.endswith(".raw") else "rs3")
    assert file.endswith(".raw") or data.loci.iloc[7].tolist() == ["2", 107]


@pytest.mark.parametrize("file", ["one.assoc.linear", "two.PHENO1.glm.linear"])
def test_screen_on_plinks_tests_gives_our_marginal_z(plink, cli, file):
    variables = cli("screen", plink / file, "--format", "json").json["variables"]
    ours = fncbridge.select(GENOTYPES, TRAIT, backend="marginal").z
    np.testing.assert_allclose([abs(v["z"]) for v in variables[:7]], np.abs(ours[:7]), atol=2e-3)
    assert (variables[7]["name"], variables[7]["position"]) == ("rs7", 107)


def test_cases_and_controls_in_a_phenotype_file(plink, tmp_path):
    status = [0, -9, *[1, 2, 2] * 13]
    rows = [f"f{i // 2} p{i} {status[i]}" for i in reversed(range(41))]
    (tmp_path / "pheno").write_text("\n".join(["FID IID PHENO1", *rows]))
    for file in ("set.bed", "one.traw"):
        data = read_data(plink / file, response_file=tmp_path / "pheno", missing="mean")
        assert data.y.tolist() == status[2:]
        assert "1 for a control and 2 for a case" in " ".join(data.warnings)


@pytest.mark.parametrize(
    ("suffix", "keep", "message"),
    [
        (".bed", -1, "not one set"),
        (".bim", -20, "not one set|cut short"),
        (".fam", 0, "not one set"),
        (".fam", None, "beside"),
    ],
)
def test_a_broken_set_of_files(plink, tmp_path, suffix, keep, message):
    for path in plink.glob("set.*"):
        if path.suffix != suffix or keep is not None:
            (tmp_path / path.name).write_bytes(
                path.read_bytes()[: keep if path.suffix == suffix else None]
            )
    with pytest.raises(InputError, match=message):
        read_data(tmp_path / "set.bed", "PHENOTYPE")


def test_a_bed_that_will_not_fit_is_refused_before_it_is_read(plink, monkeypatch):
    monkeypatch.setattr(memory, "_ALWAYS_AFFORDABLE", 0)
    monkeypatch.setattr(memory, "available", lambda: 100)
    monkeypatch.setattr("bed_reader.open_bed", None)
    with pytest.raises(UnavailableError, match="plink --extract"):
        read_data(plink / "set.bed", "PHENOTYPE")
