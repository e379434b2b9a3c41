"""What the method found, in plain words."""

import numpy as np

from fncbridge.contracts import Tally
from fncbridge.report import counted
from fncbridge_differential.evidence import GATE, SHOWN, Evidence
from fncbridge_differential.terms import Least, Terms

_WIDE, _SHIFTED, _ONE_WAY, _PROBABLY_NONE = 1.25, 0.75, 0.9, 0.2
_NOTHING_SHOWN = "These data do not show that anything differs."


def lead(evidence: Evidence, terms: Terms, least: Least | None) -> tuple[str, dict[str, str]]:
    """What comes before the list, and the options that it offers."""
    if least is not None:
        if evidence.anything_differs:
            return "", {}
        return (
            f"{_NOTHING_SHOWN} A variable is listed only if this study cannot rule out that it "
            f"changes {least.said}, and every one may be noise."
        ), {}
    if not evidence.much_differs:
        return "", {}
    shown = int((evidence.qvalues <= SHOWN).sum())
    said = (
        f"Much differs: {shown:,} of the {len(evidence.z):,} variables tested have a BH q of at "
        f"most {SHOWN}, and many more may differ a little. So the list is long, and has small "
        f"changes too. {_or_a_batch(terms)}"
    )
    offer = {"min_fold": "2"} if terms.could_be_folds and not terms.among else {}
    return f"{said} {_how_to_ask_for_large(terms)}".strip(), offer


def _or_a_batch(terms: Terms) -> str:
    said = "A batch that goes with the comparison would look the same"
    if not terms.factors_possible:
        return f"{said}."
    return (
        f"{said}: name any with --adjust. If you suspect a hidden one, --factors "
        f"{terms.factors_possible} takes it out, and broad biology with it."
    )


def _how_to_ask_for_large(terms: Terms) -> str:
    if terms.among:
        return f"For the large changes in one comparison, give {_least_option(terms)}."
    if terms.could_be_folds:
        logs = "" if terms.doubling else "if the values are log2, "
        return f"For the variables that change at least twofold, {logs}give --min-fold 2."
    if terms.has_errors:
        return "For the variables that change by at least some amount, give it with --min-effect."
    return ""


def _least_option(terms: Terms) -> str:
    option = "--min-fold" if terms.could_be_folds else "--min-effect"
    return f"{option} with a contrast, such as {terms.example}" if terms.among else option


def question(terms: Terms, least: Least | None) -> str:
    if terms.among:
        return f"differ among {terms.among}"
    if terms.contrast:
        return terms.contrast.question.replace(
            "differ", f"differ {least.by}" if least else "differ", 1
        )
    if terms.groups:
        where = " between {} and {}".format(*terms.groups)
    else:
        where = f" with {terms.quantity!r}" if terms.quantity and not least else ""
    if least:
        return f"change {least.said}{where}"
    return f"{'change' if terms.quantity else 'differ'}{where}"


def signals(evidence: Evidence, terms: Terms, least: Least | None) -> str:
    if least is None:
        size = 3 * evidence.mixture.spread
        said = f"the variables that differ by about {size:.0f} standard errors or more"
        if terms.among:
            said = f"the variables that differ among {terms.among} (z of about {size:.0f} or more)"
    elif evidence.anything_differs:
        said = f"the variables that change {least.said}"
    else:
        said = f"any variables that change {least.said}"
    if terms.some_untested:
        said += (
            f", among the {len(evidence.z):,} that were tested. Those that were filtered out or "
            "set aside are outside that promise"
        )
    return said


def missed(evidence: Evidence, terms: Terms, least: Least | None, count: float) -> tuple[str, str]:
    """What the FNP is a share of and what it rests on; or nothing, and how to get a sound one."""
    if least is None:
        if not terms.has_errors:
            return "", "One would need estimates with their standard errors."
        option = _least_option(terms)
        return "", f"For one, run it with {option}, giving the size of change that matters."
    if not evidence.anything_differs or count < 1:
        return "", f"These data do not show that any variable changes {least.said}."
    tested = ", among those tested" if terms.some_untested else ""
    return (
        f"the variables that change {least.said}{tested}",
        "That rests on the spread of true changes, as fitted to all the variables, and can be too "
        "low if they share much noise.",
    )


def tally(evidence: Evidence) -> Tally | None:
    if not evidence.anything_differs:
        return None
    shown = f"also shown to differ (BH q at most {SHOWN})"
    return Tally("qvalue", SHOWN, shown, "that only cannot be ruled out")


def explanation(evidence: Evidence, terms: Terms, least: Least | None, count: float) -> list[str]:
    """`count` is the expected number of signals, supposing that there are any."""
    if least is None:
        found = (
            _about_signals(count) if evidence.anything_differs else _why_no_list(evidence, terms)
        )
        return [_about_the_null(evidence), found]
    if count < _PROBABLY_NONE:
        unlikely = f"These data leave little room for any variable that changes {least.said}."
        return [
            unlikely if evidence.anything_differs else f"{_about_the_test(evidence)} {unlikely}"
        ]
    if not evidence.anything_differs:
        return [f"{_about_the_test(evidence)} So no number of changes is claimed."]
    said = (
        f"The number of variables that change {least.said} is about {count:,.0f}, and inclusion is "
        "the probability that a variable is one of them. The list also has estimates that fall "
        "somewhat short, since the true change may be larger. Its promise is an average over "
        "studies like this one."
    )
    return [f"{said} Much differs here. {_or_a_batch(terms)}" if evidence.much_differs else said]


def _about_the_null(evidence: Evidence) -> str:
    mixture = evidence.mixture
    if mixture.is_fitted:
        return (
            f"The fitted null of z has centre {mixture.centre:z.2f} and spread "
            f"{mixture.spread:.2f}, where the textbook's has 0 and 1. The list is judged against "
            "the fitted one; p, BH q and any intervals are the textbook's."
        )
    why = "There are too few variables to fit a null to"
    if mixture.is_beyond_chance:
        why = "The statistics lie too wide, or too far off centre, to be mostly noise"
    return f"{why}, so the textbook's null is used, with centre 0 and spread 1."


def _about_signals(count: float) -> str:
    return (
        f"The number of signals that can be told from the null is about {count:,.0f}. There may be "
        "any number of weaker ones, which the list does not count."
    )


def _about_the_test(evidence: Evidence) -> str:
    said = (
        f"The test that nothing differs has p = {evidence.global_pvalue:.2g}, and {GATE} or less "
        "is needed."
    )
    if count := int((evidence.qvalues <= SHOWN).sum()):
        said += (
            f" BH q is {SHOWN} or less for {counted(count, 'variable')}, which is worth a look; "
            "but noise that the variables share can do that too."
        )
    return said


def _why_no_list(evidence: Evidence, terms: Terms) -> str:
    said = (
        f"There is no list. {_NOTHING_SHOWN} {_about_the_test(evidence)} That does not show that "
        "nothing differs, since a small study misses much. The inclusion probabilities suppose "
        "that there are signals."
    )
    if not terms.has_errors:
        return said
    option = _least_option(terms) + ("," if terms.among else "")
    return f"{said} {option} lists the variables in which a large change cannot be ruled out."


def about_a_common_move(evidence: Evidence) -> list[str]:
    z = evidence.z[evidence.compared]
    share = max(np.mean(z > 0), np.mean(z < 0))
    if not (evidence.signed and evidence.much_differs) or share < _ONE_WAY:
        return []
    return [
        f"Nearly all the variables ({share:.0%}) move the same way, as when one group has more "
        "material. Unless that is real, normalise the samples first: for logarithms, take off each "
        "sample's median."
    ]


def about_the_null_in_use(evidence: Evidence) -> list[str]:
    """Within what chance allows, a wide or shifted null may still be something real."""
    mixture = evidence.mixture
    if not evidence.anything_differs:
        return []
    if mixture.spread < _WIDE and abs(mixture.centre) < _SHIFTED:
        return []
    return [
        f"The fitted null, with centre {mixture.centre:z.1f} and spread {mixture.spread:.1f}, is "
        "far from the textbook's. Noise that the variables share can do that, and so can many "
        "small differences, or samples that were not normalised. Only the variables that stand out "
        "from it are listed."
    ]
