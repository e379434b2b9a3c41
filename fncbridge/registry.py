"""Finding plugins, and making their parts by name."""

import inspect
import logging
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cache
from importlib.metadata import entry_points
from typing import TYPE_CHECKING, Any, Generic, Literal, NamedTuple, TypeVar, cast, get_args

import pluggy

from fncbridge import hookspecs
from fncbridge.errors import FncError, InputError, PluginError, UnavailableError, describe
from fncbridge.guides import Guide, Trouble
from fncbridge.runtime import options
from fncbridge.runtime.text import listing
from fncbridge.settings import HELP

if TYPE_CHECKING:
    from fncbridge.runtime.arrays import Floats

Kind = Literal[
    "backend", "calibrator", "s_estimator", "selector", "reader", "program", "command", "guide"
]
PARTS: tuple[Kind, ...] = ("backend", "calibrator", "s_estimator")
KINDS: tuple[Kind, ...] = (*PARTS, "selector", "reader", "program", "command")
"""What users choose by name. A guide only goes with a method."""
_MARK = {
    "backend": "prepare",
    "calibrator": "null_blocks",
    "s_estimator": "estimate",
    "selector": "select",
}
Made_co = TypeVar("Made_co", covariant=True)


@dataclass(frozen=True)
class Traits:
    """What a part may say of itself in attributes of these names. The contracts explain them."""

    families: Sequence[str] = ("gaussian",)
    # Of a method:
    needs: tuple[type, ...] = ()
    epsilon: float | None = None
    has_epsilon: bool = True
    tests_sets: bool = False
    takes_weights: bool = False
    takes_counts: bool = False
    takes_subjects: bool = False
    grouping: Literal["two", "any", "always"] = "two"
    # Of a calibrator:
    assumes_normal: bool = False
    keeps_columns: bool = False
    ignores_response: bool = False
    independent: bool = False
    # Of an s-estimator:
    takes_thinned: bool = False

    @classmethod
    def of(cls, part: object) -> "Traits":
        """From a part or its class."""
        from fncbridge.contracts.older import needs_of  # here, to keep `fncbridge --help` quick

        said = {name: getattr(part, name, usual) for name, usual in vars(cls()).items()}
        return replace(cls(**said), needs=needs_of(part))


@dataclass(frozen=True)
class Offer:
    """A factory under the name that a plugin gave it."""

    kind: Kind
    name: str
    factory: Callable[..., Any]
    package: str

    @property
    def summary(self) -> str:
        return (inspect.getdoc(self.factory) or "").partition("\n")[0]

    def unavailable(self) -> str | None:
        """Why the part cannot run here, if it cannot."""
        try:
            reason: str | None = getattr(self.factory, "unavailable", lambda: None)()
        except Exception as error:
            return describe(error)
        return reason


@dataclass(frozen=True)
class Part(Generic[Made_co]):
    """A part in use, with what is needed to record it and to name it when it fails."""

    instance: Made_co
    kind: Kind
    name: str
    package: str
    options: Mapping[str, Any] = field(default_factory=dict)

    @property
    def traits(self) -> Traits:
        return Traits.of(self.instance)

    def settings(self) -> dict[str, Any]:
        """The arguments that make it again."""
        return {self.kind: self.name, f"{self.kind}_options": dict(self.options)}

    def version(self) -> dict[str, str]:
        """Its package, unless that is ours."""
        ours = self.package.startswith("fncbridge ")
        return {} if ours else {f"{self.kind} {self.name}": self.package}

    def require_family(self, family: str) -> None:
        if family not in self.traits.families:
            others = registry().offers(self.kind).values()
            able = [o.name for o in others if family in Traits.of(o.factory).families]
            kind = spoken(self.kind)
            raise InputError(
                f"The {kind} {self.name!r} does not support the {family} family. Choose from "
                f"{listing(able, 99)}, or leave out --family to fit a 0/1 response linearly."
            )

    def checked(self, values: object, shape: tuple[int, ...], what: str) -> "Floats":
        """`values` as finite floats of the given shape, or an error that names the part."""
        import numpy as np  # here, to keep `fncbridge --help` quick

        with self.blame():
            array = np.asarray(values, dtype=np.float64)
        if array.shape != shape:
            raise self.broke(f"returned {what} of shape {array.shape}, where {shape} is needed")
        if not np.isfinite(array).all():
            raise self.broke(f"returned {what} with NaN or infinite values")
        return array

    def broke(self, how: str) -> PluginError:
        return PluginError(
            f"The {spoken(self.kind)} {self.name!r} (from {self.package}) {how}. "
            f"Choose another {spoken(self.kind)}, or report this to its author."
        )

    @contextmanager
    def blame(self) -> Iterator[None]:
        """Turn whatever the part raises into an error that names it."""
        try:
            yield
        except (FncError, MemoryError):
            raise
        except Exception as error:
            raise self.broke(f"failed with {describe(error)}") from error


class Registry:
    """The plugins of this process. A faulty one is noted in `problems` and passed over."""

    def __init__(self) -> None:
        self.problems: list[str] = []
        self._manager = pluggy.PluginManager(hookspecs.PROJECT)
        self._manager.add_hookspecs(hookspecs)
        self._packages: dict[str, str] = {}
        self._offers: dict[Kind, dict[str, Offer]] = {}
        self._lock = threading.RLock()

    def discover(self) -> None:
        """Load the entry points, our own first, so that no plugin can take a built-in name."""
        found = [
            (f"{entry.dist.name} {entry.dist.version}" if entry.dist else entry.module, entry)
            for entry in entry_points(group=hookspecs.PROJECT)
        ]
        found.sort(key=lambda pair: (not pair[0].startswith("fncbridge "), pair[0], pair[1].name))
        for package, entry in found:
            try:
                self._add(entry.load(), f"{package}: {entry.name}", package)
            except (Exception, SystemExit) as error:
                self._note(
                    f"The plugin {entry.name!r} (from {package}) failed to load with "
                    f"{describe(error)}. Upgrade or uninstall it."
                )

    def register(self, plugin: object, name: str) -> None:
        self.unregister(name)
        try:
            self._add(plugin, name, name)
        except (pluggy.PluginValidationError, ValueError) as error:
            raise PluginError(f"The plugin {name!r} is not valid: {describe(error)}") from error
        faults = [
            fault
            for kind in get_args(Kind)
            for owner, fault in self._gather(kind)[1]
            if owner == name
        ]
        if not self._manager.get_hookcallers(plugin):
            faults.append(f"The plugin {name!r} has no function marked @fncbridge.hookimpl.")
        if faults:
            self.unregister(name)
            raise PluginError(" ".join(faults))

    def unregister(self, name: str) -> None:
        if self._manager.has_plugin(name):
            self._manager.unregister(name=name)
        self._offers.clear()

    def offers(self, kind: Kind) -> dict[str, Offer]:
        with self._lock:
            if kind not in self._offers:
                self._offers[kind], faults = self._gather(kind)
                for _, fault in faults:
                    self._note(fault)
            return self._offers[kind]

    def _add(self, plugin: object, name: str, package: str) -> None:
        try:
            self._manager.register(plugin, name)
            for caller in self._manager.get_hookcallers(plugin) or ():
                if not caller.has_spec():
                    hooks = listing((f"fncbridge_{kind}s" for kind in get_args(Kind)), 99)
                    raise ValueError(f"no hook is called {caller.name!r}; the hooks are {hooks}")
        except Exception:
            self.unregister(name)
            raise
        self._packages[name] = package
        self._offers.clear()

    def _gather(self, kind: Kind) -> tuple[dict[str, Offer], list[tuple[str, str]]]:
        offers: dict[str, Offer] = {}
        faults = []
        hook = f"fncbridge_{kind}s"
        # One call for each plugin, in the order of loading: pluggy's own call would lose every
        # answer to one plugin's exception.
        implementations = getattr(self._manager.hook, hook).get_hookimpls()
        order = list(self._packages)
        for implementation in sorted(implementations, key=lambda i: order.index(i.plugin_name)):
            owner = implementation.plugin_name
            package = self._packages[owner]
            try:
                factories = implementation.function() or {}
                _require_offers(factories, kind)
            except Exception as error:
                faults.append((owner, f"{hook} of {package} failed with {describe(error)}."))
                continue
            for name, factory in factories.items():
                if name in offers:
                    faults.append((
                        owner,
                        f"{package} offers the {spoken(kind)} {name!r}, a name already taken by "
                        f"{offers[name].package}. The first stays; rename the other.",
                    ))  # fmt: skip
                else:
                    offers[name] = Offer(kind, name, factory, package)
        return offers, faults

    def _note(self, problem: str) -> None:
        if problem not in self.problems:
            self.problems.append(problem)
            logging.getLogger("fncbridge").warning("%s", problem)


def _require_offers(given: object, kind: Kind) -> None:
    wanted, noun = (Guide, "guides") if kind == "guide" else (Callable, "factories")
    if not isinstance(given, Mapping) or not all(
        isinstance(name, str) and isinstance(each, wanted)  # type: ignore[arg-type]
        for name, each in given.items()
    ):
        raise TypeError(f"it must return a mapping from names to {noun}")


@cache
def registry() -> Registry:
    found = Registry()
    found.discover()
    return found


def register(plugin: object, name: str | None = None) -> str:
    """Add a module or object with `@hookimpl` functions, and return the name it goes by.

    A plugin replaces an earlier one of the same name, so a notebook cell can run twice.
    """
    name = name or str(getattr(plugin, "__name__", type(plugin).__name__))
    registry().register(plugin, name)
    return name


def unregister(name: str) -> None:
    """Remove a plugin that `register` added."""
    registry().unregister(name)


def spoken(kind: Kind) -> str:
    return "method" if kind == "selector" else kind.replace("_", "-")


def methods_taking(option: str) -> list[str]:
    """Their names, for the advice when another method is given that option."""
    offers = registry().offers("selector").values()
    return [offer.name for offer in offers if option in options.defaults(offer.factory)]


def methods_that(can: Callable[[Traits], object]) -> list[str]:
    """Their names, for the advice when another method cannot."""
    return [
        name for name, each in registry().offers("selector").items() if can(Traits.of(each.factory))
    ]


def methods_needing(kind: type) -> str:
    """As in "a or b"; empty if none is installed."""
    return " or ".join(methods_that(lambda traits: kind in traits.needs))


def guides() -> dict[str, Guide]:
    return {name: cast(Guide, each.factory) for name, each in registry().offers("guide").items()}


def guide_to(method: str) -> Guide:
    """An empty one if the method has none, or is not installed."""
    return guides().get(method, Guide())


class Advice(NamedTuple):
    method: str | None
    clause: str


def advice_for(trouble: Trouble) -> Advice:
    """From the first method that has some and is installed; else empty."""
    found = (Advice(name, guide.advice.get(trouble, "")) for name, guide in guides().items())
    installed = registry().offers("selector")
    return next((a for a in found if a.clause and a.method in installed), Advice(None, ""))


def find(kind: Kind, name: str) -> Offer:
    offers = registry().offers(kind)
    if name not in offers:
        unknown = f"Unknown {spoken(kind)} {name!r}. Choose from {listing(sorted(offers), 99)}."
        raise InputError(" ".join([unknown, *registry().problems]))
    return offers[name]


def create(kind: Kind, choice: object, given: Mapping[str, Any] | None = None) -> Part[Any]:
    """Make the part that `choice` names. An object that already is such a part is used as it is."""
    if not isinstance(choice, str):
        if given:
            raise InputError(f"Options go with the name of a {spoken(kind)}, not with an object.")
        if isinstance(choice, Part):
            return choice
        marks = [_MARK[kind], "select_marginal"] if kind == "selector" else [_MARK[kind]]
        if isinstance(choice, type) or not any(hasattr(choice, mark) for mark in marks):
            raise InputError(
                f"A {spoken(kind)} is a name, or an object with a method {_MARK[kind]}, not "
                f"{choice!r}. If that is a class, pass an instance of it."
            )
        return Part(choice, kind, type(choice).__name__, type(choice).__module__)
    offer = find(kind, choice)
    resolved = options.resolve(offer.factory, given or {}, f"the {spoken(kind)} {choice!r}")
    with Part(None, kind, choice, offer.package).blame():
        instance = offer.factory(**resolved)
    if reason := offer.unavailable():
        raise UnavailableError(f"The {spoken(kind)} {choice!r} cannot run. {reason}")
    return Part(instance, kind, choice, offer.package, resolved)


def route(given: Mapping[str, Any], chosen: Mapping[Kind, str]) -> dict[Kind, dict[str, Any]]:
    """Hand each option to the chosen part that takes it. `backend.NAME` names the part."""
    takes = {kind: options.defaults(find(kind, name).factory) for kind, name in chosen.items()}
    if "selector" in takes:  # its settings have flags, and must not hide a part's options
        takes["selector"] = {k: v for k, v in takes["selector"].items() if k not in HELP}
    routed: dict[Kind, dict[str, Any]] = {kind: {} for kind in chosen}
    for spelling, value in given.items():
        name = options.keyword(spelling)
        owners = [kind for kind in chosen if name in takes[kind]]
        # By now the dot may be an underscore, as in a method's label.
        for kind, prefix in ((k, f"{word}_") for k in chosen for word in (k, spoken(k))):
            if name.startswith(prefix) and ("." in spelling or not owners):
                owners, name = [kind], name.removeprefix(prefix)
                break
        if len(owners) > 1:
            ways = " or ".join(f"{kind}.{name}" for kind in owners)
            raise InputError(f"More than one part has the option {name!r}: write {ways}.")
        if not owners:
            valid = "; ".join(
                f"{spoken(kind)} {chosen[kind]!r} takes {listing(names, 99) or 'none'}"
                for kind, names in takes.items()
            )
            raise InputError(f"Unknown option {spelling!r}: {valid}.")
        routed[owners[0]][name] = value
    return routed
