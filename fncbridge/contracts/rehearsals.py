"""How a method that needs `Measurements` lets `plan` foresee a larger study from a pilot."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from fncbridge.contracts.answers import Doubt, Selection
from fncbridge.contracts.inputs import Measurements
from fncbridge.runtime.arrays import Ints
from fncbridge.runtime.context import Context


@dataclass(frozen=True)
class Rehearsal:
    """One imagined study. Both fields are in the columns of the pilot's `Measurements.x`."""

    selection: Selection
    """The method's answer. `plan` reads `selected`, and `ranking` for the top K."""
    signals: Ints
    """The variables that the list should hold."""


@dataclass(frozen=True, kw_only=True)
class Stage:
    """What a method has learnt from a pilot."""

    study: Callable[[int, Context], Rehearsal]
    """`study(n, context)` imagines n samples in all, in the pilot's proportions, and selects.

    The spread of its answers becomes the range that `plan` states. So each call draws, from
    `context.rng`, what the pilot leaves uncertain as well as the new samples. It may run in
    another process, and raises `InputError` for an n that it cannot work with.
    """
    signals: str
    """What the list promises to hold, as in "the genes that change at least twofold"."""
    assumed: Sequence[str] = ()
    """Sentences on what the imagined studies take for granted."""
    doubts: Sequence[Doubt] = ()
    """Why they may be a poor likeness of a real one. The plan starts with these."""
    notes: Sequence[str] = ()
    """Other warnings."""


class Rehearser(Protocol):
    """A method that can be planned for. A regression needs none of this: `plan` plants effects."""

    def rehearse(self, given: Measurements, context: Context) -> Stage:
        """Learn from the pilot, once. The size of a signal is among the method's own options."""
