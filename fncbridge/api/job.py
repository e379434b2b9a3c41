"""One request, answered for one response."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import Any

from fncbridge.api.answers import run_selector
from fncbridge.api.request import make_method, method_settings
from fncbridge.contracts import Family, Floats, Problem, Selection, Selector
from fncbridge.data.dataset import Dataset
from fncbridge.data.variable_sets import MatchedSets, Sets
from fncbridge.design.steps import Designer
from fncbridge.errors import InputError
from fncbridge.families.binomial import check_family
from fncbridge.fnc.association import association_pvalue
from fncbridge.fnc.fit import FncSelection
from fncbridge.registry import Part
from fncbridge.report import versions
from fncbridge.results.record import SetTest, make_record
from fncbridge.results.result import Result
from fncbridge.runtime.context import Context
from fncbridge.settings import Options

Kept = list[tuple[Floats, dict[Hashable, Any]]]
"""For each design's `x`, the work on it that other responses can use."""


@dataclass(frozen=True)
class Request:
    method: Part[Selector]
    settings: dict[str, Any]
    epsilon: float | None
    """The one asked for, if any."""
    sets: Sets | None = None
    matched: MatchedSets = field(default_factory=lambda: MatchedSets({}))

    @classmethod
    def of(
        cls, method: object, options: Options, stated: dict[str, Any],
        family: Family = "gaussian", case: object = None, sets: Sets | None = None,
    ) -> "Request":  # fmt: skip
        part = make_method(method, options, stated)
        check_family(family, case)
        part.require_family(family)
        if sets is not None and not getattr(part.instance, "tests_sets", False):
            raise InputError(f"The method {part.name!r} does not test sets. Use fnc or posterior.")
        return cls(
            part, method_settings(part, isinstance(method, str)), stated.get("epsilon"), sets
        )

    def for_columns(self, names: list[str]) -> "Request":
        return replace(self, sets=None, matched=MatchedSets.of(self.sets, names))

    def answer(
        self, dataset: Dataset, designer: Designer, context: Context, kept: Kept | None = None
    ) -> Result:
        design, problem = designer.pose(dataset.y)
        sets, about_sets = self.matched.fitted(design.fitted_as)
        problem = replace(
            problem, sets=sets, once=problem.once if kept is None else _once(kept, problem)
        )
        found = run_selector(self.method, problem, context)
        settings = {"data": dict(dataset.settings), **self.settings, **dataset.classes}
        if isinstance(found, FncSelection):
            settings |= found.settings
            association = found.fit.association_pvalue
        else:
            association = association_pvalue(problem, context)
        settings["seed"] = context.seed
        settings["versions"] = versions() | self.method.version() | dict(found.versions)
        own = self.method.options.get("epsilon", getattr(self.method.instance, "epsilon", None))
        record = make_record(
            found, design, epsilon=own if found.at else None, association_pvalue=association,
            notes=(*dataset.warnings, *about_sets), settings=settings, loci=dataset.loci,
            set_tests=self._set_tests(problem, found),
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


def _once(kept: Kept, problem: Problem) -> Callable[[Hashable, Callable[[], Any]], Any]:
    made = next((made for x, made in kept if x is problem.x), None)
    if made is None:
        kept.append((problem.x, made := {}))
    # Two threads may both make a thing. They make the same, so that costs only time.
    return lambda key, make: made[key] if key in made else made.setdefault(key, make())
