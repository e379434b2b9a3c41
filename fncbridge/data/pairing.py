"""Pairing the rows of two tables: by the IDs they share, and by position only if one has none."""

from collections.abc import Collection
from dataclasses import dataclass

from fncbridge.data.identifiers import Labels, possible_ids, respelled
from fncbridge.data.wrapped_names import Families, families_of
from fncbridge.errors import InputError, advised
from fncbridge.reading.table import MISSING, Table, repeated
from fncbridge.runtime.text import Note, counted, listing


@dataclass(frozen=True)
class _Match:
    left: Labels
    right: Labels
    keys: tuple[list[str], list[str]]
    """The labels of both sides, spelled so that they compare."""
    shared: int

    def rows(self) -> list[tuple[int, int]]:
        place = {key: row for row, key in enumerate(self.keys[1])}
        return [(row, place[key]) for row, key in enumerate(self.keys[0]) if key in place]


def pair_rows(
    data: Table,
    other: Table,
    spare: list[str],
    id_name: str | None,
    *,
    drop: bool,
    quietly: bool = False,
    excluded: Collection[str] = (),
) -> tuple[list[int], Table, Table]:
    """Which rows of `data` stay, `data` with all its rows, and the rows of `other` to match.

    Columns named in `spare` are no IDs. `drop` allows leaving samples out, and `quietly` says that
    pairing by position needs no warning. Samples that the user `excluded` are not missed.
    """
    ours, theirs = (possible_ids(table, spare, id_name) for table in (data, other))
    match = _best_match(ours, theirs, data, other)
    if match is None and _has_samples_in_columns(other, ours, spare, len(data.values)):
        other = other.transposed()
        theirs = possible_ids(other, spare, None)
        match = _best_match(ours, theirs, data, other)
    if match is None:
        _require_no_ids(data, other, ours, theirs)
        note = (
            f"Rows of {data.source} and {other.source} were paired by position, since they do not "
            "both have sample IDs (see --id)."
        )
        rows, other = _by_position(data, other)
        return rows, data if quietly else data.noting(note), other
    data, other = _adopt(data, match.left), _adopt(other, match.right)
    pairs = match.rows()
    data = data.noting(*_about_lone(match, data, other, drop, excluded))
    data = data.noting(*_notes(match, pairs, data, other))
    return [row for row, _ in pairs], data, other.rows([row for _, row in pairs])


def wrapped_ids(data: Table, other: Table, spare: list[str], id_name: str | None) -> Families:
    """How the IDs of `data` hold those of `other`, if the two share none as they stand."""
    if not data.ids:
        return {}
    ours, theirs = (possible_ids(table, spare, id_name) for table in (data, other))
    return {} if _best_match(ours, theirs, data, other) else _wrapping(data.ids, theirs)


def _wrapping(names: list[str], ids: list[Labels]) -> Families:
    found = (families_of(names, labels.values) for labels in ids if labels.likely)
    return next(filter(None, found), {})


def _by_position(data: Table, other: Table) -> tuple[list[int], Table]:
    """Rows that one of them has lost go from the other too."""
    n, m = len(data.values), len(other.values)
    if n == m:
        return list(range(n)), other
    if data.subset and data.subset[1] == m:
        return list(range(n)), other.rows(data.subset[0])
    if other.subset and other.subset[1] == n:
        return other.subset[0].tolist(), other
    raise InputError(
        f"{data.source} has {counted(n, 'row')} and {other.source} has {m}. Give both an ID "
        "column (--id), or --transpose if the variables are in rows."
    )


def _best_match(
    ours: list[Labels], theirs: list[Labels], data: Table, other: Table
) -> _Match | None:
    # Row numbers speak only for a table that has nothing better.
    both_have_ids = all(any(labels.likely for labels in side) for side in (ours, theirs))
    keyed = [[(labels, _spellings(labels)) for labels in side] for side in (ours, theirs)]
    matches = [
        _Match(left, right, keys, len(set(keys[0]) & set(keys[1])))
        for left, left_keys in keyed[0]
        for right, right_keys in keyed[1]
        for keys in zip(left_keys, right_keys, strict=False)
        if not (both_have_ids and (left.counting or right.counting))
    ]
    convincing = sorted(filter(_convinces, matches), key=_standing, reverse=True)
    if not convincing:
        return None
    best, *rest = convincing
    for rival in rest:
        if _standing(rival) == _standing(best) and rival.rows() != best.rows():
            raise InputError(
                f"The samples of {data.source} and {other.source} pair in two ways: "
                f"{best.left.what} with {best.right.what}, and {rival.left.what} with "
                f"{rival.right.what}. Name the right column with --id."
            )
    return best


def _spellings(labels: Labels) -> list[list[str]]:
    """As written, and respelled unless that would merge two of them."""
    loose = list(map(respelled, labels.values))
    return [labels.values, loose] if len(set(loose)) == len(set(labels.values)) else [labels.values]


def _convinces(match: _Match) -> bool:
    left, right = match.left, match.right
    fewest, most = sorted(len(set(keys)) for keys in match.keys)
    if left.counting or right.counting:  # 0 to 29 and 1 to 30 overlap without meaning anything
        return match.shared == fewest and all(
            side.counting or side.likely for side in (left, right)
        )
    if left.likely and right.likely and left.column is right.column is None:
        return match.shared > 0
    if left.likely or right.likely or left.column is right.column is None:
        return match.shared > fewest / 2
    return match.shared >= 0.9 * most and not (left.fractions or right.fractions)


def _standing(match: _Match) -> tuple[int, int, int, int]:
    sides = match.left, match.right
    in_full = sum(len(set(keys)) == len(keys) for keys in match.keys)
    return -sum(s.counting for s in sides), match.shared, in_full, sum(s.likely for s in sides)


def _names_match(table: Table, ids: list[Labels]) -> bool:
    names = set(map(respelled, table.names)) if table.named else set()
    return any(
        2 * len(names.intersection(map(respelled, labels.values)))
        > min(len(names), len(labels.values))
        for labels in ids
        if not labels.counting
    )


def _has_samples_in_columns(other: Table, ours: list[Labels], spare: list[str], n: int) -> bool:
    wanted_among_rows = bool(set(spare) & set(other.ids or ())) and len(other.names) == n
    return _names_match(other, ours) or wanted_among_rows


def _require_no_ids(data: Table, other: Table, ours: list[Labels], theirs: list[Labels]) -> None:
    if not data.oriented and (_names_match(data, theirs) or _wrapping(data.names, theirs)):
        raise advised(
            f"The sample IDs of {other.source} are the column names of {data.source}. Give "
            "--transpose, or leave it out if you gave it.",
            transpose=not data.turned,
        )
    left, right = (
        next((labels for labels in side if labels.likely), None) for side in (ours, theirs)
    )
    for counting, given in ((ours, right), (theirs, left)):  # numbers from the same run of rows
        numbers = next((labels for labels in counting if labels.counting), None)
        if (
            numbers
            and given
            and 2 * len(set(numbers.values) & set(given.values)) > len(given.values)
        ):
            left, right = left or numbers, right or numbers
    if left and right:
        raise InputError(
            f"No sample ID is in both files, or too few: {data.source} has "
            f"{listing(left.values, 3)} ({left.what}), and {other.source} has "
            f"{listing(right.values, 3)} ({right.what}). Correct them, or name the right column "
            "with --id. If the rows are in the same order, leave out one side's IDs, with "
            "--exclude or in the file."
        )


def _adopt(table: Table, labels: Labels) -> Table:
    if labels.column is not None:
        table = table.with_guessed_ids(labels.column)
    if twice := repeated(labels.values):
        raise InputError(
            f"The sample IDs {listing(twice)} occur more than once in {table.source}, so rows "
            "cannot be paired. Make them unique, or choose another column with --id."
        )
    for row, label in enumerate(labels.values):
        if label.lower() in MISSING:
            raise InputError(
                f"The sample ID in {table.place(row)} of {table.source} is missing. Fill it in."
            )
    return table


def _about_lone(
    match: _Match, data: Table, other: Table, drop: bool, excluded: Collection[str]
) -> list[str]:
    shared, excused = set(match.keys[0]) & set(match.keys[1]), set(map(respelled, excluded))
    lone = [
        label
        for side, keys in zip((match.left, match.right), match.keys, strict=True)
        for label, key in zip(side.values, keys, strict=True)
        if key not in shared and respelled(label) not in excused
    ]
    if not lone:
        return []
    if not drop:
        raise advised(
            f"The sample IDs {listing(lone)} are in only one of {data.source} and {other.source}. "
            "Correct them, or keep the samples in both with --missing drop.",
            missing="drop",
        )
    return [f"Dropped {counted(len(lone), 'sample')} in one file only: {listing(lone)}."]


def _notes(match: _Match, pairs: list[tuple[int, int]], data: Table, other: Table) -> list[str]:
    left, right = match.left.values, match.right.values
    notes: list[str] = []
    shown = [data.ids or left, other.ids or right]
    if unlike := [f"{shown[0][i]} = {shown[1][j]}" for i, j in pairs if shown[0][i] != shown[1][j]]:
        notes.append(
            Note(
                f"Samples were paired by {match.left.what} of {data.source} and "
                f"{match.right.what} of {other.source}, as in {listing(unlike[:2])}."
            )
        )
    if (match.left.counting or match.right.counting) and any(i != j for i, j in pairs):
        notes.append(
            f"Rows of {data.source} and {other.source} were paired by their row numbers, which are "
            "not in the same order. If they already correspond, remove the row names."
        )
    return notes
