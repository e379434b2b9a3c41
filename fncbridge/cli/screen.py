from typing import Any

import click

from fncbridge import clikit
from fncbridge.cli import rule_options
from fncbridge.cli.advice import AdvisingCommand, only_checking
from fncbridge.clikit.bundles import bundled
from fncbridge.clikit.inputs import FORMAT_OPTIONS, weights_option
from fncbridge.errors import InputError
from fncbridge.registry import Kind
from fncbridge.runtime.options import parse_pairs
from fncbridge.settings import DEFAULT_METHOD, Settings

_COLUMNS = {
    "z": "z-scores",
    "p": "p-values",
    "log10p": "-log10 p-values",
    "chisq": "chi-squares on one degree of freedom",
    "beta": "effects, with --se",
    "se": "their standard errors",
}


@click.command(cls=AdvisingCommand)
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
    "--sided",
    type=click.Choice(["two", "greater", "less"]),
    default="two",
    show_default=True,
    help="The direction in which a signal moves z.",
)
@click.option(
    "--where", multiple=True, metavar="COLUMN=VALUE", help="Only these rows, as in TEST=ADD."
)
@click.option("--region", metavar="CHR:FROM-TO", help="Only these positions.")
@click.option(
    "--method",
    default=DEFAULT_METHOD,
    metavar="NAME",
    help="differential, to ask which variables differ; posterior, to fine-map.",
)
@click.option("--ld", metavar="FILE", help="Genotypes of a panel, or their correlations.")
@click.option("--ld-samples", metavar="M|own", help="How many samples an --ld matrix is from.")
@click.option("--n", type=int, help="The study's size, to fine-map. [default: from the table]")
@weights_option
@click.option("--null", "null_file", metavar="FILE", help="Your own null draws, of the same kind.")
@click.option(
    "--missing",
    type=click.Choice(["error", "drop"]),
    default="error",
    help="Stop at a missing statistic (default), or set it aside.",
)
@rule_options.epsilon_option
@rule_options.method_options("min_fold", "signals")
@rule_options.setting_options((*rule_options.RULE, "min_effect"), calibrator="independent")
@bundled("file_format", dict, FORMAT_OPTIONS)
@clikit.output_options(plot=True, report=True)
@clikit.run_options
def screen(
    file: str,
    named: dict[str, str],
    id_name: str | None,
    null_file: str | None,
    where: tuple[str, ...],
    file_format: dict[str, Any],
    output: clikit.Output,
    epsilons: list[float] | None,
    pairs: tuple[str, ...],
    stated: dict[str, Any],
    jobs: int | None,
    ld_samples: str | None,
    **rest: Any,
) -> None:
    """Select among z-scores or p-values that you already have.

    FILE has a variable in each row. The tables of the programs that `fncbridge plugins --all` lists
    need no options. Without --null or --ld, the statistics of irrelevant variables are assumed to
    be independent.

    \b
    Examples:
      fncbridge screen results.csv
      fncbridge screen limma_table.csv --method differential
      fncbridge screen deseq2_results.csv --method differential --min-fold 2
      fncbridge screen gwas.tsv.gz --p P_BOLT --id SNP --null permutations.npy
      fncbridge screen gwas.tsv.gz --method posterior --ld panel.bed --region 7:4900000-5100000
    """
    from fncbridge.api.screen_options import ScreenOptions
    from fncbridge.api.screening import check_screen, run_screen

    epsilons = rule_options.checked(epsilons)
    if epsilons:
        stated = stated | {"epsilon": epsilons[0]}
    chosen = {"calibrator": "independent", "s_estimator": Settings.s_estimator} | stated
    parts: dict[Kind, str] = {"selector": rest["method"]}
    if rest["method"] == DEFAULT_METHOD:
        parts = {"calibrator": chosen["calibrator"], "s_estimator": chosen["s_estimator"]}
    chosen |= rule_options.routed(pairs, parts)
    method_options = chosen.pop("method_options", None)
    options = ScreenOptions(
        kind="z",
        columns=named if id_name is None else named | {"id": id_name},
        where=_conditions(where),
        file_format=file_format,
        names=None,
        method_options=method_options,
        null=null_file,
        ld_samples=_number_if_digits(ld_samples),
        settings=Settings(**chosen),
        spelled_out=frozenset(stated),
        **rest,
    )
    output.check([file, *filter(None, [null_file, options.ld, options.prior_weights])])
    if only_checking():
        check_screen(file, options)
        return
    with clikit.progress_display() as progress:
        result = run_screen(file, options, jobs, progress)
    output.deliver(result.presentation(also=epsilons[1:]))


def _conditions(where: tuple[str, ...]) -> dict[str, str]:
    conditions = parse_pairs(where)
    if len(conditions) < len(where):
        raise InputError("--where names a column twice. Tests are never pooled: choose one value.")
    return conditions


def _number_if_digits(typed: str | None) -> Any:
    return int(typed) if typed is not None and typed.isdecimal() else typed
