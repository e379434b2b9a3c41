"""The bytes of a file or of standard input: unpacked, within limits, and decoded."""

import bz2
import codecs
import glob
import gzip
import io
import lzma
import re
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from fncbridge.errors import InputError, import_extra
from fncbridge.runtime.memory import require_memory
from fncbridge.runtime.text import listing

MOST_BYTES = 2**31
MOST_CELLS = 250_000_000
_CHUNK, _HEAD = 2**24, 2**16
_FEWER = "Filter the columns first"
_TOO_MUCH_TEXT = f"the limit for text. {_FEWER}, or use a binary format such as Parquet or .npy."
_BGZIP_START = re.compile(rb"\x1f\x8b\x08\x04.{8}BC\x02\x00", re.DOTALL)
_BGZIP_END = bytes.fromhex("1f8b08040000000000ff0600424302001b0003000000000000000000")


def _open_zstd(packed: BinaryIO) -> Any:
    pyarrow = import_extra("pyarrow", "formats", "Reading a file that zstd compressed")
    return pyarrow.CompressedInputStream(packed, "zstd")


_UNPACKERS: dict[tuple[bytes, ...], Callable[..., Any]] = {
    (b"\x1f\x8b",): gzip.open,
    tuple(b"BZh%d1AY&SY" % level for level in range(1, 10)): bz2.open,
    (b"\xfd7zXZ\x00",): lzma.open,
    (b"\x28\xb5\x2f\xfd",): _open_zstd,
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def source_name(path: str) -> str:
    return "standard input" if path == "-" else repr(Path(path).name)


class Input:
    """A file, a pipe or standard input, whose first bytes can be seen before it is read."""

    def __init__(self, path: str) -> None:
        self.name, self._path, self._piped = source_name(path), path, None
        with self._explaining():
            if path == "-":
                if sys.stdin is None:
                    raise InputError("Standard input is closed. Name the file to read.")
                self._piped = _read_within_limit(sys.stdin.buffer, self.name)
            elif not Path(path).is_file():
                with Path(path).open("rb") as stream:
                    self._piped = _read_within_limit(stream, self.name)
            with self._open(None) as stream:
                start = stream.read(16)
                if _BGZIP_START.match(start):
                    _require_bgzip_end(stream, self.name)
            self._unpack = next((u for m, u in _UNPACKERS.items() if start.startswith(m)), None)
            with self._open(self._unpack) as stream:
                self.head: bytes = stream.read(_HEAD)

    @property
    def on_disk(self) -> Path | None:
        return Path(self._path) if self._piped is None else None

    @property
    def path(self) -> Path | None:
        """Where a library can find these very bytes, if anywhere."""
        return None if self._unpack else self.on_disk

    def read(self, *, text: bool) -> bytes:
        """All of it, unpacked. Only text has a limit other than the memory."""
        source = f"{self.name}, once unpacked," if self._unpack else self.name

        def check(size: int) -> None:
            if text:
                check_bytes(size, source)
            require_memory(size, f"Reading {source}", _FEWER)

        with self._explaining():
            # Measure first and keep nothing, so that a file past the limit costs no memory.
            with self._open(self._unpack) as stream:
                size = 0 if self._unpack else stream.seek(0, io.SEEK_END)
                while chunk := stream.read(_CHUNK):
                    check(size := size + len(chunk))
            check(size)
            with self._open(self._unpack) as stream:
                return stream.read(size)

    @contextmanager
    def _open(self, unpack: Callable[..., Any] | None) -> Iterator[BinaryIO]:
        with Path(self._path).open("rb") if self._piped is None else io.BytesIO(self._piped) as raw:
            yield unpack(raw) if unpack else raw

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
            if not (isinstance(error, OSError) and error.strerror):
                raise InputError(
                    f"{self.name} is damaged or cut short ({error}). Copy it again."
                ) from error
            alike = listing(sorted(glob.glob(f"{glob.escape(self._path)}.*")))  # noqa: PTH207
            cure = f"Did you mean {alike}?" if alike else "Check the path."
            raise InputError(f"Cannot read {self._path!r}: {error.strerror}. {cure}") from error


def _require_bgzip_end(packed: BinaryIO, source: str) -> None:
    """Each block is a whole gzip file, so only the empty last one shows that none is lost."""
    size = packed.seek(0, io.SEEK_END)
    packed.seek(max(size - len(_BGZIP_END), 0))
    if packed.read() != _BGZIP_END:
        raise InputError(
            f"{source} is cut short: it lacks the block with which bgzip ends every file. Copy or "
            "make it again. If you know that it is whole, unpack it with gunzip."
        )


def read_bytes(path: str) -> bytes:
    return Input(path).read(text=False)


def check_bytes(size: int, source: str) -> None:
    if size > MOST_BYTES:
        raise InputError(f"{source} holds more than {MOST_BYTES / 2**30:g} GiB, {_TOO_MUCH_TEXT}")


def check_cells(count: int, source: str) -> None:
    if count > MOST_CELLS:
        raise InputError(f"{source} holds more than {MOST_CELLS:,} cells, {_TOO_MUCH_TEXT}")
    require_room(count, source)


def require_room(cells: int, source: str) -> None:
    """For a binary format, whose only limit is the memory."""
    require_memory(24 * cells, f"Reading {source}", _FEWER)


def _read_within_limit(stream: Any, source: str) -> bytes:
    buffer = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        check_bytes(buffer.tell() + len(chunk), source)
        buffer.write(chunk)
    return buffer.getvalue()


def choose_encoding(content: bytes, given: str | None, source: str) -> tuple[str, list[str]]:
    """The encoding to read with, and a note if it had to be assumed."""
    if given is not None:
        try:
            b"a".decode(given, "ignore")
        except LookupError:
            raise InputError(
                f"Unknown --encoding {given!r}. Try utf-8, utf-16, cp1252, cp1250 or shift_jis."
            ) from None
    encoding = given or declared_encoding(content)
    if encoding is not None:
        if not _decodes(content, encoding):
            raise InputError(
                f"{source} is not valid {encoding}. Name its encoding with --encoding."
            )
        return encoding, []
    if b"\0" not in content[:4096]:
        if _decodes(content, "utf-8"):
            return "utf-8", []
        if _decodes(content, "cp1252"):
            return "cp1252", [
                f"{source} is not UTF-8 and was read as Windows-1252. If names look wrong, "
                "give --encoding."
            ]
    raise InputError(
        f"{source} is not text in a known encoding, nor a known format. Give --encoding, "
        "or save it as CSV."
    )


def declared_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # UTF-16 without a mark still shows itself: digits leave every other byte zero.
    even, odd = content[:4096:2], content[1:4096:2]
    if odd.count(0) > len(odd) / 2 > 4 * even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > 4 * odd.count(0):
        return "utf-16-be"
    return None


def _decodes(content: bytes, encoding: str) -> bool:
    stream = io.TextIOWrapper(io.BytesIO(content), encoding, newline="")
    try:
        while stream.read(_CHUNK):
            pass
    except UnicodeError:
        return False
    return True
