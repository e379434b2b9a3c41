"""The real hdi::lasso.proj as a backend."""

import logging
import sys
import time
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from fncbridge import InputError
from fncbridge.contracts import Context, Floats, Statistics, require_memory
from fncbridge_r import session

_LONG_SECONDS = 10
_log = logging.getLogger("fncbridge")


@dataclass(frozen=True, kw_only=True)
class Hdi:
    """R's hdi::lasso.proj, through rpy2: the reference, and slow."""

    initial: Literal["cv", "scaled"] = "cv"
    sigma: float | None = None
    robust: bool = False
    do_ZnZ: bool = False  # noqa: N815 (hdi's do.ZnZ)

    def __post_init__(self) -> None:
        if self.sigma is not None and (self.sigma <= 0 or self.robust):
            raise InputError("sigma must be above 0, and cannot go with robust, which ignores it.")

    @staticmethod
    def unavailable() -> str | None:
        return session.unavailable("hdi")

    def prepare(self, x: Floats, context: Context) -> "PreparedHdi":
        cores = before_long_run(x, context.jobs)
        prepared = session.call(
            "hdi_prepare",
            x=x,
            seed=session.r_seed(context.seed),
            cores=cores,
            **{"do.ZnZ": self.do_ZnZ},
        )
        return PreparedHdi(self, x, prepared, cores)


def before_long_run(x: Floats, jobs: int) -> int:
    """Refuse what cannot fit, say how long the rest will take, and return the cores to use."""
    p = x.shape[1]
    require_memory(3 * 8 * p * p, f"hdi on {p:,} columns", "Use the native backend")
    cores = 1 if sys.platform == "win32" else jobs
    seconds = session.call("hdi_expected_seconds", x=x).value[0] / cores
    if seconds > _LONG_SECONDS:
        _log.warning("hdi will take roughly %s on these %d columns.", _spoken(seconds), p)
    return cores


class PreparedHdi:
    def __init__(self, options: Hdi, x: Floats, prepared: session.Answer, cores: int) -> None:
        self.scores: Floats = prepared.value["Z"]
        self._prepared, self._cores = prepared, cores
        self._fit_seconds = 0.0
        self._said: set[str] = set()
        self._arguments: dict[str, Any] = {
            "x": x,
            "Z": self.scores,
            # R writes one of its integers as NA, which reaches us as NaN.
            "random_state": np.nan_to_num(prepared.value["random_state"], nan=-(2**31)).astype(int),
            "betainit": f"{options.initial} lasso",
            "sigma": options.sigma,
            "robust": options.robust,
        }

    def statistics(self, y: Floats) -> Statistics:
        started = time.perf_counter()
        fit, warnings = session.call("hdi_fit", y=y, **self._arguments)
        self._fit_seconds = time.perf_counter() - started
        self._said.update(warnings)
        versions = self._prepared.value["versions"]
        return Statistics(
            z=fit["estimate"] / fit["se"],
            estimate=fit["estimate"],
            se=fit["se"],
            initial_estimate=fit["initial"],
            sigma=float(fit["sigma"][0]),
            details={"nodewise_lambda": float(self._prepared.value["lambda"][0])},
            warnings=self._prepared.warnings + warnings,
            versions={"R" if name == "base" else name: v for name, [v] in versions.items()},
        )

    def z_batch(self, responses: Floats, *, noise: bool) -> Floats:
        hundred = 100 * self._fit_seconds / self._cores
        if hundred > 1 and "pace" not in self._said:
            self._said.add("pace")
            _log.warning("hdi will take roughly %s for every 100 refits.", _spoken(hundred))
        z, warnings = session.call(
            "hdi_z_batch", responses=responses, cores=self._cores, **self._arguments
        )
        for warning in set(warnings) - self._said:
            self._said.add(warning)
            _log.warning("In a refit, %s", warning)
        return np.asarray(z)


def _spoken(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.0f} seconds"
    return f"{seconds / 60:.0f} minutes" if seconds < 7200 else f"{seconds / 3600:.0f} hours"
