"""The levels of a category, for predictors, covariates, responses and statuses alike.

Labels that are written differently are different levels. The one exception is a column that
holds nothing but spellings of yes and no, or of female and male.
"""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from fncbridge.data.checks import missing_cells
from fncbridge.reading.numbers import loosely, read_number
from fncbridge.reading.spellings import two_sides
from fncbridge.reading.table import Table, plain
from fncbridge.runtime.arrays import Bools, Ints
from fncbridge.runtime.text import Note, listing

_GENOTYPE = re.compile(r"(?i)(([a-z])[/|]?\2 ?)+")
"""Such as Aa or AaBb, where capitals have a meaning."""


class Levels(NamedTuple):
    labels: list[str]
    """Numbers by size, and then words by the alphabet. The order of the rows has no say."""
    codes: Ints
    """For each row, the place of its label; -1 if it is missing."""
    merged: dict[str, str]
    """The other spellings that were found, each with its label."""

    def about_merging(self, name: str) -> list[str]:
        pairs = [f"{spelling!r} as {label!r}" for spelling, label in sorted(self.merged.items())]
        return [Note(f"In {name!r}, read {listing(pairs, 8, quoted=False)}.")] if pairs else []

    def remarks(self, name: str) -> list[str]:
        """What was merged, and what was not although it looks alike."""
        return about_alike(self.labels, name) or self.about_merging(name)


def levels_of(cells: Sequence[str | None]) -> Levels:
    """None is a missing cell."""
    # An accent can be stored in two ways, which nobody can see or type apart.
    cells = [cell and unicodedata.normalize("NFC", cell) for cell in cells]
    counts = Counter(cell for cell in cells if cell is not None)
    merged: dict[str, str] = {}
    for spellings in two_sides(counts) or ():
        commonest = max(spellings, key=lambda spelling: (counts[spelling], spelling))
        merged |= {spelling: commonest for spelling in spellings if spelling != commonest}
    labels = sorted(counts.keys() - merged.keys(), key=_in_natural_order)
    code_of: dict[str | None, int] = {label: code for code, label in enumerate(labels)}
    code_of |= {spelling: code_of[label] for spelling, label in merged.items()}
    return Levels(labels, np.array([code_of.get(cell, -1) for cell in cells], np.int64), merged)


def levels_in(table: Table, column: int = 0, rows: Bools | None = None) -> Levels:
    """Of a column, or of just these rows of it."""
    absent = missing_cells(table.columns([column]))[:, 0]
    cells = [None if gap else cell for cell, gap in zip(table.labels(column), absent, strict=True)]
    return levels_of(cells if rows is None else [cells[row] for row in np.flatnonzero(rows)])


def labels_meant(typed: str, labels: Collection[str]) -> list[str]:
    """Those that are spelled most nearly so: as typed, or as a for A, or as 1 for 1.0."""
    for spell in (str, plain, loosely):
        if meant := [label for label in labels if spell(label) == spell(typed)]:
            return meant
    return []


def look_alikes(labels: Sequence[str]) -> list[list[str]]:
    """The labels, in groups that differ only in capitals or spaces, or as 1 and 1.0 do."""
    groups: dict[object, list[str]] = {}
    for label in labels:
        key = label if _GENOTYPE.fullmatch(label) else loosely(plain(label).replace(" ", ""))
        groups.setdefault(key, []).append(label)
    return list(groups.values())


def _in_natural_order(label: str) -> tuple[float, str, str]:
    number = read_number(label, None)
    return math.inf if math.isnan(number) else number, label.casefold(), label


def about_alike(labels: Sequence[str], name: str) -> list[str]:
    return [
        f"In {name!r}, {listing(group)} differ only in how they are written, and were kept as "
        "different levels. If they are one, spell them alike."
        for group in look_alikes(labels)
        if len(group) > 1
    ][:1]
