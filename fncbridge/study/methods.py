"""Methods by name, as in "lasso:rule=min", and running them on one dataset."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, cast

import numpy as np

from fncbridge.api.from_samples import FromSamples, OneByOne, Samples
from fncbridge.api.job import dataset_of
from fncbridge.api.path import answer_to
from fncbridge.api.request import is_marginal, takes, traits_of
from fncbridge.contracts import Doubt, Problem, Selector
from fncbridge.data.dataset import Missing
from fncbridge.data.sample_roles import SampleRoles
from fncbridge.errors import FncError, InputError, PluginError, UnavailableError, describe
from fncbridge.lasso.compiled import stopwatch
from fncbridge.preparing.copies import expand
from fncbridge.preparing.doubts import lead
from fncbridge.preparing.draft import Draft
from fncbridge.preparing.steps import find_doubts
from fncbridge.reading.table import Table
from fncbridge.registry import Part, Traits, create, find
from fncbridge.runs import Run, taking
from fncbridge.runtime.arrays import Ints
from fncbridge.runtime.context import Context, Progress, running
from fncbridge.runtime.options import REQUIRED, keyword, parse_pairs, share, whole
from fncbridge.settings import DEFAULT_METHOD, Choices, Settings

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

    def traits(self) -> Traits:
        """As its options make them. If it cannot be made, that is for its run to report."""
        try:
            return self.create(Settings.epsilon, {}).traits
        except FncError:
            return traits_of(self.choice)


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


_ABOUT_THE_DATA = [each.name for group in (Choices, SampleRoles) for each in fields(group)]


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

    @taking(Run, only=_ABOUT_THE_DATA)
    def __init__(
        self, X: Any, y: Any = None, adjust: Any = None, missing: Missing = "error",
        *, methods: Methods | None = None, **options: Any,
    ) -> None:  # fmt: skip
        named = parse_methods(methods or DEFAULT_METHOD)
        regressions = [method for method in named if not is_marginal(method.choice)]
        # What is said of the data is what holds for the most demanding of the methods.
        strictest = (regressions or sorted(named, key=lambda each: each.traits().takes_counts))[0]
        run = Run(method=strictest.choice, adjust=adjust, missing=missing, **options)
        dataset, doubts = dataset_of(run, X, y), list[Doubt]()
        self._samples = Samples(Draft(dataset, run.only(Choices)), run.recorded())
        posed: FromSamples
        if regressions:
            with running(jobs=1) as context:
                posed = self._samples.regression
                doubts = find_doubts(posed.draft, context)
            self.problem: Problem = posed.given
            self.problem_names = list(self.problem.names)
        else:
            posed = OneByOne(self._samples, strictest.label, strictest.traits())
        self.doubts = [doubt.kind for doubt in doubts]
        """The assumptions that the data fail. The first of `warnings` explains them."""
        self.warnings = [*filter(None, [lead(doubts)]), *posed.notes()]
        """Every warning and note about the data."""
        self.n = len(posed.draft.data.x)
        """The number of samples used."""
        self.choices = posed.choices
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
                posed = self._samples.posed_for(part)
                found = answer_to(posed, part, context)
        except (FncError, MemoryError) as error:
            return Outcome(label, error=describe(error))
        own = [note for note in posed.draft.notes if note not in self.warnings]
        notes = (*filter(None, [lead(found.doubts)]), *own, *found.notes)
        if posed.draft.choices.prior_weights is not None and not part.traits.takes_weights:
            notes = (*notes, "It takes no prior weights.")
        selected = expand(posed.fitted_as, found.selected)
        return Outcome(label, selected, elapsed(), notes, part.options)
