"""What a method may be given."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np

from fncbridge.runtime.arrays import Bools, Floats, Ints, Singles
from fncbridge.settings import Family


def _shuffle(y: Floats, count: int, rng: np.random.Generator) -> Floats:
    return rng.permuted(np.tile(y, (count, 1)), axis=1)


def _anew(key: Hashable, make: Callable[[], Any]) -> Any:
    return make()


@dataclass(frozen=True)
class Problem:
    """A regression: `x` as for a backend, and a centred `y` or else one of 0 and 1."""

    x: Floats
    y: Floats
    scale: Floats
    """The user's units in one unit of each column of `x`."""
    sd: Floats
    """Each column's deviation in the user's units: `scale`, unless covariates were removed."""
    shuffle: Callable[[Floats, int, np.random.Generator], Floats] = _shuffle
    """`shuffle(y, count, rng)` gives `count` rows of y with its samples in a random order.

    Once covariates are removed, the rows of `x` are no longer samples, and this allows for that.
    """
    names: Sequence[str] = ()
    """Of the columns of `x`, for use in sentences."""
    _: KW_ONLY
    family: Family = "gaussian"
    covariates: Floats | None = None
    """For the binomial family, where they are still in `x`: centred, independent columns."""
    baseline: Floats | None = None
    """For the binomial family, each sample's log odds from the covariates alone."""
    sets: Mapping[str, Ints] = field(default_factory=dict)
    """The user's sets of columns, for a method that has `tests_sets = True`."""
    weights: Floats | None = None
    """How likely each column is beforehand, for a method that has `takes_weights = True`."""
    once: Callable[[Hashable, Callable[[], Any]], Any] = _anew
    """`once(key, make)` gives `make()`, and keeps it for other responses on the same `x`."""

    def per_unit(self, effect_unit: str) -> Floats:
        """The coefficient on each column that makes an effect of 1, per "sd" or per "raw" unit."""
        return self.scale / self.sd if effect_unit == "sd" else self.scale


@dataclass(frozen=True, kw_only=True)
class Reads:
    """The counts behind `Measurements.x`, under the transform "counts"."""

    counts: Floats
    """As they were given, with every column, and read-only."""
    sizes: Floats
    """Each sample's total over the `kept` columns, times its factor for composition."""
    kept: Bools
    """Which columns have enough reads to be tested."""


@dataclass(frozen=True, kw_only=True)
class Measurements:
    """The data as they are, for a method that asks of each variable alone.

    There may be as few as four samples, and gaps. None of the steps that prepare a regression have
    been run, and the answer's units are not converted. A method that sets `takes_counts = True`
    gets the transform "counts" unasked, if the table is plainly counts.

    By default the response is a quantity or two groups. With `grouping = "any"`, three or more
    labels reach the method too, as `labels`. With "always", every response does, even numbers.
    """

    x: Floats
    """Every column, in the user's units after any transform, and read-only. A gap is NaN."""
    y: Floats
    """A quantity; or for two groups, 1 for the case and else 0; or a position in `labels`."""
    covariates: Floats
    names: Sequence[str]
    response: str
    groups: tuple[str, str] | None
    """What to call the controls and the case in a sentence; None unless `y` is of those."""
    counts: bool
    """Whether `x` holds counts, or was made from them."""
    transform: str | None = None
    """The one that made `x`, such as "log"; None if `x` is as it was given."""
    reads: Reads | None = None
    """Under the transform "counts", where `x` is log2 of the counts per million."""
    filled: Bools | None = None
    """Which cells of `x` stand in for a zero or a gap, and so were not measured; None for none."""
    categories: Bools | None = None
    """Which columns are 0 or 1 for a category's level, and were not transformed; None for none."""
    samples: Sequence[str] = ()
    """What to call each row."""
    labels: Sequence[str] = ()
    """Those of the groups, if the method is to say which of them it compares."""
    subjects: Ints | None = None
    """From --related-by, for a method with `takes_subjects = True`: a number for each row."""


@dataclass(frozen=True, kw_only=True)
class Estimates:
    """A table's results for each variable, as `screen` read them."""

    z: Floats
    signed: bool
    """If not, the z are magnitudes."""
    names: Sequence[str]
    estimate: Floats | None = None
    """A difference, slope or logarithm of a ratio, if the table has one. It may have gaps."""
    se: Floats | None = None
    """The estimates' standard errors: positive, and NaN only where the estimate is."""
    dof: Floats | None = None
    """Those of estimate / se, if it is a t statistic; None if it is about normal."""
    mean: Floats | None = None
    """Each variable's mean level, as a logarithm to base 2."""
    mean_count: Floats | None = None
    """Each variable's mean number of reads, if the table has that."""
    is_log2: bool = False
    """Whether the table says that its estimates are log2 fold changes."""
    is_shrunk: bool = False
    """Whether the estimates were already pulled towards zero, so that they understate changes."""
    why_no_errors: str = ""
    """If `se` is None, sentences with the cause and the cure."""


@dataclass(frozen=True, kw_only=True)
class Summary:
    """The statistics of one region with their correlations, from `screen --ld`."""

    z: Floats
    """Signed, and read as t statistics where `n` is known."""
    correlations: Singles
    """For the alleles of `z`. The variables are in the order of their positions, if known."""
    names: Sequence[str]
    n: int | None
    panel: int | None
    """How many samples gave the correlations; None if they were the study's own."""
    weights: Floats | None = None
    sizes: Floats | None = None
    """Each variable's number of samples, where those differ. `n` is then their median."""
