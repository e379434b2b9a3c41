"""What the user says of the samples, looked up once into the typed fields of a dataset."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fncbridge.data.dataset import Dataset, rows_given
from fncbridge.data.kinship import paired_kinship, read_kinship
from fncbridge.data.relations import SampleLabels
from fncbridge.data.roles import find_among
from fncbridge.errors import InputError
from fncbridge.reading.frames import as_table, only_counts_rows
from fncbridge.reading.table import Table
from fncbridge.runtime.memory import require_memory


@dataclass(frozen=True, kw_only=True, eq=False)
class SampleRoles:
    """Each as `select` takes it: values, or the name of a column or a file."""

    related_by: Any = None
    event: Any = None
    kinship: Any = None

    @property
    def column_names(self) -> list[str]:
        """The columns that are to be kept out of the predictors."""
        return [role for role in (self.related_by, self.event) if isinstance(role, str)]

    def over(self, earlier: "SampleRoles") -> "SampleRoles":
        """These roles, and those of `earlier` wherever these are silent."""
        return replace(earlier, **{k: v for k, v in self.by_name().items() if v is not None})

    def by_name(self) -> dict[str, Any]:
        return {"related_by": self.related_by, "event": self.event, "kinship": self.kinship}

    def assigned(self, dataset: Dataset) -> Dataset:
        """The dataset with these roles. Any other that it already has stays."""
        if self.related_by is not None:
            dataset = replace(dataset, groups=_labels(dataset, self.related_by, "related_by"))
        if self.event is not None:
            dataset = replace(dataset, status=_labels(dataset, self.event, "event"))
        if self.kinship is None:
            return dataset
        if dataset.groups is not None:
            raise InputError(
                "--related-by and --kinship cannot be combined. Choose the stronger relation; the "
                "groups can also go in --adjust, at the cost of a sample each."
            )
        own = isinstance(self.kinship, str) and self.kinship == "predictors"
        n, p = dataset.x.shape
        width = 3 * p if own and p < n // 2 else 6 * n
        require_memory(
            8 * n * (width + 2 * p),
            f"The kinship of {n:,} samples",
            "Use --related-by, or fewer samples",
        )
        if own:
            return replace(dataset, kinship="predictors")
        return replace(dataset, kinship=paired_kinship(self._kinship_table, dataset))

    @cached_property
    def _kinship_table(self) -> Table:
        """Read once, however many responses there are."""
        return read_kinship(self.kinship)


def _labels(dataset: Dataset, given: Any, role: str) -> SampleLabels:
    """`given` has a value for each row, or is the name of a column that was set aside."""
    samples = rows_given(dataset)
    if isinstance(given, str):
        if not (found := find_among(samples.set_aside, given, first=True)):
            raise InputError(
                f"{given!r} is not a column that was set aside. Give {role}={given!r} to read_data."
            )
        table = replace(found, names=[given], ids=samples.ids)
    else:
        table = as_table(given, role, role)
        if table.values.shape == (len(dataset.x), 1) != (len(dataset.kept_rows), 1):
            return SampleLabels.of(table)
        if table.values.shape != (len(samples.values), 1):
            raise InputError(f"{role} needs one value for each of the {len(samples.values)} rows.")
        # An index that only counts the rows says nothing about those of a file.
        ignored = only_counts_rows(given) and "file" in dataset.settings
        if samples.ids and table.ids and samples.ids != table.ids and not ignored:
            raise InputError(
                f"The indexes of X and {role} disagree. Pair rows by label with .loc[X.index], or "
                "by position with .to_numpy()."
            )
    return SampleLabels.of(table.rows(np.flatnonzero(dataset.kept_rows)))
