from pathlib import Path

import click

import fncbridge
from fncbridge import clikit
from fncbridge.cli import rule_options
from fncbridge.clikit.flags import flags
from fncbridge.errors import InputError
from fncbridge.runtime.text import listing


@click.command()
@click.argument("file", metavar="RESULT.json")
@click.option(
    "--response",
    "--contrast",
    metavar="NAME",
    help="Of many responses or contrasts, show this one in full. A contrast may go by its number.",
)
@clikit.list_option("--epsilon", "epsilons", kind=float, help="Cut the list again, at these.")
@flags("top")
@clikit.output_options(plot=True, report=True)
def show(
    file: str,
    response: str | None,
    epsilons: list[float] | None,
    top: int | None,
    output: clikit.Output,
) -> None:
    """Print, cut again or convert a saved result, without fitting again.

    \b
    Examples:
      fncbridge show result.json --epsilon 0.2
      fncbridge show result.json --top 30
      fncbridge show many.json --response height
      fncbridge show contrasts.json --contrast 2
      fncbridge show result.json -o list.xlsx --report report.html
    """
    from fncbridge.results.loading import load_with_epsilons

    epsilons = rule_options.checked(epsilons)
    output.check([file])
    found, saved_epsilons = load_with_epsilons(file)
    if response is not None:
        found = _one_of(found, response, file)
    if epsilons or top is not None:
        found, also = found.at(next(iter(epsilons), None), top=top), epsilons[1:]
    else:
        also = saved_epsilons[1:]
    presentation = found.presentation(also=also)
    # The run may have been made from here, or from the folder that its result is in.
    inputs = presentation.inputs()
    output.check([*inputs, *(str(Path(file).parent / name) for name in inputs)])
    output.deliver(presentation, as_typed=False)


def _one_of(
    found: "fncbridge.Result | fncbridge.Results", response: str, file: str
) -> "fncbridge.Result":
    from fncbridge.results.overlap import noun_of

    if isinstance(found, fncbridge.Result):
        if response != found.settings["data"].get("response"):
            raise InputError(
                f"{file!r} holds one result, not for {response!r}. Leave out --response."
            )
        return found
    if response in found.failed:
        raise InputError(f"The response {response!r} has no result. {found.failed[response]}")
    if response in found:
        return found[response]
    noun, or_number = noun_of(found), ""
    if noun != "response":
        meant = [
            name
            for place, name in enumerate(found, start=1)
            if response.replace(" ", "") in (str(place), name.replace(" ", ""))
        ]
        if len(meant) == 1:
            return found[meant[0]]
        or_number = f", or its number, from 1 to {len(found)}"
    raise InputError(
        f"{file!r} has no {noun} {response!r}. Give one of {listing(found, 20)}{or_number}."
    )
