"""The method that a run asks for: made and checked before any work, and kept as a record."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from fncbridge.contracts import Measurements, Selector
from fncbridge.errors import FncNote, FncWarning, InputError
from fncbridge.registry import Part, Traits, create, find, methods_taking, methods_that
from fncbridge.runtime.options import REQUIRED, defaults, keyword
from fncbridge.runtime.text import Note, listing
from fncbridge.settings import HELP, Options, Settings


def takes(method: object) -> dict[str, Any]:
    """A method's options with their defaults. An object's were settled when it was made."""
    return defaults(find("selector", method).factory) if isinstance(method, str) else {}


def make_method(method: object, options: Options, stated: Mapping[str, Any]) -> Part[Selector]:
    """`stated` has the settings that the user chose. Each must apply to the method."""
    accepted, own = takes(method), {keyword(k): v for k, v in (options or {}).items()}
    for name in stated:
        # Any method may turn out to have lists at other epsilons, unless it says that it has none.
        if name not in accepted and not (name == "epsilon" and traits_of(method).has_epsilon):
            raise InputError(_does_not_apply(name, method))
        if name in own:
            raise InputError(f"{name} is given twice: by itself, and among the method's options.")
    shared = {"epsilon": Settings.epsilon, **stated}
    return create("selector", method, {k: v for k, v in shared.items() if k in accepted} | own)


def traits_of(method: object) -> Traits:
    """Of a method by its name, or as an object."""
    return Traits.of(find("selector", method).factory if isinstance(method, str) else method)


def is_marginal(method: object) -> bool:
    """Whether a method looks at each variable alone."""
    return Measurements in traits_of(method).needs


def require(method: Part[Selector], can: Callable[[Traits], object], otherwise: str) -> None:
    """Refuse what the method cannot do, and name those that can."""
    if not can(method.traits):
        able = " or ".join(methods_that(can))
        cure = f"Use {able}." if able else "No method that is installed does."
        raise InputError(f"The method {method.name!r} {otherwise}. {cure}")


def require_weights(method: Part[Selector], weights: object) -> None:
    if weights is not None:
        require(method, lambda traits: traits.takes_weights, "takes no prior weights")


def _does_not_apply(name: str, method: object) -> str:
    option = f"{name} (--{name.replace('_', '-')})" if "_options" not in name else name
    if not isinstance(method, str):
        return f"{option} does not apply to a method given as an object. Set it on the object."
    return (
        f"{option} does not apply to the method {method!r}, whose options are "
        f"{listing(takes(method), 99) or 'none'}. Leave it out, or choose from the methods "
        f"{listing(methods_taking(name), 99)}."
    )


def method_settings(part: Part[Selector], named: bool) -> dict[str, Any]:
    """The arguments of `select` that make this method again."""
    accepted = takes(part.name) if named else {}
    shared = {
        name: value
        for name, value in part.options.items()
        if name in HELP and accepted.get(name) in (REQUIRED, getattr(Settings, name))
    }
    own = {name: value for name, value in part.options.items() if name not in {*shared, "epsilon"}}
    if isinstance(backend := shared.get("backend"), Part):
        shared |= backend.settings()
    return {"method": part.name, "method_options": own, **shared}


def announce(messages: Iterable[str]) -> None:
    """Raise a result's warnings at the line that asked for it."""
    for message in messages:
        warnings.warn(message, FncNote if isinstance(message, Note) else FncWarning, stacklevel=4)
