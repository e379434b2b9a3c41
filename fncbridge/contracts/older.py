"""The one adapter for methods without `needs`, and for the results that they saved.

Such a method has a function for each kind of input, and its answer goes by the names in it.
"""

from dataclasses import replace
from typing import Any, Protocol, runtime_checkable

from fncbridge.contracts.answers import Plot, Selection
from fncbridge.contracts.inputs import Estimates, Measurements, Problem, Summary
from fncbridge.runtime.arrays import Floats
from fncbridge.runtime.context import Context


@runtime_checkable
class MarginalSelector(Protocol):
    """The older form of a `Selector` that needs `Measurements`."""

    def select_marginal(self, data: Measurements, context: Context) -> Selection: ...


@runtime_checkable
class EstimatesSelector(Protocol):
    """The older form of a `Selector` that needs `Estimates`."""

    def select_estimates(self, table: Estimates, context: Context) -> Selection: ...


@runtime_checkable
class StatisticsSelector(Protocol):
    """The same, for one that takes only their `z`, and whether those are `signed`."""

    def select_statistics(self, z: Floats, signed: bool, context: Context) -> Selection: ...


@runtime_checkable
class SummarySelector(Protocol):
    """The older form of a `Selector` that needs a `Summary`."""

    def select_summary(self, summary: Summary, context: Context) -> Selection: ...


_FUNCTIONS: dict[str, type] = {
    "select": Problem,
    "select_marginal": Measurements,
    "select_estimates": Estimates,
    "select_statistics": Estimates,
    "select_summary": Summary,
}
_VOLCANO = Plot(
    "Effects and their evidence",
    "pvalue",
    "estimate",
    x_label="the table's effect",
    caption="Each variable's effect, as the table gives it, against its p-value.",
)
_SHRUNK = (
    "Each estimate is shrunk by the chance that there is no effect. A variable that is unlikely to "
    "have one gets no bar."
)


def needs_of(method: object) -> tuple[type, ...]:
    """What a method or its class can work from, whether or not it says so."""
    if declared := _declared(method):
        return declared
    found = [kind for name, kind in _FUNCTIONS.items() if getattr(method, name, None)]
    return tuple(dict.fromkeys(found)) or (Problem,)


def _declared(method: object) -> tuple[type, ...]:
    """An older method may have an attribute of that name for purposes of its own."""
    needs = getattr(method, "needs", ())
    listed = needs if isinstance(needs, tuple | list) else [needs]
    kinds = (each for each in listed if isinstance(each, type))
    return tuple(kind for kind in kinds if kind.__module__.startswith("fncbridge."))


def asked(method: Any, given: object, context: Context) -> object:
    """The answer, from whichever function the method has for that kind of input."""
    if _declared(method):
        return method.select(given, context)
    if isinstance(given, Estimates) and takes_z_alone(method):
        return method.select_statistics(given.z, given.signed, context)
    name = next(name for name, kind in _FUNCTIONS.items() if isinstance(given, kind))
    return getattr(method, name)(given, context)


def takes_z_alone(method: object) -> bool:
    return not (_declared(method) or isinstance(method, EstimatesSelector))


def described(found: Selection, method: object = None) -> Selection:
    """With an account of what the names of its columns and details stand for."""
    if _declared(method):
        return found
    account, columns = found.account, found.columns
    if "inclusion" in columns and not account.probability:
        account = replace(account, probability="inclusion")
        if "pvalue" not in columns:
            account = replace(account, about_estimates=_SHRUNK)
    if found.details.get("no_signal_probability", 0.0) >= 0.5:
        account = replace(account, expects_nothing=True)
    return replace(found, account=account)


def with_effects(found: Selection, effects: Floats | None) -> Selection:
    """One that takes z alone never saw the table's effects, so they are drawn for it."""
    if effects is None or "pvalue" not in found.columns:
        return found
    columns = {**found.columns, "estimate": effects}
    return replace(found, columns=columns, plots=[*found.plots, _VOLCANO])
