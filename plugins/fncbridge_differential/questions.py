"""What is asked of the fit: a difference, a slope, contrasts, or whether groups differ at all."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fncbridge import InputError
from fncbridge.contracts import Floats, Measurements
from fncbridge_differential.contrasts import Contrast, parse_contrasts
from fncbridge_differential.design import Design
from fncbridge_differential.formulas import quoted
from fncbridge_differential.terms import Terms

_PLAIN = re.compile(r"[A-Za-z][\w:]*")


@dataclass(frozen=True, kw_only=True)
class Question:
    name: str = ""
    contrast: Floats | None = None
    """A weight for each term of the design; None to ask whether any of them matters."""
    groups: Sequence[int] = ()
    """Those that the contrast needs, from the lowest weight to the highest."""
    terms: Terms

    @property
    def is_of_two(self) -> bool:
        return len(self.groups) == 2


def questions_of(data: Measurements, design: Design, texts: Sequence[str]) -> list[Question]:
    if texts:
        contrasts = parse_contrasts(texts, data.labels, data.response)
        return [_of_a_contrast(contrast, data, design) for contrast in contrasts]
    if data.labels:
        return [any_difference(data)]
    if data.groups:
        return [Question(contrast=np.ones(1), groups=(0, 1), terms=Terms(groups=data.groups))]
    return [Question(contrast=np.ones(1), terms=Terms(quantity=data.response))]


def any_difference(data: Measurements) -> Question:
    among = f"the {len(data.labels):,} groups of {data.response!r}"
    return Question(terms=Terms(among=among, example=_example(data.labels)))


def _example(labels: Sequence[str]) -> str:
    """The option that compares the first two groups, to paste into a shell."""
    plain = all(_PLAIN.fullmatch(label) for label in labels)
    text = " - ".join(label if plain else quoted(label) for label in (labels[1], labels[0]))
    return (
        f"--contrast {shlex.quote(text)}" if set(text) & set('"$`!\\') else f'--contrast "{text}"'
    )


def _of_a_contrast(contrast: Contrast, data: Measurements, design: Design) -> Question:
    # The weights sum to zero, and each term is a group's difference from the first.
    weights = contrast.weights
    if not design.can_estimate(weights[1:]):
        raise InputError(
            f"The contrast {contrast.name!r} cannot be estimated: what was given to --adjust goes "
            "with its groups, as when each batch or subject lies on one side of it, so the two "
            "cannot be told apart. Give subjects to --related-by instead. Leave any other such "
            "covariate out; a difference may then be the covariate's."
        )
    groups = [group for group in np.argsort(weights).tolist() if weights[group]]
    terms = Terms(contrast=contrast)
    if len(groups) == 2:
        terms = replace(terms, groups=(repr(data.labels[groups[0]]), repr(data.labels[groups[1]])))
    return Question(name=contrast.name, contrast=weights[1:], groups=groups, terms=terms)
