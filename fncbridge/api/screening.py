"""`screen`: false negative control on statistics that the user already has."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from fncbridge.api.fine_mapping import against_a_panel, checked_region
from fncbridge.api.request import announce, make_method
from fncbridge.api.screen_options import ScreenOptions, unused
from fncbridge.api.statistics_alone import on_statistics_alone
from fncbridge.contracts import (
    Calibrator,
    EstimatesSelector,
    NullModel,
    Selector,
    SEstimator,
    StatisticsSelector,
    SummarySelector,
)
from fncbridge.errors import InputError
from fncbridge.fnc.calibration import Rule, calibrate, draw_null
from fncbridge.fnc.cutoff import Cutoff
from fncbridge.fnc.fit import Fit
from fncbridge.fnc.null_check import about_a_narrow_null, null_doubts
from fncbridge.fnc.tails import Sided, strength
from fncbridge.preparing.copies import by_column
from fncbridge.reading.frames import as_table
from fncbridge.report import versions
from fncbridge.results.record import Record
from fncbridge.results.result import Result
from fncbridge.runtime.context import Context, Progress, running
from fncbridge.settings import DEFAULT_METHOD, UNSTATED_EPSILON, EffectUnit, Options, Settings
from fncbridge.summaries.alignment import align
from fncbridge.summaries.file_format import format_of
from fncbridge.summaries.given import Given
from fncbridge.summaries.null_draws import GivenDraws, LinkedDraws, null_rows, read_null_draws
from fncbridge.summaries.statistics import Kind, as_z
from fncbridge.summaries.tables import read_statistics


def screen(
    statistics: Any,
    epsilon: float = UNSTATED_EPSILON,
    *,
    kind: Kind = "z",
    columns: Mapping[str, str] | None = None,
    where: Mapping[str, str] | None = None,
    file_format: Mapping[str, Any] | None = None,
    sided: Sided = "two",
    null: Any = None,
    method: str | Selector = DEFAULT_METHOD,
    method_options: Options = None,
    ld: Any = None,
    ld_samples: int | Literal["own"] | None = None,
    n: int | ArrayLike | None = None,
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
    """Select among z-scores or p-values that you already have.

    Args:
        statistics: One for each variable. A Series lends its index as names. Or the path of a table
            of results, which is read as the command reads it.
        epsilon: The share of signals that may be missed.
        kind: "z" scores, "p" values, "log10p" for -log10 p, or "chisq" on one degree of freedom.
        columns: For a file, the names of its columns, as in {"p": "P_BOLT", "id": "SNP"}. The keys
            are those of `kind`, or "beta" with "se"; and "id". Beside a p-value, "beta" gives the
            sign.
        where: For a file, the rows to use, as in {"TEST": "ADD"}.
        file_format: For a file, any of delimiter, decimal, encoding, header, skip_rows and sheet.
        sided: Whether z counts when far from zero, "greater" or "less". A p-value already says.
        null: Your own null draws of the same kind, one draw in each row, or a file of them. Without
            them or `ld`, the statistics are assumed independent.
        method: "fnc"; "differential" to ask which variables differ; or "posterior" to fine-map
            one region, which needs `ld`.
        method_options: Keywords for the method.
        ld: Genotypes with samples in rows, a matrix of correlations, or a file of either.
        ld_samples: For a matrix, how many samples it is from; "own" if they are the study's.
        n: The number of samples in the study, or one for each marker. By default, the column N.
        region: As in "7:49000000-51000000", for a table that has positions.
        min_effect: The smallest effect that the list should catch, for "posterior"; or for
            "differential", in the units of the table's estimates.
        effect_unit: For the posterior, the unit of `min_effect`, as in `select`.
        prior_weights: For the posterior, how likely each variable is: by position, name or file.
        names: A name for each statistic.
        calibrator: How null statistics are drawn.
        s_estimator: How signals are counted.
        calibrator_options: Keywords for the calibrator.
        s_estimator_options: Keywords for the s-estimator.
        alpha: The chance of counting too many signals; by default 1/sqrt(log p).
        draws: The number of null draws: by default 1,000, or all the rows of `null`.
        guard: Keep all that Holm's procedure rejects, unlike the paper's rule.
        missing: "drop" sets missing statistics aside. DESeq2's and MSstats's own need no option.
        seed: Fixes all draws. The result does not depend on `jobs`.
        jobs: Threads to use; by default every core.
        progress: Called with a label, the steps done and the steps in all.
    """
    settings = Settings(
        epsilon=epsilon,
        calibrator=calibrator,
        calibrator_options=calibrator_options,
        s_estimator=s_estimator,
        s_estimator_options=s_estimator_options,
        alpha=alpha,
        draws=Settings.draws if draws is None else draws,
        guard=guard,
        min_effect=min_effect,
        effect_unit=effect_unit,
    )
    # These two have other defaults here than in the settings.
    is_given = {"draws": draws is not None, "calibrator": calibrator != "independent"}
    is_given["epsilon"] = settings.stated_epsilon is not None
    options = ScreenOptions(
        kind=kind,
        columns=columns or {},
        where=where or {},
        file_format=file_format or {},
        names=names,
        sided=sided,
        missing=missing,
        region=region,
        method=method,
        method_options=method_options,
        null=os.fspath(null) if isinstance(null, os.PathLike) else null,
        ld=ld,
        ld_samples=ld_samples,
        n=n,
        prior_weights=prior_weights,
        seed=seed,
        settings=settings,
        spelled_out=frozenset(name for name in is_given if is_given[name]),
    )
    result = run_screen(statistics, options, jobs, progress)
    announce(result.warnings)
    return result


def run_screen(
    statistics: Any, options: ScreenOptions, jobs: int | None, progress: Progress | None
) -> Result:
    answer, needs_signs = _way_to_answer(options)
    given = _given(statistics, options, needs_signs)
    with running(options.seed, jobs, progress) as context:
        record = answer(given, context)
    record = replace(
        record,
        loci=given.table.loci,
        notes=(*given.table.notes, *given.notes, *record.notes),
        settings=options.record(given.table.origin, given.kind, record.settings),
    )
    is_stated = "epsilon" in options.spelled_out and record.epsilon is not None
    return Result(record, options.settings.epsilon if is_stated else record.epsilon)


def check_screen(statistics: Any, options: ScreenOptions) -> None:
    """Raises what a run would about the table and the panel, and fits nothing."""
    _, needs_signs = _way_to_answer(options)
    given = _given(statistics, options, needs_signs)
    if needs_signs and options.method != DEFAULT_METHOD:
        checked_region(given, options)
    elif options.ld is not None:
        align(options.ld, given.table, given.names, given.present)


def _way_to_answer(options: ScreenOptions) -> tuple[partial[Record], bool]:
    """And whether it needs the sign of every statistic."""
    if options.method == DEFAULT_METHOD:
        _refuse_what_fnc_lacks(options)
        return partial(_by_fnc, options), options.sided != "two"
    stated = options.settings.changed()
    if options.settings.calibrator == "independent":
        del stated["calibrator"]
    part = make_method(options.method, options.method_options, stated)
    if isinstance(part.instance, EstimatesSelector | StatisticsSelector):
        return on_statistics_alone(part, options), False
    if isinstance(part.instance, SummarySelector):
        return against_a_panel(part, options), True
    raise InputError(
        f"The method {part.name!r} needs the data. For statistics, use posterior or differential."
    )


def _given(statistics: Any, options: ScreenOptions, needs_signs: bool) -> Given:
    kind = options.kind
    if isinstance(statistics, str | os.PathLike):
        if kind != "z":
            raise InputError(
                f"In a file, name the column in place of the kind: columns={{{kind!r}: NAME}}."
            )
        named = {role: name for role, name in options.columns.items() if role != "id"}
        statistics, kind = read_statistics(
            os.fspath(statistics),
            format_of(options.file_format),
            named,
            options.columns.get("id"),
            options.where,
        )
    elif options.columns or options.where or options.file_format:
        raise InputError(
            "columns, where and file_format are for a file. Give its path, or leave them out."
        )
    return Given.of(
        statistics,
        kind,
        options.sided,
        options.names,
        options.missing,
        options.region,
        needs_signs=needs_signs,
    )


def _refuse_what_fnc_lacks(options: ScreenOptions) -> None:
    settings = options.settings
    if options.method_options:
        raise InputError("With statistics alone, FNC-Reg has only the options of its parts.")
    if settings.min_effect is not None:
        raise InputError(
            "With statistics alone, min_effect needs --method posterior and --ld, or --method "
            "differential and a table that has estimates."
        )
    if options.prior_weights is not None:
        raise InputError("With statistics alone, prior_weights needs --method posterior and --ld.")
    own_calibrator = settings.calibrator != "independent" or bool(settings.calibrator_options)
    if (options.null is not None) + (options.ld is not None) + own_calibrator > 1:
        raise InputError(
            "Give null draws or a calibrator, not both; --ld takes the place of either."
        )


def _unused_by_fnc(options: ScreenOptions) -> list[str]:
    notes = []
    if options.n is not None:
        notes.append(unused("n", "only fine-mapping (--method posterior) uses the study's size"))
    if options.ld_samples is not None:
        why = "only fine-mapping (--method posterior) allows for the error of an LD panel"
        notes.append(unused("ld_samples", why))
    if options.settings.effect_unit != Settings.effect_unit:
        notes.append(unused("effect_unit", "it is the unit of --min-effect"))
    if "calibrator" in options.spelled_out and not (options.null is None and options.ld is None):
        notes.append(unused("calibrator", "the null draws come from --null or --ld"))
    if options.null is not None and options.seed != 0:
        notes.append(unused("seed", "with your own null draws, nothing is random"))
    return notes


def _by_fnc(options: ScreenOptions, given: Given, context: Context) -> Record:
    settings, notes = options.settings, list[str]()
    tail: Sided = "greater" if not given.signed and options.sided == "less" else options.sided
    rule = Rule.of(_with_null(given, options, tail, notes))
    z = given.z[given.present]
    magnitudes, model = strength(z, tail), NullModel(len(z))
    calibration = calibrate(magnitudes, model, rule, context, draw_null(model, rule, context))
    cutoff = Cutoff(magnitudes, calibration)
    found = Fit.of(cutoff, settings.epsilon, {"z": z}, sided=tail, details=calibration.details)
    unchecked, doubts = options.null is None and options.ld is None, []
    if unchecked and calibration.null == "normal" and not found.looks_filtered:
        notes += about_a_narrow_null(magnitudes)
        exact = z[~given.scores.bounded[given.present]]
        markers = given.table.loci is not None
        doubts = null_doubts(exact, tail, calibration, markers=markers, bounded=len(z) - len(exact))
    fitted_as = np.where(given.present, given.present.cumsum() - 1, -1)
    columns = {name: by_column(values, fitted_as) for name, values in found.columns.items()}
    return Record(
        names=given.names,
        n=None,
        fitted_as=fitted_as,
        found=replace(found, columns=columns),
        epsilon=settings.epsilon,
        doubts=doubts,
        notes=(*notes, *_unused_by_fnc(options)),
        settings={**rule.settings(), "versions": versions() | rule.versions()},
    )


def _with_null(given: Given, options: ScreenOptions, tail: Sided, notes: list[str]) -> Settings:
    settings, kind = options.settings, given.kind
    if options.ld is not None:
        aligned = align(options.ld, given.table, given.names, given.present)
        notes += aligned.notes
        rows = (given.present.cumsum() - 1)[aligned.rows]
        linked = LinkedDraws(rows, aligned.correlations, partial(strength, sided=tail))
        return replace(settings, calibrator=linked)
    if options.null is None:
        return settings
    if isinstance(options.null, str):
        form = format_of(options.file_format).shared()
        table = read_null_draws(options.null, form, given.all_names)
    else:
        table = as_table(options.null, "the null draws")
    values = null_rows(table, given.all_names, given.used_of_all, kind, notes)
    draws = settings.draws if "draws" in options.spelled_out else len(values)
    if draws > len(values):
        raise InputError(f"There are only {len(values)} null draws; leave out draws={draws}.")
    own: Sided = "two" if given.signed and kind != "z" else tail  # those draws have no signs
    drawn = GivenDraws(values, lambda rows: strength(as_z(rows, kind, own == "two"), own))
    return replace(settings, calibrator=drawn, draws=draws)
