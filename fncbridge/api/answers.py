"""A method's answer, held to its contract."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from fncbridge.contracts import Ints, Plot, Selection, Selector
from fncbridge.contracts.older import described
from fncbridge.fnc.fit import Fit
from fncbridge.registry import Part
from fncbridge.results.record import RESERVED_COLUMNS, SET_COLUMNS, USUAL_COLUMNS
from fncbridge.runtime.arrays import shortest_list


def checked_selection(found: object, part: Part[Selector], p: int, sets: int) -> Selection:
    """The answer, with `at` filled in wherever the method has an epsilon."""

    def positions(given: object) -> Ints:
        with part.blame():
            found = np.asarray(given)
        inside = found.size == 0 or (
            found.dtype.kind in "iu" and 0 <= found.min() <= found.max() < p
        )
        if found.ndim != 1 or not inside or len(np.unique(found)) < len(found):
            raise part.broke(f"returned something other than distinct positions below {p}")
        return found.astype(np.int64)

    def checked_at(at: Callable[[float], Ints], epsilon: float) -> Ints:
        with part.blame():
            return positions(at(epsilon))

    if not isinstance(found, Selection):
        raise part.broke(f"returned a {type(found).__name__} in place of a Selection")
    if isinstance(found, Fit):
        return found
    with part.blame():
        found = replace(
            found,
            selected=positions(found.selected),
            at=found.at and partial(checked_at, found.at),
            ranking=None if found.ranking is None else positions(found.ranking),
            columns={name: np.asarray(values, float) for name, values in found.columns.items()},
            signal_draws=[positions(draw) for draw in found.signal_draws],
            sets=[replace(each, members=positions(each.members)) for each in found.sets],
        )
        found = described(found, part.instance)
        _check_extras(found, p, part)
    if sets and not (found.set_tests and set(found.set_tests) <= set(SET_COLUMNS)):
        raise part.broke(f"returned set_tests that are not among {', '.join(SET_COLUMNS)}")
    for name, values in found.set_tests.items():
        part.checked(values, (sets,), f"a {name} for each set")
    if found.steps is not None:
        part.checked(
            found.steps,
            (len(found.selected if found.ranking is None else found.ranking) + 1,),
            "steps",
        )
    if found.fnp is None:
        return found
    if found.ranking is None:
        raise part.broke("returned an fnp without the ranking that it runs along")
    fnp = part.checked(found.fnp, (len(found.ranking) + 1,), "an fnp")
    return replace(found, fnp=fnp, at=partial(shortest_list, found.ranking, fnp))


def _check_extras(found: Selection, p: int, part: Part[Selector]) -> None:
    for name, values in found.columns.items():
        if not isinstance(name, str) or name in RESERVED_COLUMNS:
            raise part.broke(f"returned a column called {name!r}, a name that it may not use")
        if values.shape != (p,):
            raise part.broke(f"returned the column {name!r} of shape {values.shape}, not {(p,)}")
    account = found.account
    named = [account.probability, account.tally.column if account.tally else ""]
    printed = {name for each in account.columns for name in (each.name, each.up_to)}
    # The table always has the usual columns, and a family may add its ratios.
    named += [n for n in printed - {*USUAL_COLUMNS, *RESERVED_COLUMNS} if "_ratio" not in n]
    if absent := set(filter(None, named)) - {*found.columns, "z"}:
        raise part.broke(f"gave an account of a column {min(absent)!r} that it did not return")
    if not all(len(each.members) for each in found.sets):
        raise part.broke("returned a set with no members")
    for texts in (found.notes, found.sentences):
        if isinstance(texts, str) or not all(isinstance(text, str) for text in texts):
            raise part.broke("returned notes or sentences that are not a sequence of strings")
    if not all(isinstance(plot, Plot) and _can_be_drawn(plot, found) for plot in found.plots):
        raise part.broke("returned a plot of neither one of its columns nor of x against y")


def _can_be_drawn(plot: Plot, found: Selection) -> bool:
    if isinstance(plot.y, str):
        return plot.y in found.columns and (not isinstance(plot.x, str) or plot.x in found.columns)
    heights = (plot.y, *plot.curves.values())
    return plot.x is not None and all(np.shape(each) == np.shape(plot.x) for each in heights)
