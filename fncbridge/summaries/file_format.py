"""What the user says about the file of statistics, and which of that its kind has no use for."""

from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from fncbridge.reading.grid import Format
from fncbridge.reading.r_objects import R_FILE
from fncbridge.reading.source import Input
from fncbridge.reading.table import Table
from fncbridge.runtime.options import one_of

_OF_CHARACTERS = {"delimiter", "encoding"}
_OF_CELLS = {"decimal", "header", "skip_rows"}


def format_of(described: Mapping[str, Any]) -> Format:
    for name in described:
        one_of(name, "A key of file_format", [each.name for each in fields(Format)])
    return Format(**described)


def about_unused(form: Format, path: str, table: Table) -> list[str]:
    given = form.stated()
    if not (given and Path(path).is_file()):  # a pipe cannot be looked at again
        return []
    idle = _of_no_use(Input(path).head, has_lines=table.lines is not None)
    return [
        f"--{name.replace('_', '-')} had no effect on {table.source}: a file of its kind has no "
        "use for it."
        for name in given
        if name in idle
    ]


def _of_no_use(head: bytes, *, has_lines: bool) -> set[str]:
    if head.startswith((b"PAR1", b"\x93NUMPY")):
        return _OF_CHARACTERS | _OF_CELLS | {"sheet"}
    is_archive = head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))
    if has_lines:
        return _OF_CHARACTERS if is_archive else {"sheet"}
    if is_archive or R_FILE.match(head):
        return _OF_CHARACTERS | _OF_CELLS
    return set()  # a plugin's reader may use any of them
