"""Least squares for each variable on its own, in the samples in which it was measured.

The design's basis is taken out of the variable and of the terms. What is left of the one is then
fitted on what is left of the others, once for all the contrasts.
"""

from typing import NamedTuple

import numpy as np

from fncbridge.contracts import Bools, Floats
from fncbridge_differential.design import Design
from fncbridge_differential.projections import NOTHING_LEFT, column_blocks, without


class Slopes(NamedTuple):
    """The last axis has the variables. All but the mean are NaN where nothing can be estimated."""

    estimate: Floats
    """A row for each contrast."""
    unscaled: Floats
    """The estimates' variances, if the noise had variance 1."""
    explained: Floats
    """The sum of squares of all the terms."""
    rank: Floats
    """Its degrees of freedom."""
    variance: Floats
    """Of the noise; NaN also with no degree of freedom."""
    dof: Floats
    mean: Floats
    part_noise: Floats
    """The share of the squared residuals in each group; or with subjects, in their means."""
    part_size: Floats
    """The number of samples seen in each group; or that of the subjects."""
    case_pull: Floats
    """For two groups, the case's share of the estimate's variance, if the noise were alike."""


class _Left(NamedTuple):
    """Some variables and the terms, weighted and whitened, less what the basis explains."""

    x: Floats
    terms: list[Floats]
    """Each has a column for each variable, or one for all."""
    squares: Floats
    """The terms' sums of squares, with a row for each."""
    weight: Floats | float
    """Of all the samples of a variable."""
    dof: Floats
    mean: Floats
    centred: Floats
    """The variables with only their means taken out."""
    seen: Bools


def fit_slopes(
    x: Floats, design: Design, contrasts: Floats, weights: Floats | None = None
) -> Slopes:
    """Of each column of `x`. Each row of `contrasts` has a weight for each term.

    `weights` are positive, in the shape of `x`: each cell's precision, relative to its variable's.
    """
    parts = len(design.members) if design.subjects is None else 1
    rows = {"estimate": [len(contrasts)], "unscaled": [len(contrasts)]}
    rows |= {"part_noise": [parts], "part_size": [parts]}
    found = Slopes(*(np.full([*rows.get(name, []), x.shape[1]], np.nan) for name in Slopes._fields))
    for block in column_blocks(x, max(design.basis.shape[1] ** 2, design.terms.size)):
        part = x[:, block]
        varies = np.fmax.reduce(part) > np.fmin.reduce(part)
        gaps = np.isnan(part).any(axis=0)
        for chosen, has_gaps in ((varies & ~gaps, False), (varies & gaps, True)):
            if not chosen.any():
                continue
            columns = slice(None) if chosen.all() else chosen  # a slice makes no copy
            if weights is None and not has_gaps:
                left = _alike(part[:, columns], design)
            else:
                own = 1.0 if weights is None else weights[:, block][:, columns]
                left = _weighted(part[:, columns], design, own, has_gaps)
            for whole, values in zip(found, _slopes(left, design, contrasts), strict=True):
                whole[..., block][..., columns] = values
    return found


def _alike(x: Floats, design: Design) -> _Left:
    """Where one projection serves every variable."""
    basis, terms, mean = design.basis, design.terms, x.mean(axis=0)
    if design.subjects is not None:
        basis, terms = design.white_model[:, : basis.shape[1]], design.whitened(terms.T).T
    centred, free = design.whitened(x - mean), [without(basis, term) for term in terms]
    return _Left(
        x=without(basis, centred),
        terms=[term[:, None] for term in free],
        squares=np.array([[term @ term] for term in free]),
        weight=len(x),
        dof=np.full(x.shape[1], float(len(x) - basis.shape[1])),
        mean=mean,
        centred=centred,
        seen=np.ones((len(x), 1), bool),
    )


def _weighted(x: Floats, design: Design, weights: Floats | float, has_gaps: bool) -> _Left:
    """Each variable has its own projection, from the weighted products of the basis."""
    basis, subjects, seen, size = design.basis, design.subjects, ~np.isnan(x), design.basis.shape[1]
    mean, weights = np.nanmean(x, axis=0) if has_gaps else x.mean(axis=0), seen * weights
    roots = np.sqrt(weights)

    def white(columns: Floats) -> Floats:
        return columns * roots if subjects is None else subjects.whitened(columns * roots, seen)

    def over_covariance(columns: Floats) -> Floats:
        if subjects is None:
            return columns * weights
        return subjects.whitened(white(columns), seen) * roots

    if subjects is None:
        products = (basis[:, :, None] * basis[:, None, :]).reshape(len(x), -1)
        grams = (weights.T @ products).reshape(-1, size, size)
    else:
        grams = np.stack([over_covariance(each[:, None]).T @ basis for each in basis.T], axis=1)
    inverses, ranks = _pseudo_inverses(grams) if has_gaps else (np.linalg.inv(grams), size)

    def residuals(columns: Floats) -> Floats:
        along = np.einsum("jab,jb->aj", inverses, over_covariance(columns).T @ basis)
        return white(columns - basis @ along)

    centred = np.where(seen, x - mean, 0.0)
    free = [residuals((term - term.mean())[:, None]) for term in design.terms]
    return _Left(
        x=residuals(centred),
        terms=free,
        squares=np.array([_sums_of_products(term, term) for term in free]),
        weight=weights.sum(axis=0),
        dof=seen.sum(axis=0) - ranks + 0.0,
        mean=mean,
        centred=centred * roots,
        seen=seen,
    )


def _pseudo_inverses(grams: Floats) -> tuple[Floats, Floats]:
    """And their ranks, which gaps can lower."""
    values, vectors = np.linalg.eigh(grams)
    spanned = values > NOTHING_LEFT
    scaled = vectors / np.where(spanned, values, np.inf)[:, None, :]
    return scaled @ vectors.transpose(0, 2, 1), spanned.sum(axis=1)


def _slopes(left: _Left, design: Design, contrasts: Floats) -> Slopes:
    recipes, squares = _made_orthogonal(left, design)
    spanned = np.isfinite(squares)
    products = np.array([_sums_of_products(left.x, term) for term in left.terms])
    products = np.einsum("jab,bj->aj", recipes, products)
    slopes = np.einsum("jab,aj->bj", recipes, products / squares)
    residuals = left.x - sum(term * slope for term, slope in zip(left.terms, slopes, strict=True))

    whole = _sums_of_products(left.centred, left.centred)
    fitted = (_sums_of_products(left.x, left.x) > 1e-14 * whole) & spanned.any(axis=0)
    needs = (recipes @ contrasts.T).T
    # As when a variable was seen in one group only.
    lacks = ~spanned & (np.abs(needs) > 1e-6 * np.abs(contrasts).max(axis=1)[:, None, None])
    estimable = fitted & ~lacks.any(axis=1)
    rank = np.where(fitted, spanned.sum(axis=0), np.nan)
    dof, noise = left.dof - rank, residuals**2
    total = noise.sum(axis=0)
    if design.subjects is None:
        in_parts = np.reshape([group @ noise for group in design.members], (-1, len(total)))
        sizes = design.members @ left.seen
    else:
        in_parts = (design.subjects.means(residuals, left.seen) ** 2).sum(axis=0, keepdims=True)
        sizes = (design.subjects.members @ left.seen > 0).sum(axis=0, keepdims=True)
    return Slopes(
        estimate=np.where(estimable, contrasts @ slopes, np.nan),
        unscaled=np.where(estimable, (needs**2 / squares).sum(axis=1), np.nan),
        explained=np.where(fitted, (products**2 / squares).sum(axis=0), np.nan),
        rank=rank,
        variance=total / np.where(dof > 0, dof, np.nan),
        dof=dof,
        mean=left.mean,
        part_noise=in_parts / np.where(total > 0, total, 1.0),
        part_size=sizes,
        case_pull=design.terms[0] @ left.terms[0] ** 2 / squares[0],
    )


def _made_orthogonal(left: _Left, design: Design) -> tuple[Floats, Floats]:
    """Each term less those before it: for each variable, a matrix whose rows make those.

    Their sums of squares come too. That of a term which adds nothing is infinite, so that it gets
    no slope.
    """
    terms, each = np.stack([term.T for term in left.terms], axis=1), np.arange(len(left.terms))
    grams = terms @ terms.mT
    grams[:, each, each] = left.squares.T
    recipes, squares = np.tile(np.eye(len(each)), (len(grams), 1, 1)), np.empty_like(left.squares)
    for i, term in enumerate(design.terms):
        is_new = grams[:, i, i] > NOTHING_LEFT * term.var() * left.weight
        squares[i] = np.where(is_new, grams[:, i, i], np.inf)
        done, rest = slice(i + 1), slice(i + 1, None)
        along = grams[:, rest, i, None] / squares[i, :, None, None]
        grams[:, rest, rest] -= along * grams[:, None, i, rest]
        recipes[:, rest, done] -= along * recipes[:, None, i, done]
    return recipes, squares


def _sums_of_products(a: Floats, b: Floats) -> Floats:
    sums: Floats = np.einsum("ij,ij->j", a, b)
    return sums
