"""Are samples related although the user did not say so? Only what can be seen counts.

A test of a kinship made from the predictors would fire on many studies of unrelated samples.
"""

import shlex
from collections.abc import Iterator

import numpy as np
from scipy.special import fdtrc

from fncbridge.contracts import Doubt
from fncbridge.data.checks import is_constant
from fncbridge.data.covariates import GROUP_NAME
from fncbridge.data.dataset import Dataset, response_of
from fncbridge.data.relations import SampleLabels
from fncbridge.preparing.columns import standardise_in_place
from fncbridge.preparing.draft import Draft
from fncbridge.preparing.noise import find_noise, normal_scores
from fncbridge.preparing.related import as_a_number
from fncbridge.reading.table import ID_NAME, Table, labels_table
from fncbridge.runtime.arrays import Bools, Floats, Ints, Singles
from fncbridge.runtime.context import Context

_RISK, _LEAST_LIKENESS, _FEWEST_GROUPS, _FEWEST_IF_CONSTANT = 0.001, 0.05, 5, 10
_MOST_ROWS, _FEWEST_COLUMNS, _MOST_COLUMNS = 1500, 20, 200
_NEAR, _MANY, _GAP = 0.25, 0.2, 1.5


def relatedness_doubts(draft: Draft, context: Context) -> list[Doubt]:
    if draft.data.groups is not None or draft.data.kinship is not None:
        return []
    data = draft.data
    labels = draft.shared.once("labels", lambda: dict(_labels(data)))
    groupings = {name: groups for name, groups in labels.items() if name != data.response}
    groupings[None] = draft.shared.once("near rows", lambda: _nearly_equal_rows(data.x))
    problem, adjustment = draft.problem, draft.columns.adjustment
    y = adjustment.undo(draft.fitted_family.residuals(problem, problem.y[None]).T)[:, 0]
    tests = {name: _likeness(y, groups, len(groupings)) for name, groups in groupings.items()}
    if not any(tests.values()):
        return []
    noise = find_noise(draft)
    for name in sorted(filter(tests.__getitem__, tests), key=lambda n: (n is None, -tests[n])):
        groups = groupings[name]
        count = len(np.unique(groups[groups >= 0]))
        # Real signals make y alike too, wherever their columns are. A few must explain it all.
        if len(noise.columns) < count / 4 and not _likeness(noise.residuals, groups, 1):
            continue
        seen = f"{data.response!r} is alike (correlation {tests[name]:.2f}) "
        if name is None:
            seen += f"within {count:,} groups of nearly equal rows, as repeated samples would be"
            cure = "name their labels with --related-by, or use --kinship predictors"
        else:
            seen += f"within the {count:,} groups of {name!r}, so the rows are not independent"
            cure = f"run again with --related-by {shlex.quote(name)}"
        if not (draft.family.whitens or (name is not None and _settles_the_response(data, groups))):
            cure += f". For that, {as_a_number(draft.family)}"
        return [Doubt("related", seen, cure)]
    return []


def _settles_the_response(data: Dataset, groups: Ints) -> bool:
    """The groups' means are then fitted, which any family but a censored time allows."""
    pairs = np.unique(np.column_stack([groups, response_of(data)]), axis=0)
    return data.survival is None and len(pairs) == len(np.unique(groups))


def _labels(data: Dataset) -> Iterator[tuple[str | None, Ints]]:
    """The columns set aside that could name groups, with -1 for a missing label."""
    if (samples := data.about) is None:
        return
    named = [labels_table(samples, samples.id_column)] if samples.ids and samples.id_column else []
    for table in (*named, *samples.set_aside):
        for j, name in enumerate(table.names):
            worded = table.words(j).mean() > 0.5
            if worded or ((ID_NAME.search(name) or GROUP_NAME.search(name)) and _whole(table, j)):
                labels = SampleLabels.of(table.columns([j]))
                yield name, np.where(labels.absent, -1, labels.codes)[data.kept_rows]


def _whole(table: Table, column: int) -> bool:
    return not (table.values[:, column] % 1 > 0).any()


def _nearly_equal_rows(x: Floats) -> Ints:
    groups = np.full(len(x), -1)
    part = x[:_MOST_ROWS, :: max(x.shape[1] // _MOST_COLUMNS, 1)]
    part = part[:, ~is_constant(part)]
    if part.shape[1] < _FEWEST_COLUMNS:
        return groups
    standardise_in_place(part)
    products = (singles := part.astype(np.float32)) @ singles.T
    distances = products.diagonal() + products.diagonal()[:, None] - 2 * products
    # Against each row's other neighbours, since in smooth data every row has close ones.
    usual = np.partition(distances, len(part) // 4, axis=1)[:, len(part) // 4]
    near = distances < _NEAR * np.minimum(usual, usual[:, None])
    if not np.triu(near | near.T, 1).any():
        return groups
    from scipy.sparse.csgraph import connected_components  # slow to load, and seldom needed

    found = connected_components(near, directed=False)[1].astype(np.int64)
    apart = _stands_apart(distances, found)
    if apart.mean() >= _MANY:
        groups[: len(part)] = np.where(apart, found, -1)
    return groups


def _stands_apart(distances: Singles, groups: Ints) -> Bools:
    """The rows that are far nearer to the rest of their group than to any other row.

    Where a few traits drive all the columns, neighbours link up into groups, but no gap parts them.
    """
    together = groups[:, None] == groups
    others = together.sum(axis=1) - 1
    within = distances.sum(axis=1, where=together) / np.maximum(others, 1)
    outside = distances.min(axis=1, where=~together, initial=np.inf)
    apart: Bools = (others > 0) & (_GAP * within < outside)
    return apart


def _likeness(values: Floats, groups: Ints, tried: int) -> float:
    """The correlation within groups, by an analysis of variance on ranks; 0 if it may be chance."""
    repeated = (groups >= 0) & (np.bincount(groups + 1)[groups + 1] > 1)
    _, groups, sizes = np.unique(groups[repeated], return_inverse=True, return_counts=True)
    if (count := len(sizes)) < _FEWEST_GROUPS:
        return 0.0
    scores, n = normal_scores(values[repeated]), len(groups)
    means = np.bincount(groups, scores) / sizes
    between = sizes @ (means - scores.mean()) ** 2 / (count - 1)
    within = ((scores - means[groups]) ** 2).sum() / (n - count)
    if within < 1e-20:  # a few labels that settle the response are the response in other words
        return float(count >= _FEWEST_IF_CONSTANT and between > 1e-20)
    size = (n - sizes @ sizes / n) / (count - 1)
    likeness = (between - within) / (between + (size - 1) * within)
    sure = fdtrc(count - 1, n - count, between / within) < _RISK / tried
    return float(likeness) if sure and likeness >= _LEAST_LIKENESS else 0.0
