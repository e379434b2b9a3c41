"""The errors and the warning that fncbridge raises on purpose."""

import importlib
from types import ModuleType


class FncError(Exception):
    """A failure whose message names the cause and the cure."""


class InputError(FncError, ValueError):
    """The data or an option cannot be used as given."""


class PluginError(FncError):
    """A part failed, or broke its contract."""


class UnavailableError(FncError):
    """Something that the job needs is missing: a package, R, memory or a cluster."""


class FncWarning(UserWarning):
    """Something to know before relying on a result."""


def describe(error: BaseException) -> str:
    """One line about any exception."""
    text = " ".join(str(error).split())
    return text if isinstance(error, FncError) else f"{type(error).__name__}: {text}"


def install_command(extra: str) -> str:
    return f'pip install ".[{extra}]" (in the fncbridge checkout)'


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise UnavailableError(
            f"{purpose} needs fncbridge[{extra}] ({describe(error)}). "
            f"Install it with: {install_command(extra)}"
        ) from error
