"""One request, answered for one response."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from fncbridge.api.answers import run_selector
from fncbridge.api.request import make_method, method_settings, require_weights
from fncbridge.contracts import Problem, Selection, Selector
from fncbridge.data.dataset import Dataset
from fncbridge.data.variable_sets import MatchedSets, Sets
from fncbridge.design.draft import Choices, Draft, Shared
from fncbridge.design.steps import find_doubts, finish
from fncbridge.errors import InputError
from fncbridge.fnc.association import association_pvalue
from fncbridge.fnc.fit import Fit
from fncbridge.registry import Part
from fncbridge.report import versions
from fncbridge.results.record import SetTest, make_record
from fncbridge.results.result import Result
from fncbridge.runtime.context import Context
from fncbridge.settings import Settings


@dataclass(frozen=True)
class Request:
    method: Part[Selector]
    settings: dict[str, Any]
    epsilon: float | None
    """The one asked for, if any."""
    choices: Choices
    sets: Sets | None = None
    matched: MatchedSets = field(default_factory=lambda: MatchedSets({}))

    @classmethod
    def of(cls, arguments: Mapping[str, Any], stated: dict[str, Any] | None = None) -> "Request":
        """From the arguments of `select`. `stated` has the settings that count as chosen."""
        stated = Settings.among(arguments).changed() if stated is None else stated
        method, sets = arguments["method"], arguments.get("sets")
        part = make_method(method, arguments["method_options"], stated)
        choices = Choices.among(arguments)
        part.require_family(choices.family)
        if sets is not None and not getattr(part.instance, "tests_sets", False):
            raise InputError(f"The method {part.name!r} does not test sets. Use fnc or posterior.")
        require_weights(part, choices.prior_weights)
        settings = method_settings(part, isinstance(method, str))
        return cls(part, settings, stated.get("epsilon"), choices, sets)

    def for_columns(self, names: list[str]) -> "Request":
        return replace(self, sets=None, matched=MatchedSets.of(self.sets, names))

    def answer(
        self, dataset: Dataset, shared: Shared, context: Context, *, keep: bool = False
    ) -> Result:
        """`keep` lets the method leave its own work in `shared`, for further responses."""
        draft = finish(Draft(dataset, self.choices, shared))
        draft.family.require_options(self.method.options)
        sets, about_sets = self.matched.fitted(draft.columns.fitted_as)
        problem = replace(draft.problem, sets=sets)
        if keep:
            problem = replace(problem, once=draft.shared.once)
        found = run_selector(self.method, problem, context)
        settings = {"data": dict(dataset.settings), **self.settings, **draft.settings}
        if isinstance(found, Fit):
            settings |= found.settings
            association = found.association_pvalue
        else:
            association = association_pvalue(problem, context)
        settings["seed"] = context.seed
        settings["versions"] = versions() | self.method.version() | dict(found.versions)
        own = self.method.options.get("epsilon", getattr(self.method.instance, "epsilon", None))
        record = make_record(
            found, draft, about_sets, epsilon=own if found.at else None, settings=settings,
            association_pvalue=association, set_tests=self._set_tests(problem, found),
            doubts=[*find_doubts(draft, context), *found.doubts],
        )  # fmt: skip
        return Result(record, self.epsilon or record.epsilon)

    def _set_tests(self, problem: Problem, found: Selection) -> list[SetTest]:
        return [
            SetTest(
                name,
                len(self.matched.columns[name]),
                **{k: float(v[i]) for k, v in found.set_tests.items()},
            )
            for i, name in enumerate(problem.sets)
        ]
