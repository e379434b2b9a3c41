"""Every way to read a formula such as "(a + b)/2 - c" as a weighted sum of groups.

A label may look like a number or hold an operator, so the labels guide the reading.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from fractions import Fraction
from itertools import product

from fncbridge.report import listing

_MOST_SPLITS, _MOST_SUMS, _DEEPEST, _LONGEST = 64, 16, 30, 10_000
_QUOTES = "'\"`"
_QUOTED = re.compile(r"""(['"`])((?:(?!\1).|\1\1)*+)\1""", re.DOTALL)
_NUMBER = re.compile(r"(?:[0-9]{1,30}(?:\.[0-9]{0,30})?|\.[0-9]{1,30})(?:[eE][-+]?[0-9]{1,2})?")
_END_OF_WORD = re.compile(r"\s*(?:[-+*/)]|\Z)")
_WORD = re.compile(r"[^-+*/()]*")
_BETWEEN_LABELS = re.compile(r"[\s,\u2013\u2212]+")  # as in "a vs b", or with a typeset minus
_PIECE = re.compile(r"[^\W_]+")

Weights = dict[str, Fraction]
"""By label, in the order written."""


class FormulaError(Exception):
    """Why a formula cannot be read, in words that follow its name."""


@dataclass(frozen=True)
class Reading:
    value: Weights | Fraction
    spelled: str
    """With its labels in quotes, so that it has no other reading."""


_Token = str | list[Reading]
"""An operator or a parenthesis; or what a word may stand for."""


def quoted(label: str) -> str:
    return "'{}'".format(label.replace("'", "''"))


def read_formula(text: str, labels: Sequence[str]) -> list[tuple[Weights, str]]:
    """The weights and the spelling of each reading. If there are many, only some are given."""
    if len(text) > _LONGEST:
        raise FormulaError(f"is longer than {_LONGEST:,} characters. Write it more briefly.")
    found, faults = [], []
    for tokens in _splits(text, labels):
        try:
            found += _sums_of_groups(tokens, labels)
        except FormulaError as fault:
            faults.append(fault)
    if not found:
        raise faults[0]
    return found


def _sums_of_groups(tokens: list[_Token], labels: Sequence[str]) -> list[tuple[Weights, str]]:
    readings = _Parser(tokens, labels).whole()
    if sums := [(one.value, one.spelled) for one in readings if isinstance(one.value, dict)]:
        return sums
    numbers = [word[0].spelled for word in tokens if isinstance(word, list) and len(word) == 1]
    raise FormulaError(
        f"is only a number, since there is no group {listing(numbers)}. {_the_groups(labels)}"
    )


def _splits(text: str, labels: Sequence[str]) -> list[list[_Token]]:
    """Each way to cut the text into tokens. If none, the fault of the one that got furthest."""
    done: list[list[_Token]] = []
    faults: dict[tuple[int, int], FormulaError] = {}
    pending: list[tuple[int, list[_Token]]] = [(0, [])]
    while pending:
        at, tokens = pending.pop()
        at = len(text) - len(text[at:].lstrip())
        if at == len(text):
            done.append(tokens)
            continue
        try:
            steps = _next_tokens(text, at, labels, after_word=_ends_in_word(tokens))
        except FormulaError as fault:
            faults[at, len(faults)] = fault
        else:
            pending += [(end, [*tokens, token]) for end, token in steps]
        if len(done) + len(faults) + len(pending) > _MOST_SPLITS:
            raise FormulaError("can be read in many ways. Put each label in quotes.")
    if not done:
        raise faults[max(faults)]
    return done


def _ends_in_word(tokens: Sequence[_Token]) -> bool:
    return bool(tokens) and (tokens[-1] == ")" or isinstance(tokens[-1], list))


def _next_tokens(
    text: str, at: int, labels: Sequence[str], *, after_word: bool
) -> list[tuple[int, _Token]]:
    """What may start here, and where it ends."""
    first = text[at]
    if after_word:
        if first not in "+-*/)":
            raise FormulaError(f"needs +, -, * or / before {text[at:]!r}.")
        return [(at + 1, first)]
    if first in _QUOTES:
        return [_quoted_label(text, at, labels)]
    steps: list[tuple[int, _Token]] = [(at + 1, first)] if first in "+-(" else []
    words: dict[int, list[Reading]] = {}
    for end, reading in _bare_words(text, at, labels):
        if _END_OF_WORD.match(text, end):
            words.setdefault(end, []).append(reading)
    if steps or words:
        return [*steps, *sorted(words.items())]
    word = next(_WORD.finditer(text, at))[0].strip()
    if not word:
        raise FormulaError(f"needs a label or a number before {text[at:]!r}.")
    if word in labels or _NUMBER.fullmatch(word):
        raise FormulaError(f"needs +, -, * or / after {word!r}.")
    if "," in word and "-" in text[:at] and "-" in text[at + len(word) :]:
        raise FormulaError(
            f"names {word!r}, which is not a group. {_the_groups(labels)} For several contrasts, "
            "give --contrast once for each."
        )
    raise _unknown(word, labels)


def _quoted_label(text: str, at: int, labels: Sequence[str]) -> tuple[int, _Token]:
    if not (match := _QUOTED.match(text, at)):
        raise FormulaError(f"opens a quote, {text[at]}, and does not close it.")
    label = match[2].replace(match[1] * 2, match[1])
    if label not in labels:
        raise _unknown(label, labels)
    return match.end(), [_group(label)]


def _bare_words(text: str, at: int, labels: Sequence[str]) -> Iterator[tuple[int, Reading]]:
    for label in labels:
        if label and text.startswith(label, at):
            yield at + len(label), _group(label)
    if number := _NUMBER.match(text, at):
        yield number.end(), Reading(Fraction(number[0]), number[0])


def _group(label: str) -> Reading:
    return Reading({label: Fraction(1)}, quoted(label))


def _the_groups(labels: Sequence[str]) -> str:
    return f"The groups are {listing(labels, 30)}."


def _unknown(word: str, labels: Sequence[str]) -> FormulaError:
    said = f"names {word!r}, which is not a group. {_the_groups(labels)}"
    folded = {label.casefold(): label for label in labels}
    number = _NUMBER.match(word)
    if number and (rest := word[number.end() :].strip()) in labels:
        said += f" To multiply, write {number[0]}*{quoted(rest)}."
    elif len(both := [part for part in _BETWEEN_LABELS.split(word) if part in labels]) == 2:
        said += f' To compare two, write "{quoted(both[0])} - {quoted(both[1])}".'
    elif within := [label for label in labels if word in label.split(":")]:
        said += f" It is a part of {listing(within, 3)}: name whole groups, or a mean of them."
    elif alike := [label for label in labels if _pieces(label) == _pieces(word)]:
        said += f" The nearest is {alike[0]!r}."
    elif nearest := get_close_matches(word.casefold(), folded, n=1, cutoff=0.5):
        said += f" The nearest is {folded[nearest[0]]!r}."
    else:
        example = " - ".join(map(quoted, labels[1::-1]))
        said += f' Write the labels alone, as in "{example}".'
    return FormulaError(said)


def _pieces(text: str) -> list[str]:
    """What mut:30, mut.30 and 30:mut have in common."""
    return sorted(_PIECE.findall(text.casefold()))


class _Parser:
    """Ordinary arithmetic, on all that each word may stand for at once."""

    def __init__(self, tokens: Sequence[_Token], labels: Sequence[str]) -> None:
        self._left, self._labels = list(reversed(tokens)), labels

    def whole(self) -> list[Reading]:
        readings = self._sum(0)
        if self._left:
            raise FormulaError("closes a parenthesis that it did not open.")
        return readings

    def _take(self, *symbols: str) -> str:
        return str(self._left.pop()) if self._left and self._left[-1] in symbols else ""

    def _sum(self, depth: int) -> list[Reading]:
        readings = self._product(depth)
        while symbol := self._take("+", "-"):
            readings = self._joined(readings, symbol, self._product(depth))
        return readings

    def _product(self, depth: int) -> list[Reading]:
        readings = self._factor(depth)
        while symbol := self._take("*", "/"):
            readings = self._joined(readings, symbol, self._factor(depth))
        return readings

    def _factor(self, depth: int) -> list[Reading]:
        if depth > _DEEPEST:
            raise FormulaError(f"is nested more than {_DEEPEST} deep. Write it more simply.")
        if not self._left:
            raise FormulaError("ends where a label or a number is needed.")
        token = self._left.pop()
        if isinstance(token, list):
            return token
        if token == "(":
            inner = self._sum(depth + 1)
            if not self._take(")"):
                raise FormulaError("opens a parenthesis and does not close it.")
            return [Reading(one.value, f"({one.spelled})") for one in inner]
        sign = Fraction(-1 if token == "-" else 1)
        signed = self._factor(depth + 1)
        return [Reading(_times(one.value, sign), token + one.spelled) for one in signed]

    def _joined(self, lefts: list[Reading], symbol: str, rights: list[Reading]) -> list[Reading]:
        """The sums of groups can double at each step, and a few show that there are several."""
        kept: list[Reading] = []
        faults = []
        for left, right in product(lefts, rights):
            try:
                value = _arithmetic(left, symbol, right, self._labels)
            except FormulaError as fault:
                faults.append(fault)
                continue
            alike = [one.value for one in kept if type(one.value) is type(value)]
            if len(alike) < _MOST_SUMS and value not in alike:
                between = f" {symbol} " if symbol in "+-" else symbol
                kept.append(Reading(value, left.spelled + between + right.spelled))
        if not kept:
            raise faults[0]
        return kept


def _arithmetic(
    left: Reading, symbol: str, right: Reading, labels: Sequence[str]
) -> Weights | Fraction:
    a, b = left.value, right.value
    if symbol == "/":
        if isinstance(b, dict):
            raise FormulaError(
                f"divides by {right.spelled}, and may divide only by a number. For a fold change, "
                "subtract: on a log scale, a difference is a ratio."
            )
        if not b:
            raise FormulaError("divides by zero.")
        return _times(a, 1 / b)
    if symbol == "*":
        if isinstance(b, Fraction):
            return _times(a, b)
        if isinstance(a, Fraction):
            return _times(b, a)
        raise FormulaError(
            f"multiplies {left.spelled} by {right.spelled}, and a group may be multiplied only by "
            "a number. An interaction is a difference of differences, as in (a - b) - (c - d)."
        )
    sign = -1 if symbol == "-" else 1
    if isinstance(a, Fraction) and isinstance(b, Fraction):
        return a + sign * b
    if isinstance(a, dict) and isinstance(b, dict):
        return a | {label: a.get(label, 0) + sign * weight for label, weight in b.items()}
    constant = left if isinstance(a, Fraction) else right
    raise FormulaError(
        f"has the constant term {constant.spelled}, which is not a group. {_the_groups(labels)} "
        "For changes of some least size, give --min-fold or --min-effect."
    )


def _times(value: Weights | Fraction, factor: Fraction) -> Weights | Fraction:
    if isinstance(value, Fraction):
        return value * factor
    return {label: weight * factor for label, weight in value.items()}
