"""`plan`: what a study of each size would find, foreseen from a pilot."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fncbridge.api.from_samples import Samples
from fncbridge.api.job import dataset_of
from fncbridge.api.request import is_marginal, takes
from fncbridge.contracts import Selector
from fncbridge.data.dataset import FEWEST_ROWS, FEWEST_ROWS_TO_COMPARE
from fncbridge.errors import InputError
from fncbridge.preparing.draft import Draft
from fncbridge.registry import Part, create, guides, methods_taking
from fncbridge.runs import Run, taking
from fncbridge.runtime.blas import single_threaded_blas
from fncbridge.runtime.context import running
from fncbridge.runtime.options import REQUIRED, keyword, whole
from fncbridge.runtime.text import listing
from fncbridge.settings import DEFAULT_METHOD, Choices
from fncbridge.study.forecast import Plan
from fncbridge.study.from_regression import from_regression
from fncbridge.study.from_rehearsals import from_rehearsals
from fncbridge.study.imagined import Trials
from fncbridge.study.methods import Method, Methods, parse_methods
from fncbridge.study.spreading import spread

_MULTIPLES = (1, 2, 4)
_ON_THE_SAME_ROWS = 4
"""Replications, which share the work that needs no response."""
_FEWEST_REPLICATIONS = 4
_SPIKES_BELOW_THE_CUT = 5
"""Fewer than in `select`. The cut then varies more, and misses the same share on average."""


@taking(Run, without=("method", "sets", "sensitivity", "stability", "top"))
def plan(
    X: Any,
    y: Any = None,
    *,
    s: int | None = None,
    n: int | Sequence[int] | None = None,
    top: int | None = None,
    methods: Methods | None = None,
    replications: int = 20,
    **options: Any,
) -> Plan:
    """From a pilot, foresee each method's list at today's size and at larger ones.

    Give the size of an effect: `min_effect`, in the response's own units or in log odds; or a
    method's own option for it, in `method_options`. Each option goes to the methods that take it.

    Args:
        X: The pilot, as for `select`.
        y: Its response, or the name of that in X.
        s: The number of signals in a regression. By default a guess from the pilot.
        n: The numbers of samples to try, in all. By default 1, 2 and 4 times the pilot's.
        top: How many variables you could follow up. The plan says what so many would miss.
        methods: Names such as "fnc" or "lasso:rule=min", or objects of your own. By default those
            that take the `method_options`; or without any, the usual regressions.
        replications: The number of studies to imagine at each size.
        {options}
    """
    run = Run(**options)
    own = {keyword(name): value for name, value in (run.method_options or {}).items()}
    named = parse_methods(methods or _usual_methods(own))
    marginal, parts = _takes_each_alone(named), _made(named, run, own)
    s, top = (None if v is None else whole(v, name, 1) for v, name in ((s, "s"), (top, "top")))
    whole(replications, "replications", _FEWEST_REPLICATIONS)
    sizes = _sizes(n, FEWEST_ROWS_TO_COMPARE if marginal else FEWEST_ROWS)
    dataset = dataset_of(Run(**options, method=named[0].choice), X, y)
    samples = Samples(Draft(dataset, run.only(Choices)), run.recorded())
    with running(run.seed, run.jobs, run.progress, run.scheduler) as context:
        if marginal:
            premises, trials = from_rehearsals(samples, *next(iter(parts.items())), s, context)
        else:
            largest = max(sizes, default=len(dataset.x) * _MULTIPLES[-1])
            premises, trials = from_regression(samples, parts, run, s, largest, context)
        if top is not None and top >= premises.p:
            raise InputError(
                f"--top {top} would hold all of the {premises.p:,} variables. Lower it."
            )
        sizes = sizes or [premises.n * multiple for multiple in _MULTIPLES]
        firsts = range(0, replications, _ON_THE_SAME_ROWS)
        batches = [range(replications)[first : first + _ON_THE_SAME_ROWS] for first in firsts]
        tasks = [(size, batch) for batch in batches for size in sizes]
        work = _Work(trials, float(run.epsilon), top, context.seed)
        outputs = spread(_rows, work, tasks, context)
        found = [row for rows in context.track(outputs, "Planning", len(tasks)) for row in rows]
    rows = pd.DataFrame(found).sort_values(["n", "replication"], kind="stable", ignore_index=True)
    rows.insert(1, "p", premises.p)
    rows.insert(3, "effect", run.min_effect)
    asked = {"s": s, "n": sizes, "top": top, "methods": list(parts), "method_options": own or None}
    settings = {
        "data": dict(dataset.settings),
        **run.recorded(),
        **run.changed(),
        **{name: value for name, value in asked.items() if value is not None},
        "epsilon": float(run.epsilon),
        "replications": replications,
        "seed": context.seed,
    }
    return Plan(rows.astype({"effect": float, "s_hat": float}), premises, settings)


def _usual_methods(own: Mapping[str, Any]) -> list[str]:
    if not own:
        return [DEFAULT_METHOD, "spike-in", *(k for k, guide in guides().items() if guide.planned)]
    first = next(iter(own))
    if able := [name for name in methods_taking(first) if set(own) <= set(takes(name))]:
        return able
    raise InputError(f"No method that is installed takes {listing(own)}. Check the spelling.")


def _takes_each_alone(methods: list[Method]) -> bool:
    alone = [method.label for method in methods if is_marginal(method.choice)]
    if alone and len(methods) > 1:
        raise InputError(
            f"{alone[0]!r} takes each variable alone and imagines its own studies, so it cannot be "
            "compared with another method. Plan for it by itself."
        )
    return bool(alone)


def _made(methods: list[Method], run: Run, own: Mapping[str, Any]) -> dict[str, Part[Selector]]:
    stated = {**run.changed(), **own}
    # These are the plan's own too, so no method need take them.
    unused = set(stated) - {"epsilon", "min_effect", "effect_unit"}
    parts = {}
    for method in methods:
        accepted = takes(method.choice)
        given = {"epsilon": float(run.epsilon), **stated}
        if accepted.get("min_effect") is REQUIRED:
            given.setdefault("spike_draws", math.ceil(_SPIKES_BELOW_THE_CUT / run.epsilon) - 1)
            given.setdefault("min_effect", 1.0)  # so that the plan can say what it lacks
        elif not is_marginal(method.choice):  # it would turn into another method
            given.pop("min_effect", None)
        unused -= set(accepted)
        options = {name: value for name, value in given.items() if name in accepted}
        parts[method.label] = create("selector", method.choice, {**options, **method.options})
    if unused:
        raise InputError(f"None of {listing(parts)} takes {listing(sorted(unused))}. Leave it out.")
    return parts


def _sizes(n: int | Sequence[int] | None, fewest: int) -> list[int]:
    return [] if n is None else sorted({whole(each, "n", fewest) for each in np.ravel(n).tolist()})


@dataclass(frozen=True)
class _Work:
    trials: Trials
    epsilon: float
    """The promise that every method is held to, whatever epsilon of its own it runs with."""
    top: int | None
    seed: int


def _rows(work: _Work, task: tuple[int, range]) -> list[dict[str, Any]]:
    n, replications = task
    try:
        with single_threaded_blas():
            trials = work.trials(n, replications, work.seed)
            return [{"n": n, **t.scored(work.epsilon, work.top)} for t in trials]
    except InputError as error:
        raise InputError(f"In an imagined study of {n:,} samples: {error}") from None
