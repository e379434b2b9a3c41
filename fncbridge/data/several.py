"""Any number of responses on one table of predictors. Each may lack other rows."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from fncbridge.data.assembly import assemble, response_gaps
from fncbridge.data.categories import Coded, code_categories
from fncbridge.data.cell_rules import CellRules
from fncbridge.data.cells import without_codes
from fncbridge.data.crossing import crossed
from fncbridge.data.dataset import Dataset, with_response
from fncbridge.data.gaps import about_gaps_and_response
from fncbridge.data.limits import below_limits
from fncbridge.data.responses import values_in
from fncbridge.data.sample_roles import SampleRoles
from fncbridge.errors import InputError, advice_of, together
from fncbridge.reading.table import Table
from fncbridge.runtime.arrays import Bools, Ints
from fncbridge.settings import Missing


@dataclass(frozen=True, repr=False)
class Responses:
    """What `read_responses` gives, for `select_many`."""

    coded: Coded
    by_name: Mapping[str, Table]
    covariates: Table | None
    missing: Missing
    settings: Mapping[str, Any] = field(default_factory=dict)
    roles: SampleRoles = field(default_factory=SampleRoles)
    positions: Ints | None = None
    """As in a dataset."""
    other_responses: Sequence[str] = ()
    """Predictors that may be further responses."""

    @classmethod
    def of(
        cls,
        predictors: Table,
        by_name: Mapping[str, Table],
        covariates: Table | None,
        rules: CellRules,
        settings: Mapping[str, Any],
        **rest: Any,
    ) -> "Responses":
        """`rest` are further fields."""
        rules = rules.spelled_as_in([predictors, *by_name.values(), *filter(None, [covariates])])
        # A response given as values may have kept the name of the column that it was made from.
        own = replace(
            rules, categorical=[n for n in rules.categorical if n not in predictors.names]
        )
        return cls(
            _coded(predictors, rules),
            {name: _response(name, table, rules, own) for name, table in by_name.items()},
            covariates and rules.to_labels(rules.applied(covariates)),
            rules.missing,
            {**settings, **rules.recorded()},
            **rest,
        )

    @property
    def predictors(self) -> Table:
        return self.coded.table

    def only(self) -> Dataset:
        """The dataset for the one response, or for none."""
        name, response = next(iter(self.by_name.items()), (None, None))
        return self._noted(self._assembled(response), name)

    def alike(self, failed: dict[str, str]) -> Iterator[dict[str, Dataset]]:
        """Datasets, in groups that share their rows and so their `x`. Faults go into `failed`."""
        groups: dict[bytes, list[str]] = {}
        faults = {}
        for name, response in self.by_name.items():
            try:
                groups.setdefault(response_gaps(response, self.missing).tobytes(), []).append(name)
            except InputError as error:
                faults[name] = error
        if groups:
            self._assembled(None)  # its faults are everyone's
        elif len(faults) > 1 and all(map(advice_of, faults.values())):  # one cure will do for all
            raise together(list(faults.values())[:1])
        failed |= {name: str(error) for name, error in faults.items()}
        for gaps, names in groups.items():
            yield dict(self._with_gaps(np.frombuffer(gaps, dtype=bool), names, failed))

    def _with_gaps(
        self, gaps: Bools, names: list[str], failed: dict[str, str]
    ) -> Iterator[tuple[str, Dataset]]:
        shared = None
        for name in names:
            try:
                shared = shared or self._assembled(None, ~gaps)
                yield name, self._noted(with_response(shared, self.by_name[name]), name)
            except InputError as error:
                failed[name] = str(error)

    def _assembled(self, response: Table | None, usable: Bools | None = None) -> Dataset:
        dataset = assemble(
            self.coded, response, self.covariates, self.missing, self.other_responses, usable
        )
        settings = {**self.settings, **dataset.settings}
        return self.roles.assigned(replace(dataset, settings=settings, positions=self.positions))

    def _noted(self, dataset: Dataset, name: str | None) -> Dataset:
        if name is not None and self.missing in ("drop", "mean", "keep") and self._has_gaps:
            notes = self._about_gaps(self.by_name[name])
            dataset = replace(dataset, warnings=(*dataset.warnings, *notes))
        if "file" not in self.settings:  # the user's arrays have no names to read again
            return dataset
        return replace(dataset, settings={**dataset.settings, "response": name})

    @cached_property
    def _has_gaps(self) -> bool:
        return bool(np.isnan(self.predictors.values).any())

    def _about_gaps(self, response: Table) -> list[str]:
        """In all rows that have the response, since dropping those with gaps would hide it."""
        seen = ~response_gaps(response, self.missing)
        y, labels = values_in(response, seen)
        return [] if len(labels) > 2 else about_gaps_and_response(self.predictors, seen, y)

    def __repr__(self) -> str:
        n, p = self.predictors.values.shape
        return f"<Responses: {len(self.by_name):,} of them, on {n:,} rows by {p:,} columns>"


def _response(name: str, columns: Table, rules: CellRules, own: CellRules) -> Table:
    if len(columns.names) > 1:
        return crossed(without_codes(columns, rules.codes), name)
    return own.to_labels(rules.applied(columns))


def _coded(predictors: Table, rules: CellRules) -> Coded:
    read = rules.applied(predictors)
    coded = code_categories(read, rules.categorical)
    if (below := below_limits(predictors, read)) is None:
        return coded
    return coded._replace(below=below[:, coded.origins] & ~coded.indicators)
