from typing import Any

import click

from fncbridge import clikit
from fncbridge.registry import KINDS, Offer, registry, spoken
from fncbridge.runtime.options import REQUIRED, defaults


@click.command()
@clikit.output_options()
def plugins(output: clikit.Output) -> None:
    """List the parts, their options and whether they can run.

    \b
    Example:
      fncbridge plugins --format json
    """
    import pandas as pd

    from fncbridge.report import Block, Grid, Presentation, json_text

    output.check()
    parts = [_describe(offer) for kind in KINDS for offer in registry().offers(kind).values()]
    blocks: list[Block] = []
    for kind in KINDS:
        own = (part for part in parts if part["kind"] == kind.replace("_", "-"))
        rows, heads = (
            [row for part in own for row in _rows(part)],
            ["package", "runs", "description"],
        )
        blocks.append(Grid([spoken(kind), *heads], rows, range(4), ["package"]))
    blocks += [f"{part['name']} cannot run. {part['reason']}" for part in parts if part["reason"]]
    blocks += [f"Problem: {problem}" for problem in registry().problems]
    output.deliver(
        Presentation(
            title="Plugins",
            finding=blocks,
            frame=lambda: pd.DataFrame(parts),
            json=lambda: json_text({"parts": parts, "problems": registry().problems}),
        )
    )


def _describe(offer: Offer) -> dict[str, Any]:
    reason, command = offer.unavailable(), offer.factory
    options = {} if offer.kind == "command" else defaults(offer.factory)
    return {
        "kind": offer.kind.replace("_", "-"),
        "name": offer.name,
        "package": offer.package,
        "summary": command.get_short_help_str(80)
        if isinstance(command, click.Command)
        else offer.summary,
        "options": {name: "REQUIRED" if v is REQUIRED else v for name, v in options.items()},
        "available": reason is None,
        "reason": reason,
    }


def _rows(part: dict[str, Any]) -> list[list[str]]:
    rows = [[part["name"], part["package"], "yes" if part["available"] else "no", part["summary"]]]
    options = [f"{name}={value}" for name, value in part["options"].items()]
    return rows + [
        ["", "", "", "  " + " ".join(options[i : i + 2])] for i in range(0, len(options), 2)
    ]
