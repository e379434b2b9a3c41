"""The hooks. Each returns a mapping from the name that users type to what it stands for.

A factory is usually a class. Its keyword arguments are the part's options, its annotations say
how to read them from the command line, and the first line of its docstring describes it. If it
has a function `unavailable()`, a string returned from that says why the part cannot run here.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

import pluggy

if TYPE_CHECKING:
    import click

    from fncbridge.contracts import (
        Backend,
        Calibrator,
        Program,
        Reader,
        Selector,
        SEstimator,
    )
    from fncbridge.guides import Guide

PROJECT = "fncbridge"
hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)


@hookspec
def fncbridge_backends() -> Mapping[str, Callable[..., Backend]] | None:
    """Ways to turn X and y into one statistic for each column."""


@hookspec
def fncbridge_calibrators() -> Mapping[str, Callable[..., Calibrator]] | None:
    """Ways to draw those statistics when no column matters."""


@hookspec
def fncbridge_s_estimators() -> Mapping[str, Callable[..., SEstimator]] | None:
    """Ways to estimate how many columns matter."""


@hookspec
def fncbridge_selectors() -> Mapping[str, Callable[..., Selector]] | None:
    """Whole selection methods, for `select --method`, `compare` and `simulate`."""


@hookspec
def fncbridge_guides() -> Mapping[str, Guide] | None:
    """For a method, by its name: its own flags, examples, advice and terms."""


@hookspec
def fncbridge_readers() -> Mapping[str, Callable[..., Reader]] | None:
    """File formats. The first reader that recognises a file reads it; they take no options."""


@hookspec
def fncbridge_programs() -> Mapping[str, Callable[[], Program]] | None:
    """The tables of results that `screen` knows. The first whose marks a table has is used."""


@hookspec
def fncbridge_commands() -> Mapping[str, click.Command] | None:
    """Subcommands of `fncbridge`. Import heavy modules inside them, to keep `--help` quick."""
