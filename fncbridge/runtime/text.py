"""Putting users' names and numbers into sentences."""

import difflib
import unicodedata
from collections.abc import Iterable


class Note(str):
    """Among warnings, one that only tells of something routine that was done."""

    __slots__ = ()


class GapNote(Note):
    """One that tells where a table's gaps came from. An error about them repeats it."""

    __slots__ = ()


class LowGapNote(GapNote):
    """Of gaps that are mostly values below a limit of detection, and are best filled as such."""

    __slots__ = ()


def listing(items: Iterable[object], most: int = 5, *, quoted: bool = True) -> str:
    """Name the first few items and count the rest."""
    texts = [repr(str(item)[:80]) if quoted else str(item) for item in items]
    rest = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest


def counted(count: int, noun: str) -> str:
    """A count with its noun, as in "1 gene" or "1,200 genes"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def sentences(*clauses: str) -> str:
    """Each with a capital and a stop. One that is empty is left out."""
    return " ".join(f"{clause[0].upper()}{clause[1:]}." for clause in clauses if clause)


def nearest(name: str, names: Iterable[str]) -> str:
    """A sentence that offers the names most like `name`, or else the first few."""
    folded = {known.casefold(): known for known in names}
    close = difflib.get_close_matches(name.casefold(), folded, n=3, cutoff=0.5)
    if close:
        return f"Did you mean {listing(folded[match] for match in close)}?"
    return f"The names are {listing(folded.values())}."


def printable(text: str) -> str:
    """Spell out control characters, which could otherwise command a terminal."""
    if text.isprintable():
        return text
    return "".join(
        repr(c)[1:-1] if unicodedata.category(c) in ("Cc", "Cf", "Cs", "Zl", "Zp") else c
        for c in text
    )
