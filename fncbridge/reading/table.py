"""A table as it was read, before anything is decided about its columns."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple, Self, cast

import numpy as np
import pandas as pd

from fncbridge.errors import InputError
from fncbridge.runtime.arrays import Bools, Floats, Ints
from fncbridge.runtime.text import Note, listing, nearest, printable

MISSING = frozenset({"", "na", "n/a", "nan", "null", "#n/a", "#na", "<na>", ".", "?"})
EVENT_OF = ":event"
"""After the name of an R Surv object, the column of its status."""
LONG_ID = re.compile(r"\d{16,}")
"""More digits than a float can hold."""
ID_NAME = re.compile(
    r"(?i:(^|[\W_])([fi]?id|index|sample|subject|patient|row|obs|case)([\W_]?(id|no|number))?$)"
    r"|[a-z]I[Dd]$|(?i:^sample[\W_]?name$)"
)


class Marks(NamedTuple):
    """How a text file writes its numbers."""

    decimal: Literal[".", ","]
    stated: bool
    """Whether the user said so. Only then is "1,234" surely grouped, and no typo."""


@dataclass(frozen=True)
class Table:
    source: str
    """What to call it in a message."""
    names: list[str]
    values: Floats
    """NaN where a cell is missing or is not a number."""
    text: dict[int, list[str | None]] = field(default_factory=dict)
    """By column, the cells that are not numbers, and every cell of a column that may hold IDs."""
    ids: list[str] | None = None
    lines: Ints | None = None
    """Where each row stands in its file."""
    named: bool = True
    """False if the names were made up, for want of a header."""
    notes: tuple[str, ...] = ()
    id_column: str = ""
    """The name of the column that `ids` came from; empty for row names."""
    rows_counted_from: int | None = None
    """For rows that a program numbered by itself, as R and pandas do."""
    annotations: tuple[Table, ...] = ()
    """What else the file holds about the samples. It never gives predictors."""
    passed_over: tuple[str, ...] = ()
    """The names of fields in the file that are not among these columns."""
    loci: pd.DataFrame | None = None
    """The chromosome and position of each variable."""
    alleles: list[tuple[str, str]] | None = None
    """Of each variable: the one that is counted, and the other."""
    oriented: bool = False
    """Whether the format itself says which way the samples run."""
    turned: bool = False
    """Whether its rows are the columns of the file."""
    set_aside: tuple[Table, ...] = ()
    """Columns for the same rows that are not to be fitted: excluded, unused or in another role."""
    subset: tuple[Ints, int] | None = None
    """If rows were left out: where these stood, and how many there were."""
    categories: frozenset[str] = frozenset()
    """The names of columns that are known to hold labels, even if those look like numbers."""
    literal: frozenset[str] = frozenset()
    """Those of them whose format marks gaps in its own way, so that "NA" is a label too."""
    marks: Marks | None = None
    """For numbers within its text, as in "<0,5". None if the format has no decimal mark."""
    has_parts: bool = False
    """Whether its format has sheets, objects or layers, so that --sheet is spoken for."""
    combinations: tuple[str, ...] = ()
    """For one column that was made by crossing others: its labels, in their order."""

    @property
    def first_places(self) -> tuple[Ints, int]:
        """Where its rows stood before any was left out, and how many there were."""
        return self.subset or (np.arange(len(self.values)), len(self.values))

    def labels(self, column: int) -> list[str]:
        """A column's cells as text."""
        written = self.text.get(column) or [None] * len(self.values)
        if None not in written:
            return cast("list[str]", written)
        return [
            cell if cell is not None else "" if value != value else f"{value:.15g}"
            for cell, value in zip(written, self.values[:, column].tolist(), strict=True)
        ]

    def words(self, column: int) -> Bools:
        """Which cells of a column are neither numbers nor missing."""
        if column not in self.text:
            return np.zeros(len(self.values), dtype=bool)
        gaps = {""} if self.names[column] in self.literal else MISSING
        written = [cell is not None and cell.lower() not in gaps for cell in self.text[column]]
        return np.isnan(self.values[:, column]) & written

    def worded_columns(self) -> list[int]:
        return [column for column in sorted(self.text) if self.words(column).any()]

    def is_mostly_words(self, column: int) -> bool:
        return column in self.text and bool(self.words(column).mean() > 0.5)

    def place(self, row: int) -> str:
        details = [] if self.lines is None else [f"line {self.lines[row]}"]
        details += [] if self.ids is None else [repr(self.ids[row])]
        row = int(self.subset[0][row]) if self.subset else row
        return f"row {row + 1}" + (f" ({', '.join(details)})" if details else "")

    def cell(self, row: int, column: int) -> str:
        """The subject of a sentence about it."""
        return f"Column {self.names[column]!r}, {self.place(row)} of {self.source},"

    def matches(self, name: str) -> list[int]:
        """Columns with exactly this name, or else with this name but for case and padding."""
        exact = [j for j, known in enumerate(self.names) if known == name]
        if not exact and "\\" in name:  # as a message spells a line break, and as it is pasted
            exact = [j for j, known in enumerate(self.names) if printable(known) == name]
        sought = plain(name)
        return exact or [j for j, known in enumerate(self.names) if plain(known) == sought]

    def find(self, name: str, role: str) -> int:
        found = self.matches(name)
        if not found:
            raise InputError(
                f"{self.source} has no column {name!r} to use as {role}. "
                + nearest(name, self.names)
            )
        if len(found) > 1:
            raise InputError(
                f"{name!r} is ambiguous as {role}: {self.source} has the columns "
                f"{listing(self.names[j] for j in found)}. Give the exact name, or rename one."
            )
        return found[0]

    def columns(self, chosen: Sequence[int]) -> Table:
        return replace(
            self,
            names=[self.names[j] for j in chosen],
            values=self.values.take(np.array(chosen, dtype=np.int64), axis=1),
            text={new: self.text[old] for new, old in enumerate(chosen) if old in self.text},
            alleles=self.alleles and [self.alleles[j] for j in chosen],
            loci=None if self.loci is None else self.loci.iloc[list(chosen)],
        )

    def without(self, unwanted: Sequence[int]) -> Table:
        gone = set(unwanted)
        return self.columns([j for j in range(len(self.names)) if j not in gone]) if gone else self

    def setting_aside(self, *tables: Table) -> Table:
        bare = (replace(table, set_aside=(), annotations=()) for table in tables if table.names)
        return replace(self, set_aside=(*bare, *self.set_aside))

    def rows(self, chosen: Sequence[int] | Ints) -> Self:
        """The annotations go along, so they must be paired already."""
        positions = np.asarray(chosen, dtype=np.int64)
        if np.array_equal(positions, np.arange(len(self.values))):
            return self
        stood, count = self.first_places
        return replace(
            self,
            subset=(stood[positions], count),
            set_aside=tuple(table.rows(positions) for table in self.set_aside),
            values=self.values[positions],
            text={j: [cells[i] for i in chosen] for j, cells in self.text.items()},
            ids=None if self.ids is None else [self.ids[i] for i in chosen],
            lines=None if self.lines is None else self.lines[positions],
            rows_counted_from=None,
            annotations=tuple(table.rows(positions) for table in self.annotations),
        )

    def with_ids(self, column: int) -> Table:
        return replace(
            self.without([column]), ids=self.labels(column), id_column=self.names[column]
        )

    def with_guessed_ids(self, column: int, what: str = "sample") -> Table:
        note = Note(f"Column {self.names[column]!r} of {self.source} was taken as {what} names.")
        return self.with_ids(column).noting(note)

    def as_labels(self) -> Table:
        text = {j: list[str | None](self.labels(j)) for j in range(len(self.names))}
        blank = np.full(self.values.shape, np.nan)
        return replace(self, values=blank, text=text, categories=frozenset(self.names))

    def noting(self, *notes: str) -> Self:
        return replace(self, notes=(*self.notes, *notes))

    def transposed(self) -> Table:
        """Rows become columns, named by the IDs."""
        if not self.names:
            raise InputError(f"{self.source} has names and no values. Check its delimiter.")
        text: dict[int, list[str | None]] = {}
        for column, cells in self.text.items():
            for row in np.flatnonzero(self.words(column)).tolist():
                text.setdefault(row, [None] * len(self.names))[column] = cells[row]
        return Table(
            source=f"{self.source} (transposed)",
            names=self.ids or numbered(len(self.values)),
            values=np.ascontiguousarray(self.values.T),
            text=text,
            ids=self.names if self.named else None,
            named=self.ids is not None,
            notes=self.notes,
            turned=True,
            annotations=self.annotations,
            has_parts=self.has_parts,
            marks=self.marks,
        )


def side_by_side(tables: Sequence[Table]) -> Table:
    """The columns of tables that have the same rows."""
    names: list[str] = []
    text: dict[int, list[str | None]] = {}
    for table in tables:
        text |= {len(names) + j: cells for j, cells in table.text.items()}
        names += table.names
    return replace(
        tables[0],
        names=names,
        values=np.hstack([table.values for table in tables]),
        text=text,
        ids=next((table.ids for table in tables if table.ids is not None), None),
        categories=frozenset().union(*(table.categories for table in tables)),
        literal=frozenset().union(*(table.literal for table in tables)),
        named=any(table.named for table in tables),
        marks=tables[0].marks if len({table.marks for table in tables}) == 1 else None,
        notes=tuple(dict.fromkeys(note for table in tables for note in table.notes)),
    )


def labels_table(table: Table, name: str) -> Table:
    """The IDs of its rows, as a column."""
    blank = np.full((len(table.values), 1), np.nan)
    return Table(table.source, [name], blank, {0: list(table.ids or ())}, lines=table.lines)


def make_loci(chromosomes: Any, positions: Any) -> pd.DataFrame:
    """A position that is negative or not a whole number is left missing."""
    numbers = np.asarray(positions, dtype=np.float64)
    known = (numbers >= 0) & (numbers < 2**53) & (numbers == np.floor(numbers))
    whole = pd.arrays.IntegerArray(np.where(known, numbers, 0).astype(np.int64), ~known)
    named = pd.Categorical(chromosomes)
    if any(str(name).endswith(".0") for name in named.categories):  # as pandas saves them
        named = pd.Categorical(named.map(lambda name: str(name).removesuffix(".0"), "ignore"))
    return pd.DataFrame({"chromosome": named, "position": whole})


def repeated(names: Iterable[str]) -> list[str]:
    return [name for name, count in Counter(names).items() if count > 1]


def numbered(count: int, stem: str = "V") -> list[str]:
    return [f"{stem}{position}" for position in range(1, count + 1)]


def plain(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())
