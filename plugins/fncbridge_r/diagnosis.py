"""The checks behind `fncbridge doctor`."""

import re
from importlib.metadata import PackageNotFoundError, version
from typing import NamedTuple

from fncbridge import FncError
from fncbridge.contracts import extra_packages, install_command
from fncbridge_r import installation, session

_R_PACKAGES = {
    "glmnet": "r-lasso, hdi and knockoff",
    "hdi": "--backend hdi, validate on your data",
    "knockoff": "r-knockoff",
    "susieR": "r-susie",
}
_EXTRAS = {
    "plot": "--plot, --report",
    "formats": "spreadsheets, Parquet, R, Stata, SPSS, SAS",
    "omics": "PLINK, VCF, AnnData",
    "sklearn": "FNCSelector",
    "dask": "--scheduler",
}


class Check(NamedTuple):
    component: str
    needed_for: str
    version: str | None
    cure: str | None
    """None if the component works."""
    checked: bool = True


def diagnose() -> list[Check]:
    return [*_r_checks(), *(_extra(name, use) for name, use in _EXTRAS.items())]


def _r_checks() -> list[Check]:
    r = installation.r_version()
    fault = session.unavailable("base")
    if r is None:
        fault = "Install R first; this command will then name the rpy2 that fits it."
    checks = [
        Check(
            "R",
            "everything in R",
            ".".join(map(str, r)) if r else None,
            None if r else installation.INSTALL_R,
        ),
        Check(
            "rpy2",
            "everything in R",
            rpy2 := installation.rpy2_version(),
            fault,
            bool(r or not rpy2),
        ),
    ]
    for name, needed_for in _R_PACKAGES.items():
        found, cure = None, installation.install_packages([name])
        if fault:
            cure = "Cannot be checked until R and rpy2 work."
        elif not session.unavailable(name):
            try:
                [found] = session.call("loaded_version", name=name).value
            except FncError as error:
                cure = f"Installed, but it does not load. {error} {cure}"
        checks.append(
            Check(f"R package {name}", needed_for, found, None if found else cure, not fault)
        )
    return checks


def _extra(name: str, needed_for: str) -> Check:
    packages = (re.split(r"[^\w-]", requirement)[0] for requirement in extra_packages(name))
    try:
        found = ", ".join(f"{package} {version(package)}" for package in packages)
    except PackageNotFoundError:
        return Check(f"extra {name}", needed_for, None, f"Run: {install_command(name)}")
    return Check(f"extra {name}", needed_for, found, None)
