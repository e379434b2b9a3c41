"""The filter, the library sizes and the logarithms are those of edgeR and voom."""

import numpy as np
import pandas as pd
import pytest
from given_data import measured, reads

from support import run_r

pytestmark = pytest.mark.r("edgeR")

SCRIPT = """
for (name in readLines("names.txt")) {
  counts <- t(read.csv(paste0(name, ".counts.csv")))
  design <- model.matrix(~ ., read.csv(paste0(name, ".samples.csv")))
  keep <- edgeR::filterByExpr(counts, design)
  sized <- edgeR::calcNormFactors(edgeR::DGEList(counts[keep, ]))
  write(which(keep) - 1, paste0(name, ".kept.txt"), 1)
  write(sized$samples$lib.size * sized$samples$norm.factors, paste0(name, ".sizes.txt"), 1)
  write(limma::voom(sized, design)$E, paste0(name, ".x.txt"), 1)
}
"""


def studies():
    rng = np.random.default_rng(1)
    x, y = reads(8)
    yield "groups", x, pd.DataFrame({"y": y})
    yield "unequal", x, pd.DataFrame({"y": [0, 1, 0, 1, 0, 0, 0, 0]})
    yield "paired", x, pd.DataFrame({"y": y, "donor": [*"aabbccdd"]})
    yield "slope", x, pd.DataFrame({"y": rng.normal(size=8), "age": rng.normal(50, 9, 8)})
    yield "fractional", x * rng.uniform(0.8, 1.2, x.shape), pd.DataFrame({"y": y})
    yield "tied", np.round(x / 20), pd.DataFrame({"y": y})
    x, y = reads(46, seed=2)
    yield "large", x, pd.DataFrame({"y": y})


STUDIES = {name: (x, samples) for name, x, samples in studies()}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("edger")
    for name, (x, samples) in STUDIES.items():
        pd.DataFrame(x).to_csv(folder / f"{name}.counts.csv", index=False)
        samples.to_csv(folder / f"{name}.samples.csv", index=False)
    (folder / "names.txt").write_text("\n".join(STUDIES) + "\n")
    run_r(SCRIPT, folder)
    return folder


@pytest.mark.parametrize("name", STUDIES)
def test_it_agrees(folder, name):
    x, samples = STUDIES[name]
    adjust = samples.drop(columns="y") if samples.shape[1] > 1 else None
    data, _ = measured(x, samples["y"], transform="counts", adjust=adjust)
    kept, sizes, logs = (np.loadtxt(folder / f"{name}.{n}.txt") for n in ("kept", "sizes", "x"))
    assert 0 < len(kept) < x.shape[1]
    np.testing.assert_array_equal(np.flatnonzero(data.reads.kept), kept)
    np.testing.assert_allclose(data.reads.sizes, sizes, rtol=1e-3)
    np.testing.assert_allclose(data.x[:, data.reads.kept].ravel(), logs, atol=1e-3)
