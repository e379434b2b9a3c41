"""Which of a column's labels are the cases, or the events."""

import csv
import io
import shlex
from collections.abc import Sequence

from fncbridge.data.controls import control_first
from fncbridge.data.levels import labels_meant, look_alikes
from fncbridge.errors import InputError
from fncbridge.reading.spellings import two_sides
from fncbridge.runtime.text import listing


def named_cases(case: object, labels: Sequence[str], name: str) -> list[str]:
    """`case` is one of the labels, or several with commas between them."""
    if (whole := _label_for(str(case), labels)) is not None:
        return [whole]
    parts = next(csv.reader([" ".join(str(case).splitlines())], skipinitialspace=True))
    found = {part: _label_for(part, labels) for part in parts or [""]}
    if unknown := [part for part, label in found.items() if label is None]:
        raise InputError(
            f"The case {unknown[0]!r} is not a value of {name!r}. Choose from {listing(labels)}."
        )
    return [label for label in labels if label in found.values()]


def as_case(cases: Sequence[str]) -> str:
    """What `named_cases` reads as these."""
    if len(cases) == 1:
        return cases[0]
    csv.writer(line := io.StringIO(), lineterminator="").writerow(cases)
    return line.getvalue()


def case_to_offer(labels: Sequence[str]) -> str:
    """For a command that gets past a refusal: a label with all its spellings, and no control."""
    groups = look_alikes(control_first(labels))
    return as_case(groups[1] if len(groups) > 1 else labels[-1:])


def about_look_alikes(cases: list[str], labels: Sequence[str], name: str, others: str) -> list[str]:
    """A warning if a label that looks like a case's is among the `others`."""
    alike = [label for group in look_alikes(labels) if set(group) & set(cases) for label in group]
    if not (left_out := [label for label in alike if label not in cases]):
        return []
    cure = "check that this is the right column"
    if len(alike) < len(labels):
        cure = f"give --case {shlex.quote(as_case(alike))}"
    return [
        f"In {name!r}, samples with {listing(left_out)} count as {others}, although that differs "
        f"from {listing(cases)} only in how it is written. If they mean the same, {cure}."
    ]


def _label_for(text: str, labels: Sequence[str]) -> str | None:
    if len(meant := labels_meant(text, labels)) == 1:
        return meant[0]
    for side in two_sides([*labels, text]) or ():  # "yes" may have been merged into "Y"
        if text in side and len(side) == 2:
            return side[0]
    return None
