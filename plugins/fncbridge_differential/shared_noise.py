"""Noise for imagined studies, which the variables share as much as they do in a pilot."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.optimize import brentq

from fncbridge.contracts import Floats
from fncbridge_differential import chance

_MOST_FACTORS, _ENOUGH_SAMPLES, _ENOUGH_VARIABLES = 30, 100, 2000


@dataclass(frozen=True)
class SharedNoise:
    """Each variable's noise has variance 1: some factors common to all, and a part of its own."""

    loadings: Floats
    """A row for each factor."""

    @classmethod
    def of(cls, residuals: Floats, dof: float) -> Self:
        """The residuals' principal components, less what independent variables would show."""
        unit = residuals / np.linalg.norm(residuals, axis=0).clip(np.finfo(float).tiny)
        values, vectors = np.linalg.eigh(unit @ unit.T)
        shares = (values / values.sum())[::-1].clip(0)
        # The squared shares add up to the mean squared correlation, which is 1 / dof by chance.
        beyond_chance = (shares @ shares - 1 / dof) / (1 - 1 / dof) if dof > 1 else 0.0
        if beyond_chance <= 0:
            return cls(unit[:0])
        floor = 0.0
        if beyond_chance < shares @ shares:
            floor = brentq(lambda c: ((shares - c).clip(0) ** 2).sum() - beyond_chance, 0, 1)
        count = min(int((shares > floor + 1e-9).sum()), _MOST_FACTORS)
        scores = vectors[:, ::-1][:, :count] * np.sqrt(1 - floor / shares[:count])
        return cls(scores.T @ unit)

    @cached_property
    def shared(self) -> Floats:
        """The part of each variable's variance that the factors make."""
        return np.asarray((self.loadings**2).sum(axis=0)).clip(0, 1)

    def common(self, count: int, rng: np.random.Generator) -> Floats:
        """The factors' part of so many samples."""
        return rng.standard_normal((count, len(self.loadings))) @ self.loadings

    def samples(self, count: int, rng: np.random.Generator) -> Floats:
        own = rng.standard_normal((count, self.loadings.shape[1]))
        return self.common(count, rng) + own * np.sqrt(1 - self.shared)

    def mean_square(self, count: float, rng: np.random.Generator) -> float:
        """Over all the variables in so many samples. Without factors it would always be 1."""
        shares = (self.loadings**2).mean(axis=1)
        return float(1 + shares @ (rng.chisquare(count, len(shares)) / count - 1))

    def leeway(self, rng: np.random.Generator, dof: int = _ENOUGH_SAMPLES) -> chance.Leeway:
        """As residuals with so many degrees of freedom would show it."""
        some = SharedNoise(self.loadings[:, :: -(-self.loadings.shape[1] // _ENOUGH_VARIABLES)])
        return chance.leeway(some.samples(min(dof, _ENOUGH_SAMPLES), rng))
