"""What the steps pass along: the data as they stand, and what was done to them."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Self, TypeVar, get_args

import numpy as np

from fncbridge import contracts
from fncbridge.contracts import Problem
from fncbridge.data.dataset import Dataset, response_of
from fncbridge.design.columns import Columns, make_columns
from fncbridge.design.copies import first_members
from fncbridge.errors import InputError
from fncbridge.families.base import Family
from fncbridge.families.choice import family_named
from fncbridge.runtime.options import one_of
from fncbridge.runtime.text import listing
from fncbridge.settings import Outliers, Transform

Made = TypeVar("Made")


@dataclass(frozen=True, kw_only=True)
class Choices:
    """The user's say in the steps. They hold for every method."""

    family: contracts.Family = "gaussian"
    case: object = None
    transform: Transform | None = None
    outliers: Outliers = "keep"

    def __post_init__(self) -> None:
        one_of(self.outliers, "outliers", get_args(Outliers))
        if self.transform is not None:
            one_of(self.transform, "transform", get_args(Transform))
        if family_named(self.family).linear and self.case is not None:
            raise InputError("case says which value is the case, so it needs --family binomial.")

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> Self:
        return cls(**{f.name: arguments[f.name] for f in fields(cls) if f.name in arguments})


class Shared(dict[Hashable, Any]):
    """Work on one `x` that does not depend on the response."""

    def once(self, key: Hashable, make: Callable[[], Made]) -> Made:
        # Two threads may both make a thing. They make the same, so that costs only time.
        made: Made = self[key] if key in self else self.setdefault(key, make())
        return made


@dataclass(frozen=True, eq=False)
class Draft:
    data: Dataset
    choices: Choices = field(default_factory=Choices)
    shared: Shared = field(default_factory=Shared)
    notes: tuple[str, ...] = ()

    @property
    def family(self) -> Family:
        return family_named(self.choices.family)

    @property
    def settings(self) -> dict[str, Any]:
        """The arguments that make the same choices, where they are not the defaults."""
        changed = {k: v for k, v in vars(self.choices).items() if v != getattr(Choices, k)}
        return changed | dict(self.data.classes)

    def noting(self, *notes: str) -> "Draft":
        return replace(self, notes=(*self.notes, *notes))

    def changing_x(self, key: Hashable, make: Callable[[], dict[str, Any]]) -> "Draft":
        """With the fields of the dataset that `make` gives, made once for all that share `key`."""
        changes, shared = self.shared.once(key, lambda: (make(), Shared()))
        return replace(self, data=replace(self.data, **changes), shared=shared)

    @property
    def columns(self) -> Columns:
        project = self.family.linear
        return self.shared.once("columns", lambda: make_columns(self.data, project=project))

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
            raise InputError(
                f"The predictor {listing(names[j] for j in copies)} is a copy of the response, or "
                "a rescaled one. Leave it out with --exclude."
            )
        scale, sd, shuffle = columns.scale[firsts], columns.sd[firsts], columns.adjustment.shuffle
        linear = Problem(columns.x, free, scale, sd, shuffle, names)
        return self.family.posed(linear, y, columns.covariates)

    @property
    def warnings(self) -> tuple[str, ...]:
        about_the_fit = (*self.columns.warnings, *self.family.warnings(self.problem))
        return (*self.data.warnings, *self.notes, *about_the_fit)
