"""From a pilot's regression to the studies to imagine, with what they assume put into words."""

from collections.abc import Mapping

import numpy as np

from fncbridge.api.from_samples import Regression, Samples
from fncbridge.contracts import Context, Doubt, Selector
from fncbridge.data.dataset import Dataset
from fncbridge.errors import InputError
from fncbridge.preparing.steps import find_doubts
from fncbridge.registry import Part, advice_for
from fncbridge.runs import Run
from fncbridge.runtime.text import counted, sentences
from fncbridge.study.imagined import Premises, Trials
from fncbridge.study.likeness import Likeness
from fncbridge.study.likeness_check import known_weaknesses, likeness_doubts
from fncbridge.study.pilot_fit import Noise, signals_seen, signals_to_assume
from fncbridge.study.planting import Planting

_NOISE_DRAWS = 400
_TINY = 0.005
"""Of the response's standard deviation. An effect so small is likely a slip in the units."""


def from_regression(
    samples: Samples, methods: Mapping[str, Part[Selector]], run: Run,
    s: int | None, largest: int, context: Context,
) -> tuple[Premises, Trials]:  # fmt: skip
    """`largest` is the most samples that will be asked for."""
    _refuse_what_cannot_be_imagined(samples.draft.data, run)
    if (effect := run.min_effect) is None:
        cure = (
            "say how large an effect matters, with --min-effect (min_effect= in Python): the "
            "change in the response, or in the log odds, for one standard deviation of a variable"
        )
        raise InputError(sentences(cure, advice_for("no size").clause))
    for method in methods.values():
        samples.posed_for(method)
    posed = samples.regression
    problem, pilot = posed.given, _pilot(posed)
    (n, p), linear = pilot.x.shape, problem.baseline is None
    least = effect * problem.per_unit(run.effect_unit)
    room = float(problem.y.var(ddof=1) / np.median(least**2)) if linear else np.inf
    if s is None:
        seen = signals_seen(problem, least, context)
        s = signals_to_assume(seen, room, p)
        shown = f"the pilot shows {seen or 'none'} so large"
        if s < seen:
            shown += ", but a guess is held to a fifth of the variables, and to what the response "
            shown += "has room for"
        source = f"That number is a guess ({shown}); --s sets it"
    else:
        source = "That number is yours"
    if s > p:
        raise InputError(f"{s} signals do not fit in the {p} columns that vary. Lower --s.")
    planting = Planting(
        pilot=pilot,
        methods=methods,
        s=s,
        effect=effect,
        unit=run.effect_unit,
        family=problem.family,
        noise=Noise.of(problem, context) if linear else None,
        baseline=np.zeros(n) if problem.baseline is None else problem.baseline,
        case_share=float(problem.y.mean()),
    )
    per = "standard deviation" if run.effect_unit == "sd" else "unit"
    changed = repr(posed.draft.data.response) if linear else "the log odds"
    about_noise, variance_error = _about_noise(planting, context)
    assumed = [
        f"There {'is' if s == 1 else 'are'} {counted(s, 'signal')}, at random among the {p:,} "
        f"variables that vary in the pilot. {source}. Each changes {changed} by just {effect:g} "
        f"per {per}, up or down, and no other variable has any effect.",
        about_noise,
    ]
    spread = float(problem.y.std(ddof=1))
    doubts = _about_the_size(room, s, spread)
    if largest > n:
        likeness, rng = Likeness.of(pilot), context.rng("likeness")
        doubts += likeness_doubts(pilot, likeness, rng) or known_weaknesses(likeness, n)
        assumed.append(
            f"Up to {n:,} samples the rows are the pilot's own. Beyond that they are drawn from a "
            "normal model of its columns, with the same spreads and correlations."
        )
    if "spike-in" in methods:
        assumed.append(f"The method spike-in is FNC-Reg with --min-effect {effect:g}.")
    failed = [
        f"In the pilot, {doubt.seen}. The imagined studies have no such fault: {doubt.cure}."
        for doubt in find_doubts(posed.draft, context)
    ]
    return Premises(
        n=n,
        p=p,
        signals=f"{counted(s, 'effect')} of {effect:g}",
        assumed=assumed,
        doubts=doubts,
        warnings=[*_about_a_tiny_effect(room, spread), *failed, *posed.notes()],
        variance_error=variance_error,
    ), planting.trials


def _refuse_what_cannot_be_imagined(data: Dataset, run: Run) -> None:
    if data.status is not None:
        raise InputError(
            "A censored time cannot be planned for, since how long a larger study follows its "
            "samples is unknown. For a cautious plan, take the event itself as --response, with "
            "--family binomial, and --exclude the time."
        )
    if data.groups is not None or data.kinship is not None:
        raise InputError(
            "A regression on related samples (--related-by, --kinship) cannot be planned for, "
            "since the new rows are unrelated and would promise too much. Keep one sample of each "
            "family or subject, and read n as a count of those."
        )
    if run.prior_weights is not None:
        raise InputError(
            "Prior weights cannot be planned for: their gain depends on how right they are, which "
            "a pilot cannot tell. Leave them out, for a cautious plan."
        )


def _pilot(posed: Regression) -> Dataset:
    data, kept = posed.draft.data, np.flatnonzero(posed.fitted_as >= 0)
    names, rows = [data.names[j] for j in kept], np.ones(len(data.x), bool)
    return Dataset(data.x[:, kept], None, names, data.covariates, rows, given_as=data.given_as)


def _about_noise(planting: Planting, context: Context) -> tuple[str, float]:
    """A sentence, and the standard error of the logarithm of the variance."""
    if planting.noise is None:
        return f"As in the pilot, {planting.case_share:.0%} of the samples are cases.", 0.0
    spreads = planting.noise.draw(_NOISE_DRAWS, context.rng("noise"))
    low, middle, high = np.quantile(spreads, [0.05, 0.5, 0.95])
    return (
        f"The noise is normal, with a standard deviation of about {middle:.3g}: what a lasso "
        f"cannot explain in the pilot. That allows {low:.3g} to {high:.3g}, and each imagined "
        "study draws its own."
    ), float(np.log(spreads**2).std())


def _about_the_size(room: float, s: int, spread: float) -> list[Doubt]:
    if s <= room:
        return []
    seen = (
        f"the effects assumed would make the response vary {np.sqrt(s / room):.2g} times as much "
        f"as it does in the pilot, where its standard deviation is {spread:.3g}. Real effects must "
        "be smaller or fewer, and real lists longer"
    )
    return [Doubt("size", seen, "give --min-effect in the response's own units, or lower --s")]


def _about_a_tiny_effect(room: float, spread: float) -> list[str]:
    if not _TINY**-2 < room < np.inf:
        return []
    return [
        f"The effect is tiny beside the response, whose standard deviation is {spread:.3g}. Check "
        "that --min-effect is in the response's own units."
    ]
