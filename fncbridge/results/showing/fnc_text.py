"""What FNC-Reg found, in plain words."""

from dataclasses import replace

from fncbridge.fnc.calibration import LEVEL, Calibration
from fncbridge.fnc.fit import Fit
from fncbridge.fnc.near_copies import NEAR
from fncbridge.fnc.spike_in import Sensitivity
from fncbridge.registry import advice_for
from fncbridge.report.blocks import Block, Grid, number
from fncbridge.results.listing import Listing
from fncbridge.results.showing.relation_text import PAST_THE_BASELINE, about_relation, relation_of
from fncbridge.results.showing.top_text import planted_effects
from fncbridge.runtime.text import counted, sentences

_CLEAR_ALONE = 0.01
_INDEPENDENT = (
    "The null draws assume independent statistics; correlated ones (linked markers, say) can make "
    "noise look like signal."
)
_LINKED = (
    "Here a signal is any associated marker. Those linked to one causal variant each count, so the "
    "causal variants may be far fewer."
)


def finding(result: Listing, fit: Fit, *, markers: bool) -> list[Block]:
    """`markers` says that the variables have places in a genome."""
    if fit.cutoff.calibration.null == "unknown":
        return ["The evidence cannot be judged, because the null of this statistic is not known."]
    if fit.looks_filtered:
        return ["The evidence cannot be judged, because the table looks filtered."]
    if result.doubts:  # which void the promise, and have a next step of their own
        blocks: list[Block] = [_at_face_value(result, fit)]
    else:
        advice = f"{_promise(result, fit)} {_next_step(result, fit)}".strip()
        blocks = [
            _evidence(result, fit),
            _beyond_the_bound(result, fit),
            _near_copies(result, fit),
            advice,
        ]
    if markers and result.n is None and result.s_hat:
        blocks.insert(1, _LINKED)
    if result.sensitivity is not None:
        if result.doubts:
            blocks.append("What follows about planted effects is in the same doubt.")
        blocks += _sensitivity(result.sensitivity, bool(len(result.selected)))
    return list(filter(None, blocks))


def _length(result: Listing) -> int:
    """In distinct columns."""
    return len(result._fitted)


def _at_face_value(result: Listing, fit: Fit) -> str:
    calibration = fit.cutoff.calibration
    count = (
        "" if _is_fixed(result) else f", and the estimated number of signals is {_s_hat(result)}"
    )
    return (
        f"The evidence cannot be judged. Taken at face value, the global p-value is "
        f"{calibration.global_pvalue:.2g}, with {counted(calibration.holm_rejections, 'variable')} "
        f"past Holm's correction{count}."
    )


def _evidence(result: Listing, fit: Fit) -> str:
    calibration, count = fit.cutoff.calibration, _count(result, fit)
    if calibration.stands_out:
        verdict = "clear" if _is_clear(calibration) else "moderate"
        evidence = (
            f"The evidence that any variable stands out is {verdict}: {_grounds(calibration)}."
        )
        if relation_of(result) in ("none", "hinted"):
            evidence += (
                " But a test of the predictors as a whole does not confirm it (association "
                f"p-value {fit.association_pvalue:.2g})."
            )
        return f"{count} {evidence}".strip()
    tests = _both_tests(calibration)
    if fit.association_pvalue is None:
        evidence = f"The evidence that any variable stands out is weak: {tests}."
    elif fit.related:
        evidence = (
            f"{about_relation(result)}, but no single variable stands out from the others: "
            f"{tests}. That happens when effects are many and small, or when variables are so "
            "correlated that none adds much to the rest."
        )
    else:
        evidence = f"{about_relation(result)}, and no variable stands out: {tests}."
    return f"{evidence} {count}".strip()


def _least_holm(calibration: Calibration) -> float:
    return min(float(calibration.pvalues.min()) * len(calibration.pvalues), 1.0)


def _is_clear(calibration: Calibration) -> bool:
    if calibration.holm_rejections:
        return calibration.global_pvalue <= LEVEL or _least_holm(calibration) <= _CLEAR_ALONE
    return calibration.global_pvalue <= _CLEAR_ALONE and calibration.s_lower != 0


def _both_tests(calibration: Calibration) -> str:
    return (
        f"the global p-value is {calibration.global_pvalue:.2g}, with "
        f"{counted(calibration.holm_rejections, 'variable')} significant after Holm's correction"
    )


def _grounds(calibration: Calibration) -> str:
    """Why something stands out. A global p-value that does not show it is no ground."""
    if calibration.global_pvalue <= LEVEL:
        return _both_tests(calibration)
    least = _least_holm(calibration)
    return (
        f"{counted(calibration.holm_rejections, 'variable')} significant after Holm's correction, "
        f"with a least Holm p {'below 1e-300' if least < 1e-300 else f'of {least:.2g}'}. The "
        "global test leaves out the strongest variable, and adds nothing to that"
    )


def _is_fixed(result: Listing) -> bool:
    return result.settings.get("s_estimator") == "fixed"


def _s_hat(result: Listing) -> str:
    return "below 0.1" if result.s_hat and result.s_hat < 0.1 else number(result.s_hat, ",.1f")


def _count(result: Listing, fit: Fit) -> str:
    if _is_fixed(result):
        return f"The number of signals is taken as {result.s_hat:g}."
    if not result.s_hat:
        return ""
    if _overcounted(result, fit):
        caveat = "but that can be far too high, since near copies of a signal are counted too"
    elif not fit.cutoff.calibration.stands_out:
        caveat = "which chance could give"
    elif result.s_hat < fit.cutoff.calibration.holm_rejections:  # as only --no-guard allows
        caveat = "which is fewer than pass Holm's correction"
    elif result.s_lower is None:
        caveat = "which may be too high or too low"
    else:
        caveat = f"and a lower bound at 95% confidence is {result.s_lower:,.0f}"
    return f"The estimated number of signals is {_s_hat(result)}, {caveat}."


def _beyond_the_bound(result: Listing, fit: Fit) -> str:
    calibration = fit.cutoff.calibration
    if result.s_lower is None or fit.cutoff.planted is not None or not calibration.stands_out:
        return ""
    if result.epsilon is None or _overcounted(result, fit):  # the bound is then none
        return ""
    cautious = replace(fit.cutoff, calibration=replace(calibration, s_hat=result.s_lower))
    if 2 * (count := len(cautious.selected(result.epsilon))) >= _length(result):
        return ""
    return (
        "Most of the list rests on the gap between the estimate and the bound. The lowest likely "
        f"number of signals, {result.s_lower:,.0f}, would give a list of {count:,}."
    )


def _overcounted(result: Listing, fit: Fit) -> bool:
    copies, count = fit.near_copies, _length(result)
    return copies is not None and (copies.around_signals or copies.groups(count) is not None)


def _near_copies(result: Listing, fit: Fit) -> str:
    count = _length(result)
    if fit.near_copies is None or (groups := fit.near_copies.groups(count)) is None:
        return ""
    which = f"its {len(result.selected):,} variables"
    if count > fit.near_copies.examined:
        which = f"its first {fit.near_copies.examined:,} distinct variables"
    return (
        f"Much of the list is near copies (correlated at {NEAR:g} or more): {which} fall into "
        f"{counted(groups, 'group')}. Several groups may still echo one signal."
    )


def _promise(result: Listing, fit: Fit) -> str:
    if (epsilon := result.epsilon) is None:  # what a fixed length misses follows the headline
        return _INDEPENDENT if result.settings.get("calibrator") == "independent" else ""
    alone = result.fnc_selected
    aim = f"{100 * (1 - epsilon):g}%"
    if fit.cutoff.planted is not None and alone is not None:
        meaning = (
            f"On average, though not in every run, such a list holds about {aim} of the effects "
            "of that size or more. Its variables are those that cannot be ruled out, and being on "
            "it is not in itself evidence of an effect."
            if len(result.selected)
            else f"About {aim} of them, or more, came out stronger than any real variable, so an "
            "effect of that size is unlikely."
        )
        return (
            f"The threshold was set by planting {planted_effects(result)}. {meaning} FNC-Reg alone "
            f"would have taken {len(alone):,}."
        )
    if len(result.selected) == 0:
        if fit.cutoff.calibration.stands_out:
            return "The list is empty all the same, because the number of signals is put at 0."
        return (
            ""
            if fit.related
            else "That does not show that nothing matters: weak signals go unseen."
        )
    promise = (
        f"Weak signals escape the estimate, so the share missed can be well above {epsilon:g}."
    )
    if result.n is not None and "hazard_ratio" not in fit.columns:
        promise += " --min-effect keeps those of a size that you name."
    if _overcounted(result, fit):
        promise = "z cannot tell a signal from its near copies, so real ones may be missing."
    if result.settings.get("calibrator") == "independent":
        promise += f" {_INDEPENDENT}"
    return promise


def _next_step(result: Listing, fit: Fit) -> str:
    if result.n is None or fit.cutoff.planted is not None:
        return ""
    if fit.cutoff.calibration.stands_out:
        return sentences(advice_for("near copies").clause) if _overcounted(result, fit) else ""
    if not fit.related:
        known = result.sensitivity or "hazard_ratio" in fit.columns
        size = "" if known else " --sensitivity says what size of effect would have shown."
        return f"Check the response and the pairing of samples, or add samples.{size}"
    return PAST_THE_BASELINE if relation_of(result) == "faint" else ""


def needs_another_way(result: Listing, fit: Fit) -> bool:
    """Whether the columns are plainly related to the response, and yet none stands out."""
    if result.doubts or not fit.can_be_judged or fit.cutoff.planted is not None:
        return False
    return relation_of(result) == "plain" and not fit.cutoff.calibration.stands_out


def _sensitivity(sensitivity: Sensitivity, any_selected: bool) -> list[Block]:
    share, unit = f"{sensitivity.share:.0%}", sensitivity.unit
    if sensitivity.size is None:
        verb = "are caught" if any_selected else "would have stood out"
        sentence = (
            f"Fewer than {share} of effects {verb} even at {sensitivity.sizes[-1]:.2g} {unit}, "
            "the largest size tried."
        )
    elif any_selected:
        sentence = (
            f"This list catches about {share} of effects of {sensitivity.size:.2g} {unit} or more."
        )
    else:
        sentence = (
            f"An effect of {sensitivity.size:.2g} {unit} or more would have stood out about "
            f"{share} of the time, by passing Holm's correction."
        )
    sizes = [f"{size:g}" for size in sensitivity.sizes]
    caught = [f"{share:.0%}" for share in sensitivity.caught]
    heading = "caught" if any_selected else "stood out"
    return [sentence, Grid(["effect", *sizes], [[heading, *caught]])]
