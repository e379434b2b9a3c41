"""Spreading work over a dask.distributed cluster."""

from __future__ import annotations

import logging
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from fncbridge.errors import InputError, UnavailableError, describe, import_extra
from fncbridge.runtime.blas import single_threaded_blas

Item = TypeVar("Item")
Output = TypeVar("Output")
Shared = TypeVar("Shared")

_CONNECT_SECONDS = 4
_SECONDS_WITHOUT_WORKERS = 10
_MOST_SETBACKS = 3


class Cluster:
    def __init__(self, client: Any) -> None:
        self._client = client

    def map(
        self, work: Callable[[Shared, Item], Output], shared: Shared, items: Sequence[Item]
    ) -> Iterator[Output]:
        """Yield the outputs in order, whichever workers die on the way."""
        import distributed

        done = setbacks = 0
        while done < len(items):
            try:
                for output in self._attempt(work, shared, items[done:]):
                    done, setbacks = done + 1, 0
                    yield output
            except (OSError, CancelledError, distributed.KilledWorker) as error:
                # Dask repeats a lost task, but cannot make again what was scattered.
                hopeless = (
                    isinstance(error, distributed.KilledWorker) or self._client.status != "running"
                )
                if hopeless or (setbacks := setbacks + 1) > _MOST_SETBACKS:
                    raise UnavailableError(
                        f"The Dask cluster was lost part-way ({describe(error)}). "
                        "Check the scheduler, and its workers' memory, then run again."
                    ) from error

    def _attempt(
        self, work: Callable[[Shared, Item], Output], shared: Shared, items: Sequence[Item]
    ) -> Iterator[Output]:
        self._await_workers()
        self._require_our_release()
        # Boxed, so that Dask sends it whole and does not look inside.
        [sent] = self._client.scatter([_Box(shared)], broadcast=True, hash=False)
        futures = [
            self._client.submit(_run, work, sent, item, _release(), pure=False) for item in items
        ]
        try:
            for future in futures:
                while not future.done():
                    with suppress(TimeoutError):
                        future.exception(timeout=1)  # distributed.wait needs a default client
                    if not future.done():
                        self._await_workers()
                        if sent.status != "finished":
                            raise CancelledError("its workers lost the data")
                yield future.result()
                future.release()
        finally:
            for future in (sent, *futures):
                future.release()

    def _require_our_release(self) -> None:
        def release() -> str:  # sent as code, so that it runs where fncbridge is old or absent
            try:
                return str(__import__("fncbridge").__version__)
            except ImportError:
                return "none"

        for found in self._client.run(release).values():
            _require_same(_release(), found)

    def _await_workers(self) -> None:
        deadline = time.monotonic() + _SECONDS_WITHOUT_WORKERS
        while self._client.status != "running" or not self._client.nthreads():
            if self._client.status != "running":
                raise OSError("no connection to the scheduler")
            if time.monotonic() > deadline:
                raise UnavailableError(
                    "The Dask scheduler has no workers. Start some with `dask worker ADDRESS`, "
                    "or leave out the scheduler to run on this machine."
                )
            time.sleep(0.2)


class _Box:
    def __init__(self, content: Any) -> None:
        self.content = content


def _release() -> str:
    return str(sys.modules["fncbridge"].__version__)


def _require_same(ours: str, theirs: str) -> None:
    if theirs != ours:
        raise UnavailableError(
            f"This is fncbridge {ours}, and a Dask worker has {theirs}. Install the same release "
            "on every worker, and restart them."
        )


def _run(work: Callable[[Any, Item], Output], shared: _Box, item: Item, release: str) -> Output:
    _require_same(release, _release())  # again, for a worker that joined later
    with single_threaded_blas():
        return work(shared.content, item)


@contextmanager
def connect(scheduler: object) -> Iterator[Cluster | None]:
    """The cluster behind an address or a Client. A Client that the caller made stays open."""
    if scheduler is None:
        yield None
        return
    distributed = import_extra("distributed", "dask", "Running on a cluster")
    if isinstance(scheduler, distributed.Client):
        yield Cluster(scheduler)
        return
    # Dask would answer an empty address by starting a cluster of its own.
    if not isinstance(scheduler, str) or not scheduler.strip():
        raise InputError(f"scheduler must be an address or a Dask Client, not {scheduler!r}.")
    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise UnavailableError(
            f"Cannot reach a Dask scheduler at {scheduler!r} ({describe(error)}). Check the "
            "address, or leave out the scheduler to run on this machine."
        ) from error
    # A client logs a traceback if it is sending when the scheduler dies, or is closed while it
    # tries to reconnect. Our own error says what happened.
    with _silenced("distributed.batched"):
        try:
            yield Cluster(client)
        finally:
            with _silenced("distributed.client"):
                client.close(timeout=_CONNECT_SECONDS)


@contextmanager
def _silenced(name: str) -> Iterator[None]:
    logger = logging.getLogger(name)
    was_disabled, logger.disabled = logger.disabled, True
    try:
        yield
    finally:
        logger.disabled = was_disabled
