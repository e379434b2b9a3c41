"""The method `posterior`."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fncbridge import InputError
from fncbridge.contracts import Context, Plot, Problem, Selection, require_memory, shortest_list
from fncbridge_posterior.model import COUNTS_FROM, LOG_ODDS_PER_PROBIT, default_prior, probit_prior


@dataclass(frozen=True, kw_only=True)
class Posterior:
    """Expected FNP under a spike-and-slab posterior, with credible sets: for correlated columns."""

    epsilon: float = 0.1
    min_effect: float | None = None
    effect_unit: Literal["sd", "raw"] = "sd"
    sweeps: int | None = None
    """The most that each chain may make."""
    families, tests_sets = ("gaussian", "binomial"), True

    def __post_init__(self) -> None:
        if not 0 < self.epsilon < 1:
            raise InputError(f"epsilon must be strictly between 0 and 1, not {self.epsilon}.")
        for name in ("min_effect", "sweeps"):
            if (value := getattr(self, name)) is not None and not 0 < value < math.inf:
                raise InputError(f"{name} must be a number above 0, not {value}.")

    def select(self, problem: Problem, context: Context) -> Selection:
        # Here, so that listing the methods does not load the sampler.
        from fncbridge_posterior import chains, wording
        from fncbridge_posterior.credible_sets import credible_sets
        from fncbridge_posterior.windows import Data

        (n, p), binomial = problem.x.shape, problem.family == "binomial"
        require_memory(4 * n * p + 600 * p, f"The posterior on {p:,} columns", "Filter the columns")
        unit = LOG_ODDS_PER_PROBIT if binomial else float(problem.y.std(ddof=1))
        least = (self.min_effect or 0) * problem.per_unit(self.effect_unit) / unit
        data = Data.of(
            problem, 2 * problem.y - 1 if binomial else problem.y / unit, COUNTS_FROM * least
        )
        prior = probit_prior(n, p, float(problem.y.mean())) if binomial else default_prior(n, p)
        estimate = chains.sample(data, prior, self.sweeps, context)

        ranking = np.lexsort((-estimate.inclusion, -estimate.share))
        fnp = np.minimum(np.append(estimate.share[ranking][::-1].cumsum()[::-1], 0.0), 1.0)
        sets = credible_sets(data.rows, estimate.draws, estimate.inclusion)
        low, high = estimate.draws.intervals(p)
        counts, sigma = estimate.draws.counts, float(np.sqrt(np.median(estimate.draws.variances)))
        fewest, count, most = np.quantile(
            counts, [0.025, 0.5, 0.975], method="inverted_cdf"
        ).tolist()
        none = float(np.mean(counts == 0))
        errors = float(np.median(least)) / (sigma * prior.smallest / 2) if self.min_effect else None
        units = unit / data.scales
        sentences = (
            wording.about_sets(sets, estimate.inclusion, problem.names),
            wording.about_count(count, (fewest, most), none),
            wording.about_list(self.min_effect, self.effect_unit),
            wording.ABOUT_PROBIT * binomial,
        )
        return Selection(
            shortest_list(ranking, fnp, self.epsilon),
            wording.warnings(estimate, prior.most, p, errors),
            float(count),
            ranking=ranking,
            fnp=fnp,
            columns={
                "inclusion": estimate.inclusion,
                "estimate": estimate.effect * units,
                # An unlikely column's middle 95% is zero alone, which its mean lies just outside.
                "ci_low": np.minimum(low, estimate.effect) * units,
                "ci_high": np.maximum(high, estimate.effect) * units,
            },
            sets=sets,
            s_interval=(fewest, most),
            sentences=[sentence for sentence in sentences if sentence],
            plots=[
                Plot(
                    "Probability of being a signal",
                    "inclusion",
                    y_label="inclusion probability",
                    caption="Each variable's probability of being a signal. Colours mark the sets.",
                )
            ],
            set_tests={"probability": estimate.draws.chances_of(problem.sets.values(), data.least)},
            details={
                "no_signal_probability": none,
                **({} if binomial else {"sigma": sigma * unit}),
                "chains": chains.CHAINS,
                "sweeps": estimate.sweeps,
                "monte_carlo_error": estimate.error,
            },
        )
