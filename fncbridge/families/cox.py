"""Cox's model for a few columns, with Efron's rule for ties, in n log n steps."""

from typing import NamedTuple

import numpy as np

from fncbridge.runtime.arrays import Bools, Floats

_MOST_STEPS, _LONGEST_STEP = 30, 4.0


class CoxFit(NamedTuple):
    coefficients: Floats
    information: Floats
    residuals: Floats
    """Martingale residuals: each sample's event, less the events expected of it."""
    log_likelihood: float
    converged: bool


class Cox:
    def __init__(self, times: Floats, events: Bools) -> None:
        self._order = np.lexsort((~events, times))  # at one time, the events come first
        times, self._events = times[self._order], events[self._order]
        self._rows = np.flatnonzero(self._events)
        at = times[self._rows]
        self._first = np.searchsorted(times, at)
        tied = np.searchsorted(at, at, "right") - np.searchsorted(at, at)
        self._past, self._gone = self._first + tied, (self._rows - self._first) / tied

    def fit(self, terms: Floats, start: Floats | None = None) -> CoxFit:
        """`start` has coefficients for the first of the terms."""
        terms, coefficients = terms[self._order], np.zeros(terms.shape[1])
        if start is not None:
            coefficients[: len(start)] = start
        for _ in range(_MOST_STEPS):
            found = self._at(terms, coefficients)
            step = np.linalg.lstsq(found.information, found.residuals @ terms, rcond=1e-12)[0]
            if (length := np.abs(terms @ step).max()) < 1e-6:
                found = found._replace(
                    converged=np.linalg.eigvalsh(found.information).min(initial=1) > 1e-6
                )
                break
            coefficients = coefficients + step / max(length / _LONGEST_STEP, 1)
        residuals = np.empty(len(terms))
        residuals[self._order] = found.residuals
        return found._replace(residuals=residuals)

    def _at(self, terms: Floats, coefficients: Floats) -> CoxFit:
        logs = terms @ coefficients
        logs = np.maximum(logs - logs.max(), -300)
        risks, n = np.exp(logs), len(logs)
        weighted = np.column_stack([risks, risks[:, None] * terms])
        later = np.vstack([weighted[::-1].cumsum(axis=0)[::-1], np.zeros(weighted.shape[1])])
        # Each of the tied events sees those at risk, less a growing share of the tied ones.
        gone = self._gone[:, None]
        at_risk = (1 - gone) * later[self._first] + gone * later[self._past]
        steps, means = 1 / at_risk[:, 0], at_risk[:, 1:] / at_risk[:, :1]
        hazards = np.bincount(self._first, steps * (1 - self._gone), n + 1)
        hazards += np.bincount(self._past, steps * self._gone, n + 1)
        expected = risks * hazards.cumsum()[:n]
        return CoxFit(
            coefficients,
            terms.T * expected @ terms - means.T @ means,
            self._events - expected,
            float(logs[self._rows].sum() + np.log(steps).sum()),
            converged=False,
        )
