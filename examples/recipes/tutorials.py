"""Invent the tutorials' data, and write them into the folder above this one."""

from pathlib import Path

import numpy as np
import pandas as pd

FOLDER = Path(__file__).resolve().parent.parent


def write_proteins(rng: np.random.Generator) -> None:
    """8 treated against 8 controls, in two batches that partly go with the groups."""
    proteins = pd.Index([f"P{number:04}" for number in range(1, 1001)], name="protein")
    samples = pd.DataFrame(
        {
            "group": ["control"] * 8 + ["treated"] * 8,
            "batch": ["May"] * 6 + ["June"] * 2 + ["May"] * 2 + ["June"] * 6,
        },
        index=pd.Index([f"S{number:02}" for number in range(1, 17)], name="sample"),
    )
    count = len(proteins)
    planted = np.sort(rng.choice(count, 40, replace=False))
    effect = np.zeros(count)
    effect[planted] = rng.choice([-1, 1], 40) * rng.uniform(0.4, 1.2, 40)
    batch_effect = rng.normal(0, 0.7, count) * (rng.random(count) < 0.15)
    noise_sd = 0.2 * np.sqrt(8 / rng.chisquare(8, count))
    logs = (
        rng.normal(9, 1.3, count)
        + np.outer(samples["group"] == "treated", effect)
        + np.outer(samples["batch"] == "June", batch_effect)
        + rng.normal(0, noise_sd, (len(samples), count))
    )
    intensities = pd.DataFrame(np.exp(logs.T).round(), proteins, samples.index)
    intensities = intensities.mask(rng.random(intensities.shape) < 0.02)
    intensities.astype("Int64").to_csv(FOLDER / "proteins.csv")
    samples.to_csv(FOLDER / "proteins_samples.csv")
    write_truth("proteins", dict(zip(proteins[planted], effect[planted], strict=True)))


def write_clinic(rng: np.random.Generator) -> None:
    """The blood pressure of 400 patients, in a table as untidy as a clinic's export."""
    count = 400

    def yes_or_no(share: float) -> np.ndarray:
        return np.where(rng.random(count) < share, "yes", "no")

    table = pd.DataFrame(
        {
            "patient": [f"PT{number:03}" for number in range(1, count + 1)],
            "site": rng.integers(1, 4, count),
            "age": rng.integers(35, 86, count),
            "sex": rng.choice(["F", "M"], count),
            "ward": rng.choice(["cardiac", "general", "renal", "surgical"], count),
            "smoker": yes_or_no(0.3),
            "diabetes": yes_or_no(0.2),
            "statin": yes_or_no(0.4),
            "asthma": yes_or_no(0.15),
            "alcohol": rng.integers(0, 5, count),
            "exercise": rng.integers(0, 5, count),
            "bmi": rng.normal(27, 4, count).round(1),
            "crp": rng.lognormal(0.6, 0.7, count).round(1),
        }
    )
    typical_values = {
        "albumin": 42, "alp": 80, "alt": 25, "ast": 24, "bilirubin": 10, "calcium": 2.3,
        "cholesterol": 5.2, "creatinine": 80, "ferritin": 120, "folate": 15, "ggt": 30,
        "glucose": 5.6, "haemoglobin": 138, "hdl": 1.4, "lymphocytes": 2.0, "magnesium": 0.85,
        "neutrophils": 4.2, "phosphate": 1.1, "platelets": 260, "potassium": 4.2,
        "triglycerides": 1.5, "tsh": 2.0, "urate": 320, "urea": 5.5, "vitamin_d": 60,
    }  # fmt: skip
    for name, typical in typical_values.items():
        values = typical * rng.lognormal(0, 0.15, count)
        table[name] = values.round().astype(int) if typical >= 20 else values.round(2)

    effects = {"smoker": 6, "ward=renal": 8, "alcohol": 2, "bmi": 0.8, "crp": 1.5, "urate": 0.05}
    causes = table.assign(
        smoker=table["smoker"] == "yes", **{"ward=renal": table["ward"] == "renal"}
    )
    pressure = (
        55
        + 0.4 * table["age"]
        + 4 * (table["sex"] == "M")
        + table["site"].map({1: 0, 2: 7, 3: -3})
        + sum(effect * causes[name] for name, effect in effects.items())
        + rng.normal(0, 9, count)
    )
    table.insert(1, "sbp", pressure.round().astype(int))

    for question in ["alcohol", "exercise"]:
        table.loc[rng.random(count) < 0.03, question] = 99  # refused
    table["crp"] = table["crp"].astype(str).mask(table["crp"] < 0.6, "<0.6")
    table["bmi"] = table["bmi"].mask(rng.random(count) < 0.03)
    table.to_csv(FOLDER / "clinic.csv", index=False)
    write_truth("clinic", effects)


def write_counts(rng: np.random.Generator) -> None:
    """Read counts of 300 genes in 100 plants, whose yield depends on four of the genes."""
    genes = pd.Index([f"G{number:03}" for number in range(1, 301)], name="gene")
    plants = pd.Index([f"plant{number:03}" for number in range(1, 101)], name="sample")
    log2_changes = rng.normal(0, 0.7, (len(plants), len(genes)))
    depth = rng.lognormal(0, 0.5, (len(plants), 1))
    counts = rng.poisson(depth * rng.lognormal(4.8, 0.7, len(genes)) * 2**log2_changes)
    planted = np.sort(rng.choice(len(genes), 4, replace=False))
    effect = np.array([3.0, -3.0, 2.0, -2.0])
    harvest = 50 + log2_changes[:, planted] @ effect + rng.normal(0, 2, len(plants))
    pd.DataFrame(counts.T, genes, plants).to_csv(FOLDER / "counts.csv")
    pd.DataFrame({"yield": harvest.round(1)}, plants).to_csv(FOLDER / "counts_samples.csv")
    write_truth("counts", dict(zip(genes[planted], effect, strict=True)))


def write_rnaseq(rng: np.random.Generator) -> None:
    """Read counts of 2,000 genes in two strains at three times, with three replicates of each.

    The truth has a row for each gene that changes, in log2. `strain` is mut against wt at minute 0,
    and `minute_60` is wt at that minute against minute 0. `strain_by_minute_60` is how much more
    mut has changed by then, so mut against wt at minute 60 is the sum of it and `strain`.
    """
    genes = pd.Index([f"G{number:04}" for number in range(1, 2001)], name="gene")
    samples = pd.DataFrame(
        [
            (f"{strain}_{minute}_{replicate}", strain, minute)
            for strain in ("wt", "mut")
            for minute in (0, 30, 60)
            for replicate in "abc"
        ],
        columns=["sample", "strain", "minute"],
    ).set_index("sample")

    def changes(share: float) -> np.ndarray:
        """As in real experiments, small changes are commoner than large ones."""
        sizes = rng.choice([-1, 1], len(genes)) * rng.gamma(2, 0.55, len(genes))
        return np.where(rng.random(len(genes)) < share, sizes, 0)

    strain, time, interaction = changes(0.08), changes(0.2), changes(0.05)
    done_by_minute_30 = rng.uniform(0.3, 1, len(genes))
    truth = pd.DataFrame(
        {
            "strain": strain,
            "minute_30": done_by_minute_30 * time,
            "minute_60": time,
            "strain_by_minute_30": done_by_minute_30 * interaction,
            "strain_by_minute_60": interaction,
        },
        index=genes.rename("name"),
    ).round(3)
    mutant = samples["strain"] == "mut"
    at_30, at_60 = samples["minute"] == 30, samples["minute"] == 60
    design = np.column_stack([mutant, at_30, at_60, mutant & at_30, mutant & at_60])

    typical_counts = rng.lognormal(5, 1.8, len(genes))
    depth = rng.lognormal(0, 0.25, (len(samples), 1))
    means = depth * typical_counts * 2 ** (design @ truth.to_numpy().T)
    dispersions = (0.04 + 1 / typical_counts) * rng.lognormal(0, 0.5, len(genes))
    counts = rng.poisson(rng.gamma(1 / dispersions, means * dispersions))
    pd.DataFrame(counts.T, genes, samples.index).to_csv(FOLDER / "rnaseq.csv")
    samples.to_csv(FOLDER / "rnaseq_samples.csv")
    truth[truth.any(axis=1)].to_csv(FOLDER / "rnaseq.truth.csv")


def write_truth(study: str, effects: dict[str, float]) -> None:
    truth = pd.Series(effects, name="coefficient").round(3).rename_axis("name")
    truth.to_csv(FOLDER / f"{study}.truth.csv")


if __name__ == "__main__":
    write_proteins(np.random.default_rng(0))
    write_clinic(np.random.default_rng(0))
    write_counts(np.random.default_rng(0))
    write_rnaseq(np.random.default_rng(0))
