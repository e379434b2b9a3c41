"""`select_many`: many responses on one X, sharing all the work that needs no response."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from fncbridge.api.job import Job, responses_of
from fncbridge.api.path import only_one
from fncbridge.api.request import announce
from fncbridge.data.dataset import Dataset
from fncbridge.data.several import Responses
from fncbridge.errors import FncError, InputError
from fncbridge.preparing.draft import Shared
from fncbridge.results.many import Results
from fncbridge.results.result import Result
from fncbridge.runs import UNSTATED_EPSILON, Run, taking
from fncbridge.runtime.context import Context, running


@taking(Run)
def select_many(
    X: Any, Y: Any = None, epsilon: float = UNSTATED_EPSILON, **options: Any
) -> Results:
    """What `select` gives for each of several responses. One that fails does not stop the others.

    Each response loses only its own missing rows.

    Args:
        X: As for `select`, or what `read_responses` read from files.
        Y: A table with a response in each column, a mapping from names to responses, or names in X.
        {options}
    """
    job = Job.of(Run(epsilon=epsilon, **options))
    results = results_of(job, responses_of(job.run, X, Y))
    announce(results.warnings)
    return results


def results_of(job: Job, data: Responses) -> Results:
    if not data.by_name:
        raise InputError("There is no response. Give Y, or name them with --response.")
    if len(data.by_name) > 1 and data.roles.event is not None:
        raise InputError("Each censored time has its own --event. Give one response at a time.")
    run, job = job.run, job.for_columns(data.predictors.names)
    failed: dict[str, str] = {}
    answers: dict[str, Result | str] = {}
    with running(run.seed, run.jobs, run.progress, run.scheduler) as context:
        for datasets in data.alike(failed):
            for name, answer in _answers(job, datasets, context):
                answers[name] = answer
                context.report("Responses", len(answers), len(data.by_name))
    answers |= failed
    return Results({name: answers[name] for name in data.by_name})


@dataclass(frozen=True)
class _Group:
    """Responses that have the same rows."""

    job: Job
    datasets: dict[str, Dataset]
    shared: Shared
    context: Context

    def answer(self, name: str) -> tuple[str, Result | str]:
        try:
            dataset, job = self.datasets[name], self.job
            results = job.answers(dataset, self.context, self.shared, more_to_come=True)
            return name, only_one(results, job.method)
        except FncError as error:
            return name, str(error)


def _answers(
    job: Job, datasets: dict[str, Dataset], context: Context
) -> Iterator[tuple[str, Result | str]]:
    # The first does the shared work with every worker; after that, each has responses of its own.
    group, names = _Group(job, datasets, Shared(), context), list(datasets)
    yield from map(group.answer, names[:1])
    if rest := names[1:]:
        yield from context.distribute(_Group.answer, replace(group, context=context.alone()), rest)
