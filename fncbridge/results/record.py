"""All that a method leaves behind, from which its result at any epsilon follows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fncbridge.contracts import Doubt, Selection
from fncbridge.fnc.fit import Fit
from fncbridge.preparing.copies import expand, first_members
from fncbridge.results.locus import Locus
from fncbridge.results.stability import Stability
from fncbridge.runtime.arrays import Floats, Ints

USUAL_COLUMNS = (
    "z", "estimate", "se", "ci_low", "ci_high", "initial_estimate", "pvalue", "pvalue_holm",
)  # fmt: skip
RESERVED_COLUMNS = ("name", "chromosome", "position", "rank", "fnp_hat", "selected")
_NEAREST = 5
SET_COLUMNS = ("pvalue", "pvalue_adjusted", "probability")
RATIO_ENDINGS = {"estimate": "", "ci_low": "_low", "ci_high": "_high"}


@dataclass(frozen=True)
class SetTest:
    """Whether one of the user's sets holds a signal. What the method does not give is None."""

    name: str
    """The name that you gave the set."""
    size: int
    """How many columns of the data it has."""
    pvalue: float | None = None
    """Of the test that none of its variables is a signal."""
    pvalue_adjusted: float | None = None
    """The same, corrected for the number of sets."""
    probability: float | None = None
    """From a method that gives one, the probability that the set holds a signal."""


@dataclass(frozen=True)
class CredibleSet:
    """Variables of which at least one is a signal, with this probability."""

    names: list[str]
    """The variables in the set."""
    probability: float | None
    """That at least one of them is a signal."""
    min_correlation: float
    """The weakest correlation, in size, between two of them."""


@dataclass(frozen=True, kw_only=True)
class Record:
    names: list[str]
    n: int | None
    fitted_as: Ints
    """Each of the user's columns as a position among those fitted, or -1 for one set aside."""
    found: Selection
    """Its positions count the fitted columns. Its `columns` are the user's, in the user's units."""
    epsilon: float | None
    """That of `found.selected`."""
    association_pvalue: float | None = None
    min_correlations: Sequence[float] = ()
    """For each of `found.sets`."""
    set_tests: Sequence[SetTest] = ()
    doubts: Sequence[Doubt] = ()
    notes: tuple[str, ...] = ()
    """The warnings that do not depend on epsilon."""
    settings: Mapping[str, Any]
    loci: pd.DataFrame | None = None
    """The chromosome and position of each of the user's columns."""
    given_as: Mapping[str, str] = field(default_factory=dict)
    """For each level of a category, such as ward=B, the name of the user's column."""
    locus: Locus | None = None
    """For markers of one region that were fine-mapped."""
    stability: Stability | None = None

    @property
    def fit(self) -> Fit | None:
        return self.found if isinstance(self.found, Fit) else None

    @property
    def ratio(self) -> str | None:
        """The column of odds ratios or hazard ratios, if the effects are their logarithms."""
        return next(filter(self.found.columns.__contains__, ("odds_ratio", "hazard_ratio")), None)

    @property
    def probabilities(self) -> Floats | None:
        """That each of the user's columns is a signal, from a method that gives them."""
        return self.found.columns.get(self.found.account.probability)

    def shows_no_signal(self, top: int | None) -> bool:
        """By a method's account, or by listing only on request. For FNC-Reg, see `stands_out`."""
        account, only_by_request = self.found.account, bool(top) and not len(self.found.selected)
        return account.may_be_noise or account.expects_nothing or only_by_request

    @property
    def ranking(self) -> Ints:
        return self.found.selected if self.found.ranking is None else self.found.ranking

    def expand(self, fitted: Ints) -> Ints:
        return expand(self.fitted_as, fitted)

    def strongest(self, selected: Ints, most: int) -> Ints:
        """The head of a list; for an empty one, the few columns that came nearest."""
        return selected[:most] if len(selected) else self.expand(self.ranking[:_NEAREST])[:_NEAREST]

    @cached_property
    def ranks(self) -> Ints:
        """Of the user's columns, from 1; 0 for one that is not ranked."""
        fitted = np.zeros(self.fitted_as.max() + 2, np.int64)  # the last is for columns set aside
        fitted[self.ranking] = np.arange(1, len(self.ranking) + 1)
        return fitted[self.fitted_as]

    @cached_property
    def set_numbers(self) -> Ints:
        """Of the first credible set that has each of the user's columns, from 1; else 0."""
        fitted = np.zeros(self.fitted_as.max() + 2, np.int64)
        for number, each in reversed(list(enumerate(self.found.sets, start=1))):
            fitted[each.members] = number
        return fitted[self.fitted_as]

    def located(self, selected: Ints) -> Ints:
        """The first part of a list: those of its columns that are in a credible set, by set."""
        in_sets = selected[self.set_numbers[selected] > 0]
        return in_sets[np.argsort(self.set_numbers[in_sets], kind="stable")]

    def top(self, count: int) -> Ints:
        """The fewest fitted columns that stand for `count` of the user's; or all those ranked."""
        return self.ranking[: int(np.searchsorted(self.lengths, count)) + 1]

    def tied_beyond(self, length: int) -> int:
        """How many of the user's columns tie with the last of `length` fitted, and are left out.

        Where the method's own score is not known, a tie is to agree in all of its columns.
        """
        if not 0 < length < len(self.ranking):
            return 0
        last_and_rest = self.ranking[length - 1 :]
        if self.fit:
            scores = [self.fit.cutoff.strength[last_and_rest]]
        else:
            rows = first_members(self.fitted_as)[last_and_rest]
            scores = [values[rows] for values in self.found.columns.values()]
        if not scores:
            return 0
        tied = np.all([values[1:] == values[0] for values in scores], axis=0)
        return len(self.expand(last_and_rest[1:][tied]))

    @cached_property
    def lengths(self) -> Ints:
        """Of the list that ends at each place in the ranking, with the copies of its columns."""
        return np.bincount(self.fitted_as + 1)[1:][self.ranking].cumsum()

    @cached_property
    def falling_fnp(self) -> Floats | None:
        """A longer list cannot miss more, though its estimate may be higher."""
        return None if self.found.fnp is None else np.minimum.accumulate(self.found.fnp)

    @property
    def missed(self) -> Floats | None:
        """By the top 0, 1, 2, ..., if there is an estimate that is sound at any length.

        FNC-Reg's own is not. It serves to find one cut, and is often 0 well before the last signal.
        """
        if fit := self.fit:
            sound = fit.cutoff.planted is not None and fit.can_be_judged
        else:
            sound = bool(self.found.account.fnp_of)
        return self.falling_fnp if sound and not self.doubts else None

    def ending_at(self, columns: Ints, shares: Floats | None) -> Floats:
        """From `shares` for the top 0, 1, 2, ..., that of the list which ends with each column."""
        ranks = self.ranks[columns]
        if shares is None:
            return np.full(len(ranks), np.nan)
        return np.where(ranks, shares[ranks], np.nan)


def in_user_units(columns: dict[str, Floats], scale: Floats) -> dict[str, Floats]:
    divisors = dict.fromkeys(("estimate", "initial_estimate", "ci_low", "ci_high"), scale)
    divisors |= {"se": np.abs(scale), "z": np.sign(scale)}
    for name in columns.keys() & divisors.keys():
        columns[name] = columns[name] / divisors[name]
    if {"ci_low", "ci_high"} <= columns.keys():  # a mirror image turns its interval round
        ends = columns["ci_low"], columns["ci_high"]
        columns["ci_low"], columns["ci_high"] = np.minimum(*ends), np.maximum(*ends)
    return columns
