"""What each format means by its cells, and tables that are not yet samples by variables."""

import numpy as np
import pandas as pd
import pytest

import fncbridge
from support import FIELD

TWIN = fncbridge.read_data(FIELD / "expr_twin.csv", "y")


@pytest.mark.parametrize(
    ("file", "options", "n"),
    [
        ("gct_666.gct", {"response": "y", "missing": "drop"}, 27),
        ("obs_vs_gene.h5ad", {"response": "crp"}, 30),
        ("layer_raw.h5ad", {"response": "y", "sheet": "raw"}, 30),
        ("olink_long.csv", {"response_file": FIELD / "expr_twin_y.csv"}, 30),
        ("geo_units.txt", {"response": "dose", "adjust": ["age"]}, 30),
        ("geo_null_probe.txt", {"response": "y", "missing": "mean"}, 30),
        ("geo_null_probe.txt", {"response": "y", "missing": "drop"}, 30),
    ],
)
def test_files_from_the_field(file, options, n):
    data = fncbridge.read_data(FIELD / file, **options)
    result = fncbridge.select(data)
    assert (result.n, result.selected_names) == (n, ["gene11", "gene03"])
    assert data.covariates.shape[1] == len(options.get("adjust", []))


def test_counters_are_not_genes():
    data = fncbridge.read_data(FIELD / "htseq_counts.tsv", transpose=True)
    assert len(data.names) == 60
    assert "'__no_feature'" in " ".join(data.warnings)


def test_a_column_of_sample_names_may_stand_anywhere(small, tmp_path):
    table = small[0].assign(sample=[f"s{row}" for row in range(40)], y=small[1])
    table.to_csv(tmp_path / "d.csv", index=False)
    assert fncbridge.read_data(tmp_path / "d.csv", "y").names == list(small[0])


def test_a_long_table_may_hold_the_response_and_may_not_repeat_a_pair(cli, tmp_path):
    wide = pd.DataFrame(TWIN.x, columns=TWIN.names).assign(sample=range(100, 130), y=TWIN.y)
    long = wide.melt(["sample", "y"], var_name="name")
    long.to_csv(tmp_path / "long.csv", index=False)
    data = fncbridge.read_data(tmp_path / "long.csv", "y")
    np.testing.assert_array_equal(np.c_[data.x, data.y], np.c_[TWIN.x, TWIN.y])
    pd.concat([long, long[31:32]]).to_csv(tmp_path / "long.csv", index=False)
    cli("select", tmp_path / "long.csv", "--response", "y").refused("'gene02' twice for '101'")


def test_refusals_lead_somewhere(cli):
    cli("select", FIELD / "with_raw.RData", "--response", "y").refused("saveRDS")
    twice = ["--response-file", "a.txt", "--response-file=b.txt"]
    cli("select", FIELD / "geno.bed", *twice).refused("'a.txt', 'b.txt'", "--covariate-file")
