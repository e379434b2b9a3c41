"""One column of statistics, with what else its table says of each row."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from fncbridge.contracts import Program
from fncbridge.reading.table import Table
from fncbridge.runtime.arrays import Bools, Floats


class Extra(NamedTuple):
    values: Floats
    name: str
    """What a message calls it."""

    @classmethod
    def of(cls, table: Table, column: int) -> "Extra":
        return cls(table.values[:, column].copy(), table.names[column])


@dataclass(frozen=True, kw_only=True)
class ResultsTable(Table):
    """Its variables are its rows, so `alleles` and `loci` are theirs."""

    program: Program
    extras: Mapping[str, Extra] = field(default_factory=dict)
    """By role: "sign", "effect", "n", "frequency", and those of `estimate_columns`."""
    origin: Mapping[str, object] = field(default_factory=dict)
    """How it was read from a file, for the result's settings."""
    over_error: bool = False
    """Whether the statistic was worked out as an effect over its standard error."""

    def within(self, inside: Bools) -> "ResultsTable":
        return replace(
            self.rows(np.flatnonzero(inside)),
            loci=None if self.loci is None else self.loci[inside],
            alleles=self.alleles and list(compress(self.alleles, inside)),
            extras={
                role: Extra(each.values[inside], each.name) for role, each in self.extras.items()
            },
        )
