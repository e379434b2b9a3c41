"""Contrasts: from what the user typed to a weight for each group, and words for it."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, pairwise

import numpy as np

from fncbridge import InputError
from fncbridge.contracts import Floats
from fncbridge_differential.formulas import FormulaError, Weights, quoted, read_formula

_NAMED = re.compile(r"""\s*+([^='"`]++)=(.*)""", re.DOTALL)
_ROUNDING, _LARGEST = Fraction(1, 10**12), 10**12
_LONGEST_SHOWN = 200


@dataclass(frozen=True, kw_only=True, eq=False)
class Contrast:
    name: str
    """The text as typed, or the name given in "early = mut:30 - mut:0"."""
    weights: Floats
    """One for each label. They sum to zero."""
    direction: str
    """Follows "12 up and 3 down"."""
    question: str
    """Follows "Which of 2,000 variables", and starts with "differ"."""
    is_a_change: bool
    """Whether it is one mean less another, or a difference of such changes. In logarithms, only
    those are a fold; a multiple or a sum of them is not."""


def parse_contrasts(texts: Sequence[str], labels: Sequence[str], response: str) -> list[Contrast]:
    contrasts: list[Contrast] = []
    for text in texts:
        try:
            contrast = _contrast(unicodedata.normalize("NFC", text).strip(), labels)
            _refuse_a_repeat(contrast, contrasts)
        except FormulaError as fault:
            shown = text if len(text) <= _LONGEST_SHOWN else f"{text[:_LONGEST_SHOWN]}..."
            raise InputError(f"For {response!r}, the contrast {shown!r} {fault}") from None
        contrasts.append(contrast)
    return contrasts


def _contrast(text: str, labels: Sequence[str]) -> Contrast:
    name, written = _only_reading(text, labels)
    if name != text:
        _refuse_an_equation(name, written, labels)
    weights = {label: weight for label, weight in written.items() if weight}
    _refuse_what_compares_nothing(weights)
    direction, question = _words(weights)
    return Contrast(
        name=name,
        weights=np.array([float(weights.get(label, 0)) for label in labels]),
        direction=direction,
        question=question,
        is_a_change=_is_a_change(list(weights.values())),
    )


def _only_reading(text: str, labels: Sequence[str]) -> tuple[str, Weights]:
    found: list[tuple[str, Weights]] = []
    spellings, faults = {}, []
    for name, formula in _namings(text, labels):
        try:
            readings = read_formula(formula, labels)
        except FormulaError as fault:
            faults.append(fault)
            continue
        for weights, spelled in readings:
            if (name or text, weights) not in found:
                found.append((name or text, weights))
                spellings[f"{name} = {spelled}" if name else spelled] = sum(weights.values())
    if not found:
        raise faults[0]
    if len(found) > 1:
        likeliest = sorted(spellings, key=lambda spelled: spellings[spelled] != 0)[:3]
        ways = " or as ".join(f'"{spelled}"' for spelled in likeliest)
        raise FormulaError(f"can be read as {ways}. Put the labels in quotes, as there.")
    return found[0]


def _namings(text: str, labels: Sequence[str]) -> list[tuple[str, str]]:
    """The name, if any, and the formula. An equals sign may also belong to a label."""
    if not (match := _NAMED.fullmatch(text)):
        return [("", text)]
    named, sign = (match[1].strip(), match[2]), match.start(2) - 1
    in_a_label = any(
        "=" in label and text.startswith(label, sign - label.index("=")) for label in labels
    )
    return [("", text), named] if in_a_label else [named]


def _refuse_an_equation(name: str, weights: Weights, labels: Sequence[str]) -> None:
    """In "a - b = c - d", the left side would pass for the name of the right."""
    try:
        readings = read_formula(name, labels)
    except FormulaError:
        return
    for left, spelled in readings:
        if len(left) > 1 and left.keys() != weights.keys():
            raise FormulaError(
                "is an equation, but only a name may come before the equals sign. To compare its "
                f'sides, write "({spelled}) - ({_formula(weights)})".'
            )


def _refuse_what_compares_nothing(weights: Weights) -> None:
    if not weights:
        raise FormulaError("gives every group a weight of zero, so it compares nothing.")
    sizes = [abs(weight) for weight in weights.values()]
    if max(sizes) > _LARGEST or min(sizes) * _LARGEST < 1:
        raise FormulaError("has a weight too large or too small to compute with. Rescale it.")
    total = sum(weights.values(), Fraction())
    if abs(total) <= _ROUNDING * max(sizes):
        return
    up, down = _sides(weights)
    cure = 'Subtract one group from another, as in "a - b".'
    if up and down:
        cure = f'To compare means, write "{_mean_formula(up)} - {_mean_formula(down)}".'
    raise FormulaError(
        f"has weights that sum to {float(total):g} and not to 0, so it would test a level and not "
        f"a difference. {cure}"
    )


def _refuse_a_repeat(new: Contrast, earlier: Sequence[Contrast]) -> None:
    for old in earlier:
        if np.array_equal(new.weights, old.weights):
            raise FormulaError(f"is the same as {old.name!r}. Give it once.")
        if np.array_equal(new.weights, -old.weights):
            raise FormulaError(
                f"is {old.name!r} with the sign turned, and would have the same list. Give one."
            )
        if new.name == old.name:
            raise FormulaError("has the name of an earlier one. Give each its own.")


def _is_a_change(weights: Sequence[Fraction]) -> bool:
    """The order as written tells a difference of changes from their sum."""
    if _is_mean_less_mean(weights):
        return True
    ends = [end for end, total in enumerate(accumulate(weights), 1) if abs(total) <= _ROUNDING]
    changes = [weights[start:end] for start, end in pairwise([0, *ends])]
    added = sum(change[0] > 0 for change in changes)
    return 0 < 2 * added == len(changes) and all(map(_is_mean_less_mean, changes))


def _is_mean_less_mean(weights: Sequence[Fraction]) -> bool:
    return abs(sum((weight for weight in weights if weight > 0), Fraction()) - 1) <= _ROUNDING


def _sides(weights: Weights) -> tuple[list[str], list[str]]:
    up = [label for label, weight in weights.items() if weight > 0]
    return up, [label for label in weights if label not in up]


def _mean_formula(labels: Sequence[str]) -> str:
    total = " + ".join(map(quoted, labels))
    return total if len(labels) == 1 else f"({total})/{len(labels)}"


def _words(weights: Weights) -> tuple[str, str]:
    """The direction and the question."""
    up, down = _sides(weights)
    if all(abs(weights[label]) * len(side) == 1 for side in (up, down) for label in side):
        case, controls = _mean_in_words(up), _mean_in_words(down)
        comma = "," if len(down) > 1 else ""
        return f"in {case} against {controls}", f"differ between {controls}{comma} and {case}"
    # The order as written tells a difference of differences from a sum of two.
    if list(weights.values()) == [1, -1, -1, 1]:
        first = "from {1!r} to {0!r}".format(*weights)
        second = "from {3!r} to {2!r}".format(*weights)
        return (
            f"in the change {first} against that {second}",
            f"differ between the change {second} and that {first}",
        )
    formula = _formula(weights)
    return f"by the sign of {formula}", f"differ in the contrast {formula}"


def _mean_in_words(labels: Sequence[str]) -> str:
    *others, last = map(repr, labels)
    return f"the mean of {', '.join(others)} and {last}" if others else last


def _formula(weights: Weights) -> str:
    terms = [
        f"{'-' if weight < 0 else '+'} {_factor(abs(weight))}{quoted(label)}"
        for label, weight in weights.items()
    ]
    return " ".join(terms).removeprefix("+ ")


def _factor(size: Fraction) -> str:
    if size == 1:
        return ""
    decimal = f"{float(size):g}"
    if Fraction(decimal) == size:
        return f"{decimal}*"
    return f"{size}*" if size.denominator < 1000 else f"{float(size):.15g}*"
