"""How a list stood up to refits, in plain words."""

import numpy as np

from fncbridge.results.listing import Listing
from fncbridge.results.stability import Stability
from fncbridge.runtime.text import counted

MEANING = (
    "The share of the refits, each without some of the samples, that listed the variable. It is "
    "not the probability that the variable is a signal."
)
EXPECTED = (
    "A list from fewer samples is expected to differ a little. One from a new study would differ "
    "more, since the refits share most of their samples."
)
_STEADY = 0.8


def paragraph(result: Listing) -> str:
    if (refits := result._refits) is None or result.stability is None:
        return ""
    cut = "" if refits.epsilon is None else f" at epsilon = {refits.epsilon:g}"
    said = scheme(refits)
    if refits.top is None:
        said += f" The length of the list{cut} was {lengths(refits)}."
    listed = np.isin(np.arange(result.p), result.selected)
    steady = result.stability >= _STEADY
    often = f"in at least {_STEADY:.0%} of the refits"
    if listed.any():
        said += (
            f" Of the {listed.sum():,} listed here, {(steady & listed).sum():,} came back {often}."
        )
    if others := int((steady & ~listed).sum()):
        said += f" Not listed here, but {often}: {counted(others, 'variable')}."
    return f"{said} {EXPECTED}"


def scheme(refits: Stability) -> str:
    count = len(refits.lengths) + len(refits.failures)
    return (
        f"For stability, the analysis was run {count} more times, each with another seed and "
        f"without {refits.left_out}."
    )


def lengths(refits: Stability) -> str:
    shortest, longest = min(refits.lengths), max(refits.lengths)
    return f"{shortest:,} to {longest:,}" if shortest < longest else f"always {longest:,}"
