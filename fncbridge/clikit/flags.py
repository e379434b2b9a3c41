"""The options of a run as flags, made from their declarations."""

from typing import get_args

import click

from fncbridge.clikit.bundles import Decorator, stacked
from fncbridge.runs import Request, Run, options_of
from fncbridge.settings import choices_of


def flags(*names: str, of: type[Request] = Run) -> Decorator:
    return stacked([flag(name, of) for name in names])


def flag(name: str, of: type[Request] = Run) -> Decorator:
    """Its value reaches the command under the option's own name."""
    declared = options_of(of)[name]
    spelled, default = name.replace("_", "-"), declared.default
    kinds = (declared.type, *get_args(declared.type))
    form = {"default": default, "help": declared.metadata["help"]}
    if default not in (None, False):
        form["help"] += f" [default: {'on' if default is True else default}]"
    if bool in kinds:
        form["is_flag"] = True
    elif choices := choices_of(declared.type):
        form["type"] = click.Choice(choices)
    elif number := next((kind for kind in (int, float) if kind in kinds), None):
        form["type"] = number
    spelling = f"--{spelled}/--no-{spelled}" if default is True else f"--{spelled}"
    return click.option(spelling, **form | declared.metadata["flag"])
