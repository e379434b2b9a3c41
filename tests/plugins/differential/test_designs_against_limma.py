"""Contrasts, F and related samples, against limma on the same made-up studies."""

import subprocess

import numpy as np
import pandas as pd
import pytest

import fncbridge

pytestmark = pytest.mark.r("limma", "edgeR", "statmod")

VARIABLES = 250
INTERACTION = "(d - c) - (b - a)"
SCRIPT = """
library(limma)
samples <- read.csv("samples.csv")
# With the interaction as a coefficient, since contrasts.fit is not exact with weights or gaps.
design <- model.matrix(~ age + strain * time, samples)
for (values in c("complete", "gaps", "counts")) for (related in c(FALSE, TRUE)) {
  x <- raw <- t(read.csv(paste0(values, ".csv")))
  block <- if (related) samples$subject
  consensus <- function(x) if (related) duplicateCorrelation(x, design, block = block)$consensus
  if (values == "counts") {
    raw <- edgeR::calcNormFactors(edgeR::DGEList(raw[edgeR::filterByExpr(raw, design), ]))
    x <- voom(raw, design, block = block, correlation = consensus(voom(raw, design)))
  }
  rho <- consensus(x)
  fit <- eBayes(lmFit(x, design, block = block, correlation = rho))
  # Nor is topTable's F. The exact one compares the fits with and without the groups.
  bare <- lmFit(x, design[, 1:2], block = block, correlation = rho)
  gain <- bare$sigma^2 * bare$df.residual - fit$sigma^2 * fit$df.residual
  table <- data.frame(estimate = fit$coefficients[, 5], t = fit$t[, 5], between = fit$t[, 3],
                      F = gain / 3 / fit$s2.post, top = topTable(fit, 3:5, Inf, sort.by = "none")$F,
                      rho = max(rho, 0))
  write.csv(table, paste(values, tolower(related), "csv", sep = "."))
}
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Two strains, whose subjects were each measured at two times, but for the last."""
    rng, folder = np.random.default_rng(0), tmp_path_factory.mktemp("designs")
    subject, time = np.arange(19) // 2, np.arange(19) % 2
    samples = pd.DataFrame({"subject": subject, "strain": subject % 2, "time": time})
    samples["group"] = np.array(list("abcd"))[2 * samples["strain"] + time]
    samples["age"] = rng.normal(50, 10, len(time))
    noise = rng.normal(size=(len(time), VARIABLES)) + rng.normal(size=(10, VARIABLES))[subject]
    x = rng.uniform(4, 10, VARIABLES) + 0.25 * np.sqrt(6 / rng.chisquare(6, VARIABLES)) * noise
    x[samples["group"] == "d", :20] += 1.5
    tables = {
        "complete": x,
        "gaps": np.where(rng.random(x.shape) < 0.05, np.nan, x),
        "counts": rng.poisson(2**x * rng.uniform(0.5, 2, (len(x), 1))),
    }
    for name, values in tables.items():
        pd.DataFrame(values).add_prefix("g").to_csv(folder / f"{name}.csv", index=False)
    samples.to_csv(folder / "samples.csv", index=False)
    (folder / "limma.R").write_text(SCRIPT)
    subprocess.run(["Rscript", "limma.R"], cwd=folder, check=True)
    return folder


def both(folder, values, related, contrast):
    samples = pd.read_csv(folder / "samples.csv")
    result = fncbridge.select(
        pd.read_csv(folder / f"{values}.csv"),
        samples["group"],
        method="differential",
        method_options={"factors": 0, "contrast": contrast},
        adjust=samples["age"],
        related_by=samples["subject"] if related else None,
        transform="counts" if values == "counts" else None,
    )
    theirs = pd.read_csv(folder / f"{values}.{str(related).lower()}.csv", index_col=0)
    return result, result.to_frame().set_index("name").loc[theirs.index], theirs


@pytest.mark.parametrize("values", ["complete", "gaps", "counts"])
def test_an_interaction_has_the_same_estimate_and_t(folder, values):
    _, ours, theirs = both(folder, values, False, INTERACTION)
    np.testing.assert_allclose(ours[["estimate", "t"]], theirs[["estimate", "t"]], atol=1e-3)


@pytest.mark.parametrize(
    ("values", "column"), [("complete", "top"), ("gaps", "F"), ("counts", "F")]
)
def test_the_same_f(folder, values, column):
    _, ours, theirs = both(folder, values, False, None)
    np.testing.assert_allclose(ours["F"], theirs[column], atol=1e-3)


@pytest.mark.parametrize("values", ["complete", "gaps", "counts"])
@pytest.mark.parametrize(("contrast", "column"), [(INTERACTION, "t"), ("c - a", "between")])
def test_related_samples_have_the_same_correlation_and_t(folder, values, contrast, column):
    result, ours, theirs = both(folder, values, True, contrast)
    assert result.details["correlation"] == pytest.approx(theirs["rho"].iloc[0], abs=0.005)
    np.testing.assert_allclose(ours["t"], theirs[column], rtol=0.01, atol=0.01)
