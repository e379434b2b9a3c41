"""Variable selection with false negative control.

Names load on first use, so that `fncbridge --help` does not wait for pandas and Numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fncbridge.api.many import select_many as select_many
    from fncbridge.api.screening import screen as screen
    from fncbridge.api.selecting import Prepared as Prepared
    from fncbridge.api.selecting import prepare as prepare
    from fncbridge.api.selecting import select as select
    from fncbridge.data.dataset import Dataset as Dataset
    from fncbridge.data.loading import read_data as read_data
    from fncbridge.data.loading import read_responses as read_responses
    from fncbridge.errors import FncError as FncError
    from fncbridge.errors import FncNote as FncNote
    from fncbridge.errors import FncWarning as FncWarning
    from fncbridge.errors import InputError as InputError
    from fncbridge.errors import PluginError as PluginError
    from fncbridge.errors import UnavailableError as UnavailableError
    from fncbridge.guides import Flag as Flag
    from fncbridge.guides import Guide as Guide
    from fncbridge.hookspecs import hookimpl as hookimpl
    from fncbridge.plugin_checks import check_plugin as check_plugin
    from fncbridge.registry import register as register
    from fncbridge.registry import unregister as unregister
    from fncbridge.results.loading import load_result as load_result
    from fncbridge.results.many import Results as Results
    from fncbridge.results.result import Result as Result

__version__ = "0.2.0"

_HOMES = {
    "Dataset": "data.dataset",
    "Flag": "guides",
    "FncError": "errors",
    "FncNote": "errors",
    "FncWarning": "errors",
    "Guide": "guides",
    "InputError": "errors",
    "PluginError": "errors",
    "Prepared": "api.selecting",
    "Result": "results.result",
    "Results": "results.many",
    "UnavailableError": "errors",
    "check_plugin": "plugin_checks",
    "hookimpl": "hookspecs",
    "load_result": "results.loading",
    "prepare": "api.selecting",
    "read_data": "data.loading",
    "read_responses": "data.loading",
    "register": "registry",
    "screen": "api.screening",
    "select": "api.selecting",
    "select_many": "api.many",
    "unregister": "registry",
}

if not TYPE_CHECKING:
    __all__ = list(_HOMES)

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'fncbridge' has no attribute {name!r}")
        return getattr(import_module(f"fncbridge.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*_HOMES, "__version__"]
