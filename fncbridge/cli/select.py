from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

import fncbridge
from fncbridge import clikit
from fncbridge.cli import rule_options
from fncbridge.cli.advice import only_checking
from fncbridge.cli.guided import GuidedCommand
from fncbridge.clikit.outputs import tell
from fncbridge.runs import Run

if TYPE_CHECKING:
    from fncbridge.api.job import Job
    from fncbridge.data.several import Responses


@click.command(cls=GuidedCommand)
@rule_options.run_flags(Run)
@clikit.data_options()
@clikit.output_options(plot=True, report=True)
@clikit.run_options
@clikit.scheduler_option
def select(
    source: clikit.DataSource, output: clikit.Output, epsilons: list[float] | None, **values: Any
) -> None:
    """Select the variables that matter, missing few of them.

    DATA is a table with a sample in each row, or - for standard input. For many responses, give
    --response a,b,c, or a --response-file alone; the exit status is 1 if any of them failed.

    \b
    Examples:
      fncbridge select data.csv --response y
      fncbridge select data.csv --response y --min-effect 0.5 -o list.csv
      fncbridge select genes.tsv --transpose --response-file samples.xlsx \\
          --response yield --adjust age,sex --report out.html
    """
    from fncbridge.api.job import Job, dataset_of, responses_of
    from fncbridge.api.many import results_of
    from fncbridge.data.variable_sets import read_sets

    epsilons = rule_options.checked(epsilons)
    run = rule_options.described(Run, epsilons, **values)
    if len(epsilons) > 1:  # the method must be able to give a list at each
        Job.of(replace(run, epsilon=min(epsilons)))
    job = Job.of(run)
    output.check([*source.files, *filter(None, [run.sets, run.kinship, run.prior_weights])])
    found: fncbridge.Result | fncbridge.Results
    with clikit.progress_display() as progress:
        data = source.for_method(run.method).load_responses()
        if only_checking():
            _check(job, responses_of(run, data, None))
            return
        sets = run.sets and read_sets(run.sets, data.predictors.names)
        job = replace(job, run=replace(run, sets=sets, progress=progress))
        if len(data.by_name) > 1:
            found = results_of(job, responses_of(run, data, None))
        else:
            dataset = dataset_of(run, data.only(), None)
            del data  # or its table would stay in memory beside the dataset
            found = job.result(dataset)
    found = found.at(epsilons[0]) if epsilons else found
    in_prose = isinstance(found, fncbridge.Result) and (output.form == "table" or output.report)
    if sets and output.form != "json" and not in_prose:
        tell("Warning: This output leaves out the tests of the sets. --format json has them.")
    output.deliver(found.presentation(also=epsilons[1:]))
    if isinstance(found, fncbridge.Results) and found.failed:
        raise click.exceptions.Exit(1)


def _check(job: "Job", data: "Responses") -> None:
    """Of several responses, one that fails does not stop the others, so only the table counts."""
    from fncbridge.runtime.context import running

    with running(jobs=1):
        if len(data.by_name) > 1:
            next(data.alike({}), None)
        else:
            job.check(data.only())
