"""What the readers of dosages share. A site gives a variant for each alternative allele."""

import sys
from types import ModuleType

from fncbridge import UnavailableError
from fncbridge.contracts import Source, import_extra, require_memory

Variant = tuple[str, str, str, str, str]
VARIANT_FIELDS = ["CHR", "SNP", "POS", "COUNTED", "ALT"]


def site_variants(chromosome: str, name: str, at: int, ref: str, alts: list[str]) -> list[Variant]:
    stem = f"{chromosome}:{at}" if name == "." and len(alts) > 1 else name
    return [(chromosome, f"{stem}_{alt}" if alts[1:] else stem, str(at), alt, ref) for alt in alts]


def split_notes(sites: int) -> list[str]:
    if not sites:
        return []
    return [
        f"{sites:,} sites have several alternative alleles, and got a column for each: ID_ALLELE."
    ]


def require_room(n: int, p: int, source: Source) -> None:
    require_memory(13 * n * p, f"Using {source.name}", "Keep fewer variants")


def import_library(name: str, what: str) -> ModuleType:
    try:
        return import_extra(name, "omics", f"Reading {what}")
    except UnavailableError as error:
        if sys.platform != "win32":
            raise
        raise UnavailableError(
            f"Reading {what} needs {name}, which has no release for Windows. Convert the file "
            "with plink2 --make-bed, or use WSL."
        ) from error
