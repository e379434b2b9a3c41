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
@click.option("--response", metavar="NAME", help="Of many responses, show this one in full.")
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
    if isinstance(found, fncbridge.Result):
        if response != found.settings["data"].get("response"):
            raise InputError(
                f"{file!r} holds one result, not for {response!r}. Leave out --response."
            )
        return found
    if response in found.failed:
        raise InputError(f"The response {response!r} has no result. {found.failed[response]}")
    if response not in found:
        raise InputError(
            f"{file!r} has no response {response!r}. Give one of {listing(found, 20)}."
        )
    return found[response]
