"""What a reader of a file format, or the description of a program's table, must be."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Protocol

from fncbridge.runtime.arrays import Ints

if TYPE_CHECKING:
    import pandas as pd


class Source(Protocol):
    """The file that a reader is given. It may be compressed or piped; all here is unpacked."""

    name: str
    """What to call it in a message."""
    path: Path | None
    """None unless it is a plain file on disk."""
    file: Path | None
    """The same, but it may be compressed."""
    part: str | None
    """The user's --sheet."""
    id_name: str | None
    """The user's --id."""
    missing_codes: Collection[str]
    """The user's --missing-codes."""
    wants_results: bool
    """Whether it is read for its test results, as by `screen`, and not for samples' values."""
    head: bytes
    """The first 64 KiB, to recognise it by."""
    first_lines: list[str]
    """The same, as lines of text."""

    def is_response(self, name: str) -> bool:
        """Whether this column is a response, for a format whose codes then mean another thing."""

    def wanted(
        self, names: Sequence[str], chromosomes: Sequence[str], positions: Sequence[float]
    ) -> Ints:
        """Which of these variables are needed. A reader may leave out the others."""

    def content(self) -> bytes:
        """The whole file."""

    def lines(self) -> list[str]:
        """The whole file, as lines of text."""

    def frame(
        self,
        first: int = 1,
        last: int | None = None,
        *,
        labels: int = 1,
        delimiter: str | None = None,
        skip: Collection[int] = (),
    ) -> pd.DataFrame:
        """The table whose header is on line `first`, without the lines to `skip`.

        Its first `labels` columns stay text.
        """


@dataclass(frozen=True, kw_only=True)
class Contents:
    """A reader's answer. Only `variables` is needed."""

    variables: Any
    """A data frame, array or sparse matrix with a sample in each row, and NaN where missing."""
    names: Sequence[str] | None = None
    ids: Sequence[str] | None = None
    samples: pd.DataFrame | None = None
    """More about each sample: never predictors, but a response, covariates or other IDs."""
    chromosomes: Sequence[str] | None = None
    positions: Sequence[float] | None = None
    alleles: Sequence[tuple[str, str]] | None = None
    """For each variable, the allele that is counted and the other; "" where it is unknown."""
    passed_over: Sequence[str] = ()
    """Fields of the file that are in none of the above, which --exclude and --id may name."""
    oriented: bool = True
    """Whether the format says which way the samples run, so that --transpose has nothing to do."""
    notes: Sequence[str] = ()
    """What was done as a matter of routine."""
    warnings: Sequence[str] = ()
    """What may make the result wrong unless the user acts."""


class Reader(Protocol):
    """Reads one file format.

    For objects in Python, it may also have `recognises_object(data)` and `read_object(data)`.
    """

    def recognises(self, source: Source) -> bool:
        """Asked of nearly every file, so it must be quick and import nothing heavy."""

    def read(self, source: Source) -> Contents:
        """Raise InputError for a damaged file."""


@dataclass(frozen=True, kw_only=True)
class Program:
    """The table of results that a program writes. Of several columns, the first present counts."""

    marks: Sequence[str]
    """Each is some column names between spaces. A table with all those of one is this program's."""
    statistics: Mapping[str, Literal["z", "p", "log10p"]]
    names: Sequence[str] = ()
    effects: Sequence[str] = ()
    """They give the sign. Odds and hazard ratios go by names such as OR and HR."""
    alleles: Sequence[str] = ()
    """The allele that the effect is for."""
    other_alleles: Sequence[str] = ()
    """In each row, the first of these that differs from it."""
    chromosomes: Sequence[str] = ()
    positions: Sequence[str] = ()
    samples: Sequence[str] = ()
    cases_alone_are_all: bool = False
    """Whether, for a trait with no controls, its column of cases counts all the samples."""
    ratios_with_controls: bool = False
    """Whether its effects are odds ratios if it counts controls, and slopes if it does not."""
    log10p_of_zero: float | None = None
    """What it writes as -log10 p for a p-value of 0."""
    flips: Sequence[str] = ()
    """A 1 there says that the row's effect is to be read with the other sign."""
    overall_test: str = ""
    """A regular expression for the value in the column TEST that sums up the others."""
    own_tests: str = ".*"
    """The same for those that are about the variable itself, and not about a covariate."""
    log2_effects: Sequence[str] = ()
    """Columns that the program documents as log2 fold changes. As estimates, they come first."""
    errors: Sequence[str] = ()
    """The effects' standard errors, if they have no usual name such as SE."""
    t_statistics: Sequence[str] = ()
    """The effect over its standard error, from which an error that is not given follows."""
    f_statistics: Sequence[str] = ()
    """The square of that."""
    mean_counts: Sequence[str] = ()
    mean_logs: Sequence[str] = ()
    """Each variable's mean level: as a count, or as a logarithm to base 2."""
    may_shrink: bool = False
    """Whether it can shrink its effects and errors, and leave its tests as they were."""
    why_no_errors: str = ""
    """A clause, for a program whose table cannot tell how precise its effects are."""
    why_no_effect: str = ""
    why_no_test: str = ""
    """Why it leaves a row without an effect, or with an effect and no statistic, as in "had no
    reads". Such rows are then set aside without --missing."""
