"""Arrays, sparse matrices and data frames as tables. The caller's objects are only read."""

from dataclasses import replace
from decimal import Decimal
from itertools import compress
from numbers import Real
from typing import Any, Protocol, runtime_checkable

import numpy as np
import pandas as pd

from fncbridge.errors import InputError
from fncbridge.reading.table import Table, numbered
from fncbridge.runtime.arrays import Floats
from fncbridge.runtime.memory import require_memory

_NUMERIC_KINDS = "biuf"
_MOST_PRINTED = 1e15


@runtime_checkable
class _Shaped(Protocol):
    @property
    def shape(self) -> tuple[int, ...]: ...


@runtime_checkable
class _ForeignFrame(Protocol):
    """A table of polars, pyarrow or xarray."""

    def to_pandas(self) -> Any: ...


@runtime_checkable
class _Sparse(Protocol):
    def toarray(self) -> Any: ...


def as_table(data: Any, source: str, stem: str = "V") -> Table:
    """A vector becomes one column, named `stem` unless it has a name."""
    if isinstance(data, Table):
        return data
    if isinstance(data, _Shaped) and len(data.shape) == 2:
        rows, columns = data.shape
        require_memory(16 * rows * columns, f"Holding {source}", "Filter the columns first")
    if isinstance(data, pd.Series):
        data = data.to_frame(stem if data.name is None else data.name)
    elif isinstance(data, _ForeignFrame):
        return as_table(data.to_pandas(), source, stem)
    if isinstance(data, pd.DataFrame):
        return _from_frame(data, source)
    array = _as_array(data, source)
    if array.dtype.names:
        return replace(_from_frame(pd.DataFrame(array), source), ids=None)
    names = [stem] if array.ndim == 1 else numbered(array.shape[1], stem)
    array = array.reshape(len(array), len(names))
    if array.dtype.kind in _NUMERIC_KINDS:
        return Table(source, names, np.asarray(array, dtype=np.float64), named=False)
    return replace(_from_frame(pd.DataFrame(array, columns=names), source), ids=None, named=False)


def _as_array(data: Any, source: str) -> np.ndarray[Any, Any]:
    if isinstance(data, _Sparse):
        data = data.toarray()
    if np.ma.isMaskedArray(data):
        data = np.ma.filled(data.astype(np.float64), np.nan)
    try:
        array = np.asarray(data)
        if array.dtype.kind == "U" and not isinstance(data, np.ndarray):
            array = np.asarray(data, dtype=object)  # one word must not make text of the numbers
    except ValueError as error:
        raise InputError(f"{source} must have rows of equal length ({error}).") from error
    if array.ndim not in (1, 2):
        raise InputError(
            f"{source} must be a vector or a table of rows and columns, not "
            f"{type(data).__name__} with {array.ndim} dimensions. To read a file, use read_data."
        )
    return array


def _from_frame(frame: pd.DataFrame, source: str) -> Table:
    dtypes = frame.dtypes.tolist()
    kinds = np.array([dtype.kind for dtype in dtypes], dtype="U1")
    numeric = np.isin(kinds, list(_NUMERIC_KINDS))
    values = np.empty(frame.shape)
    values[:, numeric] = frame.iloc[:, numeric].to_numpy(dtype=np.float64, na_value=np.nan)
    text = {}
    for column in np.flatnonzero(~numeric).tolist():
        values[:, column], text[column] = _mixed(frame.iloc[:, column])
    largest = np.fmax(np.fmax.reduce(values, initial=0), -np.fmin.reduce(values, initial=0))
    # Such long whole numbers may be IDs, so every digit is kept.
    for column in np.flatnonzero(np.isin(kinds, ["i", "u"]) & (largest >= _MOST_PRINTED)).tolist():
        text[column] = [None if cell is pd.NA else str(cell) for cell in frame.iloc[:, column]]
    names = [str(name) for name in frame.columns.tolist()]
    labelled = (isinstance(dtype, pd.CategoricalDtype) for dtype in dtypes)
    ids, categories = list(map(str, frame.index)), frozenset(compress(names, labelled))
    return Table(source, names, values, text, ids, categories=categories)


def only_counts_rows(data: object) -> bool:
    """Whether it is of pandas, and its index is a mere range, which names nothing."""
    return isinstance(data, pd.Series | pd.DataFrame) and isinstance(data.index, pd.RangeIndex)


def stored_frame(frame: pd.DataFrame, source: str, id_name: str | None) -> Table:
    """A frame from a file. Its index is IDs, unless that is only the count that pandas made up."""
    if id_name is not None and id_name == frame.index.name:
        return replace(as_table(frame.reset_index(), source), ids=None)
    table, index = as_table(frame, source), frame.index
    if isinstance(index, pd.MultiIndex):
        levels = replace(as_table(index.to_frame(index=False), source), ids=None)
        return replace(table, ids=["_".join(map(str, row)) for row in index], annotations=(levels,))
    if (
        index.name is None
        and isinstance(index, pd.RangeIndex)
        and index.equals(pd.RangeIndex(len(index)))
    ):
        return replace(table, ids=None, rows_counted_from=0)
    return replace(table, id_column="" if index.name is None else str(index.name))


def _mixed(column: pd.Series) -> tuple[Floats, list[str | None]]:
    """Numbers stay numbers and all else is text, even "1.5" and the levels of a category."""
    categorical = isinstance(column.dtype, pd.CategoricalDtype)
    values = np.full(len(column), np.nan)
    text: list[str | None] = [None] * len(column)
    for row, (cell, absent) in enumerate(zip(column, column.isna(), strict=True)):
        if absent:
            continue
        if _is_number(cell) and not categorical:
            values[row] = cell
        else:  # a gene may be called NA; as a number, it still counts as missing
            text[row] = str(cell).strip()
    return values, text


def _is_number(cell: object) -> bool:
    # NumPy counts a span of time as an integer, in whatever unit it happens to have.
    return isinstance(cell, Real | Decimal | np.bool_) and not isinstance(cell, np.timedelta64)
