"""The real hdi::lasso.proj as a backend."""

import logging
import sys
import time
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from fncbridge import InputError
from fncbridge.contracts import Context, Floats, Problem, Statistics, require_memory
from fncbridge_r import session

_LONG_SECONDS = 10
_log = logging.getLogger("fncbridge")


@dataclass(frozen=True, kw_only=True)
class Hdi:
    """R's hdi::lasso.proj, through rpy2: the reference, and slow.

    Args:
        initial: The first fit: the cross-validated or the scaled lasso. It is hdi's betainit.
        sigma: The standard deviation of the noise, if you know it.
        robust: Use standard errors that allow for unequal noise.
        do_ZnZ: Choose the nodewise penalty by Zhang and Zhang's rule. It is hdi's do.ZnZ.
    """

    initial: Literal["cv", "scaled"] = "cv"
    sigma: float | None = None
    robust: bool = False
    do_ZnZ: bool = False  # noqa: N815 (hdi's do.ZnZ)
    families = ("gaussian", "binomial")

    def __post_init__(self) -> None:
        if self.sigma is not None and (self.sigma <= 0 or self.robust):
            raise InputError("sigma must be above 0, and cannot go with robust, which ignores it.")

    @staticmethod
    def unavailable() -> str | None:
        return session.unavailable("hdi")

    def prepare(self, x: Floats, context: Context) -> "PreparedHdi":
        return PreparedHdi(self, x, *self._start("hdi_prepare", x, context))

    def prepare_binomial(self, problem: Problem, context: Context) -> "PreparedHdi":
        if self.sigma is not None or (problem.covariates is not None and problem.covariates.size):
            raise InputError(
                "hdi's logistic fit takes neither covariates nor sigma. Leave them out, or use the "
                "native backend for covariates."
            )
        fit = {"family": "binomial", "betainit": f"{self.initial} lasso", "robust": self.robust}
        started = self._start("hdi_prepare_binomial", problem.x, context, y=problem.y, **fit)
        return PreparedHdi(self, problem.x, *started, cases=problem.y)

    def _start(
        self, function: str, x: Floats, context: Context, **more: Any
    ) -> tuple[session.Answer, int]:
        """R's answer, and the cores that it was given."""
        cores = before_long_run(x, context.jobs)
        more |= {"seed": session.r_seed(context.seed), "cores": cores, "do.ZnZ": self.do_ZnZ}
        return session.call(function, x=x, **more), cores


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
    def __init__(
        self,
        options: Hdi,
        x: Floats,
        prepared: session.Answer,
        cores: int,
        cases: Floats | None = None,
    ) -> None:
        """`cases` is the response of a logistic fit, which `prepared` then holds whole."""
        self.scores: Floats = prepared.value["Z"]
        self._prepared, self._cores, self._cases = prepared, cores, cases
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
            "family": "gaussian" if cases is None else "binomial",
        }

    def statistics(self, y: Floats) -> Statistics:
        started = time.perf_counter()
        ready = self._cases is not None and np.array_equal(y, self._cases)
        fit, warnings = (
            (self._prepared.value, ()) if ready else session.call("hdi_fit", y=y, **self._arguments)
        )
        self._fit_seconds = time.perf_counter() - started
        self._said.update(warnings)
        versions, logistic = self._prepared.value["versions"], self._prepared.value.get("logistic")
        penalty = (logistic or self._prepared.value)["lambda"]
        return Statistics(
            z=fit["estimate"] / fit["se"],
            estimate=fit["estimate"],
            se=fit["se"],
            initial_estimate=fit["initial"],
            sigma=None if logistic else float(fit["sigma"][0]),
            details={f"{'logistic' if logistic else 'nodewise'}_lambda": float(penalty[0])},
            log_odds=logistic["log_odds"] if ready else None,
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
