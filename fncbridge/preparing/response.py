"""The response as its family needs it, and the doubt that a time is censored."""

import shlex
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fncbridge.contracts import Context, Doubt
from fncbridge.data.dataset import Dataset, has_two_values, response_of, rows_given
from fncbridge.data.levels import levels_in
from fncbridge.errors import advised
from fncbridge.families.cases import as_case
from fncbridge.preparing.draft import Draft
from fncbridge.reading.status import is_status_name, is_time_name, meaning_of_yes, read_event


def code_response(draft: Draft) -> Draft:
    if (status := draft.data.status) is not None:
        if draft.choices.family != "gaussian":
            message = "--event makes the response a censored time. Leave out --family."
            raise advised(message, family=None)
        draft = draft.dropping(status.absent, f"value of {status.name!r}")
    return replace(draft, data=draft.family.coded(draft.data, draft.choices.case))


def linearise_response(draft: Draft) -> Draft:
    y = draft.family.linearised(draft.data, draft.sample_columns)
    return draft if y is None else replace(draft, data=replace(draft.data, y=y))


def censoring_doubts(draft: Draft, context: Context) -> list[Doubt]:
    data = draft.data
    if data.survival is not None or not is_time_name(data.response) or has_two_values(data):
        return []
    if draft.choices.outliers == "keep" and response_of(data).min() < 0:  # taming may cross zero
        return []
    for name, labels in _candidates(data):
        if len(labels) == 2:
            return [_doubt(data.response, name, labels)]
    return []


def _candidates(data: Dataset) -> Iterator[tuple[str, list[str]]]:
    """The columns that are named like a status, each with its distinct values."""
    for table in rows_given(data).set_aside:
        for j, name in enumerate(table.names):
            if is_status_name(name):
                yield name, levels_in(table, j).labels
    for j, name in enumerate(data.names):
        if is_status_name(name):
            yield name, [f"{value:.15g}" for value in np.unique(data.x[:, j])]


def _doubt(time: str, status: str, labels: list[str]) -> Doubt:
    seen = (
        f"{time!r} looks like a time that {status!r} marks as censored, and was fitted as a plain "
        "number, so whatever sets the length of follow-up will look like a signal"
    )
    cure, meaning = f"run again with --event {shlex.quote(status)}", meaning_of_yes(status, labels)
    if meaning == "censored":
        cure += f" --case {shlex.quote(as_case(read_event(status, labels).labels))}"
    elif meaning == "either":
        cure += " and, as --case, the value that marks the event"
    return Doubt("censored", seen, cure)
