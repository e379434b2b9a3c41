"""What became of a list when the analysis was repeated without some of the rows."""

from collections.abc import Sequence
from dataclasses import dataclass

from fncbridge.runtime.arrays import Ints


@dataclass(frozen=True, kw_only=True)
class Stability:
    """It holds for one cut of the ranking: the refits' lists were made at `epsilon` or `top`."""

    epsilon: float | None
    top: int | None
    left_out: str
    """What each refit lacked, as in "7 or 8 of the 71 samples"."""
    times_listed: Ints
    """For each of the user's columns."""
    lengths: Sequence[int]
    """Of the list, in each refit that gave one."""
    failures: Sequence[str]
    """The error of each of the others."""
