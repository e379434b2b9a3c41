"""The user's own null draws of the statistics."""

from fncbridge.data.samples import take_ids
from fncbridge.errors import InputError
from fncbridge.reading.formats import read_table
from fncbridge.reading.grid import Format
from fncbridge.reading.table import Table


def read_null_draws(path: str, form: Format, statistics: Table) -> Table:
    """The draws in rows, whichever way the file has them."""
    table = take_ids(read_table(path, form), None, [], "row")
    names, p = statistics.ids or [], len(statistics.values)
    if table.ids is not None and set(table.ids) == set(names):
        table = table.transposed()
    if set(table.names) == set(names):
        return table
    rows, columns = table.values.shape
    if (rows == p) == (columns == p):
        raise InputError(
            f"{table.source} is {rows} by {columns}. Exactly one of those must be {p}, the number "
            "of statistics; or name its columns as the statistics are named."
        )
    return table if columns == p else table.transposed()
