"""New rows like a pilot's.

How long a list must be depends on how well each column is predicted by the others. Rows drawn again
from the pilot keep its accidents, and a shrunk covariance loses its near copies. So each column is
modelled by the covariates, a few factors that all share, and a chain of a few earlier columns.
"""

from dataclasses import dataclass

import numpy as np

from fncbridge.data.checks import is_constant
from fncbridge.data.dataset import Dataset, in_rows
from fncbridge.errors import InputError
from fncbridge.runtime.arrays import Bools, Floats, Ints, blocks
from fncbridge.runtime.memory import require_memory

_LEAST_SQUARES = 0.5
"""Of a standardised column, left unexplained. Copies in a pilot may differ in the next sample."""
_ROWS_PER_TERM = 5
_NO_ROOM = 1e-6
_COLUMNS_AT_ONCE = 128


@dataclass(frozen=True)
class _Link:
    parents: Ints
    slopes: Floats
    spread: float


@dataclass(frozen=True)
class Likeness:
    """A normal model of a pilot's columns. Those of 0 and 1 become numbers that vary as they do."""

    rows: Ints
    """Those of the pilot that it was fitted to."""
    basis: Floats
    """Of the constant and the covariates, in those rows."""
    on_basis: Floats
    loadings: Floats
    links: list[_Link]
    scale: Floats
    categories: list[Ints]
    """The columns of each category whose levels add up to 1."""

    @classmethod
    def of(cls, pilot: Dataset, rows: Ints | None = None) -> "Likeness":
        if np.isnan(pilot.x).any():
            raise InputError("New rows cannot be made like gaps. Choose --missing drop or mean.")
        rows = np.arange(len(pilot.x)) if rows is None else rows
        x, basis = pilot.x[rows], _basis(pilot.covariates[rows])
        on_basis, dof = basis.T @ x, max(len(rows) - basis.shape[1], 1)
        scale = np.where(is_constant(pilot.x), 0.0, pilot.x.std(axis=0, ddof=1))
        free = (x - basis @ on_basis) / np.where(scale, scale, 1.0)
        factors = _factors(free, dof)
        loadings = factors.T @ free
        links = _chain(free - factors @ loadings, dof - len(loadings))
        return cls(rows, basis, on_basis, loadings / np.sqrt(dof), links, scale, _categories(pilot))

    def draw(self, n: int, rng: np.random.Generator) -> tuple[Floats, Ints]:
        """The new rows, and for each the row of the pilot whose covariates it has."""
        p = len(self.links)
        require_memory(32 * n * p, f"Making {n:,} rows of {p:,} columns", "Lower --n")
        like = np.resize(rng.permutation(len(self.basis)), n)
        columns = rng.standard_normal((p, n))
        for column, link in zip(columns, self.links, strict=True):
            column *= link.spread
            column += link.slopes @ columns[link.parents]
        x: Floats = columns.T + rng.standard_normal((n, len(self.loadings))) @ self.loadings
        x = x * self.scale + self.basis[like] @ self.on_basis
        x[:, self.scale == 0] = x[0, self.scale == 0]  # or rounding would make them vary
        for levels in self.categories:
            variances = self.scale[levels] ** 2
            x[:, levels] += np.outer(1 - x[:, levels].sum(axis=1), variances / variances.sum())
        return x, self.rows[like]


def resized(
    pilot: Dataset, n: int, likeness: Likeness | None, rng: np.random.Generator
) -> tuple[Dataset, Ints]:
    """The pilot's own rows as far as they go, and beyond that new ones, which need a `likeness`.

    With them comes, for each row, the row of the pilot whose covariates it has.
    """
    if n <= len(pilot.x):
        kept = rng.permutation(len(pilot.x)) < n
        return in_rows(pilot, kept, pilot.x[kept]), np.flatnonzero(kept)
    assert likeness is not None
    x, like = likeness.draw(n, rng)
    return Dataset(x, None, pilot.names, pilot.covariates[like], np.ones(n, bool)), like


def _basis(covariates: Floats) -> Floats:
    varying = covariates[:, ~is_constant(covariates)]
    standard = (varying - varying.mean(axis=0)) / varying.std(axis=0)
    vectors, sizes, _ = np.linalg.svd(np.c_[np.ones(len(varying)), standard], full_matrices=False)
    basis: Floats = vectors[:, sizes > 1e-8 * sizes[0]]
    return basis


def _categories(pilot: Dataset) -> list[Ints]:
    members: dict[str, list[int]] = {}
    for j, name in enumerate(pilot.names):
        if name in pilot.given_as:
            members.setdefault(pilot.given_as[name], []).append(j)
    return [
        np.array(levels)
        for levels in members.values()
        if (pilot.x[:, levels].sum(axis=1) == 1).all() and pilot.x[:, levels].std(axis=0).any()
    ]


def _factors(x: Floats, dof: int) -> Floats:
    """The principal components that lower Bai and Ng's (2002) criterion IC2, as unit columns."""
    vectors, sizes, _ = np.linalg.svd(x, full_matrices=False)
    p, smaller = x.shape[1], min(dof, x.shape[1])
    left = np.cumsum(sizes[::-1] ** 2)[::-1][: smaller // _ROWS_PER_TERM + 1]
    price = (dof + p) / (dof * p) * np.log(smaller)
    criterion = np.log(np.maximum(left, _LEAST_SQUARES * p)) + price * np.arange(len(left))
    factors: Floats = vectors[:, : criterion.argmin()]
    return factors


def _chain(x: Floats, dof: int) -> list[_Link]:
    pieces = blocks(x.shape[1], _COLUMNS_AT_ONCE)
    parents = [each for piece in pieces for each in _parents(x[:, : piece.stop], piece.start, dof)]
    links = []
    for column, chosen in zip(x.T, parents, strict=True):
        slopes = np.linalg.lstsq(x[:, chosen], column)[0]
        squares = max(float(np.sum((column - x[:, chosen] @ slopes) ** 2)), _LEAST_SQUARES)
        # A parent costs one degree of freedom for its slope, and one for having been chosen.
        spread = np.sqrt(squares / (dof - 2 * len(chosen)))
        links.append(_Link(np.array(chosen, np.int64), slopes, spread))
    return links


def _parents(x: Floats, first: int, dof: int) -> list[list[int]]:
    """For each column from `first` on, earlier ones chosen forwards."""
    growing = np.arange(first, x.shape[1])
    parents: list[list[int]] = [[] for _ in growing]
    residuals, taken = x.T[growing], np.empty((len(growing), 0, len(x)))
    # The squared length of each candidate, less what the parents so far explain of it.
    room = np.where(np.arange(x.shape[1]) < growing[:, None], (x**2).sum(axis=0), 0.0)
    for _ in range(dof // _ROWS_PER_TERM):
        best = ((residuals @ x) ** 2 / np.where(room > _NO_ROOM, room, np.inf)).argmax(axis=1)
        new = x.T[best] - np.einsum("bk,bkn->bn", np.einsum("bkn,bn->bk", taken, x.T[best]), taken)
        worth = _is_worth_it(residuals, new, dof, growing)
        worth &= room[np.arange(len(room)), best] > _NO_ROOM
        if not worth.any():
            break
        growing, best, new = growing[worth], best[worth], new[worth]
        residuals, taken, room = residuals[worth], taken[worth], room[worth]
        for column, parent in zip(growing, best, strict=True):
            parents[column - first].append(int(parent))
        new /= np.linalg.norm(new, axis=1, keepdims=True)
        residuals -= new * (new * residuals).sum(axis=1, keepdims=True)
        taken = np.concatenate([taken, new[:, None]], axis=1)
        room -= (new @ x) ** 2
    return parents


def _is_worth_it(residuals: Floats, candidates: Floats, dof: int, choices: Ints) -> Bools:
    """By BIC, with a price for having been the best of so many choices.

    It must also pass plain BIC without the row that helps most, or two rare mutations that meet in
    one sample would be taken for copies.
    """
    products = residuals * candidates
    leaning = products * np.sign(products.sum(axis=1, keepdims=True))
    others = np.arange(residuals.shape[1]) != leaning.argmax(axis=1)[:, None]
    without = (each[others].reshape(len(each), -1) for each in (residuals, candidates))
    stands_out = dof * _log_gain(residuals, candidates) > np.log(dof * np.maximum(choices, 1))
    worth: Bools = stands_out & (dof * _log_gain(*without) > np.log(dof))
    return worth


def _log_gain(targets: Floats, candidates: Floats) -> Floats:
    """For each row of `targets`, its squares before and after a line is fitted, as a log ratio."""
    y, x = (each - each.mean(axis=1, keepdims=True) for each in (targets, candidates))
    before = (y**2).sum(axis=1)
    after = before - (x * y).sum(axis=1) ** 2 / np.maximum((x**2).sum(axis=1), _NO_ROOM)
    gain: Floats = np.log(np.maximum(before, _LEAST_SQUARES) / np.maximum(after, _LEAST_SQUARES))
    return gain
