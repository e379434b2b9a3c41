"""From statistics and null draws to the number of signals."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fncbridge.arrays import Floats, Ints
from fncbridge.context import Context
from fncbridge.contracts import Calibrator, NullModel, Ranked, SEstimator, SignalCount
from fncbridge.options import share, whole
from fncbridge.procedure.engine import checked
from fncbridge.procedure.tails import higher_criticism, holm, two_sided
from fncbridge.registry import Part

LEVEL = 0.05
"""For Holm's procedure in the guard, and for the test that nothing matters."""
_USUAL_BLOCK = 50


@dataclass(frozen=True)
class Rule:
    """How the number of signals is to be estimated."""

    calibrator: Part[Calibrator]
    s_estimator: Part[SEstimator]
    alpha: float | None
    draws: int
    guard: bool

    def __post_init__(self) -> None:
        if self.alpha is not None:
            share(self.alpha, "alpha")
        # With fewer, the global p-value could not fall below LEVEL.
        whole(self.draws, "draws", 20)


@dataclass(frozen=True)
class NullBand:
    """Where the null draws put the ranked |z|: the middle 95%, at some of the ranks."""

    ranks: Ints
    low: Floats
    high: Floats


@dataclass(frozen=True)
class Calibration:
    s_hat: float
    c_p: float | None
    global_pvalue: float
    holm_rejections: int
    guard: bool
    null_band: NullBand
    details: dict[str, float]

    @property
    def looks_like_noise(self) -> bool:
        return self.global_pvalue > LEVEL and self.holm_rejections == 0


def calibrate(z: Floats, model: NullModel, rule: Rule, context: Context) -> Calibration:
    estimator = rule.s_estimator
    ranks = np.unique(np.geomspace(1, model.p, 60).round().astype(np.int64))

    def summarise(block: Floats) -> tuple[Floats, Floats, Floats]:
        ranked = Ranked(checked(block, (len(block), model.p), rule.calibrator, "null statistics"))
        with estimator.blame():
            own = np.array(estimator.instance.bounding_statistic(ranked))
        own = checked(own, (len(block), *own.shape[1:]), estimator, "a bounding statistic")
        return own, higher_criticism(ranked), ranked.magnitudes[:, ranks - 1]

    null = _null_blocks(model, rule, context)
    summaries = context.sized_for(_USUAL_BLOCK * model.p).map(summarise, null)
    bounding, null_v, magnitudes = map(np.concatenate, zip(*summaries, strict=True))

    observed = Ranked(z)
    count = _count(estimator, observed, bounding, rule.alpha)
    rejections = int((holm(two_sided(z)) <= LEVEL).sum())
    low, high = np.quantile(magnitudes, [0.025, 0.975], axis=0)
    return Calibration(
        s_hat=float(max(count.s_hat, rejections) if rule.guard else count.s_hat),
        c_p=None if count.c_p is None else float(count.c_p),
        global_pvalue=(1 + int((null_v >= higher_criticism(observed)).sum())) / (rule.draws + 1),
        holm_rejections=rejections,
        guard=rule.guard,
        null_band=NullBand(ranks, low, high),
        details={**count.details, "s_hat_before_guard": float(count.s_hat)},
    )


def _null_blocks(model: NullModel, rule: Rule, context: Context) -> Iterator[Floats]:
    calibrator, drawn = rule.calibrator, 0
    with calibrator.blame():
        for block in calibrator.instance.null_blocks(model, rule.draws, context):
            drawn += len(block)
            if drawn > rule.draws:
                raise calibrator.broke(f"gave more than the {rule.draws} draws asked for")
            context.report("Null draws", drawn, rule.draws)
            yield np.array(block)  # the calibrator may reuse its buffer while this one waits
    if drawn < rule.draws:
        raise calibrator.broke(f"gave {drawn} draws where {rule.draws} were asked for")


def _count(
    estimator: Part[SEstimator], observed: Ranked, bounding: Floats, alpha: float | None
) -> SignalCount:
    with estimator.blame():
        count: object = estimator.instance.estimate(observed, bounding, alpha)
    if not isinstance(count, SignalCount):
        raise estimator.broke(f"returned a {type(count).__name__} in place of a SignalCount")
    if not 0 <= checked(count.s_hat, (), estimator, "s_hat") <= observed.p:
        raise estimator.broke(f"returned s_hat = {count.s_hat}, outside 0 to {observed.p}")
    if count.c_p is not None:
        checked(count.c_p, (), estimator, "c_p")
    return count
