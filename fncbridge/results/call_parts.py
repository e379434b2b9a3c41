"""A result's settings as the keywords of a call."""

from collections.abc import Mapping
from typing import Any

from fncbridge.registry import PARTS, Kind, registry
from fncbridge.report.serialising import strict
from fncbridge.runs import Request
from fncbridge.runtime.options import GIVEN, defaults
from fncbridge.settings import HELP

USUAL: Mapping[str, Any] = vars(Request())
_KINDS: dict[str, Kind] = {"method": "selector", **{part: part for part in PARTS}}


def with_short_parts(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Each part with only the options that differ from its own defaults."""
    options = {k: strict(value) for k, value in settings.items() if k not in ("data", "versions")}
    for name, kind in _KINDS.items():
        if name not in options:
            continue
        own = options.get(f"{name}_options") or {}
        if offer := registry().offers(kind).get(options[name]):
            known = strict(defaults(offer.factory))
            options[f"{name}_options"] = {k: v for k, v in own.items() if v != known.get(k)}
        elif not own:  # only a plugin's part, which may not be installed here, has any on record
            options[name] = GIVEN
    if options.get("method") == GIVEN:  # an object has its settings in it
        return {k: value for k, value in options.items() if k == "epsilon" or k not in HELP}
    return options


def changed(options: Mapping[str, Any], usual: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value not in (usual.get(name), {})}
