"""A response such as strain:minute, which has a group for each combination of its columns."""

from collections.abc import Callable
from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np

from fncbridge.data.controls import control_first
from fncbridge.data.levels import levels_in
from fncbridge.errors import InputError
from fncbridge.reading.table import Table, repeated
from fncbridge.runtime.text import listing

_MOST_COLONS = 8


def possible_parts(response: str) -> set[str]:
    """Every name that it could cross, for use before a file's names are known."""
    return {part for cut in _cuts(response) for part in cut}


def parts_of(response: str, is_column: Callable[[str], bool]) -> list[str]:
    """The columns that it crosses, or else just itself. Their own names may hold colons."""
    if ":" not in response or is_column(response):
        return [response]
    cuts = _cuts(response)
    columns = set(filter(is_column, possible_parts(response)))
    if not columns:
        return [response]
    if len(whole := [cut for cut in cuts if columns.issuperset(cut)]) > 1:
        raise InputError(
            f"The response {response!r} could cross {listing(whole[0])}, or {listing(whole[1])}. "
            "Rename a column that has a colon in its name."
        )
    # Failing a whole one, that which leaves least unknown, so that the error can name it.
    return min(whole or cuts, key=lambda cut: sum(len(p) for p in cut if p not in columns))


def _cuts(response: str) -> list[list[str]]:
    """Each way to cut it at one colon or more."""
    colons = [place for place, character in enumerate(response) if character == ":"]
    if len(colons) > _MOST_COLONS:
        return [[part.strip() for part in response.split(":")]]
    return [
        [response[start + 1 : end].strip() for start, end in pairwise((-1, *at, len(response)))]
        for count in range(1, len(colons) + 1)
        for at in combinations(colons, count)
    ]


def crossed(parts: Table, name: str) -> Table:
    """One column of labels, in the order of the first part's levels, then the second's, ...."""
    if twice := repeated(parts.names):
        raise InputError(f"The response {name!r} has {twice[0]!r} twice. Name each column once.")
    levels = [levels_in(parts, column) for column in range(len(parts.names))]
    rows = [
        None if min(codes) < 0 else tuple(of.labels[c] for of, c in zip(levels, codes, strict=True))
        for codes in zip(*(of.codes for of in levels), strict=True)
    ]
    ranks = [{label: rank for rank, label in enumerate(control_first(of.labels))} for of in levels]
    groups = sorted(
        set(filter(None, rows)),
        key=lambda group: [rank[label] for rank, label in zip(ranks, group, strict=True)],
    )
    labels = tuple(map(":".join, groups))
    if clash := repeated(labels):
        first, second, *_ = (group for group in groups if ":".join(group) == clash[0])
        raise InputError(
            f"In the response {name!r}, the combinations {first} and {second} would both be "
            f"called {clash[0]!r}. Take the colons out of those labels."
        )
    remarks = (r for of, part in zip(levels, parts.names, strict=True) for r in of.remarks(part))
    return replace(
        parts.columns([0]),
        names=[name],
        values=np.full((len(rows), 1), np.nan),
        text={0: [":".join(row) if row else None for row in rows]},
        categories=frozenset([name]),
        combinations=labels,
    ).noting(*remarks)
