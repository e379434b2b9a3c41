"""From tables whose rows correspond to a dataset; or else to one error for all that is wrong."""

import shlex
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fncbridge.contracts import Measurements
from fncbridge.data import checks, gaps, responses
from fncbridge.data.categories import Coded, text_faults
from fncbridge.data.cells import code_warnings
from fncbridge.data.covariates import as_typed, code_covariates
from fncbridge.data.dataset import FEWEST_ROWS, FEWEST_ROWS_TO_COMPARE, Dataset, with_response
from fncbridge.data.ranks import rank_warnings
from fncbridge.errors import InputError, advice_of, advised, together
from fncbridge.reading.table import Table
from fncbridge.registry import methods_needing
from fncbridge.runtime.arrays import Bools, Floats
from fncbridge.runtime.text import counted, listing
from fncbridge.settings import Missing


def assemble(
    coded: Coded,
    response: Table | None,
    covariates: Table | None,
    missing: Missing,
    other_responses: Sequence[str] = (),
    usable: Bools | None = None,
) -> Dataset:
    """`usable` has the rows that a response to come does not lack."""
    predictors = coded.table
    if (count := len(predictors.values)) < FEWEST_ROWS_TO_COMPARE:
        able = methods_needing(Measurements)
        fewer = able and f" ({FEWEST_ROWS_TO_COMPARE} for --method {able})"
        raise InputError(
            f"{predictors.source} has only {counted(count, 'row')}, and at least {FEWEST_ROWS} are "
            f"needed{fewer}. Check that samples are in rows (--transpose), or add samples."
        )
    if missing not in ("error", "keep"):
        predictors = _with_empty_columns_constant(predictors)
    others = [table for table in (response, covariates) if table is not None]
    _require_no_faults(predictors, response, others, missing, other_responses)
    notes = list(dict.fromkeys(note for table in (predictors, *others) for note in table.notes))
    if other_responses:
        notes.append(_about_other_responses(other_responses))
    # A stand-in will do for a predictor, but not for the response or a covariate.
    whole = [predictors] if missing == "drop" else []
    if response is not None:
        usable = ~checks.missing_cells(response)[:, 0]
    kept = _complete_rows([*whole, *filter(None, [covariates])], predictors, usable, notes)
    x = predictors.values if kept.all() else predictors.values[kept]
    x = gaps.filled(x, predictors.names, missing, coded.indicators, notes)
    notes += checks.id_warnings(x, predictors.names) + checks.summary_row_warnings(predictors)
    notes += rank_warnings(predictors.values, predictors.names)
    for table in filter(None, (predictors, covariates)):
        notes += code_warnings(table.values, table.names)
    terms = np.empty((len(x), 0))
    if covariates is not None and covariates.names:
        terms = code_covariates(covariates, kept, notes)
    settings = {"missing": missing, "adjust": as_typed(covariates) if covariates else []}
    dataset = Dataset(
        x, None, predictors.names, terms, kept, tuple(notes), settings, predictors.loci,
        about=predictors.columns([]), indicators=coded.indicators, given_as=coded.given_as,
        filled=_stand_ins(coded, kept, x, missing),
    )  # fmt: skip
    return dataset if response is None else with_response(dataset, response)


def _stand_ins(coded: Coded, kept: Bools, x: Floats, missing: Missing) -> Bools | None:
    """The cells of `x` that have a number which was not measured."""
    cells = None if coded.below is None else coded.below[kept]
    if missing != "error" and (absent := np.isnan(coded.table.values)).any():
        filled = absent[kept] & ~np.isnan(x)
        cells = filled if cells is None else cells | filled
    return cells if cells is not None and cells.any() else None


def response_gaps(response: Table, missing: Missing) -> Bools:
    """For one of several responses: the rows that lack it, if it can be used at all."""
    responses.require_numbers(response)
    absent = checks.missing_cells(response)
    faults = _empty_but_needed(response, absent)
    if missing == "error" and not faults:
        faults = gaps.gap_faults([response.columns([]), response], [absent[:, :0], absent])
    if faults:
        raise together(faults)
    return absent[:, 0]


def _require_no_faults(
    predictors: Table,
    response: Table | None,
    others: list[Table],
    missing: Missing,
    other_responses: Sequence[str],
) -> None:
    faults = [
        *checks.name_faults(predictors),
        *text_faults(predictors),
        *checks.infinity_faults(predictors),
    ]
    try:
        if response is not None:
            responses.require_numbers(response)
    except InputError as fault:
        faults.append(fault)
    absent = [checks.missing_cells(table) for table in (predictors, *others)]
    if missing != "keep":
        faults += gaps.empty_faults(predictors, absent[0])
    for table, cells in zip(others, absent[1:], strict=True):
        faults += _empty_but_needed(table, cells)
    has_gaps = missing == "error" and any(cells.any() for cells in absent)
    if (faults or has_gaps) and other_responses:
        faults.append(advised(_about_other_responses(other_responses), exclude=[*other_responses]))
    if has_gaps:  # but not in columns that are to be left out anyway
        leaving = advice_of(together(faults)).get("exclude")
        absent[0][:, np.isin(predictors.names, leaving if isinstance(leaving, list) else [])] = (
            False
        )
        faults += gaps.gap_faults([predictors, *others], absent)
    if faults:
        raise together(faults)


def _empty_but_needed(table: Table, absent: Bools) -> list[InputError]:
    """For a response or covariates: no command is offered, as --exclude would not cure it."""
    return [InputError(str(fault)) for fault in gaps.empty_faults(table, absent)]


def _about_other_responses(names: Sequence[str]) -> str:
    return (
        f"Beside the response, and of its kind, stand {listing(names)}, which count as predictors. "
        "If they are other responses, they will hide the real signals: leave them out with "
        f"--exclude {shlex.quote(','.join(names))}. If they are covariates, give --adjust."
    )


def _complete_rows(
    tables: list[Table], predictors: Table, usable: Bools | None, notes: list[str]
) -> Bools:
    kept = np.ones(len(predictors.values), dtype=bool) if usable is None else usable.copy()
    absent = [checks.missing_cells(table) for table in tables]
    for cells in absent:
        kept &= ~cells.any(axis=1)
    if kept.all():
        return kept
    dropped = np.array(predictors.ids or range(1, len(kept) + 1))[~kept]
    said = f"Dropped {len(dropped)} of {len(kept)} rows for missing values: {listing(dropped)}."
    lacking = 0 if usable is None else int((~usable).sum())
    said += f" The gaps are in {gaps.costliest(tables, absent, lacking)}."
    fillable = bool(tables) and tables[0] is predictors and absent[0].any()
    needed = FEWEST_ROWS if fillable and len(kept) >= FEWEST_ROWS else FEWEST_ROWS_TO_COMPARE
    if (left := int(kept.sum())) < needed:
        said += f" That leaves only {counted(left, 'row')}."
        if not fillable:
            raise InputError(f"{said} Add samples, or adjust for fewer covariates.")
        cure = "Choose --missing mean, or --missing half-min for values below a limit of detection."
        raise advised(f"{said} {cure}", missing="mean")
    notes.append(said)
    return kept


def _with_empty_columns_constant(table: Table) -> Table:
    """Which sets them aside, and keeps the positions of the others."""
    empty = np.isnan(np.fmax.reduce(table.values))
    empty[table.worded_columns()] = False
    if not empty.any():
        return table
    names = listing(np.array(table.names)[empty])
    note = f"Every value is missing in {names}. Such a column is set aside, as a constant one is."
    return replace(table, values=np.where(empty, 0.0, table.values)).noting(note)
