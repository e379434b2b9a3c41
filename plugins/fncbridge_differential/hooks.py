"""What this package offers to fncbridge."""

from collections.abc import Callable

from fncbridge import Guide, hookimpl
from fncbridge_differential.guide import GUIDE


@hookimpl
def fncbridge_selectors() -> dict[str, Callable[..., object]]:
    from fncbridge_differential.method import Differential

    return {"differential": Differential}


@hookimpl
def fncbridge_guides() -> dict[str, Guide]:
    return {"differential": GUIDE}
