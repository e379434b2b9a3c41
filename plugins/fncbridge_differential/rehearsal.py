"""What `plan` learns from a pilot, and what it must say about that."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fncbridge import InputError
from fncbridge.contracts import Context, Doubt, Floats, Measurements, Stage
from fncbridge.report import counted
from fncbridge_differential import scale, wording
from fncbridge_differential.fitting import Fitted, residuals_for
from fncbridge_differential.from_data import checked_fit, notes_on
from fncbridge_differential.growth import Growth
from fncbridge_differential.imagined import Pilot
from fncbridge_differential.questions import any_difference
from fncbridge_differential.shared_noise import SharedNoise
from fncbridge_differential.terms import Least

_DRAWS = 19
"""One more draw would lie between the least and the greatest of these nine times in ten."""
_TOO_KIND = (
    "The imagined noise is normal, which flatters: in trials on real studies, a list or its top "
    "missed up to 0.1 more than was foreseen, on average."
)


def stage_for(
    data: Measurements, context: Context, *, contrasts: Sequence[str], factors: int | None,
    trend: bool, min_fold: float | None, min_effect: float | None, epsilon: float,
) -> Stage:  # fmt: skip
    if min_fold is None and min_effect is None:
        raise InputError(
            "A plan needs the least change that matters, since more samples always show more "
            "small ones. Give --min-fold, or --min-effect for a change in the values' own units."
        )
    if data.labels and not contrasts:
        terms = any_difference(data).terms
        raise InputError(
            f"A plan needs one change to measure, and {terms.among} have many. Say which, as in "
            f'--contrast "{terms.example}".'
        )
    if len(contrasts) > 1:
        raise InputError(
            f"A plan is for one list, and {len(contrasts)} contrasts have one each. Plan for them "
            "one at a time, and take the largest number of samples."
        )
    fitted, doubling = checked_fit(data, contrasts, factors, trend, min_fold, min_effect)
    (answer,) = fitted.answers
    terms = answer.question.terms
    terms = replace(terms, doubling=doubling if terms.is_a_change else None)
    least = Least.of(min_fold, min_effect, terms)
    assert least is not None
    rng = context.rng("pilot")
    pilot = _pilot(data, fitted, trend, least.size, epsilon, rng)
    counts = np.array([(np.abs(pilot.truth(rng)[0]) >= least.size).sum() for _ in range(_DRAWS)])
    return Stage(
        study=pilot.study,
        signals=f"the variables that {wording.question(answer.question.terms, least)}",
        assumed=[
            _about_the_signals(counts, pilot, least),
            *_about_the_design(data, pilot),
            _TOO_KIND,
        ],
        doubts=_doubts(answer.evidence.anything_differs, counts, least),
        notes=notes_on(data, fitted, answer, scale.about_raw_values(data)),
    )


def _pilot(
    data: Measurements, fitted: Fitted, trend: bool, least: float, epsilon: float,
    rng: np.random.Generator,
) -> Pilot:  # fmt: skip
    (answer,) = fitted.answers
    evidence, known = answer.evidence, answer.evidence.compared
    growth = Growth.of(fitted.design, data.covariates, answer.question.contrast)
    x = data.x[:, answer.tested[known]]
    seen, means = (~np.isnan(x)).mean(axis=0), np.nanmean(x, axis=0)
    noise = SharedNoise.of(residuals_for(answer.question, x, fitted.design), growth.dof(growth.n))
    return Pilot(
        columns=answer.tested[known],
        estimate=evidence.estimate[known],
        se=evidence.se[known],
        dof=evidence.dof[known],
        seen=seen,
        # The weights of counts are in their standard errors, and follow the mean too.
        means=means if trend or data.reads is not None else None,
        noise=noise,
        leeway=noise.leeway(rng),
        growth=growth,
        least=least,
        epsilon=epsilon,
    )


def _about_the_signals(counts: Floats, pilot: Pilot, least: Least) -> str:
    usual = float(f"{np.median(counts):.2g}")
    about = f"About {usual:,.0f}" if usual else "Probably none"
    return (
        f"{about} of the {len(pilot.columns):,} variables "
        f"tested change {least.said}, judging by the pilot; it allows {counts.min():,} to "
        f"{counts.max():,}. More samples shorten the list only towards that number."
    )


def _about_the_design(data: Measurements, pilot: Pilot) -> list[str]:
    growth = pilot.growth
    said = [
        "New samples are as noisy as the pilot's, with no new batch, and the variables rise and "
        "fall together as much."
    ]
    if data.groups:
        said.append(
            "The numbers of samples count both groups, in the pilot's ratio of "
            f"{(data.y == 1).sum():,} to {(data.y == 0).sum():,}."
        )
    elif data.labels:
        said.append(
            f"The numbers of samples count all {len(data.labels):,} groups, in the pilot's ratios."
        )
    else:
        said.append(f"They have the same spread of {data.response!r}.")
    if growth.subjects:
        said.append(f"Subjects are added, with {growth.n / growth.subjects:.3g} samples each.")
    if growth.blocks:
        said.append(f"Blocks are added, like the {growth.blocks:,} that were adjusted for.")
    if (pilot.seen < 1).any():
        said.append("Each variable keeps its share of gaps.")
    if data.reads is not None:
        said.append(
            "The depth of reading is the same, and so are the genes that pass the filter; in a "
            "larger study, some faint ones would come or go."
        )
    elif untested := len(data.names) - len(pilot.columns):
        said.append(
            f"The pilot gives no estimate for {counted(untested, 'variable')}, left out here."
        )
    return said


def _doubts(anything_differs: bool, counts: Floats, least: Least) -> list[Doubt]:
    if not anything_differs:
        seen = "the pilot does not show that anything differs, so every number here is a guess"
        cure = "take the lists for what could not be ruled out, and plan again from more samples"
        return [Doubt("no-difference", seen, cure)]
    if np.quantile(counts, 0.25) < 1:
        seen = f"the pilot does not show that anything changes {least.said}"
        return [
            Doubt(
                "no-large-change",
                seen,
                "there may be nothing to find, so plan for a smaller change too",
            )
        ]
    return []
