from dataclasses import replace
from typing import Any

import click

from fncbridge import clikit
from fncbridge.cli import rule_options
from fncbridge.cli.advice import only_checking
from fncbridge.cli.guided import GuidedCommand
from fncbridge.clikit.bundles import bundled
from fncbridge.clikit.inputs import FORMAT_OPTIONS
from fncbridge.errors import InputError
from fncbridge.runs import Screening
from fncbridge.runtime.options import parse_pairs

_COLUMNS = {
    "z": "z-scores",
    "p": "p-values",
    "log10p": "-log10 p-values",
    "chisq": "chi-squares on one degree of freedom",
    "beta": "effects, with --se",
    "se": "their standard errors",
}


@click.command(cls=GuidedCommand)
@click.argument("file")
@bundled(
    "named",
    lambda **columns: {kind: name for kind, name in columns.items() if name is not None},
    [
        click.option(f"--{kind}", metavar="NAME", help=f"The column of {what}.")
        for kind, what in _COLUMNS.items()
    ],
)
@click.option("--id", "id_name", metavar="NAME", help="The column of variable names.")
@click.option(
    "--where", multiple=True, metavar="COLUMN=VALUE", help="Only these rows, as in TEST=ADD."
)
@rule_options.run_flags(Screening)
@bundled("file_format", dict, FORMAT_OPTIONS)
@clikit.output_options(plot=True, report=True)
@clikit.run_options
def screen(
    file: str,
    named: dict[str, str],
    id_name: str | None,
    where: tuple[str, ...],
    output: clikit.Output,
    epsilons: list[float] | None,
    **values: Any,
) -> None:
    """Select among z-scores or p-values that you already have.

    FILE has a variable in each row. The tables of the programs that `fncbridge plugins --all` lists
    need no options. Without --null or --ld, the statistics of irrelevant variables are assumed to
    be independent.

    \b
    Examples:
      fncbridge screen results.csv
      fncbridge screen gwas.tsv.gz --p P_BOLT --id SNP --null permutations.npy
    """
    from fncbridge.api.screening import pose, screened

    epsilons = rule_options.checked(epsilons)
    columns = named if id_name is None else named | {"id": id_name}
    values |= {"columns": columns, "where": _conditions(where)}
    run = rule_options.described(Screening, epsilons, **values)
    output.check([file, *filter(None, [run.null, run.ld, run.prior_weights])])
    if only_checking():
        pose(file, run)
        return
    with clikit.progress_display() as progress:
        result = screened(file, replace(run, progress=progress))
    output.deliver(result.presentation(also=epsilons[1:]))


def _conditions(where: tuple[str, ...]) -> dict[str, str]:
    conditions = parse_pairs(where)
    if len(conditions) < len(where):
        raise InputError("--where names a column twice. Tests are never pooled: choose one value.")
    return conditions
