"""A run of `select` with its method made, ready for any response."""

from dataclasses import dataclass, field, replace
from typing import Any

from fncbridge.api.from_samples import Samples
from fncbridge.api.path import only_one, records_of
from fncbridge.api.refits import Folds, Refits
from fncbridge.api.request import is_marginal, make_method, require, require_weights
from fncbridge.contracts import Selector
from fncbridge.data.cell_rules import CellRules
from fncbridge.data.dataset import Dataset, Missing
from fncbridge.data.objects import as_dataset, as_responses
from fncbridge.data.sample_roles import SampleRoles
from fncbridge.data.several import Responses
from fncbridge.data.variable_sets import MatchedSets
from fncbridge.families.choice import family_named
from fncbridge.preparing.draft import Draft, Shared
from fncbridge.preparing.related import require_whitening
from fncbridge.registry import Part
from fncbridge.results.many import Results
from fncbridge.results.record import Record
from fncbridge.results.result import Result
from fncbridge.runs import Run, require_one_cut
from fncbridge.runtime.context import Context, running
from fncbridge.settings import Choices, Settings


def missing_for(method: object, given: Missing) -> Missing:
    """Gaps are no error for a method that can take each variable in its own samples."""
    return "keep" if given == "error" and is_marginal(method) else given


def dataset_of(run: Run, X: Any, y: Any) -> Dataset:
    return as_dataset(X, y, run.adjust, _rules_for(run, X), run.only(SampleRoles))


def responses_of(run: Run, X: Any, Y: Any) -> Responses:
    return as_responses(X, Y, run.adjust, _rules_for(run, X), run.only(SampleRoles))


def _rules_for(run: Run, X: Any) -> CellRules:
    if not isinstance(X, Dataset | Responses):  # which are already read
        run = replace(run, missing=missing_for(run.method, run.missing))
    return run.only(CellRules)


@dataclass(frozen=True)
class Job:
    run: Run
    method: Part[Selector]
    sets: MatchedSets = field(default_factory=lambda: MatchedSets({}))

    @classmethod
    def of(cls, run: Run) -> "Job":
        """Refuses what it can before a large file is read for nothing."""
        require_one_cut(run.stated_epsilon, run.top)
        if run.kinship is not None and not is_marginal(run.method):
            require_whitening(family_named(run.family), "--kinship")
        method = make_method(run.method, run.method_options, run.chosen())
        method.require_family(run.family)
        if run.sets is not None:
            require(method, lambda traits: traits.tests_sets, "does not test sets")
        require_weights(method, run.prior_weights)
        return cls(run, method)

    def for_columns(self, names: list[str]) -> "Job":
        """Workers get this, and need none of the data or the handles that the run came with."""
        portable = replace(self.run, sets=None, adjust=None, scheduler=None, progress=None)
        return Job(portable, self.method, MatchedSets.of(self.run.sets, names))

    def result(self, dataset: Dataset, shared: Shared | None = None) -> Result | Results:
        run, job = self.run, self.for_columns(dataset.names)
        with running(run.seed, run.jobs, run.progress, run.scheduler) as context:
            results = job.answers(dataset, context, shared)
        return Results(results) if len(results) > 1 else only_one(results, self.method)

    def answers(
        self,
        dataset: Dataset,
        context: Context,
        shared: Shared | None,
        *,
        more_to_come: bool = False,
    ) -> dict[str, Result]:
        if not self.run.stability:
            return self._once(dataset, context, shared, more_to_come=more_to_come)
        has_groups = self.run.case is not None or self.method.traits.grouping == "always"
        # Before the fit, so that a refusal costs no time.
        refits = Refits(self._once, dataset, Folds.of(dataset, context, has_groups=has_groups))
        results = self._once(dataset, context, shared, more_to_come=more_to_come)
        return refits.added_to(results, context)

    def _once(
        self,
        dataset: Dataset,
        context: Context,
        shared: Shared | None = None,
        *,
        more_to_come: bool = False,
    ) -> dict[str, Result]:
        draft = Draft(dataset, self.run.only(Choices), Shared() if shared is None else shared)
        posed = Samples(draft, self.run.recorded(), self.sets, more_to_come).posed_for(self.method)
        records = records_of(posed, self.method, self.run, context)
        return {name: self._cut(record) for name, record in records.items()}

    def _cut(self, record: Record) -> Result:
        if self.run.top is not None:
            return Result(record, None, self.run.top)
        if record.epsilon is None and self.run.epsilon == Settings.epsilon:
            return Result(record, None)  # the usual one may be given to a method that has none
        return Result(record, self.run.stated_epsilon or record.epsilon)

    def check(self, dataset: Dataset) -> None:
        """Raise what a run would raise about the data, without running the method."""
        Samples(Draft(dataset, self.run.only(Choices))).posed_for(self.method)
