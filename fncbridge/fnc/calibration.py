"""From statistics and null draws to p-values and the number of signals."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from scipy.special import ndtri

from fncbridge.contracts import Calibrator, NullModel, Ranked, SEstimator, SignalCount
from fncbridge.fnc import thinned
from fncbridge.fnc.pooled_null import PooledNull, evenly_within_ties, far_from_normal
from fncbridge.fnc.set_tests import SetMaxima
from fncbridge.fnc.tails import higher_criticism, two_sided
from fncbridge.registry import Part, create
from fncbridge.runtime.arrays import Floats, Ints, blocks, holm
from fncbridge.runtime.context import Context
from fncbridge.settings import Settings

LEVEL = 0.05
"""For Holm's procedure in the guard, and for the tests that nothing matters."""
_USUAL_BLOCK = 50
_POOLED_VALUES, _FEWEST_POOLED_DRAWS = 2**23, 100
_SLACK_IN_DRAWS, _SLACK_IN_A_PROBE = 1.05, 1.25
_PROBE_DRAWS = 20

Null = Literal["normal", "pooled", "unknown"]
"""Where p-values come from. "unknown": from the normal, which the statistic does not follow."""


@dataclass(frozen=True)
class Rule:
    """How the number of signals is to be estimated."""

    calibrator: Part[Calibrator]
    s_estimator: Part[SEstimator]
    alpha: float | None
    draws: int
    guard: bool

    @classmethod
    def of(cls, settings: Settings) -> "Rule":
        return cls(
            create("calibrator", settings.calibrator, settings.calibrator_options),
            create("s_estimator", settings.s_estimator, settings.s_estimator_options),
            settings.alpha,
            settings.draws,
            bool(settings.guard),
        )

    def settings(self) -> dict[str, Any]:
        """The arguments that make it again."""
        parts = self.calibrator.settings() | self.s_estimator.settings()
        return parts | {"alpha": self.alpha, "draws": self.draws, "guard": self.guard}

    def versions(self) -> dict[str, str]:
        return self.calibrator.version() | self.s_estimator.version()


@dataclass(frozen=True)
class NullBand:
    """Where the null draws put the ranked |z|: the middle 95%, at some of the ranks."""

    ranks: Ints
    low: Floats
    high: Floats


@dataclass(frozen=True)
class Calibration:
    pvalues: Floats
    null: Null
    s_hat: float
    s_lower: int | None
    c_p: float | None
    global_pvalue: float
    holm_rejections: int
    standout: float
    """The |z| from which the strongest variable is significant after Holm's correction."""
    guard: bool
    null_band: NullBand
    details: dict[str, float]

    @property
    def stands_out(self) -> bool:
        return self.global_pvalue <= LEVEL or self.holm_rejections > 0


def normal_standout(p: int) -> float:
    return float(-ndtri(LEVEL / p / 2))


@dataclass(frozen=True)
class NullSummary:
    """What is kept of the null draws. Each array has a row for each draw."""

    bounding: Floats
    criticism: Floats
    set_maxima: Floats
    band: NullBand
    pool: PooledNull | None


def draw_null(
    model: NullModel, rule: Rule, context: Context, sets: SetMaxima | None = None
) -> NullSummary:
    estimator, maxima = rule.s_estimator, sets or SetMaxima.of([])
    ranks = np.unique(np.geomspace(1, model.p, 60).round().astype(np.int64))
    pool = None

    def summary(
        ranked: Ranked, band: Floats, of_sets: Floats
    ) -> tuple[Floats, Floats, Floats, Floats]:
        with estimator.blame():
            own = np.array(estimator.instance.bounding_statistic(ranked))
        own = estimator.checked(own, (len(band), *own.shape[1:]), "a bounding statistic")
        return own, higher_criticism(ranked), of_sets, band

    def of_block(numbered: tuple[int, Floats]) -> tuple[Floats, Floats, Floats, Floats]:
        ranked = Ranked(numbered[1])
        band = ranked.at(ranks)
        if pool is not None:
            places = context.rng(f"ties {numbered[0]}").random(ranked.magnitudes.shape)
            ranked = Ranked(pool.normal_scores(ranked.magnitudes, places))
        return summary(ranked, band, maxima.in_rows(numbered[1]))

    def of_thinned(piece: slice) -> tuple[Floats, Floats, Floats, Floats]:
        count = piece.stop - piece.start
        ranked = thinned.Thinned(model.p, grid, count, context.rng(f"null draws {piece.start}"))
        return summary(ranked, ranked.at(ranks), np.empty((count, 0)))

    may_thin = rule.calibrator.traits.independent and estimator.traits.takes_thinned
    if may_thin and model.p >= thinned.FEWEST_VARIABLES:
        grid = thinned.grid_of_ranks(model.p, ranks)
        summaries = context.map(of_thinned, blocks(rule.draws, 10), "Null draws")
    else:
        draws = _null_blocks(model, rule, context)
        if not rule.calibrator.traits.assumes_normal:
            draws, pool = _pool_unless_normal(draws, model.p)
        summaries = context.sized_for(_USUAL_BLOCK * model.p).map(of_block, enumerate(draws))
    bounding, criticism, of_sets, magnitudes = map(np.concatenate, zip(*summaries, strict=True))
    low, high = np.quantile(magnitudes, [0.025, 0.975], axis=0)
    return NullSummary(bounding, criticism, of_sets, NullBand(ranks, low, high), pool)


def calibrate(
    strength: Floats, model: NullModel, rule: Rule, context: Context, drawn: NullSummary
) -> Calibration:
    """`strength` is the |z| of each variable."""
    pool = drawn.pool
    null: Null = "normal" if pool is None else "pooled"
    if rule.calibrator.traits.assumes_normal and is_plainly_not_normal(strength, model, context):
        null = "unknown"
    if pool is None:
        observed, pvalues = Ranked(strength), two_sided(strength)
    else:
        observed = Ranked(pool.normal_scores(strength, evenly_within_ties(strength)))
        pvalues = pool.pvalues(strength)
    count = _count(rule.s_estimator, observed, drawn.bounding.copy(), rule.alpha)
    rejections = int((holm(pvalues) <= LEVEL).sum())
    s_hat = float(max(count.s_hat, rejections) if rule.guard else count.s_hat)
    # Rounded down: with a few strong signals, the bound is a fraction too high more often than 5%.
    s_lower = None if count.s_lower is None else int(min(max(count.s_lower, rejections), s_hat))
    return Calibration(
        pvalues=pvalues,
        null=null,
        s_hat=s_hat,
        s_lower=s_lower,
        c_p=None if count.c_p is None else float(count.c_p),
        global_pvalue=(1 + int((drawn.criticism >= higher_criticism(observed)).sum()))
        / (rule.draws + 1),
        holm_rejections=rejections,
        standout=normal_standout(model.p) if pool is None else pool.magnitude_at(LEVEL / model.p),
        guard=rule.guard,
        null_band=drawn.band,
        details={**count.details, "s_hat_before_guard": float(count.s_hat)},
    )


def is_plainly_not_normal(strength: Floats, model: NullModel, context: Context) -> bool:
    """Whether the statistics are far from N(0, 1) in their bulk, and on shuffled responses too."""
    if model.y is None or model.refit is None:
        return False
    # Scores are a promise that z is normal, so it takes more to spend refits on doubting it.
    slack = _SLACK_IN_A_PROBE if model.project is None else 2.0
    if 1 / slack <= np.median(strength) / ndtri(0.75) <= slack:
        return False
    shuffled = context.rng("probe").permuted(np.tile(model.y, (_PROBE_DRAWS, 1)), axis=1)
    return far_from_normal(np.abs(model.refit(shuffled)), _SLACK_IN_A_PROBE)


def _pool_unless_normal(
    draws: Iterator[Floats], p: int
) -> tuple[Iterator[Floats], PooledNull | None]:
    """The draws again, and a pool of the first of them if those are far from N(0, 1)."""
    first, count = [], 0
    for block in draws:
        first.append(np.abs(block))
        if (count := count + len(block)) >= max(_POOLED_VALUES // p, _FEWEST_POOLED_DRAWS):
            break
    magnitudes, pool = np.concatenate(first), None
    if far_from_normal(magnitudes, _SLACK_IN_DRAWS):
        pool = PooledNull(np.sort(magnitudes, axis=None))
    return itertools.chain(first, draws), pool


def _null_blocks(model: NullModel, rule: Rule, context: Context) -> Iterator[Floats]:
    calibrator, drawn = rule.calibrator, 0
    with calibrator.blame():
        for block in calibrator.instance.null_blocks(model, rule.draws, context):
            if np.ndim(block) != 2:
                raise calibrator.broke("gave one row for a block of rows; `yield` each block")
            drawn += len(block)
            if drawn > rule.draws:
                raise calibrator.broke(f"gave more than the {rule.draws} draws asked for")
            context.report("Null draws", drawn, rule.draws)
            # A copy: the calibrator may reuse its buffer while this one waits.
            yield calibrator.checked(np.array(block), (len(block), model.p), "null statistics")
    if drawn < rule.draws:
        raise calibrator.broke(f"gave {drawn} draws where {rule.draws} were asked for")


def _count(
    estimator: Part[SEstimator], observed: Ranked, bounding: Floats, alpha: float | None
) -> SignalCount:
    with estimator.blame():
        count: object = estimator.instance.estimate(observed, bounding, alpha)
    if not isinstance(count, SignalCount):
        raise estimator.broke(f"returned a {type(count).__name__} in place of a SignalCount")
    if not 0 <= estimator.checked(count.s_hat, (), "s_hat") <= observed.p:
        raise estimator.broke(f"returned s_hat = {count.s_hat}, outside 0 to {observed.p}")
    for name in ("c_p", "s_lower"):
        if (value := getattr(count, name)) is not None:
            estimator.checked(value, (), name)
    return count
