"""Finding a column of a table of results: by a program's own name for it, or by the usual ones."""

from collections.abc import Iterable
from dataclasses import replace

from fncbridge.reading.table import Table, plain


def key(name: str) -> str:
    """In lower case, and without punctuation."""
    return "".join(filter(str.isalnum, plain(name)))


def called(table: Table, names: Iterable[str]) -> list[int]:
    """The columns with these names, in the order of the names."""
    keys = list(map(key, table.names))
    return [j for wanted in map(key, names) for j, known in enumerate(keys) if known == wanted]


def find(table: Table, name: str, role: str) -> int:
    """As `Table.find`, but a message may offer the columns that were not read."""
    return replace(table, names=[*table.names, *table.passed_over]).find(name, role)
