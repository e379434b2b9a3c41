"""PLINK's genotypes and phenotypes."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fncbridge import InputError
from fncbridge.contracts import Contents, Floats, Ints, Source, import_extra, require_memory
from fncbridge.report import GapNote
from fncbridge_omics.cells import damaged, distinct, numbers_where_possible, require_columns

_FAM = ["FID", "IID", "PAT", "MAT", "SEX", "PHENOTYPE"]
_OWN_PHENOTYPE = re.compile(r"PHENO(TYPE)?\d*")
_BIM = ["CHR", "SNP", "(C)M", "POS", "COUNTED", "ALT"]


def is_pgen(source: Source) -> bool:
    return source.head.startswith(b"\x6c\x1b") and source.head[2:3] in b"\2 \3 \4 \x10 \x11".split()


class Bed:
    """PLINK's .bed, with the .bim and .fam beside it. Values count the first allele."""

    def recognises(self, source: Source) -> bool:
        return source.head.startswith(b"\x6c\x1b") and not is_pgen(source)

    def read(self, source: Source) -> Contents:
        if source.head[2:3] != b"\1":
            raise InputError(
                f"{source.name} is a very old .bed or a damaged one. Convert it with "
                "plink --make-bed."
            )
        if (path := source.path) is None:
            raise InputError(
                "A .bed is read from disk, unpacked, with its .bim and .fam beside it."
            )
        library = import_extra("bed_reader", "omics", "Reading a PLINK .bed")
        fam, bim = (
            _sidecar(path.with_suffix(".fam"), _FAM),
            _sidecar(path.with_suffix(".bim"), _BIM),
        )
        n, p, size = len(fam), len(bim), path.stat().st_size
        if size != (expected := 3 + p * -(-n // 4)):
            raise InputError(
                f"{source.name} has {size:,} bytes, but the {n:,} samples of its .fam and the "
                f"{p:,} variants of its .bim need {expected:,}. One is cut short, or they are not "
                "one set."
            )
        return genotypes(fam, bim, source, partial(_read_bed, library, path, n, p))


def _read_bed(library: Any, path: Path, n: int, p: int, chosen: Ints) -> Floats:
    with library.open_bed(path, iid_count=n, sid_count=p) as bed:
        dosages: Floats = bed.read(np.s_[:, chosen], dtype="float64", order="F")
    return dosages


def genotypes(
    fam: pd.DataFrame, bim: pd.DataFrame, source: Source, read: Callable[[Ints], Floats]
) -> Contents:
    """`read` gives the dosages of the variants that are wanted."""
    positions = pd.to_numeric(bim["POS"], errors="coerce").tolist()
    chosen = source.wanted(list(bim["SNP"]), list(bim["CHR"]), positions)
    # With the standardised copy that any fit needs, so that a hopeless job ends here.
    require_memory(
        17 * len(fam) * len(chosen),
        f"Using {source.name}",
        "Keep fewer variants, with plink --extract",
    )
    people, variants = as_people(fam, source), as_variants(bim.iloc[chosen])
    notes = [*people.notes, *variants.notes]
    return replace(
        variants, variables=read(chosen), ids=people.ids, samples=people.samples, notes=notes
    )


class Fam:
    """A .fam by itself, as the file of the response."""

    def recognises(self, source: Source) -> bool:
        named_so = source.path is not None and source.path.suffix == ".fam"
        return named_so and len("".join(source.first_lines[:1]).split()) >= len(_FAM)

    def read(self, source: Source) -> Contents:
        assert source.path is not None
        return as_people(_sidecar(source.path, _FAM), source)


class BySample:
    """PLINK's .raw, and its phenotype and covariate files: a header that starts FID IID."""

    def recognises(self, source: Source) -> bool:
        return bool(re.match(r"\s*#?(FID[ \t]+)?IID[ \t]+\S", "".join(source.first_lines[:1])))

    def read(self, source: Source) -> Contents:
        header = source.first_lines[0].lstrip().lstrip("#").split()
        own = _FAM if header[:6] == _FAM else header[: header.index("IID") + 1]
        frame = source.frame(labels=min(len(own), 4))
        require_columns(frame, own, source)
        people, variables = as_people(frame.iloc[:, : len(own)], source), frame.iloc[:, len(own) :]
        notes = list(people.notes)
        if own != _FAM:
            variables = phenotypes(variables, source, notes)
        # A .raw calls a column rs1_A, or rs1_A(/G), after the allele that it counts.
        endings = (re.search(r"_([^_(]+)(?:\(/(.+)\))?$|$", name) for name in variables.columns)
        alleles = [(found[1] or "", found[2] or "") for found in endings if found]
        return replace(
            people, variables=variables, alleles=alleles if own == _FAM else None, notes=notes
        )


class ByVariant:
    """PLINK's .traw, which has a variant in each row."""

    def recognises(self, source: Source) -> bool:
        return "".join(source.first_lines[:1]).split()[:6] == _BIM

    def read(self, source: Source) -> Contents:
        frame = source.frame(labels=len(_BIM))
        require_columns(frame, _BIM, source)
        variants, dosages = as_variants(frame.iloc[:, : len(_BIM)]), frame.iloc[:, len(_BIM) :]
        ids = list(dosages.columns)
        return replace(variants, variables=dosages.to_numpy().T, ids=ids, passed_over=_BIM)


def _lines_of(path: Path, why_needed: str) -> list[str]:
    try:
        return path.read_text(encoding="utf-8-sig", errors="replace").split("\n")
    except OSError as error:
        raise InputError(f"Cannot read {path.name!r}: {error.strerror}. {why_needed}") from error


def _sidecar(path: Path, names: list[str], commented: bool = False) -> pd.DataFrame:
    lines = _lines_of(path, "A .bed needs its .bim and .fam beside it, under the same name.")
    lines = ["" if commented and line.startswith("#") else line for line in lines]
    width = next((len(line.split()) for line in lines if line.strip()), len(names))
    if names == _BIM and width == len(names) - 1:  # the centimorgans may be left out
        names = [name for name in names if name != "(C)M"]
    elif names == _FAM:  # GEMMA and others keep further phenotypes there
        names = names + [f"PHENOTYPE{j}" for j in range(2, width - len(names) + 2)]
    cells: list[str] = []
    for number, line in enumerate(lines, start=1):
        if len(fields := line.split()) not in (0, len(names)):
            raise InputError(
                f"Line {number} of {path.name!r} has {len(fields)} fields where PLINK writes "
                f"{len(names)}. It may be cut short: copy or make it again."
            )
        cells += fields
    return pd.DataFrame(
        {name: cells[j :: len(names)] for j, name in enumerate(names)}, dtype=object
    )


def read_psam(path: Path) -> pd.DataFrame:
    """With its header; without one it is a .fam."""
    lines = _lines_of(path, "A .pgen needs it.")
    header = next((line for line in lines if line.startswith(("#FID", "#IID"))), None)
    return _sidecar(path, _FAM if header is None else header[1:].split(), header is not None)


def as_people(fam: pd.DataFrame, source: Source) -> Contents:
    if fam.empty:
        raise damaged(source, "it has no samples")
    notes: list[str] = []
    samples, ids = fam.copy(), fam["IID"]
    if "FID" in fam and not ids.is_unique:
        ids = fam["FID"] + "_" + ids
    if "SEX" in fam:
        samples["SEX"] = numbers_where_possible(fam["SEX"]).mask(lambda sex: sex.isin([0, -9]))
    traits = [name for name in fam if name not in (*_FAM[:5], "SID")]
    for name in traits:
        samples[name] = _phenotype(fam[name], source, notes)
    return Contents(variables=np.empty((len(fam), 0)), ids=list(ids), samples=samples, notes=notes)


def phenotypes(columns: pd.DataFrame, source: Source, notes: list[str]) -> pd.DataFrame:
    columns, coded = columns.copy(), columns.isin([-9, "NONE"]).any().to_numpy()
    for j, name in enumerate(columns.columns):
        if coded[j] or _is_phenotype(name, source):
            columns.isetitem(j, _phenotype(columns.iloc[:, j], source, notes).array)
    return columns


def _is_phenotype(name: str, source: Source) -> bool:
    """The response, or a column that PLINK itself named so."""
    return bool(_OWN_PHENOTYPE.fullmatch(name)) or source.is_response(name)


def _phenotype(column: pd.Series, source: Source, notes: list[str]) -> pd.Series:
    """-9 and NONE are missing. Among 1 for a control and 2 for a case, so is 0."""
    values, name = numbers_where_possible(column), str(column.name)
    given = set(values.dropna()) - {-9, "NA", "NONE"}
    # Other columns of 0, 1 and 2 may be genotypes, counts or stages.
    status = {1, 2} <= given <= {0, 1, 2} and _is_phenotype(name, source)
    absent = values.isin([-9, "NONE", 0] if status else [-9, "NONE"])
    if status:
        notes.append(f"{name!r} of {source.name} has 1 for a control and 2 for a case.")
    if absent.any() and not absent.all():
        codes = sorted(code if code == "NONE" else f"{code:g}" for code in set(values[absent]))
        said = f"As in PLINK, {' and '.join(codes)} in {name!r} of {source.name} means missing."
        notes.append(GapNote(said))
    return values.mask(absent)


def as_variants(bim: pd.DataFrame) -> Contents:
    unnamed = bim["SNP"] == "."
    places = bim["CHR"][unnamed] + ":" + bim["POS"][unnamed]
    names, notes = distinct(bim["SNP"].mask(unnamed, places), "variants")
    if unnamed.any():
        notes.append("Variants without an ID were named by chromosome and position.")
    positions = pd.to_numeric(bim["POS"], errors="coerce").tolist()
    if unplaced := sum(position < 0 for position in positions):
        notes.append(f"The position of {unplaced:,} variants is negative, and counts as unknown.")
    return Contents(
        variables=None, names=names, chromosomes=list(bim["CHR"]), positions=positions,
        alleles=list(zip(bim["COUNTED"], bim["ALT"], strict=True)), notes=notes,
    )  # fmt: skip
