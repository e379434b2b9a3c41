"""From rows of text cells to a table."""

import itertools
import math
import sys
from array import array
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from fncbridge.errors import InputError
from fncbridge.reading import numbers
from fncbridge.reading.layout import Row, find_layout
from fncbridge.reading.numbers import TINY, Decimal
from fncbridge.reading.source import check_cells
from fncbridge.reading.table import ID_NAME, LONG_ID, MISSING, Marks, Table, plain
from fncbridge.runtime.arrays import Floats, Ints
from fncbridge.runtime.options import one_of, whole
from fncbridge.runtime.text import Note, counted

_SAMPLE_ROWS = 120
_SAMPLE_CELLS = 200
_CELLS_PER_CHUNK = 200_000


@dataclass(frozen=True, kw_only=True)
class Format:
    """What the user has said about a file; None where it is to be worked out."""

    delimiter: str | None = None
    decimal: Decimal | None = None
    encoding: str | None = None
    header: bool | None = None
    skip_rows: int = 0
    sheet: str | None = None

    def __post_init__(self) -> None:
        whole(self.skip_rows, "skip_rows", 0)
        if self.decimal is not None:
            one_of(self.decimal, "decimal", [".", ","])

    def stated(self) -> list[str]:
        """The names of the options that are not at their defaults."""
        return [each.name for each in fields(self) if getattr(self, each.name) != each.default]

    def shared(self) -> "Format":
        """What carries over to a second file, which is often of another kind."""
        return Format(decimal=self.decimal, encoding=self.encoding, header=self.header)


@dataclass(frozen=True)
class Wanted:
    """What the caller is after, so that the rest of a file need not be converted or judged."""

    id_name: str | None = None
    labels: int = 1
    """How many of the first columns to keep as they are written."""
    numbers: Callable[[str], bool] | None = None
    """If given, only columns with such names are read, and those of words."""
    words: Callable[[str], bool] = lambda name: False
    """Further columns to keep as they are written."""
    responses: Callable[[str], bool] = lambda name: False
    variables: Callable[[Sequence[str], Sequence[str], Sequence[float]], Ints] | None = None
    """Given names, chromosomes and positions, which of those variables a reader need not skip."""
    missing_codes: Collection[str] = ()
    """For a reader that knows what codes mean. The caller still makes them missing."""
    header_first: bool = False
    """Whether the first row is known to be the header, even if it looks like a comment."""


def take_sample(rows: Iterator[Row]) -> list[Row]:
    """The first rows: fewer of them where they are very wide."""
    sample: list[Row] = []
    cells = 0
    for row in rows:
        sample.append(row)
        cells += len(row.cells)
        if len(sample) >= _SAMPLE_ROWS or (
            cells > _SAMPLE_ROWS * _SAMPLE_CELLS and len(sample) >= 20
        ):
            break
    return sample


def table_from_rows(
    rows: Iterable[Row],
    form: Format,
    source: str,
    wanted: Wanted,
    *,
    height: int,
    european: bool = False,
) -> Table:
    """`height` is about how many rows there are, so that too many are refused at once."""
    filled = (row for row in rows if any(map(str.strip, row.cells)))
    sample = take_sample(filled)
    if not sample:
        raise InputError(f"{source} is empty. Give a table with a column for each variable.")
    layout = find_layout(sample, form.header, source, header_first=wanted.header_first)
    names, body = layout.names, sample[layout.start :]
    kept, verbatim = _choose_columns(names, body, wanted)
    check_cells(height * len(kept), source)
    judged = kept if wanted.numbers is None else [j for j in kept if j not in verbatim]
    decimal = form.decimal or numbers.choose_decimal(
        (row.cells[j] for row in body for j in judged[:_SAMPLE_CELLS] if j < len(row.cells)),
        source,
        european=european,
    )
    builder = _Builder(len(names), kept, verbatim, decimal, form.decimal is not None, source)
    remaining = itertools.chain(body, filled)
    while chunk := list(itertools.islice(remaining, max(_CELLS_PER_CHUNK // len(names), 1))):
        builder.add(chunk, selective=wanted.numbers is not None)
    table = builder.finish([names[j] for j in kept], layout.named).noting(*layout.notes)
    empty = [j for j, name in enumerate(table.names) if not (name and table.named)]
    table = table.without([j for j in empty if not any(table.labels(j))])
    return replace(table, passed_over=tuple(np.delete(np.array(names, object), kept)))


def _choose_columns(
    names: list[str], body: list[Row], wanted: Wanted
) -> tuple[list[int], set[int]]:
    """Those to read, and those of them to keep as written, so that the ID "007" stays "007"."""
    id_name, numeric = plain(wanted.id_name or ""), wanted.numbers
    verbatim = {
        j
        for j, name in enumerate(names)
        if j < wanted.labels or plain(name) == id_name or ID_NAME.search(name) or wanted.words(name)
    }
    first_row = body[0].cells[: len(names)] if body else []
    verbatim |= {j for j, cell in enumerate(first_row) if LONG_ID.fullmatch(cell)}
    if numeric is None:
        return list(range(len(names))), verbatim
    full = [row.cells for row in body if len(row.cells) == len(names)]
    for j, cells in enumerate(zip(*full, strict=True)):
        if sum(not numbers.looks_like_data(cell) for cell in cells) > len(cells) / 2:
            verbatim.add(j)
    figures = {j for j, name in enumerate(names) if numeric(name)}
    return sorted(verbatim | figures), verbatim - figures


class _Builder:
    """Converts rows a chunk at a time, so that a large file is never all held as strings."""

    def __init__(
        self,
        width: int,
        kept: list[int],
        verbatim: set[int],
        decimal: Decimal,
        certain: bool,
        source: str,
    ) -> None:
        self._width, self._kept, self._source = width, kept, source
        self._marks = Marks(decimal, certain)
        self._verbatim = np.isin(kept, list(verbatim))
        self._blocks: list[Floats] = []
        self._lines = array("q")
        self._text: dict[int, list[str | None]] = {}
        self._comments = 0
        self._booleans = False

    def add(self, chunk: list[Row], *, selective: bool) -> None:
        first, cells, width = len(self._lines), self._flattened(chunk), len(self._kept)
        values = numbers.read_plain(cells, self._marks.decimal).reshape(-1, width)
        for column in np.flatnonzero(self._verbatim).tolist():
            written = list(map(str.strip, cells[column::width]))
            few = len(set(written[:_SAMPLE_ROWS])) < _SAMPLE_ROWS / 4  # such as chromosomes
            self._cells_of(column)[first:] = map(sys.intern, written) if few else written
        doubtful = np.isnan(values)
        if selective:  # a p-value too small for a float keeps its digits as text
            doubtful = (doubtful | (np.abs(values) < TINY)) & ~self._verbatim
        for row, column in np.argwhere(doubtful).tolist():
            cell = cells[row * width + column].strip()
            if cell.lower() not in MISSING:
                values[row, column] = value = self._read_again(cell)
                if not abs(value) >= TINY * selective:
                    self._cells_of(column)[first + row] = cell
        self._blocks.append(values)

    def _flattened(self, chunk: list[Row]) -> list[str]:
        cells: list[str] = []
        for row in chunk:
            if row.is_comment and not any(map(numbers.looks_numeric, row.cells[1:][-1:])):
                self._comments += 1
            else:
                cells += row.cells if len(row.cells) == self._width else self._fitted(row)
                self._lines.append(row.line)
        if len(self._kept) == self._width:
            return cells
        narrowed = [""] * (len(cells) // self._width * len(self._kept))
        for new, old in enumerate(self._kept):
            narrowed[new :: len(self._kept)] = cells[old :: self._width]
        return narrowed

    def finish(self, names: list[str], named: bool) -> Table:
        if not self._lines:
            raise InputError(f"{self._source} has a header but no rows of data. Check the file.")
        notes = []
        if self._comments:
            notes.append(
                Note(f"Skipped {counted(self._comments, 'comment line')} in {self._source}.")
            )
        if self._booleans:
            notes.append(Note(f"TRUE and FALSE in {self._source} were read as 1 and 0."))
        return Table(
            source=self._source,
            names=names,
            values=np.vstack(self._blocks),
            text={column: self._cells_of(column) for column in self._text},
            lines=np.array(self._lines),
            named=named,
            notes=tuple(notes),
            marks=self._marks,
        )

    def _read_again(self, cell: str) -> float:
        if cell.lower() in numbers.BOOLEANS:
            self._booleans = True
            return numbers.BOOLEANS[cell.lower()]
        if cell[0].isalpha():
            return math.nan
        return numbers.read_number(cell, self._marks)

    def _cells_of(self, column: int) -> list[str | None]:
        cells = self._text.setdefault(column, [])
        cells += [None] * (len(self._lines) - len(cells))
        return cells

    def _fitted(self, row: Row) -> list[str]:
        if len(row.cells) > self._width and not any(map(str.strip, row.cells[self._width :])):
            return row.cells[: self._width]
        raise InputError(
            f"Line {row.line} of {self._source} has {counted(len(row.cells), 'cell')} where the "
            f"table has {self._width}. Look there for a lost or stray delimiter or quote, or a "
            "line that is not data; write NA for a missing value."
        )
