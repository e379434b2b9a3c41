"""What is installed, found without starting R. As a script, prints the rpy2 that fits."""

import os
import re
import shutil
import subprocess
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

INSTALL_R = "Install R from https://cran.r-project.org (on Debian or Ubuntu: apt install r-base)."


def reference_folder() -> Path:
    """r_reference: inside the package in a wheel, at the top of a checkout."""
    inside = Path(__file__).parent / "r_reference"
    return inside if inside.is_dir() else Path(__file__).parents[2] / "r_reference"


def r_version() -> tuple[int, ...] | None:
    """Of the R that rpy2 will find: the one in R_HOME, or else on the path."""
    home = os.environ.get("R_HOME")
    program = shutil.which("R", path=str(Path(home, "bin")) if home else None)
    if program is None:
        return None
    try:
        answer = subprocess.run([program, "--version"], capture_output=True, text=True, timeout=30)
    except (OSError, subprocess.TimeoutExpired):
        return None
    found = re.search(r"version (\d+)\.(\d+)\.(\d+)", answer.stdout + answer.stderr)
    return tuple(map(int, found.groups())) if found else None


def rpy2_version() -> str | None:
    try:
        return version("rpy2")
    except PackageNotFoundError:
        return None


def fitting_rpy2(r: tuple[int, ...]) -> str:
    """Recent releases of rpy2 3.6 call R_getVar, which R has only from 4.5."""
    return "rpy2>=3.6" if r >= (4, 5) else "rpy2==3.5.17"


def install_rpy2(r: tuple[int, ...]) -> str:
    return f'Run: pip install "{fitting_rpy2(r)}"'


def install_packages(names: list[str]) -> str:
    quoted = ", ".join(f'"{name}"' for name in names)
    return f"Run in R: install.packages(c({quoted}))"


if __name__ == "__main__" and (found := r_version()):
    print(fitting_rpy2(found))
