"""Write the invented data of the manual's page on doubts.

Run it as `python examples/recipes/doubts.py`. Each data set is made to show one fault, and has the
first seed, counting from 0, at which it raises that doubt and no other. The skewed one must also
give a false hit. So they say nothing of how often a fault occurs.
"""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import stats
from situations import EXAMPLES, MARKERS, genotypes


def named(values: NDArray[np.float64], prefix: str) -> pd.DataFrame:
    return pd.DataFrame(values, columns=[f"{prefix}{j + 1}" for j in range(values.shape[1])])


def write_skewed(rng: np.random.Generator) -> None:
    """Skewed metabolites and a skewed response, on which only metabolite 5 has an effect."""
    table = named(np.exp(1.2 * rng.standard_normal((80, 100))), "met").round(2)
    crp = 1.5 * table["met5"] + np.exp(1.2 * rng.standard_normal(len(table)))
    table.insert(0, "crp", crp.round(2))
    table.to_csv(EXAMPLES / "skewed.csv", index=False)


def write_mistyped(rng: np.random.Generator) -> None:
    """Three genes bear on a weight, and one weight has its decimal point in the wrong place."""
    table = named(rng.standard_normal((80, 60)), "gene").round(2)
    effects = 1.5 * (table["gene4"] - table["gene19"] + table["gene42"])
    weight = (25 + effects + 1.5 * rng.standard_normal(len(table))).round(1)
    weight[16] = round(10 * weight[16])
    table.insert(0, "weight", weight)
    table.insert(0, "id", [f"M{number + 1:02}" for number in range(len(table))])
    table.to_csv(EXAMPLES / "mistyped.csv", index=False)


def write_spectra(rng: np.random.Generator) -> None:
    """Smooth spectra of 50 fruits. Their sugar depends on the readings at 1200 and 1500 nm."""
    wavelengths = np.arange(1000, 1750, 5)
    bands = stats.norm.pdf(wavelengths, np.linspace(1000, 1750, 12)[:, None], 60)
    smooth = 1 + 20 * rng.standard_normal((50, len(bands))) @ bands
    readings = smooth + 0.002 * rng.standard_normal(smooth.shape)
    table = pd.DataFrame(readings, columns=[f"nm{each}" for each in wavelengths]).round(4)
    sugar = 12 + 10 * (table["nm1200"] - table["nm1500"]) + 0.3 * rng.standard_normal(len(table))
    table.insert(0, "sugar", sugar.round(2))
    table.to_csv(EXAMPLES / "spectra.csv", index=False)


def write_gene_tests(rng: np.random.Generator) -> None:
    """Tests of 10 against 10 samples in which no gene differs, but all follow a hidden factor."""
    samples, genes = 20, 300
    shared = np.outer(rng.standard_normal(samples), 1.5 * rng.standard_normal(genes))
    expression = named(shared + rng.standard_normal(shared.shape), "gene")

    def z_scores(order: NDArray[np.int64]) -> NDArray[np.float64]:
        first, second = np.split(expression.to_numpy()[order], 2)
        t = stats.ttest_ind(first, second).statistic
        return np.asarray(stats.norm.ppf(stats.t.cdf(t, samples - 2))).round(2)

    results = pd.DataFrame({"gene": expression.columns, "z": z_scores(np.arange(samples))})
    results.to_csv(EXAMPLES / "gene-tests.csv", index=False)
    shuffled = [z_scores(rng.permutation(samples)) for _ in range(50)]
    pd.DataFrame(shuffled, columns=expression.columns).to_csv(
        EXAMPLES / "gene-tests-shuffled.csv", index=False
    )


def write_other_panel(rng: np.random.Generator) -> None:
    """The markers of locus.tsv in 300 people whose blocks of linkage start at other places."""
    shifted = np.roll(genotypes(rng, 300).to_numpy(), 7, axis=1)
    pd.DataFrame(shifted, columns=MARKERS).to_csv(EXAMPLES / "other-panel.csv", index=False)


SEEDS = {
    write_skewed: 15,
    write_mistyped: 0,
    write_spectra: 0,
    write_gene_tests: 0,
    write_other_panel: 0,
}

if __name__ == "__main__":
    for write, seed in SEEDS.items():
        write(np.random.default_rng(seed))
