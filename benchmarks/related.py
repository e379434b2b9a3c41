"""Related samples: what --related-by and --kinship do. Prints Markdown tables.

    python benchmarks/related.py --mice mice.RData [noise] [signals] [gemma] [coat] [cost]

The file is BGLR's, and docs/performance.md says how to get it. `gemma` needs GEMMA on the path.
The bar for columns that stand out was chosen on replications 1000 and up.
"""

import subprocess
import tempfile
from argparse import Namespace
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import fncbridge
from fncbridge.data.objects import as_dataset
from fncbridge.preparing.draft import Draft
from fncbridge.preparing.steps import finish
from fncbridge.runtime.blas import single_threaded_blas
from harness import main, means, measured, mice, pair, quietly, seconds, standardised

CURES = {"cage": "related_by", "visits": "related_by", "polygenic": "kinship", "hidden": "kinship"}


def design(name: str, path: str, rng: np.random.Generator) -> tuple[Any, Any, Any, float]:
    """The columns, the noise that rows share, what cures it, and the size of a signal."""
    if name == "hidden":
        factors = rng.standard_normal((120, 3))
        x = factors @ rng.normal(0, 0.6, (3, 400)) + rng.standard_normal((120, 400))
        return x, 0.7 * factors.sum(axis=1), "predictors", 0.7
    if name == "visits":
        subject = np.arange(120) // 5
        x = rng.standard_normal((24, 40))[subject] + 0.5 * rng.standard_normal((120, 40))
        return x, 2 * rng.standard_normal(24)[subject], subject, 1.5
    genotypes, traits, _ = mice(path)
    cages = pd.factorize(traits["cage"])[0]
    rows = np.argsort(rng.permutation(cages.max() + 1)[cages], kind="stable")[:640]  # whole cages
    if name == "cage":
        shared = 0.7 * rng.standard_normal(cages.max() + 1)[cages[rows]]
        return genotypes[rows, ::11], shared, cages[rows], 0.25
    total = standardised(genotypes[rows]) @ rng.standard_normal(genotypes.shape[1])
    return genotypes[rows, ::11], 0.7 * standardised(total), "predictors", 0.25


def one(name: str, path: str, count: int, cured: bool, method: str, run: int) -> dict[str, float]:
    rng = np.random.default_rng([1, run])
    x, shared, cure, size = design(name, path, rng)
    truth = rng.choice(x.shape[1], count, replace=False)
    signal = standardised(x[:, truth]) @ rng.choice([-size, size], count)
    options = {CURES[name]: cure} if cured else {}
    y = signal + shared + rng.standard_normal(len(x))
    return measured(fncbridge.select(x, y, method=method, seed=run, jobs=1, **options), truth)


def noise(options: Namespace) -> Iterator[str]:
    yield "no signal | allowed for | a Holm hit | a posterior list"
    for name in ("visits", "cage", "hidden"):
        for cured in (False, True):
            fnc, posterior = (
                means(options, one, name, options.mice, 0, cured, method)
                for method in ("fnc", "posterior")
            )
            yield f"{name} | {cured} | {fnc['false hit']:.0%} | {posterior['listed']:.0%}"


def signals(options: Namespace) -> Iterator[str]:
    yield "five signals | allowed for | posterior | false sets"
    for name in ("cage", "polygenic", "hidden"):
        for cured in (False, True):
            mean = means(options, one, name, options.mice, 5, cured, "posterior")
            yield f"{name} | {cured} | {pair(mean)} | {mean['false sets']:.2f}"


def run_gemma(x: np.ndarray, y: np.ndarray, folder: Path) -> tuple[pd.DataFrame, float]:
    """Its Wald tests and its share of variance. It leaves its kinship in `k.cXX.txt`."""
    names = pd.DataFrame({"name": [f"V{j + 1}" for j in range(x.shape[1])], "a": "A", "b": "C"})
    names.join(pd.DataFrame(x.T)).to_csv(folder / "g.txt", header=False, index=False)
    np.savetxt(folder / "y.txt", y)
    common = ["gemma", "-g", "g.txt", "-p", "y.txt", "-maf", "0", "-outdir", "."]
    for step in (["-gk", "1", "-o", "k"], ["-k", "k.cXX.txt", "-lmm", "1", "-o", "lmm"]):
        subprocess.run([*common, *step], cwd=folder, check=True, capture_output=True)
    log = (folder / "lmm.log.txt").read_text()
    share = float(log.partition("pve estimate in the null model =")[2].split()[0])
    return pd.read_csv(folder / "lmm.assoc.txt", sep="\t", index_col="rs"), share


def gemma(options: Namespace) -> Iterator[str]:
    yield "trait | correlation of z with GEMMA's | largest z | our share | GEMMA's"
    x, traits, _ = mice(options.mice)
    for trait in ("Obesity.BMI", "Obesity.BodyLength"):
        with tempfile.TemporaryDirectory() as folder:
            theirs, share = run_gemma(x, y := traits[trait].to_numpy(), Path(folder))
            kinship = Path(folder, "k.cXX.txt")
            ours = quietly(fncbridge.select, x, y, backend="marginal", kinship=kinship)
        z = pd.Series(ours.z, ours.names)
        yield (
            f"{trait} | {z.corr(theirs['beta'] / theirs['se']):.4f} | {z.abs().max():.1f} | "
            f"{ours.details['background_share']:.3f} | {share:.3f}"
        )


def coat(options: Namespace) -> Iterator[str]:
    yield "albino coat, with --kinship | list | chromosomes of the sets | doubts"
    x, traits, places = mice(options.mice)
    y = (traits["CoatColour"] == "albino").to_numpy()
    for kinship in (None, "predictors"):
        result = quietly(fncbridge.select, x, y, method="posterior", kinship=kinship)
        members = [int(name[1:]) - 1 for each in result.credible_sets for name in each.names]
        chromosomes = ", ".join(sorted(set(places["chr"].iloc[members].astype(str))))
        yield f"{kinship} | {len(result.selected):,} | {chromosomes} | {result.doubts}"


def cost(options: Namespace) -> Iterator[str]:
    yield "job | against | ratio"
    x, traits, _ = mice(options.mice)
    dataset, scaled = as_dataset(x, traits["Obesity.BMI"].to_numpy()), standardised(x)
    with single_threaded_blas():
        ours = seconds(lambda: finish(Draft(replace(dataset, kinship="predictors"))).problem, 2)
        least = seconds(lambda: np.linalg.eigh(scaled @ scaled.T), 2)
    yield f"all the steps on the mice, with --kinship | K and its eigenvectors | {ours / least:.2f}"
    rng, groups = np.random.default_rng(0), np.arange(100_000) // 10
    x = rng.standard_normal((100_000, 50))
    y = x[:, :3].sum(axis=1) + rng.standard_normal(10_000)[groups] + rng.standard_normal(100_000)
    plain, related = (
        seconds(partial(fncbridge.select, x, y, related_by=labels), 2) for labels in (None, groups)
    )
    yield f"100,000 x 50 in 10,000 groups | the plain run | {related / plain:.2f}"


if __name__ == "__main__":
    tables = {table.__name__: table for table in (noise, signals, gemma, coat, cost)}
    main(__doc__, tables, {"mice": "BGLR's mice.RData."})
