"""Genotypes in VCF and BCF. A column counts one alternative allele."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from fncbridge import InputError
from fncbridge.contracts import Contents, Source
from fncbridge_omics.allele_counts import AlleleCounts
from fncbridge_omics.cells import explaining
from fncbridge_omics.plink import as_variants
from fncbridge_omics.sites import (
    VARIANT_FIELDS,
    Variant,
    import_library,
    require_room,
    site_variants,
    split_notes,
)

_AS_HTSLIB_READS = (b"##fileformat=VCF", b"BCF\2")
_CHECK_EVERY = 5000


class Vcf:
    """VCF and BCF: each cell's dosage (DS) if it has one, and otherwise its call (GT)."""

    def recognises(self, source: Source) -> bool:
        return source.head.startswith(_AS_HTSLIB_READS) or _is_vcf_text(source)

    def read(self, source: Source) -> Contents:
        library = import_library("cyvcf2", "VCF")
        library.cyvcf2.set_htslib_log_level(0)
        with _on_disk(source) as path, explaining(source):
            file = library.VCF(str(path))
            if not file.samples:
                raise InputError(f"{source.name} lists sites, and has no samples' genotypes.")
            _declare_dosages(file)
            variants, counts, site_notes = _read_sites(file, source)
        if not variants:
            raise InputError(f"{source.name} has none of the variants that are needed.")
        found = as_variants(pd.DataFrame(variants, columns=VARIANT_FIELDS, dtype=object))
        notes = [*found.notes, *site_notes, *counts.notes(source.name)]
        if _ends_within_a_line(source):
            notes.append(
                f"The last line of {source.name} has no end. Check that it is not cut short."
            )
        return replace(found, variables=counts.matrix(), ids=file.samples, notes=notes)


def _declare_dosages(file: Any) -> None:
    """The header need not declare a field, and htslib takes an undeclared one for text."""
    if "\n##FORMAT=<ID=DS," not in file.raw_header:
        file.add_to_header('##FORMAT=<ID=DS,Number=A,Type=Float,Description="Dosage">')


def _read_sites(file: Any, source: Source) -> tuple[list[Variant], AlleleCounts, list[str]]:
    variants, counts = list[Variant](), AlleleCounts()
    n, split, invariant = len(file.samples), 0, 0
    for site in file:
        if not site.CHROM:  # an empty line, whose other fields would crash htslib
            continue
        name = site.ID or "."
        if not len(source.wanted([name], [site.CHROM], [site.POS])):
            continue
        if not site.ALT:
            invariant += 1
            continue
        if len(site.ALT) > 1:
            split += 1
        variants += site_variants(site.CHROM, name, site.POS, site.REF, site.ALT)
        counts.add(site)
        if len(variants) % _CHECK_EVERY < len(site.ALT):
            require_room(n, len(variants), source)
    notes = split_notes(split)
    if invariant:
        notes.append(f"Left out {invariant:,} sites of {source.name} with no alternative allele.")
    return variants, counts, notes


def _is_vcf_text(source: Source) -> bool:
    return "".join(source.first_lines[:1]).startswith("##fileformat=VCF")


def _last_bytes(source: Source) -> bytes:
    """Of a plain file on disk; of any other, none."""
    if source.path is None:
        return b""
    with source.path.open("rb") as stream:
        stream.seek(-4, os.SEEK_END)
        return stream.read()


def _ends_within_a_line(source: Source) -> bool:
    """A cut in the last sample's cell leaves a line that is valid: 0/1 becomes a haploid 0."""
    last = _last_bytes(source)[-1:]
    return _is_vcf_text(source) and last not in (b"", b"\n", b"\r", b"\0")  # UTF-16 ends in 0


def _is_resaved(source: Source) -> bool:
    """A VCF with an editor's byte-order mark, encoding, line ends or blanks at its end."""
    if not _is_vcf_text(source):
        return False
    end = _last_bytes(source).replace(b"\r", b"").removesuffix(b"\n")
    plain = source.head.startswith(_AS_HTSLIB_READS) and b"\n" in source.head
    return not plain or end != end.rstrip()


def _htslib_opens(source: Source) -> bool:
    """Of the kinds of compression, it knows only gzip and bgzip."""
    assert source.file is not None
    with source.file.open("rb") as stream:
        return source.path is not None or stream.read(2) == b"\x1f\x8b"


@contextmanager
def _on_disk(source: Source) -> Iterator[Path]:
    resaved = _is_resaved(source)
    if source.file is not None and _htslib_opens(source) and not resaved:
        yield source.file.resolve()  # htslib would take some relative names for addresses
        return
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "copy")
        if resaved:
            lines = filter(None, map(str.rstrip, source.lines()))
            copy.write_bytes("\n".join([*lines, ""]).encode())
        else:
            copy.write_bytes(source.content())
        yield copy
