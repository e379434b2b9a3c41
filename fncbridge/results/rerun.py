"""The call that repeats a run of `select` or `screen`, with only the settings that were changed."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from fncbridge.reading.grid import Format
from fncbridge.registry import PARTS, Kind, registry
from fncbridge.report.calls import call_text, python_call
from fncbridge.report.serialising import strict
from fncbridge.runs import Request, Screening
from fncbridge.runtime.options import GIVEN, defaults
from fncbridge.settings import HELP

_USUAL: Mapping[str, Any] = vars(Request())
_USUAL_TO_SCREEN = {**vars(Screening()), "draws": _USUAL["draws"]}
_KINDS: dict[str, Kind] = {"method": "selector", **{part: part for part in PARTS}}
_SETTLED_BY_PREPARE = ("backend", "backend_options", "transform", "seed")


def call(settings: Mapping[str, Any], has_sets: bool, responses: list[str] | None = None) -> str:
    """An array or an object that the user gave stands in it under the name of its argument."""
    if "kind" in settings:
        return _screen_call(settings)
    data, options = dict(settings["data"]), _changed(_with_short_parts(settings), _USUAL)
    if has_sets:
        options["sets"] = GIVEN
    if responses is not None:
        data |= {"response": None, "responses": responses if "file" in data else None}
        return python_call("fncbridge.select_many", data, options, "X, Y")
    if not data.pop("later_response", False):
        return python_call("fncbridge.select", data, options)
    settled = {name: options.pop(name) for name in _SETTLED_BY_PREPARE if name in options}
    prepared = python_call("fncbridge.prepare", data, settled)
    return call_text(f"{prepared}.select", ["y"], options)


def _screen_call(settings: Mapping[str, Any]) -> str:
    from fncbridge.summaries.null_draws import GivenDraws, LinkedDraws  # `select` needs neither

    data, options, usual = strict(settings["data"]), dict(settings), dict(_USUAL_TO_SCREEN)
    options["missing"] = data.get("missing", "error")
    if source := options.pop("n_per_marker", None):  # n is their median, which would replace them
        options["n"] = GIVEN if source == GIVEN else None
    if options.get("calibrator") == LinkedDraws.__name__:
        del options["calibrator"]
    if options.get("calibrator") == GivenDraws.__name__:
        del options["calibrator"]
        options["null"] = data.get("null_file") or GIVEN
        del usual["draws"]  # left out, it would mean all the rows
    statistics, options = "statistics", _with_short_parts(options)
    if "file" in data:
        statistics = repr(data["file"])
        options = _reading(data, options.pop("kind")) | options
    return call_text("fncbridge.screen", [statistics], _changed(options, usual))


def _reading(data: Mapping[str, Any], kind: str) -> dict[str, Any]:
    columns = dict(data["named"]) if "named" in data else _column_used(data, kind)
    if data.get("id") is not None:
        columns["id"] = data["id"]
    file_format = {
        name: data[name]
        for name, usual in asdict(Format()).items()
        if data.get(name, usual) != usual
    }
    return {"columns": columns, "where": data.get("where"), "file_format": file_format}


def _column_used(data: Mapping[str, Any], kind: str) -> dict[str, str]:
    """For a saved result that does not say whether the user named it."""
    from fncbridge.summaries.readings import OVER_ERROR

    if OVER_ERROR in data.get("statistic", ""):
        effect, _, error = data["column"].partition(" / ")
        return {"beta": effect, "se": error}
    return {kind: data["column"]} if data.get("column") else {}


def _with_short_parts(settings: Mapping[str, Any]) -> dict[str, Any]:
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


def _changed(options: Mapping[str, Any], usual: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value not in (usual.get(name), {})}
