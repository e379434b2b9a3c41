"""`screen` with a method that sets the statistics of one region against an LD panel."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy.special import ndtri

from fncbridge.api.answers import checked_selection
from fncbridge.api.request import method_settings, require_weights
from fncbridge.api.screen_options import ScreenOptions, screened_epsilon, unused
from fncbridge.contracts import Context, Floats, Ints, Selection, Summary
from fncbridge.data.weights import weights_for
from fncbridge.errors import InputError
from fncbridge.preparing.copies import by_column, pooled
from fncbridge.registry import Part
from fncbridge.report import versions
from fncbridge.results.locus import Locus
from fncbridge.results.record import Record, in_user_units
from fncbridge.runtime.arrays import Singles
from fncbridge.runtime.options import GIVEN, whole
from fncbridge.runtime.text import counted, listing
from fncbridge.settings import Settings
from fncbridge.summaries.alignment import Aligned, align
from fncbridge.summaries.given import Given
from fncbridge.summaries.sizes import FEWEST_SAMPLES, Sizes, sizes_of

_SAME_R, _SAME_Z = 1e-5, 1e-3


def against_a_panel(part: Part[Any], options: ScreenOptions) -> partial[Record]:
    """Refuses what it can before any file is read."""
    require_weights(part, options.prior_weights)
    if options.ld is None:
        raise InputError(f"The method {part.name!r} needs --ld: genotypes, or their correlations.")
    if options.null is not None or options.sided != "two":
        raise InputError(f"--null and --sided do not apply to the method {part.name!r}.")
    return partial(_fine_mapped, part, options)


def checked_region(given: Given, options: ScreenOptions) -> tuple[Aligned, int | None, list[str]]:
    """The markers that the panel has, its size, and what to say of their signs."""
    notes = _about_signs(given)
    aligned = align(options.ld, given.table, given.names, given.present, given.z)
    _require_known_sizes(given, aligned.rows)
    return aligned, _panel_size(aligned, options.ld_samples), notes


def _fine_mapped(part: Part[Any], options: ScreenOptions, given: Given, context: Context) -> Record:
    z = given.z
    aligned, panel_size, notes = checked_region(given, options)
    sizes = sizes_of(given, options.n, aligned.rows)
    distinct, fitted_as, signs = _distinct(aligned, z)
    notes += [*aligned.notes, *sizes.notes, *_about_absent(given, fitted_as)]
    weights = None
    if options.prior_weights is not None:
        weights, more = weights_for(options.prior_weights, given.names)
        weights, notes = pooled(weights, fitted_as), notes + more
    rows, correlations = aligned.rows[distinct], aligned.correlations
    if len(distinct) < len(correlations):
        correlations = correlations[np.ix_(distinct, distinct)]
    each = None if sizes.each is None else sizes.each[rows]
    n = sizes.typical if each is None else each
    summary = Summary(
        z=_t_statistics(given, rows, n),
        correlations=correlations,
        names=[given.names[row] for row in rows],
        n=sizes.typical,
        panel=panel_size,
        weights=weights,
        sizes=each,
    )
    with part.blame():
        answer = part.instance.select_summary(summary, context)
    found = checked_selection(answer, part, len(rows), 0)
    own = {name: by_column(values, fitted_as) for name, values in found.columns.items()}
    return Record(
        names=given.names,
        n=None,
        fitted_as=fitted_as,
        found=replace(found, columns=in_user_units(own, signs) | {"z": z}),
        epsilon=screened_epsilon(part, found, options),
        min_correlations=[_weakest(correlations, each.members) for each in found.sets],
        doubts=found.doubts,
        locus=Locus.of_statistics(z, correlations, fitted_as),
        notes=(*notes, *found.notes, *_unused_by(part, options, found)),
        settings=method_settings(part, isinstance(options.method, str))
        | _settings_of(sizes, options)
        | {"versions": versions() | part.version()},
    )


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


def _unused_by(part: Part[Any], options: ScreenOptions, found: Selection) -> list[str]:
    """What `make_method` lets through: settings at their defaults, and those that prove idle."""
    notes = [
        unused(name, f"the method {part.name!r} has no such option")
        for name in sorted(options.spelled_out - {*part.options, "epsilon"})
    ]
    if found.at is None and ("epsilon" in options.spelled_out | options.settings.changed().keys()):
        notes.append(unused("epsilon", f"the method {part.name!r} gives one list"))
    unit = part.options.get("effect_unit", Settings.effect_unit)
    if unit != Settings.effect_unit and not part.options.get("min_effect"):
        notes.append(unused("effect_unit", "it is the unit of --min-effect"))
    return notes


def _settings_of(sizes: Sizes, options: ScreenOptions) -> dict[str, Any]:
    if sizes.each is None:
        return {"n": sizes.typical}
    return {"n": sizes.typical, "n_per_marker": "table" if options.n is None else GIVEN}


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


def _weakest(correlations: Singles, members: Ints) -> float:
    return min(float(np.abs(correlations[np.ix_(members, members)]).min()), 1.0)
