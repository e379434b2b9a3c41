"""`screen`: false negative control on statistics that the user already has."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Literal

import numpy as np
from scipy.special import ndtri

from fncbridge.api.fine_mapping import by_method
from fncbridge.api.request import announce
from fncbridge.contracts import Calibrator, NullModel, Selector, SEstimator
from fncbridge.design.copies import by_column
from fncbridge.errors import InputError
from fncbridge.fnc.calibration import Rule, calibrate, draw_null
from fncbridge.fnc.cutoff import Cutoff
from fncbridge.fnc.fit import Fit
from fncbridge.fnc.tails import Sided, strength
from fncbridge.reading.frames import as_table
from fncbridge.report import versions
from fncbridge.report.calls import stated
from fncbridge.results.record import Record
from fncbridge.results.result import Result
from fncbridge.runtime.arrays import Floats
from fncbridge.runtime.context import Context, Progress, running
from fncbridge.runtime.options import one_of
from fncbridge.settings import DEFAULT_METHOD, EffectUnit, Options, Settings
from fncbridge.summaries.alignment import align
from fncbridge.summaries.given import Given
from fncbridge.summaries.null_draws import GivenDraws, LinkedDraws, null_rows
from fncbridge.summaries.statistics import SPOKEN, Kind, as_z

_RECORDED = ("ld", "ld_samples", "n", "region", "prior_weights")


def screen(
    statistics: Any,
    epsilon: float = Settings.epsilon,
    *,
    kind: Kind = "z",
    sided: Sided = "two",
    null: Any = None,
    method: str | Selector = DEFAULT_METHOD,
    method_options: Options = None,
    ld: Any = None,
    ld_samples: int | Literal["own"] | None = None,
    n: int | None = None,
    region: str | None = None,
    min_effect: float | None = Settings.min_effect,
    effect_unit: EffectUnit = Settings.effect_unit,
    prior_weights: Any = None,
    names: Sequence[str] | None = None,
    calibrator: str | Calibrator = "independent",
    s_estimator: str | SEstimator = Settings.s_estimator,
    calibrator_options: Options = None,
    s_estimator_options: Options = None,
    alpha: float | None = Settings.alpha,
    draws: int | None = None,
    guard: bool = Settings.guard,
    missing: Literal["error", "drop"] = "error",
    seed: int = 0,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Result:
    """Select among z-scores or p-values. Arguments not listed here are those of `select`.

    Args:
        statistics: One for each variable. A Series lends its index as names.
        kind: "z" scores, "p" values, "log10p" for -log10 p, or "chisq" on one degree of freedom.
        sided: Whether z counts when far from zero, "greater" or "less". A p-value already says.
        null: Your own null draws of the same kind, one draw in each row. Without them or `ld`,
            the statistics are assumed independent.
        method: "fnc", or "posterior" to fine-map one region, which needs `ld`.
        ld: Genotypes with samples in rows, a matrix of correlations, or a file of either.
        ld_samples: For a matrix, how many samples it is from; "own" if they are the study's.
        n: The number of samples in the study.
        region: As in "7:49000000-51000000", for a table that has positions.
        draws: By default 1,000, or all the rows of `null`.
        missing: "drop" sets missing statistics aside.
    """
    arguments = dict(locals())
    one_of(kind, "kind", list(SPOKEN))
    one_of(sided, "sided", ["two", "greater", "less"])
    one_of(missing, "missing", ["error", "drop"])
    settings = Settings.among(arguments | {"draws": Settings.draws if draws is None else draws})
    answer = _by_fnc if method == DEFAULT_METHOD else by_method(settings, arguments)
    needs_signs = sided != "two" or answer is not _by_fnc
    given = Given.of(statistics, kind, sided, names, missing, region, needs_signs=needs_signs)
    with running(seed, jobs, progress) as context:
        record = answer(given, settings, arguments, context)
    chosen = {name: stated(arguments[name]) for name in _RECORDED if arguments[name] is not None}
    own = {"data": {**given.table.origin, "missing": missing}, "kind": kind, "sided": sided}
    record = replace(
        record,
        loci=given.table.loci,
        notes=(*given.table.notes, *given.notes, *record.notes),
        settings={**own, **chosen, **record.settings, "seed": context.seed},
    )
    result = Result(record, record.epsilon and epsilon)
    announce(result.warnings)
    return result


def _by_fnc(
    given: Given, settings: Settings, arguments: Mapping[str, Any], context: Context
) -> Record:
    if arguments["method_options"]:
        raise InputError("With statistics alone, FNC-Reg has only the options of its parts.")
    for name in ("min_effect", "prior_weights"):
        if arguments[name] is not None:
            raise InputError(f"With statistics alone, {name} needs --method posterior and --ld.")
    sided, notes = arguments["sided"], list[str]()
    tail: Sided = "greater" if not given.signed and sided == "less" else sided
    rule = Rule.of(_with_null(given, settings, arguments, tail, notes))
    z = given.z[given.present]
    magnitudes, model = strength(z, tail), NullModel(len(z))
    calibration = calibrate(magnitudes, model, rule, context, draw_null(model, rule, context))
    cutoff = Cutoff(magnitudes, calibration)
    found = Fit.of(cutoff, settings.epsilon, {"z": z}, sided=tail, details=calibration.details)
    unchecked = arguments["null"] is None and arguments["ld"] is None
    if unchecked and calibration.null == "normal" and not found.looks_filtered:
        notes += _about_the_bulk(magnitudes)
    fitted_as = np.where(given.present, given.present.cumsum() - 1, -1)
    columns = {name: by_column(values, fitted_as) for name, values in found.columns.items()}
    return Record(
        names=given.names,
        n=None,
        fitted_as=fitted_as,
        found=replace(found, columns=columns),
        epsilon=settings.epsilon,
        notes=tuple(notes),
        settings={**rule.settings(), "versions": versions() | rule.versions()},
    )


def _with_null(
    given: Given, settings: Settings, arguments: Mapping[str, Any], tail: Sided, notes: list[str]
) -> Settings:
    null, ld, draws = arguments["null"], arguments["ld"], arguments["draws"]
    if (null is not None) + (ld is not None) + (settings.calibrator != "independent") > 1:
        raise InputError(
            "Give null draws or a calibrator, not both; --ld takes the place of either."
        )
    if ld is not None:
        aligned = align(ld, given.table, given.names, given.present)
        notes += aligned.notes
        rows = (given.present.cumsum() - 1)[aligned.rows]
        linked = LinkedDraws(rows, aligned.correlations, partial(strength, sided=tail))
        return replace(settings, calibrator=linked)
    if null is None:
        return settings
    table, kind = as_table(null, "the null draws"), given.kind
    values = null_rows(table, given.names, given.present, kind, notes)
    if draws is not None and draws > len(values):
        raise InputError(f"There are only {len(values)} null draws; leave out draws={draws}.")
    own: Sided = "two" if given.signed and kind != "z" else tail  # those draws have no signs
    drawn = GivenDraws(values, lambda rows: strength(as_z(rows, kind, own == "two"), own))
    return replace(settings, calibrator=drawn, draws=draws or len(values))


def _about_the_bulk(magnitudes: Floats) -> list[str]:
    """With no data to shuffle, only the bulk of the statistics can show a wrong null."""
    spread = float(np.median(magnitudes) / ndtri(0.75))
    chance = 3.5 / np.sqrt(len(magnitudes))  # three standard errors of that ratio
    if abs(np.log(max(spread, 1e-300))) <= np.log(1.1) + chance:
        return []
    return [
        f"The typical statistic is {spread:.2g} times as large as under a standard normal null. "
        "Unless many variables are signals, that null is wrong, and so are the p-values and the "
        "list. Give draws from a permutation of the response with --null."
    ]
