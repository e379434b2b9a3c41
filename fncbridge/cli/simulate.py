from pathlib import Path
from typing import Any

import click

from fncbridge import clikit
from fncbridge.clikit.bundles import Decorator
from fncbridge.clikit.flags import flags
from fncbridge.clikit.outputs import format_by_name, tell
from fncbridge.errors import InputError
from fncbridge.runtime.text import listing

_DESIGNS = [
    "paper",
    "paper-unit",
    "paper-correlation",
    "toeplitz",
    "block",
    "independent",
    "skewed",
]


def _choice(name: str, choices: list[str], help: str) -> Decorator:
    return click.option(name, type=click.Choice(choices), default=choices[0], help=help)


@click.command(cls=clikit.GroupedCommand)
@clikit.list_option("--n", kind=int, help="Samples. [default: 150, or those of your --design]")
@clikit.list_option("--p", kind=int, help="Variables. [default: 200]")
@clikit.list_option("--s", kind=int, default="10", help="Signals.")
@clikit.list_option("--effect", kind=float, default="0.5", help="Their size; the noise is 1.")
@clikit.list_option("--epsilon", kind=float, default="0.1", help="The share that may be missed.")
@clikit.methods_options("fnc")
@click.option(
    "--replications", type=int, default=100, show_default=True, help="How many data sets."
)
@click.option("--rho", type=float, default=0.8, show_default=True, help="For toeplitz and block.")
@click.option(
    "--block-size", type=int, default=10, show_default=True, help="Columns in each block."
)
@_choice("--plant", ["effects", "shifts"], "shifts: signals that differ between two groups.")
@_choice("--sizes", ["equal", "mixed"], "Mixed: from 1 to 3 times the effect.")
@_choice("--signs", ["positive", "mixed"], "The signs of the signals.")
@_choice("--noise", ["normal", "t3", "skewed", "wild"], "t3: heavy tails; wild: one typo.")
@flags("transform", "outliers")
@_choice("--family", ["gaussian", "binomial"], "binomial: cases and controls, by log odds.")
@click.option("--case-share", type=float, default=0.5, show_default=True, help="For binomial.")
@click.option("--rows", metavar="FILE", help="Save each replication here; go on if it exists.")
@click.option(
    "--write-data", metavar="FILE", help="Only write one data set, and its truth beside it."
)
@clikit.data_options(
    click.option(
        "--design",
        "data",
        default="paper",
        metavar="NAME|FILE",
        help=f"{', '.join(_DESIGNS)}, or your own data to plant signals in. [default: paper]",
    )
)
@clikit.output_options(plot=True, report=True)
@clikit.run_options
@clikit.scheduler_option
def simulate(
    source: clikit.DataSource, output: clikit.Output, write_data: str | None, **settings: Any
) -> None:
    """Measure the methods on data whose truth is known.

    Every combination of the lists is run. With your own data as --design, a column named by
    --response is left out, and effects are per standard deviation.

    \b
    Examples:
      fncbridge simulate --effect 0.2,0.3,0.5 --methods fnc,lasso --rows study.jsonl
      fncbridge simulate --design data.csv --response y --methods fnc,bh --s 3
      fncbridge simulate --backend native,marginal --s-estimator adaptive
      fncbridge simulate --write-data example.csv
    """
    from fncbridge import study

    generated = source.path in _DESIGNS
    if not (generated or source.path == "-" or Path(str(source.path)).exists()):
        raise InputError(f"--design {source.path!r} is no file, nor one of {listing(_DESIGNS)}.")
    inputs = [] if generated else source.files
    files = [settings["rows"]] if settings["rows"] else []
    if write_data is not None:
        files = [write_data, str(Path(write_data).parent / f"{Path(write_data).stem}.truth.csv")]
    output.check(inputs, files)
    design = source.path if generated else source.load(needs_response=False)
    if write_data is not None:
        _write_one(design, files, settings)
        return
    if not (generated or source.options["response"] or source.options["response_file"]):
        tell("Note: Every column counts as a predictor. --response NAME leaves the response out.")
    try:
        with clikit.progress_display() as progress:
            finished = study.simulate(design, progress=progress, **settings)
    except KeyboardInterrupt:
        if not settings["rows"]:
            tell("Nothing was saved. With --rows FILE, a study that is stopped can go on later.")
        raise
    output.deliver(finished.presentation())


def _write_one(design: Any, files: list[str], settings: dict[str, Any]) -> None:
    import pandas as pd

    from fncbridge.report.table_files import table_chunks
    from fncbridge.runtime.files import write_atomically
    from fncbridge.study import generate
    from fncbridge.study.runner import design_to_plant_in, make_scenarios, own_rows

    design, counts = design_to_plant_in(design, settings["transform"], settings["plant"])
    names = ("rho", "block_size", "sizes", "signs", "noise", "family", "case_share", "plant")
    fields = {name: settings[name] for name in names}
    grid = (settings[name] for name in ("n", "p", "s", "effect"))
    scenario, *others = make_scenarios(design, list(grid), fields)
    if others:
        raise InputError("--write-data needs one value each of --n, --p, --s and --effect.")
    own = None if isinstance(design, str) else own_rows(design, scenario, settings["seed"])
    data = generate(scenario, settings["seed"], own=own, counts=counts)
    truth = pd.DataFrame({"name": data.names, "coefficient": data.coefficients}).iloc[data.truth]
    if (form := format_by_name(files[0], "csv")) in ("json", "table"):
        raise InputError("--write-data writes .csv, .tsv, .xlsx or .parquet. Rename the file.")
    write_atomically(files[0], table_chunks(data.to_frame(), form))
    write_atomically(files[1], table_chunks(truth, "csv"))
    click.echo(f"Wrote {files[0]!r}, with the response in column y, and its truth {files[1]!r}.")
