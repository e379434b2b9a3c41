"""Larger regressions, imagined by planting effects in rows like a pilot's."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from fncbridge.api.from_samples import Samples
from fncbridge.api.path import answer_to
from fncbridge.contracts import Context, Floats, Selector
from fncbridge.data.checks import is_constant
from fncbridge.data.dataset import Dataset
from fncbridge.errors import InputError
from fncbridge.families.choice import family_named
from fncbridge.preparing.draft import Draft, Shared
from fncbridge.registry import Part
from fncbridge.settings import Choices, EffectUnit, Family
from fncbridge.study.imagined import Trial
from fncbridge.study.likeness import Likeness, resized
from fncbridge.study.pilot_fit import Noise
from fncbridge.study.spreading import context_of

_SHARE_OF_THE_PILOT = 0.9
"""That each set of new rows is modelled on, so that they differ as pilots do."""
_OF_THE_CUT_ALONE = ("epsilon", "min_effect", "effect_unit", "spike_draws")


@dataclass(frozen=True, kw_only=True)
class Planting:
    pilot: Dataset
    """Transformed, with only the columns that can be fitted."""
    methods: Mapping[str, Part[Selector]]
    s: int
    effect: float
    unit: EffectUnit
    family: Family
    noise: Noise | None
    """None for cases and controls, whose noise the logistic model fixes."""
    baseline: Floats
    """What the covariates add to each row's response, where they are not projected out."""
    case_share: float

    def trials(self, n: int, replications: range, seed: int) -> Iterator[Trial]:
        """They have the same rows, and so share all the work that needs no response."""
        rng, size = context_of(seed, replications[0]).rng("rows"), len(self.pilot.x)
        some = rng.permutation(size)[: round(_SHARE_OF_THE_PILOT * size)]
        likeness = Likeness.of(self.pilot, some) if n > size else None
        data, like = resized(self.pilot, n, likeness, rng)
        choices = Choices(family=self.family, transform="none")
        stores: dict[str, Shared] = defaultdict(Shared)
        for replication in replications:
            context = context_of(seed, replication)
            coefficients = self._coefficients(data.x, context)
            y = self._response(data.x @ coefficients + self.baseline[like], context)
            for label, method in self.methods.items():
                draft = Draft(replace(data, y=y), choices, stores[_kind_of_work(method)])
                posed = Samples(draft, more_to_come=True).posed_for(method)
                found = answer_to(posed, method, context)
                signals = np.flatnonzero(coefficients)
                yield Trial(replication, label, found, posed.fitted_as, signals)

    def _coefficients(self, x: Floats, context: Context) -> Floats:
        """The same signals at every size, so that the sizes differ by less than chance."""
        rng, varies = context.rng("signals"), ~is_constant(x)
        if self.s > varies.sum():
            raise InputError(f"{self.s} signals do not fit in {varies.sum()} columns. Lower --s.")
        order, coefficients = rng.permutation(x.shape[1]), np.zeros(x.shape[1])
        signals = order[varies[order]][: self.s]
        per = x[:, signals].std(axis=0, ddof=1) if self.unit == "sd" else 1.0
        coefficients[signals] = rng.choice([-self.effect, self.effect], self.s) / per
        return coefficients

    def _response(self, signal: Floats, context: Context) -> Floats:
        rng = context.rng("noise")
        spread = 1.0 if self.noise is None else self.noise.draw(1, rng)[0]
        noise = spread * rng.standard_normal(len(signal))
        return family_named(self.family).simulated(signal, noise, self.case_share, rng)


def _kind_of_work(method: Part[Selector]) -> str:
    """Methods may share a prepared backend and its null draws only if they would make the same."""
    options = {k: v for k, v in method.options.items() if k not in _OF_THE_CUT_ALONE}
    return repr((type(method.instance).__module__, options or id(method)))
