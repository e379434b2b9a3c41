"""P-values that were written as 0, by rounding or underflow, or as less than a bound."""

from dataclasses import dataclass

import numpy as np

from fncbridge.runtime.arrays import Bools, Floats
from fncbridge.runtime.text import Note, counted
from fncbridge.settings import StatisticKind
from fncbridge.summaries import ratios
from fncbridge.summaries.bounds import upper_bounds
from fncbridge.summaries.results_table import ResultsTable
from fncbridge.summaries.standard_errors import rounding, same_test
from fncbridge.summaries.statistics import FARTHEST, as_z, column_as_z
from fncbridge.summaries.tables import extra

_UNDERFLOW = 37.5
"""From about this z on, R and SciPy give a p-value of 0."""
_MOST_DECIMALS = 10
_FEWEST_TO_JUDGE = 10


@dataclass(frozen=True)
class Scores:
    z: Floats
    lost: Bools
    """The rows whose z is only known to be at least about that large."""
    over_error: Floats | None = None
    """If any z had to be taken from it: the size of each row's effect over its error."""
    notes: tuple[str, ...] = ()

    @property
    def bounded(self) -> Bools:
        """The lost rows that stand at a bound, and not beyond all the others."""
        return self.lost & (self.z < FARTHEST)


def rounded_below(p: Floats) -> float | None:
    """What a 0 is less than, if these p-values have fixed decimals or are shares of some draws."""
    if not (p == 0).any() or len(positive := p[p > 0]) < _FEWEST_TO_JUDGE:
        return None
    if positive.min() < 10.0**-_MOST_DECIMALS or len(np.unique(positive)) < _FEWEST_TO_JUDGE / 2:
        return None
    for step in 10.0 ** -np.arange(1, _MOST_DECIMALS + 1):
        # With significant digits, the small values have more decimals than the large ones.
        if _multiples(positive[positive >= positive.max() / 10], step):
            if _multiples(positive, step):
                return float(step / 2)
            break
    return float(positive.min() / 2) if _shares_of_draws(positive) else None


def _multiples(values: Floats, step: float) -> bool:
    return bool(np.allclose(values / step, np.round(values / step), rtol=0, atol=1e-3))


def _shares_of_draws(positive: Floats) -> bool:
    """Whether all are multiples of the least, and it is no mere last decimal of the others."""
    least = positive.min()
    return not _multiples(positive, 10.0**-_MOST_DECIMALS) and _multiples(positive, least)


def scores_of(
    table: ResultsTable, kind: StatisticKind, two_sided: bool, below: float | None
) -> Scores:
    """For a table of one column. `below` is `rounded_below` of the whole of it."""
    z, zero = column_as_z(table, kind, two_sided)
    written = "0,"
    if kind == "log10p" and (code := table.program.log10p_of_zero) is not None:
        zero, written = table.values[:, 0] == code, f"{code:g}, which stands for 0,"
    if not zero.any():
        return Scores(z, zero)
    bounds = upper_bounds(table)
    if (stated := ~np.isnan(bounds)).any():
        written = "0 or as a bound," if (zero & ~stated).any() else "a bound,"
    least = as_z(np.where(stated, bounds, below or np.nan), "p", two_sided)
    size, explains = _over_error(table, np.where(zero, np.nan, z), least)
    found = zero & explains
    lost = zero & ~found
    z = np.where(found, size, np.where(lost, least, z))
    notes: list[str] = []
    if found.any():
        count = counted(int(found.sum()), "p-value")
        notes.append(Note(f"For {count} written as {written} z is from the effect and its error."))
    if (at_bound := lost & stated).any():
        notes.append(
            f"For {counted(int(at_bound.sum()), 'p-value')} written as less than a bound, such as "
            f"{bounds[at_bound][0]:g}, the bound was used. That may understate the evidence. Give "
            "the exact values."
        )
    if (zeros := lost & ~stated).any():
        count = counted(int(zeros.sum()), "p-value")
        if below is None:
            z[zeros] = np.nanmax(z[~zeros], initial=FARTHEST)
            notes.append(f"{count} of exactly 0 went first, tied at z = {z[zeros][0]:.3g}.")
        else:
            notes.append(
                f"The p-values are rounded, so 0 means only less than {below:.2g}. That was used "
                f"for {count}, and may understate the evidence. Give them with more digits."
            )
    return Scores(z, lost, size if found.any() else None, tuple(notes))


def _over_error(table: ResultsTable, z: Floats, least: Floats) -> tuple[Floats, Bools]:
    """The size of each effect over its error, and whether that would explain a p-value of 0.

    `least` is the z of each row's bound, or NaN if it has none.
    """
    effects, errors = extra(table, "estimate"), extra(table, "error")
    if effects is None or errors is None:
        return np.full(len(z), np.nan), np.zeros(len(z), dtype=bool)
    errors = np.where(errors > 0, errors, np.nan)
    slack = rounding(effects)
    if ratios.are_ratios(table.extras["estimate"].name, effects, z):
        slack, effects = slack / np.where(effects > 0, effects, 1), ratios.logarithms(effects)
    size = np.abs(effects) / errors
    # Short of underflow, the other rows must show that the test is this z, and not a t.
    if not same_test(size, (slack + size * rounding(errors)) / errors, z):
        least = np.full(len(z), _UNDERFLOW)
    else:
        least = np.where(np.isnan(least), min(np.nanmax(z), _UNDERFLOW), least)
    return size, np.isfinite(size) & (size >= least)
