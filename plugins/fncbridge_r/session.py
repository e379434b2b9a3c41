"""Calling R, which lives in a helper process of its own.

Embedded R is safe neither from other threads nor across a fork, cannot be interrupted cleanly and
has one global state. In a process of its own none of that reaches the caller, whose own R
session, if there is one, is never touched.
"""

import atexit
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from fncbridge import FncError, UnavailableError
from fncbridge_r import installation


class RError(FncError):
    """R stopped with an error."""


class Answer(NamedTuple):
    value: Any
    warnings: tuple[str, ...]


class _Helper:
    def __init__(self) -> None:
        r = installation.r_version()
        if r is None:
            raise UnavailableError(f"R was not found. {installation.INSTALL_R}")
        if installation.rpy2_version() is None:
            raise UnavailableError(f"rpy2 is not installed. {installation.install_rpy2(r)}")
        here, reference = Path(__file__).parent, installation.reference_folder()
        sources = [reference / "fnc_reg.R", reference / "hdi_stages.R", here / "bridge.R"]
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 (lives as long as the process)
        self.process = subprocess.Popen(
            [sys.executable, "-P", str(here / "helper.py"), *map(str, sources)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            start_new_session=True,  # so that it and its own workers can be ended together
        )
        try:
            self.exchange(None)
        except RError as error:
            raise UnavailableError(
                f"rpy2 {installation.rpy2_version()} cannot start R {'.'.join(map(str, r))}. "
                f"{error} {installation.install_rpy2(r)}"
            ) from error

    def exchange(self, request: object) -> Any:
        assert self.process.stdin is not None
        assert self.process.stdout is not None
        try:
            pickle.dump(request, self.process.stdin)
            self.process.stdin.flush()
            return pickle.load(self.process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError) as error:
            self._log.seek(0)
            last = self._log.read().decode(errors="replace").strip().rpartition("\n")[2]
            self.stop()
            raise RError(f"The R process ended ({last or 'it may be out of memory'}).") from error
        except BaseException:  # Ctrl-C: R would otherwise work on, and answer the next call
            self.stop()
            raise

    def stop(self) -> None:
        if self.process.returncode is None:
            with suppress(ProcessLookupError):
                if sys.platform == "win32":
                    self.process.kill()
                else:
                    os.killpg(self.process.pid, signal.SIGKILL)
        with suppress(BrokenPipeError), self.process:  # closes the pipes, and waits
            self._log.close()


class _Session:
    def __init__(self) -> None:
        self.forget()

    def forget(self) -> None:
        """Start afresh. After a fork, the helper and the lock are the parent's."""
        self._lock = threading.Lock()
        self._helper: _Helper | None = None

    def exchange(self, request: object) -> Any:
        with self._lock:
            if self._helper is None or self._helper.process.poll() is not None:
                self._helper = _Helper()
            return self._helper.exchange(request)

    def close(self) -> None:
        if self._helper is not None:
            if not self._lock.locked():  # an idle R is left to clear its temporary folder
                with suppress(subprocess.TimeoutExpired, OSError, ValueError):
                    self._helper.process.communicate(timeout=1)
            self._helper.stop()


_session = _Session()
atexit.register(_session.close)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_session.forget)


def call(function: str, /, **arguments: Any) -> Answer:
    """Call an R function by name. Arrays, numbers, text and None cross as objects.

    A named list comes back as a dict, and any other vector as an array, even of length one.
    """
    reply = _session.exchange((function, arguments))
    if reply["error"] is not None:
        message = " ".join(str(reply["error"][0]).split())
        raise RError(f"R stopped in {function}: {message}. `fncbridge doctor` checks the set-up.")
    raised = () if reply["warnings"] is None else reply["warnings"]
    return Answer(reply["value"], tuple(f"R warns: {' '.join(text.split())}" for text in raised))


def unavailable(*packages: str) -> str | None:
    """Why these R packages cannot be used, with the cure; None if they can."""
    try:
        absent = [name for name in packages if not call("is_installed", name=name).value[0]]
    except FncError as error:
        return str(error)
    return (
        f"R lacks {', '.join(absent)}. {installation.install_packages(absent)}" if absent else None
    )


def r_seed(seed: int) -> int:
    return seed % (2**31 - 1)
