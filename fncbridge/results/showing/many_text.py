"""The selections for many responses, in plain words and tables."""

from collections.abc import Mapping

from fncbridge.preparing.doubts import NOT_TO_BE_TRUSTED
from fncbridge.report import Block, Grid, number
from fncbridge.results.listing import Listing
from fncbridge.results.overlap import Entry, count_clear, meaning_of_clear, noun_of
from fncbridge.results.showing import stability_text, top_text
from fncbridge.results.showing.text import UNTRUSTED, first_names, may_be_noise
from fncbridge.runtime.text import counted, listing

_HEADINGS = ("samples", "selected", "signals", "global p", "association p")
_ANY_SCHEME = (
    "For stability, each analysis was run again with other seeds and without some samples."
)
_STRONGEST, _RESPONSES_NAMED = 3, 5


def doubt(results: Mapping[str, Listing]) -> str:
    """Which responses are in doubt, and a sentence for each cure."""
    needing: dict[str, dict[str, None]] = {}
    kinds: dict[str, dict[str, None]] = {}
    for name, result in results.items():
        for each in result._record.doubts:
            needing.setdefault(each.cure, {})[name] = None
            kinds.setdefault(each.cure, {})[each.kind] = None
    if not (doubted := [name for name, result in results.items() if result.doubts]):
        return ""
    whose = "Its" if len(doubted) == 1 else "Their"
    sentences = [f"Doubt: the checks fail for {listing(doubted)}. {whose} {NOT_TO_BE_TRUSTED}."]
    for cure, names in needing.items():
        where = "" if list(names) == doubted else f" of {listing(names)}"
        about = f"doubt{'s' if len(kinds[cure]) > 1 else ''} {' and '.join(map(repr, kinds[cure]))}"
        sentences.append(f"For the {about}{where}, {cure}.")
    return " ".join(sentences)


def by_response(answers: Mapping[str, Listing | str], noun: str) -> Grid:
    def claim(result: Listing, value: float | None, spec: str) -> str:
        return number(value, spec) + (UNTRUSTED if result.doubts and value is not None else "")

    rows = [
        [
            name,
            f"{found.n:,}",
            f"{len(found.selected):,}" + (" (may be noise)" if may_be_noise(found) else ""),
            claim(found, found.s_hat, ",.1f"),
            claim(found, found.global_pvalue, ".2g"),
            claim(found, found.association_pvalue, ".2g"),
            first_names(found.selected_names, _STRONGEST),
        ]
        if isinstance(found, Listing)
        else [name, "-", "failed", "-", "-", "-", ""]
        for name, found in answers.items()
    ]
    results = [found if isinstance(found, Listing) else None for found in answers.values()]
    further = {
        "missed": [number(r.missed if r and r.top else None, ".2f") for r in results],
        "in refits": [_lengths_in_refits(result) for result in results],
    }
    further = {heading: cells for heading, cells in further.items() if set(cells) != {"-"}}
    for row, *cells in zip(rows, *further.values(), strict=True):
        row[-1:-1] = cells
    headings = (noun, *_HEADINGS, *further, "strongest")
    return Grid(headings, rows, left=(0, len(headings) - 1), spare=("samples", "signals"))


def _lengths_in_refits(result: Listing | None) -> str:
    refits = result._refits if result else None
    return stability_text.lengths(refits) if refits and refits.lengths else "-"


def about_refits(results: Mapping[str, Listing]) -> list[Block]:
    schemes = {stability_text.scheme(r._refits) for r in results.values() if r._refits}
    if all(result.stability is None for result in results.values()):
        return []
    scheme = schemes.pop() if len(schemes) == 1 else _ANY_SCHEME
    return [
        f"{scheme} The lengths of those lists are under 'in refits', and -o lists.csv has each "
        f"variable's stability. {stability_text.EXPECTED}"
    ]


def promise(results: Mapping[str, Listing], noun: str) -> str:
    """What lists of a fixed length are expected to miss."""
    fixed = [result for result in results.values() if result.top]
    if not (known := [result for result in fixed if result.missed is not None]):
        sound = sorted(fixed, key=lambda result: bool(result.doubts))
        return top_text.unknown(sound[0], "these lists miss") if fixed else ""
    counted_as, basis = top_text.estimate(known[0])
    others = f" A {noun} with none has no sound estimate." if len(known) < len(fixed) else ""
    return f"Missed is the share that a list is expected to miss of {counted_as}. {basis}{others}"


def shared(
    results: Mapping[str, Listing], entries: Mapping[str, list[Entry]], most: int
) -> list[Block]:
    """Up to `most` of the variables that are on several lists."""
    if len(results) < 2:
        return []
    if not (names := [name for name, each in entries.items() if len(each) > 1]):
        return ["No variable is on more than one list."]
    shown, clear = [entries[name] for name in names[:most]], meaning_of_clear(results)
    cells = {"variable": names[:most], "lists": [f"{len(each):,}" for each in shown]}
    if clear:
        cells["clear in"] = [f"{count_clear(each):,}" for each in shown]
    if any(entry.sign for each in shown for entry in each):
        for heading, sign in (("up", 1), ("down", -1)):
            cells[heading] = [f"{sum(e.sign == sign for e in each):,}" for each in shown]
    nouns = f"{noun_of(results)}s"
    cells[nouns] = [
        first_names([e.response for e in sorted(each, key=lambda e: not e.clear)], _RESPONSES_NAMED)
        for each in shown
    ]
    opening = (
        f"On more than one list: {counted(len(names), 'variable')}. {nouns.capitalize()} that are "
        f"correlated share their noise too, so being on many lists is no proof. {clear}"
    )
    grid = Grid(list(cells), list(zip(*cells.values(), strict=True)), left=(0, len(cells) - 1))
    rest = [f"... and {len(names) - most:,} more. -o lists.csv has every list."]
    return [opening.strip(), grid, *(rest if len(names) > most else [])]
