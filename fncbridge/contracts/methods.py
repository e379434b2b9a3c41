"""What a method is."""

from collections.abc import Mapping
from typing import Any, Protocol

from fncbridge.contracts.answers import Selection
from fncbridge.runtime.context import Context


class Selector(Protocol):
    """A whole method of selection. Its options are the keywords of its class.

    Its attribute `needs` lists what it can work from, by default `(Problem,)`. `select` gives it
    `Measurements` if they are listed, and otherwise a `Problem`. `screen` gives it `Estimates` if
    they are listed, and otherwise a `Summary`. It is never given a kind that it does not list.

    One that has no lists at other epsilons may say so at once, with `has_epsilon = False`.
    """

    def select(self, problem: Any, context: Context) -> Selection | Mapping[str, Selection]:
        """Choose among the variables of `problem`, taking all randomness from `context.rng`.

        Several lists from one fit go by their names, and reach the user as `Results`.
        """
