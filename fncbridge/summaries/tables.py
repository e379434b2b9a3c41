"""The tables that tests of many variables leave, as one column of statistics with its names."""

from collections.abc import Mapping
from dataclasses import asdict, replace

import numpy as np

from fncbridge.contracts import Program
from fncbridge.data import checks
from fncbridge.data.where import rows_where
from fncbridge.errors import InputError
from fncbridge.reading.formats import read_table
from fncbridge.reading.grid import Format, Wanted
from fncbridge.reading.table import Table
from fncbridge.registry import create, registry
from fncbridge.runtime.arrays import Floats
from fncbridge.runtime.options import one_of
from fncbridge.runtime.text import Note, counted
from fncbridge.settings import StatisticKind
from fncbridge.summaries import ratios, rows
from fncbridge.summaries.columns import called, find, key
from fncbridge.summaries.estimate_columns import declared, estimate_columns
from fncbridge.summaries.file_format import about_unused
from fncbridge.summaries.major_alleles import FREQUENCIES
from fncbridge.summaries.readings import EFFECTS, USUAL, choose_statistic, require_effects
from fncbridge.summaries.results_table import Extra, ResultsTable
from fncbridge.summaries.signs import signs_of
from fncbridge.summaries.size_columns import SIZES, has_controls, size_column
from fncbridge.summaries.statistics import SPOKEN

_BEYOND_CHANCE = 8
"""So many column names tell a program even in another letter case."""
UNKNOWN = Program(
    marks=(),
    statistics={},
    effects=[*EFFECTS, "logfc", "log2fc", "log2foldchange", *ratios.RATIOS],
    alleles=["effect_allele", "ea", "a1"],
    other_alleles=["other_allele", "non_effect_allele", "nea", "oa", "a2"],
    errors=["lfcse"],
)
_NAMED_TOGETHER = [
    set(),
    {"beta", "se"},
    *({kind} for kind in SPOKEN),
    *({kind, "beta"} for kind in SPOKEN if kind != "z"),
]


def read_statistics(
    path: str, form: Format, named: Mapping[str, str], id_name: str | None,
    where: Mapping[str, str] | None = None,
) -> tuple[ResultsTable, StatisticKind]:  # fmt: skip
    """`named` has the user's column for a kind, if any."""
    for role in named:
        one_of(role, "A key of columns", [*SPOKEN, "beta", "se", "id"])
    if set(named) not in _NAMED_TOGETHER:
        raise InputError(
            "Give one of --z, --p, --log10p and --chisq, or --beta with --se; not both. --beta may "
            "also give the sign to --p, --log10p or --chisq."
        )
    programs: dict[str, Program] = {
        name: create("program", name).instance for name in registry().offers("program")
    }
    whole = read_table(path, form, _wanted([*programs.values(), UNKNOWN], named, id_name, where))
    writer, program = _written_by(whole, programs)
    table = whole.rows(rows_where([whole], where, one_value=True)) if where else whole
    table = rows.one_test(table, program)
    effects = called(table, program.effects)
    if "beta" in named and "se" not in named:
        effects = [find(table, named["beta"], "--beta")]
        require_effects(table.columns(effects), "Name a column of numbers with --beta.")
    table = _flipped(table, effects, program)
    reading = choose_statistic(table, named, program)
    statistic = reading.column.names[0]
    ids, called_by = rows.row_names(table, id_name, statistic, program)
    rows.require_one_row_each(table, ids, statistic)
    known_ratios = program.ratios_with_controls and "beta" not in named and has_controls(table)
    signs = signs_of(table, reading, effects, known_ratios=known_ratios)
    source = table.source + (writer and f", a table of {writer}")
    note = Note(f"Used {reading.said}{signs.said} of {source}, with {called_by}.")
    origin = {"file": path, "column": statistic, "id": id_name, **asdict(form)}
    origin |= {"named": dict(named), "statistic": reading.said}
    if writer:
        origin["program"] = writer
    if where:
        origin["where"] = dict(where)
    extras = {
        "sign": signs.column,
        "n": size_column(table, program),
        "frequency": next((Extra.of(table, j) for j in called(table, FREQUENCIES)), None),
        # Only differences or logarithms will do, as their two signs show.
        "effect": next(
            (Extra.of(table, j) for j in effects if (table.values[:, j] < 0).any()), None
        ),
        **estimate_columns(table, named, program),
    }
    column = replace(
        reading.column,
        ids=ids,
        loci=rows.loci_of(table, program),
        alleles=_alleles(table, program),
        subset=None,
    )
    found = ResultsTable(
        **vars(column),
        program=program,
        extras={role: each for role, each in extras.items() if each},
        origin=origin,
        over_error=reading.over_error,
    )
    if not named or signs.said:
        found = found.noting(note)
    notes = (*reading.notes, *signs.notes, *about_unused(form, path, whole))
    return found.noting(*notes), reading.kind


def extra(table: ResultsTable, role: str) -> Floats | None:
    return table.extras[role].values if role in table.extras else None


def _wanted(
    programs: list[Program], named: Mapping[str, str], id_name: str | None,
    where: Mapping[str, str] | None,
) -> Wanted:  # fmt: skip
    numeric = [*named.values(), *USUAL, *SIZES, *FREQUENCIES, *rows.POSITIONS]
    worded = [*(where or ()), *rows.NAMES, *rows.CHROMOSOMES, *rows.GROUPS]
    for each in programs:
        numeric += [*each.statistics, *each.effects, *each.positions, *each.samples, *each.flips]
        numeric += [name for names in declared(each).values() for name in names]
        worded += [*each.names, *each.alleles, *each.other_alleles, *each.chromosomes]
    numbers, words = set(map(key, numeric)), set(map(key, worded))
    return Wanted(id_name, numbers=lambda n: key(n) in numbers, words=lambda n: key(n) in words)


def _written_by(table: Table, programs: Mapping[str, Program]) -> tuple[str, Program]:
    header = {name.lstrip("#") for name in (*table.names, *table.passed_over)}
    for name, program in programs.items():
        if any(header >= set(marks.split()) for marks in program.marks):
            return name, program
    in_any_case = set(map(str.lower, header))
    for name, program in programs.items():
        long_marks = [m.lower().split() for m in program.marks if len(m.split()) >= _BEYOND_CHANCE]
        if any(in_any_case >= set(marks) for marks in long_marks):
            return name, program
    return "", UNKNOWN


def _flipped(table: Table, effects: list[int], program: Program) -> Table:
    if not (columns := called(table, program.flips)[:1]):
        return table
    flags = table.columns(columns)
    if (bad := ~np.isin(flags.values, [0, 1])).any():
        raise InputError(
            f"{checks.first_cell(flags, bad)} is neither 0 nor 1. Write 1 where the effect's sign "
            "is to be reversed, and 0 elsewhere."
        )
    if not len(turned := np.flatnonzero(flags.values)):
        return table
    values = table.values.copy()
    values[turned[:, None], effects] *= -1
    return replace(table, values=values).noting(
        f"Reversed {counted(len(turned), 'effect')}, as column {flags.names[0]!r} of "
        f"{table.source} asks. If the signs were reversed already, remove that column."
    )


def _alleles(table: Table, program: Program) -> list[tuple[str, str]] | None:
    if not (own := called(table, program.alleles)):
        return None
    others = [table.labels(j) for j in called(table, program.other_alleles)]
    return [
        (allele, next((other for other in rest if other != allele), ""))
        for allele, *rest in zip(table.labels(own[0]), *others, strict=True)
    ]
