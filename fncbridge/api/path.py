"""The one path from an input to a record, whatever the method and whatever it needs."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from fncbridge.api.answers import checked_selection
from fncbridge.api.request import method_settings
from fncbridge.contracts import Account, Context, Floats, Ints, Problem, Selection, Selector
from fncbridge.contracts.older import asked
from fncbridge.errors import InputError
from fncbridge.fnc.fit import Fit
from fncbridge.preparing.copies import by_column
from fncbridge.registry import Part
from fncbridge.report import versions
from fncbridge.results.locus import Locus
from fncbridge.results.record import Record
from fncbridge.runs import Request
from fncbridge.runtime.text import listing

Answer = TypeVar("Answer")


class Posed:
    """What a method is given, and the way back from its answer to the user's own variables.

    There is a subclass for each kind of input that a method may need.
    """

    given: Any
    names: list[str]
    """Of the user's variables."""
    fitted_as: Ints
    """Each of those as a position among the variables of `given`, or -1 for one set aside."""
    n: int | None = None
    loci: pd.DataFrame | None = None

    def notes(self) -> Sequence[str]:
        """On what was done to the input."""
        raise NotImplementedError

    def settings(self, of_method: Mapping[str, Any]) -> dict[str, Any]:
        """The arguments that repeat the run."""
        raise NotImplementedError

    def columns(self, found: Selection) -> dict[str, Floats]:
        """The method's, for the user's variables and in the user's units."""
        return {name: by_column(values, self.fitted_as) for name, values in found.columns.items()}

    def weakest_correlation(self, members: Ints) -> float:
        return np.nan

    def locus(self, found: Selection) -> Locus | None:
        return None

    def completed(self, record: Record, context: Context) -> Record:
        """With what only this kind of input can add."""
        return record


def answer_to(posed: Posed, method: Part[Selector], context: Context) -> Selection:
    """The method's one answer, in the variables that it was given."""
    return only_one(_answers(posed, method, context), method)


def records_of(
    posed: Posed, method: Part[Selector], run: Request, context: Context
) -> dict[str, Record]:
    """By the names that the method gave its answers, if it gave several."""
    answers = _answers(posed, method, context)
    return {name: _record(found, posed, method, run, context) for name, found in answers.items()}


def only_one(answers: Mapping[str, Answer], method: Part[Selector]) -> Answer:
    if len(answers) > 1:
        raise InputError(
            f"The method {method.name!r} gives {len(answers)} lists, for {listing(answers)}, and "
            "here there is room for one. Ask for one at a time."
        )
    return next(iter(answers.values()))


def _answers(posed: Posed, method: Part[Selector], context: Context) -> dict[str, Selection]:
    given, sets, p = posed.given, 0, int(posed.fitted_as.max()) + 1
    if isinstance(given, Problem):
        given, sets = replace(given, y=given.y.copy()), len(given.sets)
    with method.blame():
        found = asked(method.instance, given, context)
    by_name = found if isinstance(found, Mapping) and found else {"": found}
    answers = {str(k): checked_selection(each, method, p, sets) for k, each in by_name.items()}
    if len(answers) > 1 and any(each.account.noun == Account.noun for each in answers.values()):
        raise method.broke("returned several lists, and no noun in their accounts for what each is")
    return answers


def _record(
    found: Selection, posed: Posed, method: Part[Selector], run: Request, context: Context
) -> Record:
    of_method = method_settings(method, isinstance(run.method, str))
    record = Record(
        names=posed.names,
        n=posed.n,
        loci=posed.loci,
        fitted_as=posed.fitted_as,
        found=replace(found, columns=posed.columns(found)),
        epsilon=method.options.get("epsilon", method.traits.epsilon) if found.at else None,
        min_correlations=[posed.weakest_correlation(each.members) for each in found.sets],
        locus=posed.locus(found),
        doubts=found.doubts,
        notes=(*posed.notes(), *(found.steady_notes if isinstance(found, Fit) else found.notes)),
        settings={
            **posed.settings(of_method),
            **(found.settings if isinstance(found, Fit) else {}),
            "seed": context.seed,
            "versions": versions() | method.version() | dict(found.versions),
        },
    )
    return posed.completed(record, context)
