"""The procedure on statistics that the user already has."""

from dataclasses import dataclass, replace

from fncbridge.contracts import Bools, Calibrator, Context, Floats, NullModel
from fncbridge.fnc.calibration import Rule, calibrate, draw_null
from fncbridge.fnc.cutoff import Cutoff
from fncbridge.fnc.fit import Fit
from fncbridge.fnc.null_check import about_a_narrow_null, null_doubts
from fncbridge.fnc.tails import strength
from fncbridge.settings import Settings, Sided


@dataclass(frozen=True, kw_only=True)
class BareStatistics:
    """What FNC-Reg needs in `screen`."""

    z: Floats
    sided: Sided
    bounded: Bools
    """Which are only known to be at least this large."""
    markers: bool
    """Whether the variables have places in a genome."""
    null: Calibrator | None
    """The user's own draws or a panel's, in place of the calibrator's."""
    draws: int | None


def run(given: BareStatistics, settings: Settings, context: Context) -> Fit:
    if given.null is not None:
        settings = replace(settings, calibrator=given.null, draws=given.draws or settings.draws)
    rule, magnitudes, model = (
        Rule.of(settings),
        strength(given.z, given.sided),
        NullModel(len(given.z)),
    )
    calibration = calibrate(magnitudes, model, rule, context, draw_null(model, rule, context))
    found = Fit.of(
        Cutoff(magnitudes, calibration),
        settings.epsilon,
        {"z": given.z},
        sided=given.sided,
        details=calibration.details,
        settings=rule.settings(),
        versions=rule.versions(),
    )
    if given.null is not None or calibration.null != "normal" or found.looks_filtered:
        return found
    exact, bounded = given.z[~given.bounded], int(given.bounded.sum())
    doubts = null_doubts(exact, given.sided, calibration, markers=given.markers, bounded=bounded)
    return replace(found, doubts=doubts, steady_notes=tuple(about_a_narrow_null(magnitudes)))
