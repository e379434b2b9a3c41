"""The quantities that DIA-NN and MaxQuant write, with a protein in each row."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from fncbridge import InputError
from fncbridge.contracts import Contents, Source
from fncbridge.report import LowGapNote, counted, listing
from fncbridge_omics.cells import damaged, distinct, is_text, without_total
from fncbridge_omics.headers import Header, find_header, split

_DIANN_NAMES = ("Precursor.Id", "Protein.Group", "Genes")
"""The first that is present says what a row is."""
_DIANN_OWN = {
    "Protein.Ids", "Protein.Names", "First.Protein.Description", "N.Sequences",
    "N.Proteotypic.Sequences", "Stripped.Sequence", "Modified.Sequence", "Precursor.Charge",
}  # fmt: skip
_DIANN_FIELDS = {*_DIANN_NAMES, *_DIANN_OWN, "Proteotypic"}
_RUN_SUFFIX = re.compile(r"(?i)(\.(raw|d|mzml|wiff2?|dia))+$")
_SAMPLE_FIELD = re.compile(r"(?i)run|(raw.)?file(.?name)?|experiment|sample(.?(id|name))?")

_MAXQUANT_NAMES = ("Protein IDs", "Majority protein IDs", "Protein.IDs", "Majority.protein.IDs")
# In order of preference. R's read.delim turns the spaces into points.
_QUANTITIES = {
    "LFQ intensity": r"LFQ.intensity.(.+)",
    "Reporter intensity corrected": r"Reporter.intensity.corrected.(\d.*)",
    "Reporter intensity": r"Reporter.intensity.(\d.*)",
    "Ratio H/L normalized": r"Ratio.H.L.normalized.(.+)",
    "Intensity": r"Intensity[ .](.+)",
    "iBAQ": r"iBAQ.(?!peptides$)(.+)",
}
_NOT_NORMALISED = ("Reporter intensity corrected", "Reporter intensity", "Intensity", "iBAQ")
_SUM_ROUNDING = 1e-3  # MaxQuant writes five digits
_PERSEUS_ROW, _PERSEUS_TYPES, _PERSEUS_MAIN = "#!{", "#!{Type}", "main"
_MOST_PERSEUS_ROWS = 30
# Why a row is left out: the columns that mark it with a plus, and how its ID may start.
_UNWANTED = {
    "decoys": (("Reverse", "Decoy"), ("REV__",)),
    "contaminants": (("Potential contaminant", "Contaminant"), ("CON__",)),
    "only identified by site": (("Only identified by site",), ()),
}


class DiaNn:
    """DIA-NN's matrices of protein groups, genes and precursors."""

    def recognises(self, source: Source) -> bool:
        return _diann_header(source) is not None

    def read(self, source: Source) -> Contents:
        header = _diann_header(source)
        assert header is not None
        labels = 1 if header.names[0] in _DIANN_FIELDS else 0
        frame, totals = without_total(header.frame(source, labels=labels), source)
        is_run = [name not in _DIANN_FIELDS and not is_text(cells) for name, cells in frame.items()]
        runs, fields = frame.loc[:, is_run], frame.loc[:, [not run for run in is_run]]
        if not runs.columns.size:
            raise damaged(source, "its table has no runs")
        paths = list(runs.columns)
        files = [re.split(r"[/\\]", path.rstrip("/\\"))[-1] for path in paths]
        stems = [_RUN_SUFFIX.sub("", file) for file in files]
        names, notes = _row_names(fields, _DIANN_NAMES, source)
        note = (
            f"{source.name} is a matrix of DIA-NN, with {counted(len(paths), 'run')}. These of its "
            f"columns are no samples: {listing(fields.columns, 12)}."
        )
        return Contents(
            variables=runs.to_numpy().T,
            names=names,
            ids=stems if len(set(stems)) == len(stems) else paths,
            samples=pd.DataFrame({"file": files, "path": paths}),
            passed_over=list(fields.columns),
            notes=[note, *totals, *notes],
        )


def _diann_header(source: Source) -> Header | None:
    header = find_header(source, _DIANN_NAMES, _DIANN_FIELDS)
    if header is None or _is_long(header):
        return None
    others = [name for name in header.names if name not in _DIANN_FIELDS]
    if len(others) < 2:  # a list of proteins
        return None
    # Older versions have only "Genes" before the runs of a matrix of genes.
    named_by_files = all(_RUN_SUFFIX.search(name) for name in others[:2])
    return header if named_by_files or _DIANN_OWN.intersection(header.names) else None


class MaxQuant:
    """MaxQuant's proteinGroups.txt, also from Perseus. --sheet chooses a kind of quantity."""

    def recognises(self, source: Source) -> bool:
        header = find_header(source, _MAXQUANT_NAMES)
        if header is None or _is_long(header):
            return False
        goes_on_unseen = len(source.first_lines) == header.line
        # With its samples' columns renamed, and nothing to mark them, it is a plain table.
        is_marked = _quantities(header.names) or _main_columns(header, source.first_lines)
        return goes_on_unseen or bool(is_marked)

    def read(self, source: Source) -> Contents:
        header = find_header(source, _MAXQUANT_NAMES)
        assert header is not None
        labels = 1 if header.names[0] in _MAXQUANT_NAMES else 0
        lines = source.lines()
        skip = [n for n, line in enumerate(lines, 1) if line.lstrip('"').startswith(_PERSEUS_ROW)]
        frame, totals = without_total(header.frame(source, labels=labels, skip=skip), source)
        found = _with_main_first(list(frame.columns), _main_columns(header, lines))
        quantity = _choose_quantity(list(found), source)
        samples, sums = _without_sums(frame, found[quantity], quantity)
        frame, left_out = _without_unwanted(frame, source)
        values = frame.iloc[:, list(samples)]
        fields = frame.drop(columns=values.columns)
        names, notes = _row_names(fields, _MAXQUANT_NAMES, source)
        used = f"{source.name} is a table of MaxQuant. Its {quantity!r} columns are the samples."
        if others := [name for name in found if name != quantity]:
            used += f" --sheet can choose {listing(others)}."
        # Once the values have been centred, 0 is as good a value as any.
        is_centred = (values.select_dtypes("number") < 0).any(axis=None)
        zeros = values.isin([] if is_centred else [0])
        if count := int(zeros.to_numpy().sum()):
            said = "In MaxQuant's tables 0 means missing, often below a limit of detection"
            notes.append(LowGapNote(f"{said}: {source.name} has {counted(count, 'zero')}."))
        warning = (
            f"MaxQuant does not normalise {quantity!r}, so a sample's loading can pass for a "
            f"signal. --transform clr{' --missing half-min' if count else ''} allows for that."
        )
        return Contents(
            variables=values.mask(zeros).to_numpy().T,
            names=names,
            ids=list(samples.values()),
            samples=pd.DataFrame({"column": values.columns}),
            passed_over=list(fields.columns),
            notes=[used, *sums, *left_out, *totals, *notes],
            warnings=[warning] if quantity in _NOT_NORMALISED else [],
        )


def _is_long(header: Header) -> bool:
    """Whether it has a row for each protein in each sample, as DIA-NN's main report does."""
    return any(map(_SAMPLE_FIELD.fullmatch, header.names))


def _quantities(columns: Sequence[str]) -> dict[str, dict[int, str]]:
    """For each kind that is present, the sample in each of its columns."""
    found = {}
    for quantity, pattern in _QUANTITIES.items():
        matches = (re.fullmatch(pattern, column, re.IGNORECASE) for column in columns)
        if samples := {j: match[1] for j, match in enumerate(matches) if match}:
            found[quantity] = samples
    return found


def _main_columns(header: Header, lines: Sequence[str]) -> set[str]:
    """Those that Perseus marks with E in its row of types: the values that it works on."""
    for line in lines[header.line :][:_MOST_PERSEUS_ROWS]:
        if line.lstrip('"').startswith(_PERSEUS_TYPES):
            names = split(lines[header.line - 1], header.delimiter)
            types = split(line.replace(_PERSEUS_TYPES, "", 1), header.delimiter)
            return {name for name, kind in zip(names, types, strict=False) if kind == "E"}
    return set()


def _with_main_first(columns: list[str], main: set[str]) -> dict[str, dict[int, str]]:
    """As `_quantities`. Main columns that were renamed keep their whole names."""
    first = _quantities([name if name in main else "" for name in columns])
    if sum(map(len, first.values())) < len(main):
        first = {_PERSEUS_MAIN: {j: name for j, name in enumerate(columns) if name in main}}
    return first | {kind: each for kind, each in _quantities(columns).items() if kind not in first}


def _without_sums(
    frame: pd.DataFrame, samples: dict[int, str], quantity: str
) -> tuple[dict[int, str], list[str]]:
    """MaxQuant adds up a channel or a label over the experiments: "H" of "H liver" and "H gut".

    A reporter's channel is MaxQuant's own word. L, M and H may be the user's, so must add up.
    """
    is_reporter, sums = quantity.startswith("Reporter"), []
    for column, name in samples.items():
        if not re.fullmatch(r"\d+" if is_reporter else "[LMH]", name):
            continue
        parts = [j for j, other in samples.items() if other.startswith((f"{name} ", f"{name}."))]
        if parts and (is_reporter or _adds_up(frame.iloc[:, [column, *parts]])):
            sums.append(column)
    note = f"Left out {listing(frame.columns[sums])}, which are sums over the experiments."
    return {j: name for j, name in samples.items() if j not in sums}, [note] if sums else []


def _adds_up(sum_and_parts: pd.DataFrame) -> bool:
    cells = sum_and_parts.apply(pd.to_numeric, errors="coerce").fillna(0).to_numpy()
    return bool(np.allclose(cells[:, 0], cells[:, 1:].sum(axis=1), rtol=_SUM_ROUNDING))


def _choose_quantity(present: list[str], source: Source) -> str:
    if not present:
        raise InputError(
            f"{source.name} has no quantities for single samples under MaxQuant's names, such as "
            "'LFQ intensity A'. If they were renamed, rename the column of protein IDs too."
        )
    for quantity in present:
        if source.part is None or source.part.casefold() == quantity.casefold():
            return quantity
    raise InputError(
        f"{source.name} has no {source.part!r}. Choose from {listing(present, 6)} with --sheet."
    )


def _without_unwanted(frame: pd.DataFrame, source: Source) -> tuple[pd.DataFrame, list[str]]:
    if (id_column := next((name for name in _MAXQUANT_NAMES if name in frame), None)) is None:
        raise damaged(source, "its header has no column 'Protein IDs'")
    notes = []
    for reason, (flags, starts) in _UNWANTED.items():
        marks = frame.loc[:, frame.columns.str.replace(".", " ").str.capitalize().isin(flags)]
        ids = _as_text(frame, id_column)
        unwanted = marks.isin(["+"]).any(axis="columns") | ids.str.startswith(starts)
        if unwanted.any():
            notes.append(
                f"Left out {counted(int(unwanted.sum()), 'row')} of {source.name} as {reason}: "
                f"{listing(ids[unwanted])}."
            )
            frame = frame[~unwanted]
    if frame.empty:
        raise InputError(f"{source.name} has only decoys and contaminants. Check the search.")
    return frame, notes


def _row_names(
    fields: pd.DataFrame, usual: Sequence[str], source: Source
) -> tuple[list[str], list[str]]:
    """From the column that --id names, if any; a row with nothing there keeps its usual name."""
    names = _as_text(fields, next(name for name in usual if name in fields))
    id_name = (source.id_name or "").lower()
    if asked := [name for name in fields.columns if name and name.lower() == id_name]:
        chosen = _as_text(fields, asked[0])
        names = chosen.where(chosen != "", names)
    return distinct((name or "unnamed" for name in names), "rows")


def _as_text(frame: pd.DataFrame, name: str) -> pd.Series:
    column = frame.iloc[:, list(frame.columns).index(name)].astype(object)
    return column.map(lambda c: c if isinstance(c, str) else "" if pd.isna(c) else f"{c:.15g}")
