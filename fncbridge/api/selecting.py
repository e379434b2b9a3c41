"""`select`, and `prepare` for several responses on one design."""

from dataclasses import dataclass, field, replace
from typing import Any

from fncbridge.api.job import Job, dataset_of
from fncbridge.api.request import announce, takes
from fncbridge.contracts import Backend, Floats, PreparedBackend
from fncbridge.data.objects import index_of, later_response, split_survival
from fncbridge.data.sample_roles import SampleRoles
from fncbridge.preparing.draft import Draft
from fncbridge.preparing.steps import finish, require_complete_rows
from fncbridge.preparing.transforms import transform_predictors
from fncbridge.registry import Part, create
from fncbridge.results.result import Result
from fncbridge.runs import UNSTATED_EPSILON, Run, taking
from fncbridge.runtime.context import Context, running
from fncbridge.settings import Choices

_SETTLED = (
    "backend", "backend_options", "transform", "adjust", "missing", "missing_codes", "categorical",
    "seed", "scheduler",
)  # fmt: skip
# With these, the columns that are fitted depend on the response.
_UNPREPARED = ("family", "related_by", "kinship")
_ON_OTHER_ROWS = ("stability",)


@taking(Run)
def select(
    X: Any, y: Any = None, epsilon: float = UNSTATED_EPSILON, **options: Any
) -> Result | Any:
    """The shortest list of columns estimated to miss at most `epsilon` of those that matter.

    The method, backend, calibrator and s-estimator are names from `fncbridge plugins`, or objects
    of your own. Changing a setting that the method does not have is an error. If the method is
    asked for several lists, as for several contrasts, you get `Results` in place of a `Result`.

    Args:
        X: Samples in rows: an array, sparse matrix or data frame, or a Dataset from `read_data`.
        y: The response, or its name in X. Left out for a Dataset.
        {options}
    """
    job = Job.of(Run(epsilon=epsilon, **options))
    result = job.result(dataset_of(job.run, X, y))
    announce(result.warnings)
    return result


@taking(Run, only=(*_SETTLED, "jobs", "progress"))
def prepare(X: Any, **options: Any) -> "Prepared":
    """Do the work that depends on X alone, once. The arguments are those of `select`.

    It is for linear fits only, since the scores of a logistic one depend on the response.
    """
    run = Run(**options)
    part = create("backend", run.backend, run.backend_options)
    part = replace(part, instance=_Remembering(part.instance))
    dataset = dataset_of(run, X, None)
    with running(run.seed, run.jobs, run.progress, run.scheduler) as context:
        first = require_complete_rows(Draft(dataset, run.only(Choices)))
        # A response may show that the rows are dependent, which changes the columns.
        has_numbers = dataset.y is not None and not dataset.labels
        x = (finish if has_numbers else transform_predictors)(first).columns.x
        with part.blame():
            part.instance.prepare(x, context)
    return Prepared(first, part, index_of(X), Context(context.seed, context.jobs))


@dataclass(frozen=True, repr=False, eq=False)
class Prepared:
    """A design that is ready for any number of responses. Make one with `prepare`."""

    _draft: Draft
    _backend: Part[Backend]
    _index: Any
    _context: Context

    @taking(Run, without=(*_SETTLED, *_UNPREPARED, *_ON_OTHER_ROWS))
    def select(
        self, y: Any = None, epsilon: float = UNSTATED_EPSILON, **options: Any
    ) -> Result | Any:
        """What `select` would give for this response, with the seed given to `prepare`.

        The arguments are those of `select`, but for those that `prepare` has settled.
        """
        data, transform = self._draft.data, self._draft.choices.transform
        run = Run(epsilon=epsilon, transform=transform, seed=self._context.seed, **options)
        if run.jobs is None:
            run = replace(run, jobs=self._context.jobs)
        if "backend" in takes(run.method):
            run = replace(run, backend=self._backend)
        job = Job.of(run)
        y, roles = split_survival(y, run.only(SampleRoles))
        dataset = roles.assigned(data if y is None else later_response(data, y, self._index))
        result = job.result(dataset, self._draft.shared)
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
