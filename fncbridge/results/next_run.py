"""The one run to make next, when FNC-Reg singles out nothing from columns that do matter."""

from typing import NamedTuple

from fncbridge.registry import Traits, advice_for, find
from fncbridge.report.blocks import Command
from fncbridge.results import rerun
from fncbridge.results.listing import Listing
from fncbridge.results.showing.fnc_text import needs_another_way
from fncbridge.runtime.options import defaults
from fncbridge.runtime.text import sentences
from fncbridge.settings import HELP

_ONE_AT_A_TIME = "list the variables that go with the response one at a time"


class NextRun(NamedTuple):
    words: list[str]
    """The advice, and the call that follows it; empty if there is none."""
    changes: dict[str, str | None]
    """To what was typed. An option with None is to be left out."""


def next_run(result: Listing) -> NextRun:
    if (fit := result._record.fit) is None or not needs_another_way(result, fit):
        return NextRun([], {})
    method, advice = advice_for("near copies")
    changes: dict[str, str | None]
    if method and _can_take(method, result):
        taken = {*defaults(find("selector", method).factory), "epsilon"}
        changes = {**dict.fromkeys(HELP.keys() - taken), "method": method}
    elif result.settings["backend"] != "marginal":
        advice, changes = _ONE_AT_A_TIME, {"backend": "marginal", "backend_options": None}
    else:
        return NextRun([], {})
    settings = {k: value for k, value in result.settings.items() if k not in changes}
    settings |= {name: value for name, value in changes.items() if value}
    call = Command(rerun.call(settings, bool(result.set_tests)))
    # -O holds options for parts that the next run may not have.
    return NextRun([f"{sentences(advice).removesuffix('.')}:", call], changes | {"option": None})


def _can_take(method: str, result: Listing) -> bool:
    traits = Traits.of(find("selector", method).factory)
    family = result.settings.get("family", "gaussian")
    return family in traits.families and (traits.tests_sets or not result.set_tests)
