"""The JSON form of a result. Every release must keep reading every version written."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from fncbridge.contracts import Account, Column, Doubt, Plot, Selection, Tally, VariableSet
from fncbridge.contracts.older import described
from fncbridge.errors import InputError
from fncbridge.fnc.calibration import Calibration, NullBand, normal_standout
from fncbridge.fnc.cutoff import Cutoff
from fncbridge.fnc.fit import Fit
from fncbridge.fnc.near_copies import NearCopies
from fncbridge.fnc.spike_in import PlantedCurve
from fncbridge.fnc.tails import strength
from fncbridge.preparing.copies import first_members
from fncbridge.reading.table import make_loci
from fncbridge.report.serialising import ROWS_PER_CHUNK
from fncbridge.results.listing import Listing, frame_of
from fncbridge.results.locus import Locus
from fncbridge.results.record import USUAL_COLUMNS, Record, SetTest
from fncbridge.results.rows_by_name import RowsByName
from fncbridge.results.stability import Stability
from fncbridge.runtime.arrays import Floats, Ints, blocks, shortest_list
from fncbridge.runtime.text import Note

FORMAT_VERSION = 6
Document = dict[str, Any]
_NAME_FEW = (
    "If you know that there are a handful of signals at most, as in one locus, --signals few "
    "shortens the list."
)


def encode(results: Sequence[Listing], record: Record) -> Document:
    """One fit at several epsilons. The first is at the top level; `selections` has them all."""
    result, found = results[0], record.found
    as_given = (record.fitted_as == np.arange(result.p)).all()
    state: Document = {
        "doubts": [asdict(doubt) for doubt in record.doubts],
        "notes": record.notes,
        "routine": [isinstance(note, Note) for note in record.notes],
        "fitted_as": None if as_given else record.fitted_as,
        "columns": list(found.columns),
        "given_as": record.given_as,
        "locus": record.locus and asdict(record.locus),
        "stability": record.stability and asdict(record.stability),
    }
    if result.top:  # the method's own list is kept too, to be cut again
        state["own_epsilon"] = record.epsilon
    own = [Listing(record, record.epsilon)] if result.top else results
    return {
        "format_version": FORMAT_VERSION,
        "n": result.n,
        "p": result.p,
        "doubts": result.doubts,
        **_selection(result),
        "s_hat": result.s_hat,
        "s_lower": result.s_lower,
        "s_interval": result.s_interval,
        "c_p": result.c_p,
        "global_pvalue": result.global_pvalue,
        "association_pvalue": result.association_pvalue,
        "credible_sets": [asdict(each) for each in result.credible_sets],
        "set_tests": [asdict(each) for each in result.set_tests],
        "warnings": result.warnings,
        "selections": [_selection(each) for each in results],
        "fnc_selected_count": None if result.fnc_selected is None else len(result.fnc_selected),
        "sensitivity": result.sensitivity and asdict(result.sensitivity),
        "stability_lengths": result.stability_lengths,
        "groups": result.groups,
        "details": result.details,
        "settings": result.settings,
        "state": state | (_fit_state(record.fit) if record.fit else _method_state(own, record)),
        "variables": (
            _variables(result, record, np.arange(rows.start, rows.stop))
            for rows in blocks(result.p, ROWS_PER_CHUNK)
        ),
    }


def _variables(result: Listing, record: Record, rows: Ints) -> pd.DataFrame:
    frame = frame_of(record, result.selected, rows).assign(**result._last_columns(rows))
    return frame.drop(columns="credible_set", errors="ignore")


def _selection(result: Listing) -> Document:
    return {
        "epsilon": result.epsilon,
        "top": result.top,
        "selected": result.selected_names,
        "missed": result.missed,
        "threshold": result.threshold,
        "chance_within_epsilon": result.chance_within_epsilon,
        "fnp_upper": result.fnp_upper,
        "located": result.details.get("located"),
    }


def _fit_state(fit: Fit) -> Document:
    calibration = fit.cutoff.calibration
    return {
        "sided": fit.sided,
        "samples": fit.samples,
        "guard": calibration.guard,
        "null": calibration.null,
        "standout": calibration.standout,
        "holm_rejections": calibration.holm_rejections,
        "null_band": asdict(calibration.null_band),
        "near_copies": fit.near_copies and asdict(fit.near_copies),
        "planted": fit.cutoff.planted,
        "curve": fit.curve and asdict(fit.curve),
    }


def _method_state(results: Sequence[Listing], record: Record) -> Document:
    """Lists and sets are kept as positions among the fitted columns, since names may repeat."""
    found = record.found
    return {
        "lists": [pd.unique(record.fitted_as[each.selected]) for each in results],
        "sets": [each.members for each in found.sets],
        "steps": found.steps,
        "has_epsilon": found.at is not None,
        "fnp_if_empty": None if found.fnp is None else found.fnp[0],
        "signal_draws": [" ".join(map(str, draw)) for draw in found.signal_draws],
        "sentences": found.sentences,
        "plots": [asdict(plot) for plot in found.plots],
        "account": asdict(found.account),
    }


def decode(document: Document) -> Record:
    if len(document["variables"]) != document["p"]:
        raise ValueError(f"it lists {len(document['variables'])} of {document['p']} variables")
    migrations = (_from_version_1, _from_version_2, _from_version_3, _from_version_4)
    version = document["format_version"]
    for migrate in migrations[version - 1 :]:
        document = migrate(document)
    if document.get("top"):
        own = {"epsilon": document["state"]["own_epsilon"]}
        document = document | own | {"selections": [own]}
    record = _record(document)
    return record if version > 5 else _from_version_5(record)


def fitted_by_rank(variables: Sequence[Document]) -> list[int]:
    """Columns that were fitted as one share a rank. The fitted ones are numbered in order."""
    number: dict[int, int] = {}
    ranks = [variable["rank"] for variable in variables]
    return [-1 if rank is None else number.setdefault(rank, len(number)) for rank in ranks]


def _from_version_1(document: Document) -> Document:
    fitted_as = fitted_by_rank(document["variables"])
    columns = [name for name in USUAL_COLUMNS if not np.isnan(_column(document, name)).all()]
    if document["state"]["planted"]:
        columns.append("fnp_hat")  # FNC-Reg's own in this version, and kept as it was written
    state = {
        "fitted_as": fitted_as,
        "columns": columns,
        "samples": document["n"],
        "null": "normal",
        "standout": normal_standout(max(fitted_as) + 1),
        "near_copies": None,
    }
    return document | {"association_pvalue": None, "state": document["state"] | state}


def _from_version_2(document: Document) -> Document:
    state = document["state"] | {"doubts": [], "signal_draws": []}
    state["routine"] = [False] * len(state["notes"])
    return document | {"s_lower": None, "state": state}


def _from_version_3(document: Document) -> Document:
    state = document["state"]
    if "null_band" in state:  # FNC-Reg's lists follow from its statistics
        return document
    rows = RowsByName(document)
    positions = {
        "lists": [rows.of_list(each["selected"]) for each in document["selections"]],
        "sets": rows.of_sets([each["names"] for each in document.get("credible_sets", ())]),
        "steps": None,
    }
    return document | {"state": state | positions}


def _from_version_4(document: Document) -> Document:
    added = {"account": asdict(Account()), "given_as": _levels_by_name(document)}
    return document | {"state": document["state"] | added}


def _from_version_5(record: Record) -> Record:
    """Its account left it to the names of the columns and options to say the rest."""
    found = described(record.found)
    if record.settings.get("method_options", {}).get("signals") == "any":
        found = replace(found, account=replace(found.account, to_shorten=_NAME_FEW))
    return replace(record, found=found)


def _levels_by_name(document: Document) -> dict[str, str]:
    """Variables such as ward=A, ward=B and ward=C. Two levels kept their column's own name."""
    names = [variable["name"] for variable in document["variables"] if "=" in variable["name"]]
    stems = Counter(name.partition("=")[0] for name in names)
    return {name: stem for name in names if stems[stem := name.partition("=")[0]] > 2}


def _column(document: Document, name: str) -> Floats:
    return np.array([variable[name] for variable in document["variables"]], dtype=np.float64)


def _record(document: Document) -> Record:
    state = document["state"]
    fitted_as = np.array(state["fitted_as"] or range(document["p"]))
    columns = {name: _column(document, name) for name in state["columns"]}
    restore = _fnc_selection if "null_band" in state else _other_selection
    return Record(
        names=[variable["name"] for variable in document["variables"]],
        n=document["n"],
        fitted_as=fitted_as,
        found=restore(document, fitted_as, columns),
        epsilon=document["epsilon"],
        association_pvalue=document["association_pvalue"],
        min_correlations=[each["min_correlation"] for each in document.get("credible_sets", ())],
        set_tests=[SetTest(**each) for each in document.get("set_tests", ())],
        doubts=[Doubt(**each) for each in state["doubts"]],
        notes=tuple(
            Note(note) if routine else note
            for note, routine in zip(state["notes"], state["routine"], strict=True)
        ),
        settings=document["settings"],
        loci=_loci(document),
        given_as=state["given_as"],
        locus=Locus(**_arrays(state["locus"])) if state.get("locus") else None,
        stability=_stability(state["stability"]) if state.get("stability") else None,
    )


def _stability(fields: Document) -> Stability:
    return replace(Stability(**fields), times_listed=np.array(fields["times_listed"], np.int64))


def _loci(document: Document) -> pd.DataFrame | None:
    if "chromosome" not in document["variables"][0]:
        return None
    chromosomes = [variable["chromosome"] for variable in document["variables"]]
    return make_loci(chromosomes, _column(document, "position"))


def _fnc_selection(document: Document, fitted_as: Ints, columns: dict[str, Floats]) -> Selection:
    state, firsts = document["state"], first_members(fitted_as)
    calibration = Calibration(
        pvalues=columns["pvalue"][firsts],
        null=state["null"],
        s_hat=float(document["s_hat"]),
        s_lower=document["s_lower"],
        c_p=document["c_p"],
        global_pvalue=float(document["global_pvalue"]),
        holm_rejections=int(state["holm_rejections"]),
        standout=float(state["standout"]),
        guard=bool(state["guard"]),
        null_band=NullBand(**_arrays(state["null_band"])),
        details={},
    )
    planted, curve, copies = state["planted"], state["curve"], state["near_copies"]
    magnitudes = strength(columns["z"][firsts], state["sided"])
    return Fit.of(
        Cutoff(magnitudes, calibration, planted and np.array(planted)),
        float(document["epsilon"]),
        columns,
        details=document["details"],
        samples=state["samples"],
        association_pvalue=document["association_pvalue"],
        near_copies=copies and NearCopies(**_arrays(copies)),
        curve=curve and PlantedCurve(**_arrays(curve)),
        sided=state["sided"],
    )


def _other_selection(document: Document, fitted_as: Ints, columns: dict[str, Floats]) -> Selection:
    state, firsts = document["state"], first_members(fitted_as)

    def positions(fitted: Sequence[int]) -> Ints:
        if not all(0 <= position < len(firsts) for position in fitted):
            raise ValueError("it lists a variable that it does not have")
        return np.array(fitted, dtype=np.int64)

    ranks = _column(document, "rank")[firsts]
    ranking = np.argsort(ranks, kind="stable")[: np.count_nonzero(~np.isnan(ranks))]
    lists = {
        each["epsilon"]: positions(fitted)
        for each, fitted in zip(document["selections"], state["lists"], strict=True)
    }
    fnp, at = None, partial(_saved_list, lists) if state["has_epsilon"] else None
    if state["fnp_if_empty"] is not None:
        fnp = np.append(state["fnp_if_empty"], _column(document, "fnp_hat")[firsts][ranking])
        at = partial(shortest_list, ranking, fnp)
    steps = None if state["steps"] is None else np.array(state["steps"], dtype=np.float64)
    if fnp is None and steps is not None:
        at = partial(shortest_list, ranking, steps)
    return Selection(
        positions(state["lists"][0]),
        s_hat=document["s_hat"],
        at=at,
        ranking=ranking,
        fnp=fnp,
        steps=steps,
        columns=columns,
        sets=[
            VariableSet(positions(members), each["probability"])
            for each, members in zip(document["credible_sets"], state["sets"], strict=True)
        ],
        s_interval=document["s_interval"] and tuple(document["s_interval"]),
        signal_draws=[np.array(draw.split(), np.int64) for draw in state["signal_draws"]],
        sentences=state["sentences"],
        plots=[_plot(plot) for plot in state["plots"]],
        details=document["details"],
        account=_account(state["account"]),
    )


def _plot(fields: Document) -> Plot:
    texts = {name: fields.get(name, ()) for name in ("names", "groups")}
    return replace(Plot(**_arrays(fields)), curves=_arrays(fields.get("curves", {})), **texts)


def _account(fields: Document) -> Account:
    return replace(
        Account(**fields),
        tally=fields["tally"] and Tally(**fields["tally"]),
        columns=[Column(**each) for each in fields["columns"]],
    )


def _saved_list(lists: Mapping[float | None, Ints], epsilon: float) -> Ints:
    if epsilon not in lists:
        raise InputError(
            f"This file has no list at epsilon = {epsilon:g}, and its method gave no estimate of "
            "the FNP to find one from. Run the method again with that epsilon."
        )
    return lists[epsilon]


def _arrays(fields: Document) -> Document:
    """JSON's lists as arrays again, with NaN for null."""
    return {
        name: np.array(value, float if None in value else None)
        if isinstance(value, list)
        else value
        for name, value in fields.items()
    }
