"""What the user says of the cells: what is missing, and what stands for a category."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, get_args

import numpy as np

from fncbridge.data.cells import without_codes
from fncbridge.data.limits import with_limits
from fncbridge.data.roles import as_spelled, split_names
from fncbridge.reading.table import Table, side_by_side
from fncbridge.runtime.options import one_of
from fncbridge.settings import Missing


@dataclass(frozen=True, kw_only=True)
class CellRules:
    """What the user says of the cells."""

    missing: Missing = "error"
    missing_codes: Sequence[object] = ()
    categorical: Sequence[str] = ()

    def __post_init__(self) -> None:
        one_of(self.missing, "missing", get_args(Missing))

    @property
    def codes(self) -> list[str]:
        given: Any = self.missing_codes
        texts = map(str, [given] if np.isscalar(given) else given)
        return [code.strip() for text in texts for code in text.split(",") if code.strip()]

    def applied(self, table: Table) -> Table:
        return with_limits(without_codes(table, self.codes), self.categorical)

    def to_labels(self, table: Table) -> Table:
        """For the response or the covariates, with those that are categorical as labels."""
        if not set(self.categorical) & set(table.names):
            return table
        columns = (table.columns([j]) for j in range(len(table.names)))
        return side_by_side(
            [c.as_labels() if c.names[0] in self.categorical else c for c in columns]
        )

    def spelled_as_in(self, tables: Sequence[Table]) -> "CellRules":
        """With the categorical columns named as the tables name them."""
        names = split_names(self.categorical, tables)
        for name in names:
            if not any(table.matches(name) for table in tables):
                tables[0].find(name, "--categorical")  # raises, and offers the nearest
        spelled = as_spelled(names, tables)
        return replace(self, categorical=[n for n in spelled if any(n in t.names for t in tables)])

    def recorded(self) -> dict[str, Any]:
        given = {"missing_codes": self.codes, "categorical": list(dict.fromkeys(self.categorical))}
        return {name: values for name, values in given.items() if values}
