"""All that a run of `select` was told, but for the data. Its record is written from this alone."""

from collections.abc import Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

from fncbridge.api.request import is_marginal
from fncbridge.contracts import Selector
from fncbridge.data.cell_rules import CellRules
from fncbridge.data.dataset import Dataset, Missing
from fncbridge.data.objects import as_dataset, as_responses
from fncbridge.data.sample_roles import SampleRoles
from fncbridge.data.several import Responses
from fncbridge.data.variable_sets import Sets
from fncbridge.families.choice import family_named
from fncbridge.preparing.draft import Choices
from fncbridge.preparing.related import require_whitening
from fncbridge.runtime.context import Context, Progress, running
from fncbridge.runtime.options import stated
from fncbridge.settings import DEFAULT_METHOD, Options, Settings


def missing_for(method: object, given: Missing) -> Missing:
    """Gaps are no error for a method that can take each variable in its own samples."""
    return "keep" if given == "error" and is_marginal(method) else given


@dataclass(frozen=True, kw_only=True, eq=False)
class SelectOptions:
    """The keywords of `select`, in groups by where they take effect."""

    method: str | Selector = DEFAULT_METHOD
    method_options: Options = None
    settings: Settings = field(default_factory=Settings)
    choices: Choices = field(default_factory=Choices)
    roles: SampleRoles = field(default_factory=SampleRoles)
    sets: Sets | None = None
    adjust: Any = None
    rules: CellRules = field(default_factory=CellRules)
    seed: int = 0
    jobs: int | None = None
    scheduler: object = None
    progress: Progress | None = None

    def __post_init__(self) -> None:
        if self.roles.kinship is not None and not is_marginal(self.method):
            # before a large file is read for nothing
            require_whitening(family_named(self.choices.family), "--kinship")

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, Any]) -> Self:
        """For a door that takes the keywords of `select` as they come."""
        rest = dict(keywords)

        def taken(group: Any) -> Any:
            return group(**{f.name: rest.pop(f.name) for f in fields(group) if f.name in rest})

        return cls(
            settings=taken(Settings),
            choices=taken(Choices),
            roles=taken(SampleRoles),
            rules=taken(CellRules),
            **rest,
        )

    def dataset(self, X: Any, y: Any) -> Dataset:
        return as_dataset(X, y, self.adjust, self._rules_for(X), self.roles)

    def responses(self, X: Any, Y: Any) -> Responses:
        return as_responses(X, Y, self.adjust, self._rules_for(X), self.roles)

    def _rules_for(self, X: Any) -> CellRules:
        if isinstance(X, Dataset | Responses):  # already read
            return self.rules
        return replace(self.rules, missing=missing_for(self.method, self.rules.missing))

    def running(self) -> AbstractContextManager[Context]:
        return running(self.seed, self.jobs, self.progress, self.scheduler)

    def recorded(self, finished: Dataset) -> dict[str, Any]:
        """The choices and roles that are not at their defaults, as the settings keep them.

        `finished` is the data after the steps, and knows which label was taken as the case.
        """
        given = vars(self.choices) | self.roles.by_name()
        usual = vars(Choices()) | SampleRoles().by_name()
        chosen = {name: stated(value) for name, value in given.items()}
        changed = {name: value for name, value in chosen.items() if value != usual[name]}
        return changed | dict(finished.classes)
