"""What every part is handed: the seed, the workers and somewhere to report progress."""

from __future__ import annotations

import zlib
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence, Sized
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

import numpy as np

from fncbridge.runtime.blas import limit_this_thread, single_threaded_blas
from fncbridge.runtime.cluster import Cluster, connect
from fncbridge.runtime.options import whole

Item = TypeVar("Item")
Output = TypeVar("Output")
Shared = TypeVar("Shared")

Progress = Callable[[str, int, int], None]
"""Called with a label, the steps done and the steps in all."""


@dataclass(frozen=True)
class Context:
    """The circumstances of a run. Only `seed` may influence a result.

    To keep that true, cut work into pieces whose sizes do not depend on `jobs`.
    """

    seed: int = 0
    jobs: int = 1
    progress: Progress | None = None
    cluster: Cluster | None = None

    def rng(self, purpose: str) -> np.random.Generator:
        """A random stream of its own for each purpose, so that no part disturbs another."""
        return np.random.default_rng([self.seed, zlib.crc32(purpose.encode())])

    def alone(self) -> Context:
        """The context for work that already runs on one of the workers."""
        return Context(self.seed)

    def sized_for(self, cells: int) -> Context:
        """For brief steps on this many numbers. On few, threads cost more than they save."""
        return self if cells > 2**16 else replace(self, jobs=1)

    def map(
        self, work: Callable[[Item], Output], items: Iterable[Item], label: str = ""
    ) -> Iterator[Output]:
        """Apply `work` on `jobs` threads and yield the outputs in order.

        `items` is consumed only a little ahead of the outputs. A sized collection with a `label`
        shows progress.
        """
        outputs = map(work, items) if self.jobs == 1 else _threaded(work, items, self.jobs)
        return self.track(outputs, label, len(items)) if isinstance(items, Sized) else outputs

    def distribute(
        self,
        work: Callable[[Shared, Item], Output],
        shared: Shared,
        items: Sequence[Item],
        label: str = "",
    ) -> Iterator[Output]:
        """Like `map`, but on the cluster if there is one; `shared` goes once to each worker."""
        if self.cluster is None:
            return self.map(partial(work, shared), items, label)
        return self.track(self.cluster.map(work, shared, items), label, len(items))

    def report(self, label: str, done: int, total: int) -> None:
        """Tell the user's `progress`, if there is one, that `done` of `total` steps are done."""
        if self.progress is not None and label:
            self.progress(label, done, total)

    def track(self, steps: Iterable[Item], label: str, total: int) -> Iterator[Item]:
        """Pass `steps` through, reporting each as progress."""
        self.report(label, 0, total)
        for done, step in enumerate(steps, start=1):
            self.report(label, done, total)
            yield step


@contextmanager
def running(
    seed: int = 0,
    jobs: int | None = None,
    progress: Progress | None = None,
    scheduler: object = None,
) -> Iterator[Context]:
    """The context of one run. `jobs` of None or -1 means every core."""
    seed = whole(seed, "seed", 0)
    if jobs is None or jobs == -1:
        from joblib import cpu_count  # slow to load, but it knows a container's limits

        jobs = cpu_count()
    jobs = whole(jobs, "jobs", 1)
    with connect(scheduler) as cluster, single_threaded_blas():
        yield Context(seed, jobs, progress, cluster)


def _threaded(work: Callable[[Item], Output], items: Iterable[Item], jobs: int) -> Iterator[Output]:
    pool = ThreadPoolExecutor(jobs, initializer=limit_this_thread)
    pending: deque[Future[Output]] = deque()
    try:
        for item in items:
            pending.append(pool.submit(work, item))
            if len(pending) > 2 * jobs:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        # After Ctrl-C or an error, do not sit out the queued work.
        pool.shutdown(wait=False, cancel_futures=True)
