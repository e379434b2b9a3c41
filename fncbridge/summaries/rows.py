"""Which rows of a table of results count, and what each is called. Tests are never pooled."""

import re

import numpy as np
import pandas as pd

from fncbridge.contracts import Program
from fncbridge.errors import InputError, advised
from fncbridge.reading.table import MISSING, Table, make_loci
from fncbridge.runtime.text import Note, counted, listing
from fncbridge.summaries.columns import called, find, key

NAMES = ["rsid", "snp", "id", "markername", "variantid", "snpid", "snps", "marker", "name"]
NAMES += ["gene", "geneid", "genes", "probe", "probeid", "entrezid", "symbol", "variable"]
NAMES += ["feature"]
CHROMOSOMES = ["chr", "chrom", "chromosome", "chrid"]
POSITIONS = ["pos", "bp", "position", "genpos", "basepairlocation", "chrpos"]
GROUPS = ["test", "term", "cluster", "group", "contrast", "coef", "comparison", "model", "visit"]
GROUPS += ["time", "timepoint", "trait", "phenotype", "tissue", "study", "maxmaf", "label"]
_MAY_NAME_TERMS = ("name", "variable")
_ABOUT_THE_VARIANT = re.compile(r"a[012x]|ref|alt|n?ea|.*allele.*|omitted|chr.*")


def one_test(table: Table, program: Program) -> Table:
    """The overall test if there is one, or else the only one that is about the variable itself."""
    if not (program.overall_test and (columns := called(table, ["TEST"]))):
        return table
    if len(tests := dict.fromkeys(labels := table.labels(columns[0]))) == 1:
        return table
    chosen = [test for test in tests if re.fullmatch(program.overall_test, test)]
    if len(chosen := chosen or [t for t in tests if re.fullmatch(program.own_tests, t)]) != 1:
        raise _several(table, columns[0])
    kept = table.rows(np.flatnonzero([label == chosen[0] for label in labels]))
    return kept.noting(
        Note(
            f"Used only the rows of {table.source} whose TEST is {chosen[0]}, and left out "
            f"{counted(len(labels) - len(kept.values), 'row')} for "
            f"{listing(test for test in tests if test != chosen[0])}. --where chooses another."
        )
    )


def require_one_row_each(table: Table, names: list[str] | None, statistic: str) -> None:
    """Refuse if names repeat, and some column of a few values tells the repeats apart."""
    n = len(table.values)
    others = [j for j in sorted(table.text) if table.names[j] != statistic]
    worded = [j for j in others if table.is_mostly_words(j)]
    if names is None and worded:  # no column is varied enough, perhaps for just this reason
        names = max(map(table.labels, worded), key=lambda labels: len(set(labels)))
    if names is None or (variety := len(set(names))) > 0.98 * n:
        return
    for j in dict.fromkeys([*called(table, GROUPS), *worded]):
        labels = table.labels(j)
        few = 1 < len(set(labels)) < variety and not _ABOUT_THE_VARIANT.fullmatch(
            key(table.names[j])
        )
        if few and len(set(zip(names, labels, strict=True))) - variety >= (n - variety) / 5:
            raise _several(table, j)


def _several(table: Table, column: int) -> InputError:
    name, values = table.names[column], list(dict.fromkeys(table.labels(column)))
    choice = f"{name}={values[-1]}"
    return advised(
        f"{table.source} holds several results for each variable, which must not be pooled: its "
        f"column {name!r} has {listing(values, 12)}. Choose one, as in --where {choice}.",
        where=[choice],
    )


def loci_of(table: Table, program: Program) -> pd.DataFrame | None:
    chromosomes = called(table, [*program.chromosomes, *CHROMOSOMES])
    if not (chromosomes and (positions := called(table, [*program.positions, *POSITIONS]))):
        return None
    return make_loci(table.labels(chromosomes[0]), table.values[:, positions[0]])


def row_names(
    table: Table, id_name: str | None, statistic: str, program: Program
) -> tuple[list[str] | None, str]:
    """And where they came from. A variant that has no name is called by its position."""
    loci, own = loci_of(table, program), called(table, program.names)
    if id_name is not None or own:
        names, said = _column(table, own[0] if id_name is None else find(table, id_name, "--id"))
    elif (guess := _guessed_names(table, statistic, located=loci is not None)) is not None:
        names, said = guess
    elif loci is None:
        return None, "the rows numbered V1, V2, ..."
    else:
        names, said = [""] * len(table.values), ""
    if loci is None or not (
        absent := [j for j, name in enumerate(names) if name.lower() in MISSING]
    ):
        return names, said
    names, places = list(names), loci.iloc[absent].astype(str)
    for row, chromosome, position in zip(
        absent, places["chromosome"], places["position"], strict=True
    ):
        names[row] = f"{chromosome}:{position}"
    if len(absent) == len(names):
        return names, "chromosome and position as names"
    return names, f"{said}; the {len(absent):,} that had none were named by position"


def _column(table: Table, j: int) -> tuple[list[str], str]:
    where = f"column {table.names[j]!r}" if table.names[j] else "its first column"
    return table.labels(j), f"the names in {where}"


def _may_hold_names(table: Table, column: int) -> bool:
    """A column of a few values that is called `name` holds the terms of a model."""
    if not (table.words(column).any() or np.isfinite(table.values[:, column]).any()):
        return False
    distinct = len(set(table.labels(column)))
    if key(table.names[column]) in _MAY_NAME_TERMS:
        return distinct**2 > len(table.values)
    return distinct > 1


def _guessed_names(table: Table, statistic: str, *, located: bool) -> tuple[list[str], str] | None:
    n, others = len(table.values), [j for j, name in enumerate(table.names) if name != statistic]
    worded = [j for j in others if table.is_mostly_words(j)]
    variety = {
        j: len(set(table.labels(j)[:100_000])) / min(n, 100_000)
        for j in others
        if j in worded or j == 0
    }
    counts = (table.values[:, 0] == np.arange(n) + table.values[0, 0]).all()
    first_numbers = variety.get(0) == 1 and 0 not in called(table, [*POSITIONS, *CHROMOSOMES])
    first_numbers &= bool((np.floor(table.values[:, 0]) == table.values[:, 0]).all())
    for choices in (
        [j for j in worded if variety[j] == 1],
        [j for j in called(table, NAMES) if _may_hold_names(table, j)],
        [0] if first_numbers and not counts else [],
        [j for j in worded if variety[j] > 0.5],
    ):
        if choices:
            return _column(table, choices[0])
    if table.ids is not None:
        return table.ids, "its row names"
    return _column(table, 0) if first_numbers and not located else None
