"""What was released keeps working: every public name, argument, default, flag and hook.

After adding to the surface on purpose, record it with `python tests/test_public_surface.py`.
That only adds to the record, so it cannot hide a break.
"""

import dataclasses
import importlib
import inspect
import json

import click
import pytest

import fncbridge
from fncbridge import hookspecs
from fncbridge.registry import KINDS, registry
from support import DATA, sparse_problem

RECORD = DATA / "public-surface.json"
MODULES = [
    *(f"fncbridge{part}" for part in ("", ".contracts", ".lasso", ".clikit", ".report", ".study")),
    "fncbridge.mixture",
    "fncbridge.sklearn",
    "fncbridge_compare",
    "fncbridge_r",
]
# Users receive these and never make them.
MADE_BY_US = {
    "Plan",
    "Result",
    "Results",
    "Prepared",
    "Comparison",
    "Reproduction",
    "Validation",
    "Study",
}


def parameters(owner, function):
    for place, (name, each) in enumerate(inspect.signature(function).parameters.items()):
        if each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL):
            simple = isinstance(each.default, str | int | float | tuple | None)
            default = "required" if each.default is each.empty else simple and repr(each.default)
            yield f"{owner}({name})", default or "optional"
            if each.kind is not each.KEYWORD_ONLY:
                yield f"{owner}(argument {place})", name


def members(owner, thing):
    yield owner, "present"
    if inspect.isfunction(thing):
        yield from parameters(owner, thing)
    if inspect.isclass(thing) and thing.__module__.startswith("fncbridge"):
        borrowed = issubclass(thing, BaseException | click.Command | str)  # not our signature
        if thing.__name__ not in MADE_BY_US and not borrowed:
            yield from parameters(owner, thing)
        ours = [base for base in thing.__mro__ if base.__module__.startswith("fncbridge")]
        fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
        for name in {*(name for base in ours for name in vars(base)), *(f.name for f in fields)}:
            if not name.startswith(("_", "set_")):
                yield from members(f"{owner}.{name}", getattr(thing, name, None))


def surface():
    for name in MODULES:
        module = importlib.import_module(name)
        for member in module.__all__:
            yield from members(f"{name}.{member}", getattr(module, member))
    result = fncbridge.select(*sparse_problem(30, 10, [2]), backend="marginal")
    for name in [*vars(result), *(f"to_frame()[{column}]" for column in result.to_frame())]:
        if not name.startswith("_"):
            yield f"fncbridge.Result.{name}", "present"
    yield from ((f"hook {name}", "present") for name in dir(hookspecs) if "fncbridge_" in name)
    for kind in KINDS:
        for name, offer in registry().offers(kind).items():
            yield f"{kind} {name}", "present"
            if isinstance(offer.factory, click.Command):
                for option in offer.factory.params:
                    for flag in (*option.opts, *option.secondary_opts):
                        yield f"{kind} {name} {flag}", "required" if option.required else "optional"
            else:
                yield from parameters(f"{kind} {name}", offer.factory)


@pytest.fixture(scope="module")
def both():
    return json.loads(RECORD.read_text()), dict(surface())


def test_nothing_released_is_gone_or_changed(both):
    released, now = both
    assert {key: now.get(key) for key, value in released.items() if now.get(key) != value} == {}


def test_nothing_released_gained_a_required_argument(both):
    released, now = both
    new = [key for key, value in now.items() if value == "required" and key not in released]
    assert [key for key in new if key.rpartition("(")[0] in released] == []


if __name__ == "__main__":
    known = json.loads(RECORD.read_text()) if RECORD.exists() else {}
    RECORD.write_text(json.dumps(dict(surface()) | known, indent=0, sort_keys=True) + "\n")
