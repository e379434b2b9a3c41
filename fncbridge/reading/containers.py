"""Files that hold several named things: arrays, R objects or sheets."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from types import MappingProxyType
from typing import TypeVar

from fncbridge.errors import InputError
from fncbridge.reading.survival import is_time_and_status, survival_names
from fncbridge.reading.table import EVENT_OF, Table, numbered, plain, repeated, side_by_side
from fncbridge.runtime.text import listing, nearest

Member = TypeVar("Member")
Path = tuple[str, ...]


class Group(dict[str, "Table | Group | None"]):
    """Members by name: vectors and matrices, further groups, and None for what is not data."""

    unread: Mapping[str, str] = MappingProxyType({})
    """For a member that holds data in a form that is not read: what it is, and what to do."""


class Columns(Group):
    """An R data frame, any of whose columns may be a matrix."""

    row_names: list[str] | None = None


def choose(members: Mapping[str, Member], wanted: str | None, source: str, noun: str) -> Member:
    """The member that --sheet names, or the only one."""
    if not members:
        raise InputError(f"{source} is empty. Give a table with a column for each variable.")
    if wanted is None:
        if len(members) > 1:
            raise InputError(f"{source} holds {listing(members)}. Choose a {noun} with --sheet.")
        return next(iter(members.values()))
    for name, member in members.items():
        if name == wanted or (wanted not in members and plain(name) == plain(wanted)):
            return member
    raise InputError(f"{source} has no {noun} {wanted!r}. {nearest(wanted, members)}")


def table_from_members(root: Group, wanted: str | None, source: str) -> Table:
    """The member at the end of the path `wanted`, or else the one table that the file makes.

    All that is not part of the table goes into its `annotations`.
    """
    members = dict(_walk(root, ()))
    path = () if wanted is None else _find(members, wanted, source)
    table, used = _table_at(path, members[path], source)
    annotations = [
        _labelled(member, other)
        for other, member in members.items()
        if isinstance(member, Table) and other not in used
    ]
    for other, member in members.items():
        among_predictors = len(table.names) > 2 and any(u[: len(other)] == other for u in used)
        if other and not among_predictors and (pair := _as_one_table(member)):
            aliases = survival_names(pair, "/".join(other), source)
            annotations += aliases
            table = table.noting(*(note for alias in aliases for note in alias.notes))
    return replace(table, source=source, annotations=tuple(annotations))


def _as_one_table(member: Table | Group | None) -> Table | None:
    """A matrix as it is, or a data frame of two columns as a matrix."""
    if not isinstance(member, Columns):
        return member if isinstance(member, Table) else None
    columns = [_named(c, name) for name, c in member.items() if isinstance(c, Table)]
    if len(member) != 2 or len(columns) != 2 or columns[0].values.shape != columns[1].values.shape:
        return None
    return _in_frame(side_by_side(columns), member)


def _is_survival(member: Table | Group | None) -> bool:
    table = _as_one_table(member)
    return table is not None and is_time_and_status(table)


def _walk(member: Table | Group, path: Path) -> Iterator[tuple[Path, Table | Group]]:
    yield path, member
    for name, inner in member.items() if isinstance(member, Group) else ():
        if isinstance(inner, Table) and isinstance(member, Columns):
            inner = _in_frame(inner, member)
        if inner is not None:
            yield from _walk(inner, (*path, name))


def _in_frame(column: Table, frame: Columns) -> Table:
    ids = frame.row_names or column.ids
    return replace(column, ids=ids, rows_counted_from=None if ids else 1)


def _find(members: Mapping[Path, Table | Group], wanted: str, source: str) -> Path:
    """A path may be written a/b or a$b, and its start may be left out."""
    steps = tuple(wanted.replace("$", "/").split("/"))
    for found in (
        [path for path in members if path in ((wanted,), steps)],
        [path for path in members if path[-len(steps) :] == steps],
        [
            path
            for path in members
            if plain("/".join(path[-len(steps) :])) == plain("/".join(steps))
        ],
    ):
        if len(found) > 1:
            raise InputError(
                f"In {source}, {wanted!r} could be {listing(map('/'.join, found))}. Give one of "
                "those as --sheet."
            )
        if found:
            return found[0]
    for group in members.values():
        if isinstance(group, Group) and steps[-1] in group.unread:
            raise InputError(f"{source} holds {group.unread[steps[-1]]}")
    known = ("/".join(path) for path, member in members.items() if path and _is_wide(member))
    raise InputError(f"{source} has no table {wanted!r}. {nearest(wanted, known)}")


def _is_wide(member: Table | Group | None) -> bool:
    if isinstance(member, Table):
        return len(member.names) > 1 and EVENT_OF not in member.names
    return member is not None


def _table_at(path: Path, member: Table | Group, source: str) -> tuple[Table, set[Path]]:
    """The table, and the paths of the vectors and matrices that went into it."""
    if isinstance(member, Table):
        return _named(member, path[-1]), {path}
    inside = {name: inner for name, inner in member.items() if inner is not None}
    if not inside and member.unread:
        raise InputError(f"{source} holds {next(iter(member.unread.values()))}")
    if not inside:
        raise InputError(f"{source} holds no vector, matrix or data frame there. Check the file.")
    if isinstance(member, Columns):
        return _from_frame(path, member, source)
    wide = [name for name, inner in inside.items() if _is_wide(inner)]
    times = [name for name in wide if _is_survival(inside[name])] if len(wide) > 1 else []
    wide = [name for name in wide if name not in times] or wide
    if len(wide) > 1:
        raise _ambiguous(path, {name: inside[name] for name in wide}, source)
    main = (wide or list(inside))[0]
    table, used = _table_at((*path, main), inside[main], source)
    parts, left_out = [], []
    for name, vector in member.items():
        if name == main or name in times:
            continue
        length = len(vector.values) if isinstance(vector, Table) else -1
        if not isinstance(vector, Table) or length not in table.values.shape:
            left_out.append(name)
        elif length == len(table.names) and not table.named and vector.words(0).any():
            table = replace(table, names=vector.labels(0), named=True)
        elif length == len(table.values) and (table.ids or vector.ids) == (vector.ids or table.ids):
            parts.append(_named(vector, name))
            used.add((*path, name))
    table = side_by_side([table, *parts])
    if left_out:
        table = table.noting(
            f"Left out {listing(left_out)} of {source}: not one value for each row."
        )
    return table, used


def _from_frame(path: Path, frame: Columns, source: str) -> tuple[Table, set[Path]]:
    columns = {name: inner for name, inner in frame.items() if isinstance(inner, Table)}
    if not columns or len({len(column.values) for column in columns.values()}) > 1:
        raise _ambiguous(path, frame, source)
    table = side_by_side([_named(column, name, name) for name, column in columns.items()])
    if repeated(table.names) and sum(map(_is_wide, frame.values())) > 1:
        raise _ambiguous(path, frame, source)
    table = replace(_in_frame(table, frame), named=True)
    if left_out := frame.keys() - columns.keys():
        table = table.noting(f"Left out {listing(left_out)} of {source}: not plain columns.")
    return table, {(*path, name) for name in columns}


def _ambiguous(path: Path, members: Mapping[str, Table | Group | None], source: str) -> InputError:
    def shape(member: Table | Group) -> str:
        if isinstance(member, Table):
            return " by ".join(f"{size:,}" for size in member.values.shape)
        return "a data frame" if isinstance(member, Columns) else "a list"

    choices = [
        f"{'/'.join((*path, name))!r} ({shape(member)})"
        for name, member in members.items()
        if member is not None and _is_wide(member)
    ]
    if not choices:
        return InputError(f"{source} holds no table of equal columns. Save it again, or as CSV.")
    return InputError(
        f"{source} holds {', '.join(choices[:12])}. Choose the predictors with --sheet."
    )


def _named(member: Table, name: str, stem: str = "V") -> Table:
    """A single column goes by its member's name, even if R's scale() made a matrix of it."""
    if len(member.names) == 1 or EVENT_OF in member.names:
        return replace(member, names=[name, name + EVENT_OF][: len(member.names)], named=True)
    return member if member.named else replace(member, names=numbered(len(member.names), stem))


def _labelled(member: Table, path: Path) -> Table:
    """A member whose columns are named by their whole paths, as in "toy/Y/height" or "toy/Y1"."""
    name = "/".join(path)
    columns = [f"{name}/{column}" for column in member.names]
    if EVENT_OF in member.names:
        columns = [name, name + EVENT_OF]
    elif len(columns) == 1 or member.names == numbered(len(columns)):
        columns = [name] if len(columns) == 1 else numbered(len(columns), name)
    return replace(member, source=f"{name!r} of {member.source}", names=columns, named=True)
