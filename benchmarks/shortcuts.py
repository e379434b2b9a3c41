"""What the default search for penalties changes, against search=full. Prints a Markdown table.

python benchmarks/shortcuts.py [--seeds 5] FILE ...    (each with a column y)
"""

import argparse
import warnings
from pathlib import Path

import numpy as np

import fncbridge


def compare(data: fncbridge.Dataset, seed: int) -> list[float]:
    quick, full = (
        fncbridge.prepare(data, backend_options={"search": search}, seed=seed)
        for search in ("quick", "full")
    )
    fast, exact = quick.select(), full.select()
    # With the same scores, refits differ only by stopping early on noise.
    same_scores = {"nodewise_lambda": exact.details["nodewise_lambda"]}
    early = fncbridge.select(
        data, backend_options=same_scores, calibrator="refit", draws=200, seed=seed
    )
    return [
        abs(fast.details["nodewise_lambda"] / exact.details["nodewise_lambda"] - 1),
        1 - np.corrcoef(fast.z, exact.z)[0, 1],
        np.abs(fast.z - exact.z).max(),
        len(set(fast.selected) ^ set(exact.selected)),
        abs(early.c_p / full.select(calibrator="refit", draws=200).c_p - 1),
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+")
    parser.add_argument("--seeds", type=int, default=5)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", fncbridge.FncWarning)
    print(
        "| data | seeds | nodewise penalty | 1 - correlation of z | largest change in z "
        "| variables in one list only | c_p by refit |\n|---|--:|--:|--:|--:|--:|--:|"
    )
    for file in arguments.files:
        dataset = fncbridge.read_data(file, "y")
        worst = np.max([compare(dataset, seed) for seed in range(arguments.seeds)], axis=0)
        print(
            f"| {Path(file).stem} | {arguments.seeds} | {worst[0]:.0%} | {worst[1]:.4f} "
            f"| {worst[2]:.2f} | {worst[3]:.0f} | {worst[4]:.1%} |",
            flush=True,
        )
