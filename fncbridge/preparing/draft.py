"""What the steps pass along: the data as they stand, and what was done to them."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, TypeVar

import numpy as np

from fncbridge.contracts import Problem
from fncbridge.data.dataset import FEWEST_ROWS, Dataset, in_rows, places, response_of
from fncbridge.errors import InputError, advised
from fncbridge.families.base import FittedFamily, ResponseFamily, SampleColumns
from fncbridge.families.censored import Censored
from fncbridge.families.choice import family_named
from fncbridge.preparing.adjustment import Whiten
from fncbridge.preparing.columns import Columns, make_columns
from fncbridge.preparing.copies import first_members, pooled
from fncbridge.runtime.arrays import Bools, Floats
from fncbridge.runtime.text import counted, listing
from fncbridge.settings import Choices

Made = TypeVar("Made")


class Shared(dict[Hashable, Any]):
    """Work on one `x` that does not depend on the response."""

    def once(self, key: Hashable, make: Callable[[], Made]) -> Made:
        # Two threads may both make a thing. They make the same, so that costs only time.
        made: Made = self[key] if key in self else self.setdefault(key, make())
        return made

    def branch(self, key: Hashable, make: Callable[[], Floats]) -> tuple[Floats, "Shared"]:
        """Other predictors or covariates, made once; and a store for the work on those."""
        return self.once(key, lambda: (make(), Shared()))


@dataclass(frozen=True, eq=False)
class Draft:
    data: Dataset
    choices: Choices = field(default_factory=Choices)
    shared: Shared = field(default_factory=Shared)
    notes: tuple[str, ...] = ()
    details: Mapping[str, float] = field(default_factory=dict)
    weights: Floats | None = None
    whiten: Whiten | None = None
    filtered: Bools | None = None
    """The columns that a transform set aside, and has told of."""

    @property
    def family(self) -> ResponseFamily:
        return family_named(self.choices.family) if self.data.status is None else Censored()

    @property
    def fitted_family(self) -> FittedFamily:
        """That of the problem, which for a censored time is another than the response's."""
        return family_named(self.family.poses)

    def noting(self, *notes: str) -> "Draft":
        return replace(self, notes=(*self.notes, *notes))

    def with_data(self, data: Dataset, shared: Shared) -> "Draft":
        """For data whose predictors or covariates changed, so that the shared work did too."""
        return replace(self, data=data, shared=shared)

    def keeping(self, rows: Bools, fewest: int = FEWEST_ROWS) -> "Draft":
        if (count := int(rows.sum())) < fewest:
            raise InputError(
                f"Only {count} distinct, complete samples are left, and at least {fewest} are "
                "needed. Add samples."
            )
        x, shared = self.shared.branch(("rows", rows.tobytes()), lambda: self.data.x[rows])
        return self.with_data(in_rows(self.data, rows, x), shared)

    def dropping(self, absent: Bools, what: str, fewest: int = FEWEST_ROWS) -> "Draft":
        """Without the rows that lack `what`, if the user allows that."""
        if not absent.any():
            return self
        lacking = listing(places(self.data, np.flatnonzero(absent)), 3, quoted=False)
        if self.data.settings.get("missing", "error") == "error":
            raise advised(
                f"There is no {what} for {lacking}. Add it, or leave out such samples with "
                "--missing drop (missing= in Python).",
                missing="drop",
            )
        note = f"Dropped {counted(int(absent.sum()), 'sample')} with no {what}: {lacking}."
        return self.keeping(~absent, fewest).noting(note)

    @property
    def columns(self) -> Columns:
        make = partial(
            make_columns, self.data, self.whiten, self.filtered, project=self.family.linear
        )
        return self.shared.once("columns", make)

    @property
    def sample_columns(self) -> SampleColumns:
        x, adjustment, n = self.columns.x, self.columns.adjustment, len(self.data.x)
        covariates = self.columns.covariates
        return SampleColumns(
            x,
            lambda vector: adjustment.rotate(vector[:, None])[:, 0] @ x,
            lambda columns: adjustment.undo(x[:, columns]),
            np.sqrt(n) * adjustment.basis(n)[:, 1:] if covariates is None else covariates,
        )

    @cached_property
    def problem(self) -> Problem:
        y, columns = response_of(self.data), self.columns
        centred = y - y.mean()
        free = columns.adjustment.apply(centred[:, None])[:, 0]
        if np.linalg.norm(free) <= 1e-8 * np.linalg.norm(centred):
            raise InputError("The covariates explain the response exactly. Adjust for fewer.")
        firsts = first_members(columns.fitted_as)
        names = [columns.names[j] for j in firsts]
        correlations = free @ columns.x / (free.std(ddof=1) * (len(free) - 1))
        if len(copies := np.flatnonzero(np.abs(correlations) > 1 - 1e-10)):
            raise advised(
                f"The predictor {listing(names[j] for j in copies)} is a copy of the response, or "
                "a rescaled one. Leave it out with --exclude.",
                exclude=[self.data.given_as.get(names[j], names[j]) for j in copies],
            )
        scale, sd, shuffle = columns.scale[firsts], columns.sd[firsts], columns.adjustment.shuffle
        weights = None if self.weights is None else pooled(self.weights, columns.fitted_as)
        linear = Problem(columns.x, free, scale, sd, shuffle, names, weights=weights)
        return self.fitted_family.posed(linear, y, columns.covariates)

    @property
    def warnings(self) -> tuple[str, ...]:
        about_the_fit = (*self.columns.warnings, *self.fitted_family.warnings(self.problem))
        return (*self.data.warnings, *self.notes, *about_the_fit)
