"""`fncbridge validate` and `fncbridge doctor`."""

from typing import Any

import click

import fncbridge_r
from fncbridge import clikit


@click.command()
@click.option("--backend", default="native", show_default=True, help="The backend to check.")
@click.option(
    "-O", "--option", "backend_options", multiple=True, metavar="NAME=VALUE",
    callback=lambda _, __, pairs: dict(pair.partition("=")[::2] for pair in pairs),
    help="An option of the backend.",
)  # fmt: skip
@click.option(
    "--epsilon", type=float, default=0.1, show_default=True, help="The share that may be missed."
)
@clikit.family_options
@clikit.data_options(click.argument("data", required=False))
@clikit.output_options(plot=True)
@clikit.run_options
def validate(source: clikit.DataSource, output: clikit.Output, **settings: Any) -> None:
    """Check a backend against R's hdi, stage by stage.

    With DATA, hdi is run on it. Without, recordings of hdi are used and R is not needed. The exit
    status is 1 if the two differ, as they will for a backend that computes something else.

    \b
    Examples:
      fncbridge validate
      fncbridge validate --backend marginal
      fncbridge validate data.csv --response y --format json
    """
    output.check(source.files)
    with clikit.progress_display() as progress:
        wanted = source.path is not None or source.options["response"] is not None
        validation = fncbridge_r.validate(
            source.load() if wanted else None, progress=progress, **settings
        )
    output.deliver(validation.presentation())
    if not validation.passed:
        raise click.exceptions.Exit(1)


@click.command()
@clikit.output_options()
def doctor(output: clikit.Output) -> None:
    """Report on R, rpy2 and the extras, with a cure for what is missing.

    \b
    Example:
      fncbridge doctor
    """
    import pandas as pd

    from fncbridge.report import Grid, Presentation, json_text, versions
    from fncbridge_r.diagnosis import diagnose

    output.check()
    checks = diagnose()
    works = [check.cure is None if check.checked else None for check in checks]
    frame = pd.DataFrame(checks).assign(ok=pd.Series(works, dtype=object))
    words = {True: "yes", False: "no", None: "unknown"}
    rows = [
        [c.component, words[ok], c.version or "-", c.needed_for]
        for c, ok in zip(checks, works, strict=True)
    ]
    ours = versions()
    output.deliver(
        Presentation(
            title="Doctor",
            finding=[
                f"fncbridge {ours['fncbridge']} on Python {ours['python']}. "
                "Everything below is optional: the native method needs none of it.",
                Grid(["component", "works", "version", "needed for"], rows, left=range(4)),
                *(
                    f"{check.component}: {check.cure}"
                    for check in checks
                    if check.cure and check.checked
                ),
            ],
            frame=lambda: frame,
            json=lambda: json_text({"versions": ours, "checks": frame}),
        )
    )
