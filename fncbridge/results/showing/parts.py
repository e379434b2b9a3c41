"""A list in two parts: the variables of the signals that were located, and all the others."""

from collections.abc import Sequence

import numpy as np

from fncbridge.report.blocks import Block
from fncbridge.results.listing import Listing
from fncbridge.results.record import Record
from fncbridge.results.showing import text
from fncbridge.runtime.arrays import Floats, Ints
from fncbridge.runtime.text import counted

_LIKELY, _MOST_LIKELY = 0.2, 5


def tables(results: Sequence[Listing], record: Record, most: int, *, brief: bool) -> list[Block]:
    """Of the longest list. If `brief`, its second part is counted, and only its head is shown."""
    longest = max(results, key=lambda result: len(result.selected))
    selected = longest.selected
    if "located" not in longest.details or not len(selected):
        return text.table(results, record, selected, most)
    located = record.located(selected)
    rest = selected[~np.isin(selected, located)]
    if not len(located):
        opening = "No signal was located, so the whole list is for signals too weak to locate."
        return [opening + _to_shorten(longest), *text.table(results, record, rest, most)]
    fnp = _missed_along(np.concatenate([located, rest]), record)
    blocks: list[Block] = [_about_the_first(longest, len(rest))]
    blocks += text.table(results, record, located, most, fnp)
    if not len(rest):
        return blocks
    blocks.append(_about_the_second(longest, len(rest), brief=brief))
    shown = _likely(rest, record) if brief else rest
    if len(shown):
        further = None if fnp is None else fnp[len(located) :]
        blocks += ["Its likeliest are:"] if brief else []
        blocks += text.table(results, record, shown, most, further)
    return blocks


def _missed_along(columns: Ints, record: Record) -> Floats | None:
    """What a list that ends at each of these would miss; None if the ranking already says."""
    if (np.diff(record.ranks[columns]) >= 0).all():
        return None
    if not (draws := record.found.signal_draws):
        return np.full(len(columns), np.nan)
    shares = np.zeros(record.fitted_as.max() + 1)
    for draw in draws:
        shares[draw] += 1 / max(len(draw), 1) / len(draws)
    fitted = record.fitted_as[columns]
    is_first_copy = np.isin(np.arange(len(fitted)), np.unique(fitted, return_index=True)[1])
    missed: Floats = shares.sum() - (shares[fitted] * is_first_copy).cumsum()
    return missed.clip(0)


def _likely(rest: Ints, record: Record) -> Ints:
    """The head of the second part, as far as it is too likely to be passed over in silence."""
    if (chances := record.probabilities) is None:
        return rest[:0]
    return rest[: int(np.append(chances[rest[:_MOST_LIKELY]] >= _LIKELY, False).argmin())]


def _about_the_first(result: Listing, rest: int) -> str:
    count = counted(len(result.details["located"]), "variable")
    if not rest:
        return "The whole list lies in the credible sets:"
    said = f"The first part of the list is the {count} of the signals that were located."
    if result.doubts or "located_fnp" not in result.details:
        return said
    return (
        f"{said} Alone, it is expected to miss {result.details['located_fnp']:.0%} of all the "
        "signals, counting those too weak to locate:"
    )


def _about_the_second(result: Listing, count: int, *, brief: bool) -> str:
    said = (
        f"The second part has {counted(count, 'variable')}, kept for signals that may be there but "
        "are too weak to locate, or that lie just outside their sets."
    )
    if brief:
        said += " To get them, give -o list.csv or use to_frame()."
    return said + (_to_shorten(result) if 2 * count > len(result.selected) else "")


def _to_shorten(result: Listing) -> str:
    return f" {result._record.found.account.to_shorten}".rstrip()
