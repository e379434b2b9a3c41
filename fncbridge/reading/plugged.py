"""Files and objects that a plugin's reader knows."""

import logging
import math
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Protocol, cast, runtime_checkable

import numpy as np
import pandas as pd

from fncbridge.contracts import Contents, Reader
from fncbridge.errors import InputError, UnavailableError, describe
from fncbridge.reading.delimited import read_delimited
from fncbridge.reading.frames import as_table
from fncbridge.reading.grid import Format, Wanted
from fncbridge.reading.source import Input, choose_encoding, declared_encoding
from fncbridge.reading.table import Table, make_loci, numbered
from fncbridge.registry import Offer, Part, registry
from fncbridge.runtime.arrays import Ints
from fncbridge.runtime.text import GapNote, Note


@runtime_checkable
class _ObjectReader(Protocol):
    """What a reader has besides, if it knows objects in Python too."""

    def recognises_object(self, data: object) -> bool: ...

    def read_object(self, data: Any) -> Contents: ...


class _Source:
    """The `Source` of the contracts."""

    def __init__(self, file: Input, form: Format, wanted: Wanted) -> None:
        self._file, self._form = file, form
        self._wanted, self.file = wanted, file.on_disk
        self.name, self.path, self.head = file.name, file.path, file.head
        self.asked_for_part = False
        self.id_name, self.wants_results = wanted.id_name, wanted.numbers is not None
        self.missing_codes = wanted.missing_codes
        start = file.head.decode(declared_encoding(file.head) or "utf-8", "replace")
        # Someone who describes the layout of a text file wants it read as a plain table.
        self.first_lines = [] if form.skip_rows or form.header is False else _lines(start)
        self.notes: list[str] = []

    @property
    def part(self) -> str | None:
        self.asked_for_part = True
        return self._form.sheet

    @part.setter
    def part(self, name: str | None) -> None:
        self._form = replace(self._form, sheet=name)

    @cached_property
    def _text(self) -> bytes:
        return self._file.read(text=True)

    def is_response(self, name: str) -> bool:
        return self._wanted.responses(name)

    def wanted(
        self, names: Sequence[str], chromosomes: Sequence[str], positions: Sequence[float]
    ) -> Ints:
        choose = self._wanted.variables
        return choose(names, chromosomes, positions) if choose else np.arange(len(names))

    def content(self) -> bytes:
        return self._file.read(text=False)

    def lines(self) -> list[str]:
        encoding, notes = choose_encoding(self._text, self._form.encoding, self.name)
        self.notes += notes
        return _lines(self._text.decode(encoding))

    def frame(
        self,
        first: int = 1,
        last: int | None = None,
        *,
        labels: int = 1,
        delimiter: str | None = None,
        skip: Collection[int] = (),
    ) -> pd.DataFrame:
        form = replace(
            self._form,
            skip_rows=first - 1,
            header=True,
            delimiter=self._form.delimiter or delimiter,
        )
        table = read_delimited(
            self._text,
            form,
            self.name,
            Wanted(labels=labels, header_first=True),
            last or math.inf,
            frozenset(skip),
        )
        self.notes += table.notes
        frame = pd.DataFrame(table.values, copy=False)
        for column in table.text:
            words = table.words(column) | (column < labels)
            if words.any():
                written = np.array(table.labels(column), dtype=object)
                frame[column] = np.where(words, written, table.values[:, column].astype(object))
        return frame.set_axis(table.names, axis="columns")


def _lines(text: str) -> list[str]:
    # Not splitlines(), which also breaks at characters that a description may hold.
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").split("\n")


def read_by_plugin(file: Input, form: Format, wanted: Wanted) -> Table | None:
    source = _Source(file, form, wanted)
    for part in _readers_that(lambda reader: reader.recognises(source)):
        with part.blame():
            contents = part.instance.read(source)
        table = _as_table(contents, part, file.name).noting(*dict.fromkeys(source.notes))
        return replace(table, has_parts=source.asked_for_part)
    return None


def object_as_table(data: Any, source: str) -> Table:
    """`as_table`, but also for the kinds of object that a reader knows."""

    def knows_it(reader: Reader) -> bool:
        return isinstance(reader, _ObjectReader) and reader.recognises_object(data)

    if not isinstance(data, np.ndarray | pd.DataFrame | Table):
        for part in _readers_that(knows_it):
            with part.blame():
                contents = cast(_ObjectReader, part.instance).read_object(data)
            return _as_table(contents, part, source)
    return as_table(data, source)


def _readers_that(test: Callable[[Reader], bool]) -> Iterator[Part[Reader]]:
    for offer in registry().offers("reader").values():
        if (reader := _if_passes(offer, test)) is not None:
            if reason := offer.unavailable():
                raise UnavailableError(f"The reader {offer.name!r} cannot run. {reason}")
            yield Part(reader, "reader", offer.name, offer.package)


def _if_passes(offer: Offer, test: Callable[[Reader], bool]) -> Reader | None:
    try:
        reader: Reader = offer.factory()
        return reader if test(reader) else None
    except Exception as error:  # one faulty reader must not stop every file
        logging.getLogger("fncbridge").warning(
            "The reader %r (from %s) failed with %s, and was passed over.",
            offer.name, offer.package, describe(error),
        )  # fmt: skip
        return None


def _as_note(said: str) -> Note:
    if isinstance(said, GapNote):
        return said
    # Readers that were written before GapNote were promised that these words would do.
    return GapNote(said) if "means missing" in said else Note(said)


def _as_table(contents: object, part: Part[Reader], source: str) -> Table:
    if not isinstance(contents, Contents):
        raise part.broke(f"returned a {type(contents).__name__} in place of Contents")
    table = as_table(contents.variables, source)
    (n, p), samples = table.values.shape, contents.samples
    for name, given, length in (
        ("names", contents.names, p),
        ("chromosomes", contents.chromosomes, p),
        ("positions", contents.positions, p),
        ("alleles", contents.alleles, p),
        ("ids", contents.ids, n),
        ("samples", samples, n),
    ):
        if given is not None and len(given) != length:
            raise part.broke(f"returned {len(given)} {name} for {n} samples of {p} variables")
    if n == 0:
        raise InputError(f"{source} holds no samples. Check the file.")
    with part.blame():
        located = contents.chromosomes is not None and contents.positions is not None
        return replace(
            table,
            names=table.names if contents.names is None else list(map(str, contents.names)),
            named=contents.names is not None or table.names != numbered(p),
            ids=None if contents.ids is None else list(map(str, contents.ids)),
            annotations=() if samples is None else (replace(as_table(samples, source), ids=None),),
            loci=make_loci(contents.chromosomes, contents.positions) if located else None,
            alleles=None if contents.alleles is None else list(contents.alleles),
            passed_over=tuple(contents.passed_over),
            literal=table.categories,
            oriented=contents.oriented,
            notes=(*map(_as_note, contents.notes), *contents.warnings),
        )
