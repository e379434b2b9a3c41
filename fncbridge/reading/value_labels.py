"""What the value labels of Stata and SPSS say about a column of codes."""

import re
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from fncbridge.runtime.text import listing

_NO_ANSWER = re.compile(
    r"(?i)refus|declined|(do ?n.?t|do not|does ?n.?t) know|prefer not|\bno (answer|response|data)"
    r"|\bnot (applicable|asked|answered|stated|known|recorded|reported|ascertained|available)"
    r"|can.?t (say|choose)|inapplicable|^\W*(missing|unknown|skipped|dk|n/?a|iap)\b"
)
_DEGREE = re.compile(
    r"(?i)^\W*\d|\b(dis)?(agree|satisfied)|\b(un)?(likely|important|happy)\b|\b(very|strongly"
    r"|slightly|somewhat|fairly|quite|extremely|not at all|a little|a lot|never|rarely|seldom"
    r"|sometimes|often|always|daily|weekly|monthly|none|mild|moderate(ly)?|severe|low(er|est)?"
    r"|medium|middle|high(er|est)?|poor|fair|good|excellent|bad|better|worse|less|more|small"
    r"|large|neutral|neither|primary|secondary|tertiary|stage|grade)\b"
)
_MOST_LEVELS = 20


@dataclass(frozen=True)
class Coded:
    """A column of numbers, with the labels that its file gives to some of them."""

    column: pd.Series
    labels: Mapping[Any, str]
    nominal: bool

    @property
    def no_answers(self) -> dict[float, str]:
        """The codes in use whose labels say that there is no value."""
        used = {code: self.labels[code] for code in self._codes if code in self.labels}
        return {code: label for code, label in used.items() if _NO_ANSWER.search(label)}

    @property
    def may_be_groups(self) -> bool:
        """Two values are the same fit either way."""
        answers = self._answers
        few = len(answers) <= _MOST_LEVELS or all(code in self.labels for code in answers)
        return len(answers) > 2 and few and all(code % 1 == 0 for code in answers)

    @property
    def is_groups(self) -> bool:
        """SPSS calls any short scale nominal unless told otherwise, so the labels must agree.

        A scale is often labelled only at its ends, and its labels speak of degrees.
        """
        labels = [self.labels.get(code, "") for code in self._answers]
        degrees = sum(bool(_DEGREE.search(label)) for label in labels)
        return self.nominal and self.may_be_groups and all(labels) and 2 * degrees <= len(labels)

    def as_categories(self, missing_codes: Collection[str]) -> pd.Series:
        """A code for missing stands in for its label, so that it is found and counted."""
        uses = Counter(self.labels[code] for code in self._codes)
        names = {
            code: label if uses[label := self.labels[code]] == 1 else f"{label} ({code:g})"
            for code in self._codes
        }
        names |= {code: text for code in names if (text := f"{code:.15g}") in missing_codes}
        return self.column.map(names).astype("category")

    @property
    def _codes(self) -> list[float]:
        return sorted(self.column.dropna().unique().tolist())

    @property
    def _answers(self) -> list[float]:
        no_answers = self.no_answers
        return [code for code in self._codes if code not in no_answers]


def apply_labels(
    frame: pd.DataFrame,
    labels: Mapping[str, Mapping[Any, str]],
    measures: Mapping[str, str],
    source: str,
    missing_codes: Collection[str],
) -> tuple[list[str], list[str]]:
    """Turn the columns that hold groups into categories. Gives notes, and warnings."""
    coded = {
        name: Coded(
            frame[name].infer_objects(), labels.get(name, {}), measures.get(name) == "nominal"
        )
        for name in map(str, frame.columns)
        if name in labels or measures.get(name) == "nominal"
    }
    coded = {name: each for name, each in coded.items() if each.column.dtype.kind in "iuf"}
    groups = [name for name, each in coded.items() if each.is_groups]
    for name in groups:
        frame[name] = coded.pop(name).as_categories(missing_codes)
    notes = []
    if groups:
        notes.append(f"{source} marks {listing(groups)} as nominal: the labels are categories.")
    if labelled := [name for name, each in coded.items() if each.labels]:
        notes.append(
            f"In {source}, {listing(labelled)} have labelled values, and were read as their codes."
        )
    unsure = {name: each for name, each in coded.items() if each.may_be_groups}
    if nominal := [name for name, each in unsure.items() if each.nominal]:
        notes.append(
            f"{source} marks {listing(nominal)} as nominal, which SPSS does to any short scale, so "
            f"the codes count as quantities. {_if_groups(nominal[0])}"
        )
    if unmarked := [name for name in unsure if measures.get(name, "unknown") == "unknown"]:
        notes.append(
            f"The codes of {listing(unmarked)} count as quantities. {_if_groups(unmarked[0])}"
        )
    return notes, _about_no_answers(coded, source, missing_codes)


def _if_groups(name: str) -> str:
    return f"If they stand for groups, say so, as in --categorical {name}."


def _about_no_answers(
    coded: Mapping[str, Coded], source: str, missing_codes: Collection[str]
) -> list[str]:
    found = {name: codes for name, each in coded.items() if (codes := each.no_answers)}
    if all(f"{code:.15g}" in missing_codes for codes in found.values() for code in codes):
        return []
    labels = dict(sorted(pair for codes in found.values() for pair in codes.items()))
    told = listing((f"{code:.15g} is {label!r}" for code, label in labels.items()), quoted=False)
    return [
        f"In {listing(found)} of {source}, {told}. The file does not declare such codes missing, "
        "so they count as values unless you give --missing-codes "
        f"{','.join(f'{code:.15g}' for code in labels)}."
    ]
