"""What the values' units are, and so what a fold change is in them."""

import math

import numpy as np

from fncbridge.contracts import Floats, Measurements
from fncbridge.report import listing

_DOUBLING = {"counts": 1.0, "log-cpm": 1.0, "log": math.log(2), "clr": math.log(2)}
_LARGEST_LOGARITHM, _GLANCE, _WIDE_RANGE = 64, 500, 30
_HOW_TO_LOG = "Give --transform counts for sequencing reads, or log for intensities."
_IN_OTHER_UNITS = "For a least change in the values' own units, give --min-effect."


def doubling(data: Measurements) -> float | None:
    """The difference that a twofold change makes, if a transform settles it."""
    return _DOUBLING.get(data.transform or "") if data.groups or data.labels else None


def why_no_folds(data: Measurements) -> str:
    """The cause and the cure, if differences cannot be read as logarithms of fold changes."""
    if not (data.groups or data.labels):
        return (
            f"{data.response!r} is a quantity, so each estimate is a slope. Give the least change "
            "for each unit of it with --min-effect."
        )
    if doubling(data):
        return ""
    if data.transform:
        return f"--transform {data.transform} leaves none. Use --transform log, or --min-effect."
    sizes = np.fmax(np.fmax.reduce(data.x), -np.fmin.reduce(data.x))
    large, glance = np.flatnonzero(sizes > _LARGEST_LOGARITHM), _glance(data)
    if len(large):
        cure = (
            "If those are no measurements, leave them out with --exclude."
            if len(large) < 0.05 * len(sizes)
            else _HOW_TO_LOG
        )
        names = listing((data.names[j] for j in large.tolist()), 3)
        seen = f"the values reach {np.nanmax(sizes):,.0f}, in {names}, so they are no logarithms"
        return f"{seen}. {cure} {_IN_OTHER_UNITS}"
    if looks_raw(data):
        seen = "the larger a variable's mean, the larger its spread"
    elif not np.nan_to_num(glance % 1).any():
        seen = "they are whole numbers"
    elif np.nanmin(glance) >= 0 and np.nanmax(sizes) <= 1:
        seen = "they all lie between 0 and 1"
    elif glance.shape[1] > 1 and np.ptp(np.nanstd(glance, axis=0)) < 1e-3:
        return (
            f"every variable was scaled to the same spread. Give them unscaled. {_IN_OTHER_UNITS}"
        )
    else:
        return ""
    return f"the values are no logarithms: {seen}. {_HOW_TO_LOG} {_IN_OTHER_UNITS}"


def looks_raw(data: Measurements) -> bool:
    """Raw intensities and counts: positive, with a spread that grows as the mean does."""
    glance = _glance(data)
    if np.nanmin(glance, initial=0) < 0 or glance.shape[1] < 20:
        return False
    means, spreads = np.nanmean(glance, axis=0), np.nanstd(glance, axis=0)
    low, high = np.quantile(means, [0.05, 0.95])
    slope = np.polyfit(np.log(means), np.log(spreads), 1)[0] if high >= _WIDE_RANGE * low else 0
    return bool(slope >= 0.5)


def about_raw_values(data: Measurements) -> list[str]:
    if data.transform or not looks_raw(data):
        return []
    return [
        "The variables look like raw counts or intensities: the larger their mean, the larger "
        f"their spread. The method works far better on logarithms. {_HOW_TO_LOG}"
    ]


def _glance(data: Measurements) -> Floats:
    some = data.x[:, :: max(len(data.names) // _GLANCE, 1)]
    return some[:, np.fmax.reduce(some) > np.fmin.reduce(some)]
