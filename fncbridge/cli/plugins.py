from typing import Any

import click

from fncbridge import clikit
from fncbridge.registry import KINDS, PARTS, Kind, Offer, registry, spoken
from fncbridge.runtime.options import REQUIRED, defaults

_MAIN: tuple[Kind, ...] = ("selector", *PARTS)
_OTHERS = tuple(kind for kind in KINDS if kind not in _MAIN)


@click.command()
@click.option("--all", "everything", is_flag=True, help="Also list readers, programs and commands.")
@clikit.output_options()
def plugins(everything: bool, output: clikit.Output) -> None:
    """List the parts, their options and whether they can run.

    Formats for programs, such as JSON and CSV, always have every kind of part.

    \b
    Examples:
      fncbridge plugins --all
      fncbridge plugins --format json
    """
    import pandas as pd

    from fncbridge.report import Block, Grid, Presentation, json_text

    output.check()
    by_kind = {kind: list(map(_describe, registry().offers(kind).values())) for kind in KINDS}
    parts = [part for own in by_kind.values() for part in own]
    shown = {kind: by_kind[kind] for kind in (_MAIN + _OTHERS if everything else _MAIN)}
    blocks: list[Block] = []
    for kind, own in shown.items():
        heads = [spoken(kind), "package", "runs", "description"]
        blocks.append(Grid(heads, [r for part in own for r in _rows(part)], range(4), ["package"]))
    absent = (part for own in shown.values() for part in own if part["reason"])
    blocks += [f"{part['name']} cannot run. {part['reason']}" for part in absent]
    blocks += [f"Problem: {problem}" for problem in registry().problems]
    if not everything:
        blocks.append("`fncbridge plugins --all` also lists the readers, programs and commands.")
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
