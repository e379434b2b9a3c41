"""The statistics of one region, posed with their correlations in an LD panel."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.special import ndtri

from fncbridge.api.from_statistics import FromStatistics
from fncbridge.api.request import require_weights
from fncbridge.contracts import Floats, Ints, Selection, Selector, Summary
from fncbridge.data.weights import weights_for
from fncbridge.errors import InputError
from fncbridge.preparing.copies import pooled
from fncbridge.registry import Part
from fncbridge.results.locus import Locus
from fncbridge.results.record import Record, in_user_units
from fncbridge.runs import FEWEST_SAMPLES, Screening
from fncbridge.runtime.options import GIVEN, whole
from fncbridge.runtime.text import counted, listing
from fncbridge.summaries.alignment import Aligned, align
from fncbridge.summaries.given import Given
from fncbridge.summaries.sizes import sizes_of

_SAME_R, _SAME_Z = 1e-5, 1e-3


class FineMapping(FromStatistics):
    @staticmethod
    def refuse(method: Part[Selector], run: Screening) -> None:
        require_weights(method, run.prior_weights)
        name = method.name
        if run.ld is None:
            raise InputError(f"The method {name!r} needs --ld: genotypes, or their correlations.")
        if run.null is not None or run.sided != "two":
            raise InputError(f"--null and --sided do not apply to the method {name!r}.")

    @staticmethod
    def needs_signs(run: Screening) -> bool:
        return True

    def __init__(self, read: Given, method: Part[Selector], run: Screening) -> None:
        super().__init__(read, method, run)
        self.own_notes += _about_signs(read)
        aligned = align(run.ld, read.table, read.names, read.present, read.z)
        _require_known_sizes(read, aligned.rows)
        panel, sizes = _panel_size(aligned, run.ld_samples), sizes_of(read, run.n, aligned.rows)
        distinct, self.fitted_as, self._signs = _distinct(aligned, read.z)
        self.own_notes += [*aligned.notes, *sizes.notes, *_about_absent(read, self.fitted_as)]
        rows, correlations = aligned.rows[distinct], aligned.correlations
        if len(distinct) < len(correlations):
            correlations = correlations[np.ix_(distinct, distinct)]
        each = None if sizes.each is None else sizes.each[rows]
        self.given = Summary(
            z=_t_statistics(read, rows, sizes.typical if each is None else each),
            correlations=correlations,
            names=[read.names[row] for row in rows],
            n=sizes.typical,
            panel=panel,
            weights=self._weights(),
            sizes=each,
        )

    def _weights(self) -> Floats | None:
        if self.run.prior_weights is None:
            return None
        weights, notes = weights_for(self.run.prior_weights, self.names)
        self.own_notes += notes
        return pooled(weights, self.fitted_as)

    def settings(self, of_method: Mapping[str, Any]) -> dict[str, Any]:
        sizes = {"n": self.given.n}
        if self.given.sizes is not None:
            sizes["n_per_marker"] = "table" if self.run.n is None else GIVEN
        return super().settings({**of_method, **sizes})

    def columns(self, found: Selection) -> dict[str, Floats]:
        return in_user_units(super().columns(found), self._signs) | {"z": self.read.z}

    def weakest_correlation(self, members: Ints) -> float:
        return min(float(np.abs(self.given.correlations[np.ix_(members, members)]).min()), 1.0)

    def locus(self, found: Selection) -> Locus:
        return Locus.of_statistics(self.read.z, self.given.correlations, self.fitted_as)

    def unused(self, record: Record) -> dict[str, str]:
        """What `make_method` lets through: settings at their defaults, and idle ones."""
        run, options, method = self.run, self.method.options, f"the method {self.method.name!r}"
        lacking = sorted(run.spelled_out - {*options, "epsilon"})
        unused = dict.fromkeys(lacking, f"{method} has no such option")
        if record.found.at is None and "epsilon" in run.spelled_out:
            unused["epsilon"] = f"{method} gives one list"
        unit = options.get("effect_unit", Screening.effect_unit)
        if unit != Screening.effect_unit and not options.get("min_effect"):
            unused["effect_unit"] = "it is the unit of --min-effect"
        return unused


def _about_signs(given: Given) -> list[str]:
    """Some tables name, for each marker, whichever allele has the positive effect."""
    z = given.z[given.present]
    none_negative = len(given.names) >= 20 and 0 <= z.min() < 0.5
    if not given.signed or (none_negative and given.table.alleles is None):
        raise InputError(
            "These statistics have no signs, and fine-mapping needs them. Give z-scores, or a "
            "table with a column of effects (--beta with --se). Effects that are all positive "
            "need a column effect_allele."
        )
    if not none_negative:
        return []
    return [
        "No effect is negative, so each row is taken to name the allele whose effect is positive. "
        "If the signs were only removed, the result is wrong: give the signed effects."
    ]


def _require_known_sizes(given: Given, rows: Ints) -> None:
    if len(lost := rows[given.scores.lost[rows]]):
        raise InputError(
            f"The p-value of {listing(given.names[row] for row in lost)} was written as 0 or as "
            "a bound. Fine-mapping compares the sizes of z, and a guess at them would make false "
            "sets. Give z-scores (--z), or effects with their standard errors (--beta with --se)."
        )


def _panel_size(aligned: Aligned, stated: object) -> int | None:
    if stated is None and aligned.samples is None:
        raise InputError(
            "The error of an LD matrix depends on its samples. Give their number as --ld-samples "
            "M, or --ld-samples own if they are the study's own (ld_samples= in Python)."
        )
    return (
        None if stated == "own" else whole(stated or aligned.samples, "ld_samples", FEWEST_SAMPLES)
    )


def _t_statistics(given: Given, rows: Ints, n: int | Floats | None) -> Floats:
    z = given.z[rows]
    t = z if n is None or given.kind == "z" else _as_t(z, n - 2)
    if (sizes := given.scores.over_error) is None:
        return t
    # Where some must come from the effects, all do: a step between two kinds looks like a signal.
    return np.where(np.isfinite(sizes[rows]), np.copysign(sizes[rows], z), t)


def _as_t(z: Floats, dof: int | Floats) -> Floats:
    """The t statistic with nearly the same p-value."""
    t: Floats = np.sign(z) * np.sqrt(dof * np.expm1(np.minimum(z**2 / (dof - 0.5), 50)))
    return t


def _distinct(aligned: Aligned, z: Floats) -> tuple[Ints, Ints, Floats]:
    """Markers that are copies in the panel and in z are fitted as one, as in `select`."""
    ours = z[aligned.rows]
    first, relative = np.arange(len(ours)), np.ones(len(ours))
    for j, row in enumerate(aligned.correlations):
        twins = np.flatnonzero(np.abs(row[:j]) > 1 - _SAME_R)
        same = twins[np.abs(ours[twins] * np.sign(row[twins]) - ours[j]) < _SAME_Z]
        if len(same):
            first[j], relative[j] = first[same[0]], relative[same[0]] * np.sign(row[same[0]])
    distinct, places = np.unique(first, return_inverse=True)
    fitted_as, signs = np.full(len(z), -1), np.ones(len(z))
    fitted_as[aligned.rows], signs[aligned.rows] = places, relative
    return distinct, fitted_as, signs


def _about_absent(given: Given, fitted_as: Ints) -> list[str]:
    if not len(absent := np.flatnonzero(given.present & (fitted_as < 0))):
        return []
    absent = absent[np.argsort(-np.abs(given.z[absent]), kind="stable")]
    note = (
        f"{counted(len(absent), 'marker')} that the panel lacks cannot be judged, and stay in the "
        f"output without a probability: {listing(given.names[row] for row in absent)}."
    )
    if abs(strongest := given.z[absent[0]]) > -ndtri(0.025 / len(given.z)):
        note += (
            f" The first is strong (z = {strongest:.1f}). If it is a signal, the sets and the list "
            "miss it; use a panel that has it."
        )
    return [note]
