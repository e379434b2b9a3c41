"""The tables that tests of many variables leave: which column is the statistic, and which the name.

The names below are those of PLINK 1 and 2, REGENIE, METAL, the GWAS Catalog, limma, DESeq2 and
edgeR, in lower case and without punctuation.
"""

from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass, replace

import numpy as np
import pandas as pd

from fncbridge.data import checks
from fncbridge.errors import InputError
from fncbridge.reading.formats import read_table
from fncbridge.reading.grid import Format, Wanted
from fncbridge.reading.table import Table, make_loci, plain
from fncbridge.runtime.arrays import Floats
from fncbridge.runtime.text import counted, listing
from fncbridge.summaries.statistics import SPOKEN, Kind, column_as_z, out_of_range

_STATISTICS: dict[Kind, list[str]] = {
    "z": ["z", "zscore", "zstat", "zvalue"],
    "p": ["p", "pvalue", "pval", "pvalues", "pvals"],
    "log10p": ["log10p", "neglog10p", "neglog10pvalue", "minuslog10p", "mlog10p", "pvaluemlog"],
    "chisq": ["chisq", "chi2", "chisquare"],
}
_EFFECTS = ["beta", "effect", "b", "estimate"]
_ERRORS = ["se", "stderr", "standarderror", "stderror", "sebeta"]
_NAMES = ["rsid", "snp", "id", "markername", "variantid", "snpid", "snps", "marker", "name"]
_NAMES += ["gene", "geneid", "genes", "probe", "probeid", "entrezid", "symbol", "variable"]
_CHROMOSOMES = ["chr", "chrom", "chromosome", "chrid"]
_POSITIONS = ["pos", "bp", "position", "genpos", "basepairlocation", "chrpos"]
_OWN_TESTS = ["ADD", "DOM", "REC", "ALLELIC"]


@dataclass(frozen=True)
class _Reading:
    kind: Kind
    column: Table
    said: str
    direct: bool
    """A test's own result, which outranks one worked out from other columns."""


def read_statistics(
    path: str, form: Format, named: Mapping[str, str], id_name: str | None
) -> tuple[Table, Kind]:
    """One column of statistics with its names. `named` has the user's column for a kind, if any."""
    if set(named) not in [set(), {"beta", "se"}, *({kind} for kind in SPOKEN)]:
        raise InputError(
            "Give one of --z, --p, --log10p and --chisq, or --beta with --se; not both."
        )
    usual = [
        name for names in (*_STATISTICS.values(), _EFFECTS, _ERRORS, ["logp"]) for name in names
    ]
    numeric = {*(map(_key, named.values()) if named else usual), *_POSITIONS, "df"}
    words = {*_NAMES, *_CHROMOSOMES, "test"}
    wanted = Wanted(id_name, numbers=lambda n: _key(n) in numeric, words=lambda n: _key(n) in words)
    table = _own_tests_only(read_table(path, form, wanted))
    reading = _as_named(table, named) if named else _recognised(table)
    ids, called = _row_names(table, id_name, reading.column.names[0])
    notes = [] if named else [f"Used {reading.said} of {table.source}, with {called}."]
    origin = {"file": path, "column": reading.column.names[0], "id": id_name, **asdict(form)}
    origin |= {"statistic": reading.said}
    found = replace(reading.column, ids=ids, loci=_loci(table), origin=origin)
    return found.noting(*notes), reading.kind


def _key(name: str) -> str:
    return "".join(filter(str.isalnum, plain(name)))


def _called(table: Table, keys: Collection[str]) -> list[int]:
    """The columns with these names, in the order of the names."""
    return [j for key in keys for j, name in enumerate(table.names) if _key(name) == key]


def _own_tests_only(table: Table) -> Table:
    """PLINK gives each variant a row for every covariate, besides its own."""
    if "TEST" not in table.names or not _called(table, _NAMES):
        return table
    tests = table.labels(table.names.index("TEST"))
    own = next((test for test in _OWN_TESTS if test in tests), None)
    if own is None or not (others := dict.fromkeys(test for test in tests if test != own)):
        return table
    kept = table.rows(np.flatnonzero([test == own for test in tests]))
    return kept.noting(
        f"Used only the rows of {table.source} whose TEST is {own}, and left out "
        f"{counted(len(tests) - len(kept.values), 'row')} for {listing(others)}."
    )


def _as_named(table: Table, named: Mapping[str, str]) -> _Reading:
    found = {kind: _find(table, name, f"--{kind}") for kind, name in named.items()}
    if "beta" in found:
        return _ratio(table, found["beta"], found["se"])
    kind = next(kind for kind in SPOKEN if kind in found)
    return _single(table, found[kind], kind)


def _find(table: Table, name: str, role: str) -> int:
    """As `Table.find`, but a message may offer the columns that were not read."""
    return replace(table, names=[*table.names, *table.passed_over]).find(name, role)


def _single(table: Table, column: int, kind: Kind) -> _Reading:
    said = f"the {SPOKEN[kind]} in column {table.names[column]!r}"
    return _Reading(kind, table.columns([column]), said, direct=kind != "chisq")


def _ratio(table: Table, effect: int, error: int) -> _Reading:
    both = table.columns([effect, error])
    checks.require_numbers(both, "Name columns of numbers with --beta and --se.")
    if (negative := (both.values < 0) & [False, True]).any():
        raise InputError(f"{checks.first_cell(both, negative)} is negative. Check --beta and --se.")
    z = both.values[:, :1] / np.where(both.values[:, 1:] > 0, both.values[:, 1:], np.nan)
    column = replace(both.columns([0]), names=[" / ".join(both.names)], values=z, text={})
    return _Reading(
        "z", column, "column {!r} over its standard error {!r}".format(*both.names), False
    )


def _recognised(table: Table) -> _Reading:
    found = [_single(table, j, k) for k, keys in _STATISTICS.items() for j in _called(table, keys)]
    for j in _called(table, ["logp"]):  # METAL's logarithm, which is negative
        if table.names[j] == "log(P)":
            found.append(_single(replace(table, values=-table.values), j, "log10p"))
    if any((table.values[:, j] > 1).any() for j in _called(table, ["df"])):
        found = [reading for reading in found if reading.kind != "chisq"]
    if not any(reading.direct for reading in found):
        errors = _called(table, _ERRORS)
        found += [_ratio(table, j, k) for j in _called(table, _EFFECTS) for k in errors]
    found = [reading for reading in found if not np.isnan(reading.column.values).all()] or found
    if not found:
        raise InputError(
            "Name the column of z-scores with --z, or of p-values with --p; or use --log10p, "
            f"--chisq or --beta with --se. {table.source} has "
            f"{listing([*table.names, *table.passed_over], 12)}."
        )
    found = [reading for reading in found if reading.direct] or found
    # A p-value that was rounded to zero has lost what its logarithm kept.
    first, *rest = sorted(found, key=lambda r: r.kind == "p" and bool((r.column.values == 0).any()))
    for other in rest:
        if not _agree(first, other):
            raise InputError(
                f"In {table.source}, {first.said} and {other.said} disagree. Name the one to use "
                "with --z, --p, --log10p or --chisq, or with --beta and --se."
            )
    return first


def _agree(first: _Reading, second: _Reading) -> bool:
    """Whether nearly all rows give about the same z, be the p-values two-sided or one-sided."""
    if any(out_of_range(each.column.values, each.kind).any() for each in (first, second)):
        return False
    every = max(len(first.column.values) // 100_000, 1)

    def z_of(reading: _Reading, two_sided: bool) -> Floats:
        values = reading.column.values[::every]
        values = np.where((values == 0) & (reading.kind == "p"), np.nan, values)
        return np.abs(
            column_as_z(replace(reading.column, values=values, text={}), reading.kind, two_sided)[0]
        )

    def close(a: Floats, b: Floats) -> bool:
        both = np.isfinite(a) & np.isfinite(b)
        near = np.abs(a[both] - b[both]) <= 0.1 + 0.1 * np.maximum(a[both], b[both])
        return bool(near.sum() >= 0.95 * len(near))

    return any(close(z_of(first, sides), z_of(second, sides)) for sides in (True, False))


def _row_names(table: Table, id_name: str | None, statistic: str) -> tuple[list[str] | None, str]:
    def column(j: int) -> tuple[list[str], str]:
        where = f"column {table.names[j]!r}" if table.names[j] else "its first column"
        return table.labels(j), f"the names in {where}"

    if id_name is not None:
        return column(_find(table, id_name, "--id"))
    n, others = len(table.values), [j for j, name in enumerate(table.names) if name != statistic]
    worded = [j for j in others if j in table.text and table.words(j).mean() > 0.5]
    variety = {
        j: len(set(table.labels(j)[:100_000])) / min(n, 100_000)
        for j in others
        if j in worded or j == 0
    }
    counts = (table.values[:, 0] == np.arange(n) + table.values[0, 0]).all()
    first_numbers = variety.get(0) == 1 and 0 not in _called(table, [*_POSITIONS, *_CHROMOSOMES])
    first_numbers &= bool((np.floor(table.values[:, 0]) == table.values[:, 0]).all())
    for choices in (
        [j for j in worded if variety[j] == 1],
        [
            j
            for j in _called(table, _NAMES)
            if table.words(j).any() or np.isfinite(table.values[:, j]).any()
        ],
        [0] * (first_numbers and not counts),
        [j for j in worded if variety[j] > 0.5],
    ):
        if choices:
            return column(choices[0])
    if table.ids is not None:
        return table.ids, "its row names"
    if (loci := _loci(table)) is not None:
        places = loci["chromosome"].astype(str) + ":" + loci["position"].astype(str)
        return places.tolist(), "chromosome and position as names"
    return column(0) if first_numbers else (None, "the rows numbered V1, V2, ...")


def _loci(table: Table) -> pd.DataFrame | None:
    chromosomes, positions = _called(table, _CHROMOSOMES), _called(table, _POSITIONS)
    if not (chromosomes and positions):
        return None
    return make_loci(table.labels(chromosomes[0]), table.values[:, positions[0]])
