"""Several click options that reach a command as one object."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import click

Command = Callable[..., Any]
Decorator = Callable[[Command], Command]


def stacked(decorators: Sequence[Decorator]) -> Decorator:
    """One decorator that applies several, so that options are listed in the order given."""
    return lambda command: functools.reduce(lambda f, d: d(f), reversed(decorators), command)


def bundled(keyword: str, make: Callable[..., object], options: Sequence[Decorator]) -> Decorator:
    """Add `options`, and pass `make(**their values)` to the command as `keyword`."""
    probe = click.command()(stacked(options)(lambda: None))
    names = [parameter.name for parameter in probe.params if parameter.name]

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def gather(**values: Any) -> Any:
            bundle = make(**{name: values.pop(name) for name in names})
            return command(**values, **{keyword: bundle})

        return stacked(options)(gather)

    return decorate


def list_option(
    *flags: str, kind: type[int] | type[float], help: str, default: str = ""
) -> Decorator:
    """An option that takes several numbers, separated by commas or by repeating it."""

    def read(_: click.Context, __: click.Parameter, given: Sequence[str]) -> list[float] | None:
        try:
            numbers = [kind(item) for text in given for item in text.split(",")]
        except ValueError:
            noun = "whole numbers" if kind is int else "numbers"
            raise click.BadParameter(
                f"give {noun} separated by commas, not {','.join(given)!r}."
            ) from None
        return list(dict.fromkeys(numbers)) or None

    return click.option(
        *flags, multiple=True, default=default.split(), callback=read, metavar="LIST",
        show_default=bool(default), help=help,
    )  # fmt: skip
