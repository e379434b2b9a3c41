"""A dataset, posed as a regression or as measurements."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from fncbridge.api.path import Posed
from fncbridge.contracts import Context, Floats, Ints, Measurements, Problem, Selection, Selector
from fncbridge.data.variable_sets import MatchedSets
from fncbridge.errors import InputError
from fncbridge.fnc.association import association_pvalue
from fncbridge.fnc.faint import faint_details
from fncbridge.preparing.copies import by_column
from fncbridge.preparing.draft import Draft
from fncbridge.preparing.measurements import measure
from fncbridge.preparing.steps import find_doubts, finish
from fncbridge.registry import Part, Traits
from fncbridge.results.locus import Locus
from fncbridge.results.record import RATIO_ENDINGS, Record, SetTest, in_user_units


@dataclass(frozen=True)
class Samples:
    """A dataset and the user's choices, for any number of methods to be given."""

    draft: Draft
    recorded: Mapping[str, Any] = field(default_factory=dict)
    sets: MatchedSets = field(default_factory=lambda: MatchedSets({}))
    more_to_come: bool = False
    """Whether a method may leave its own work in `draft.shared`, for further responses."""

    @cached_property
    def regression(self) -> "Regression":
        return Regression(self)

    def posed_for(self, method: Part[Selector]) -> "FromSamples":
        if Measurements in method.traits.needs:
            return OneByOne(self, method.name, method.traits)
        if Problem not in method.traits.needs:
            raise InputError(
                f"The method {method.name!r} works from a table of results, and not from the data. "
                "Use it with `screen`, or choose another method."
            )
        method.require_family(self.regression.given.family)
        self.regression.draft.family.require_options(method.options)
        return self.regression


class FromSamples(Posed):
    def __init__(self, samples: Samples, draft: Draft) -> None:
        self.draft, data = draft, draft.data
        self.names, self.n, self.loci = data.names, len(data.x), data.loci
        # The finished data know which label was taken as the case.
        self.choices = {**samples.recorded, **data.classes}

    def settings(self, of_method: Mapping[str, Any]) -> dict[str, Any]:
        return {"data": dict(self.draft.data.settings), **of_method, **self.choices}

    def completed(self, record: Record, context: Context) -> Record:
        return replace(record, given_as=self.draft.data.given_as)


class OneByOne(FromSamples):
    def __init__(self, samples: Samples, method: str, traits: Traits) -> None:
        draft, self.given = measure(samples.draft, method, traits)
        super().__init__(samples, draft)
        self.fitted_as = np.arange(len(self.names))

    def notes(self) -> Sequence[str]:
        return (*self.draft.data.warnings, *self.draft.notes)

    def settings(self, of_method: Mapping[str, Any]) -> dict[str, Any]:
        settings = super().settings(of_method)
        settings.pop("family", None)  # it only said that there are groups, as the case does
        if (transform := self.draft.choices.transform) is not None:  # perhaps chosen unasked
            settings["transform"] = transform
        return settings


class Regression(FromSamples):
    def __init__(self, samples: Samples) -> None:
        super().__init__(samples, draft := finish(samples.draft))
        self.fitted_as, self._sets = draft.columns.fitted_as, samples.sets
        sets, self._about_sets = samples.sets.fitted(self.fitted_as)
        self.given = replace(draft.problem, sets=sets)
        if samples.more_to_come:
            self.given = replace(self.given, once=draft.shared.once)

    def notes(self) -> Sequence[str]:
        return (*self.draft.warnings, *self._about_sets)

    def columns(self, found: Selection) -> dict[str, Floats]:
        draft = self.draft
        strongest = found.selected if found.ranking is None else found.ranking
        fitted = draft.family.effects(found.columns, strongest, draft.data, draft.sample_columns)
        columns = {name: by_column(values, self.fitted_as) for name, values in fitted.items()}
        columns = in_user_units(columns, draft.columns.scale)
        if draft.family.ratio:
            with np.errstate(over="ignore"):
                for log in filter(columns.__contains__, RATIO_ENDINGS):
                    columns[draft.family.ratio + RATIO_ENDINGS[log]] = np.exp(columns[log])
        return columns

    def weakest_correlation(self, members: Ints) -> float:
        return float(np.abs(np.corrcoef(self.draft.columns.x[:, members].T)).min())

    def locus(self, found: Selection) -> Locus | None:
        one_chromosome = self.loci is not None and self.loci["chromosome"].nunique() == 1
        if not (one_chromosome and found.account.probability):
            return None
        left = self.draft.fitted_family.residuals(self.given, self.given.y[None])[0]
        return Locus.of_data(self.given.x, left, self.fitted_as)

    def completed(self, record: Record, context: Context) -> Record:
        found, faint = record.found, {}
        if record.fit:
            association = record.fit.association_pvalue
        else:
            association = association_pvalue(self.given, context)
            faint = faint_details(self.given, association, context)
        return replace(
            super().completed(record, context),
            found=replace(found, details={**found.details, **faint, **self.draft.details}),
            association_pvalue=association,
            set_tests=[self._set_test(found, *each) for each in enumerate(self.given.sets)],
            doubts=[*find_doubts(self.draft, context), *record.doubts],
        )

    def _set_test(self, found: Selection, place: int, name: str) -> SetTest:
        figures = {kind: float(values[place]) for kind, values in found.set_tests.items()}
        return SetTest(name, len(self._sets.columns[name]), **figures)
