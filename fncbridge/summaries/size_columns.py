"""The columns of a table of results that tell how many samples are behind each row."""

import numpy as np

from fncbridge.contracts import Program
from fncbridge.reading.numbers import read_number
from fncbridge.reading.table import Marks, Table
from fncbridge.runtime.arrays import Floats
from fncbridge.summaries.columns import called
from fncbridge.summaries.results_table import Extra

_TOTALS = ["n", "ntotal", "totaln", "samplesize", "totalsamplesize"]
_CASES = ["ncase", "ncases", "numcases"]
_CONTROLS = ["nctrl", "ncontrol", "ncontrols", "numcontrols"]
SIZES = [*_TOTALS, *_CASES, *_CONTROLS]


def size_column(table: Table, program: Program) -> Extra | None:
    totals, cases, controls = (
        _filled(table, names) for names in ([*program.samples, *_TOTALS], _CASES, _CONTROLS)
    )
    if not totals and cases and controls:
        sizes = _of_two_groups(_counts(table, cases[0]), _counts(table, controls[0]))
        return Extra(
            sizes, f"the columns {table.names[cases[0]]!r} and {table.names[controls[0]]!r}"
        )
    if whole := totals or (cases if program.cases_alone_are_all else []):
        return Extra(_counts(table, whole[0]), f"column {table.names[whole[0]]!r}")
    return None


def has_controls(table: Table) -> bool:
    return bool(_filled(table, _CONTROLS))


def _filled(table: Table, names: list[str]) -> list[int]:
    return [
        j for j in called(table, names) if (table.values[:, j] > 0).any() or table.words(j).any()
    ]


def _counts(table: Table, column: int) -> Floats:
    """A mark that is not the table's decimal one can, in a count, only group thousands."""
    counts = table.values[:, column].copy()
    marks = Marks(table.marks.decimal if table.marks else ".", stated=True)
    for row in np.flatnonzero(table.words(column)).tolist():
        counts[row] = read_number(str(table.text[column][row]), marks)
    return counts


def _of_two_groups(cases: Floats, controls: Floats) -> Floats:
    """The total that would be as precise if the share of cases were that of the fullest row."""
    total = cases + controls
    precision = cases * controls / np.where(total > 0, total, np.nan)
    if not (precision > 0).any():
        return precision
    fullest = np.nanargmax(precision)
    sizes: Floats = np.round(precision * total[fullest] / precision[fullest])
    return sizes
