"""Statistics matched with an LD panel: by name or position, and by allele."""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fncbridge.errors import InputError
from fncbridge.reading.grid import Wanted
from fncbridge.reading.table import Table
from fncbridge.runtime.arrays import Bools, Floats, Ints, Singles
from fncbridge.runtime.text import Note, counted, listing
from fncbridge.summaries.chromosomes import about_x, common_name, x_is_23
from fncbridge.summaries.major_alleles import about_major, signs_for_major
from fncbridge.summaries.matrix_files import PLINK_2_SIGNS
from fncbridge.summaries.panel import LdPanel, read_panel
from fncbridge.summaries.results_table import ResultsTable
from fncbridge.summaries.tables import extra

MOST_MARKERS = 25_000
_COMPLEMENT = str.maketrans("ACGT", "TGCA")
_STRAND = "on the other strand"
_AMBIGUOUS = "ambiguous by strand (A/T or C/G), and assumed to be on the same one"
_WITH_ALLELES = [
    re.compile(r"(.+)[_:]([ACGT]+)[_:]([ACGT]+)", re.IGNORECASE),
    re.compile(r"(.+)_([ACGT]+)(?:\(/([ACGT]+)\))?", re.IGNORECASE),
]
_REGION = re.compile(r"(\S+):(\d+)-(\d+)")


@dataclass(frozen=True)
class Aligned:
    rows: Ints
    """The statistics that the panel has, in the order of their positions."""
    correlations: Singles
    """Between those, for their own alleles."""
    samples: int | None
    notes: list[str]


def in_region(loci: pd.DataFrame | None, region: str) -> tuple[Bools, list[str]]:
    if not (found := _REGION.fullmatch(str(region).replace(",", "").strip())):
        raise InputError(f"Write a region as CHR:FROM-TO, as in 7:1000-5000, not {region!r}.")
    if loci is None:
        raise InputError("--region needs a chromosome and a position in the table of statistics.")
    names = loci["chromosome"].cat.categories
    x_as_23 = x_is_23(names, [found[1]])
    wanted = common_name(found[1], x_as_23)
    on_it = loci["chromosome"].isin([n for n in names if common_name(n, x_as_23) == wanted])
    within = loci["position"].between(int(found[2]), int(found[3])).fillna(False)
    if not (inside := (on_it & within).to_numpy(bool)).any():
        raise InputError(
            f"No statistic lies in {region}. Check its build; the chromosomes are {listing(names)}."
        )
    return inside, [about_x("the statistics", "--region")] if x_as_23 else []


def align(
    ld: Any, statistics: ResultsTable, names: list[str], present: Bools, z: Floats | None = None
) -> Aligned:
    """`statistics.subset` says where its rows stood in the whole table. `z` must be signed."""
    if (count := int(present.sum())) > MOST_MARKERS:
        raise InputError(
            f"--ld takes one region of at most {MOST_MARKERS:,} markers, and there are {count:,}. "
            "Choose one with --region CHR:FROM-TO."
        )
    # The panel's chromosomes are not known yet, so both 23 and X are read for either.
    known = {*names, *_places(statistics.loci, len(names), x_as_23=True)} - {None}
    in_panel = set[str]()

    def needed(called: Sequence[str], chromosomes: Sequence[str], at: Sequence[float]) -> Ints:
        in_panel.update(chromosomes)
        theirs = zip(called, chromosomes, at, strict=True)
        return np.flatnonzero(
            [n in known or (common_name(c, x_as_23=True), p) in known for n, c, p in theirs]
        )

    panel = _with_alleles_of_labels(read_panel(ld, Wanted(variables=needed)), set(names))
    x_as_23 = x_is_23(_chromosomes(statistics), in_panel | _chromosomes(panel.table))
    if panel.table.named:
        markers, signs, note = _by_name_or_position(panel, statistics, names, present, x_as_23)
    else:
        markers, signs, note = _in_order(panel, statistics, names, present)
    rows = np.flatnonzero(present & (markers >= 0))
    if len(rows) < 2:
        raise InputError(
            f"{panel.table.source} has {counted(len(rows), 'marker')} of the statistics, which are "
            f"{listing(names, 3)}. Check that their names or positions, and alleles, agree."
        )
    if statistics.loci is not None:
        loci = statistics.loci.iloc[rows].reset_index()
        rows = rows[loci.sort_values(["chromosome", "position"], kind="stable").index]
    correlations, notes = panel.correlations(markers[rows])
    row_signs, frequencies = signs[rows].astype(np.float32), extra(statistics, "frequency")
    is_from_plink_2 = panel.table.named and panel.about_signs == PLINK_2_SIGNS
    if is_from_plink_2 and z is not None and frequencies is not None:
        by_major = signs_for_major(correlations, z[rows], frequencies[rows])
        if by_major is not None:
            row_signs, panel = by_major, replace(panel, about_signs="")
            matched = f"{len(rows):,} of {counted(int(present.sum()), 'marker')}"
            note = Note(f"Matched {matched} with {panel.table.source}.")
            notes.append(about_major(panel.table.source, frequencies[rows]))
    correlations *= row_signs
    correlations *= row_signs[:, None]
    if panel.table.named and panel.about_signs:
        notes.append(
            f"{panel.table.source} names no alleles, and is assumed to count those that the "
            f"effects are for. {panel.about_signs}"
        )
    if x_as_23 and statistics.loci is not None:
        matched = statistics.loci["chromosome"].iloc[rows].unique()
        if any(common_name(name, x_as_23) == "X" for name in matched):
            notes.append(about_x("the statistics", panel.table.source))
    return Aligned(rows, correlations, panel.samples, [note, *panel.notes, *notes])


def _with_alleles_of_labels(panel: LdPanel, names: set[str]) -> LdPanel:
    """The label rs1_A_G or rs1_A counts A of rs1, if the statistics know it only as rs1.

    A program that counts G, and so the second allele of every marker, gives the same correlations.
    """
    table = panel.table
    if table.alleles or not table.named:
        return panel
    stems, alleles = list(table.names), [("", "")] * len(table.names)
    for j, label in enumerate(table.names):
        readings = (pattern.fullmatch(label) for pattern in _WITH_ALLELES)
        parts = next((found for found in readings if found and found[1] in names), None)
        if parts and label not in names:
            stems[j], alleles[j] = parts[1], (parts[2], parts[3] or "")
    if stems == table.names:
        return panel
    note = Note(f"The labels of {table.source} end in alleles, and the first is taken as counted.")
    return replace(
        panel,
        table=replace(table, names=stems, alleles=alleles),
        notes=(*panel.notes, note),
        about_signs="",
    )


def _chromosomes(table: Table) -> set[str]:
    """Of the whole table, also after it was cut to a region."""
    return set() if table.loci is None else set(table.loci["chromosome"].cat.categories)


def _places(loci: pd.DataFrame | None, count: int, x_as_23: bool) -> list[Hashable]:
    if loci is None:
        return [None] * count
    return [
        None if at is pd.NA or at == 0 else (common_name(chromosome, x_as_23), at)
        for chromosome, at in zip(loci["chromosome"], loci["position"], strict=True)
    ]


def _in_order(
    panel: LdPanel, statistics: ResultsTable, names: list[str], present: Bools
) -> tuple[Ints, Ints, str]:
    size, source = len(panel.table.names), panel.table.source
    stood, whole = statistics.first_places
    choices = {int(present.sum()): present.cumsum() - 1, len(names): np.arange(len(names))}
    if (markers := (choices | {whole: stood}).get(size)) is None:
        raise InputError(
            f"{source} has {size:,} unnamed markers, and there are {len(names):,} statistics. "
            "Give the genotypes or a labelled matrix, or make both of the same markers."
        )
    note = (
        f"{source} names neither markers nor alleles. It is assumed to be in the order of the "
        f"statistics, and to count the alleles that their effects are for. {panel.about_signs}"
    ).rstrip()
    return np.where(panel.usable[markers], markers, -1), np.ones(len(names), np.int64), note


def _by_name_or_position(
    panel: LdPanel, statistics: ResultsTable, names: list[str], present: Bools, x_as_23: bool
) -> tuple[Ints, Ints, str]:
    table, lookup = panel.table, defaultdict[Hashable, list[int]](list)
    theirs = table.alleles or [("", "")] * len(table.names)
    places = _places(table.loci, len(table.names), x_as_23)
    for j in np.flatnonzero(panel.usable).tolist():
        bare = table.names[j].rpartition(f"_{theirs[j][0]}")[0] if theirs[j][0] else None
        for label in {table.names[j], bare or None, places[j]} - {None}:
            lookup[label].append(j)
    ours = statistics.alleles or [("", "")] * len(names)
    markers, signs = np.full(len(names), -1), np.ones(len(names), np.int64)
    counts, own_places = Counter[str](), _places(statistics.loci, len(names), x_as_23)
    for row in np.flatnonzero(present).tolist():
        candidates = lookup.get(names[row], []) + lookup.get(own_places[row], [])
        fits = [(j, *found) for j in candidates if (found := sign_by_alleles(ours[row], theirs[j]))]
        if not fits:
            counts["with other alleles" if candidates else "absent or constant there"] += 1
            continue
        markers[row], signs[row], remarks = min(fits, key=lambda fit: _STRAND in fit[2])
        counts.update(remarks)
    told = ", ".join(f"{count:,} {what}" for what, count in counts.items())
    matched = f"{(markers >= 0).sum():,} of {counted(int(present.sum()), 'marker')}"
    return markers, signs, Note(f"Matched {matched} with {table.source}{told and ': '}{told}.")


def sign_by_alleles(ours: Iterable[str], theirs: Iterable[str]) -> tuple[int, list[str]] | None:
    """The sign that makes the panel count our allele, and what to say; None if none does."""
    (effect, other), (first, second) = (
        [allele.upper() for allele in both] for both in (ours, theirs)
    )
    if not (effect and first):
        return 1, ["without alleles on one side, and assumed to count the same one"]
    ambiguous = effect.translate(_COMPLEMENT) == other or first.translate(_COMPLEMENT) == second
    for remarks in ([], [_STRAND]):
        for sign, pair in ((1, (first, second)), (-1, (second, first))):
            both = [(a, b) for a, b in zip((effect, other), pair, strict=True) if a and b]
            if all(a == b for a, b in both):
                if sign < 0:
                    remarks.append("reversed")
                if ambiguous:
                    remarks.append(_AMBIGUOUS)
                return sign, remarks
        effect, other = (allele.translate(_COMPLEMENT)[::-1] for allele in (effect, other))
    return None
