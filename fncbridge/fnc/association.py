"""Is the response related to the predictors at all? A permutation test.

z asks what a column adds to all the others, so no z need be large even where X predicts y well.
"""

import numpy as np

from fncbridge.contracts import Problem
from fncbridge.families.choice import family_named
from fncbridge.runtime.arrays import Floats, blocks
from fncbridge.runtime.context import Context

# On many rows, shuffling costs more than the product.
_PERMUTATIONS, _PERMUTATIONS_IF_TALL, _TALL = 999, 399, 2000
_CELLS_AT_ONCE = 2**19
# Single precision must not split the exact ties that discrete data give.
_TIED = 1e-5


def association_pvalue(problem: Problem, context: Context) -> float:
    """The largest correlation sees a few strong effects, and the sum of squares many weak ones.

    The smaller of their two p-values is calibrated on the same permutations.
    """
    x, (n, p) = problem.x, problem.x.shape
    height = int(np.clip(4 * _CELLS_AT_ONCE // n, 1, 250))
    batches = blocks(1 + (_PERMUTATIONS_IF_TALL if n > _TALL else _PERMUTATIONS), height)
    streams = context.rng("association").spawn(len(batches))

    def measure(index: int) -> Floats:
        count = batches[index].stop - batches[index].start
        shuffled = problem.shuffle(problem.y, count, streams[index])
        if index == 0:
            shuffled[0] = problem.y
        shuffled = family_named(problem.family).residuals(problem, shuffled)
        lengths = np.sqrt(np.einsum("ij,ij->i", shuffled, shuffled))
        responses = (shuffled / lengths[:, None]).astype(np.float32)
        largest, total = found = np.zeros((2, len(responses)))
        for columns in blocks(p, max(_CELLS_AT_ONCE // max(n, height), 256)):
            squares = responses @ x[:, columns].astype(np.float32)
            np.square(squares, out=squares)
            np.maximum(largest, squares.max(axis=1), out=largest)
            total += squares.sum(axis=1)
        return found

    statistics = np.hstack(list(context.sized_for(n * p).map(measure, range(len(batches)))))
    at_least = [len(s) - np.searchsorted(np.sort(s), s * (1 - _TIED)) for s in statistics]
    smaller = np.min(at_least, axis=0)
    return float(np.mean(smaller <= smaller[0]))
