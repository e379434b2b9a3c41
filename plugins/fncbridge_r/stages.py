"""One dataset through both implementations, compared stage by stage."""

import json
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

import fncbridge
from fncbridge.contracts import Context, Family, Floats, NullModel
from fncbridge_r.installation import reference_folder

# The reasons for these are in docs/r.md.
Z_TOLERANCE = 0.1
PENALTY_TOLERANCE = 0.1
SCALE_TOLERANCE = 0.02
C_P_TOLERANCE = 0.05
CORRELATION_TOLERANCE = 0.005
FNP_TOLERANCE = 0.01


@dataclass(frozen=True)
class Case:
    """Data, null noise with a draw in each column, and what hdi_stages.R made of them."""

    name: str
    x: Floats
    y: Floats
    names: list[str]
    noise: Floats
    r: Mapping[str, Any]

    @property
    def family(self) -> Family:
        return "binomial" if "logistic_lambda" in self.r else "gaussian"

    @property
    def steps(self) -> list[str]:
        """The lassos that hdi cross-validates."""
        return ["logistic"] * (self.family == "binomial") + ["nodewise", "lasso"]

    def number(self, key: str) -> float:
        return float(np.ravel(self.r[key])[0])

    def array(self, key: str) -> Floats:
        return np.ravel(np.array(self.r[key], dtype=np.float64))


class Stage(NamedTuple):
    stage: str
    measure: str
    difference: float
    tolerance: float

    @property
    def agrees(self) -> bool:
        return bool(self.difference <= self.tolerance)


@dataclass(frozen=True)
class Agreement:
    case: str
    stages: list[Stage]
    not_compared: list[str]
    """Stages for which the backend gives no number, or takes no option."""
    on_equal_terms: bool
    on_threshold: list[str]
    """Variables that only one side selects, by a margin within the tolerances."""
    z: Floats
    r_z: Floats
    seconds: float
    r_seconds: float
    r_versions: dict[str, str]


def recorded_cases() -> Iterator[Case]:
    folder = reference_folder() / "recordings"
    noise = np.array(json.loads((folder / "noise.json").read_text()))
    for path in sorted(folder.glob("*.json")):
        if path.stem != "noise":
            r = json.loads(path.read_text())
            x, y = np.array(r["x"], dtype=np.float64), np.array(r["y"])
            names = [f"V{j + 1}" for j in range(x.shape[1])]
            yield Case(path.stem, x, y, names, noise[: len(x)], r)


@dataclass(frozen=True)
class SharedNoise:
    """Null draws from the very noise that R was given, or by refits if there are no scores."""

    noise: Floats
    families, assumes_normal = ("gaussian", "binomial"), True

    def null_blocks(self, model: NullModel, draws: int, context: Context) -> Iterator[Floats]:
        assert model.y is not None
        assert model.refit is not None
        if model.project is not None:
            yield model.project(self.noise.T)
        elif model.cases is not None:
            yield model.refit(model.cases(draws, context.rng("null draws")))
        else:
            yield model.refit(self.noise.T * model.y.std(ddof=1))


class Fits:
    """A backend on one case, with as many of hdi's choices as it takes. A fit it lacks is None.

    Attributes:
        on_equal_terms: Whether it took hdi's penalties, which the tolerances presume.
        main: With those penalties, so that one stage's slack stays out of the next.
        by_default: With its own penalties, which on equal terms it must choose on hdi's folds.
        searched: The same after a search as full as hdi's.
    """

    def __init__(self, case: Case, backend: str, run: Mapping[str, Any]) -> None:
        self._case, self._run = case, {**run, "backend": backend}
        self._own = self._run.pop("backend_options", None) or {}
        common = {"intercept": "centre"} if case.family == "binomial" else {}
        folds = {f"{step}_folds": case.array(f"{step}_folds").astype(int) for step in case.steps}
        penalties = {f"{step}_lambda": case.number(f"{step}_lambda") for step in case.steps}
        given = self._if_taken(**common, **penalties)
        # A backend with **options accepts anything, so it must also report them back.
        self.on_equal_terms = given is not None and all(
            np.isclose(given.details.get(key, 0), value, atol=0) for key, value in penalties.items()
        )
        if not self.on_equal_terms:
            given, common, folds, penalties = None, {}, {}, {}
            # After hdi's seed, a backend that calls hdi draws the same folds.
            self._run["seed"] = run.get("seed") or int(case.number("seed"))
        started = time.perf_counter()
        self.by_default = self._if_taken(**common, **folds)
        unaided = self.by_default or self._fit(**common)
        self.seconds = time.perf_counter() - started
        self.main = given or unaided
        self.searched = self._if_taken(search="full", **common, **folds) if folds else None
        self.robust = self._if_taken(robust=True, **common, **penalties)
        penalties.pop("lasso_lambda", None)
        self.scaled = self._if_taken(initial="scaled", **common, **penalties)

    def _fit(self, **options: Any) -> fncbridge.Result:
        case, options = self._case, {**self._own, **options}
        return fncbridge.select(
            case.x, case.y, case.number("epsilon"), backend_options=options, family=case.family,
            calibrator=SharedNoise(case.noise), draws=case.noise.shape[1], guard=False, **self._run,
        )  # fmt: skip

    def _if_taken(self, **options: Any) -> fncbridge.Result | None:
        try:
            return self._fit(**options)
        except fncbridge.InputError:
            return None


def compare_stages(case: Case, backend: str, **run: Any) -> Agreement:
    fits = Fits(case, backend, run)
    ours, se = fits.main, case.array("se")
    r_z = case.array("estimate") / se
    disputed, on_threshold = _disputes(ours, case, r_z)
    frame, found = ours.to_frame(), fits.searched.details if fits.searched else {}
    own_z, robust, scaled = (fit and fit.z for fit in (fits.by_default, fits.robust, fits.scaled))
    stages, not_compared = list[Stage](), list[str]()

    def add(stage: str, measure: str, value: Any, r_value: Floats, tolerance: float) -> None:
        value = np.array(value, dtype=np.float64)
        if np.isnan(value).all():
            not_compared.append(stage)
        else:
            stages.append(Stage(stage, measure, _difference(measure, value, r_value), tolerance))

    def relative(stage: str, value: Any, key: str, tolerance: float) -> None:
        add(stage, "relative", value, case.array(key), tolerance)

    def in_errors(stage: str, value: Any, r_value: Floats) -> None:
        add(stage, "standard errors", value, r_value, Z_TOLERANCE)

    for step in case.steps:
        key = f"{step}_lambda"
        relative(f"{step} penalty", found.get(key), key, PENALTY_TOLERANCE)
    add("z, own penalties", "1 - correlation", own_z, r_z, CORRELATION_TOLERANCE)
    in_errors("initial lasso", frame["initial_estimate"] / se, case.array("initial") / se)
    if case.family == "gaussian":
        relative("sigma", ours.details.get("sigma"), "sigma", SCALE_TOLERANCE)
    in_errors("estimates", frame["estimate"] / se, r_z)
    relative("standard errors", frame["se"], "se", SCALE_TOLERANCE)
    in_errors("z", ours.z, r_z)
    in_errors("z, robust", robust, case.array("z_robust"))
    in_errors("z, scaled lasso", scaled, case.array("z_scaled"))
    relative("c_p", ours.c_p, "c_p", C_P_TOLERANCE)
    add("s_hat", "signals", ours.s_hat, case.array("s_hat"), max(1.0, 0.1 * case.number("s_hat")))
    stages.append(Stage("selection", "variables", len(disputed), 0))
    versions = {name: str(np.ravel(version)[0]) for name, version in case.r["versions"].items()}
    return Agreement(
        case=case.name,
        stages=stages,
        not_compared=not_compared,
        on_equal_terms=fits.on_equal_terms,
        on_threshold=[case.names[j] for j in on_threshold],
        z=ours.z,
        r_z=r_z,
        seconds=fits.seconds,
        r_seconds=case.number("seconds"),
        r_versions={"R": versions.pop("base"), **versions},
    )


def _difference(measure: str, ours: Floats, r: Floats) -> float:
    if measure == "1 - correlation":
        return 1 - float(np.corrcoef(ours, r)[0, 1]) if np.ptp(ours) else 1.0
    return float(np.abs(ours / r - 1 if measure == "relative" else ours - r).max())


def _disputes(ours: fncbridge.Result, case: Case, r_z: Floats) -> tuple[list[int], list[int]]:
    """Variables that only one side selects: the real disputes, and those on the threshold."""
    own, r = set(ours.selected.tolist()), set((case.array("selected").astype(int) - 1).tolist())
    differing = sorted(own ^ r)
    if not (own and r):
        # Whether anything is selected turns on s_hat being above zero at all.
        narrowly = max(ours.s_hat or 0, case.number("s_hat")) <= Z_TOLERANCE
        return ([], differing) if narrowly else (differing, [])
    shorter, longer = sorted([len(own), len(r)])
    our_curve = ours.to_frame().sort_values("rank")["fnp_hat"].to_numpy()
    curve = our_curve if len(own) == longer else case.array("fnp_hat")
    # If the side that went on had all but stopped too, the variables between are on the threshold.
    all_but_stopped = (
        shorter < longer and curve[shorter - 1] <= case.number("epsilon") + FNP_TOLERANCE
    )
    r_threshold = np.abs(r_z[list(r)]).min()

    def is_close(j: int) -> bool:
        shortfall = r_threshold - abs(r_z[j]) if j in own else ours.threshold - abs(ours.z[j])
        from_longer = len(own if j in own else r) == longer
        return bool(shortfall <= Z_TOLERANCE or (all_but_stopped and from_longer))

    return [j for j in differing if not is_close(j)], [j for j in differing if is_close(j)]
