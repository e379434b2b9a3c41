"""One request, answered for one response."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fncbridge.api.answers import run_marginal, run_selector
from fncbridge.api.options import SelectOptions
from fncbridge.api.request import make_method, method_settings, own_epsilon, require_weights
from fncbridge.contracts import MarginalSelector, Problem, Selection, Selector
from fncbridge.data.dataset import Dataset
from fncbridge.data.variable_sets import MatchedSets
from fncbridge.errors import InputError
from fncbridge.fnc.association import association_pvalue
from fncbridge.fnc.faint import faint_details
from fncbridge.fnc.fit import Fit
from fncbridge.preparing.draft import Draft, Shared
from fncbridge.preparing.measurements import measure
from fncbridge.preparing.steps import find_doubts, finish
from fncbridge.registry import Part
from fncbridge.report import versions
from fncbridge.results.record import Record, SetTest, given_columns, make_record
from fncbridge.results.result import Result
from fncbridge.runtime.context import Context
from fncbridge.settings import Settings


@dataclass(frozen=True)
class Request:
    options: SelectOptions
    method: Part[Selector]
    epsilon: float | None
    """The one asked for, if any."""
    matched: MatchedSets = field(default_factory=lambda: MatchedSets({}))

    @classmethod
    def of(cls, options: SelectOptions, stated: dict[str, Any] | None = None) -> "Request":
        """`stated` has the settings that count as chosen; by default, those that were changed."""
        stated = options.settings.changed() if stated is None else stated
        part = make_method(options.method, options.method_options, stated)
        part.require_family(options.choices.family)
        if options.sets is not None and not part.traits.tests_sets:
            raise InputError(f"The method {part.name!r} does not test sets. Use fnc or posterior.")
        require_weights(part, options.choices.prior_weights)
        # Workers get the request, and need none of the data or the handles that it came with.
        portable = replace(options, adjust=None, scheduler=None, progress=None)
        return cls(portable, part, stated.get("epsilon", options.settings.stated_epsilon))

    def for_columns(self, names: list[str]) -> "Request":
        matched = MatchedSets.of(self.options.sets, names)
        return replace(self, options=replace(self.options, sets=None), matched=matched)

    def answer(
        self, dataset: Dataset, shared: Shared, context: Context, *, keep: bool = False
    ) -> Result:
        """`keep` lets the method leave its own work in `shared`, for further responses."""
        draft = Draft(dataset, self.options.choices, shared)
        if isinstance(self.method.instance, MarginalSelector):
            record = self._one_by_one(draft, context)
        else:
            record = self._regression(finish(draft), context, keep)
        if record.epsilon is None and self.epsilon == Settings.epsilon:
            return Result(record, None)  # the usual one may be given to a method that has none
        return Result(record, self.epsilon or record.epsilon)

    def check(self, dataset: Dataset) -> None:
        """Raise what `answer` would raise about the data, without running the method."""
        draft = Draft(dataset, self.options.choices)
        if isinstance(self.method.instance, MarginalSelector):
            measure(draft, self.method.name, self.method.traits.takes_counts)
        else:
            _ = finish(draft).problem

    def _regression(self, draft: Draft, context: Context, keep: bool) -> Record:
        draft.family.require_options(self.method.options)
        sets, about_sets = self.matched.fitted(draft.columns.fitted_as)
        problem = replace(draft.problem, sets=sets)
        if keep:
            problem = replace(problem, once=draft.shared.once)
        found = run_selector(self.method, problem, context)
        if isinstance(found, Fit):
            association = found.association_pvalue
        else:
            association = association_pvalue(problem, context)
            faint = faint_details(problem, association, context)
            found = replace(found, details={**found.details, **faint})
        return make_record(
            found,
            draft,
            about_sets,
            epsilon=own_epsilon(self.method, found),
            settings=self._settings(draft.data, found, context),
            association_pvalue=association,
            set_tests=self._set_tests(problem, found),
            doubts=[*find_doubts(draft, context), *found.doubts],
        )

    def _one_by_one(self, draft: Draft, context: Context) -> Record:
        found, draft = run_marginal(self.method, draft, context)
        data, settings = draft.data, self._settings(draft.data, found, context)
        settings.pop("family", None)  # it only said that there are groups, as the case does
        if draft.choices.transform is not None:  # which may have been chosen unasked
            settings["transform"] = draft.choices.transform
        return Record(
            names=data.names,
            n=len(data.x),
            fitted_as=np.arange(len(data.names)),
            found=found,
            epsilon=own_epsilon(self.method, found),
            min_correlations=[np.nan] * len(found.sets),
            doubts=found.doubts,
            notes=(*data.warnings, *draft.notes, *found.notes),
            settings=settings,
            loci=data.loci,
            given_as=given_columns(data),
        )

    def _settings(self, finished: Dataset, found: Selection, context: Context) -> dict[str, Any]:
        return {
            "data": dict(finished.settings),
            **method_settings(self.method, isinstance(self.options.method, str)),
            **self.options.recorded(finished),
            **(found.settings if isinstance(found, Fit) else {}),
            "seed": context.seed,
            "versions": versions() | self.method.version() | dict(found.versions),
        }

    def _set_tests(self, problem: Problem, found: Selection) -> list[SetTest]:
        return [
            SetTest(
                name,
                len(self.matched.columns[name]),
                **{k: float(v[i]) for k, v in found.set_tests.items()},
            )
            for i, name in enumerate(problem.sets)
        ]
