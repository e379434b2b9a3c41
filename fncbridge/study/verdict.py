"""A plan's conclusion, in plain words."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from fncbridge.study.imagined import Premises

_NEARLY_ALL = 0.5
"""Of the variables. So long a list is no selection."""
_NINE_IN_TEN, _MUCH_LONGER = 1.645, 1.5
_RULE_OF_THREE = 3
"""If none of N is missed, the share may still be 3 / N, with 95% confidence."""
_Row = dict[Any, Any]


def shortest_kept(means: pd.DataFrame) -> pd.DataFrame:
    """For each n at which there is one, the shortest list that keeps its promise.

    It may miss one Monte Carlo error more. With two, lists that plainly fail would often be let in.
    Nor may it miss over twice its epsilon, or few replications would make any list pass.
    One that needs this allowance gives way to one that does not, unless that is much longer.
    """
    allowance = means["fnp_se"].clip(upper=means["epsilon"])
    keeping = means[means["fnp"] - allowance <= means["epsilon"] + 1e-9]
    handicap = np.where(keeping["fnp"] > keeping["epsilon"] + 1e-9, _MUCH_LONGER, 1.0)
    order = np.lexsort((handicap * keeping["selected_median"], keeping["n"]))
    return keeping.iloc[order].drop_duplicates("n")


def about_methods(means: pd.DataFrame, premises: Premises) -> str:
    """Neighbouring sizes with the same answer share a sentence."""
    best = {row["n"]: row for row in shortest_kept(means).to_dict("records")}
    nearest = means.sort_values(["n", "fnp"], kind="stable").drop_duplicates("n")
    rows = [best.get(row["n"], row) for row in nearest.to_dict("records")]
    several = means["method"].nunique() > 1

    def answer(row: _Row) -> tuple[Callable[[list[_Row], int, bool], str], str]:
        if row["n"] in best:
            return _keeps, row["method"]
        may_be_chance = row["fnp"] - 2 * row["fnp_se"] <= row["epsilon"]
        return _unclear if may_be_chance else _fails, row["method"]

    return " ".join(say(list(run), premises.n, several) for (say, _), run in groupby(rows, answer))


def _keeps(rows: list[_Row], pilot: int, several: bool) -> str:
    lengths = _joined(
        f"{row['selected_median']:,.0f} ({row['selected_low']:,.0f} to "
        f"{row['selected_high']:,.0f}) from {_size(row, pilot)}{' samples' * (row is rows[0])}"
        for row in rows
    )
    listed = "the shortest list:" if several else "a list of"
    over = [row for row in rows if row["fnp"] > row["epsilon"] + 1e-9]
    keeps = "may keep" if len(over) == len(rows) else "keeps"
    said = f"The method {rows[0]['method']} {keeps} the promise with {listed} about {lengths}."
    if long := [row for row in rows if row["selected_median"] > _NEARLY_ALL * row["p"]]:
        which = "That" if len(long) == len(rows) else f"{_with(long, pilot)}, that"
        said += f" {which} is most of the {rows[0]['p']:,} variables, so it rules out little."
    if over:
        said += (
            f" {_with(over, pilot)} it missed {_missed(over)}, so it passes only within Monte "
            "Carlo error."
        )
    return said


def _unclear(rows: list[_Row], pilot: int, several: bool) -> str:
    return (
        f"{_with(rows, pilot)}, it is unclear whether {rows[0]['method']} keeps the promise: it "
        f"missed {_missed(rows)}, which more --replications may show to be chance."
    )


def _fails(rows: list[_Row], pilot: int, several: bool) -> str:
    method = rows[0]["method"]
    who = (
        f"no method keeps the promise: the nearest, {method},"
        if several
        else f"{method} does not keep the promise: it"
    )
    return f"{_with(rows, pilot)}, {who} misses {_missed(rows)}."


def _size(row: _Row, pilot: int) -> str:
    return f"{'your ' * (row['n'] == pilot)}{row['n']:,}"


def _with(rows: list[_Row], pilot: int) -> str:
    if len(rows) == 1:
        return f"With {_size(rows[0], pilot)} samples"
    sizes = _joined(f"{row['n']:,}" for row in rows)
    return f"With {sizes} samples"


def _missed(rows: list[_Row]) -> str:
    return _joined(f"{row['fnp']:.0%}" for row in rows)


def _joined(parts: Iterable[str]) -> str:
    *first, last = parts
    return f"{', '.join(first)} and {last}" if first else last


def about_too_few(s: int, replications: int, epsilon: float) -> str:
    """To miss none of a few signals has a Monte Carlo error of 0, and yet shows little."""
    enough = round(_RULE_OF_THREE / epsilon)
    if s * replications >= enough:
        return ""
    return (
        f"This is rough: about {s * replications:,} signals at each size are too few to show that "
        f"at most {epsilon * 100:g}% are missed. Raise --replications to {math.ceil(enough / s):,} "
        "or more."
    )


def without_signals(means: pd.DataFrame) -> str:
    """With nothing to miss, any list would keep the promise."""
    last = means.iloc[-1]
    return (
        "Most of the imagined studies have no signals, so they cannot tell what would be missed, "
        f"or how many samples are needed. With {last['n']:,} samples, about "
        f"{last['selected_median']:,.0f} would be listed for want of evidence against them."
    )


def about_the_budget(means: pd.DataFrame, top: int, epsilon: float, premises: Premises) -> str:
    """By the method whose ranking needs the fewest samples."""
    curves = [curve for _, curve in means.dropna(subset="top_fnp").groupby("method", sort=False)]
    if not curves:
        return f"None of these methods ranks the variables, so there is no top {top:,} to judge."
    curve = min(curves, key=lambda each: (_needed(each, epsilon), each["top_fnp"].mean()))
    first, last, needed = curve.iloc[0], curve.iloc[-1], _needed(curve, epsilon)
    who = f"top {top:,}" + (f" of {first['method']}" if len(curves) > 1 else "")
    aim = f"to miss at most {epsilon * 100:g}%"
    if needed == math.inf:
        still = f"with {last['n']:,} samples, the {who} still miss {last['top_fnp']:.0%}"
        if top < (places := math.ceil((1 - epsilon) * last["s"] - 1e-9)):
            return (
                f"No number of samples is enough for the top {top:,} {aim}, since the imagined "
                f"studies have about {last['s']:,.0f} signals: {still}. Raise --top to at least "
                f"{places:,}."
            )
        return (
            f"None of the sizes tried is enough for the top {top:,} {aim}: {still}. Try a larger "
            "--n or --top."
        )
    if needed <= first["n"]:
        said = f"With {first['n']:,} samples the {who} already miss only {first['top_fnp']:.0%}"
        if premises.draws_the_truth and first["top_fnp_high"] > epsilon:
            return f"{said}, though the pilot allows {first['top_fnp_high']:.0%}."
        unsure = first["top_fnp"] + _NINE_IN_TEN * first["top_fnp_se"] > epsilon
        return said + (
            f", though Monte Carlo error allows over {epsilon * 100:g}%." if unsure else "."
        )
    if premises.draws_the_truth:
        ends = (curve.assign(top_fnp=curve[f"top_fnp_{end}"]) for end in ("low", "high"))
        low, high = (_needed(each, epsilon) for each in ends)
    else:
        low, high = (_bound(curve, epsilon, side, premises.variance_error) for side in (-1, 1))
    # Rounding must not fall back to a size that was found too small.
    too_few = curve["n"][curve["n"] < needed].max()
    about = partial(_about, digits=2 if _rounded(needed, 2) > too_few else len(str(last["n"])))
    start = f"under {first['n']:,}" if math.isclose(low, first["n"]) else about(low)
    end = about(high) if high < math.inf else f"over {last['n']:,}"
    return (
        f"For the {who} {aim}, you need about {about(needed)} samples ({start} to {end}). "
        f"With {first['n']:,} they miss {first['top_fnp']:.0%}."
    )


def _needed(curve: pd.DataFrame, epsilon: float, errors: float = 0.0) -> float:
    """The n from which the share missed stays within epsilon, were it so many `errors` higher."""
    missed = (curve["top_fnp"] + errors * curve["top_fnp_se"]).to_numpy()
    sizes, short = curve["n"].to_numpy(float), np.flatnonzero(missed > epsilon + 1e-9)
    if not short.size:
        return float(sizes[0])
    if (last := short[-1]) == len(sizes) - 1:
        return math.inf
    between = [last + 1, last]
    return float(np.exp(np.interp(epsilon, missed[between], np.log(sizes[between]))))


def _bound(curve: pd.DataFrame, epsilon: float, side: int, variance_error: float) -> float:
    """The samples needed go as the noise's variance, whose error adds to the Monte Carlo error."""
    needed = _needed(curve, epsilon)
    by_chance = math.log(_needed(curve, epsilon, side * _NINE_IN_TEN) / needed)
    return needed * math.exp(side * math.hypot(by_chance, _NINE_IN_TEN * variance_error))


def _rounded(n: float, digits: int) -> int:
    return round(float(f"{math.ceil(n):.{digits}g}"))


def _about(n: float, digits: int) -> str:
    return f"{_rounded(n, digits):,}"
