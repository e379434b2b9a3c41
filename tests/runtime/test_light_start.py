"""A short run is mostly imports, so it loads nothing heavy that it has no use for."""

import os

from support import run_python

UNUSED = [
    "fncbridge.summaries",
    "matplotlib",
    "scipy.cluster",
    "scipy.interpolate",
    "scipy.optimize",
    "scipy.sparse",
    "scipy.spatial",
    "scipy.stats",
    "sklearn",
]
# Text is hashed with a secret that Numba hands to compiled code only as it imports its parts.
KERNEL = """
import numpy as np
from fncbridge.lasso import kernel

@kernel
def both(word, ones):
    return hash(word), np.dot(ones, ones)
"""


def imported_by(code, **options):
    ran = run_python(f"{code}\nimport sys; print(*sys.modules)", **options)
    assert ran.returncode == 0, ran.stderr
    return set(ran.stdout.splitlines()[-1].split())


def test_a_method_loads_only_what_it_uses(small_csv):
    arguments = ["select", str(small_csv), "--response", "y"]
    select = "from fncbridge.cli.main import main; assert main({}) == 0".format
    assert not imported_by(select(arguments)).intersection(UNUSED)
    assert "numba" not in imported_by(select([*arguments, "--method", "differential"]))


def test_a_saved_kernel_runs_without_the_compiler(tmp_path):
    (tmp_path / "own.py").write_text(KERNEL)
    place = {"cwd": tmp_path, "env": os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}}
    call = "import own; assert own.both('a', own.np.ones(4)) == (hash('a'), 4)"
    assert "numba.np.polynomial" in imported_by(call, **place)
    assert "numba.np.polynomial" not in imported_by(call, **place)
