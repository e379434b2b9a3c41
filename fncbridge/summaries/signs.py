"""The sign that a p-value or a chi-square takes from a column of effects."""

from dataclasses import dataclass

import numpy as np

from fncbridge.reading.table import Table
from fncbridge.runtime.arrays import Floats
from fncbridge.runtime.text import Note
from fncbridge.summaries import ratios
from fncbridge.summaries.readings import Reading
from fncbridge.summaries.results_table import Extra
from fncbridge.summaries.statistics import as_z

_Z_OF_A_HALF = 0.69
_FEWEST_TO_JUDGE = 10
_NEEDS_A_SIGN = 1.0
"""Beyond this z, an effect of exactly nothing was rounded, and its sign is lost."""


@dataclass(frozen=True)
class Signs:
    column: Extra | None = None
    said: str = ""
    notes: tuple[str, ...] = ()


def signs_of(table: Table, reading: Reading, columns: list[int], *, known_ratios: bool) -> Signs:
    """From the first of these columns of effects that is filled."""
    filled = [j for j in columns if not np.isnan(table.values[:, j]).all()]
    if reading.kind == "z" or not filled:
        return Signs()
    with np.errstate(invalid="ignore"):
        z = as_z(reading.column.values[:, 0], reading.kind)
    name, effects = table.names[filled[0]], table.values[:, filled[0]]
    said = f", signed by {name!r},"
    if known_ratios or ratios.are_ratios(name, effects, z):
        effects, said = effects - 1, f", signed by whether the ratio {name!r} is above 1,"
    if _one_sided(effects, z):
        note = Note(
            f"The p-values look one-sided, since they are above a half wherever {name!r} points "
            "one way. So they got no sign from it."
        )
        return Signs(notes=(note,))
    signs = np.where(np.signbit(effects), -1.0, 1.0)
    rounded_away = (effects == 0) & (signs > 0) & (z > _NEEDS_A_SIGN)
    signs[np.isnan(effects) | rounded_away] = np.nan
    return Signs(Extra(signs, name), said)


def _one_sided(effects: Floats, z: Floats) -> bool:
    """A one-sided p-value is above a half for just the effects of one sign."""
    small = np.abs(z) < _Z_OF_A_HALF
    return any(
        side.sum() == (side & small).sum() >= _FEWEST_TO_JUDGE
        for side in (effects < 0, effects > 0)
    )
