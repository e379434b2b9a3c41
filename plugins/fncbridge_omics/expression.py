"""Text formats for expression data, all with a gene in each row."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from fncbridge import InputError
from fncbridge.contracts import Contents, Source
from fncbridge.report import GapNote, listing
from fncbridge_omics.cells import (
    damaged,
    distinct,
    is_text,
    numbers_where_possible,
    require_columns,
)

_COUNT_FIELDS = ["Geneid", "Chr", "Start", "End", "Strand", "Length"]
# Without a space, only a known unit: "2b" may be a stage.
_QUANTITY = r"^([-+]?\d+(?:\.\d+)?)( +[^\W\d][\w/%.^]*| *%|y|yrs?|years?|h|hrs?|min|[kmun]g|cm|)$"
_GCT_MISSING = -666
_GCT_FAR = -100
"""Where values go below this, as old Affymetrix differences do, -666 may be one of them."""


class GeoSeries:
    """A GEO series matrix. Each sample characteristic can be the response or a covariate."""

    def recognises(self, source: Source) -> bool:
        return "".join(source.first_lines[:5]).lstrip('" ').startswith(("!Series_", "!Sample_"))

    def read(self, source: Source) -> Contents:
        lines = source.lines()
        tags = [line[:40].split("\t")[0].strip('" ') for line in lines]
        if not {"!series_matrix_table_begin", "!series_matrix_table_end"} <= set(tags):
            raise damaged(source, "it lacks the lines that open and close its table")
        begin, end = (tags.index(f"!series_matrix_table_{side}") for side in ("begin", "end"))
        if end <= begin + 2:
            raise InputError(
                f"{source.name} describes its samples but holds no values, as is usual for "
                "RNA-seq. Use the series' supplementary file of counts."
            )
        frame = source.frame(begin + 2, end, delimiter="\t")
        sample_lines = [
            _cells(line) for line in lines[:begin] if line.lstrip('"').startswith("!Sample_")
        ]
        samples, notes = _without_units(_samples(sample_lines, frame.shape[1] - 1, source))
        return _by_gene(frame, 1, source, samples, notes)


def _cells(line: str) -> list[str]:
    return [cell.strip().removeprefix('"').removesuffix('"') for cell in line.split("\t")]


def _samples(sample_lines: list[list[str]], n: int, source: Source) -> pd.DataFrame:
    """Characteristics are "name: value", and samples may have the same one on different lines."""
    fields: dict[str, list[str]] = defaultdict(lambda: [""] * n)
    for tag, *cells in sample_lines:
        tag = tag.removeprefix("!Sample_")
        if not (
            tag.startswith(("characteristics", "source_name")) or tag in ("title", "geo_accession")
        ):
            continue
        if len(cells) < n or any(cells[n:]):
            raise damaged(source, f"a line of {tag} has {len(cells)} entries for {n} samples")
        for sample, cell in enumerate(cells[:n]):
            name, colon, value = cell.partition(":")
            if not (colon and tag.startswith("characteristics")):
                name, value = tag, cell
            elif not tag.endswith("_ch1"):
                name = f"{name}:{tag.rpartition('_')[2]}"
            if value := value.strip():
                column = fields[name.strip()]
                column[sample] = "; ".join(filter(None, [column[sample], value]))
    return pd.DataFrame(
        {name: numbers_where_possible(v) for name, v in fields.items()}, index=range(n)
    )


def _without_units(samples: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """ "38 years" is a number, if the whole column is in years."""
    units, notes = {}, []
    for name, column in samples.items():
        cells = column.astype(str)
        parts = cells.str.extract(_QUANTITY)
        given = ~cells.str.lower().isin(["", "na", "n/a", "nan", "null", "unknown", "--"])
        found = set(parts[1].dropna().str.lower().str.strip().str.removesuffix("s")) - {""}
        if name in ("title", "geo_accession") or not found or parts[0][given].isna().any():
            continue
        if len(found) > 1:
            notes.append(f"{name!r} mixes the units {listing(sorted(found))}, so it stays text.")
        else:
            samples[name], units[name] = parts[0].astype(float), parts[1].dropna().max().strip()
            if blanked := sorted(set(cells[~given].dropna()) - {""}):
                notes.append(f"Among the numbers of {name!r}, {listing(blanked)} became a gap.")
    if units:
        told = listing((f"{name!r} in {unit}" for name, unit in units.items()), 20, quoted=False)
        notes.append(f"Read as numbers: {told}.")
    return samples, notes


class Gct:
    """The Broad Institute's GCT, versions 1.2 and 1.3."""

    def recognises(self, source: Source) -> bool:
        return bool(re.match(r'"?#1\.[23]"?[\s,;]*\n"?\d', "\n".join(source.first_lines[:2])))

    def read(self, source: Source) -> Contents:
        sizes = [int(size) for size in re.findall(r"\d{1,12}", source.first_lines[1])]
        if len(sizes) not in (2, 4):
            raise damaged(source, "its second line should give its size")
        genes, n, gene_fields, sample_fields = [*sizes, 1, 0][:4]
        frame = source.frame(3, labels=1 + gene_fields)
        found = len(frame) - sample_fields, frame.shape[1] - 1 - gene_fields
        if found != (genes, n):
            raise damaged(
                source,
                "it declares {} genes by {} samples, and has {} by {}".format(genes, n, *found),
            )
        described = frame.iloc[:sample_fields].to_numpy()
        samples = {row[0]: numbers_where_possible(row[1 + gene_fields :]) for row in described}
        values = frame.iloc[sample_fields:].infer_objects()
        tables = values, pd.DataFrame(samples, index=range(n))
        coded = [table.isin([_GCT_MISSING]) for table in tables]
        if coded[0].any(axis=None) and _has_values_near_the_code(values):
            coded[0][:] = False
        values, descriptions = (table.mask(gaps) for table, gaps in zip(tables, coded, strict=True))
        notes = []
        if any(gaps.any(axis=None) for gaps in coded):
            said = f"As in the Connectivity Map, {_GCT_MISSING} in {source.name} means missing."
            notes.append(GapNote(said))
        return _by_gene(values, 1 + gene_fields, source, descriptions, notes)


def _has_values_near_the_code(values: pd.DataFrame) -> bool:
    numbers = values.select_dtypes("number").to_numpy()
    return bool(((numbers < _GCT_FAR) & (numbers != _GCT_MISSING)).any())


class FeatureCounts:
    """The table of featureCounts. Samples go by their files' names, without folder and suffix."""

    def recognises(self, source: Source) -> bool:
        first = "".join(source.first_lines[:1])
        return first.startswith("# Program:featureCounts") or _cells(first)[:6] == _COUNT_FIELDS

    def read(self, source: Source) -> Contents:
        start = 2 if source.first_lines[0].startswith("#") else 1
        frame = source.frame(start, labels=len(_COUNT_FIELDS), delimiter="\t")
        require_columns(frame, _COUNT_FIELDS, source)
        # With --extraAttributes, columns of text stand before the counts.
        fields = max(j for j, (_, c) in enumerate(frame.items()) if j == 0 or is_text(c)) + 1
        files = list(frame.columns[fields:])
        stems = [
            re.sub(r"^.*[/\\]|(\.sorted|[._]?Aligned\..*)?\.(bam|sam|cram)$", "", f) for f in files
        ]
        genes = _by_gene(frame, fields, source, pd.DataFrame({"file": files}))
        note = (
            f"{source.name} holds raw counts, which need normalising, as --transform counts does."
        )
        # A gene has an entry for each exon.
        starts = pd.to_numeric(frame.iloc[:, 2].str.partition(";")[0], errors="coerce")
        return replace(
            genes,
            ids=stems if len(set(stems)) == len(stems) else files,
            chromosomes=list(frame.iloc[:, 1].str.partition(";")[0]),
            positions=list(starts),
            notes=[*genes.notes, note],
        )


def _by_gene(
    frame: pd.DataFrame,
    fields: int,
    source: Source,
    samples: pd.DataFrame,
    said: Sequence[str] = (),
) -> Contents:
    """From a table whose first `fields` columns describe the genes, the very first naming them."""
    if frame.shape[1] <= fields:
        raise damaged(source, "its table has no samples")
    names, notes = distinct(frame.iloc[:, 0], "genes")
    return Contents(
        variables=frame.iloc[:, fields:].to_numpy().T,
        names=names,
        ids=list(frame.columns[fields:]),
        samples=samples,
        passed_over=list(frame.columns[:fields]),
        notes=[*said, *notes],
    )
