"""A command with the flags and examples that the installed methods bring."""

import inspect
import textwrap
from collections.abc import Callable
from typing import Any

import click

from fncbridge.cli.advice import AdvisingCommand
from fncbridge.clikit.grouping import RareOption
from fncbridge.guides import Flag
from fncbridge.registry import guides
from fncbridge.runtime.options import keyword

_Offered = tuple[str, Flag, str]
"""An option's name, its flag and its method."""


class GuidedCommand(AdvisingCommand):
    """Both are looked up at each use, since a plugin may be registered at any time."""

    _offered: list[_Offered]
    _own_params: list[click.Parameter]

    def __init__(self, *, callback: Callable[..., Any], **rest: Any) -> None:
        """The callback gets the methods' flags that were given apart from its own, as `flagged`."""

        def apart(**values: Any) -> Any:
            added = (str(each.name) for each in self.params if each not in self._own_params)
            flags = {name: values.pop(name) for name in added if name in values}
            flagged = {k: value for k, value in flags.items() if value not in (None, (), False)}
            return callback(**values, flagged=flagged)

        super().__init__(callback=apart, **rest)

    @property
    def params(self) -> list[click.Parameter]:
        offered = [
            (name, flag, method)
            for method, guide in guides().items()
            for name, flag in guide.flags.items()
            if not (flag.needs_data and self.name == "screen")
        ]
        if offered != self._offered:  # else the very same list, which click adds to
            self._offered, self._params = offered, _with_flags(self._own_params, offered)
        return self._params

    @params.setter
    def params(self, own: list[click.Parameter]) -> None:
        self._offered = []
        self._own_params = self._params = own

    @property
    def help(self) -> str | None:
        examples = (example for guide in guides().values() for example in guide.examples)
        ours = (each for each in examples if each.startswith(f"fncbridge {self.name} "))
        return "\n".join([self._own_help, *(textwrap.indent(each, "  ") for each in ours)])

    @help.setter
    def help(self, own: str | None) -> None:
        self._own_help = inspect.cleandoc(own or "")


def _with_flags(own: list[click.Parameter], offered: list[_Offered]) -> list[click.Parameter]:
    """Just before -O, which still reaches an option whose name is taken."""
    taken = {keyword(spelling.lstrip("-")) for each in own for spelling in each.opts}
    taken |= {str(each.name) for each in own} | {"help"}
    added: dict[str, click.Parameter] = {}
    for name, flag, method in offered:
        if name not in taken:
            added.setdefault(name, _option(name, flag, method))
    place = [each.name for each in own].index("option")
    return [*own[:place], *added.values(), *own[place:]]


def _option(name: str, flag: Flag, method: str) -> click.Option:
    form: dict[str, Any] = {"metavar": flag.metavar} if flag.metavar else {"is_flag": True}
    return (click.Option if flag.usual else RareOption)(
        [f"--{name.replace('_', '-')}", name],
        default=() if flag.multiple else None,
        multiple=flag.multiple,
        help=f"For the method {method}: {flag.help}",
        **form,
    )
