"""The relationship matrices of PLINK and GCTA, with the IDs in the file beside them."""

from pathlib import Path

import numpy as np
import pandas as pd

from fncbridge import InputError
from fncbridge.contracts import Contents, Floats, Source, require_memory
from fncbridge_omics.cells import damaged
from fncbridge_omics.plink import as_people

_ENDINGS = {".rel": ".rel.id", ".rel.bin": ".rel.id", ".grm.bin": ".grm.id"}


class Relationship:
    """PLINK's .rel or .rel.bin in any of its shapes, and GCTA's .grm.bin."""

    def recognises(self, source: Source) -> bool:
        return source.path is not None and source.path.name.endswith(tuple(_ENDINGS))

    def read(self, source: Source) -> Contents:
        assert source.path is not None
        ending = next(filter(source.path.name.endswith, _ENDINGS))
        stem = source.path.name.removesuffix(ending)
        people = _people_in(source.path.with_name(stem + _ENDINGS[ending]), source)
        n = len(people.variables)
        require_memory(24 * n * n, f"The kinship of {n:,} samples", "Keep fewer samples")
        values = _numbers(source, n, binary=ending.endswith(".bin"))
        if len(values) == n * n:
            matrix = values.reshape(n, n)
        else:
            (matrix := np.zeros((n, n)))[np.tri(n, dtype=bool)] = values
        if not np.triu(matrix, 1).any():
            matrix = matrix + np.tril(matrix, -1).T
        return Contents(variables=matrix, names=people.ids, ids=people.ids, samples=people.samples)


def _people_in(path: Path, source: Source) -> Contents:
    try:
        rows = [line.split() for line in path.read_text("utf-8-sig", "replace").split("\n")]
    except OSError as error:
        raise InputError(
            f"Cannot read {path.name!r}: {error.strerror}. It must be beside the matrix, and name "
            "its samples."
        ) from error
    rows = [row for row in rows if row and row[0] not in ("#FID", "#IID")]
    if len({len(row) for row in rows}) != 1:
        raise InputError(f"{path.name!r} needs a line for each sample, with its FID and IID.")
    names = ["FID", "IID"][-len(rows[0]) :]
    return as_people(pd.DataFrame([row[:2] for row in rows], columns=names, dtype=object), source)


def _numbers(source: Source, n: int, *, binary: bool) -> Floats:
    counts = (n * (n + 1) // 2, n * n)
    if binary:
        content = source.content()
        # PLINK writes single or double precision, and only the length tells which.
        width = next((w for w in (4, 8) if len(content) / w in counts), None)
        values = np.frombuffer(content, f"<f{width}") if width else np.empty(0)
    else:
        try:
            values = np.concatenate([np.array(line.split(), float) for line in source.lines()])
        except ValueError as error:
            raise damaged(source, "it holds text among its numbers") from error
    if len(values) not in counts:
        raise damaged(source, f"its size does not fit the {n:,} samples in its file of IDs")
    return values.astype(np.float64)
