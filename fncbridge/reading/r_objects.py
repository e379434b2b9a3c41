"""R's .rds and .RData, without R: parsed by rdata, and reduced to tables and groups of them."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fncbridge.errors import InputError, import_extra
from fncbridge.reading.containers import Columns, Group
from fncbridge.reading.frames import as_table
from fncbridge.reading.source import require_room
from fncbridge.reading.table import EVENT_OF, Table, numbered
from fncbridge.runtime.text import listing

R_FILE = re.compile(rb"RD[XAB][23]\r?\n|[XB]\n[\0\x02\x03]\0\0|A\r?\n[23]\r?\n(\d{6}\r?\n){2}")
_SECONDS_IN = {"Date": 86_400, "dates": 86_400, "POSIXct": 1}
_EXPORTS = {
    "colData": ("SummarizedExperiment::assay", "SummarizedExperiment::colData"),
    "phenoData": ("Biobase::exprs", "Biobase::pData"),
}
"""By a slot that marks a family of Bioconductor's classes: what gives its values and samples."""


def read_r_objects(content: bytes, source: str) -> Group:
    parser = import_extra("rdata.parser", "formats", "Reading R's files")
    workspace, as_text = content.startswith(b"RD"), content.startswith((b"RDA", b"A"))
    if as_text:
        content = content.replace(b"\r\n", b"\n")
        if b"\ninteger64\n" in content:
            raise InputError(
                f"{source} was saved with ascii = TRUE, which loses digits of its integer64 "
                "values. Save it again without that."
            )
    expanders = parser.DEFAULT_ALTREP_MAP

    def expand_sequence(state: Any) -> Any:
        # rdata's own expansion drops the last two numbers of a falling sequence such as 12:1.
        length, start, step = state.value
        require_room(int(length), "An R sequence")
        info, _ = expanders[b"compact_realseq"](state)
        return info, start + step * np.arange(length)

    try:
        root = parser.parse_data(
            content,
            extension=".rda" if workspace else ".rds",
            altrep_constructor_dict={**expanders, b"compact_intseq": expand_sequence},
        ).object
    except (NotImplementedError, ValueError) as error:
        if "RObjectType" not in str(error):
            raise
        raise InputError(
            f"{source} is damaged, or holds an object that cannot be read without R, such as raw "
            "bytes or a fitted model. Save the table alone: in R, load the file and run "
            'saveRDS(YOUR_TABLE, "table.rds").'
        ) from error
    objects = _pairs(root) if workspace else {"y": root}
    members = _members(objects, source)
    return only if isinstance(only := members.get("y"), Group) and not workspace else members


def _members(objects: dict[str, Any], source: str) -> Group:
    members = Group({name: _convert(item, source) for name, item in objects.items()})
    members.unread = {
        name: _about_s4(_pairs(_resolved(item).attributes))
        for name, item in objects.items()
        if members[name] is None and _resolved(item).info.type.name == "S4"
    }
    return members


def _about_s4(slots: dict[str, Any]) -> str:
    said = f"an S4 object of class {listing(_classes(slots))}, which is not read. In R, call it x"
    for slot, (values, samples) in _EXPORTS.items():
        if slot in slots:
            return (
                f'{said} and run write.csv(as.matrix({values}(x)), "values.csv"); '
                f'write.csv({samples}(x), "samples.csv"). Then give values.csv with --transpose '
                "--response-file samples.csv."
            )
    return f"{said}, take its matrix out (str(x) shows its parts), and save that with saveRDS."


# rdata's own conversion cannot hold a data frame with a matrix in a column, as hdi's data has.
def _convert(item: Any, source: str) -> Table | Group | None:
    item = _resolved(item)
    attributes, kind = _pairs(item.attributes), item.info.type.name
    if kind == "VEC" and "POSIXlt" not in _classes(attributes):
        return _group(item, attributes, source)
    if kind == "S4":
        matrix = _sparse_matrix(attributes, source)
        return None if matrix is None else _with_dimnames(as_table(matrix, source), attributes)
    if kind not in ("STR", "REAL", "INT", "LGL"):
        return None
    values, shape = _values(item, attributes), _numbers(attributes.get("dim")).astype(int)
    if len(shape) > 2:
        return None
    if "Surv" in _classes(attributes) and _strings(attributes.get("type")) == ["right"]:
        table = _with_dimnames(as_table(np.reshape(values, shape, order="F"), source), attributes)
        return replace(table, names=["", EVENT_OF])
    if len(shape) == 2 and shape[1] != 1:
        return _with_dimnames(
            as_table(np.reshape(np.asarray(values), shape, order="F"), source), attributes
        )
    vector = replace(as_table(pd.Series(values), source), named=False)
    names = [str(name) for name in _strings(attributes.get("names"))]
    return _with_dimnames(replace(vector, ids=names or None), attributes)


def _group(item: Any, attributes: dict[str, Any], source: str) -> Group:
    given = _strings(attributes.get("names")) or [None] * len(item.value)
    keys = [name or number for name, number in zip(given, numbered(len(given)), strict=True)]
    if len(set(keys)) < len(keys):
        raise ValueError("it has duplicate column names")
    members = _members(dict(zip(keys, item.value, strict=True)), source)
    if "row.names" not in attributes:
        return members
    frame, rows = Columns(members), attributes["row.names"]
    if _resolved(rows).info.type.name == "STR":
        frame.row_names = [str(name) for name in _strings(rows)]
    elif not np.isnan(numbers := _numbers(rows)).any():  # NA marks R's own count from 1
        frame.row_names = [f"{number:.0f}" for number in numbers]
    return frame


def _values(item: Any, attributes: dict[str, Any]) -> Any:
    if item.info.type.name == "STR":
        return np.array(_strings(item), dtype=object)
    values, classes = _numbers(item), _classes(attributes)
    if "levels" in attributes:
        codes = np.nan_to_num(values).astype(np.int64) - 1
        return pd.Series(
            np.array([*_strings(attributes["levels"]), None], object)[codes], dtype="category"
        )
    if "integer64" in classes:  # whole numbers, stored in the bits of doubles
        whole = np.ascontiguousarray(np.ma.getdata(item.value), np.float64).view(np.int64)
        return pd.arrays.IntegerArray(whole, whole == np.iinfo(np.int64).min)
    if dated := classes & _SECONDS_IN.keys():  # as text, so that a date is never taken for a number
        seconds = np.where(np.abs(values) < 1e12, values * _SECONDS_IN[dated.pop()], np.nan)
        stamps = np.datetime_as_string(seconds.astype("datetime64[s]"), unit="auto")
        return np.where(np.isnan(seconds), np.array(None), stamps)
    return values


def _sparse_matrix(slots: dict[str, Any], source: str) -> Any:
    """Of the Matrix package, whose class names spell the type, shape and storage: dgCMatrix."""
    from scipy import sparse  # here, or every table would wait for it

    spelled = re.fullmatch(r"[dln](?:(ge)|([gst])[CRT])Matrix", "".join(_classes(slots)))
    if spelled is None:
        return None
    n, p = _numbers(slots["Dim"]).astype(int).tolist()
    require_room(n * p, source)
    if spelled[1]:
        return _numbers(slots["x"]).reshape((n, p), order="F")
    rows, columns, starts = (_numbers(slots.get(name)).astype(int) for name in "ijp")
    if "p" in slots:
        runs = np.arange(len(starts) - 1).repeat(np.diff(starts))
        rows, columns = (rows, runs) if "i" in slots else (runs, columns)
    entries = _numbers(slots["x"]) if "x" in slots else np.ones(len(rows))
    matrix = sparse.coo_array((entries, (rows, columns)), shape=(n, p)).toarray()
    if spelled[2] == "s":
        matrix = matrix + matrix.T - np.diag(matrix.diagonal())
    return matrix + np.eye(n) if _strings(slots.get("diag")) == ["U"] else matrix


def _with_dimnames(table: Table, attributes: dict[str, Any]) -> Table:
    sides = attributes.get("dimnames", attributes.get("Dimnames"))
    if sides is None:
        return table
    rows, columns, *_ = [[str(n) for n in _strings(side)] for side in _resolved(sides).value] + [[]]
    if len(rows) not in (0, len(table.values)) or len(columns) not in (0, len(table.names)):
        raise ValueError("its dimnames do not fit")
    return replace(
        table, ids=rows or None, names=columns or table.names, named=bool(rows or columns)
    )


def _classes(attributes: dict[str, Any]) -> set[str]:
    return set(map(str, _strings(attributes.get("class"))))


def _numbers(item: Any) -> np.ndarray[Any, Any]:
    values = [] if item is None else _resolved(item).value
    return np.asarray(np.ma.filled(np.ma.asarray(values).astype(np.float64), np.nan))


def _resolved(item: Any) -> Any:
    return item.referenced_object if item.info.type.name == "REF" else item


def _pairs(item: Any) -> dict[str, Any]:
    """A pairlist, which R uses for attributes and for the objects of a workspace."""
    found = {}
    while item is not None and item.info.type.name == "LIST":
        found[str(_string(_resolved(item.tag).value))] = item.value[0]
        item = item.value[1]
    return found


def _strings(item: Any) -> list[str | None]:
    if item is None or (item := _resolved(item)).info.type.name != "STR":
        return []
    return [_string(cell) for cell in item.value]


def _string(cell: Any) -> str | None:
    if cell.value is None:
        return None
    marked_latin1 = cell.info.gp & 4
    text: str = cell.value.decode("latin-1" if marked_latin1 else "utf-8")
    return text
