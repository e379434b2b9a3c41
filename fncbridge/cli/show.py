import click

import fncbridge
from fncbridge import clikit
from fncbridge.cli import rule_options


@click.command()
@click.argument("file", metavar="RESULT.json")
@clikit.list_option("--epsilon", "epsilons", kind=float, help="Cut the list again, at these.")
@clikit.output_options(plot=True, report=True)
def show(file: str, epsilons: list[float] | None, output: clikit.Output) -> None:
    """Print, cut again or convert a saved result, without fitting again.

    \b
    Examples:
      fncbridge show result.json --epsilon 0.2
      fncbridge show result.json -o list.xlsx --report report.html
    """
    epsilons = rule_options.checked(epsilons)
    output.check([file])
    found = fncbridge.load_result(file)
    found = found.at(epsilons[0]) if epsilons else found
    output.deliver(found.presentation(also=epsilons[1:]), as_typed=False)
