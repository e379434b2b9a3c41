"""Which variables the lists of many responses have in common."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fncbridge.results.listing import Listing

HOLM_LEVEL, LEAST_INCLUSION = 0.05, 0.95


@dataclass(frozen=True)
class Entry:
    """A variable's place on one response's list."""

    response: str
    sign: int
    """Of its effect; 0 if the method gives none."""
    clear: bool
    """Whether the evidence for it would stand alone. Much of a list is there only to be safe."""


def entries_by_variable(results: Mapping[str, Listing]) -> dict[str, list[Entry]]:
    """Every listed variable: those clear for most responses first, then those on most lists."""
    entries: dict[str, list[Entry]] = {}
    for response, result in results.items():
        columns, nothing = result._record.found.columns, np.full(result.p, np.nan)
        signs = np.sign(np.nan_to_num(columns.get("estimate", result.z)))
        clear = columns.get("pvalue_holm", nothing) <= HOLM_LEVEL
        if result.inclusion is not None:
            clear = result.inclusion >= LEAST_INCLUSION
        trusted = not (result.doubts or result._record.found.account.may_be_noise)
        for j in result.selected:
            entry = Entry(response, int(signs[j]), bool(clear[j]) and trusted)
            entries.setdefault(result.names[j], []).append(entry)
    order = sorted(entries, key=lambda name: (-count_clear(entries[name]), -len(entries[name])))
    return {name: entries[name] for name in order}


def noun_of(results: Mapping[str, Listing]) -> str:
    """What each list is for."""
    return next((each._record.found.account.noun for each in results.values()), "response")


def count_clear(entries: list[Entry]) -> int:
    return sum(entry.clear for entry in entries)


def meaning_of_clear(results: Mapping[str, Listing]) -> str:
    """A sentence; empty for a method that weighs no evidence."""
    first = next(iter(results.values()))
    if first.inclusion is not None:
        evidence = f"an inclusion probability of {LEAST_INCLUSION} or more"
    elif np.isfinite(first._record.found.columns.get("pvalue_holm", np.nan)).any():
        evidence = f"a Holm p of {HOLM_LEVEL} or less"
    else:
        return ""
    return (
        f"Clear means {evidence}, for a {noun_of(results)} that is not in doubt. The clearest come "
        "first."
    )
