"""The calls (GT) and dosages (DS) of a VCF's sites, as counts of each alternative allele."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fncbridge.contracts import Bools, Floats

_MISSING_ALLELE, _NO_ALLELE = -1, -2  # as cyvcf2 codes them; the second pads a haploid call
_MOST_HAPLOID = 1.01  # with room for rounding

Singles = NDArray[np.float32]


class AlleleCounts:
    """Gathers the sites of one file. As in PLINK, a haploid cell counts from 0 to 2."""

    def __init__(self) -> None:
        self._sites: list[Singles] = []
        self._dosage_sites = self._cells_from_calls = 0
        # Some programs write a bare "." for a diploid sample too, so those are judged apart.
        self._called, self._uncalled = _HaploidDosages(), _HaploidDosages()

    def add(self, site: Any) -> None:
        calls = _calls(site) if "GT" in site.FORMAT else None
        if "DS" in site.FORMAT:
            counts = _dosages(site)
            self._dosage_sites += 1
            if calls is not None:
                self._complete(counts, calls)
        elif calls is not None:
            counts = _counted(calls, len(site.ALT))
        else:
            raise ValueError(f"{_place(site)} has neither calls (GT) nor dosages (DS)")
        self._sites.append(counts)

    def _complete(self, dosages: Singles, calls: NDArray[Any]) -> None:
        """The calls tell which dosages are haploid, and stand in for those that are left out."""
        absent, haploid = np.isnan(dosages), _is_haploid(calls)
        uncalled = calls[:, 0] < 0
        self._called.add(len(self._sites), dosages, ~absent & haploid & ~uncalled)
        self._uncalled.add(len(self._sites), dosages, ~absent & haploid & uncalled)
        if absent.any():
            dosages[absent] = _counted(calls, len(dosages))[absent]
            self._cells_from_calls += int(np.isfinite(dosages[absent]).sum())

    def matrix(self) -> Floats:
        """A sample in each row."""
        matrix = np.concatenate(self._sites, dtype=np.float64)
        # A dosage written as 1.93 is stored as the nearest single-precision number.
        matrix.round(6, out=matrix)
        starts = np.cumsum([0, *map(len, self._sites)])
        for site, cells in self._cells_to_double():
            matrix[starts[site] : starts[site + 1]][cells] *= 2
        return matrix.T

    def _cells_to_double(self) -> list[tuple[int, Bools]]:
        if self._called.already_doubled:
            return []
        if self._uncalled.already_doubled:
            return self._called.cells
        return [*self._called.cells, *self._uncalled.cells]

    def notes(self, source: str) -> list[str]:
        notes = []
        if self._dosage_sites:
            notes.append(f"{self._dosage_sites:,} sites of {source} were read from their dosages.")
        if self._cells_from_calls:
            notes.append(
                f"At those sites, {self._cells_from_calls:,} values with no dosage were read from "
                "their calls."
            )
        if doubled := sum(int(cells.sum()) for _, cells in self._cells_to_double()):
            notes.append(f"{doubled:,} haploid dosages were doubled, to run from 0 to 2.")
        return notes


class _HaploidDosages:
    """They run from 0 to 1, unless a larger one shows that the file has doubled them itself."""

    def __init__(self) -> None:
        self.cells: list[tuple[int, Bools]] = []
        self.already_doubled = False

    def add(self, site: int, dosages: Singles, cells: Bools) -> None:
        if cells.any():
            self.cells.append((site, cells))
            self.already_doubled |= bool(dosages[cells].max() > _MOST_HAPLOID)


def _place(site: Any) -> str:
    return f"{site.CHROM}:{site.POS}"


def _calls(site: Any) -> NDArray[Any]:
    """The alleles' numbers, with a sample in each row."""
    calls: NDArray[Any] = site.genotype.array()[:, :-1]  # the last column is the phase
    if calls.max() > len(site.ALT):
        raise ValueError(f"{_place(site)} calls allele {calls.max()}, which its ALT does not list")
    return calls


def _is_haploid(calls: NDArray[Any]) -> Bools:
    haploid: Bools = np.count_nonzero(calls != _NO_ALLELE, axis=1) == 1
    return haploid


def _counted(calls: NDArray[Any], alleles: int) -> Singles:
    """An allele in each row. A call that is missing in part is missing."""
    counts = np.array([(calls == a + 1).sum(axis=1) for a in range(alleles)], np.float32)
    counts[:, _is_haploid(calls)] *= 2
    counts[:, (calls == _MISSING_ALLELE).any(axis=1) | (calls[:, 0] < 0)] = np.nan
    return counts


def _dosages(site: Any) -> Singles:
    """An allele in each row, and NaN where the dosage is "." or left out."""
    given, alleles = site.format("DS"), len(site.ALT)
    if given.dtype.kind in "SU":  # the header declares them as text
        given = _from_text(given)
    dosages = np.where(given >= 0, given, np.nan).T.astype(np.float32)
    if np.isnan(dosages).all():  # one "." stands for all the alleles
        return np.full((alleles, len(given)), np.nan, np.float32)
    if len(dosages) != alleles:
        raise ValueError(f"{_place(site)} does not have one dosage for each alternative allele")
    return dosages


def _from_text(cells: NDArray[Any]) -> Floats:
    lists = [cell.split(",") for cell in cells.astype(str)]
    dosages = np.full((len(lists), max(map(len, lists))), np.nan)
    for row, words in zip(dosages, lists, strict=True):
        row[: len(words)] = [np.nan if word in (".", "") else float(word) for word in words]
    return dosages
