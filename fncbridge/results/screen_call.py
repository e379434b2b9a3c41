"""The call that repeats a run of `screen`, with only the settings that were changed."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from fncbridge.reading.grid import Format
from fncbridge.report.calls import call_text
from fncbridge.report.serialising import strict
from fncbridge.results.call_parts import USUAL, changed, with_short_parts
from fncbridge.runs import Screening
from fncbridge.runtime.options import GIVEN
from fncbridge.summaries.null_draws import GivenDraws
from fncbridge.summaries.readings import OVER_ERROR

_USUAL = {**vars(Screening()), "draws": USUAL["draws"]}


def screen_call(settings: Mapping[str, Any]) -> str:
    """An array or an object that the user gave stands in it under the name of its argument."""
    data, options, usual = strict(settings["data"]), dict(settings), dict(_USUAL)
    options["missing"] = data.get("missing", "error")
    if source := options.pop("n_per_marker", None):  # n is their median, which would replace them
        options["n"] = GIVEN if source == GIVEN else None
    if "ld" in options:  # the panel took its place
        options.pop("calibrator", None)
    if options.get("calibrator") == GivenDraws.__name__:
        del options["calibrator"]
        options["null"] = data.get("null_file") or GIVEN
        del usual["draws"]  # left out, it would mean all the rows
    statistics, options = "statistics", with_short_parts(options)
    if "file" in data:
        statistics = repr(data["file"])
        options = _reading(data, options.pop("kind")) | options
    return call_text("fncbridge.screen", [statistics], changed(options, usual))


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
    if OVER_ERROR in data.get("statistic", ""):
        effect, _, error = data["column"].partition(" / ")
        return {"beta": effect, "se": error}
    return {kind: data["column"]} if data.get("column") else {}
