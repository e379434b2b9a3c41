"""Opening a saved result, of one response or of many."""

import json
import os
from collections import defaultdict
from dataclasses import replace
from functools import partial

import numpy as np

from fncbridge.contracts import Ints
from fncbridge.errors import InputError, describe
from fncbridge.reading.source import read_bytes, source_name
from fncbridge.results import many, saved
from fncbridge.results.many import Results
from fncbridge.results.record import RESERVED_COLUMNS
from fncbridge.results.result import Result
from fncbridge.results.saved import Document
from fncbridge.runtime.arrays import Floats, shortest_list
from fncbridge.runtime.files import FilePath


def load_result(path: FilePath) -> Result | Results:
    """Read a result that `save` or a command wrote as JSON. For many responses, gives `Results`."""
    return load_with_epsilons(path)[0]


def load_with_epsilons(path: FilePath) -> tuple[Result | Results, list[float]]:
    """And every epsilon that the file has a list for, if it has several."""
    content, source = read_bytes(os.fspath(path)), source_name(os.fspath(path))
    try:
        document = json.loads(content)
        version, several = document["format_version"], "responses" in document
        if "variables" not in document and "summary" in document:
            raise InputError(
                f"{source} holds a plan or a study, which has no list to show. For its table or "
                "its page, run it with --output FILE.csv or --report FILE.html."
            )
        if version > (newest := (many if several else saved).FORMAT_VERSION):
            raise InputError(
                f"{source} has format version {version}, and this release reads up to {newest}. "
                "Upgrade fncbridge."
            )
        if several:
            first: Document = next(iter(document.get("results", {}).values()), {})
            return _results(document), _several_epsilons(first)
        return _result(document), _several_epsilons(document)
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, IndexError, RecursionError) as error:
        raise InputError(
            f"{source} is not a whole result ({describe(error)}). Give a file written by "
            "`select` or `screen` with --format json, or by Result.save."
        ) from error


def _result(document: Document) -> Result:
    record, top = saved.decode(document), document.get("top")
    return Result(record, None if top else record.epsilon, top)


def _several_epsilons(document: Document) -> list[float]:
    epsilons = [each["epsilon"] for each in document.get("selections", ())]
    return epsilons if len(epsilons) > 1 else []


def _results(document: Document) -> Results:
    rows: dict[str, dict[str, Document]] = defaultdict(dict)
    for row in document["variables"]:
        rows[row["response"]][row["name"]] = row
    answers: dict[str, Result | str] = {}
    for line in document["responses"]:
        name = line["response"]
        if line["error"] is not None:
            answers[name] = line["error"]
        elif document["format_version"] == 1:
            answers[name] = _from_version_1(line, list(rows[name].values()), document["settings"])
        else:
            variables = [rows[name][variable] for variable in document["names"]]
            answers[name] = _result(document["results"][name] | {"variables": variables})
    return Results(answers)


def _from_version_1(line: Document, variables: list[Document], settings: Document) -> Result:
    """It kept no fits, so other lists come from each variable's estimated FNP."""
    filled = {key for row in variables for key, value in row.items() if value is not None}
    columns = [
        k for k in variables[0] if k in filled and not k.startswith((*RESERVED_COLUMNS, "response"))
    ]
    first = variables[0]["fnp_hat"]
    state = {
        "notes": line["warnings"],
        "fitted_as": saved.fitted_by_rank(variables),
        "columns": columns,
        "has_epsilon": "epsilon" in settings,
        "fnp_if_empty": None if first is None else 1.0 if line["selected"] else settings["epsilon"],
        "sentences": [],
        "plots": [],
    }
    own = settings | {"data": settings["data"] | {"response": line["response"]}}
    document = line | {
        "format_version": 2, "p": len(variables), "variables": variables, "state": state,
        "epsilon": settings.get("epsilon"), "s_interval": None,
        "selections": [{"epsilon": settings.get("epsilon"), "selected": line["selected"]}],
        "details": {"global_pvalue": line["global_pvalue"]},
        "settings": own | ({"case": line["case"]} if line["case"] else {}),
    }  # fmt: skip
    found = (record := saved.decode(document)).found
    if "guard" in settings:  # FNC-Reg, which has no FNP to estimate if it counts no signal
        guarded = (found.columns["pvalue_holm"] <= 0.05) & settings["guard"]
        fnp = np.zeros(len(record.ranking) + 1) if found.fnp is None else found.fnp
        at = partial(_guarded, record.ranking, fnp, record.ranks[guarded].max(initial=0))
        record = replace(record, found=replace(found, at=at))
    return Result(record, record.epsilon)


def _guarded(ranking: Ints, fnp: Floats, significant: int, epsilon: float) -> Ints:
    return ranking[: max(len(shortest_list(ranking, fnp, epsilon)), significant)]
