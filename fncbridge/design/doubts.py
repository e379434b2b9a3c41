"""An assumption that the data fail."""

from collections.abc import Sequence

from fncbridge.contracts import Doubt


def lead(doubts: Sequence[Doubt]) -> str:
    """The two sentences that go before anything else; empty if there is no doubt."""
    seen = "; and ".join(dict.fromkeys(doubt.seen for doubt in doubts))
    cures = ", and ".join(dict.fromkeys(doubt.cure for doubt in doubts))
    return seen and f"Doubt: {seen}. The p-values and probabilities are not to be trusted: {cures}."
