"""What a method is."""

from __future__ import annotations

from typing import Protocol, runtime_checkable

from fncbridge.contracts.answers import Selection
from fncbridge.contracts.inputs import Estimates, Measurements, Problem, Summary
from fncbridge.runtime.arrays import Floats
from fncbridge.runtime.context import Context


class Selector(Protocol):
    """A whole method of selection.

    One that has no lists at other epsilons may say so at once, with `has_epsilon = False`.
    """

    def select(self, problem: Problem, context: Context) -> Selection:
        """Choose columns, taking all randomness from `context.rng`."""


@runtime_checkable
class MarginalSelector(Protocol):
    """A method that asks of each variable alone whether it goes with the response.

    It needs no `select`. It takes as few as four samples, and gaps, and none of the steps that
    prepare a regression are run for it. One that sets `takes_counts = True` gets the transform
    "counts" unasked, if the table is plainly counts.
    """

    def select_marginal(self, data: Measurements, context: Context) -> Selection:
        """Positions and `columns` are those of `data.x`, and no units are converted."""


@runtime_checkable
class StatisticsSelector(Protocol):
    """A method that also works in `screen`, on statistics alone."""

    def select_statistics(self, z: Floats, signed: bool, context: Context) -> Selection:
        """Unless they are `signed`, the z are magnitudes."""


@runtime_checkable
class EstimatesSelector(Protocol):
    """A method that works in `screen`, and can use a table's estimates and errors too."""

    def select_estimates(self, table: Estimates, context: Context) -> Selection:
        """Called in place of `select_statistics`, if the method has both."""


@runtime_checkable
class SummarySelector(Protocol):
    """A method that also works in `screen`, on statistics and an LD panel."""

    def select_summary(self, summary: Summary, context: Context) -> Selection:
        """Choose among the variables of `summary`, as `select` does among columns."""
