"""`select`, and `prepare` for several responses on one design."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from fncbridge.api.job import Request
from fncbridge.api.options import SelectOptions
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
from fncbridge.data.cell_rules import CellRules
from fncbridge.data.dataset import Missing
from fncbridge.data.objects import as_dataset, index_of, later_response, split_survival
from fncbridge.data.sample_roles import SampleRoles
from fncbridge.data.variable_sets import Sets
from fncbridge.preparing.draft import Choices, Draft, Shared
from fncbridge.preparing.steps import finish, require_complete_rows
from fncbridge.preparing.transforms import transform_predictors
from fncbridge.registry import Part, create
from fncbridge.results.result import Result
from fncbridge.runtime.context import Context, Progress, running
from fncbridge.settings import (
    DEFAULT_METHOD,
    HELP,
    UNSTATED_EPSILON,
    EffectUnit,
    Options,
    Outliers,
    Settings,
    Transform,
)

_Function = TypeVar("_Function", bound=Callable[..., Any])
# With these, the columns that are fitted depend on the response.
_UNPREPARED = ("family", "related_by", "kinship")


def _explaining_settings(function: _Function) -> _Function:
    lines = "\n        ".join(f"{name}: {text}" for name, text in HELP.items())
    function.__doc__ = function.__doc__ and function.__doc__.replace("{settings}", lines)
    return function


@_explaining_settings
def select(
    X: Any,
    y: Any = None,
    epsilon: float = UNSTATED_EPSILON,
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
    transform: Transform | None = None,
    outliers: Outliers = "keep",
    related_by: Any = None,
    kinship: Any = None,
    event: Any = None,
    prior_weights: Any = None,
    sets: Sets | None = None,
    adjust: Any = None,
    missing: Missing = "error",
    missing_codes: Sequence[object] = (),
    categorical: Sequence[str] = (),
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
        method: How to select; by default FNC-Reg. "differential" asks which variables differ.
        method_options: Keywords for the method.
        {settings}
        family: "binomial" for a response of cases and controls.
        case: The value that marks a case or an event; by default the larger.
        transform: For the predictors: "counts" for sequencing reads, "log", "log-cpm", "clr" or
            "ranks". The method differential takes "counts" unasked if they plainly are; "none"
            stops that.
        outliers: "tame" gives skewed noise and wild values in the response a normal shape.
        related_by: A label for each row, or its name in X. Rows that share one are related.
        kinship: A matrix of how related the samples are, its file, or "predictors" for X's own.
        event: Makes y a censored time: true where the event was seen, or its name in X.
        prior_weights: For the posterior, how likely each column is: by position, name or file.
        sets: Sets to test, each a name with a list of column names.
        adjust: Covariates to remove and never select: names in X, or a table of their own.
        missing: "error"; "drop" rows with missing cells; fill predictors with the "mean", or with
            "half-min" for values below a limit; or "keep" the gaps, which the method differential
            does unasked. With any but "error", samples that lack the response are dropped.
        missing_codes: Numbers or words that stand for missing, such as [77, 88, 99].
        categorical: Names of columns whose numbers stand for categories. Text needs no naming.
        seed: Fixes the folds and all draws. The result does not depend on `jobs`.
        jobs: Threads to use; by default every core.
        scheduler: A Dask address or Client, to spread the heaviest work over.
        progress: Called with a label, the steps done and the steps in all.
    """
    options = SelectOptions(
        method=method,
        method_options=method_options,
        settings=Settings(
            epsilon=epsilon,
            backend=backend,
            calibrator=calibrator,
            s_estimator=s_estimator,
            backend_options=backend_options,
            calibrator_options=calibrator_options,
            s_estimator_options=s_estimator_options,
            alpha=alpha,
            draws=draws,
            guard=guard,
            min_effect=min_effect,
            effect_unit=effect_unit,
            spike_draws=spike_draws,
            sensitivity=sensitivity,
        ),
        choices=Choices(
            family=family,
            case=case,
            transform=transform,
            outliers=outliers,
            prior_weights=prior_weights,
        ),
        roles=SampleRoles(related_by=related_by, event=event, kinship=kinship),
        sets=sets,
        adjust=adjust,
        rules=CellRules(missing=missing, missing_codes=missing_codes, categorical=categorical),
        seed=seed,
        jobs=jobs,
        scheduler=scheduler,
        progress=progress,
    )
    request = Request.of(options)
    dataset = options.dataset(X, y)
    request = request.for_columns(dataset.names)
    with options.running() as context:
        result = request.answer(dataset, Shared(), context)
    announce(result.warnings)
    return result


def prepare(
    X: Any,
    *,
    backend: str | Backend = Settings.backend,
    backend_options: Options = None,
    transform: Transform | None = None,
    adjust: Any = None,
    missing: Missing = "error",
    missing_codes: Sequence[object] = (),
    categorical: Sequence[str] = (),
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
    rules = CellRules(missing=missing, missing_codes=missing_codes, categorical=categorical)
    dataset = as_dataset(X, None, adjust, rules)
    with running(seed, jobs, progress, scheduler) as context:
        first = require_complete_rows(Draft(dataset, Choices(transform=transform)))
        # A response may show that the rows are dependent, which changes the columns.
        has_numbers = dataset.y is not None and not dataset.labels
        x = (finish if has_numbers else transform_predictors)(first).columns.x
        with part.blame():
            part.instance.prepare(x, context)
    return Prepared(first, part, index_of(X), Context(context.seed, context.jobs))


def _with_the_keywords_of_select(method: _Function) -> _Function:
    """Show `help` and editors the keywords of `select`, but for those that `prepare` settles."""
    settled = {*inspect.signature(prepare).parameters, *_UNPREPARED} - {"jobs", "progress"}
    own, theirs = inspect.signature(method), inspect.signature(select).parameters
    kept = (each for name, each in theirs.items() if name not in settled)
    method.__signature__ = own.replace(parameters=[own.parameters["self"], *kept])  # type: ignore[attr-defined]
    return method


@dataclass(frozen=True, repr=False, eq=False)
class Prepared:
    """A design that is ready for any number of responses. Make one with `prepare`."""

    _draft: Draft
    _backend: Part[Backend]
    _index: Any
    _context: Context

    @_with_the_keywords_of_select
    def select(self, y: Any = None, epsilon: float = UNSTATED_EPSILON, **options: Any) -> Result:
        """What `select` would give for this response, with the seed given to `prepare`.

        The arguments are those of `select`, but for those that `prepare` has settled.
        """
        inspect.signature(self.select).bind(
            y, epsilon, **options
        )  # refuses a keyword that it lacks
        data, jobs = self._draft.data, options.get("jobs")
        settled = {
            "epsilon": epsilon,
            "transform": self._draft.choices.transform,
            "seed": self._context.seed,
            "jobs": self._context.jobs if jobs is None else jobs,
        }
        given = SelectOptions.from_keywords(options | settled)
        stated = given.settings.changed()
        if "backend" in takes(given.method):
            stated["backend"] = self._backend
        request = Request.of(given, stated).for_columns(data.names)
        y, roles = split_survival(y, given.roles)
        dataset = roles.assigned(data if y is None else later_response(data, y, self._index))
        with given.running() as context:
            result = request.answer(dataset, self._draft.shared, context)
        announce(result.warnings)
        return result

    def __repr__(self) -> str:
        n, p = self._draft.data.x.shape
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
