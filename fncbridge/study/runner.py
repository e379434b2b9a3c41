"""Running every replication of every scenario."""

import hashlib
import itertools
import logging
import os
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from fncbridge.api.from_samples import Samples
from fncbridge.api.path import answer_to
from fncbridge.api.request import is_marginal
from fncbridge.contracts import Selector
from fncbridge.data.dataset import Dataset
from fncbridge.data.objects import as_dataset
from fncbridge.errors import InputError
from fncbridge.families.choice import family_named
from fncbridge.preparing.copies import expand
from fncbridge.preparing.count_signs import is_plainly_counts
from fncbridge.preparing.draft import Draft
from fncbridge.preparing.transforms import transform_predictors
from fncbridge.registry import Part
from fncbridge.report.serialising import strict
from fncbridge.runs import Run
from fncbridge.runtime.blas import single_threaded_blas
from fncbridge.runtime.context import Progress, running
from fncbridge.runtime.files import FilePath
from fncbridge.runtime.options import one_of, share, whole
from fncbridge.runtime.text import Note, listing, sentences
from fncbridge.settings import Choices, Outliers, Transform
from fncbridge.study import journal
from fncbridge.study.configuration import configuration
from fncbridge.study.designs import Scenario, generate
from fncbridge.study.journal import Row, Task
from fncbridge.study.likeness import Likeness, resized
from fncbridge.study.likeness_check import likeness_doubts
from fncbridge.study.methods import Method, Methods, parse_methods
from fncbridge.study.metrics import score
from fncbridge.study.spreading import context_of, spread
from fncbridge.study.summary import Study

_VARIED = ("n", "p", "s", "effect")


def simulate(
    design: Any = "paper",
    *,
    n: int | Sequence[int] | None = None,
    p: int | Sequence[int] | None = None,
    s: int | Sequence[int] = 10,
    effect: float | Sequence[float] = 0.5,
    epsilon: float | Sequence[float] = 0.1,
    methods: Methods = "fnc",
    only: Mapping[str, Mapping[str, Any]] | None = None,
    transform: Transform | None = None,
    outliers: Outliers = "keep",
    replications: int = 100,
    rows: FilePath | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: object = None,
    progress: Progress | None = None,
    **scenario: Any,
) -> Study:
    """Measure methods on simulated data, for every combination of n, p, s and effect.

    Args:
        design: The name of a generated design, or your own X to plant signals in.
        n: The number of samples, or several to try. For your own X, they are its rows as far as
            those go, and otherwise new rows like them.
        p: The number of variables, or several.
        s: The number of signals, or several.
        effect: The size of each signal, or several.
        epsilon: The share of signals that may be missed, or several.
        methods: Names such as "fnc" or "lasso:rule=min", or objects of your own.
        only: Keeps a method to some scenarios, as in `{"lasso": {"n": [50, 100]}}`.
        transform: For your own X, as in `select`. Signals are planted after it, and only in the
            columns that pass its filter; but shifts go into read counts before it.
        outliers: "tame" gives skewed noise and wild values in the response a normal shape.
        replications: The number of data sets for each combination.
        rows: A file in which each replication is saved as it finishes. The same call later resumes,
            or adds more `replications`.
        seed: Fixes every draw. The numbers do not depend on `jobs`, nor on `scheduler` if all the
            nodes have the same kind of processor as this computer.
        jobs: Threads to use; by default every core.
        scheduler: A Dask address or Client, to spread the replications over.
        progress: Called with a label, the steps done and the steps in all.
        scenario: The other fields of `Scenario`.
    """
    design, counts = design_to_plant_in(design, transform, scenario.get("plant"))
    own = None if isinstance(design, str) else design
    scenarios = make_scenarios(design, [n, p, s, effect], scenario)
    epsilons = [share(value, "epsilon") for value in _listed(epsilon)]
    parsed = parse_methods(methods)
    limits = _limits(only or {}, parsed, scenarios)
    plan = _Plan(
        scenarios,
        [
            {m.label: _contender(m, each, epsilons) for m in parsed if _runs(m, each, limits)}
            for each in scenarios
        ],
        own,
        _likeness(own, scenarios),
        whole(seed, "seed", 0),
        # Signals are planted on the scale that the design now has. Counts are still raw.
        Choices(
            family=scenarios[0].family,
            transform=(transform or "counts") if counts else "none",
            outliers=outliers,
        ),
        counts,
    )
    linear = family_named(scenarios[0].family).linear
    settings = strict(
        {
            **{
                name: list(dict.fromkeys(getattr(each, name) for each in scenarios))
                for name in asdict(scenarios[0])
                if not (linear and name in ("family", "case_share"))
                and not (name == "plant" and scenarios[0].plant == Scenario.plant)
            },
            **Run(transform=transform, outliers=outliers).recorded(),
            "own_data": own and _fingerprint(own),
            **({"own_rows": len(own.x)} if own and _resizes(own, scenarios) else {}),
            **({"own_counts": True} if counts else {}),
            "epsilon": epsilons,
            "methods": [method.label for method in parsed],
            **({"only": limits} if limits else {}),
            "replications": whole(replications, "replications", 1),
            "seed": seed,
        }
    )
    objects = {
        method.label: configuration(method.choice)
        for method in parsed
        if rows is not None and not isinstance(method.choice, str)
    }
    # Replication first, so that a run cut short has covered every scenario evenly.
    tasks = [(index, r) for r in range(replications) for index in range(len(scenarios))]
    with (
        running(seed, jobs, progress, scheduler) as context,
        journal.resume(rows, settings, objects) as (finished, save),
    ):
        waiting = [task for task in tasks if task not in finished]
        try:
            for task, found in context.track(
                spread(_replicate, plan, waiting, context), "Simulating", len(waiting)
            ):
                save(task, found)
                finished[task] = found
        except KeyboardInterrupt:
            if rows is not None:
                logging.getLogger("fncbridge").warning(
                    f"{sum(task in finished for task in tasks):,} of {len(tasks):,} runs are saved "
                    f"in {os.fspath(rows)!r}. Repeat the same command to go on from there."
                )
            raise
    notes = [*(_about(own, parsed) if own else ()), *_about_the_truth(scenarios[0], parsed)]
    return Study(settings, {task: finished[task] for task in tasks}, [*_about_rows(plan), *notes])


def _resizes(own: Dataset, scenarios: list[Scenario]) -> bool:
    return any(each.n != len(own.x) for each in scenarios)


def _likeness(own: Dataset | None, scenarios: list[Scenario]) -> Likeness | None:
    """Of the user's own rows, if they are too few."""
    if own is None or all(each.n <= len(own.x) for each in scenarios):
        return None
    if scenarios[0].plant == "shifts":
        raise InputError(
            f"Shifts are planted in real rows, and there are {len(own.x):,}. Lower --n; or for a "
            "larger study of differences, use `fncbridge plan`."
        )
    with single_threaded_blas():
        return Likeness.of(own)


def own_rows(own: Dataset, scenario: Scenario, seed: int) -> Dataset:
    """Those of a study's first replication."""
    return _in_size(own, scenario.n, _likeness(own, [scenario]), seed, 0)


def _in_size(
    own: Dataset, n: int, likeness: Likeness | None, seed: int, replication: int
) -> Dataset:
    rng = context_of(whole(seed, "seed", 0), replication).rng("rows")
    return own if n == len(own.x) else resized(own, n, likeness, rng)[0]


def design_to_plant_in(
    design: Any, transform: Transform | None, plant: str | None
) -> tuple[str | Dataset, bool]:
    """A design's name, or the user's own data; and whether those are raw counts to be shifted."""
    if isinstance(design, str):
        if transform is not None:
            raise InputError("--transform is for your own data as the design. Leave it out.")
        return design, False
    data = as_dataset(design, None)
    transformed = _transformed(data, transform)  # which also checks that counts are counts
    counts = plant == "shifts" and (transform == "counts" or is_plainly_counts(data.x))
    return data if counts else transformed, counts


def _transformed(data: Dataset, transform: Transform | None) -> Dataset:
    """Without any columns that are filtered out."""
    draft = transform_predictors(Draft(data, Choices(transform=transform)))
    data = replace(draft.data, warnings=(*draft.data.warnings, *draft.notes), filled=None)
    if draft.filtered is None:
        return data
    kept = ~draft.filtered
    return replace(
        data,
        x=data.x[:, kept],
        names=[*itertools.compress(data.names, kept)],
        indicators=None if data.indicators is None else data.indicators[kept],
        loci=None,
        positions=None,
    )


_Limits = dict[str, dict[str, list[Any]]]
"""For some methods, the values of n, p, s or effect at which they run."""


def _limits(
    only: Mapping[str, Mapping[str, Any]], methods: list[Method], scenarios: list[Scenario]
) -> _Limits:
    limits: _Limits = {}
    for label, wanted in only.items():
        one_of(label, "A method in only", [method.label for method in methods])
        limits[label] = {name: _listed(values) for name, values in wanted.items()}
        for name, values in limits[label].items():
            one_of(name, "A setting in only", _VARIED)
            for value in values:
                if all(getattr(each, name) != value for each in scenarios):
                    raise InputError(f"only names {name} = {value!r}, which is not in the study.")
    return limits


def _runs(method: Method, scenario: Scenario, limits: _Limits) -> bool:
    wanted = limits.get(method.label, {})
    return all(getattr(scenario, name) in values for name, values in wanted.items())


def _about_the_truth(scenario: Scenario, methods: list[Method]) -> list[str]:
    marginal = [method.label for method in methods if is_marginal(method.choice)]
    if scenario.plant == "shifts" or not marginal:
        return []
    return [
        f"The planted signals are a regression's. {listing(marginal)} also finds the variables "
        "that go with those, and they count as false here. For its own question, give --plant "
        "shifts."
    ]


def _about(own: Dataset, methods: list[Method]) -> tuple[str, ...]:
    unused = [
        f"The column {labels.name!r} was only left out: the simulated noise is independent and "
        "uncensored."
        for labels in (own.groups, own.status)
        if labels is not None
    ]
    if all(is_marginal(method.choice) for method in methods):
        return (*own.warnings, *unused)
    return (*own.warnings, *Draft(own).columns.warnings, *unused)


def make_scenarios(design: Any, values: list[Any], fields: dict[str, Any]) -> list[Scenario]:
    """A scenario for each combination of `values`, which are those of n, p, s and effect."""
    n, p, s, effect = values
    if isinstance(design, Dataset):
        if p is not None:
            raise InputError("Your own design fixes p: leave it out.")
        design, n, p = "own", len(design.x) if n is None else n, design.x.shape[1]
    grid = map(_listed, (Scenario.n if n is None else n, Scenario.p if p is None else p, s, effect))
    return [
        Scenario(design=design, n=n, p=p, s=s, effect=float(effect), **fields)
        for n, p, s, effect in itertools.product(*grid)
    ]


def _listed(values: Any) -> list[Any]:
    listed = list(dict.fromkeys(np.ravel(values).tolist()))
    if not listed:
        raise InputError("n, p, s, effect and epsilon each need at least one value.")
    return listed


def _fingerprint(dataset: Dataset) -> str:
    return hashlib.sha256(dataset.x.tobytes() + dataset.covariates.tobytes()).hexdigest()


@dataclass(frozen=True)
class _Contender:
    part: Part[Selector]
    epsilons: list[float]


def _contender(method: Method, scenario: Scenario, epsilons: list[float]) -> _Contender:
    unit = "sd" if scenario.design == "own" else "raw"
    part = method.create(min(epsilons), {"min_effect": scenario.effect, "effect_unit": unit})
    part.require_family(scenario.family)
    return _Contender(part, [part.options["epsilon"]] if "epsilon" in method.options else epsilons)


@dataclass(frozen=True)
class _Plan:
    """Everything a worker needs. It carries the parts themselves, not their names, so that
    plugins registered in a script work there too."""

    scenarios: list[Scenario]
    contenders: list[dict[str, _Contender]]
    own: Dataset | None
    likeness: Likeness | None
    seed: int
    choices: Choices
    counts: bool


def _about_rows(plan: _Plan) -> list[str]:
    if plan.own is None or plan.likeness is None:
        return []
    with single_threaded_blas():
        doubts = likeness_doubts(plan.own, plan.likeness, context_of(plan.seed, 0).rng("likeness"))
    drawn = f"Beyond your {len(plan.own.x):,}, rows are drawn from a normal model of your columns."
    return [*(sentences(doubt.seen, doubt.cure) for doubt in doubts), Note(drawn)]


def _replicate(plan: _Plan, task: Task) -> tuple[Task, list[Row]]:
    index, replication = task
    scenario = plan.scenarios[index]
    cell = {name: getattr(scenario, name) for name in _VARIED}
    context = context_of(plan.seed, replication)
    rows = []
    with single_threaded_blas():
        own = plan.own and _in_size(plan.own, scenario.n, plan.likeness, plan.seed, replication)
        data = generate(scenario, plan.seed, replication, own, counts=plan.counts)
        dataset = own or as_dataset(data.x, None)
        dataset = replace(dataset, x=data.x, y=data.y, labels=(), status=None, groups=None)
        samples = Samples(Draft(dataset, plan.choices))
        for label, contender in plan.contenders[index].items():
            posed = samples.posed_for(contender.part)
            found = answer_to(posed, contender.part, context)
            selections: dict[float | None, Any] = {None: found.selected}
            if found.at is not None:
                selections = {epsilon: found.at(epsilon) for epsilon in contender.epsilons}
            for epsilon, selected in selections.items():
                rows.append(
                    {
                        **cell,
                        "replication": replication,
                        "method": label,
                        "epsilon": epsilon,
                        "s_hat": found.s_hat,
                        **asdict(score(expand(posed.fitted_as, selected), data.truth)),
                    }
                )
    return task, strict(rows)
