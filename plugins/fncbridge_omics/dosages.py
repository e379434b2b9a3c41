"""Genotypes in PLINK 2's .pgen and BIMBAM."""

import os
import re
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fncbridge import InputError
from fncbridge.contracts import Contents, Floats, Ints, Source
from fncbridge_omics.cells import damaged, distinct, explaining
from fncbridge_omics.plink import genotypes, is_pgen, read_psam
from fncbridge_omics.sites import (
    VARIANT_FIELDS,
    import_library,
    require_room,
    site_variants,
    split_notes,
)

_ALLELE = r"(?i:[ACGT]+|[XYID-])"
_BIMBAM = re.compile(rf"[^,\s]+([,\s]+{_ALLELE}){{2}}([,\s]+([012](\.\d+)?|NA)\b){{10}}")


class Pgen:
    """PLINK 2's .pgen, with the .pvar and .psam beside it."""

    def recognises(self, source: Source) -> bool:
        return is_pgen(source)

    def read(self, source: Source) -> Contents:
        if (path := source.path) is None:
            raise InputError("A .pgen is read from disk, with its .pvar and .psam beside it.")
        library, people = import_library("pgenlib", "a .pgen"), read_psam(path.with_suffix(".psam"))
        companions = (path.with_suffix(suffix) for suffix in (".pvar", ".pvar.zst"))
        if (pvar_path := next(filter(Path.is_file, companions), None)) is None:
            raise InputError(f"{source.name} needs its .pvar beside it, under the same name.")
        with explaining(source):
            pvar, variants, origins = library.PvarReader(os.fsencode(pvar_path)), [], []
            for site in range(pvar.get_variant_ct()):
                codes = (pvar.get_allele_code(site, a) for a in range(pvar.get_allele_ct(site)))
                reference, *others = (code.decode() for code in codes)
                chromosome, name = pvar.get_variant_chrom(site), pvar.get_variant_id(site)
                place = pvar.get_variant_pos(site)
                variants += site_variants(
                    chromosome.decode(), name.decode(), place, reference, others
                )
                origins += [(site, allele + 1, len(others)) for allele in range(len(others))]
            reader = library.PgenReader(os.fsencode(path), raw_sample_ct=len(people), pvar=pvar)
            table = pd.DataFrame(variants, columns=VARIANT_FIELDS, dtype=object)
            found = genotypes(people, table, source, partial(_read_pgen, reader, origins))
        split = sum(allele == 2 for _, allele, _ in origins)
        return replace(found, notes=[*found.notes, *split_notes(split)])


def _read_pgen(reader: Any, origins: list[tuple[int, int, int]], chosen: Ints) -> Floats:
    rows = np.empty((len(chosen), reader.get_raw_sample_ct()))
    calls = np.empty(rows.shape[1], np.int8)
    for row, (site, allele, alleles) in zip(rows, map(origins.__getitem__, chosen), strict=True):
        if alleles == 1:
            reader.read_dosages(site, row)
        else:
            reader.read(site, calls, allele_idx=allele)
            row[:] = calls
        row[row < 0] = np.nan
    return rows.T


class Bimbam:
    """BIMBAM's mean genotypes: a name, two alleles, and each sample's dosage of the first."""

    def recognises(self, source: Source) -> bool:
        return bool(_BIMBAM.match("".join(source.first_lines[:1]).strip()))

    def read(self, source: Source) -> Contents:
        lines = [line for line in source.lines() if line.strip()]
        n, labels = len(lines[0].replace(",", " ").split()) - 3, []
        require_room(n, len(lines), source)
        rows = np.empty((len(lines), n))
        for number, (row, line) in enumerate(zip(rows, lines, strict=True), start=1):
            cells = line.replace(",", " ").split()
            try:
                row[:] = np.reshape([cell.replace("NA", "nan") for cell in cells[3:]], n)
            except ValueError:
                raise damaged(source, f"its variant {number:,} lacks {n:,} numbers") from None
            labels.append(cells[:3])
        names, notes = distinct((name for name, _, _ in labels), "variants")
        alleles = [(first, second) for _, first, second in labels]
        return Contents(variables=rows.T, names=names, alleles=alleles, notes=notes)


class Bgen:
    """Recognised only to say how to convert it."""

    def recognises(self, source: Source) -> bool:
        return source.head[16:20] == b"bgen"

    def read(self, source: Source) -> Contents:
        raise InputError(
            f"{source.name} is BGEN, which is not read. Convert it: plink2 --bgen FILE ref-first "
            "--sample FILE --make-pgen."
        )
