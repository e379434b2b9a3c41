"""What this package offers to fncbridge."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import click

from fncbridge import Guide, hookimpl

if TYPE_CHECKING:
    from fncbridge.contracts import Selector


@hookimpl
def fncbridge_selectors() -> dict[str, Callable[..., Selector]]:
    from fncbridge_compare.knockoff import Knockoff
    from fncbridge_compare.lasso import Lasso

    return {"lasso": Lasso, "knockoff": Knockoff}


@hookimpl
def fncbridge_guides() -> dict[str, Guide]:
    return {"lasso": Guide(planned=True)}


@hookimpl
def fncbridge_commands() -> dict[str, click.Command]:
    from fncbridge_compare.commands import compare, plan, reproduce

    return {"compare": compare, "plan": plan, "reproduce": reproduce}
