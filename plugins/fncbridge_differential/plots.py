"""The plots that a user of DESeq2 or limma looks for."""

import numpy as np
from scipy.special import ndtr

from fncbridge.contracts import Floats, Measurements, Plot
from fncbridge_differential.evidence import Evidence
from fncbridge_differential.projections import column_blocks
from fncbridge_differential.terms import Least, Terms

_BINS, _FARTHEST_SHOWN, _MOST_VARIABLE, _LONGEST = 80, 15, 500, 50


def of_the_variables(
    evidence: Evidence, terms: Terms, least: Least | None, columns: dict[str, Floats]
) -> list[Plot]:
    """Any volcano and MA plot come first."""
    change = "log2_fold_change" if terms.doubling else "estimate"
    if terms.among:
        return [*_of_the_ranges(terms), _against_the_nulls(evidence)]
    if change not in columns:
        return [_against_the_nulls(evidence)]
    marks = {change: least.size / (terms.doubling or 1.0)} if least else {}
    lines = " The dotted lines are at the least change asked for." if least else ""
    plots = [
        Plot(
            "Changes and their evidence",
            "pvalue_textbook",
            change,
            x_label=_change_label(terms),
            caption=f"A volcano plot: each variable's change against its p-value.{lines}",
            marks=marks,
        )
    ]
    if "mean" in columns:
        plots.append(
            Plot(
                "Changes by mean level",
                change,
                "mean",
                x_label=terms.mean_is,
                y_label=_change_label(terms),
                caption=f"An MA plot. Its cloud should be centred on zero at every level.{lines}",
                marks=marks,
            )
        )
    return plots if least else [*plots, _against_the_nulls(evidence)]


def _of_the_ranges(terms: Terms) -> list[Plot]:
    label = f"highest group mean minus lowest{' (log2)' if terms.doubling else ''}"
    return [
        Plot(
            "Differences and their evidence",
            "pvalue_textbook",
            "range",
            x_label=label,
            caption="How far apart each variable's group means lie, against the p-value of its F.",
        ),
        Plot(
            "Differences by mean level",
            "range",
            "mean",
            x_label=terms.mean_is,
            y_label=label,
            caption="Noise alone spreads the group means too, so even with no difference the "
            "cloud lies above zero.",
        ),
    ]


def _change_label(terms: Terms) -> str:
    if terms.contrast:
        name = terms.contrast.name if len(terms.contrast.name) <= _LONGEST else "the contrast"
        return f"log2 FC, {name}" if terms.doubling else name
    if terms.quantity:
        return f"change for each unit of {terms.quantity}"
    if terms.groups and terms.doubling:
        return "log2 FC, {1} against {0}".format(*terms.groups)
    if terms.groups:
        return "{1} minus {0}".format(*terms.groups)
    return "log2 fold change" if terms.doubling else "the table's effect"


def of_the_samples(data: Measurements, x: Floats) -> Plot:
    """The first two principal components of the columns of `x` that vary most."""
    spreads = np.concatenate([_spreads(x[:, block]) for block in column_blocks(x)])
    chosen = x[:, np.argsort(-spreads)[: min(_MOST_VARIABLE, np.count_nonzero(spreads))]]
    centred = np.nan_to_num(chosen - np.nanmean(chosen, axis=0))
    vectors, values, _ = np.linalg.svd(centred, full_matrices=False)
    scores, shares = vectors[:, :2] * values[:2], values**2 / (values**2).sum()
    scores *= np.where((data.y - data.y.mean()) @ scores < 0, -1, 1)  # either sign would do
    if labels := data.labels or data.groups:
        groups = [labels[int(value)] for value in data.y]
    else:
        middle = np.median(np.unique(data.y))
        groups = [f"{'high' if value > middle else 'low'} {data.response}" for value in data.y]
    return Plot(
        "The samples",
        scores[:, 1],
        scores[:, 0],
        x_label=f"first component ({shares[0]:.0%} of the variance)",
        y_label=f"second component ({shares[1]:.0%})",
        caption=(
            f"Principal components of the {chosen.shape[1]:,} variables that vary most. A sample "
            "far from its group may be faulty or mislabelled, and other clusters may be batches."
        ),
        names=list(data.samples) or [str(row + 1) for row in range(len(x))],
        groups=groups,
    )


def _spreads(x: Floats) -> Floats:
    """Sums of squares, in which a gap counts as the mean."""
    seen = ~np.isnan(x)
    means = x.sum(axis=0, where=seen) / np.maximum(seen.sum(axis=0), 1)
    squares: Floats = ((x - means) ** 2).sum(axis=0, where=seen)
    return squares


def _against_the_nulls(evidence: Evidence) -> Plot:
    mixture, signed = evidence.mixture, evidence.signed
    z, reach = evidence.z[evidence.compared], _FARTHEST_SHOWN * mixture.spread
    z = z if signed else np.abs(z)
    shown = z.clip(mixture.centre - reach, mixture.centre + reach)
    counts, edges = np.histogram(
        shown, _BINS, (min(shown.min(), -4 if signed else 0), max(shown.max(), 4))
    )
    signals = mixture.chances.sum() if evidence.anything_differs else 0.0
    nulls = (len(z) - signals) * (1 if signed else 2)
    curves = {"textbook null": nulls * np.diff(ndtr(edges))}
    if mixture.is_fitted:
        fitted = nulls * np.diff(ndtr((edges - mixture.centre) / mixture.spread))
        curves = {"fitted null": fitted, **curves}
    return Plot(
        "The statistics against the null",
        counts.astype(np.float64),
        (edges[1:] + edges[:-1]) / 2,
        x_label="z" if signed else "|z|",
        y_label="variables",
        caption="Signals are the bars that rise above the null in its tails.",
        curves=curves,
    )
