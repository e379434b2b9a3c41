"""The one way in which kernels are compiled, and kept on disk if that is possible."""

import logging
import marshal
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from hashlib import sha256
from inspect import ismodule
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.caching import FunctionCache

Function = TypeVar("Function", bound=Callable[..., Any])

# Reordered sums let the loops vectorise. Infinities and NaN keep their meaning.
_FLAGS = {"nogil": True, "fastmath": {"reassoc", "contract"}, "error_model": "numpy"}
_Cache: Any = FunctionCache
_SOURCES: dict[Any, str] = {}
"""For each compiled function, a digest of its file as it was when imported."""
_HOMELESS: set[object] = set()
_NOT_KEPT = (
    "The compiled routines cannot be saved, so every run will compile them. Set NUMBA_CACHE_DIR to "
    "a folder that you may write to and that has room."
)


def kernel(function: Function) -> Function:
    """Compile on first use, without the GIL, and keep the code for later runs."""
    compiled = _compiled(function)
    try:
        compiled._cache = _ForgivingCache(function)
    except (RuntimeError, OSError):  # no writable place
        _HOMELESS.add(function)
    return cast(Function, compiled)


def subroutine(function: Function) -> Function:
    """Compile a function that only kernels call and that makes no array, far sooner than one."""
    return cast(Function, _compiled(function, no_cpython_wrapper=True, _nrt=False))


def on_finite_values(function: Function) -> Function:
    """A subroutine that never meets NaN, which lets a maximum vectorise."""
    return cast(Function, _compiled(function, no_cpython_wrapper=True, _nrt=False, fastmath=True))


def _compiled(function: Callable[..., Any], **options: object) -> Any:
    _SOURCES[function] = _file_digest(function)
    compiler: Any = numba.njit
    return compiler(no_cfunc_wrapper=True, **_FLAGS | options)(function)


class _LabelledFiles:
    """Numba's cache files, with each piece of code stored beside the key that it was made for.

    The key names the processor, but the files are only numbered. Two machines that share a folder
    can take the same number at once, and one would then run the other's instructions.
    """

    def __init__(self, files: Any) -> None:
        self._files = files

    def flush(self) -> None:
        self._files.flush()

    def save(self, key: Any, code: Any) -> None:
        self._files.save(key, (key, code))

    def load(self, key: Any) -> Any:
        made_for, code = self._files.load(key) or (None, None)
        return code if made_for == key else None


class _ForgivingCache(_Cache):  # type: ignore[misc]
    """A damaged file or a full disk costs a compilation, never the run."""

    _cache_file: Any

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _LabelledFiles(self._cache_file)

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        # Numba checks only the kernel's own file, but compiles into it all that the kernel calls.
        return super()._index_key(sig, codegen), _digest(self._py_func)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Numba's own way first prepares its whole compiler, which finished code has no use for.
        with suppress(Exception):  # a damaged file, or a Numba that is arranged otherwise
            from numba.core.runtime.nrt import rtsys

            rtsys.initialize(target_context)
            return self._load_overload(sig, target_context)
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # a damaged pickle can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception:
            _say_once(_NOT_KEPT)


def _digest(function: Callable[..., Any]) -> str:
    """Of the sources of all that a kernel can reach, and of the constants that they name."""
    reached, parts = [function], set()
    for each in reached:
        parts.add(_SOURCES[each])
        for name, value in _named_by(each):
            called: Any = getattr(value, "py_func", None)
            if called in _SOURCES and called not in reached:
                reached.append(called)
            elif isinstance(value, int | float | str):
                parts.add(f"{name}={value!r}")
    return sha256(repr(sorted(parts)).encode()).hexdigest()


def _named_by(function: Callable[..., Any]) -> list[tuple[str, Any]]:
    """The globals that it mentions, and what it may take from those that are modules."""
    names = function.__code__.co_names
    modules = (value for value in map(function.__globals__.get, names) if ismodule(value))
    spaces = [function.__globals__, *map(vars, modules)]
    return [(name, space[name]) for space in spaces for name in names if name in space]


def _file_digest(function: Callable[..., Any]) -> str:
    try:
        return sha256(Path(function.__code__.co_filename).read_bytes()).hexdigest()
    except OSError:  # typed at a prompt or in a notebook
        return sha256(marshal.dumps(function.__code__)).hexdigest()


class _CompileNotice(event.Listener):
    """Explains the wait. Numba raises no event for a kernel that it finds in its cache."""

    def on_start(self, started: Any) -> None:
        if (function := started.data["dispatcher"].py_func) in _SOURCES:
            _say_once("Compiling numerical routines, which takes some seconds.")
            if function in _HOMELESS:
                _say_once(_NOT_KEPT)

    def on_end(self, ended: Any) -> None:
        pass


@cache
def _say_once(message: str) -> None:
    logging.getLogger("fncbridge").warning(message)


event.register("numba:compile", _CompileNotice())


@contextmanager
def stopwatch() -> Iterator[Callable[[], float]]:
    """Gives the seconds so far, less those spent compiling kernels or loading them from disk."""
    started, loading = time.perf_counter(), event.TimingListener()
    with event.install_listener("numba:compiler_lock", loading):
        yield lambda: time.perf_counter() - started - (loading.duration if loading.done else 0.0)
