"""What the readers share."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import pandas as pd

from fncbridge import FncError, InputError
from fncbridge.contracts import Source


def numbers_where_possible(cells: Iterable[object]) -> pd.Series:
    """Words stay, so that a stray one among numbers is reported and not taken as missing."""
    written = pd.Series(list(cells), dtype=object)
    numbers = pd.to_numeric(written, errors="coerce")
    if numbers.dtype.kind == "f":  # pandas can be off in the last digit, and Python is not
        numbers = written.where(numbers.notna()).astype(float)
    return (
        numbers if numbers.notna().all() else written.where(numbers.isna(), numbers.astype(object))
    )


def is_text(column: pd.Series) -> bool:
    if column.dtype.kind == "f":
        return False
    return bool(column.dropna().map(lambda cell: isinstance(cell, str)).mean() > 0.5)


def without_total(frame: pd.DataFrame, source: Source) -> tuple[pd.DataFrame, list[str]]:
    """Where variables are in rows, a spreadsheet's last row of sums would pass for one."""
    if len(frame) < 2 or str(frame.iat[-1, 0]).lower() not in ("total", "grand total", "sum"):
        return frame, []
    return frame.iloc[:-1], [f"Left out the last row of {source.name}, {frame.iat[-1, 0]!r}."]


def distinct(names: Iterable[str], what: str) -> tuple[list[str], list[str]]:
    """The names with each repeat numbered, and a note if there was any."""
    seen: Counter[str] = Counter()
    numbered = []
    for name in names:
        seen[name] += 1
        numbered.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    if not (repeated := [name for name, count in seen.items() if count > 1]):
        return numbered, []
    note = f"Some {what} share a name, and the later ones were numbered, as in '{repeated[0]} (2)'."
    return numbered, [note]


def damaged(source: Source, how: str) -> InputError:
    return InputError(f"{source.name} is cut short or damaged: {how}. Copy or make it again.")


@contextmanager
def explaining(source: Source, most: int | None = 200) -> Iterator[None]:
    """For libraries that fail on a damaged file in many ways. `most` cuts their message short."""
    try:
        yield
    except (FncError, MemoryError):
        raise
    except Exception as error:
        raise damaged(source, " ".join(str(error).split())[:most]) from error


def require_columns(frame: pd.DataFrame, names: list[str], source: Source) -> None:
    """The format's own columns must come first, and data after them."""
    if list(frame.columns[: len(names)]) != names or not frame.columns[len(names) :].size:
        raise damaged(source, f"its header should have {', '.join(names)}, and then the data")
