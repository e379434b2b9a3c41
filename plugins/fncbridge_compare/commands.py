"""`fncbridge compare`, `fncbridge plan` and `fncbridge reproduce`."""

import re
from typing import Any

import click

import fncbridge_compare
from fncbridge import clikit


@click.command(cls=clikit.GroupedCommand)
@clikit.methods_options("fnc,lasso,knockoff", implied={"min_effect": "spike-in"})
@click.option("--truth", metavar="NAMES|FILE", help="The real signals, if you know them.")
@click.option("--epsilon", type=float, default=0.1, show_default=True, help="For fnc and spike-in.")
@click.option("--min-effect", type=float, metavar="D", help="Add spike-in, at this effect.")
@clikit.family_options
@clikit.design_options
@clikit.data_options()
@clikit.output_options(plot=True, report=True)
@clikit.run_options
def compare(
    source: clikit.DataSource, output: clikit.Output, truth: str | None, **settings: Any
) -> None:
    """Run several selection methods on the same data.

    The exit status is 1 if any of them failed.

    \b
    Examples:
      fncbridge compare data.csv --response y --truth x1,x2,x3
      fncbridge compare data.csv --response y --methods fnc,lasso:rule=min --backend native,hdi
    """
    others = truth, settings["kinship"], settings["prior_weights"]
    output.check([*source.files, *filter(None, others)])
    signals = None if truth is None else clikit.names_or_file(truth)
    with clikit.progress_display() as progress:
        comparison = fncbridge_compare.compare(
            source.load(), truth=signals, progress=progress, **settings
        )
    output.deliver(comparison.presentation())
    if comparison.failed:
        raise click.exceptions.Exit(1)


@click.command(cls=clikit.GroupedCommand)
@click.option(
    "--min-effect",
    type=float,
    metavar="D",
    help="The effect to plan for, in the response's units or in log odds.",
)
@click.option("--min-fold", type=float, metavar="F", help="Or plan for differences of F-fold.")
@click.option(
    "--contrast",
    multiple=True,
    metavar="TEXT",
    help='For differences among several groups, the one to plan for, as in "b - a".',
)
@click.option(
    "--effect-unit",
    type=click.Choice(["sd", "raw"]),
    default="sd",
    help="Effects are per standard deviation of a predictor (default), or per raw unit.",
)
@click.option("--s", type=int, help="Signals in a regression. [default: a guess from the pilot]")
@clikit.list_option("--n", kind=int, help="Samples in all. [default: the pilot's times 1, 2, 4]")
@click.option("--top", type=int, metavar="K", help="How many variables you could follow up.")
@click.option(
    "--methods",
    "--method",
    multiple=True,
    metavar="LIST",
    help="Each as NAME or NAME:OPTION=VALUE. [default: fnc,spike-in,lasso,posterior]",
)
@click.option("--epsilon", type=float, default=0.1, show_default=True, help="The share to miss.")
@click.option(
    "--replications", type=int, default=20, show_default=True, help="Studies of each size."
)
@clikit.family_options
@clikit.design_options
@clikit.data_options()
@clikit.output_options(plot=True, report=True)
@clikit.run_options
@clikit.scheduler_option
def plan(
    source: clikit.DataSource,
    output: clikit.Output,
    min_fold: float | None,
    contrast: tuple[str, ...],
    **settings: Any,
) -> None:
    """From a pilot: how many samples are needed, and which method to use.

    It imagines studies like the pilot at several sizes, and runs the methods on them.

    \b
    Examples:
      fncbridge plan pilot.csv --response y --min-effect 0.3 --top 30
      fncbridge plan counts.csv --transpose --response-file samples.csv \\
          --response group --min-fold 2
    """
    from fncbridge import study

    output.check(source.files)
    stated = {"min_fold": min_fold, "contrast": list(contrast) or None}
    own = {name: value for name, value in stated.items() if value is not None} or None
    if settings["methods"] or own:
        named = settings["methods"][0] if settings["methods"] else "differential"
        source = source.for_method(re.split("[:,]", named)[0].strip())
    with clikit.progress_display() as progress:
        planned = study.plan(source.load(), method_options=own, progress=progress, **settings)
    output.deliver(planned.presentation())


@click.command()
@click.option(
    "--as-published",
    is_flag=True,
    help="Make all the choices that come nearest to the published figures, and name them.",
)
@click.option(
    "--replications", type=int, default=100, show_default=True, help="Data sets a setting."
)
@click.option(
    "--design",
    type=click.Choice(["paper", "paper-unit", "paper-correlation"]),
    help="The scale of the design, as in simulate. [default: paper]",
)
@click.option(
    "--initial",
    type=click.Choice(["cv", "scaled", "adjusted"]),
    help="The initial fit of the debiased lasso. [default: cv]",
)
@click.option("--rows", metavar="FILE", help="Save each replication here; go on if it exists.")
@clikit.output_options(plot=True, report=True)
@clikit.run_options
@clikit.scheduler_option
def reproduce(output: clikit.Output, **settings: Any) -> None:
    """Run the paper's simulation beside its published figures.

    \b
    Example:
      fncbridge reproduce --as-published --rows paper.jsonl --report paper.html
    """
    output.check(others=[settings["rows"]] if settings["rows"] else [])
    given = {name: value for name, value in settings.items() if value is not None}
    with clikit.progress_display() as progress:
        reproduction = fncbridge_compare.reproduce(progress=progress, **given)
    output.deliver(reproduction.presentation())
