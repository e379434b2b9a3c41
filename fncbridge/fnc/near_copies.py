"""Near copies among the strongest columns.

The bias that debiasing leaves gives a signal's close neighbours large z as well. They are then
counted as signals, and the count can be far too high.
"""

import math
from dataclasses import dataclass

import numpy as np

from fncbridge.runtime.arrays import Floats, Ints

NEAR = 0.9
"""The correlation, in size, from which two columns are near copies."""
_MOST_RANKS, _MOST_SIGNALS = 1000, 20
_SHARE_THAT_MAKES_A_LIST = 0.2


@dataclass(frozen=True)
class NearCopies:
    examined: int
    """How many of the strongest columns were compared with each other."""
    followers: Ints
    """The ranks among those, from 0, of the near copies of a stronger column."""
    around_signals: bool
    """Whether a likely signal has a near copy anywhere."""

    @classmethod
    def find(cls, x: Floats, order: Ints, s_hat: float) -> "NearCopies":
        top, bar = x[:, order[:_MOST_RANKS]].astype(np.float32), NEAR * (len(x) - 1)
        followers = np.tril(np.abs(top.T @ top) >= bar, -1).any(axis=1)
        signals = x[:, order[: min(math.ceil(s_hat), _MOST_SIGNALS)]]
        around = (np.abs(signals.T @ x) >= bar).sum() > signals.shape[1]  # each is its own copy
        return cls(top.shape[1], np.flatnonzero(followers), bool(around))

    def groups(self, count: int) -> int | None:
        """Into how many groups the top `count` fall, if much of that list is near copies."""
        count = min(count, self.examined)
        copies = int((self.followers < count).sum())
        return count - copies if copies and copies >= _SHARE_THAT_MAKES_A_LIST * count else None
