"""Methods by name, as in "lasso:rule=min", and running them on one dataset."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, cast

import numpy as np

from fncbridge.api.answers import run_marginal, run_selector
from fncbridge.api.options import SelectOptions
from fncbridge.api.request import is_marginal, takes
from fncbridge.contracts import Doubt, Family, MarginalSelector, Selection, Selector
from fncbridge.data.cell_rules import CellRules
from fncbridge.data.dataset import Missing
from fncbridge.data.sample_roles import SampleRoles
from fncbridge.errors import FncError, InputError, PluginError, UnavailableError, describe
from fncbridge.lasso.compiled import stopwatch
from fncbridge.preparing.copies import expand
from fncbridge.preparing.doubts import lead
from fncbridge.preparing.draft import Choices, Draft
from fncbridge.preparing.measurements import measure
from fncbridge.preparing.steps import find_doubts, finish
from fncbridge.reading.table import Table
from fncbridge.registry import Part, Traits, create, find
from fncbridge.runtime.arrays import Ints
from fncbridge.runtime.context import Context, Progress, running
from fncbridge.runtime.options import REQUIRED, keyword, parse_pairs, share, whole
from fncbridge.settings import DEFAULT_METHOD, Outliers, Settings, Transform

Methods = str | Selector | Sequence[str | Selector]


@dataclass(frozen=True)
class Method:
    label: str
    choice: str | Selector
    options: Mapping[str, Any] = field(default_factory=dict)

    def create(self, epsilon: float, effect: Mapping[str, Any]) -> Part[Selector]:
        """The selector, with the shared settings that it takes and its label leaves open.

        `effect` goes only to a selector that cannot do without a `min_effect`.
        """
        accepted = takes(self.choice)
        shared = {"epsilon": epsilon}
        if accepted.get("min_effect") is REQUIRED and "min_effect" not in self.options:
            shared |= effect
        shared = {name: value for name, value in shared.items() if name in accepted}
        return create("selector", self.choice, {**shared, **self.options})


def parse_methods(methods: Methods) -> list[Method]:
    """Commas separate methods, and colons a method's options. An object goes by its class."""
    items: list[str | Selector] = []
    alone = isinstance(methods, str) or not isinstance(methods, Iterable)
    for given in cast("Iterable[str | Selector]", [methods] if alone else methods):
        if not isinstance(given, str):
            items.append(given)
            continue
        for item in filter(None, map(str.strip, given.split(","))):
            if items and isinstance(items[-1], str) and "=" in item.partition(":")[0]:
                items[-1] = f"{items[-1]}:{item}"  # "fnc:alpha=0.1,draws=500"
            else:
                items.append(item)
    parsed = []
    classes: Counter[str] = Counter()
    for each in items:
        if isinstance(each, str):
            name, *pairs = each.split(":")
            find("selector", name)
            options = {keyword(k): v for k, v in parse_pairs(pairs).items()}
            parsed.append(Method(each, name, options))
        else:
            classes[name := type(each).__name__] += 1
            parsed.append(Method(name if classes[name] == 1 else f"{name} {classes[name]}", each))
    if not parsed or len({method.label for method in parsed}) < len(parsed):
        raise InputError(
            "Name one method or more, each once. To repeat one, vary its options, as in "
            "fnc,fnc:initial=scaled."
        )
    return parsed


@dataclass(frozen=True)
class Outcome:
    """What one method did. If it failed, `error` says why and nothing is selected."""

    label: str
    """The method as it was written, such as "lasso:rule=min"."""
    selected: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    """Column positions, strongest first."""
    seconds: float = 0.0
    """How long it took."""
    notes: tuple[str, ...] = ()
    """Its warnings."""
    options: Mapping[str, Any] = field(default_factory=dict)
    """The options that it ran with."""
    error: str | None = None
    """Why it failed; None if it did not."""


def _takes_counts(method: object) -> bool:
    made_by = find("selector", method).factory if isinstance(method, str) else method
    return Traits.of(made_by).takes_counts


class Bench:
    """One dataset, checked and reduced once, for any number of methods to run on.

    The arguments are those of `select`. If `methods` says that none of those to come is a
    regression, the data need not suit one, and there is no `problem`.

    Attributes:
        names: The name of each column.
        settings: How the data were read and prepared.
        problem: What a regression is given: the distinct columns, standardised.
        problem_names: The names of those columns.
    """

    def __init__(
        self, X: Any, y: Any = None, adjust: Any = None, missing: Missing = "error",
        *, family: Family = "gaussian", case: object = None,
        transform: Transform | None = None, outliers: Outliers = "keep",
        related_by: Any = None, kinship: Any = None, event: Any = None, prior_weights: Any = None,
        methods: Methods | None = None,
    ) -> None:  # fmt: skip
        named = [method.choice for method in parse_methods(methods or DEFAULT_METHOD)]
        regressions = [choice for choice in named if not is_marginal(choice)]
        options = SelectOptions(
            method=(regressions or named)[0],
            choices=Choices(
                family=family,
                case=case,
                transform=transform,
                outliers=outliers,
                prior_weights=prior_weights,
            ),
            roles=SampleRoles(related_by=related_by, event=event, kinship=kinship),
            adjust=adjust,
            rules=CellRules(missing=missing),
        )
        dataset = options.dataset(X, y)
        self._draft, doubts = Draft(dataset, options.choices), list[Doubt]()
        if regressions:
            with running(jobs=1) as context:
                draft = finish(self._draft)
                self.problem, doubts = draft.problem, find_doubts(draft, context)
            self._fitted_as, self.problem_names = draft.columns.fitted_as, list(self.problem.names)
            warnings = draft.warnings
        else:
            draft = measure(self._draft, str(named[0]), all(map(_takes_counts, named)))[0]
            warnings = (*draft.data.warnings, *draft.notes)
        self.doubts = [doubt.kind for doubt in doubts]
        """The assumptions that the data fail. The first of `warnings` explains them."""
        self.warnings = [*filter(None, [lead(doubts)]), *warnings]
        """Every warning and note about the data."""
        self._family = draft.family
        self.n = len(draft.data.x)
        """The number of samples used."""
        self.choices = options.recorded(draft.data)
        """Those of `settings` that are arguments of `select`, and not of `read_data`."""
        self.names, self.settings = dataset.names, {**dataset.settings, **self.choices}

    def positions(self, columns: Iterable[str | int]) -> list[int]:
        """Where the columns with these names, or at these positions, are."""
        lookup = Table("the data", self.names, np.empty((0, 0)))
        found = []
        for column in columns:
            if isinstance(column, str):
                found.append(lookup.find(column, "a true signal"))
            elif whole(column, "A column position", 0) < len(self.names):
                found.append(int(column))
            else:
                raise InputError(f"There is no position {column} among {len(self.names)} columns.")
        return found

    def run(
        self,
        methods: Methods,
        *,
        epsilon: float = Settings.epsilon,
        min_effect: float | None = None,
        seed: int = 0,
        jobs: int | None = None,
        progress: Progress | None = None,
    ) -> list[Outcome]:
        """Run each method; one that fails does not stop the rest.

        `epsilon` and `min_effect` go to the methods that need them and do not set their own.
        """
        effect = {} if min_effect is None else {"min_effect": min_effect}
        parts: dict[str, Part[Selector] | FncError] = {}
        for method in parse_methods(methods):  # a mistyped option stops all, before any work
            try:
                parts[method.label] = method.create(share(epsilon, "epsilon"), effect)
            except (UnavailableError, PluginError) as error:
                parts[method.label] = error
        with running(seed, jobs, progress) as context:
            return [self._attempt(label, part, context) for label, part in parts.items()]

    def _attempt(self, label: str, part: Part[Selector] | FncError, context: Context) -> Outcome:
        if isinstance(part, FncError):
            return Outcome(label, error=describe(part))
        context.report(label, 0, 1)
        try:
            with stopwatch() as elapsed:  # or the first method would pay for the others' start
                selection, selected = self._select(part, context)
        except (FncError, MemoryError) as error:
            return Outcome(label, error=describe(error))
        notes = (*filter(None, [lead(selection.doubts)]), *selection.notes)
        if self._draft.choices.prior_weights is not None and not part.traits.takes_weights:
            notes = (*notes, "It takes no prior weights.")
        return Outcome(label, selected, elapsed(), notes, part.options)

    def _select(self, part: Part[Selector], context: Context) -> tuple[Selection, Ints]:
        """A method's answer, and its list in the user's columns."""
        if isinstance(part.instance, MarginalSelector):
            found, draft = run_marginal(part, self._draft, context)
            own = [note for note in draft.notes if note not in self.warnings]
            return replace(found, notes=(*own, *found.notes)), found.selected
        self._family.require_options(part.options)
        found = run_selector(part, self.problem, context)
        return found, expand(self._fitted_as, found.selected)
