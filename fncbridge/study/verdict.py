"""A plan's conclusion, in plain words."""

import math
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from fncbridge.study.imagined import Premises

_NEARLY_ALL = 0.5
"""Of the variables. So long a list is no selection."""
_NINE_IN_TEN = 1.645


def advised(means: pd.DataFrame) -> pd.DataFrame:
    """For each n at which there is one, the shortest list that keeps its promise.

    It may miss one Monte Carlo error more. With two, lists that plainly fail would often be let in.
    Nor may it miss over twice its epsilon, or few replications would make any list pass.
    """
    allowance = means["fnp_se"].clip(upper=means["epsilon"])
    keeping = means[means["fnp"] - allowance <= means["epsilon"] + 1e-9]
    return keeping.sort_values(["n", "selected_median"], kind="stable").drop_duplicates("n")


def about_methods(means: pd.DataFrame, premises: Premises) -> str:
    best = {row["n"]: row for row in advised(means).to_dict("records")}
    said = []
    for n, rows in means.groupby("n"):
        size = f"With {'your ' * (n == premises.n)}{n:,} samples"
        if n in best:
            said.append(f"{size}, {_keeps(best[n], len(rows) > 1)}.")
        else:
            said.append(f"{size}, {_none_keeps(rows)}.")
    return " ".join(said)


def _none_keeps(rows: pd.DataFrame) -> str:
    least = rows.sort_values("fnp", kind="stable").iloc[0]
    if least["fnp"] - 2 * least["fnp_se"] <= least["epsilon"]:
        return (
            f"it is unclear whether {least['method']} keeps the promise: its list of about "
            f"{least['selected_median']:,.0f} missed {least['fnp']:.0%}, which more --replications "
            "may show to be chance"
        )
    if len(rows) == 1:
        return f"{least['method']} does not keep the promise: it misses {least['fnp']:.0%}"
    return f"no method keeps the promise: the nearest, {least['method']}, misses {least['fnp']:.0%}"


def _keeps(row: dict[Any, Any], among_several: bool) -> str:
    length, low, high = (row[f"selected_{each}"] for each in ("median", "low", "high"))
    listed = "the shortest list:" if among_several else "a list of"
    said = (
        f"{row['method']} keeps the promise with {listed} about {length:,.0f} "
        f"({low:,.0f} to {high:,.0f})"
    )
    if row["fnp"] > row["epsilon"] + 1e-9:
        said += f", though only within Monte Carlo error, for it missed {row['fnp']:.0%}"
    if length > _NEARLY_ALL * row["p"]:
        said += f"; that is most of the {row['p']:,} variables, so it rules out little"
    return said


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
        few = top < (1 - epsilon) * last["s"]
        return (
            f"None of the sizes tried is enough for the top {top:,} {aim}: with {last['n']:,} "
            f"samples, the {who} still miss {last['top_fnp']:.0%}. "
            + (
                f"No size can be, with about {last['s']:,.0f} signals: raise --top."
                if few
                else "Try a larger --n or --top."
            )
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
