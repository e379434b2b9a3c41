"""Our debiased lasso beside hdi's, and what our quicker search for penalties changes.

    python benchmarks/against_hdi.py [TABLE ...] --studies FOLDER

`stages` is `fncbridge validate` on its six recordings of hdi, and needs neither R nor data.
`shortcuts` sets the default against -O search=full, with a seed for each replication.
"""

from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import fncbridge
from fncbridge_r import validate
from harness import main, quietly, replicated

SYNTHETIC = Path(__file__).parent.parent / "tests" / "fixtures" / "synthetic.csv"


def stages(options: Namespace) -> Iterator[str]:
    yield "stage | measured as | data sets | largest difference | allowed"
    frame = quietly(validate, jobs=options.jobs).to_frame()
    for (stage, measure), rows in frame.groupby(["stage", "measure"], sort=False):
        largest, allowed = rows["difference"].max(), rows["tolerance"].min()
        yield f"{stage} | {measure} | {len(rows)} | {largest:.2g} | {allowed:g}"


def one_search(data: fncbridge.Dataset, seed: int) -> dict[str, float]:
    quick, full = (
        fncbridge.select(data, backend_options={"search": search}, seed=seed, jobs=1)
        for search in ("quick", "full")
    )
    return {
        "z": np.abs(quick.z - full.z).max(),
        "list": len(set(quick.selected) ^ set(full.selected)),
    }


def shortcuts(options: Namespace) -> Iterator[str]:
    yield "data | largest change in z | most variables in one list only"
    for path in (SYNTHETIC, Path(options.studies, "eye.csv")):
        worst = replicated(options, one_search, fncbridge.read_data(path, "y")).max()
        yield f"{path.stem} | {worst['z']:.2f} | {worst['list']:.0f}"


if __name__ == "__main__":
    tables = {"stages": stages, "shortcuts": shortcuts}
    main(__doc__, tables, {"studies": "The folder with eye.csv."})
