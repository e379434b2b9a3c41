"""Noise that is larger in the samples that a comparison rests on than in the others.

One variance for all is then mostly the others', and t comes out far too large. It happens when the
smaller of two groups is the noisier, when a contrast is of the noisier groups among several, and
when a variable's subjects vary more, or less, than one correlation for all variables says.

The cure is to split the residuals in two parts, and give each a moderated variance of its own.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import bdtrc, fdtrc

from fncbridge.contracts import Floats
from fncbridge_differential.design import Design
from fncbridge_differential.moderation import moderate
from fncbridge_differential.slopes import Slopes

_UNEVEN, _NOISIER, _LEAST_SHARE, _FEWEST_VARIANCES = 2.0, 0.001, 0.01, 5


class Apart(NamedTuple):
    variance: Floats
    """Of the noise that the comparison rests on."""
    dof: Floats
    """Satterthwaite's."""
    evenness: Floats
    """The share of its first degrees of freedom that an F keeps (Box, 1954)."""


def of_two_groups(
    slopes: Slopes, design: Design, means: Floats | None, *, known_to_be: bool
) -> Apart | None:
    """Welch's variance, if it is needed. Groups of like size need no such care."""
    sizes = design.members.sum(axis=1)
    if len(sizes) != 2 or design.subjects is not None:
        return None
    if sizes.max() < _UNEVEN * sizes.min() or sizes.min() < 2:
        return None
    pulls = _and_the_rest(slopes.case_pull).clip(0)
    # A group's pull is in inverse proportion to its size, which gaps make each variable's own.
    variances, dofs = _in_parts(slopes, slopes.part_noise[1], pulls[::-1] * (slopes.dof + 2) - 1)
    by_size = np.argsort(sizes)
    if not (known_to_be or _first_is_noisier(variances[by_size], dofs[by_size])):
        return None
    return _apart(variances, dofs, pulls, means)


def of_a_design(
    slopes: Slopes, design: Design, contrast: Floats | None, means: Floats | None
) -> Apart | None:
    """For subjects, always; for several groups, if those that count most are the noisier."""
    pulls = design.pulls(contrast)
    if design.subjects is not None:
        part, pull = np.array([True]), (design.subjects.means(pulls) ** 2).sum()
        used = len(design.subjects.members) - design.dof_between_subjects
    elif len(design.members) > 2:
        of_groups = design.members @ (pulls**2).sum(axis=1)
        leverages = design.members @ (design.model**2).sum(axis=1)
        part = of_groups > 1.001 * (design.members.sum(axis=1) - leverages) / design.dof
        pull, used = of_groups[part].sum(), leverages[part].sum()
    else:
        return None
    dof = slopes.part_size[part].sum(axis=0) - used
    noise = slopes.part_noise[part].sum(axis=0)
    variances, dofs = _in_parts(slopes, noise, np.array([slopes.dof - dof, dof]))
    if (variances > 0).sum(axis=1).min() < _FEWEST_VARIANCES:
        return None
    if design.subjects is None and not _first_is_noisier(variances[::-1], dofs[::-1]):
        return None
    return _apart(variances, dofs, _and_the_rest(np.array([pull])).clip(0), means)


def _and_the_rest(shares: Floats) -> Floats:
    return np.array([1 - shares, shares])


def _in_parts(slopes: Slopes, noise: Floats, dofs: Floats) -> tuple[Floats, Floats]:
    """The variances and degrees of freedom. `noise` is the second part's share of the squares."""
    dofs = dofs.clip(0, slopes.dof)
    dofs[dofs < 0.5] = 0.0
    squares = _and_the_rest(noise) * slopes.variance * slopes.dof
    return squares / np.where(dofs > 0, dofs, np.nan), dofs


def _apart(variances: Floats, dofs: Floats, pulls: Floats, means: Floats | None) -> Apart:
    shrunk = [moderate(*each, means) for each in zip(variances, dofs, strict=True)]
    own = np.array([each.variance for each in shrunk])
    parts = pulls * own
    total = parts.sum(axis=0)
    dof = total**2 / (parts**2 / [each.dof for each in shrunk]).sum(axis=0)
    return Apart(total, dof, total**2 / (parts * own).sum(axis=0))


def _first_is_noisier(variances: Floats, dofs: Floats) -> bool:
    """In more variables than chance explains, by an F test of each."""
    known = (variances > 0).all(axis=0)
    ratios = variances[0, known] / variances[1, known]
    count = int((fdtrc(dofs[0, known], dofs[1, known], ratios) < _NOISIER).sum())
    if count <= _LEAST_SHARE * len(ratios):
        return False
    return bool(bdtrc(count - 1, len(ratios), _NOISIER) < 0.01)
