"""The numbers of a selection at one epsilon."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fncbridge.errors import InputError
from fncbridge.fnc.fit import Fit
from fncbridge.fnc.spike_in import Sensitivity
from fncbridge.fnc.tails import one_sided
from fncbridge.preparing.copies import copy_groups
from fncbridge.preparing.doubts import lead
from fncbridge.results.record import USUAL_COLUMNS, CredibleSet, Record
from fncbridge.results.stability import Stability
from fncbridge.runtime.arrays import Floats, Ints
from fncbridge.runtime.options import share, whole
from fncbridge.runtime.text import Note, counted
from fncbridge.settings import Settings

_OF_TWO_PARTS = ("located", "located_fnp")
_ANY_DATA = (
    "The method does not show any of these variables to be a signal. Pure noise has its strongest "
    "variables too."
)


class Listing:
    """Arrays are in column order, with NaN for a column set aside. What a method lacks is None."""

    def __init__(self, record: Record, epsilon: float | None, top: int | None = None) -> None:
        found, fit = record.found, record.fit
        self._record = record
        self.epsilon = epsilon if epsilon is None else share(epsilon, "epsilon")
        """The share of the signals that this list may miss; None for a method without one."""
        self.top = top if top is None else whole(top, "top", 1)
        """The length that you asked for, if you did. `epsilon` is then None."""
        self.names = record.names
        """The name of each variable, in column order."""
        self.n = record.n
        """The number of samples used; None for statistics that came without one."""
        self.p = len(record.names)
        """The number of variables."""
        self.z: Floats = found.columns.get("z", np.full(self.p, np.nan))
        """Each variable's test statistic, which is about standard normal for one with no effect."""
        self.inclusion: Floats | None = record.probabilities
        """The probability that each variable is a signal."""
        self.s_hat, self.s_interval = found.s_hat, found.s_interval
        self.s_lower = fit.cutoff.calibration.s_lower if fit else None
        """From FNC-Reg, a lower bound on the number of signals, at 95% confidence."""
        self.c_p = fit.cutoff.calibration.c_p if fit else None
        """From FNC-Reg, the allowance for chance that is taken off when signals are counted."""
        self.global_pvalue = (
            fit.cutoff.calibration.global_pvalue if fit else found.details.get("global_pvalue")
        )
        """The p-value of the test that there is no signal at all."""
        self.association_pvalue = record.association_pvalue
        """The p-value of the test that y is unrelated to X as a whole; None from `screen`."""
        self.set_tests = list(record.set_tests)
        """A `SetTest` for each of the `sets` given, in their order."""
        self.details: dict[str, Any] = dict(found.details)
        """Numbers found along the way, such as the noise level `sigma` and the penalties."""
        self.settings = dict(record.settings)
        """The arguments that repeat the run, and how the data were read."""
        self.doubts = [doubt.kind for doubt in record.doubts]
        """The name of each assumption that the data fail. The first of `warnings` explains them."""
        own = found.account.lead
        if top and own:  # it was written for another list, and noise has a warning of its own
            own = "" if found.account.may_be_noise else f"Of its own list, the method says: {own}"
        self._lead = own
        self.warnings = [*filter(None, [lead(record.doubts), own]), *record.notes]
        """Every warning and note, as text."""
        self.settings.pop("top" if top is None else "epsilon", None)  # of an earlier cut
        if self.top or self.epsilon:
            self.settings |= {"top": self.top} if self.top else {"epsilon": self.epsilon}
            self.warnings += fit.warnings(self.epsilon) if fit else []
        self._fitted = record.top(self.top) if self.top else _list_at(record, self.epsilon)
        self.selected: Ints = record.expand(self._fitted)
        """The positions in `names` of the selected variables, from 0, strongest first.

        They need not be those in your table, where a category is one column: see
        `selected_columns`.
        """
        self.selected_names = [self.names[column] for column in self.selected]
        """The names of the selected variables, strongest first."""
        given = (record.given_as.get(name, name) for name in self.selected_names)
        self.selected_columns = list(dict.fromkeys(given))
        """The names of your own columns on the list. A category counts once, by any level."""
        refits = record.stability
        holds = refits is not None and (refits.epsilon, refits.top) == (self.epsilon, self.top)
        self._refits = refits if holds else None
        self.warnings += _about_the_refits(refits, holds=holds) if refits else []
        if self.top:
            if not fit and len(self.selected) and record.shows_no_signal(self.top):
                self.warnings.append(_ANY_DATA)
            self.warnings += _about_the_length(len(self.selected), self.top, self.p)
            self.warnings += _about_a_tie(record.tied_beyond(len(self._fitted)))
            self.details = {k: v for k, v in self.details.items() if k not in _OF_TWO_PARTS}
        elif found.sets or found.signal_draws:
            located = record.located(self.selected)
            self.details["located"] = [self.names[column] for column in located]
            if found.signal_draws:
                self.details["located_fnp"] = float(self._missed_by(located).mean())

    @property
    def missed(self) -> float | None:
        """The share of the signals that this list is expected to miss; None with no sound estimate.

        With `min_effect` and FNC-Reg, the signals are effects of just that size.
        """
        shares = self._record.missed
        return None if shares is None else float(shares[len(self._fitted)])

    @cached_property
    def stability(self) -> Floats | None:
        """The share of the refits that listed each variable, if you asked with `stability=True`.

        It is None at any other epsilon or `top` than that of the run.
        """
        if self._refits is None or not self._refits.lengths:
            return None
        times = self._refits.times_listed
        never_fitted = (self._record.fitted_as < 0) & (times == 0)
        return np.where(never_fitted, np.nan, times / len(self._refits.lengths))

    @property
    def stability_lengths(self) -> list[int] | None:
        """The length of the list in each of those refits, but for any that failed."""
        return None if self._refits is None else list(self._refits.lengths)

    @property
    def threshold(self) -> float | None:
        """The size that z must reach (z itself, for a one-sided test); infinite if none can."""
        if (fit := self._record.fit) is None:
            return None
        magnitude = self._least_strength(fit)
        if fit.sided == "two":
            return magnitude
        return one_sided(magnitude) if fit.sided == "greater" else -one_sided(magnitude)

    def _least_strength(self, fit: Fit) -> float:
        if self.epsilon is None:
            return float(fit.cutoff.strength[self._fitted[-1]])
        return fit.cutoff.threshold(self.epsilon)

    @property
    def fnc_selected(self) -> Ints | None:
        """The positions that FNC-Reg alone selects: `selected`, unless `min_effect` was given."""
        if (fit := self._record.fit) is None or self.epsilon is None:
            return None
        count = fit.cutoff.count(fit.cutoff.fnc_threshold(self.epsilon))
        return self._record.expand(fit.cutoff.order[:count])

    @cached_property
    def sensitivity(self) -> Sensitivity | None:
        """What sizes of effect the list would catch, if you asked with `sensitivity=True`.

        For an empty list, it says what would have stood out.
        """
        if (fit := self._record.fit) is None or fit.curve is None:
            return None
        bar = self._least_strength(fit) if self.epsilon is None else fit.cutoff.bar(self.epsilon)
        caught = 1 - (self.epsilon or Settings.epsilon)
        return fit.curve.against(bar, caught, self.settings["effect_unit"])

    @cached_property
    def _missed(self) -> Floats | None:
        """This list's FNP in each of the method's draws."""
        if not self._record.found.signal_draws or self.epsilon is None:
            return None
        return self._missed_by(self.selected)

    def _missed_by(self, columns: Ints) -> Floats:
        listed, draws = np.zeros(self.p, dtype=bool), self._record.found.signal_draws
        listed[self._record.fitted_as[columns]] = True
        return np.array([np.sum(~listed[draw]) / max(len(draw), 1) for draw in draws])

    @property
    def chance_within_epsilon(self) -> float | None:
        """The probability that this very list misses at most epsilon of the signals."""
        if self._missed is None or self.epsilon is None:
            return None
        return float(np.mean(self._missed <= self.epsilon + 1e-12))

    @property
    def fnp_upper(self) -> float | None:
        """The share of the signals that this list misses at worst, 9 times in 10."""
        if self._missed is None:
            return None
        return float(np.quantile(self._missed, 0.9, method="inverted_cdf"))

    @cached_property
    def groups(self) -> list[list[str]]:
        """Columns that copy or mirror each other, and so were fitted and selected as one."""
        return [[self.names[j] for j in group] for group in copy_groups(self._record.fitted_as)]

    @cached_property
    def credible_sets(self) -> list[CredibleSet]:
        """Sets of variables, each likely to hold a signal. They do not depend on epsilon."""
        record = self._record
        return [
            CredibleSet([self.names[j] for j in record.expand(each.members)], each.probability, r)
            for each, r in zip(record.found.sets, record.min_correlations, strict=True)
        ]

    def to_frame(self) -> pd.DataFrame:
        """A data frame with a row for each variable, in column order.

        Its columns are those of a saved table: name, rank, z, estimate, pvalue, selected and more.
        """
        rows = np.arange(self.p)
        return frame_of(self._record, self.selected, rows).assign(**self._last_columns(rows))

    def _last_columns(self, rows: Ints) -> dict[str, Floats]:
        """Those that end every table. If a method has taken one of the names, it keeps it."""
        record = self._record
        columns = {} if self.stability is None else {"stability": self.stability[rows]}
        columns["missed"] = record.ending_at(rows, record.missed)
        taken = record.found.columns
        return {f"fncbridge_{k}" if k in taken else k: values for k, values in columns.items()}


def _about_the_refits(refits: Stability, *, holds: bool) -> list[str]:
    if not holds:
        cut = f"for the top {refits.top:,}" if refits.top else "for the method's own list"
        cut = f"at epsilon = {refits.epsilon:g}" if refits.epsilon else cut
        return [
            f"Stability was measured {cut}, and is left out here. To have it for this list, run "
            "the analysis again with this cut."
        ]
    if not (failed := len(refits.failures)):
        return []
    worked = len(refits.lengths)
    rest = f"it rests on the other {worked}" if worked else "it is not known"
    return [
        f"{failed} of the {failed + worked} refits for stability failed, so {rest}. The first, on "
        f"fewer samples than you gave, said: {refits.failures[0]}"
    ]


def _about_the_length(length: int, top: int, p: int) -> list[str]:
    if length > top:
        return [
            Note(
                f"The list has {length:,} variables and not {top:,}, because it ends in copies of "
                "one column, which the data cannot tell apart."
            )
        ]
    if length < top:
        why = "there are no more" if length == p else "the method ranks no others"
        return [f"The list has only {length:,} of the {top:,} variables asked for: {why}."]
    return []


def _about_a_tie(left_out: int) -> list[str]:
    if not left_out:
        return []
    return [
        f"The list ends in a tie, so its last places are arbitrary: it leaves out "
        f"{counted(left_out, 'variable')} just as strong as its last."
    ]


def frame_of(record: Record, selected: Ints, rows: Ints) -> pd.DataFrame:
    """The rows of `to_frame()` for these of the user's columns, as far as `selected`."""
    given, ranks = record.found.columns, record.ranks[rows]
    usual = dict.fromkeys(USUAL_COLUMNS, np.full(len(rows), np.nan))
    usual["fnp_hat"] = record.ending_at(rows, record.found.fnp)
    loci = {} if record.loci is None else {str(k): v.array[rows] for k, v in record.loci.items()}
    in_sets = {}
    if record.found.sets or record.probabilities is not None:
        numbers = record.set_numbers[rows]
        in_sets["credible_set"] = pd.arrays.IntegerArray(numbers, numbers == 0)
    return pd.DataFrame(
        {
            "name": [record.names[row] for row in rows.tolist()],
            **loci,
            "rank": pd.arrays.IntegerArray(ranks, ranks == 0),
            **{name: values[rows] for name, values in given.items() if name not in usual},
            **in_sets,
            **{
                name: given[name][rows] if name in given else values
                for name, values in usual.items()
            },
            "selected": np.isin(rows, selected),
        }
    )


def without_empty_intervals(frame: pd.DataFrame) -> pd.DataFrame:
    """For showing. One that ends at its own estimate only says that an effect is unlikely."""
    ends = frame[["ci_low", "ci_high"]]
    frame.loc[ends.eq(frame["estimate"], axis=0).any(axis=1), ["ci_low", "ci_high"]] = np.nan
    return frame


def _list_at(record: Record, epsilon: float | None) -> Ints:
    if epsilon is None or epsilon == record.epsilon:
        return record.found.selected
    if record.found.at is None:
        raise InputError(
            f"epsilon does not apply to the method {record.settings['method']!r}, which gives one "
            "list. Leave it out, or choose a method that controls false negatives."
        )
    return record.found.at(epsilon)
