"""Reading any supported file as a table. The format is told by content, not by name."""

import io
import math
import re
import warnings
import zipfile
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from fncbridge.errors import FncError, InputError, describe, import_extra
from fncbridge.reading.containers import Group, table_from_members
from fncbridge.reading.delimited import read_delimited
from fncbridge.reading.frames import as_table, stored_frame
from fncbridge.reading.grid import Format, Wanted
from fncbridge.reading.plugged import read_by_plugin
from fncbridge.reading.r_objects import R_FILE, read_r_objects
from fncbridge.reading.sheets import read_other_sheet, read_xlsx
from fncbridge.reading.source import Input, require_room
from fncbridge.reading.table import Table

_Reader = Callable[[bytes, Format, str, Wanted], Table]


def read_table(path: str, form: Format, wanted: Wanted | None = None) -> Table:
    file, wanted = Input(path), wanted or Wanted()
    if re.match(rb"\x80[\x02-\x05]", file.head):
        raise InputError(
            f"{file.name} is a pickle, which is never opened because it can run code. Save it as "
            "CSV or Parquet."
        )
    for mark, reader in _READERS.items():
        if mark.match(file.head):
            table = _read_binary(reader, file, form, wanted)
            return replace(table, has_parts=reader not in (_read_parquet, _read_npy))
    plugged = read_by_plugin(file, form, wanted)
    return plugged or read_delimited(file.read(text=True), form, file.name, wanted)


def _read_binary(reader: _Reader, file: Input, form: Format, wanted: Wanted) -> Table:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and classes, never about values
            return reader(file.read(text=False), form, file.name, wanted)
    except (FncError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # each library fails in its own way, those in Rust by a panic
        raise InputError(
            f"{file.name} cannot be read ({describe(error)}). Save it again, or as CSV."
        ) from error


def _read_zip(content: bytes, form: Format, source: str, wanted: Wanted) -> Table:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        require_room(sum(item.file_size for item in archive.infolist()) // 8, source)
        names = archive.namelist()
        if "xl/workbook.xml" in names:
            return read_xlsx(content, form, source, wanted)
        if "content.xml" in names:
            return read_other_sheet(content, form, source, wanted)
        if not all(name.endswith(".npy") for name in names):
            raise InputError(
                f"{source} is an archive but not .xlsx, .ods or .npz. Unpack it first."
            )
        arrays = {name.removesuffix(".npy"): _array(archive.read(name), source) for name in names}
    members = {
        name: as_table(a, source) if a.ndim in (1, 2) else None for name, a in arrays.items()
    }
    return table_from_members(Group(members), form.sheet, source)


def _read_parquet(content: bytes, form: Format, source: str, wanted: Wanted) -> Table:
    parquet = import_extra("pyarrow.parquet", "formats", "Reading Parquet")
    file = parquet.ParquetFile(io.BytesIO(content))
    metadata = file.metadata
    unpacked = sum(metadata.row_group(i).total_byte_size for i in range(metadata.num_row_groups))
    require_room(max(metadata.num_rows * metadata.num_columns, unpacked // 8), source)
    return stored_frame(file.read().to_pandas(), source, wanted.id_name)


def _read_npy(content: bytes, form: Format, source: str, wanted: Wanted) -> Table:
    array = _array(content, source)
    return as_table(array[:, None] if array.ndim == 1 and not array.dtype.names else array, source)


def _array(content: bytes, source: str) -> np.ndarray[Any, Any]:
    npy, stream = np.lib.format, io.BytesIO(content)
    first_version = npy.read_magic(stream) == (1, 0)
    read_header = npy.read_array_header_1_0 if first_version else npy.read_array_header_2_0
    shape, _, dtype = read_header(stream)
    if dtype.hasobject:
        raise InputError(
            f"{source} holds pickled Python objects, which are never opened because they can run "
            "code. Save numbers with .astype(float) and names with .astype(str)."
        )
    if math.prod(shape) * dtype.itemsize > len(content):
        raise ValueError("it is cut short")
    require_room(math.prod(shape), source)
    array: np.ndarray[Any, Any] = np.load(io.BytesIO(content), allow_pickle=False)
    return array


def _read_r(content: bytes, form: Format, source: str, wanted: Wanted) -> Table:
    return table_from_members(read_r_objects(content, source), form.sheet, source)


_READERS: dict[re.Pattern[bytes], _Reader] = {
    re.compile(rb"PK\x03\x04"): _read_zip,
    re.compile(rb"\xd0\xcf\x11\xe0"): read_other_sheet,
    re.compile(rb"PAR1\x15"): _read_parquet,
    re.compile(rb"\x93NUMPY"): _read_npy,
    R_FILE: _read_r,
}
