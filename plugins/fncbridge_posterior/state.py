"""What the compiled routines of a chain pass around."""

from typing import NamedTuple

from fncbridge.contracts import Floats, Ints
from fncbridge_posterior.positions import Singles

COUNT, VARIANCE, CENTRE, SPREAD, MAJOR = range(5)
"""Places in `State.scalars`. The centre and spread are those of the ordinary effects' log sizes,
and the last is the chance that an effect is a major one."""


class Columns(NamedTuple):
    """The columns that the chain may use, and what it needs of the response."""

    gram: Singles
    xty: Singles
    stands_for: Singles
    """Each one's prior weight, times the number of columns that it represents in a sample."""
    least: Singles
    """The size above which an effect on each counts as a signal."""
    yty: float
    dof: float
    """The rows less one, which is also each column's sum of squares."""
    room: Floats
    """Beside 0, 1, 2, ... effects, the prior weight of all the columns that are left."""


class State(NamedTuple):
    positions: Ints
    effects: Floats
    """Of both, the first `scalars[COUNT]` are in use."""
    scalars: Floats


class Trace(NamedTuple):
    """What a run of sweeps leaves: tallies, and evenly spaced draws a row each."""

    sums: Floats
    positions: Ints
    effects: Floats
    """Zero after a draw's last effect."""
    variances: Floats
