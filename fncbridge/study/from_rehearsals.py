"""Larger studies that a method imagines by itself, from a pilot's measurements."""

from collections.abc import Iterator
from functools import partial
from typing import cast

import numpy as np

from fncbridge.api.answers import checked_selection
from fncbridge.api.from_samples import Samples
from fncbridge.contracts import Context, Rehearsal, Rehearser, Selector, Stage
from fncbridge.errors import InputError
from fncbridge.registry import Part, guide_to
from fncbridge.study.imagined import Premises, Trial, Trials
from fncbridge.study.spreading import context_of


def from_rehearsals(
    samples: Samples, label: str, method: Part[Selector], s: int | None, context: Context
) -> tuple[Premises, Trials]:
    if not hasattr(method.instance, "rehearse"):
        raise InputError(
            f"The method {method.name!r} takes each variable alone, and cannot imagine a larger "
            "study: it has no function rehearse. Choose another, or use `simulate --plant shifts`."
        )
    if s is not None:
        raise InputError(
            f"The method {method.name!r} learns from the pilot how many signals there are. Leave "
            "out --s."
        )
    posed = samples.posed_for(method)
    with method.blame():
        stage: object = cast(Rehearser, method.instance).rehearse(posed.given, context)
    if not isinstance(stage, Stage):
        raise method.broke(f"returned a {type(stage).__name__} in place of a Stage")
    n, p = posed.given.x.shape
    premises = Premises(
        n=n,
        p=p,
        draws_the_truth=True,
        signals=stage.signals,
        assumed=stage.assumed,
        doubts=stage.doubts,
        warnings=[*posed.notes(), *stage.notes],
        terms=guide_to(method.name).terms,
    )
    return premises, partial(_trials, stage, label, method, p)


def _trials(
    stage: Stage, label: str, method: Part[Selector], p: int, n: int, replications: range, seed: int
) -> Iterator[Trial]:
    for replication in replications:
        with method.blame():
            study: object = stage.study(n, context_of(seed, replication))
            if not isinstance(study, Rehearsal):
                raise method.broke(f"returned a {type(study).__name__} in place of a Rehearsal")
            signals = np.asarray(study.signals)
        if not np.isin(signals, np.arange(p)).all() or signals.dtype == bool:
            raise method.broke(f"gave signals that are not positions below {p}")
        found = checked_selection(study.selection, method, p, 0)
        yield Trial(replication, label, found, np.arange(p), signals)
