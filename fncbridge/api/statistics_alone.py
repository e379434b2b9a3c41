"""`screen` with a method that needs nothing but the table of results."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from fncbridge.api.answers import checked_selection
from fncbridge.api.request import method_settings, require_weights
from fncbridge.api.screen_options import ScreenOptions, screened_epsilon
from fncbridge.contracts import Context, EstimatesSelector, Floats, Ints, Plot, Selection
from fncbridge.errors import InputError
from fncbridge.preparing.copies import by_column
from fncbridge.registry import Part
from fncbridge.report import versions
from fncbridge.results.record import Record
from fncbridge.summaries.estimates import estimates_of
from fncbridge.summaries.given import Given
from fncbridge.summaries.tables import extra

_VOLCANO = Plot(
    "Effects and their evidence",
    "pvalue",
    "estimate",
    x_label="the table's effect",
    caption="Each variable's effect, as the table gives it, against its p-value.",
)


def on_statistics_alone(part: Part[Any], options: ScreenOptions) -> partial[Record]:
    """Refuses what it can before any file is read."""
    require_weights(part, options.prior_weights)
    given = {
        "--ld": options.ld is not None,
        "--ld-samples": options.ld_samples is not None,
        "--n": options.n is not None,
        "--null": options.null is not None,
        "--sided": options.sided != "two",
    }
    settings = sorted(options.spelled_out - {*part.options, "epsilon"})
    idle = [*filter(given.__getitem__, given), *(f"--{s.replace('_', '-')}" for s in settings)]
    if idle:
        raise InputError(f"{idle[0]} does not apply to the method {part.name!r}. Leave it out.")
    return partial(_answer, part, options)


def _answer(part: Part[Any], options: ScreenOptions, given: Given, context: Context) -> Record:
    fitted_as = np.where(given.present, given.present.cumsum() - 1, -1)
    run = _on_estimates if isinstance(part.instance, EstimatesSelector) else _on_z
    found = run(part, given, fitted_as, context)
    return Record(
        names=given.names,
        n=None,
        fitted_as=fitted_as,
        found=found,
        epsilon=screened_epsilon(part, found, options),
        min_correlations=[np.nan] * len(found.sets),
        doubts=found.doubts,
        notes=found.notes,
        settings=method_settings(part, isinstance(options.method, str))
        | {"versions": versions() | part.version()},
    )


def _on_z(part: Part[Any], given: Given, fitted_as: Ints, context: Context) -> Selection:
    z, effects = given.z[given.present], extra(given.table, "effect")
    signed = given.signed and bool((z < 0).any())
    with part.blame():
        answer = part.instance.select_statistics(z.copy(), signed, context)
    found, columns = _checked(answer, part, z, fitted_as)
    if effects is not None and "pvalue" in columns:
        columns["estimate"] = effects
        found = replace(found, plots=[*found.plots, _VOLCANO])
    return replace(found, columns=columns)


def _on_estimates(part: Part[Any], given: Given, fitted_as: Ints, context: Context) -> Selection:
    read = estimates_of(given)
    z = read.estimates.z.copy()
    with part.blame():
        answer = part.instance.select_estimates(read.estimates, context)
    found, columns = _checked(answer, part, z, fitted_as)
    effects = extra(given.table, "estimate")
    if effects is not None and "estimate" in columns:  # so that present against absent shows
        columns["estimate"] = np.where(np.isinf(effects), effects, columns["estimate"])
    return replace(found, columns=columns, notes=(*read.notes, *found.notes))


def _checked(
    answer: object, part: Part[Any], z: Floats, fitted_as: Ints
) -> tuple[Selection, dict[str, Floats]]:
    """And its columns, with z, for every row of the table."""
    found = checked_selection(answer, part, len(z), 0)
    return found, {name: by_column(v, fitted_as) for name, v in {**found.columns, "z": z}.items()}
