"""Small tools of linear algebra, on columns that have a row for each sample."""

from collections.abc import Iterator

import numpy as np

from fncbridge.contracts import Floats

NOTHING_LEFT = 1e-9
"""A share of a sum of squares that is only rounding."""
_CELLS_AT_ONCE = 2**18


def basis_of(terms: Floats) -> Floats:
    """Orthonormal columns that span the intercept and `terms`."""
    centred = terms - terms.mean(axis=0)
    lengths = np.linalg.norm(centred, axis=0)
    varying = lengths > 1e-12 * np.linalg.norm(terms, axis=0)
    vectors, values, _ = np.linalg.svd(centred[:, varying] / lengths[varying], full_matrices=False)
    return np.column_stack([np.full(len(terms), len(terms) ** -0.5), vectors[:, values > 1e-8]])


def extended(basis: Floats, rows: Floats) -> Floats:
    """One more orthonormal column for each of `rows` that is not spanned yet."""
    for row in rows:
        free = without(basis, row)
        if free @ free > NOTHING_LEFT * row.var() * len(row):
            basis = np.column_stack([basis, free / np.linalg.norm(free)])
    return basis


def without(basis: Floats, values: Floats) -> Floats:
    left: Floats = values - basis @ (basis.T @ values)
    return left


def column_blocks(x: Floats, cells_in_a_column: int = 0) -> Iterator[slice]:
    """Small enough that the work on one stays in the processor's cache."""
    width = max(_CELLS_AT_ONCE // max(len(x), cells_in_a_column), 16)
    return (slice(start, start + width) for start in range(0, x.shape[1], width))
