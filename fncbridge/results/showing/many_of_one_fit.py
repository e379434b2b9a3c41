"""What is said of several lists from one fit, such as those of contrasts."""

import re
from collections.abc import Mapping

from fncbridge.report import Block, Grid
from fncbridge.results.listing import Listing
from fncbridge.results.showing import account_text
from fncbridge.runtime.text import listing

_PLACE = "no."
_FIGURE = re.compile(r"\d+(?:[.,]\d+)*")


def overview(grid: Grid, results: Mapping[str, Listing]) -> Grid:
    """A table by response, numbered, with the signs counted, and less its empty columns."""
    cells = {_PLACE: [str(place + 1) for place in range(len(results))]}
    for heading, *column in zip(grid.columns, *grid.rows, strict=True):
        if set(column) != {"-"}:
            cells[heading] = column
        if heading == "selected" and all(map(_direction, results.values())):
            listed = [result.z[result.selected] for result in results.values()]
            cells["up"] = [f"{(z > 0).sum():,}" for z in listed]
            cells["down"] = [f"{(z < 0).sum():,}" for z in listed]
    rows = list(zip(*cells.values(), strict=True))
    return Grid(list(cells), rows, left=(1, len(cells) - 1), spare=(*grid.spare, "strongest"))


def comparisons(results: Mapping[str, Listing], most: int | None = None) -> list[Block]:
    """What each list compares, which a name that the user gave need not say."""
    if not all(directions := list(map(_direction, results.values()))):
        return []
    rows = [(str(place), words) for place, words in enumerate(directions[:most], start=1)]
    return [Grid((_PLACE, "up or down"), rows, left=(1,))]


def promise(results: Mapping[str, Listing]) -> str:
    """Each promise once, with the lists that it is made for."""
    made_for: dict[str, list[str]] = {}
    for name, result in results.items():
        if not len(result.selected):
            said = "The list is empty, which does not show that there is no signal."
        else:
            said = account_text.expected_to_hold(result)
        made_for.setdefault(said, []).append(name)
    return " ".join(_for(names, results) + said for said, names in made_for.items() if said)


def leads(results: Mapping[str, Listing]) -> list[str]:
    """Each lead once, even where its figures differ from list to list."""
    alike: dict[str, dict[str, str]] = {}
    for name, result in results.items():
        if lead := lead_of(result):
            alike.setdefault(_FIGURE.sub("0", lead), {})[name] = lead
    paragraphs = []
    for by_name in alike.values():
        first = next(iter(by_name.values()))
        same = [name for name, lead in by_name.items() if lead == first]
        paragraph = _for(same, results) + first
        if others := [name for name in by_name if name not in same]:
            paragraph += f" The same goes for {listing(others, len(others))}, with other figures."
        paragraphs.append(paragraph)
    return paragraphs


def lead_of(result: Listing) -> str:
    return result._lead


def offer(results: Mapping[str, Listing]) -> dict[str, str]:
    """The options that any of the leads advises."""
    accounts = (result._record.found.account for result in results.values() if lead_of(result))
    return {option: value for account in accounts for option, value in account.offer.items()}


def _direction(result: Listing) -> str:
    return result._record.found.account.direction


def _for(names: list[str], results: Mapping[str, Listing]) -> str:
    return f"For {'each' if len(names) == len(results) else listing(names, len(names))}: "
