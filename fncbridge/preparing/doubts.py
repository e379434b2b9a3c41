"""An assumption that the data fail."""

from collections.abc import Sequence

from fncbridge.contracts import Doubt

NOT_TO_BE_TRUSTED = "p-values and probabilities are not to be trusted"


def lead(doubts: Sequence[Doubt]) -> str:
    """The sentences that go before anything else; empty if there is no doubt."""
    doubts = list(dict.fromkeys(doubts))
    if not doubts:
        return ""
    if len(doubts) == 1:
        return f"Doubt: {doubts[0].seen}. The {NOT_TO_BE_TRUSTED}: {doubts[0].cure}."
    sentences = [f"Doubt: {len(doubts)} checks fail, so the {NOT_TO_BE_TRUSTED}."]
    cured_by: dict[str, list[str]] = {}
    for place, doubt in enumerate(doubts, start=1):
        sentences.append(f"({place}) {doubt.seen[:1].upper()}{doubt.seen[1:]}.")
        cured_by.setdefault(doubt.cure, []).append(f"({place})")
    sentences += [f"For {' and '.join(places)}, {cure}." for cure, places in cured_by.items()]
    return " ".join(sentences)
