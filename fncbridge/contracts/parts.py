"""The three parts of FNC-Reg: a backend, a calibrator and an s-estimator."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Protocol, runtime_checkable

import numpy as np

from fncbridge.runtime.arrays import Floats, Ints
from fncbridge.runtime.context import Context


@dataclass(frozen=True)
class Statistics:
    """A backend's answer for one response. Every array has one finite entry for each column."""

    z: Floats
    """About standard normal for a column that does not matter."""
    estimate: Floats | None = None
    """The effects, per unit of the columns. A `z` that is `estimate / se` with a `dof` is a t."""
    se: Floats | None = None
    initial_estimate: Floats | None = None
    """The fit before debiasing."""
    dof: float | None = None
    """If given, intervals and p-values use Student's t with these degrees of freedom."""
    sigma: float | None = None
    """The noise level, in the units of y."""
    details: Mapping[str, float] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    versions: Mapping[str, str] = field(default_factory=dict)
    """Of any outside software that the numbers depend on."""
    log_odds: Floats | None = None
    """For the binomial family, as fitted for each sample. Effects are planted on top of them."""


class PreparedBackend(Protocol):
    """What a backend's `prepare` returns: it is ready for any response on the same columns."""

    def statistics(self, y: Floats) -> Statistics:
        """The statistics for a centred response. May be called from several threads at once."""


@runtime_checkable
class Scored(Protocol):
    """A prepared backend whose z_j is, under the null, `Z_j'y / (sd(y) |Z_j|)`.

    If z is a known function of that ratio, add it as a method `z_from_ratio(ratios)`.
    """

    @property
    def scores(self) -> Floats:
        """Z, n by p."""


@runtime_checkable
class Batched(Protocol):
    """A prepared backend that is quicker on several responses at once."""

    def z_batch(self, responses: Floats, *, noise: bool) -> Floats:
        """A row of z for each row of `responses`; `noise` says that they hold no signal."""


class Backend(Protocol):
    """Turns X and y into one statistic for each column.

    For the binomial family it also has `prepare_binomial(problem, context)`, since scores then
    depend on the response. What that returns is given responses of 0 and 1.
    """

    def prepare(self, x: Floats, context: Context) -> PreparedBackend:
        """Do the work that needs no response.

        `x` is n by p and read-only. Its columns are distinct and centred, with unit sample
        standard deviation; estimates are per unit of those columns.
        """


@dataclass(frozen=True)
class NullModel:
    """What a calibrator has to draw from. For bare statistics, only `p` is known."""

    p: int
    y: Floats | None = None
    """The centred response, scaled to the noise level."""
    project: Callable[[Floats], Floats] | None = None
    """Null statistics from the backend's scores, for a row of noise each; None without scores."""
    refit: Callable[[Floats], Floats] | None = None
    """The whole statistic again, for a row of noise each."""
    cases: Callable[[int, np.random.Generator], Floats] | None = None
    """For the binomial family, whose `y` is 0 or 1: so many rows of null responses to refit."""


class Calibrator(Protocol):
    """Draws the statistics as they would be if no column mattered.

    If its draws are far from N(0, 1), all p-values are taken from them. One that draws standard
    normals whatever the statistic sets `assumes_normal = True`. One whose draws stay in column
    order sets `keeps_columns`, which tests of sets need, and one that never looks at the response
    sets `ignores_response`, so that many responses can share its draws.
    """

    def null_blocks(self, model: NullModel, draws: int, context: Context) -> Iterator[Floats]:
        """Yield `draws` rows of `p` null statistics, in blocks of any height.

        Their signs are not used, nor their order within a row unless it `keeps_columns`.
        """


class Ranked:
    """Rows of statistics, each sorted by magnitude, largest first."""

    def __init__(self, z: Floats) -> None:
        magnitudes = np.abs(np.atleast_2d(z))
        """The absolute values, with each row sorted from the largest."""
        if (magnitudes[:, :-1] < magnitudes[:, 1:]).any():
            magnitudes.sort(axis=1)
            magnitudes = magnitudes[:, ::-1]
        self.magnitudes: Floats = magnitudes
        self.p: int = magnitudes.shape[1]
        """The number of statistics in a row."""

    @property
    def upper_ranks(self) -> Ints:
        """The ranks of `upper_pvalues`."""
        return np.arange(2, self.p // 2 + 1)

    def at(self, ranks: Ints) -> Floats:
        """Each row's magnitudes at these ranks, where 1 is the largest."""
        return self.magnitudes[:, ranks - 1]

    @cached_property
    def upper_pvalues(self) -> Floats:
        """Two-sided p-values of ranks 2 to p // 2, kept strictly between 0 and 1."""
        from scipy.special import erfc

        pvalues: Floats = erfc(self.magnitudes[:, 1 : self.p // 2] * np.sqrt(0.5))
        return np.clip(pvalues, 1e-300, 1 - 2**-53, out=pvalues)


@dataclass(frozen=True)
class SignalCount:
    """An s-estimator's answer."""

    s_hat: float
    c_p: float | None = None
    """The bound on noise that the estimate used."""
    details: Mapping[str, float] = field(default_factory=dict)
    s_lower: float | None = None
    """A lower bound at 0.95, whatever alpha is."""


class SEstimator(Protocol):
    """Estimates the number of signals, by setting the statistics against null draws."""

    def bounding_statistic(self, null: Ranked) -> Floats:
        """Reduce each null draw to a number, or to a short row of numbers."""

    def estimate(self, observed: Ranked, bounding: Floats, alpha: float | None) -> SignalCount:
        """Count the signals in the one row of `observed`, given every draw's `bounding`.

        `alpha` is None unless the user set it.
        """
