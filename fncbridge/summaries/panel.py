"""An LD panel: genotypes, a matrix of correlations, or a table of all their pairs."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fncbridge.data import checks
from fncbridge.data.samples import take_ids
from fncbridge.data.square import as_square, require_symmetric
from fncbridge.errors import InputError
from fncbridge.reading.grid import Wanted
from fncbridge.reading.plugged import object_as_table
from fncbridge.reading.table import Table
from fncbridge.runs import FEWEST_SAMPLES
from fncbridge.runtime.arrays import Bools, Floats, Ints, Singles
from fncbridge.runtime.memory import require_memory
from fncbridge.summaries import matrix_files
from fncbridge.summaries.pairs import NOT_SQUARED, lists_pairs, pairs_as_matrix

_CORNER = 5


@dataclass(frozen=True)
class LdPanel:
    table: Table
    """It has a column for each marker."""
    samples: int | None
    """None for a matrix of correlations."""
    notes: tuple[str, ...] = ()
    about_signs: str = ""
    """For a file that names no alleles: which ones the program that may have written it counts."""

    @property
    def usable(self) -> Bools:
        """The markers that vary."""
        values = self.table.values
        if self.samples is None:
            return np.asarray(np.abs(values.diagonal()) > 0)
        return np.asarray(np.fmax.reduce(values) > np.fmin.reduce(values))

    def correlations(self, markers: Ints) -> tuple[Singles, list[str]]:
        count, source = len(markers), self.table.source
        require_memory(12 * count**2, f"The LD of {count:,} markers", "Choose a smaller --region")
        if self.samples is None:
            matrix = self.table.values[np.ix_(markers, markers)].astype(np.float32)
            if np.isnan(matrix).any():
                raise InputError(f"{source} lacks some correlations. Give the genotypes instead.")
            return matrix, []
        genotypes = self.table.values[:, markers]
        gaps = int(np.isnan(genotypes).sum())
        genotypes = np.nan_to_num(genotypes - np.nanmean(genotypes, axis=0))
        units = (genotypes / np.linalg.norm(genotypes, axis=0)).astype(np.float32)
        note = f"Filled {gaps:,} missing genotypes of {source} with the markers' means."
        return units.T @ units, [note] if gaps else []


def read_panel(given: Any, wanted: Wanted) -> LdPanel:
    path = Path(given) if isinstance(given, str | os.PathLike) else None
    if path is not None:
        table = matrix_files.read_ld_file(os.fspath(given), wanted)
    else:
        table = object_as_table(given, "ld")
        if isinstance(given, pd.DataFrame):
            named = not isinstance(given.columns, pd.RangeIndex)
            ids = None if isinstance(given.index, pd.RangeIndex) else table.ids
            table = replace(table, named=named, ids=ids)
    if lists_pairs(table):
        matrix, notes = pairs_as_matrix(table)
        about_signs = "" if matrix.alleles else matrix_files.PLINK_1_SIGNS
        return LdPanel(matrix, None, tuple(notes), about_signs)
    if table.oriented or not _is_square(table):
        table = take_ids(table, None, [])
        checks.require_numbers(table, "An LD panel holds only genotypes, or only correlations.")
        if len(table.values) < FEWEST_SAMPLES:
            raise InputError(f"{table.source} is neither a square matrix nor ten or more samples.")
        if _starts_as_correlations(table.values):
            raise InputError(
                f"{table.source} starts as a matrix of correlations, but has {len(table.values):,} "
                f"rows and {len(table.names):,} columns. Give one of each for every marker."
            )
        return LdPanel(table, len(table.values))
    table = as_square(table, "the LD matrix")
    require_symmetric(table, "an LD matrix")
    values = table.values
    if (np.abs(values.diagonal() - 1) > 0.01)[values.diagonal() != 0].any():
        raise InputError(f"The diagonal of {table.source} is not 1. Give correlations.")
    # A matrix from a formula may well be positive throughout, and repeats its entries.
    if (
        0 <= np.nanmin(values) < 0.1
        and len(np.unique(values[:200, :200])) > min(len(values), 200) + 2
    ):
        raise InputError(f"{table.source} has no negative entry, so it is r squared. {NOT_SQUARED}")
    table, about_signs = replace(table, names=table.ids or table.names, named=bool(table.ids)), ""
    if path is not None and not table.named:
        table, about_signs = matrix_files.with_listed_names(table, path)
    return LdPanel(table, None, about_signs=about_signs)


def _starts_as_correlations(values: Floats) -> bool:
    """No genotypes do: with ones on the diagonal, and the same fractions on both sides of it."""
    size = min(*values.shape, _CORNER)
    corner = values[:size, :size]
    mirrored = np.allclose(corner, corner.T, equal_nan=True)
    return bool(mirrored and (corner.diagonal() == 1).sum() > size / 2 and (corner % 1 > 0).any())


def _is_square(table: Table) -> bool:
    (rows, columns), numbers = table.values.shape, table.values[:, -len(table.values) :]
    return columns - rows in (0, 1) and not (np.abs(numbers) > 1.01).any()
