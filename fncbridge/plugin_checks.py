"""`check_plugin`: what every part should get right, tried on invented data."""

import inspect
import re
import tempfile
import traceback
import warnings
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, cast

import numpy as np

import fncbridge
from fncbridge import contracts
from fncbridge.contracts import Context, Floats, NullModel
from fncbridge.errors import FncError, FncWarning, InputError, UnavailableError, describe
from fncbridge.guides import Guide
from fncbridge.registry import PARTS, Kind, Offer, Registry, Traits, registry, spoken
from fncbridge.runtime.options import defaults, one_of, resolve
from fncbridge.runtime.text import listing
from fncbridge.settings import Options

# Over ten signals, since a knockoff filter cannot select fewer. No two sizes are equal, so that
# an array that is the wrong way round has the wrong shape.
_N, _P, _SIGNALS, _DRAWS = 400, 100, np.arange(5, 100, 8), 120
_X, _NOISE = np.hsplit(np.random.default_rng(0).standard_normal((_N, _P + 10)), [_P])
_X, _NOISE = (_X - _X.mean(axis=0)) / _X.std(axis=0, ddof=1), (_NOISE - _NOISE.mean(axis=0)).T
_Y = _X[:, _SIGNALS] @ (-1.0) ** np.arange(len(_SIGNALS)) + _NOISE[0]
_MARKS: dict[Kind, str] = {
    "selector": "select",
    "backend": "prepare",
    "calibrator": "null_blocks",
    "s_estimator": "bounding_statistic",
}
Faults = Iterator[str]


def check_plugin(plugin: object, *, options: Options = None, skip: Collection[str] = ()) -> None:
    """Try a backend, calibrator, s-estimator or method on invented data. Call it from your tests.

    Args:
        plugin: A part, its class or its name; or a module or object with hooks, for all its parts.
        options: Keywords for the part, unless it is already made.
        skip: The names of checks to leave out.

    Raises:
        AssertionError: With a line for each check that failed.
    """
    for name in skip:
        one_of(name, "A check to skip", [*_CHECKS, "hooks"])
    hooked = _registered_alone(plugin)
    faults = []
    if hooked and "hooks" not in skip:
        faults += [f"- The plugin fails 'hooks': {fault}." for fault in _hooks(hooked)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FncWarning)
        for kind, name, part in _parts(plugin, hooked, options):
            by_name = {"method": name, "method_options": options} if plugin == name else None
            found = _Trial(kind, part, by_name).faults(skip)
            faults += [f"- The {spoken(kind)} {name!r} fails {fault}" for fault in found]
    if faults:
        raise AssertionError("\n".join(["These checks failed:", *faults]))


def _registered_alone(plugin: object) -> Registry | None:
    """None unless it has hooks, even misspelt ones, which registering then names."""
    if not any(
        name.startswith("fncbridge_") and callable(getattr(plugin, name)) for name in dir(plugin)
    ):
        return None
    (own := Registry()).register(plugin, str(getattr(plugin, "__name__", "given")))
    return own


def _hooks(own: Registry) -> Faults:
    """What would be passed over once the plugin is installed."""
    for kind in _MARKS:
        for name, offer in own.offers(kind).items():
            first = registry().offers(kind).get(name)
            if first and first.package.startswith("fncbridge ") and first.factory != offer.factory:
                yield f"fncbridge has its own {spoken(kind)} {name!r}; choose another name"
    methods = registry().offers("selector") | own.offers("selector")
    for name, offer in own.offers("guide").items():
        if name not in methods:
            yield f"it has a guide to {name!r}, but no method has that name"
            continue
        guide, options = cast(Guide, offer.factory), defaults(methods[name].factory)
        for flag in guide.flags:
            if flag not in options:
                takes = listing(options, 99) or "none"
                yield f"its flag {flag!r} is not an option of {name!r}, which takes {takes}"


def _parts(
    plugin: object, hooked: Registry | None, options: Options
) -> list[tuple[Kind, str, Any]]:
    offers: list[Offer] = []
    if isinstance(plugin, str):
        offers = [found for kind in _MARKS if (found := registry().offers(kind).get(plugin))]
    elif hooked:
        offers = [offer for kind in _MARKS for offer in hooked.offers(kind).values()]
    elif not inspect.ismodule(plugin) and (kind := _kind_of(plugin)):
        if not isinstance(plugin, type):
            if options:
                raise InputError("Options go with a name or a class, not with an object.")
            return [(kind, type(plugin).__name__, plugin)]
        offers = [Offer(kind, plugin.__name__, plugin, plugin.__module__)]
    if not offers:
        raise InputError(
            f"Found no method, backend, calibrator or s-estimator in {plugin!r}. Give a name from "
            "`fncbridge plugins`, a module with their hooks, or a class with one of the "
            f"functions {listing(_MARKS.values())}."
        )
    for offer in offers:
        if reason := offer.unavailable():
            raise UnavailableError(f"The {spoken(offer.kind)} {offer.name!r} cannot run. {reason}")
    return [
        (o.kind, o.name, o.factory(**resolve(o.factory, options or {}, repr(o.name))))
        for o in offers
    ]


def _kind_of(part: object) -> Kind | None:
    names = {"select" if name.startswith("select_") else name for name in dir(part)}
    return next((kind for kind, mark in _MARKS.items() if mark in names), None)


@dataclass
class _Trial:
    """One part, and the ways to run it."""

    kind: Kind
    part: Any
    by_name: Options = None
    """How a user would ask for it, if it is a method with a registered name."""

    def faults(self, skip: Collection[str]) -> Faults:
        for name, check in _CHECKS.items():
            try:
                if name not in skip:
                    yield from (f"{name!r}: {fault}." for fault in check(self))
            except Exception as error:
                yield f"{name!r}: {_for_the_author(error)}"
                if name == "runs":  # every other check would only say the same
                    return

    @cached_property
    def traits(self) -> Traits:
        return Traits.of(self.part)

    @cached_property
    def routes(self) -> list[str]:
        """Each family that it takes in `select`, and each kind of input in `screen`."""
        needs = set(self.traits.needs if self.kind == "selector" else [contracts.Problem])
        on_data = needs & {contracts.Problem, contracts.Measurements}
        screened = [kind for kind in (contracts.Estimates, contracts.Summary) if kind in needs]
        # `screen` gives a Summary only to a method that takes no Estimates.
        return [*(self.traits.families if on_data else ()), *(k.__name__ for k in screened[:1])]

    @cached_property
    def planted(self) -> "fncbridge.Result":
        return self.run(_Y)

    def run(self, y: Floats, route: str = "", **more: Any) -> "fncbridge.Result":
        """Beside a part of FNC-Reg go the quickest of ours, which ask least of it."""
        route, given = route or self.routes[0], dict(self.by_name or {"method": self.part})
        if self.kind in PARTS:
            given = {"backend": "marginal", "calibrator": "independent", "draws": _DRAWS}
            given |= {self.kind: self.part, "guard": False}  # the guard would hide a poor count
        given |= {"jobs": 1, **more}
        if route == "Summary":
            given |= {"ld": np.corrcoef(_X.T), "ld_samples": "own", "n": _N}
        if route in ("Estimates", "Summary"):
            r = _z(y) / np.sqrt(_N - 1)
            return fncbridge.screen(r * np.sqrt((_N - 2) / (1 - r**2)), **given)
        family: Any = route
        return fncbridge.select(_X, y > 0 if route == "binomial" else y, family=family, **given)


def _for_the_author(error: Exception) -> str:
    """The line that raised it, in place of the advice to a user to write to the author."""
    text = str(error) if isinstance(error, FncError) else describe(error)
    text = re.sub(r" Choose another \S+, or report this to its author\.$", "", text)
    frames = traceback.walk_tb((error.__cause__ or error).__traceback__)
    # The outermost line beyond fncbridge is the author's; deeper ones may be NumPy's.
    for frame, line in frames:
        if frame.f_globals.get("__name__", "").partition(".")[0] not in ("fncbridge", "contextlib"):
            return f"{text} See {frame.f_code.co_filename}, line {line}."
    return text


def _z(y: Floats, x: Floats = _X) -> Floats:
    """Plain z-scores, for a response or for one in each row."""
    z: Floats = y @ x / np.linalg.norm(x, axis=0) / y.std(axis=-1, ddof=1, keepdims=True)
    return z


def _spread(z: Any) -> float:
    return float(np.sqrt(np.mean(np.square(z))))


def _same(a: "fncbridge.Result", b: "fncbridge.Result") -> bool:
    numbers = [(each.selected_names, each.s_hat, each.c_p, each.global_pvalue) for each in (a, b)]
    return numbers[0] == numbers[1] and a.to_frame().equals(b.to_frame())


def _runs(trial: _Trial) -> Faults:
    """`select` itself holds a part to the types and shapes of its contract."""
    trial.planted.presentation().text()
    yield from ()


def _signals(trial: _Trial) -> Faults:
    count = len(_SIGNALS)
    for route in trial.routes:
        result = trial.run(_Y, route)
        if (found := np.isin(result.selected[:count], _SIGNALS).sum()) < 2 / 3 * count:
            yield f"of {count} strong signals ({route}), only {found} lead its list"
        elif not result.to_frame().query("rank == 1")["selected"].all():
            yield "its ranking starts off its list; give positions, best first, and not ranks"


def _noise(trial: _Trial) -> Faults:
    results = [trial.run(y) for y in _NOISE]
    count = np.median([len(r.selected) if r.s_hat is None else r.s_hat for r in results])
    if count > _P / 10:
        yield f"it typically finds {count:.0f} signals among {_P} variables of pure noise"
    sure = sum(bool(r.s_lower) or (r.global_pvalue or 1) <= 0.05 for r in results)
    if sure >= len(results) / 2:
        yield f"in {sure} of {len(results)} sets of pure noise, it is sure that there are signals"
    if trial.kind == "backend" and not 0.8 < (spread := _spread([r.z for r in results])) < 1.25:
        yield f"on pure noise its z have a spread of {spread:.2g}, where 1 is needed"


def _repeatable(trial: _Trial) -> Faults:
    if not _same(trial.planted, trial.run(_Y)):
        yield "one seed gave two answers; take all randomness from context.rng"
    elif not _same(trial.planted, trial.run(_Y, jobs=2)):
        yield "its answer depends on jobs; cut the work into pieces whose sizes do not"


def _inputs(trial: _Trial) -> Faults:
    changed: set[str] = set()
    for route in trial.routes:
        _Trial(trial.kind, _watched(trial.part, changed)).run(_Y, route)
    yield from (f"{name} changes an array that it is given; copy it" for name in sorted(changed))


def _watched(part: object, changed: set[str]) -> object:
    """A stand-in for `part`, which notes each function that writes to its arguments."""

    def watch(name: str, function: Callable[..., Any]) -> Any:
        def call(*given: Any, **keywords: Any) -> Any:
            held = [v for each in given for v in (each, *getattr(each, "__dict__", {}).values())]
            before = [(each, each.tobytes()) for each in held if isinstance(each, np.ndarray)]
            answer = function(*given, **keywords)
            answer = [b.copy() for b in answer] if name == "null_blocks" else answer
            changed.update(name for each, was in before if each.tobytes() != was)
            return _watched(answer, changed) if name.startswith("prepare") else answer

        return staticmethod(call)

    members = {name: getattr(part, name, None) for name in dir(part) if not name.startswith("_")}
    watched = {name: watch(name, each) for name, each in members.items() if callable(each)}
    return type(type(part).__name__, (), members | watched)()


def _saving(trial: _Trial) -> Faults:
    with tempfile.TemporaryDirectory() as folder:
        trial.planted.save(path := Path(folder) / "result.json")
        loaded = cast("fncbridge.Result", fncbridge.load_result(path))
    for epsilon in [None] if trial.planted.epsilon is None else [None, 0.5]:
        before, after = (r.at(epsilon) if epsilon else r for r in (trial.planted, loaded))
        if before.selected_names != after.selected_names:
            yield f"once saved and loaded, it has another list at epsilon {before.epsilon}"


def _traits(trial: _Trial) -> Faults:
    if trial.kind == "selector":
        yield from _method_traits(trial)
    elif trial.kind == "calibrator":
        yield from _calibrator_traits(trial)
    elif trial.kind == "backend" and "gaussian" in trial.routes:
        yield from _shortcuts(trial.part.prepare(_X.copy(), Context()))
    elif trial.traits.takes_thinned:
        many = np.random.default_rng(0).standard_normal(100_000)
        try:
            fncbridge.screen(many, s_estimator=trial.part, draws=20, jobs=1)
        except FncError as error:
            yield f"it sets takes_thinned, but cannot take such draws: {str(error).rstrip('.')}"


def _method_traits(trial: _Trial) -> Faults:
    result, traits = trial.planted, trial.traits
    if result.epsilon is not None and len(result.at(0.5).selected) > len(result.at(0.05).selected):
        yield "its list grows longer when epsilon lets it miss more"
    if traits.tests_sets:
        [test] = trial.run(_Y, sets={"signals": [result.names[j] for j in _SIGNALS]}).set_tests
        if not ((test.pvalue or 1) < 0.05 or (test.probability or 0) > 0.5):
            yield "it sets tests_sets, but finds nothing in a set of strong signals"
    if traits.takes_weights:
        rising = np.geomspace(1, 100, _P)
        if _same(*(trial.run(_NOISE[0], prior_weights=w) for w in (rising, rising[::-1]))):
            yield "it sets takes_weights, but the weights change nothing"


def _calibrator_traits(trial: _Trial) -> Faults:
    x, traits = _X + _X[:, :1], trial.traits  # correlated, so that independent draws stand out

    def drawn(y: Floats = _NOISE[0], scale: float = 1) -> Floats:
        model = NullModel(_P, y.copy(), lambda rows: _z(rows, x), lambda rows: scale * _z(rows, x))
        return np.vstack([np.abs(b) for b in trial.part.null_blocks(model, 1000, Context())])

    draws = drawn()
    if not 0.8 < _spread(draws) < 1.25:
        yield f"for standard normal statistics, its draws have a spread of {_spread(draws):.2g}"
    if traits.assumes_normal and _spread(drawn(scale=3)) > 2 * _spread(draws):
        yield "it sets assumes_normal, but its draws follow the statistic"
    if traits.keeps_columns and np.ptp(draws.mean(axis=0)) > _spread(draws) / 2:
        yield "it sets keeps_columns, but its draws are sorted"
    if traits.ignores_response and not np.allclose(draws, drawn(_Y)):
        yield "it sets ignores_response, but its draws change with the response"
    if traits.independent and np.square(draws).mean(axis=1).std() > 2 * np.sqrt(2 / _P):
        yield "it sets independent, but the statistics of a draw are correlated"


def _shortcuts(prepared: Any) -> Faults:
    noise = _NOISE[:2]
    z, shortcuts = np.array([prepared.statistics(y.copy()).z for y in noise]), {}
    if isinstance(prepared, contracts.Scored):
        convert = getattr(prepared, "z_from_ratio", np.asarray)
        shortcuts["scores"] = convert(_z(noise, prepared.scores))
    if isinstance(prepared, contracts.Batched):
        shortcuts["z_batch"] = prepared.z_batch(noise.copy(), noise=True)
    for name, quick in shortcuts.items():
        if _spread(np.abs(quick) - np.abs(z)) > 0.25 * _spread(z):
            yield f"on pure noise, the z from its {name} are not those from its statistics"


_CHECKS: dict[str, Callable[[_Trial], Faults]] = {
    "runs": _runs,
    "signals": _signals,
    "noise": _noise,
    "repeatable": _repeatable,
    "inputs": _inputs,
    "saving": _saving,
    "traits": _traits,
}
