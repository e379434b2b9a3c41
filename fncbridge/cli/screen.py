from dataclasses import replace
from typing import Any

import click

import fncbridge
from fncbridge import clikit
from fncbridge.cli import rule_options
from fncbridge.clikit.bundles import bundled
from fncbridge.clikit.inputs import FORMAT_OPTIONS, weights_option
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


@click.command(cls=clikit.GroupedCommand)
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
@click.option("--method", default=DEFAULT_METHOD, metavar="NAME", help="posterior, to fine-map.")
@click.option("--ld", metavar="FILE", help="Genotypes of a panel, or their correlations.")
@click.option("--ld-samples", metavar="M|own", help="How many samples an --ld matrix is from.")
@click.option("--n", type=int, help="Samples in the study. [default: from the table]")
@weights_option
@click.option("--null", "null_file", metavar="FILE", help="Your own null draws, of the same kind.")
@click.option(
    "--missing",
    type=click.Choice(["error", "drop"]),
    default="error",
    help="Stop at a missing statistic (default), or set it aside.",
)
@rule_options.epsilon_option
@rule_options.pairs_option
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
    **settings: Any,
) -> None:
    """Select among z-scores or p-values that you already have.

    FILE has a variable in each row. The tables of the programs that `fncbridge plugins` lists need
    no options. Without --null or --ld, the statistics of irrelevant variables are assumed to be
    independent.

    \b
    Examples:
      fncbridge screen results.csv
      fncbridge screen gwas.tsv.gz --p P_BOLT --id SNP --null permutations.npy
      fncbridge screen gwas.tsv.gz --method posterior --ld panel.bed --region 7:4900000-5100000
    """
    from fncbridge.reading.grid import Format
    from fncbridge.summaries.null_draws import read_null_draws
    from fncbridge.summaries.tables import read_statistics

    epsilons = rule_options.checked(epsilons) or [Settings.epsilon]
    stated = {"calibrator": "independent", "s_estimator": Settings.s_estimator} | stated
    parts: dict[Kind, str] = {"selector": settings["method"]}
    if settings["method"] == DEFAULT_METHOD:
        parts = {"calibrator": stated["calibrator"], "s_estimator": stated["s_estimator"]}
    stated |= rule_options.routed(pairs, parts)
    if (settings["ld_samples"] or "").isdecimal():
        settings["ld_samples"] = int(settings["ld_samples"])
    output.check([file, *filter(None, [null_file, settings["ld"], settings["prior_weights"]])])
    with clikit.progress_display() as progress:
        form = Format(**file_format)
        table, kind = read_statistics(file, form, named, id_name, parse_pairs(where))
        null = None if null_file is None else read_null_draws(null_file, form.shared(), table)
        table = replace(table, origin={**table.origin, "null_file": null_file})
        result = fncbridge.screen(
            table, epsilons[0], kind=kind, null=null, progress=progress, **stated, **settings
        )
    output.deliver(result.presentation(also=epsilons[1:]))
