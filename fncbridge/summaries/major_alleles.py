"""A matrix of PLINK 2 counts each marker's major allele, or on request REF, and says neither.

The table's allele frequencies tell which alleles are the major ones, and its z which of the two
ways the matrix was made: markers that go together have z that go together.
"""

import numpy as np

from fncbridge.runtime.arrays import Floats, Singles

FREQUENCIES = ["effect_allele_frequency", "eaf", "A1FREQ", "AF_Allele2", "af_alt", "AF1", "Freq1"]
"""The names that programs give to the frequency of the allele that the effect is for."""
_CLEARLY_BETTER, _NEAR_A_HALF = 1.05, 0.02


def signs_for_major(correlations: Singles, z: Floats, frequencies: Floats) -> Singles | None:
    """-1 where the effect is for the minor allele, if the z clearly fit the matrix better so."""
    if not ((frequencies >= 0) & (frequencies <= 1)).all():
        return None
    signs = np.where(frequencies < 0.5, -1, 1).astype(np.float32)
    as_given = z.astype(np.float32)
    by_major = signs * as_given
    better = (
        by_major @ correlations @ by_major > _CLEARLY_BETTER * as_given @ correlations @ as_given
    )
    return signs if better else None


def about_major(source: str, frequencies: Floats) -> str:
    said = (
        f"{source} names no alleles. It was taken to count the major ones, as PLINK 2 does and as "
        "the statistics bear out, and those were told by the table's frequencies."
    )
    if unsure := int((np.abs(frequencies - 0.5) < _NEAR_A_HALF).sum()):
        said += f" For the {unsure:,} near a half, the panel may have the other."
    return f"{said} Genotypes in --ld need no such care."
