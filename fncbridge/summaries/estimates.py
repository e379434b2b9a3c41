"""A table's estimates, with standard errors only where its own tests bear them out."""

import re
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from fncbridge.contracts import Estimates
from fncbridge.runtime.arrays import Bools, Floats
from fncbridge.runtime.student import z_of_t
from fncbridge.runtime.text import Note, counted
from fncbridge.summaries import ratios
from fncbridge.summaries.columns import key
from fncbridge.summaries.given import Given
from fncbridge.summaries.standard_errors import (
    fall_with_the_counts,
    recovered_dof,
    rounding,
    same_test,
    similar_test,
    typical_errors,
    vanish_together,
)
from fncbridge.summaries.statistics import as_z, named_as_adjusted
from fncbridge.summaries.tables import extra

_LOG2 = re.compile(r"log2|l2fc")
_LEAST_TELLING_Z = 0.2
"""Below it, an estimate over its z is mostly rounding, or the steps of an exact test."""
_NO_ESTIMATES = (
    "These statistics come without estimates of both signs. Give a whole table of results, and "
    "name its differences or log fold changes with --beta."
)
_SHRUNK = (
    "The table's estimates look shrunk, as by DESeq2's lfcShrink or betaPrior, so they understate "
    "the changes. To judge the size of changes, give the unshrunk table, as results() writes it."
)
_ANOTHER_TEST = (
    "The table's statistics do not test whether its estimates are 0. They may be from a test "
    "against a threshold, of one side or of several coefficients, or be adjusted. Give the plain "
    "test of one comparison, or name the estimates and their errors with --beta and --se."
)


@dataclass(frozen=True)
class Found:
    estimates: Estimates
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Errors:
    se: Floats
    """NaN where the table does not tell."""
    dof: Floats | None = None
    worked_out_from: str = ""


@dataclass(frozen=True)
class _Columns:
    """The present rows of a table, by the roles of `estimate_columns`."""

    given: Given

    def get(self, role: str) -> Floats | None:
        values = extra(self.given.table, role)
        if values is None or not np.isfinite(values := values[self.given.present]).any():
            return None
        return np.where(np.isfinite(values), values, np.nan)

    def name(self, role: str) -> str:
        return self.given.table.extras[role].name

    @property
    def z_is_ratio(self) -> bool:
        """Whether the statistic in use is the estimate over its error."""
        return self.given.table.over_error

    @property
    def z(self) -> Floats:
        return np.abs(self.given.z[self.given.present])

    @property
    def own_z(self) -> Floats:
        """Of the program's own test, whichever statistic is in use."""
        p = self.get("own p")
        return self.z if p is None else as_z(np.clip(p, 0, 1), "p")

    @property
    def mean(self) -> Floats | None:
        if (counts := self.get("mean count")) is not None:
            return np.log2(np.where(counts > 0, counts, np.nan))
        return self.get("mean log")


def estimates_of(given: Given) -> Found:
    """For the rows that are present."""
    columns, program = _Columns(given), given.table.program
    z, names = given.z[given.present], list(compress(given.names, given.present))
    table = Estimates(
        z=z,
        signed=given.signed and bool((z < 0).any()),
        names=names,
        mean=columns.mean,
        mean_count=columns.get("mean count"),
    )
    if (estimate := _differences(columns)) is None:
        return Found(replace(table, why_no_errors=program.why_no_errors or _NO_ESTIMATES))
    name = columns.name("estimate")
    table = replace(
        table,
        estimate=estimate,
        is_log2=name in program.log2_effects or bool(_LOG2.search(key(name))),
        is_shrunk=program.may_shrink and _look_shrunk(columns, estimate),
    )
    # The table's own tests are not shrunk, so only a z made from the estimates is in doubt.
    notes = [_SHRUNK if columns.z_is_ratio else Note(_SHRUNK)] if table.is_shrunk else []
    effects = columns.get("estimate")
    if effects is not None and ratios.named_as_ratio(name, effects) and not columns.z_is_ratio:
        notes.append(Note(f"The estimates are the natural logarithms of column {name!r}."))
    if program.why_no_errors and not columns.z_is_ratio:
        found = Found(replace(table, why_no_errors=program.why_no_errors))
    elif table.is_shrunk and not columns.z_is_ratio:
        found = Found(replace(table, why_no_errors=_SHRUNK))
    elif (errors := _errors(columns, estimate)) is None:
        found = Found(replace(table, why_no_errors=_ANOTHER_TEST))
    else:
        found = _completed(table, estimate, errors, columns)
    return _in_base_two(replace(found, notes=(*notes, *found.notes)), name)


def _differences(columns: _Columns) -> Floats | None:
    """Ratios become natural logarithms. Positive effects of another name may be either."""
    if (effects := columns.get("estimate")) is None:
        return None
    if ratios.named_as_ratio(columns.name("estimate"), effects):
        return ratios.logarithms(effects)
    return effects if columns.z_is_ratio or (effects < 0).any() else None


def _ratio(estimate: Floats, error: Floats) -> tuple[Floats, Floats]:
    """Its size, and how far rounding may have moved it."""
    error = np.where(error > 0, error, np.nan)
    ratio = np.abs(estimate) / error
    return ratio, (rounding(estimate) + ratio * rounding(error)) / error


def _look_shrunk(columns: _Columns, estimate: Floats) -> bool:
    error, counts, t = columns.get("error"), columns.get("mean count"), columns.get("t")
    if error is None:
        return False
    if counts is not None and fall_with_the_counts(error, counts):
        return True
    (ratio, slack), z = _ratio(estimate, error), columns.own_z
    if t is None:
        # No test of an unshrunk estimate finds more than its ratio; one of a threshold finds less.
        return columns.get("own p") is None or not same_test(ratio, slack, np.fmax(z, ratio))
    # A likelihood ratio's statistic has no sign, though rounding can take it below 0.
    is_wald = (t[estimate < 0] < 0).sum() > (t[estimate < 0] > 0).sum()
    if not is_wald or _cut_at_a_threshold(t, estimate):
        return False
    return not same_test(ratio, slack + rounding(t), np.abs(t))


def _cut_at_a_threshold(t: Floats, estimate: Floats) -> bool:
    """Tests against a least fold change write a statistic of 0 for all the smaller changes."""
    return bool(((t == 0) & (np.abs(estimate) > 0)).sum() > 2 + 0.05 * len(t))


def _errors(columns: _Columns, estimate: Floats) -> _Errors | None:
    """None if the statistic in use does not test whether the estimate is 0."""
    error, t, f = columns.get("error"), columns.get("t"), columns.get("f")
    if columns.z_is_ratio and error is not None:
        return _as_given(columns, estimate, error) or _Errors(error, _stated_dof(columns))
    statistic = columns.given.table.names[0]
    if not columns.given.signed or named_as_adjusted(statistic):
        return None
    if t is not None and _cut_at_a_threshold(t, estimate):
        return None
    if error is not None:
        return _as_given(columns, estimate, error)
    if t is not None:
        return _from_t(estimate, t, columns.own_z, columns.name("t"))
    if f is not None:
        return _from_t(estimate, np.sqrt(np.maximum(f, 0)), columns.own_z, columns.name("f"))
    if not vanish_together(estimate, z := columns.z, columns.mean):
        return None
    se = np.abs(estimate) / np.where(z >= _LEAST_TELLING_Z, z, np.nan)
    return _Errors(se, worked_out_from=statistic)


def _stated_dof(columns: _Columns) -> Floats | None:
    if (dof := columns.get("dof")) is None or not (dof > 0).any():
        return None
    return np.where(dof > 0, dof, dof[dof > 0].min())


def _as_given(columns: _Columns, estimate: Floats, error: Floats) -> _Errors | None:
    (ratio, slack), z, dof = _ratio(estimate, error), columns.own_z, _stated_dof(columns)
    if dof is not None and same_test(ratio, slack, z, dof):
        return _Errors(error, dof)
    if same_test(ratio, slack, z):
        return None if columns.z_is_ratio and columns.get("own p") is None else _Errors(error)
    if (dof := recovered_dof(ratio, z)) is not None and same_test(ratio, slack, z, dof):
        return _Errors(error, dof)
    return _Errors(error) if similar_test(ratio, z) else None


def _from_t(estimate: Floats, t: Floats, z: Floats, name: str) -> _Errors | None:
    is_normal = same_test(t, rounding(t), z)
    dof = None if is_normal else recovered_dof(t, z)
    if dof is None and not is_normal:
        return None
    telling = (np.abs(t) > 1e-3 + 5 * rounding(t)) & (np.abs(estimate) > 5 * rounding(estimate))
    return _Errors(np.abs(estimate / np.where(telling, t, np.nan)), dof, name)


def _completed(table: Estimates, estimate: Floats, errors: _Errors, columns: _Columns) -> Found:
    """With an error for every estimate."""
    notes: list[str] = []
    if (empty := _without_reads(table, estimate)).any():
        estimate = np.where(empty, np.nan, estimate)
        notes.append(
            Note(
                f"Gave no estimate to {counted(int(empty.sum()), 'variable')} with no change at "
                "all and the lowest mean level, as those with no reads have."
            )
        )
    estimated = np.isfinite(estimate)
    if not (known := estimated & (errors.se > 0)).any():
        return Found(replace(table, why_no_errors=_ANOTHER_TEST))
    # A borrowed error must not make an estimate look surer than its own test found it.
    least = np.abs(estimate) / np.maximum(columns.z, 1)
    se = np.where(known, errors.se, np.maximum(typical_errors(errors.se, known, table.mean), least))
    said = []
    if errors.worked_out_from:
        name = columns.name("estimate")
        said.append(f"Standard errors follow from {name!r} and {errors.worked_out_from!r}.")
    if borrowed := int((estimated & ~known).sum()):
        said.append(
            f"For {counted(borrowed, 'variable')} whose row does not tell the standard error, "
            f"the typical one{'' if table.mean is None else ' at that mean level'} was used."
        )
    notes += map(Note, said)
    if columns.z_is_ratio and errors.dof is not None:
        table = replace(table, z=z_of_t(table.z, errors.dof))
    return Found(replace(table, estimate=estimate, se=se, dof=errors.dof), tuple(notes))


def _without_reads(table: Estimates, estimate: Floats) -> Bools:
    """edgeR reports them as known not to change, which would pull the others towards 0."""
    if table.mean is None:
        return np.zeros(len(estimate), dtype=bool)
    lowest: Bools = np.isclose(table.mean, np.nanmin(table.mean))
    return lowest & (np.abs(estimate) < 1e-9) & (np.abs(table.z) < 1e-4)


def _in_base_two(found: Found, name: str) -> Found:
    table = found.estimates
    if not key(name).startswith(("log10fc", "log10fold")) or table.estimate is None:
        return found
    factor = np.log2(10)
    se = None if table.se is None else table.se * factor
    table = replace(table, estimate=table.estimate * factor, se=se, is_log2=True)
    note = Note(f"Column {name!r} was turned into log2 fold changes, the unit of --min-effect too.")
    return replace(found, estimates=table, notes=(*found.notes, note))
