"""What the posterior found, in plain words."""

from collections.abc import Sequence

import numpy as np

from fncbridge.contracts import Floats, VariableSet
from fncbridge.report import listing
from fncbridge_posterior.chains import CHAINS, TOLERANCE, Estimate
from fncbridge_posterior.credible_sets import COVERAGE, LEAST_CORRELATION
from fncbridge_posterior.model import COUNTS_FROM
from fncbridge_posterior.options import PosteriorOptions

_LIKELY = 0.5
_FEWEST_STANDARD_ERRORS = 3
_UNITS = {"sd": "standard deviation", "raw": "unit of the predictor"}
SHRUNK = (
    "Each estimate is shrunk by the chance that there is no effect. A variable that is unlikely to "
    "have one gets no bar."
)
NAME_FEW = (
    "If you know that there are a handful of signals at most, as in one locus, --signals few "
    "shortens the list."
)
FEW = (
    "You stated that there are few signals. If there are many weak ones after all, the list misses "
    "more than it says."
)


def about_sets(sets: Sequence[VariableSet], inclusion: Floats, names: Sequence[str]) -> str:
    outside = inclusion.copy()
    for each in sets:
        outside[each.members] = 0
    likely = np.argsort(-outside, kind="stable")[: int((outside >= _LIKELY).sum())]
    reason = f"correlated with each other at {LEAST_CORRELATION:g} or more"
    # Sets are found from the draws, which can fall just short where the finer inclusion does not.
    all_short = round(float(outside.max()), 2) < COVERAGE
    opening = (
        ""
        if sets or not all_short
        else f"There is no credible set: no variable, and no group of variables {reason}, holds a "
        f"signal with probability {COVERAGE:g}. "
    )
    if len(likely) == 0:
        return opening.strip()
    named = listing((f"{names[j]} ({inclusion[j]:.2f})" for j in likely), quoted=False)
    why = (
        f" Even together with their close neighbours, they do not reach {COVERAGE:g}."
        if sets and all_short
        else ""
    )
    return f"{opening}Likely, but in no set: {named}.{why}"


def about_count(count: float, interval: tuple[float, float], none: float) -> str:
    # The draws cannot show how far below their resolution a probability lies.
    chance = "below 0.01" if none < 0.01 else "above 0.99" if none > 0.99 else f"{none:.2f}"
    return (
        f"The number of signals is about {count:g} (95% interval {interval[0]:g} to "
        f"{interval[1]:g}), and the probability that there is none is {chance}."
    )


def missed(options: PosteriorOptions) -> tuple[str, str]:
    """What the FNP is a share of and what it rests on; or nothing, and how to get a sound one."""
    if options.min_effect is None:
        return "", (
            "The posterior's own counts every effect, however weak, and so overstates what is "
            "missed of the larger ones. Run it with --min-effect, giving the size that matters."
        )
    least, unit = COUNTS_FROM * options.min_effect, _UNITS[options.effect_unit]
    return (
        f"the effects of {least:.2g} per {unit} or more",
        "That rests on the posterior's model: a few effects, of sizes that its prior allows.",
    )


def about_list(min_effect: float | None, effect_unit: str) -> str:
    if min_effect is None:
        return ""
    unit = _UNITS[effect_unit]
    return (
        f"Only effects of {min_effect:g} per {unit} or more are to be kept. To be safe, they count "
        f"from {COUNTS_FROM * min_effect:.2g}."
    )


def about_the_chains(
    estimate: Estimate, names: Sequence[str], lengths: Sequence[int], epsilon: float
) -> list[str]:
    """`lengths` are those of the list by each chain's estimate of the FNP."""
    if estimate.error <= TOLERANCE:
        return []
    shortest, longest = min(lengths), max(lengths)
    span = f"from {shortest:,} to {longest:,}" if shortest < longest else f"{longest:,}"
    return [
        f"The {CHAINS} chains still disagree after their budget of {estimate.sweeps:,} sweeps "
        f"each, so the list may change with the seed. At epsilon = {epsilon:g}, their own lists "
        f"have {span} distinct variables. A probability may be off by about "
        f"{2 * estimate.error:.2f}, and they differ most about {names[estimate.least_sure]!r}. Run "
        f"longer with -O sweeps={4 * estimate.sweeps}."
    ]


def warnings(
    estimate: Estimate, most_signals: int, p: int, errors: float | None
) -> tuple[str, ...]:
    """That the model may not fit. `errors` is the least effect that matters, in standard errors."""
    found = []
    if errors is not None and errors < _FEWEST_STANDARD_ERRORS:
        found.append(
            f"The minimum effect is only {errors:.1f} standard errors. The posterior can take such "
            "effects for noise and miss more than epsilon of them. Prefer --method spike-in, which "
            "needs no prior."
        )
    if most_signals < p and np.mean(estimate.draws.counts > 0.9 * most_signals) > 0.1:
        found.append(
            f"The number of signals presses against the prior's limit of {most_signals}. The "
            "response may depend on very many variables, which this method does not allow for."
        )
    return tuple(found)
