"""Kernels that solve a wide problem on a few promising columns, and check it against the rest.

Slot 0 of a target's output is its starting point, and slot i + 1 the solution at penalty i. Its
`cursor` counts the solutions proven optimal, `resume` is the slot to go on from, and its row of
`pull` ranks the columns by how near they are to entering.
"""

import numpy as np

from fncbridge.arrays import Floats, Ints
from fncbridge.lasso.active_set import largest, solve_path
from fncbridge.lasso.compiled import kernel

STEPS_PER_CHECK = 5
_SPARE_COLUMNS = 40
_BINS = 256


@kernel
def advance(
    columns: Floats,
    mask: Floats,
    means: Floats,
    inverse_scales: Floats,
    targets: Floats,
    pull: Floats,
    penalties: Floats,
    tolerances: Floats,
    cursor: Ints,
    resume: Ints,
    support: Ints,
    values: Floats,
    sizes: Ints,
    residuals: Floats,
) -> int:
    """Solve the next few penalties of every unfinished target; return the residuals written."""
    rows = 0
    for t in range(len(targets)):
        first, slot = cursor[t], resume[t]
        last = min(first + STEPS_PER_CHECK, penalties.shape[1])
        if first < last:
            _solve_locally(
                columns, mask, means, inverse_scales, targets[t], pull[t],
                penalties[t, first:last], tolerances[t],
                support[t, slot, : sizes[t, slot]], values[t, slot, : sizes[t, slot]],
                support[t, first + 1 :], values[t, first + 1 :], sizes[t, first + 1 :],
                residuals[rows:],
            )  # fmt: skip
            rows += last - first
    return rows


@kernel
def review(
    products: Floats,
    weights: Floats,
    skip: Ints,
    pull: Floats,
    penalties: Floats,
    tolerances: Floats,
    cursor: Ints,
    resume: Ints,
    support: Ints,
    sizes: Ints,
) -> None:
    """Move each cursor past the solutions that `products` = X'residuals proves optimal."""
    row = 0
    for t in range(len(cursor)):
        first = cursor[t]
        last = min(first + STEPS_PER_CHECK, penalties.shape[1])
        if first < last:
            cursor[t] += _count_optimal(
                products[row : row + last - first], weights, skip[t], penalties[t, first:last],
                tolerances[t], support[t, first + 1 :], sizes[t, first + 1 :], pull[t],
            )  # fmt: skip
            resume[t] = min(cursor[t] + 1, last)
            row += last - first


@kernel
def _solve_locally(
    columns: Floats,
    mask: Floats,
    means: Floats,
    inverse_scales: Floats,
    target: Floats,
    pull: Floats,
    penalties: Floats,
    tolerance: float,
    start_support: Ints,
    start_values: Floats,
    support: Ints,
    values: Floats,
    sizes: Ints,
    residuals: Floats,
) -> None:
    """Solve one target on a working set, and leave a residual for each penalty."""
    held = len(start_support)
    chosen = _choose(pull, start_support, _SPARE_COLUMNS + held // 2)
    n, root_count = len(target), np.sqrt(np.dot(mask, mask))
    if len(chosen) == 0:  # nothing is correlated with the target
        for step in range(len(penalties)):
            sizes[step] = 0
            for row in range(n):
                residuals[step, row] = target[row]
        return
    local = np.empty((len(chosen), n))
    covariance = np.empty(len(chosen))
    for i in range(len(chosen)):
        j = np.uint64(chosen[i])
        mean, scale, total = means[j], inverse_scales[j] / root_count, 0.0
        for row in range(n):
            local[i, row] = (columns[j, row] - mean) * scale * mask[row]
            total += local[i, row] * target[row]
        covariance[i] = total / root_count
    solve_path(
        np.dot(local, local.T),
        covariance,
        int(np.int64(-1)),  # typed, or Numba would compile a second copy for the literal
        penalties,
        tolerance,
        np.arange(held),
        start_values,
        support,
        values,
        sizes,
    )
    for step in range(len(penalties)):
        for row in range(n):
            residuals[step, row] = target[row]
        for i in range(sizes[step]):
            k, weight = np.uint64(support[step, i]), values[step, i] * root_count
            for row in range(n):
                residuals[step, row] -= weight * local[k, row]
            support[step, i] = chosen[k]


@kernel
def _choose(pull: Floats, held: Ints, spare: int) -> Ints:
    """The `held` columns, then the one that pulls hardest, then up to `spare` of the next.

    A histogram finds the cut in one pass; which of several near-equals get in does not matter.
    """
    chosen = np.empty(len(held) + spare, np.int64)
    for i in range(len(held)):
        chosen[i] = held[i]
        pull[held[i]] = 0.0
    hardest = largest(pull)
    size, top = len(held), pull[hardest]
    if top == 0.0:
        return chosen[:size]
    chosen[size], pull[hardest] = hardest, 0.0
    size += 1
    counts = np.zeros(_BINS + 1, np.int64)
    per_unit = _BINS / top
    for j in range(len(pull)):
        counts[np.uint64(pull[j] * per_unit)] += 1
    cut, room = _BINS, spare - 1
    while cut > 0 and counts[cut] < room:
        room -= counts[cut]
        cut -= 1
    lowest, safe = cut / per_unit, (cut + 1) / per_unit
    for j in range(len(pull)):
        if pull[j] > lowest and size < len(chosen) and (pull[j] >= safe or room > 0):
            room -= pull[j] < safe
            chosen[size] = j
            size += 1
    return chosen[:size]


@kernel
def _count_optimal(
    products: Floats,
    weights: Floats,
    skip: int,
    penalties: Floats,
    tolerance: float,
    support: Ints,
    sizes: Ints,
    pull: Floats,
) -> int:
    """Count the leading solutions that are optimal over all columns, and refresh `pull`.

    Row i of `products` is X'r for solution i, and `weights` turns it into the gradient.
    """
    steps, p = products.shape
    proven: int = steps
    for step in range(steps):
        for i in range(sizes[step]):
            products[step, support[step, i]] = 0.0
        if skip >= 0:
            products[step, skip] = 0.0
        if proven == steps:
            violations, limit = 0, penalties[step] + 2.0 * tolerance
            for j in range(p):
                violations += abs(products[step, j]) * weights[j] > limit
            if violations > 0:
                proven = step
    first = min(proven, steps - 1)
    for j in range(p):
        pull[j] = abs(products[first, j]) * weights[j]
    if first < steps - 1:
        # Look ahead too, but keep the worst violator on top: admitting it guarantees progress.
        worst = largest(pull)
        for step in range(first + 1, steps):
            ratio = penalties[first] / penalties[step]
            for j in range(p):
                pull[j] = max(pull[j], abs(products[step, j]) * weights[j] * ratio)
        pull[worst] = 1.01 * pull[largest(pull)]
    return proven
