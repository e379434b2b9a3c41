"""Whole methods that rest on a backend's z. Further options go to the parts that take them."""

import inspect
from dataclasses import replace
from typing import Any

import numpy as np

from fncbridge.contracts import Plot, Problem, Selection
from fncbridge.errors import InputError
from fncbridge.fnc import algorithm, bare
from fncbridge.fnc.calibration import Rule, is_plainly_not_normal
from fncbridge.fnc.collinearity import collinearity_doubts
from fncbridge.fnc.cutoff import planted_rank
from fncbridge.fnc.engine import Engine, columns_of
from fncbridge.fnc.tails import two_sided
from fncbridge.registry import PARTS, create, route
from fncbridge.runtime.context import Context
from fncbridge.runtime.options import share
from fncbridge.settings import HELP, Options, Settings


def _taking_settings(required: str = "") -> inspect.Signature:
    """Every setting as a keyword, and any other for the parts."""
    parameters = [
        each.replace(default=each.empty) if name == required else each
        for name, each in inspect.signature(Settings).parameters.items()
    ]
    return inspect.Signature(
        [*parameters, inspect.Parameter("more", inspect.Parameter.VAR_KEYWORD)]
    )


class FncReg:
    """FNC-Reg, the default; also takes the options of its parts."""

    __signature__ = _taking_settings()
    needs: tuple[type, ...] = (Problem, bare.BareStatistics)
    families, tests_sets = ("gaussian", "binomial"), True

    def __init__(self, **options: Any) -> None:
        settings = Settings(**{name: value for name, value in options.items() if name in HELP})
        named = {kind: name for kind in PARTS if isinstance(name := getattr(settings, kind), str)}
        routed = route({k: v for k, v in options.items() if k not in HELP}, named)
        merged: dict[str, Any] = {
            f"{kind}_options": {**(getattr(settings, f"{kind}_options") or {}), **more}
            for kind, more in routed.items()
        }
        self._settings = settings = replace(settings, **merged)
        self.epsilon = settings.epsilon
        self._backend = create("backend", settings.backend, settings.backend_options)
        self._rule = Rule.of(settings)
        if settings.min_effect is not None:
            planted_rank(settings.epsilon, settings.spike_draws)

    def select(self, problem: Problem | bare.BareStatistics, context: Context) -> Selection:
        if isinstance(problem, bare.BareStatistics):
            return bare.run(problem, self._settings, context)
        calibrator = self._rule.calibrator
        calibrator.require_family(problem.family)
        if problem.sets and not self._rule.calibrator.traits.keeps_columns:
            raise InputError(
                f"Tests of sets need null draws for each variable, which the calibrator "
                f"{calibrator.name!r} does not give. Use gaussian, refit or permutation."
            )
        engine = Engine.prepare(self._backend, problem, context)
        return algorithm.run(engine, problem, self._rule, self._settings, context)


class SpikeInSelector(FncReg):
    """The threshold set by planted effects: fnc, with a min_effect that must be given."""

    __signature__ = _taking_settings(required="min_effect")
    needs = (Problem,)


class BenjaminiHochberg:
    """False discovery control on the same z; also takes the options of its backend.

    Args:
        fdr: The false discovery rate to aim for: the share of the list that may be noise.
    """

    families, has_epsilon = ("gaussian", "binomial"), False

    def __init__(
        self,
        *,
        fdr: float = 0.1,
        backend: Any = Settings.backend,
        backend_options: Options = None,
        **options: Any,
    ) -> None:
        self._fdr = share(fdr, "fdr")
        self._backend = create("backend", backend, {**(backend_options or {}), **options})

    def select(self, problem: Problem, context: Context) -> Selection:
        engine = Engine.prepare(self._backend, problem, context)
        statistics = engine.statistics(problem.y)
        model, notes = engine.null_model(problem, statistics.sigma), statistics.warnings
        if is_plainly_not_normal(np.abs(statistics.z), model, context):
            notes += (
                "This backend's statistic is far from standard normal, which bh needs it to be. "
                "Use the method fnc with the permutation calibrator.",
            )
        order, pvalues = np.argsort(-np.abs(statistics.z), kind="stable"), two_sided(statistics.z)
        ranks = np.arange(1, len(order) + 1)
        passing = ranks[pvalues[order] <= self._fdr * ranks / len(order)]
        return Selection(
            order[: passing.max(initial=0)],
            notes,
            ranking=order,
            columns=columns_of(statistics) | {"pvalue": pvalues},
            doubts=collinearity_doubts(problem, statistics, pvalues),
            sentences=[
                f"Benjamini and Hochberg's rule aims to keep false discoveries to {self._fdr:.3g} "
                "of the list. It does not limit the share of signals missed."
            ],
            plots=[Plot("z by position", "z")],
            versions={**self._backend.version(), **statistics.versions},
        )
