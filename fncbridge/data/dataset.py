"""The checked dataset: numbers, with a note of everything done to get them."""

from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from fncbridge.data import responses
from fncbridge.data.cells import code_warnings
from fncbridge.data.relations import Kinship, SampleLabels
from fncbridge.errors import InputError
from fncbridge.reading.table import Table
from fncbridge.runtime.arrays import Bools, Floats, Ints
from fncbridge.settings import Missing as Missing

FEWEST_ROWS = 10
"""For a regression."""
FEWEST_ROWS_TO_COMPARE = 4


@dataclass(frozen=True)
class Dataset:
    """Data ready for `select`, `prepare` or `compare`. Make one with `read_data`.

    `x`, `y`, `covariates`, `status`, `survival`, `groups` and `kinship` have the same rows.
    """

    x: Floats
    """The variables as numbers, with a sample in each row."""
    y: Floats | None
    """The response as numbers; None if none was named."""
    names: list[str]
    """The name of each column of `x`. That of a category's level is like "ward=B"."""
    covariates: Floats
    """A column for each numeric covariate, and for each level but one of a categorical one."""
    kept_rows: Bools
    """Which of the rows given are in `x`."""
    warnings: tuple[str, ...] = ()
    """What there is to know about how the data were read."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    """How it was read."""
    loci: pd.DataFrame | None = None
    """The chromosome and position of each column, if the format has them."""
    response: str = "y"
    """The name of the response."""
    labels: tuple[str, ...] = ()
    """The words that a `y` of 0, 1, ... stands for, if the response was text."""
    classes: Mapping[str, str] = field(default_factory=dict)
    """For the binomial family, the settings `family` and `case`."""
    about: Table | None = None
    """What else is known of the rows given: their names and places, and columns set aside."""
    status: SampleLabels | None = None
    """For a censored time: the column that says whether the event was seen."""
    survival: Floats | None = None
    """Once `status` is coded: the time, and 1 for an event or else 0."""
    _: KW_ONLY
    groups: SampleLabels | None = None
    """Samples that share a label are related."""
    kinship: Kinship | Literal["predictors"] | None = None
    """How related the samples are, or "predictors" to work that out from `x`."""
    positions: Ints | None = None
    """For a table given in Python: where each column of `x` stands in it."""
    indicators: Bools | None = None
    """Which columns of `x` are 0/1 variables for a category, and so are not to be transformed."""
    given_as: Mapping[str, str] = field(default_factory=dict)
    """For each of those, such as "ward=B", the name of your column."""
    filled: Bools | None = None
    """Which cells of `x` stand in for a gap, or for a value below a limit; None if none do."""


def with_response(dataset: Dataset, response: Table) -> Dataset:
    """`response` has all the rows that were given, and no gap in those that were kept."""
    y, labels = responses.values_in(response, dataset.kept_rows)
    notes = responses.about_spellings(response) + code_warnings(response.values, response.names)
    warnings = (*dataset.warnings, *notes)
    return replace(dataset, y=y, labels=labels, response=response.names[0], warnings=warnings)


def response_of(dataset: Dataset) -> Floats:
    if dataset.y is None:
        raise InputError("There is no response. Give y, or name it with --response.")
    return dataset.y


def has_two_values(dataset: Dataset) -> bool:
    y = response_of(dataset)
    return bool(((y == y.min()) | (y == y.max())).all())


def labels_present(dataset: Dataset) -> list[str]:
    """The response's distinct values as text, in the order of their codes."""
    values = np.unique(response_of(dataset))  # a label whose samples were all dropped has none
    return [dataset.labels[int(v)] if dataset.labels else f"{v:.15g}" for v in values]


def places(dataset: Dataset, rows: Iterable[int]) -> list[str]:
    """Rows of `x`, as the user would find them."""
    given = np.flatnonzero(dataset.kept_rows)[list(rows)].tolist()
    return list(map(rows_given(dataset).place, given))


def sample_names(dataset: Dataset) -> list[str]:
    """For each row of `x`, its ID; or else its place."""
    ids = rows_given(dataset).ids
    if ids is None:
        return places(dataset, range(len(dataset.x)))
    return [str(ids[row]) for row in np.flatnonzero(dataset.kept_rows)]


def in_rows(dataset: Dataset, rows: Bools, x: Floats) -> Dataset:
    """With only these rows, in every field. `x` comes ready, since responses may share it."""
    kept = dataset.kept_rows.copy()
    kept[kept] = rows
    kinship = dataset.kinship
    return replace(
        dataset,
        x=x,
        y=None if dataset.y is None else dataset.y[rows],
        covariates=dataset.covariates[rows],
        kept_rows=kept,
        filled=None if dataset.filled is None else dataset.filled[rows],
        status=dataset.status and dataset.status.in_rows(rows),
        survival=None if dataset.survival is None else dataset.survival[rows],
        groups=dataset.groups and dataset.groups.in_rows(rows),
        kinship=kinship.in_rows(rows) if isinstance(kinship, Kinship) else kinship,
    )


def rows_given(dataset: Dataset) -> Table:
    """Their names and places, and the columns set aside."""
    return dataset.about or Table("X", [], np.empty((len(dataset.kept_rows), 0)))
