"""The parts that come with fncbridge, offered through the same hooks as any plugin's."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from fncbridge.hookspecs import hookimpl

if TYPE_CHECKING:
    from fncbridge.contracts import Backend, Calibrator, Reader, Selector, SEstimator


@hookimpl
def fncbridge_backends() -> dict[str, Callable[..., Backend]]:
    from fncbridge.fnc.backends.marginal import Marginal
    from fncbridge.fnc.backends.native import Native

    return {"native": Native, "marginal": Marginal}


@hookimpl
def fncbridge_calibrators() -> dict[str, Callable[..., Calibrator]]:
    from fncbridge.fnc.calibrators import Gaussian, Independent, Permutation, Refit

    return {
        "gaussian": Gaussian,
        "refit": Refit,
        "permutation": Permutation,
        "independent": Independent,
    }


@hookimpl
def fncbridge_s_estimators() -> dict[str, Callable[..., SEstimator]]:
    from fncbridge.fnc.s_estimators import MR, Adaptive, DiscreteMR, Fixed

    return {"mr": MR, "mr-discrete": DiscreteMR, "adaptive": Adaptive, "fixed": Fixed}


@hookimpl
def fncbridge_selectors() -> dict[str, Callable[..., Selector]]:
    from fncbridge.fnc.methods import BenjaminiHochberg, FncReg, SpikeInSelector

    return {"fnc": FncReg, "spike-in": SpikeInSelector, "bh": BenjaminiHochberg}


@hookimpl
def fncbridge_readers() -> dict[str, Callable[..., Reader]]:
    from fncbridge.reading.statistical_packages import StatisticalPackages

    return {"stata-spss-sas": StatisticalPackages}
