import gc
import json
import os
from dataclasses import dataclass
from pathlib import Path

# Before NumPy is loaded. Idle BLAS threads spin, and take the cores that other tests need.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
import pandas as pd
import pytest
from hypothesis import settings

import fncbridge
from fncbridge.cli.main import main
from fncbridge_r import session
from support import DATA, sparse_problem

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")
os.environ["MPLBACKEND"] = "Agg"
gc.set_threshold(20_000)  # each full collection walks every library that any test has imported
IN_DEBIAN = {"glmnet", "susieR", "bit64", "Matrix", "reticulate", "limma", "edgeR"}


def pytest_collection_modifyitems(items):
    """A long test that starts late leaves the other workers waiting at the end."""
    items.sort(key=lambda item: item.get_closest_marker("long") is None)


def pytest_runtest_setup(item):
    for marker in item.iter_markers("r"):
        if reason := session.unavailable("base", *marker.args):
            if os.environ.get("FNCBRIDGE_REQUIRE_R") and set(marker.args) <= IN_DEBIAN:
                pytest.fail(f"FNCBRIDGE_REQUIRE_R is set, but: {reason}")
            pytest.skip(reason)


@pytest.fixture(scope="session")
def synthetic():
    frame = pd.read_csv(DATA / "synthetic.csv")
    return frame.drop(columns="y"), frame["y"]


@pytest.fixture(scope="session")
def hdi_record():
    about = json.loads((DATA / "synthetic.hdi.json").read_text())
    return about, pd.read_csv(DATA / "synthetic.hdi.csv")


@pytest.fixture
def small():
    """40 x 12 with names; a, b and c matter."""
    x, y = sparse_problem(40, 12, effects=[2.0, -1.5, 1.5])
    return pd.DataFrame(np.round(x, 4), columns=list("abcdefghijkl")), pd.Series(np.round(y, 4))


@pytest.fixture
def small_csv(small, tmp_path):
    path = tmp_path / "small.csv"
    small[0].assign(y=small[1]).to_csv(path, index=False)
    return path


@dataclass
class Ran:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=lambda name: pytest.fail(f"{name} in JSON"))

    def refused(self, *words):
        """Check for one line of error with these words, and no result."""
        [line] = [line for line in self.err.splitlines() if "Compiling" not in line]
        assert (self.status, self.out) == (2, "")
        assert line.startswith("Error: ")
        assert [word for word in words if word not in line] == []


@pytest.fixture
def cli(capsys):
    def run(*arguments):
        status = main([str(a) if isinstance(a, Path | int | float) else a for a in arguments])
        return Ran(status, *capsys.readouterr())

    return run


@pytest.fixture
def screened(tmp_path):
    """Write a table of results to a file, and screen that."""

    def run(table, **options):
        pd.DataFrame(table).to_csv(tmp_path / "table.tsv", sep="\t", index=False)
        return fncbridge.screen(tmp_path / "table.tsv", **options)

    return run


@pytest.fixture
def plug():
    """Register parts for one test: plug(backends={"name": factory})."""
    names = []

    def register(**offers):
        hooks = {
            f"fncbridge_{kind}": staticmethod(fncbridge.hookimpl(lambda parts=parts: parts))
            for kind, parts in offers.items()
        }
        names.append(fncbridge.register(type("Plugin", (), hooks)(), f"test-plugin-{len(names)}"))

    yield register
    for name in names:
        fncbridge.unregister(name)
