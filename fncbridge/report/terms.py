"""What a reader who did not run the analysis needs explained."""

import re
from collections.abc import Mapping

_TERMS = {
    "Signal": (
        r"signal|FNP|FDP|miss|epsilon",
        "A variable that truly bears on the response, with all the others held fixed.",
    ),
    "FNP": (
        r"FNP|miss|epsilon",
        "The false negative proportion: the share of the signals that a list leaves out. A list "
        "with 9 of 10 signals has an FNP of 0.1. On real data it can only be estimated.",
    ),
    "Epsilon": (
        r"epsilon",
        "The FNP that the list aims at. A smaller epsilon gives a longer list. It sets no limit on "
        "how many of the listed variables are noise.",
    ),
    "FDP": (r"FDP", "The false discovery proportion: the share of a list that is not signal."),
    "F-measure": (r"F-measure", "The harmonic mean of 1 - FNP and 1 - FDP. A perfect list has 1."),
    "s_hat / s": (r"s_hat", "The estimated number of signals over the true number."),
    "z": (
        r"(?<![\w-])z(?![\w-])",
        "A variable's estimated effect in standard errors. Noise is mostly between -2 and 2.",
    ),
    "Holm's correction": (
        r"Holm",
        "It raises each p-value to allow for the number of variables tested.",
    ),
    "Global p-value": (r"global p", "A small one says that some variable stands out from noise."),
    "Association p-value": (
        r"association p",
        "A small one says that the variables, taken together, are related to the response.",
    ),
    "Credible set": (
        r"credible set",
        "Correlated variables of which at least one is very probably a signal. Least |r| is the "
        "weakest correlation between two of them.",
    ),
}


def terms_in(text: str, own: Mapping[str, str]) -> dict[str, str]:
    """The meanings of the terms that a text uses. Its `own` take the place of ours."""
    used = [term for term, (sign, _) in _TERMS.items() if re.search(sign, text)]
    used += [term for term in own if term.casefold() in text.casefold()]
    return {term: own[term] if term in own else _TERMS[term][1] for term in used}
