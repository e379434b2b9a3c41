"""A study of another size, imagined from a pilot's estimates, errors and shared noise."""

from dataclasses import dataclass

import numpy as np

from fncbridge.contracts import Context, Floats, Ints, Rehearsal, Selection, shortest_list
from fncbridge_differential import lists
from fncbridge_differential.chance import Leeway
from fncbridge_differential.evidence import Evidence
from fncbridge_differential.growth import Growth
from fncbridge_differential.large_changes import drawn_changes
from fncbridge_differential.moderation import moderate
from fncbridge_differential.shared_noise import SharedNoise


@dataclass(frozen=True, kw_only=True)
class Pilot:
    """Each array has an entry for each variable with an estimate."""

    columns: Ints
    estimate: Floats
    se: Floats
    dof: Floats
    seen: Floats
    """The share of the samples in which it was measured."""
    means: Floats | None
    """If the variance follows them."""
    noise: SharedNoise
    leeway: Leeway
    """Of the shared noise itself. A few residuals make that of the pilot's list far wider."""
    growth: Growth
    least: float
    epsilon: float

    def truth(self, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """True changes, and true standard errors at the pilot's size, that could have given it.

        Thousands of variables would settle the prior, were their noise independent. What they
        share is drawn here: it moves all the variances, the estimates, and the estimates' scatter.
        """
        noise = self.noise
        se = self.se / np.sqrt(noise.mean_square(self.growth.dof(self.growth.n), rng))
        moved, widening = self.estimate + se * noise.common(1, rng)[0], 1 + noise.shared
        scatter = se * np.sqrt(widening * noise.mean_square(1, rng))
        # Half the list's own allowance, in logarithms. With none, real studies had more large
        # changes than were foreseen; with all of it, some had half as many.
        narrowing, dof = np.sqrt(self.leeway.low), self.dof * widening**2
        changes = drawn_changes(moved, scatter, dof, self.least, narrowing, rng)
        return changes, se * np.sqrt(self.dof / rng.chisquare(self.dof))

    def study(self, n: int, context: Context) -> Rehearsal:
        rng = context.rng("rehearsal")
        changes, errors = self.truth(rng)
        evidence = self._evidence(changes, errors * np.sqrt(self.growth.n / n), n, rng)
        ranking = lists.of_large_changes(evidence, self.least)
        assert ranking.fnp is not None
        order = self.columns[ranking.order]
        return Rehearsal(
            Selection(shortest_list(order, ranking.fnp, self.epsilon), ranking=order),
            self.columns[np.abs(changes) >= self.least],
        )

    def _evidence(
        self, changes: Floats, errors: Floats, n: int, rng: np.random.Generator
    ) -> Evidence:
        """What a fit of n samples would give, without making the samples."""
        noise, whole, terms = self.noise, self.growth.dof(n), self.growth.terms
        dof = np.maximum((whole + terms) * self.seen - terms, 1)
        estimate = changes + errors * noise.samples(1, rng)[0]
        variance = errors**2 * noise.mean_square(whole, rng) * rng.chisquare(dof) / dof
        moderated = moderate(variance * self.seen, dof, self.means)
        se = np.sqrt(moderated.variance / self.seen)
        leeway = noise.leeway(rng, round(whole))
        return Evidence(z=estimate / se, estimate=estimate, se=se, dof=moderated.dof, leeway=leeway)
