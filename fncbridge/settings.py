"""The options that go to a method, and those that go to the steps before it.

An option is declared once, with its default, check, help and flag. `runs.py` gathers them.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from functools import partial
from typing import Any, Literal, get_args, get_origin

from fncbridge.runtime.options import one_of, positive, share, whole

Options = Mapping[str, Any] | None
EffectUnit = Literal["sd", "raw"]
Family = Literal["gaussian", "binomial"]
Transform = Literal["log", "counts", "log-cpm", "clr", "ranks", "none"]
Outliers = Literal["keep", "tame"]
Missing = Literal["error", "drop", "mean", "half-min", "keep"]
Sided = Literal["two", "greater", "less"]
StatisticKind = Literal["z", "p", "log10p", "chisq"]
DEFAULT_METHOD = "fnc"


def option(
    default: Any,
    help: str,
    check: Callable[[Any, str], object] | None = None,
    *,
    flag: Mapping[str, Any] | None = None,
    needs_data: bool = False,
    recorded: bool = False,
) -> Any:
    """A field of a run's description.

    `flag` gives it one on the command line, and has keywords for click where they differ from what
    the field says. One that `needs_data` is not for `screen`. One that is `recorded` goes into the
    result's settings when it is not at its default; a method records its own.
    """
    about = {"help": help, "check": check, "flag": flag}
    return field(default=default, metadata=about | {"needs_data": needs_data, "recorded": recorded})


def choices_of(annotation: Any) -> tuple[str, ...]:
    """Those of a Literal, alone or beside None."""
    kinds = (annotation, *get_args(annotation))
    return next((get_args(kind) for kind in kinds if get_origin(kind) is Literal), ())


@dataclass(frozen=True, kw_only=True, eq=False)
class Checked:
    def __post_init__(self) -> None:
        for each in fields(self):
            if (value := getattr(self, each.name)) is None and each.default is None:
                continue
            if check := each.metadata.get("check"):
                check(value, each.name)
            elif choices := choices_of(each.type):
                one_of(value, each.name, choices)


_NAME = {"metavar": "NAME"}
# With fewer than 20, the global p-value could not fall below 0.05.
check_draws = partial(whole, least=20)


@dataclass(frozen=True, kw_only=True, eq=False)
class Settings(Checked):
    """Each goes to the method if the method has an option of that name."""

    epsilon: float = option(0.1, "The share of signals that may be missed.", share)
    backend: Any = option("native", "How z is computed.", flag=_NAME, needs_data=True)
    calibrator: Any = option("gaussian", "How null statistics are drawn.", flag=_NAME)
    s_estimator: Any = option("mr", "How signals are counted.", flag=_NAME)
    backend_options: Options = option(None, "Keywords for the backend.", needs_data=True)
    calibrator_options: Options = option(None, "Keywords for the calibrator.")
    s_estimator_options: Options = option(None, "Keywords for the s-estimator.")
    alpha: float | None = option(
        None, "The chance of counting too many signals; by default 1/sqrt(log p).", share, flag={}
    )
    draws: int = option(1000, "The number of null draws.", check_draws, flag={})
    guard: bool = option(
        True, "Keep all that Holm's procedure rejects, unlike the paper's rule.", flag={}
    )
    min_effect: float | None = option(
        None, "The smallest effect that the list should catch.", positive, flag={"metavar": "D"}
    )
    effect_unit: EffectUnit = option(
        "sd", "Effects are per standard deviation of a predictor (sd), or per raw unit.", flag={}
    )
    spike_draws: int = option(
        199, "Effects to plant, for each size.", partial(whole, least=1), flag={}, needs_data=True
    )
    sensitivity: bool = option(
        False, "Also find what sizes of effect the list would catch.", flag={}, needs_data=True
    )

    def changed(self) -> dict[str, Any]:
        """Those that are not at their defaults."""
        values = {name: getattr(self, name) for name in HELP}
        return {k: value for k, value in values.items() if value not in (getattr(Settings, k), {})}


HELP: Mapping[str, str] = {each.name: each.metadata["help"] for each in fields(Settings)}


def prior_weights_option() -> Any:
    return option(
        None,
        "For a method that takes them, how likely each variable is: by position, name or file.",
        flag={
            "metavar": "FILE",
            "help": "How likely each variable is: a name and a weight a line.",
        },
        recorded=True,
    )


@dataclass(frozen=True, kw_only=True, eq=False)
class Choices(Checked):
    """The user's say in the steps. They hold for every method."""

    family: Family = option(
        "gaussian",
        '"binomial" for a response of cases and controls.',
        flag={"help": "binomial: a logistic fit, for cases and controls."},
        recorded=True,
    )
    case: object = option(
        None,
        "The value that marks a case or an event; by default the larger.",
        flag={"metavar": "VALUE", "help": "The value that marks a case or event. [detected]"},
        recorded=True,
    )
    transform: Transform | None = option(
        None,
        'For the predictors: "counts" for sequencing reads, "log", "log-cpm", "clr" or "ranks". A '
        'method for counts takes "counts" unasked if they plainly are; "none" stops that.',
        flag={
            "help": "For the predictors: counts for sequencing reads, log for intensities, clr "
            "for shares."
        },
        recorded=True,
    )
    outliers: Outliers = option(
        "keep",
        '"tame" gives skewed noise and wild values in the response a normal shape.',
        flag={"help": "tame: give skewed noise and wild values in the response a normal shape."},
        recorded=True,
    )
    prior_weights: Any = prior_weights_option()
