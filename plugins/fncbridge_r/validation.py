"""`validate`: does a backend agree with R's hdi?"""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from fncbridge import FncWarning, InputError, UnavailableError
from fncbridge.contracts import Context, Family, Progress
from fncbridge.report import (
    COLOURS,
    MARKERS,
    Block,
    Grid,
    Panel,
    Presentation,
    axes_for,
    json_text,
    label,
    legend_below,
    listing,
    versions,
)
from fncbridge.study import Bench
from fncbridge_r import session
from fncbridge_r.hdi import before_long_run
from fncbridge_r.stages import Z_TOLERANCE, Agreement, Case, compare_stages, recorded_cases

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DRAWS = 1000


def validate(
    X: Any = None,
    y: Any = None,
    *,
    backend: str = "native",
    backend_options: Mapping[str, Any] | None = None,
    epsilon: float = 0.1,
    family: Family = "gaussian",
    case: object = None,
    seed: int = 0,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Validation:
    """Check a backend against R's hdi, stage by stage.

    Given X and y, hdi is run on them. Without, recordings of hdi are used and R is not needed.
    Any `backend` is compared at the stages that it has, and is given hdi's folds and penalties if
    it takes them as the native one does. The other arguments are those of `select`.
    """
    notes: list[str] = []
    if X is None:
        if (epsilon, family, case) != (0.1, "gaussian", None):
            raise InputError(
                "The recordings are linear fits at epsilon 0.1. Give data for anything else."
            )
        cases = list(recorded_cases())
    else:
        bench = Bench(X, y, family=family, case=case)
        live, raised = _live_case(bench, epsilon, seed, jobs)
        cases, notes = [live], [*bench.warnings, *raised]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FncWarning)  # about the selections, not their agreement
        run = {"backend_options": backend_options, "seed": seed, "jobs": jobs, "progress": progress}
        found = [compare_stages(each, backend, **run) for each in cases]
    if family == "binomial" and found[0].on_equal_terms:
        notes.append(
            "Both sides only centred the weighted rows, as hdi does (-O intercept=centre). By "
            "default fncbridge removes the intercept exactly, which matters when cases are rare."
        )
    return Validation(found, live=X is not None, backend=backend, warnings=notes)


def _live_case(
    bench: Bench, epsilon: float, seed: int, jobs: int | None
) -> tuple[Case, tuple[str, ...]]:
    if not 0 < epsilon < 1 or seed < 0 or (jobs is not None and jobs != -1 and jobs < 1):
        raise InputError("epsilon must be between 0 and 1, seed at least 0 and jobs at least 1.")
    if reason := session.unavailable("hdi"):
        raise UnavailableError(
            f"Validating on your data needs hdi; without data, recordings are used. {reason}"
        )
    if bench.problem.covariates is not None and bench.problem.covariates.size:
        raise InputError("hdi's logistic fit takes no covariates. Leave out --adjust to compare.")
    x, y = bench.problem.x * bench.problem.scale, bench.problem.y
    noise = Context(seed).rng("null draws").standard_normal((_DRAWS, len(y))).T
    cores = before_long_run(x, (os.cpu_count() or 1) if jobs in (None, -1) else jobs or 1)
    r, raised = session.call(
        "hdi_stages",
        x=x,
        y=y,
        noise=noise,
        seed=session.r_seed(seed),
        epsilon=epsilon,
        cores=cores,
        family=bench.problem.family,
    )
    name = os.path.basename(bench.settings.get("file") or "your data")  # noqa: PTH119
    return Case(name, x, y, bench.problem_names, noise, r), raised


class Validation:
    """What `validate` returns. Print it to see what the command would show.

    Attributes:
        live: Whether hdi was run, rather than its recordings read.
        warnings: Every warning, as text.
    """

    def __init__(
        self, cases: list[Agreement], *, live: bool, backend: str, warnings: Sequence[str]
    ) -> None:
        self._cases, self._backend = cases, backend
        self.live, self.warnings = live, list(warnings)
        self.passed = all(stage.agrees for case in cases for stage in case.stages)
        """Whether every difference is within its tolerance."""
        self._on_equal_terms = all(case.on_equal_terms for case in cases)
        self._not_compared = list(dict.fromkeys(s for case in cases for s in case.not_compared))

    def to_frame(self) -> pd.DataFrame:
        """Each difference beside its tolerance."""
        return pd.DataFrame(
            {"case": case.case, **stage._asdict(), "agrees": stage.agrees}
            for case in self._cases
            for stage in case.stages
        )

    def plot(self, ax: Axes | None = None, *, differences: bool = False) -> Axes:
        """The backend's z against hdi's, given its penalties if it takes them; or the gaps."""
        ax = axes_for(ax)
        for case, colour, marker in zip(self._cases, COLOURS, MARKERS, strict=False):
            heights = case.z - case.r_z if differences else case.z
            ax.plot(
                case.r_z, heights, marker, color=colour, markersize=4, fillstyle="none",
                label=label(case.case), rasterized=True,
            )  # fmt: skip
        if differences:
            ax.axhspan(-Z_TOLERANCE, Z_TOLERANCE, color="0.92", label="tolerance")
            ax.set(title="Difference from hdi", ylabel=f"{label(self._backend)} z minus hdi z")
        else:
            ax.axline((0, 0), slope=1, color="0.6", linewidth=0.8, zorder=0)
            title = "z, given hdi's penalties" if self._on_equal_terms else "z"
            ax.set(title=title, ylabel=f"{label(self._backend)} z")
        ax.set_xlabel("hdi z")
        legend_below(ax)
        return ax

    def presentation(self) -> Presentation:
        """The checks as the command shows them."""
        frame, r = self.to_frame(), self._cases[0].r_versions
        document = {
            "format_version": 1,
            "passed": self.passed,
            "source": "live" if self.live else "recordings",
            "backend": self._backend,
            "same_penalties": self._on_equal_terms,
            "not_compared": self._not_compared,
            "versions": versions() | r,
            "warnings": self.warnings,
            "cases": [
                {
                    key: getattr(case, key)
                    for key in ("case", "seconds", "r_seconds", "on_threshold")
                }
                for case in self._cases
            ],
            "stages": frame,
        }
        return Presentation(
            title="Validation against hdi",
            finding=list(self._verdict(frame)),
            tables=[block for case in self._cases for block in self._blocks(case)],
            frame=lambda: frame,
            json=lambda: json_text(document),
            panels=[
                Panel("Our z against hdi's.", self.plot),
                Panel("Their differences.", lambda ax: self.plot(ax, differences=True)),
            ],
            warnings=self.warnings,
        )

    def _verdict(self, frame: pd.DataFrame) -> Iterator[str]:
        r, backend = self._cases[0].r_versions, f"The {self._backend} backend"
        source = "run live" if self.live else f"in {len(self._cases)} recordings"
        hdi = f"hdi {r['hdi']} (glmnet {r['glmnet']}, R {r['R']}), {source}"
        checks = f"at {(~frame['agrees']).sum()} of {len(frame)} checks"
        if self._on_equal_terms:
            verdict = "agrees" if self.passed else f"DISAGREES {checks}"
            folds = "" if "z, own penalties" in self._not_compared else "folds and "
            yield (
                f"{backend} {verdict} with {hdi}{'' if self.live else ' (R was not run)'}. "
                f"Both sides had the same {folds}null draws."
            )
        elif self.passed:
            yield f"{backend} agrees with {hdi}, although it could not be given hdi's penalties."
        else:
            yield (
                f"{backend} differs {checks} from {hdi}. That need not be a fault: it does not "
                "take hdi's penalties, and the tolerances are for the same computation with the "
                "same penalties. To see how well it selects, give it to `fncbridge simulate` as "
                "--backend."
            )
        if self._not_compared:
            stages = "; ".join(self._not_compared)
            yield f"Not compared, as the backend has no such number or option: {stages}."

    def _blocks(self, case: Agreement) -> list[Block]:
        rows = [
            [
                s.stage,
                f"{s.difference:.2g}",
                f"{s.tolerance:.2g}",
                s.measure,
                "ok" if s.agrees else "DIFFERS",
            ]
            for s in case.stages
        ]
        recorded = "" if self.live else " when recorded"
        blocks: list[Block] = [
            f"{case.case}: {case.seconds:.2f} s here, {case.r_seconds:.1f} s in R{recorded}.",
            Grid(["stage", "difference", "tolerance", "in", ""], rows, left=(0, 3, 4)),
        ]
        if case.on_threshold:
            named = listing(case.on_threshold, quoted=False)
            blocks.append(f"On the threshold, so selected by one side only: {named}.")
        return blocks

    def __repr__(self) -> str:
        return self.presentation().text()

    def _repr_html_(self) -> str:
        return self.presentation().html()
