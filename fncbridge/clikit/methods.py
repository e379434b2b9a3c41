"""`--methods`, and the flags that give those methods their parts."""

from collections.abc import Mapping, Sequence
from itertools import product

import click

from fncbridge.clikit.bundles import Decorator, bundled
from fncbridge.errors import InputError
from fncbridge.registry import PARTS, Kind, find, methods_taking, spoken
from fncbridge.runtime.options import defaults, keyword
from fncbridge.runtime.text import listing
from fncbridge.settings import HELP


def methods_options(default: str, implied: Mapping[str, str] | None = None) -> Decorator:
    """Adds `--methods`, `--backend`, `--calibrator` and `--s-estimator`.

    The command gets them as `methods`, a list of labels such as "fnc:backend=marginal". `implied`
    names any of its other parameters that add a method, as in {"min_effect": "spike-in"}.
    """

    def labels(methods: Sequence[str], **typed: Sequence[str]) -> list[str]:
        from fncbridge.study.methods import parse_methods

        listed = parse_methods(methods or default)
        params, names = click.get_current_context().params, [method.choice for method in listed]
        for parameter, name in (implied or {}).items():
            if params[parameter] is not None and name not in names:
                listed += parse_methods(name)
        takes = {m.label: defaults(find("selector", str(m.choice)).factory) for m in listed}
        parts = {kind: _split(typed[kind]) for kind in PARTS if typed[kind]}
        for kind, chosen in parts.items():
            takers = [method for method in listed if kind in takes[method.label]]
            _check(kind, chosen, {method.label: kind in method.options for method in takers})
        return [
            label + "".join(options)
            for label, taken in takes.items()
            for options in product(
                *([f":{kind}={name}" for name in parts[kind]] for kind in parts if kind in taken)
            )
        ]

    helps = {
        "methods": f"Methods, each as NAME or NAME:OPTION=VALUE. [default: {default}]",
        **{spoken(kind): f"{HELP[kind]} A method that has one runs with each." for kind in PARTS},
    }
    options = [
        click.option(f"--{flag}", multiple=True, metavar="LIST", help=text)
        for flag, text in helps.items()
    ]
    return bundled("methods", labels, options)


def _split(typed: Sequence[str]) -> list[str]:
    names = (name.strip() for text in typed for name in text.split(","))
    return list(dict.fromkeys(filter(None, names)))


def _require_own_options(kind: Kind, typed: str) -> None:
    """In the label that this becomes, an option would go to whichever part takes it."""
    name, *options = typed.split(":")
    own = defaults(find(kind, name).factory)
    for spelling in (option.partition("=")[0] for option in options if "=" in option):
        if keyword(spelling) not in own:
            raise InputError(
                f"The {spoken(kind)} {name!r} has no option {spelling!r}; it takes "
                f"{listing(own, 99) or 'none'}. Write an option after the name of its own part, "
                "or of its method in --methods."
            )


def _check(kind: Kind, chosen: Sequence[str], sets_its_own: Mapping[str, bool]) -> None:
    """`sets_its_own` has the label of each listed method that takes this kind of part."""
    flag = f"--{spoken(kind)}"
    for name in chosen or [""]:
        _require_own_options(kind, name)
    if not sets_its_own:
        raise InputError(
            f"{flag} applies to none of these methods. Leave it out, or add one of "
            f"{listing(methods_taking(kind), 99)} to --methods."
        )
    if clashes := [label for label, is_set in sets_its_own.items() if is_set]:
        raise InputError(
            f"The {spoken(kind)} is given twice: by {flag}, and in {listing(clashes)}. "
            f"Leave one out; {flag} takes several, with commas between them."
        )
