"""Draws from the posterior, and what is read directly from them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from fncbridge.contracts import Floats, Ints
from fncbridge_posterior.positions import Singles


def evenly(count: int, most: int) -> Ints:
    """At most `most` of so many positions, evenly spaced and ending with the last."""
    return np.linspace(count - 1, 0, min(most, count)).astype(np.int64)[::-1]


@dataclass(frozen=True)
class Draws:
    """A draw in each row. A row's effects come first, and zeros fill it up."""

    positions: Ints
    effects: Floats
    variances: Floats

    @classmethod
    def joined(cls, pieces: Sequence["Draws"]) -> "Draws":
        width = max(1, *(int(piece.counts.max()) for piece in pieces))
        variances = np.concatenate([piece.variances for piece in pieces])
        positions, effects = (
            np.zeros((len(variances), width), np.int64),
            np.zeros((len(variances), width)),
        )
        start = 0
        for piece in pieces:
            rows, used = (
                slice(start, start := start + len(piece.variances)),
                piece.effects[:, :width],
            )
            positions[rows, : used.shape[1]], effects[rows, : used.shape[1]] = (
                piece.positions[:, :width],
                used,
            )
        return cls(positions, effects, variances)

    @cached_property
    def counts(self) -> Ints:
        return np.asarray(np.count_nonzero(self.effects, axis=1), dtype=np.int64)

    def at(self, rows: Ints) -> "Draws":
        return Draws(self.positions[rows], self.effects[rows], self.variances[rows])

    def thinned(self, most: int) -> "Draws":
        return self.at(evenly(len(self.counts), most))

    def chances_of(self, sets: Iterable[Ints], least: Singles) -> Floats:
        """For each set, the share of draws with an effect in it that counts."""
        large = np.abs(self.effects) > least[self.positions]
        effects = Draws(self.positions, self.effects * large, self.variances).by_column(len(least))
        return np.array([len(np.unique(effects[s].indices)) / len(self.counts) for s in sets])

    def signals(self, least: Singles) -> list[Ints]:
        """For each draw, the columns whose effects count."""
        counted = np.abs(self.effects) > least[self.positions]
        return [row[large] for row, large in zip(self.positions, counted, strict=True)]

    def by_column(self, p: int) -> csr_array:
        """Each column's effect in each draw: p by the number of draws."""
        rows, slots = np.nonzero(self.effects)
        entries = self.effects[rows, slots], (self.positions[rows, slots], rows)
        return csr_array(entries, shape=(p, len(self.counts)))

    def intervals(self, p: int) -> tuple[Floats, Floats]:
        """The middle 95% of each column's effect, counting as zero the draws that leave it out."""
        effects, ends = self.by_column(p), np.zeros((2, p))
        often = np.flatnonzero(np.diff(effects.indptr) >= 0.02 * len(self.counts))
        ends[:, often] = np.quantile(effects[often].toarray(), [0.025, 0.975], axis=1)
        return ends[0], ends[1]
