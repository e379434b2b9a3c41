"""`select`, and `prepare` for several responses on one design."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from fncbridge.api.job import Request
from fncbridge.api.request import announce, takes
from fncbridge.contracts import (
    Backend,
    Calibrator,
    Family,
    Floats,
    PreparedBackend,
    Selector,
    SEstimator,
)
from fncbridge.data.dataset import Dataset, Missing
from fncbridge.data.objects import as_dataset, index_of, later_response
from fncbridge.data.variable_sets import Sets
from fncbridge.design.steps import Designer
from fncbridge.families.binomial import in_family
from fncbridge.registry import Part, create
from fncbridge.results.result import Result
from fncbridge.runtime.context import Context, Progress, running
from fncbridge.settings import DEFAULT_METHOD, HELP, EffectUnit, Options, Settings

_Function = TypeVar("_Function", bound=Callable[..., Any])


def _explaining_settings(function: _Function) -> _Function:
    lines = "\n        ".join(f"{name}: {text}" for name, text in HELP.items())
    function.__doc__ = function.__doc__ and function.__doc__.replace("{settings}", lines)
    return function


@_explaining_settings
def select(
    X: Any,
    y: Any = None,
    epsilon: float = Settings.epsilon,
    *,
    method: str | Selector = DEFAULT_METHOD,
    method_options: Options = None,
    backend: str | Backend = Settings.backend,
    calibrator: str | Calibrator = Settings.calibrator,
    s_estimator: str | SEstimator = Settings.s_estimator,
    backend_options: Options = None,
    calibrator_options: Options = None,
    s_estimator_options: Options = None,
    alpha: float | None = Settings.alpha,
    draws: int = Settings.draws,
    guard: bool = Settings.guard,
    min_effect: float | None = Settings.min_effect,
    effect_unit: EffectUnit = Settings.effect_unit,
    spike_draws: int = Settings.spike_draws,
    sensitivity: bool = Settings.sensitivity,
    family: Family = "gaussian",
    case: object = None,
    sets: Sets | None = None,
    adjust: Any = None,
    missing: Missing = "error",
    seed: int = 0,
    jobs: int | None = None,
    scheduler: object = None,
    progress: Progress | None = None,
) -> Result:
    """The shortest list of columns estimated to miss at most `epsilon` of those that matter.

    The method, backend, calibrator and s-estimator are names from `fncbridge plugins`, or objects
    of your own. Changing a setting that the method does not have is an error.

    Args:
        X: Samples in rows: an array, sparse matrix or data frame, or a Dataset from `read_data`.
        y: The response, or its name in X. Left out for a Dataset.
        method: How to select; by default FNC-Reg.
        method_options: Keywords for the method.
        {settings}
        family: "binomial" for a response of cases and controls.
        case: The value of the response that marks a case; by default the larger.
        sets: Sets to test, each a name with a list of column names.
        adjust: Covariates to remove and never select: names in X, or a table of their own.
        missing: "error", "drop" rows with missing cells, or fill predictors with the "mean".
        seed: Fixes the folds and all draws. The result does not depend on `jobs`.
        jobs: Threads to use; by default every core.
        scheduler: A Dask address or Client, to spread the heaviest work over.
        progress: Called with a label, the steps done and the steps in all.
    """
    request = Request.of(
        method, method_options, Settings.among(locals()).changed(), family, case, sets
    )
    dataset = in_family(as_dataset(X, y, adjust, missing), family, case)
    request = request.for_columns(dataset.names)
    with running(seed, jobs, progress, scheduler) as context:
        result = request.answer(dataset, Designer(dataset, family), context)
    announce(result.warnings)
    return result


def prepare(
    X: Any,
    *,
    backend: str | Backend = Settings.backend,
    backend_options: Options = None,
    adjust: Any = None,
    missing: Missing = "error",
    seed: int = 0,
    jobs: int | None = None,
    scheduler: object = None,
    progress: Progress | None = None,
) -> "Prepared":
    """Do the work that depends on X alone, once. The arguments are those of `select`.

    It is for linear fits only, since the scores of a logistic one depend on the response.
    """
    part = create("backend", backend, backend_options)
    part = replace(part, instance=_Remembering(part.instance))
    dataset = as_dataset(X, None, adjust, missing)
    with running(seed, jobs, progress, scheduler) as context:
        designer = Designer(dataset)
        design = designer.plain if dataset.y is None else designer.pose(dataset.y)[0]
        with part.blame():
            part.instance.prepare(design.x, context)
    return Prepared(dataset, designer, part, index_of(X), Context(context.seed, context.jobs))


@dataclass(frozen=True, repr=False, eq=False)
class Prepared:
    """A design that is ready for any number of responses. Make one with `prepare`."""

    _dataset: Dataset
    _designer: Designer
    _backend: Part[Backend]
    _index: Any
    _context: Context

    def select(
        self,
        y: Any = None,
        epsilon: float = Settings.epsilon,
        *,
        method: str | Selector = DEFAULT_METHOD,
        method_options: Options = None,
        calibrator: str | Calibrator = Settings.calibrator,
        s_estimator: str | SEstimator = Settings.s_estimator,
        calibrator_options: Options = None,
        s_estimator_options: Options = None,
        alpha: float | None = Settings.alpha,
        draws: int = Settings.draws,
        guard: bool = Settings.guard,
        min_effect: float | None = Settings.min_effect,
        effect_unit: EffectUnit = Settings.effect_unit,
        spike_draws: int = Settings.spike_draws,
        sensitivity: bool = Settings.sensitivity,
        sets: Sets | None = None,
        jobs: int | None = None,
        progress: Progress | None = None,
    ) -> Result:
        """Just what `select` would give for this response, with the seed given to `prepare`."""
        stated = Settings.among(locals()).changed()
        if "backend" in takes(method):
            stated["backend"] = self._backend
        request = Request.of(method, method_options, stated, sets=sets).for_columns(
            self._dataset.names
        )
        dataset = self._dataset if y is None else later_response(self._dataset, y, self._index)
        jobs = self._context.jobs if jobs is None else jobs
        with running(self._context.seed, jobs, progress) as context:
            result = request.answer(in_family(dataset, "gaussian"), self._designer, context)
        announce(result.warnings)
        return result

    def __repr__(self) -> str:
        n, p = self._dataset.x.shape
        return f"<Prepared: {n:,} rows by {p:,} columns, backend {self._backend.name!r}>"


@dataclass(frozen=True)
class _Remembering:
    """A backend that prepares each design only once."""

    backend: Backend
    made: list[tuple[Floats, PreparedBackend]] = field(default_factory=list)

    def prepare(self, x: Floats, context: Context) -> PreparedBackend:
        for known, prepared in self.made:
            if known is x:
                return prepared
        self.made.append((x, prepared := self.backend.prepare(x, context)))
        return prepared
