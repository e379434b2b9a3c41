"""The method `posterior`."""

from dataclasses import dataclass

from fncbridge.contracts import Context, Problem, Selection, Summary, require_memory
from fncbridge_posterior.model import COUNTS_FROM
from fncbridge_posterior.options import PosteriorOptions


@dataclass(frozen=True, kw_only=True)
class Posterior(PosteriorOptions):
    """Expected FNP under a spike-and-slab posterior, with credible sets: for correlated columns.

    Args:
        sweeps: The most sweeps that each chain may make. Raise it if a warning asks for more.
        signals: "few" states that there are a handful of signals at most.
    """

    needs = (Problem, Summary)
    families, tests_sets, takes_weights = ("gaussian", "binomial"), True, True

    def select(self, problem: Problem | Summary, context: Context) -> Selection:
        # Here, so that listing the methods does not load the sampler.
        from fncbridge_posterior.answer import answer
        from fncbridge_posterior.posing import pose
        from fncbridge_posterior.summary import select

        if isinstance(problem, Summary):
            return select(problem, self, context)
        n, p = problem.x.shape
        require_memory(4 * n * p + 600 * p, f"The posterior on {p:,} columns", "Filter the columns")
        least = COUNTS_FROM * (self.min_effect or 0) * problem.per_unit(self.effect_unit)
        return answer(pose(problem, least), self, problem.names, problem.sets, context)
