"""Replications on all cores, or on a cluster."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import numpy as np
from joblib import Parallel, delayed

from fncbridge.runtime.context import Context

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Output = TypeVar("Output")


def context_of(seed: int, replication: int) -> Context:
    return Context(int(np.random.SeedSequence([seed, replication]).generate_state(1)[0]))


def spread(
    work: Callable[[Shared, Task], Output], shared: Shared, tasks: Sequence[Task], context: Context
) -> Iterator[Output]:
    """In processes, since much of a replication is Python. The outputs come in any order."""
    if context.cluster is not None:
        return context.distribute(work, shared, tasks)
    pool = Parallel(max(min(context.jobs, len(tasks)), 1), return_as="generator_unordered")
    outputs: Iterator[Output] = pool(delayed(work)(shared, task) for task in tasks)
    return outputs
