"""The doubt `null`: bare statistics whose bulk is not the standard normal that was assumed.

With no data to shuffle, only the statistics themselves can show a wrong null.
"""

import numpy as np
from scipy.special import ndtri

from fncbridge.contracts import Doubt
from fncbridge.fnc.calibration import Calibration
from fncbridge.mixture import fit_mixture
from fncbridge.registry import advice_for
from fncbridge.runtime.arrays import Floats
from fncbridge.settings import Sided

_TIMES_THE_COUNT, _BEYOND_THE_COUNT = 2, 10
_HARMLESS = 0.1
"""A null that is off by less, in its centre or the logarithm of its spread, passes."""
_P_OF_ONE = -8.0
_CANNOT_TELL = "and these statistics cannot tell many weak signals from a wide or shifted null"
_CURE = "give draws from a permutation of the response with --null"
_FOR_MARKERS = " (for linked markers in one region, give --ld)"


def null_doubts(
    z: Floats, sided: Sided, calibration: Calibration, *, markers: bool, bounded: int
) -> list[Doubt]:
    """None unless something stands out, since there is then no claim to doubt.

    `bounded` more statistics are only known to exceed a bound. They may all be plain signals.
    """
    if not calibration.stands_out or not len(z):
        return []
    seen = _what_is_off(z, sided, calibration.s_lower or 0, markers, bounded)
    instead = advice_for("wide null").clause
    cure = _CURE + (_FOR_MARKERS if markers else instead and f", or {instead}")
    return [Doubt("null", f"{seen}, {_CANNOT_TELL}", cure)] if seen else []


def about_a_narrow_null(magnitudes: Floats) -> list[str]:
    """It hides signals and invents none, so it is a warning and no doubt."""
    spread = _typical_size(magnitudes)
    if spread >= np.exp(-_slack(len(magnitudes))):
        return []
    return [
        f"The typical statistic is {spread:.2g} times as large as under a standard normal null. "
        "The p-values are then too large, and the list may miss signals. Give draws from a "
        "permutation of the response with --null."
    ]


def _what_is_off(z: Floats, sided: Sided, s_lower: int, markers: bool, bounded: int) -> str:
    if sided != "two":  # a one-sided p-value of 1 has no z to speak of
        z = z[(z if sided == "greater" else -z) > _P_OF_ONE]
    # A marker's sign only says which allele was counted.
    signed = sided != "two" or (bool((z < 0).any()) and not markers)
    mixture, slack = fit_mixture(z, signed=signed), _slack(len(z))
    spread = mixture.spread if mixture.is_fitted else _typical_size(np.abs(z))
    if np.log(max(spread, 1.0)) > slack:
        return f"the bulk of the statistics is {spread:.2f} times as wide as a standard normal"
    count = mixture.count
    if sided != "two" and mixture.has_signals:
        toward = z > mixture.centre if sided == "greater" else z < mixture.centre
        count = float(mixture.chances[toward].sum())
    count += bounded
    if s_lower > _TIMES_THE_COUNT * count + _BEYOND_THE_COUNT:
        return (
            "far more statistics are large than a standard normal allows, yet "
            f"{f'only about {count:,.0f}' if count >= 1 else 'none'} can be told from the bulk"
        )
    if abs(mixture.centre) > slack:
        return f"the bulk of the statistics is centred on {mixture.centre:.2f} in place of 0"
    return ""


def _typical_size(magnitudes: Floats) -> float:
    return float(np.median(magnitudes) / ndtri(0.75))


def _slack(p: int) -> float:
    """What is harmless, and about three standard errors more."""
    return _HARMLESS + 3.5 / float(np.sqrt(p))
