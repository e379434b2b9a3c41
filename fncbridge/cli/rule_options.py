"""From what was typed after `select` or `screen` to the description of the run."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

import click

from fncbridge.clikit.bundles import Decorator, list_option, stacked
from fncbridge.clikit.flags import flags
from fncbridge.clikit.typed import typed_values
from fncbridge.errors import InputError
from fncbridge.registry import PARTS, Kind, find, guides, methods_taking, registry, route
from fncbridge.runs import Request, Screening, options_of
from fncbridge.runtime.options import defaults, keyword, parse_pairs, share
from fncbridge.settings import DEFAULT_METHOD, HELP, Settings

Described = TypeVar("Described", bound=Request)


def run_flags(kind: type[Request]) -> Decorator:
    """All but those that say how to run. The command hands their values to `described`."""
    flagged = (name for name, each in options_of(kind).items() if each.metadata["flag"] is not None)
    rest = (name for name in flagged if name not in ("method", "seed", "jobs", "scheduler"))
    epsilons = list_option(
        "--epsilon", "epsilons", kind=float,
        help=f"{HELP['epsilon']} Several, as in 0.1,0.2. [default: {Settings.epsilon}]",
    )  # fmt: skip
    any_option = click.option(
        "-O", "--option", multiple=True, metavar="NAME=VALUE",
        help="An option of the method or of one of its parts; see `fncbridge plugins`.",
    )  # fmt: skip
    return stacked([flags("method"), epsilons, any_option, flags(*rest, of=kind)])


def checked(epsilons: Sequence[float] | None) -> list[float]:
    return [share(epsilon, "--epsilon") for epsilon in epsilons or ()]


def described(
    kind: type[Described],
    epsilons: Sequence[float],
    option: Sequence[str],
    flagged: Mapping[str, Any],
    **values: Any,
) -> Described:
    """`option` has the -O pairs, and `flagged` the values of the methods' own flags."""
    method = values["method"]
    takes = defaults(find("selector", method).factory)
    for name in flagged:
        _require_flag(name, method)
    parts = {part: values[part] for part in PARTS if part in takes and part in values}
    chosen: dict[Kind, str] = {**parts, "selector": method}
    if kind is Screening:  # where FNC-Reg has only its parts' options, and any other only its own
        chosen = parts if method == DEFAULT_METHOD else {"selector": method}
    keywords = values | _routed(option, flagged, chosen)
    typed = HELP.keys() & typed_values(click.get_current_context())
    if epsilons:
        keywords["epsilon"], typed = epsilons[0], typed | {"epsilon"}
    return kind(**keywords, typed=frozenset(typed))


def _require_flag(name: str, method: str) -> None:
    owners = [owner for owner, guide in guides().items() if name in guide.flags]
    installed = registry().offers("selector")
    able = [each for each in installed if each in (*owners, *methods_taking(name))]
    if method not in able:
        absent = f"install the method {owners[0]}"
        cure = f"give --method {' or '.join(able)}" if able else absent
        raise InputError(
            f"--{name.replace('_', '-')} does not apply to the method {method!r}. Leave it out, or "
            f"{cure}."
        )


def _routed(
    pairs: Sequence[str], own: Mapping[str, Any], chosen: Mapping[Kind, str]
) -> dict[str, Any]:
    """The -O options and the method's own flags as keywords, such as `backend_options`."""
    values: dict[str, Any] = {}
    for name, value in [*(parse_pairs([pair]).popitem() for pair in pairs), *own.items()]:
        if values.setdefault(keyword(name), value) != value:
            raise InputError(
                f"The option {name} is given twice, as {values[keyword(name)]!r} and {value!r}. "
                "Leave one out."
            )
    given = {**parse_pairs(pairs), **own}
    by_kind = {"selector": given} if list(chosen) == ["selector"] else route(given, chosen)
    return {
        f"{'method' if kind == 'selector' else kind}_options": options
        for kind, options in by_kind.items()
        if options
    }
