"""From the evidence to a selection: its list, columns, sentences and plots."""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import ndtr

from fncbridge.contracts import (
    Account,
    Column,
    Floats,
    Ints,
    Selection,
    holm,
    shortest_list,
)
from fncbridge_differential import lists, plots, wording
from fncbridge_differential.evidence import Evidence
from fncbridge_differential.terms import Least, Terms

_SPARE = ("95% interval", "t", "F", "z", "|z|", "p", "inclusion", "est. FNP", "mean", "position")


@dataclass(frozen=True, kw_only=True)
class Study:
    """What data and a table both come down to."""

    evidence: Evidence
    terms: Terms
    mean: Floats | None
    """In log2 if the values are logarithms, as are `group_means`."""
    columns: dict[str, Floats] = field(default_factory=dict)
    group_means: dict[str, Floats] = field(default_factory=dict)
    """By label, where no one change stands for them."""


def select(study: Study, least: Least | None, epsilon: float) -> Selection:
    """Its positions and columns count the variables that were tested."""
    evidence, terms = study.evidence, study.terms
    if least is None:
        ranking = lists.of_differences(evidence)
    else:
        ranking = lists.of_large_changes(evidence, least.size)
    order, fnp = ranking.order, ranking.fnp
    count = float(ranking.chances.sum())
    if_nothing_shown = 0.0 if least is None else None
    columns = _columns(study, ranking.chances)
    about_the_null = wording.about_the_null_in_use(evidence) if least is None else []
    lead, offer = wording.lead(evidence, terms, least)
    fnp_of, about_fnp = wording.missed(evidence, terms, least, count)
    return Selection(
        _nothing(epsilon) if fnp is None else shortest_list(order, fnp, epsilon),
        (*wording.about_a_common_move(evidence), *about_the_null),
        count if evidence.anything_differs else if_nothing_shown,
        ranking=order,
        fnp=fnp,
        # With no signals there is no FNP to estimate, and the list is empty at every epsilon.
        at=_nothing if fnp is None else None,
        steps=np.zeros(len(order) + 1) if fnp is None else None,
        columns=columns,
        sentences=wording.explanation(evidence, terms, least, count),
        plots=plots.of_the_variables(evidence, terms, least, columns),
        details={
            "null_centre": evidence.mixture.centre,
            "null_spread": evidence.mixture.spread,
            "factors": 0,
            "evidence": evidence.mixture.evidence,
            "global_pvalue": evidence.global_pvalue,
            "anything_differs": evidence.anything_differs,
            "much_differs": evidence.much_differs,
        },
        account=Account(
            lead=lead,
            offer=offer,
            may_be_noise=not evidence.anything_differs,
            question=wording.question(terms, least),
            signals=wording.signals(evidence, terms, least),
            fnp_of=fnp_of,
            about_fnp=about_fnp,
            direction=terms.direction if evidence.signed else "",
            unit=terms.unit,
            tally=wording.tally(evidence),
            probability="inclusion",
            columns=_printed(study, columns),
            spare=(*_SPARE, *(f"mean {label}" for label in reversed(study.group_means))),
        ),
    )


def among_all(found: Selection, tested: Ints, p: int) -> Selection:
    """With positions and columns for all `p` variables, of which some were not tested."""
    assert found.ranking is not None
    columns = {name: np.full(p, np.nan) for name in found.columns}
    for name, values in found.columns.items():
        columns[name][tested] = values
    return replace(
        found, selected=tested[found.selected], ranking=tested[found.ranking], columns=columns
    )


def _nothing(epsilon: float) -> Ints:
    return np.empty(0, np.int64)


def _columns(study: Study, chances: Floats) -> dict[str, Floats]:
    evidence, doubling = study.evidence, study.terms.doubling
    pvalues, columns = 2 * ndtr(-np.abs(evidence.null_z)), dict(study.columns)
    if not np.isnan(evidence.estimate).all():
        columns["estimate"] = evidence.estimate
        if doubling:
            columns["log2_fold_change"] = evidence.estimate / doubling
    if not np.isnan(evidence.se).all():
        columns["se"] = evidence.se
        columns["ci_low"], columns["ci_high"] = evidence.interval()
        if doubling and doubling != 1:
            columns["log2_low"] = columns["ci_low"] / doubling
            columns["log2_high"] = columns["ci_high"] / doubling
    if study.mean is not None:
        columns["mean"] = study.mean
    if means := study.group_means:
        columns |= {f"mean_{label}": each for label, each in means.items()}
        columns["range"] = np.fmax.reduce([*means.values()]) - np.fmin.reduce([*means.values()])
    return columns | {
        "z": evidence.z,
        "inclusion": chances,
        "pvalue": pvalues,
        "pvalue_holm": holm(pvalues),
        "pvalue_textbook": evidence.pvalues,
        "qvalue": evidence.qvalues,
    }


def _printed(study: Study, columns: dict[str, Floats]) -> list[Column]:
    terms, statistic = study.terms, next(name for name in ("t", "F", "z") if name in columns)
    heading = "|z|" if statistic == "z" and not study.evidence.signed else statistic
    means = [Column(f"mean_{label}", f"mean {label}") for label in study.group_means]
    low, high = ("log2_low", "log2_high") if "log2_low" in columns else ("ci_low", "ci_high")
    wanted = [
        Column("log2_fold_change", "log2 FC") if terms.doubling else Column("estimate", "estimate"),
        Column(low, "95% interval", up_to=high),
        Column("only_in", "only in", words=terms.groups or ()),
        *(means or [Column("mean", "mean")]),
        Column(statistic, heading, "statistic"),
        Column("pvalue_textbook", "p", "p"),
        Column("qvalue", "BH q", "p"),
        Column("inclusion", "inclusion", "probability"),
    ]
    return [column for column in wanted if column.name in columns]
