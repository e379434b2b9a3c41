"""Running the chain on a changing sample of the columns, when there are many.

A window holds the columns that have an effect, and each other column j with a chance of its own.
Letting a column in the window stand for 1 / chance columns makes the draw of the window, and the
sweeps within it, steps of one exact Gibbs sampler. The chances only decide how well it mixes. They
are high for promising columns, which surveys of all the columns find.

So no p-by-p matrix is formed, and most sweeps cost nothing for the many hopeless columns.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from fncbridge.contracts import Floats, Ints, Problem
from fncbridge_posterior.draws import Draws
from fncbridge_posterior.model import room_for_effects
from fncbridge_posterior.positions import Singles, tally, weigh
from fncbridge_posterior.probit import Cases
from fncbridge_posterior.state import Columns

MOST_COLUMNS_WHOLE = 1024
_RESIDUALS_AT_ONCE = 64
_COLUMNS_AT_ONCE = 4096


@dataclass(frozen=True)
class Survey:
    """Some draws, seen against all the columns."""

    sums: Floats
    """Their mean tallies."""
    further: Floats
    """The chance that a further effect would lie at each column."""


@dataclass(frozen=True, kw_only=True)
class Data:
    """A problem in the sampler's terms: single precision, and columns of one sum of squares."""

    rows: Singles
    """A row for each column of X; for summary statistics, with no entries."""
    y: Floats
    xty: Singles
    least: Singles
    scales: Floats
    """What each column was divided by, once it was free of the covariates."""
    weights: Singles
    """In the prior, with a mean of 1."""
    room: Floats
    yty: float
    dof: float
    whole_gram: Singles | None = None
    cases: Cases | None = None

    @classmethod
    def of(cls, problem: Problem, y: Floats, least: Floats, roots: Floats | None = None) -> "Data":
        """For the binomial family, `y` is only where the liabilities start.

        Given `roots`, the rows are weighted by those instead, and `y` is a weighted response.
        """
        (n, p), basis = problem.x.shape, None
        weighing = np.ones(n) if roots is None else roots
        if problem.covariates is not None:
            free = np.column_stack([np.ones(n), problem.covariates])
            basis = np.linalg.qr(weighing[:, None] * free)[0]
        rows, scales, xty = np.empty((p, n), np.float32), np.ones(p), np.empty(p, np.float32)
        for start in range(0, p, _COLUMNS_AT_ONCE):  # in pieces, to need no second copy
            piece = slice(start, start + _COLUMNS_AT_ONCE)
            part = problem.x[:, piece].T
            if basis is not None:
                part = part * weighing
                part -= part @ basis @ basis.T
                scales[piece] = np.sqrt(np.einsum("ij,ij->i", part, part) / (n - 1))
                part /= scales[piece, None]
            rows[piece], xty[piece] = part, part @ y
        cases = None
        if basis is not None and roots is None:
            cases = Cases(2 * problem.y - 1, np.ascontiguousarray(basis.T))
        return cls(
            rows=rows, y=y, xty=xty, least=(least * scales).astype(np.float32), scales=scales,
            yty=float(y @ y), dof=n - 1.0, **prior_weights(problem.weights, p),
            whole_gram=(part @ part.T).astype(np.float32) if p <= MOST_COLUMNS_WHOLE else None,
            cases=cases,
        )  # fmt: skip

    def gram(self, columns: Ints) -> Singles:
        return (chosen := self.rows[columns]) @ chosen.T

    def products_among(self, columns: Ints) -> Callable[[int], Singles]:
        """The rows of `gram`, one at a time."""
        chosen = self.rows[columns]
        return lambda place: chosen @ chosen[place]

    def products(self, responses: Floats, effects: csr_array) -> Singles:
        """Of every column with each response's residual, given a row of effects for each."""
        products: Singles = (responses - effects @ self.rows).astype(np.float32) @ self.rows.T
        return products

    @property
    def whole(self) -> bool:
        """Whether every window has all the columns."""
        return self.whole_gram is not None

    def window(self, chances: Floats, held: Ints, rng: np.random.Generator) -> tuple[Ints, Columns]:
        """A new window that has the columns `held`, and which of all the columns it has."""
        p = len(self.xty)
        if self.whole_gram is None:
            inside = rng.random(p) < chances
            inside[held] = True
            members = np.flatnonzero(inside)
            gram = self.gram(members)
        else:
            members, gram = np.arange(p), self.whole_gram
        stands_for = (self.weights[members] / chances[members]).astype(np.float32)
        xty, least = self.xty[members], self.least[members]
        return members, Columns(gram, xty, stands_for, least, self.yty, self.dof, self.room)

    def survey(self, draws: Draws, responses: Floats) -> Survey:
        """`responses` is y, or the liabilities that went with each draw."""
        p, n = len(self.xty), self.dof + 1
        sums, further = np.zeros((3, p)), np.zeros(p)
        free, weights = self.weights.copy(), np.empty(p, np.float32)
        # For each draw its residual, and then that residual with each effect put back.
        tasks = [(row, slot) for row, count in enumerate(draws.counts) for slot in range(-1, count)]
        responses = np.broadcast_to(responses, (len(draws.counts), responses.shape[-1]))
        counted = np.abs(draws.effects) > self.least[draws.positions]
        for start in range(0, len(tasks), _RESIDUALS_AT_ONCE):
            rows, slots = np.array(tasks[start : start + _RESIDUALS_AT_ONCE]).T
            others = draws.effects[rows] * (np.arange(draws.effects.shape[1]) != slots[:, None])
            effects = Draws(draws.positions[rows], others, draws.variances[rows]).by_column(p)
            all_products = self.products(responses[rows], effects.T.astype(np.float32).tocsr())
            for row, slot, products in zip(
                rows.tolist(), slots.tolist(), all_products, strict=True
            ):
                held, variance = draws.positions[row, : draws.counts[row]], draws.variances[row]
                free[held] = 0
                if slot < 0:
                    total, _ = weigh(products, free, 4 / np.sqrt(variance * n), weights)
                    further += weights / max(total, 1e-30)
                else:
                    size, free[held[slot]] = abs(draws.effects[row, slot]), self.weights[held[slot]]
                    total, _ = weigh(products, free, size / variance, weights)
                    rest = float(counted[row].sum() - counted[row, slot])
                    tally(products, weights, total, size, size / variance, self.least, rest, sums)
                free[held] = self.weights[held]
        return Survey(sums / len(draws.counts), further / len(draws.counts))


def prior_weights(given: Floats | None, p: int) -> dict[str, Any]:
    """The fields of `Data` that follow from them."""
    weights = np.ones(p) if given is None or not np.ptp(given) else given / given.mean()
    return {"weights": weights.astype(np.float32), "room": room_for_effects(weights)}


def chances_for(promise: Floats, width: int) -> Floats:
    """Chances that fill a window of about this width: mostly by promise, the rest evenly."""
    roots = np.sqrt(promise)
    scale, wanted = 0.0, 0.75 * min(width, len(roots))
    for _ in range(8):  # what the certain columns cannot take goes to the others
        open_ = roots * scale < 1
        scale = (wanted - (~open_).sum()) / max(roots[open_].sum(), 1e-30)
    return np.minimum(roots * scale + 0.25 * width / len(roots), 1.0)
