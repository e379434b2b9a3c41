"""The cells of a printed list, under their headings."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from fncbridge.contracts import Column
from fncbridge.report.blocks import number
from fncbridge.results.record import RATIO_ENDINGS, RESERVED_COLUMNS, Record

Cells = dict[str, list[str]]
_NOT_IN_THE_TABLE = (*RESERVED_COLUMNS, "se", "ci_high", "initial_estimate")


def as_described(frame: pd.DataFrame, columns: Sequence[Column]) -> Cells:
    """For a method that says what to print."""
    cells = {"position": _positions(frame)} if "chromosome" in frame else {}
    for column in columns:
        values = frame[column.name]
        if values.isna().all():
            continue
        if column.words:
            cells[column.heading] = ["" if np.isnan(v) else column.words[int(v)] for v in values]
        elif column.up_to:
            cells[column.heading] = _intervals(values, frame[column.up_to], [".3g"] * len(frame))
        elif column.form == "statistic":
            cells[column.heading] = _statistics(values)
        elif column.form == "probability":
            cells[column.heading] = [number(value, ".2f") for value in values]
        else:
            cells[column.heading] = list(map(_pvalue if column.form == "p" else number, values))
    return cells


def as_usual(frame: pd.DataFrame, record: Record) -> Cells:
    """Every column that has something to say."""
    if "t" in frame:  # z would only say the same again
        frame = frame.drop(columns="z")
    for log, ending in RATIO_ENDINGS.items() if record.ratio else ():  # in place of the logarithms
        frame[log] = np.exp(frame[log].clip(upper=700))
        frame = frame.drop(columns=f"{record.ratio}{ending}", errors="ignore")
    specs = [_telling_from_1(ratio) if record.ratio else ".3g" for ratio in frame["estimate"]]
    cells = {}
    for name, values in frame.dropna(axis="columns", how="all").items():
        if name == "chromosome":
            cells["position"] = _positions(frame)
        elif name in ("t", "z"):
            cells[str(name)] = _statistics(values)
        elif name == "ci_low":
            cells["95% interval"] = _intervals(values, frame["ci_high"], specs)
        elif name in ("pvalue", "pvalue_holm"):
            cells["p" if name == "pvalue" else "Holm p"] = list(map(_pvalue, values))
        elif name == "estimate" and record.ratio:
            cells[record.ratio.replace("_", " ")] = list(map(number, values, specs))
        elif name == "separates":
            cells["separates"] = ["yes" if mark else "" for mark in values]
        elif name == "credible_set":
            cells["set"] = [number(each, ".0f") for each in values.to_numpy(float, na_value=np.nan)]
        elif name not in _NOT_IN_THE_TABLE:
            cells[str(name)] = list(map(number, values))
    return cells


def _positions(frame: pd.DataFrame) -> list[str]:
    places = frame["position"].to_numpy(float, na_value=np.nan)
    return [f"{c}:{number(at, '.0f')}" for c, at in zip(frame["chromosome"], places, strict=True)]


def _statistics(values: pd.Series) -> list[str]:
    spec = ".2f" if 0.1 <= values.abs().max() < 1e4 else ".3g"
    return [number(statistic, spec) for statistic in values]


def _intervals(low: pd.Series, high: pd.Series, specs: Sequence[str]) -> list[str]:
    lows, highs = map(number, low, specs), map(number, high, specs)
    return [f"{a} to {b}" if a != "-" else a for a, b in zip(lows, highs, strict=True)]


def _telling_from_1(ratio: float) -> str:
    """The format that shows how far a ratio is from 1."""
    return (
        f".{min(3 - math.floor(math.log10(away)), 12)}g"
        if 0 < (away := abs(ratio - 1)) < 0.1
        else ".3g"
    )


def _pvalue(value: float) -> str:
    return "<1e-300" if value < 1e-300 else number(value, ".2g")
