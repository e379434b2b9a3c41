"""How unlike its variable each knockoff can be.

    maximise sum(s)  subject to  0 <= s <= 1  and  2 C - diag(s) positive semidefinite

for a correlation matrix C (Candes, Fan, Janson and Lv, 2018).
"""

import numpy as np
from scipy.linalg import cho_factor, cho_solve, lapack

from fncbridge.contracts import Context, Floats

LARGEST_BLOCK = 500
# The barrier's last weight. The mean of s is then within 3 / weight of its optimum.
_FINAL_WEIGHT = 1e5


def blockwise_sdp(correlation: Floats, context: Context) -> Floats:
    """Solve for blocks of related variables alone. Several blocks may overshoot together."""
    p = len(correlation)
    if p <= LARGEST_BLOCK:
        return solve_sdp(correlation)
    from scipy.cluster import hierarchy
    from scipy.spatial.distance import squareform

    distances = 1 - np.abs(squareform(correlation, checks=False))
    order = hierarchy.leaves_list(hierarchy.linkage(distances, "average"))
    groups = np.array_split(order, -(-p // LARGEST_BLOCK))
    solved = context.map(
        lambda group: solve_sdp(correlation[np.ix_(group, group)]), groups, "Designing knockoffs"
    )
    s = np.empty(p)
    s[order] = np.concatenate(list(solved))
    return s


def solve_sdp(correlation: Floats) -> Floats:
    """Newton's method on weight * sum(s) + log det(2 C - diag s) + sum(log s (1 - s))."""
    s = np.full(len(correlation), min(np.linalg.eigvalsh(correlation)[0], 0.5))
    barrier, root = _barrier(correlation, s)
    for weight in np.geomspace(1.0, _FINAL_WEIGHT, 6):
        for _ in range(100):
            inverse = lapack.dpotri(root, lower=True)[0]  # the lower triangle is all we need
            gradient = weight - np.diag(inverse) + 1 / s - 1 / (1 - s)
            curvature = inverse**2 + np.diag(1 / s**2 + 1 / (1 - s) ** 2)
            step = cho_solve(cho_factor(curvature, lower=True, check_finite=False), gradient)
            gain = gradient @ step
            if gain < 0.1:
                break
            for length in 0.5 ** np.arange(40):
                new_barrier, new_root = _barrier(correlation, s + length * step)
                if weight * length * step.sum() + new_barrier - barrier >= 0.1 * length * gain:
                    s, barrier, root = s + length * step, new_barrier, new_root
                    break
            else:
                return s  # rounding allows no more progress; s is feasible all the same
    return s


def _barrier(correlation: Floats, s: Floats) -> tuple[float, Floats]:
    """The barrier, minus infinity outside the feasible set, and the Cholesky factor behind it."""
    if not 0 < s.min() <= s.max() < 1:
        return -np.inf, correlation
    root, failed = lapack.dpotrf(2 * correlation - np.diag(s), lower=True)
    if failed:
        return -np.inf, root
    return float(2 * np.log(np.diag(root)).sum() + np.log(s * (1 - s)).sum()), root
