"""What this package offers to fncbridge."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from fncbridge import Flag, Guide, hookimpl

if TYPE_CHECKING:
    from fncbridge.contracts import Selector


@hookimpl
def fncbridge_selectors() -> dict[str, Callable[..., Selector]]:
    from fncbridge_posterior.method import Posterior

    return {"posterior": Posterior}


@hookimpl
def fncbridge_guides() -> dict[str, Guide]:
    guide = Guide(
        flags={"signals": Flag("few states that there are a handful at most.", "any|few")},
        examples=[
            "fncbridge select data.csv --response y --method posterior --plot sets.png",
            "fncbridge screen gwas.tsv.gz --method posterior --ld panel.bed "
            "--region 7:4900000-5100000",
        ],
        advice={
            "near copies": "try --method posterior, which ranks correlated variables far better",
            "collinear": "use --method posterior, which allows for correlated variables",
            "separation": "use --method posterior",
            "memory": "use --method posterior",
        },
        planned=True,
    )
    return {"posterior": guide}
