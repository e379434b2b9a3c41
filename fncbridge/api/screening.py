"""`screen`: false negative control on statistics that the user already has."""

import os
from dataclasses import replace
from typing import Any

from fncbridge.api.against_noise import AgainstNoise, refuse_what_fnc_lacks
from fncbridge.api.fine_mapping import FineMapping
from fncbridge.api.from_statistics import FromStatistics
from fncbridge.api.path import only_one, records_of
from fncbridge.api.request import announce, make_method, traits_of
from fncbridge.api.statistics_alone import StatisticsAlone
from fncbridge.contracts import Estimates, Summary
from fncbridge.errors import InputError
from fncbridge.fnc.bare import BareStatistics
from fncbridge.registry import methods_needing
from fncbridge.results.result import Result
from fncbridge.runs import UNSTATED_EPSILON, Screening, require_one_cut, taking
from fncbridge.runtime.context import running
from fncbridge.summaries.file_format import format_of
from fncbridge.summaries.given import Given
from fncbridge.summaries.tables import read_statistics

_WAYS: dict[type, type[FromStatistics]] = {
    BareStatistics: AgainstNoise,
    Estimates: StatisticsAlone,
    Summary: FineMapping,
}
"""By what a method needs. It gets the first that it can take."""


@taking(Screening)
def screen(statistics: Any, epsilon: float = UNSTATED_EPSILON, **options: Any) -> Result:
    """Select among z-scores or p-values that you already have.

    Args:
        statistics: One for each variable. A Series lends its index as names. Or the path of a table
            of results, which is read as the command reads it.
        {options}
    """
    result = screened(statistics, Screening(epsilon=epsilon, **options))
    announce(result.warnings)
    return result


def screened(statistics: Any, run: Screening) -> Result:
    with running(run.seed, run.jobs, run.progress) as context:
        posed = pose(statistics, run)
        record = only_one(records_of(posed, posed.method, run, context), posed.method)
    if run.top is not None:
        return Result(record, None, run.top)
    return Result(record, record.epsilon and (run.stated_epsilon or record.epsilon))


def pose(statistics: Any, run: Screening) -> FromStatistics:
    """Raises all that a run would about the options, the table and the panel, and fits nothing."""
    require_one_cut(run.stated_epsilon, run.top)
    if isinstance(run.null, os.PathLike):
        run = replace(run, null=os.fspath(run.null))
    chosen = run.chosen()
    if BareStatistics in traits_of(run.method).needs:
        refuse_what_fnc_lacks(run)  # or making it would give advice that is meant for data
    elif run.calibrator == Screening.calibrator:
        del chosen["calibrator"]
    method = make_method(run.method, run.method_options, chosen)
    # If its factory is a function, only the method itself can say what it needs.
    way = next((way for kind, way in _WAYS.items() if kind in method.traits.needs), None)
    if way is None:
        able = " or ".join(filter(None, map(methods_needing, reversed(_WAYS))))
        raise InputError(f"The method {method.name!r} needs the data. For statistics, use {able}.")
    way.refuse(method, run)
    return way(_read(statistics, run, way.needs_signs(run)), method, run)


def _read(statistics: Any, run: Screening, needs_signs: bool) -> Given:
    kind, columns = run.kind, dict(run.columns or {})
    if isinstance(statistics, str | os.PathLike):
        if kind != "z":
            raise InputError(
                f"In a file, name the column in place of the kind: columns={{{kind!r}: NAME}}."
            )
        form, id_name = format_of(run.file_format or {}), columns.pop("id", None)
        path, where = os.fspath(statistics), run.where or {}
        statistics, kind = read_statistics(path, form, columns, id_name, where)
    elif columns or run.where or run.file_format:
        raise InputError(
            "columns, where and file_format are for a file. Give its path, or leave them out."
        )
    return Given.of(
        statistics, kind, run.sided, run.names, run.missing, run.region, needs_signs=needs_signs
    )
