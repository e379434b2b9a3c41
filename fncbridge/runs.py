"""The one frozen description of a run of `select` or of `screen`.

The keywords of the functions, the flags of the commands, the parameters of `FNCSelector` and the
settings that a result keeps are all made from these fields.
"""

import functools
import inspect
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, fields
from numbers import Number
from typing import Any, Literal, TypeVar, cast

from fncbridge.errors import InputError
from fncbridge.runtime.options import share, stated, whole
from fncbridge.settings import (
    DEFAULT_METHOD,
    HELP,
    Choices,
    Missing,
    Options,
    Settings,
    Sided,
    StatisticKind,
    check_draws,
    option,
    prior_weights_option,
)

Group = TypeVar("Group")
Door = TypeVar("Door", bound=Callable[..., Any])
FEWEST_SAMPLES = 10
"""That statistics or their correlations may come from."""


class _Unstated(float):
    __slots__ = ()


UNSTATED_EPSILON: float = _Unstated(Settings.epsilon)
"""A function's default. Unlike the same number when typed, it gives way to a method's own."""


def require_one_cut(epsilon: float | None, top: int | None) -> None:
    if epsilon is not None and top is not None:
        raise InputError(
            "--top and --epsilon (top= and epsilon= in Python) both say where the list ends. Leave "
            "one out."
        )


@dataclass(frozen=True, kw_only=True, eq=False)
class Request(Settings):
    """What every run has."""

    epsilon: float = option(UNSTATED_EPSILON, HELP["epsilon"], share)
    top: int | None = option(
        None,
        "List this many variables, in place of an epsilon, and say what they are expected to miss.",
        functools.partial(whole, least=1),
        flag={"metavar": "K", "help": "List the K strongest, and say what they may miss."},
    )
    method: Any = option(
        DEFAULT_METHOD,
        "How to select: a name from `fncbridge plugins`, or an object. By default FNC-Reg.",
        flag={"metavar": "NAME", "help": "How to select; see `fncbridge plugins`. [default: fnc]"},
    )
    method_options: Options = option(None, "Keywords for the method.")
    seed: int = option(
        0,
        "Fixes the folds and all draws. The result does not depend on `jobs`.",
        flag={"help": "Makes a run repeatable on one computer. [default: 0]"},
    )
    jobs: int | None = option(
        None,
        "Threads to use; by default every core.",
        flag={"help": "Cores to use; changes no result. [default: all]"},
    )
    progress: Any = option(None, "Called with a label, the steps done and the steps in all.")
    typed: frozenset[str] = frozenset()
    """The settings that were on the command line, where even a default value is a choice."""

    @property
    def stated_epsilon(self) -> float | None:
        return None if isinstance(self.epsilon, _Unstated) else self.epsilon

    def only(self, group: type[Group]) -> Group:
        """The options that are the fields of another dataclass, as one of those."""
        names = (each.name for each in fields(cast(Any, group)))
        return group(**{name: getattr(self, name) for name in names})

    def recorded(self) -> dict[str, Any]:
        """The options that a result keeps, but for those at their defaults."""
        kept = (each for each in fields(self) if each.metadata.get("recorded"))
        values = ((each, stated(getattr(self, each.name))) for each in kept)
        return {each.name: value for each, value in values if value != each.default}


@dataclass(frozen=True, kw_only=True, eq=False)
class Run(Choices, Request):
    """All that `select` was told, but for the data."""

    related_by: Any = option(
        None,
        "A label for each row, or its name in X. Rows that share one are related.",
        recorded=True,
    )
    event: Any = option(
        None,
        "Makes y a censored time: true where the event was seen, or its name in X.",
        recorded=True,
    )
    kinship: Any = option(
        None,
        'A matrix of how related the samples are, its file, or "predictors" for X\'s own.',
        flag={
            "metavar": "FILE|predictors",
            "help": "Allow for related samples, by this matrix or by the predictors' own.",
        },
        recorded=True,
    )
    sets: Any = option(
        None,
        "Sets to test, each a name with a list of column names.",
        flag={"metavar": "FILE", "help": "Sets to test: GMT, or two columns."},
    )
    adjust: Any = option(
        None, "Covariates to remove and never select: names in X, or a table of their own."
    )
    missing: Missing = option(
        "error",
        '"error"; "drop" rows with missing cells; fill predictors with the "mean", or with '
        '"half-min" for values below a limit; or "keep" the gaps, which a method that takes each '
        'variable alone does unasked. With any but "error", samples that lack the response are '
        "dropped.",
    )
    missing_codes: Sequence[object] = option(
        (), "Numbers or words that stand for missing, such as [77, 88, 99]."
    )
    categorical: Sequence[str] = option(
        (), "Names of columns whose numbers stand for categories. Text needs no naming."
    )
    stability: bool = option(
        False,
        "Also run it up to ten more times, each without some rows, to see how the list changes.",
        flag={"help": "Refit up to 10 times without some rows, to see what stays listed."},
        recorded=True,
    )
    scheduler: object = option(
        None,
        "A Dask address or Client, to spread the heaviest work over.",
        flag={"metavar": "ADDRESS", "help": "Spread the work over this Dask cluster."},
    )

    def chosen(self) -> dict[str, Any]:
        """The settings that the method must be able to take."""
        return self.changed() | {name: getattr(self, name) for name in self.typed}


def _check_size(value: object, name: str) -> None:
    if isinstance(value, Number | str):  # an array has one for each marker, and is checked there
        whole(value, name, FEWEST_SAMPLES)


def _check_panel_size(value: object, name: str) -> None:
    if value != "own":
        whole(value, name, FEWEST_SAMPLES)


@dataclass(frozen=True, kw_only=True, eq=False)
class Screening(Request):
    """All that `screen` was told, but for the statistics."""

    kind: StatisticKind = option(
        "z", '"z" scores, "p" values, "log10p" for -log10 p, or "chisq" on one degree of freedom.'
    )
    columns: Mapping[str, str] | None = option(
        None,
        'For a file, the names of its columns, as in {"p": "P_BOLT", "id": "SNP"}. The keys are '
        'those of `kind`, or "beta" with "se"; and "id". Beside a p-value, "beta" gives the sign.',
    )
    where: Mapping[str, str] | None = option(
        None, 'For a file, the rows to use, as in {"TEST": "ADD"}.'
    )
    file_format: Options = option(
        None, "For a file, any of delimiter, decimal, encoding, header, skip_rows and sheet."
    )
    sided: Sided = option(
        "two",
        'Whether z counts when far from zero, "greater" or "less". A p-value already says.',
        flag={"help": "The direction in which a signal moves z. [default: two]"},
    )
    null: Any = option(
        None,
        "Your own null draws of the same kind, one draw in each row, or a file of them. Without "
        "them or `ld`, the statistics are assumed independent.",
        flag={"metavar": "FILE", "help": "Your own null draws, of the same kind."},
    )
    names: Sequence[str] | None = option(None, "A name for each statistic.", recorded=True)
    ld: Any = option(
        None,
        "Genotypes with samples in rows, a matrix of correlations, or a file of either.",
        flag={"metavar": "FILE", "help": "Genotypes of a panel, or their correlations."},
        recorded=True,
    )
    ld_samples: int | str | None = option(
        None,
        'For a matrix, how many samples it is from; "own" if they are the study\'s.',
        _check_panel_size,
        flag={
            "metavar": "M|own",
            "help": "How many samples an --ld matrix is from.",
            "type": lambda typed: int(typed) if typed.isdecimal() else typed,
        },
        recorded=True,
    )
    n: Any = option(
        None,
        "The number of samples in the study, or one for each marker. By default, the column N.",
        _check_size,
        flag={"type": int, "help": "The study's size, to fine-map. [default: from the table]"},
        recorded=True,
    )
    region: str | None = option(
        None,
        'As in "7:49000000-51000000", for a table that has positions.',
        flag={"metavar": "CHR:FROM-TO", "help": "Only these positions."},
        recorded=True,
    )
    prior_weights: Any = prior_weights_option()
    missing: Literal["error", "drop"] = option(
        "error",
        "\"drop\" sets missing statistics aside. DESeq2's and MSstats's own need no option.",
        flag={"help": "Stop at a missing statistic (default), or set it aside."},
    )
    # These two have other defaults than with data.
    calibrator: Any = option("independent", HELP["calibrator"], flag={"metavar": "NAME"})
    draws: Any = option(
        None,
        "The number of null draws: by default 1,000, or all the rows of `null`.",
        check_draws,
        flag={"type": int, "help": f"{HELP['draws']} [default: {Settings.draws}]"},
    )

    def chosen(self) -> dict[str, Any]:
        """The settings that the method must be able to take."""
        chosen = self.changed()
        if self.draws is None:
            del chosen["draws"]
        return chosen

    @property
    def spelled_out(self) -> frozenset[str]:
        """The settings that the user is known to have given, though perhaps at their defaults."""
        given = {
            "draws": self.draws is not None,
            "calibrator": self.calibrator != Screening.calibrator,
            "epsilon": self.stated_epsilon is not None,
        }
        return self.typed | {name for name in given if given[name]}


def options_of(kind: type[Request]) -> dict[str, Any]:
    """The fields that users may give, by name."""
    return {
        each.name: each
        for each in fields(kind)
        if each.metadata and not (kind is Screening and each.metadata["needs_data"])
    }


def taking(
    kind: type[Request], *, only: Collection[str] = (), without: Collection[str] = ()
) -> Callable[[Door], Door]:
    """Give a function's `**options` the names of these options, for `help` and for refusing others.

    Their explanations take the place of {options} in its docstring.
    """

    def decorate(door: Door) -> Door:
        signature, offered = inspect.signature(door), options_of(kind)
        own = [each for each in signature.parameters.values() if each.kind is not each.VAR_KEYWORD]
        names = [name for name in only or offered if name not in without]
        added = map(inspect.signature(kind).parameters.__getitem__, names)
        signature = signature.replace(
            parameters=[*own, *(each for each in added if each.name not in signature.parameters)]
        )

        @functools.wraps(door)
        def checked(*arguments: Any, **keywords: Any) -> Any:
            try:
                signature.bind(*arguments, **keywords)
            except TypeError as error:
                raise TypeError(f"{door.__qualname__}() {error}") from None
            return door(*arguments, **keywords)

        lines = "\n    ".join(f"{name}: {offered[name].metadata['help']}" for name in names)
        checked.__doc__ = door.__doc__ and inspect.cleandoc(door.__doc__).replace(
            "{options}", lines
        )
        checked.__signature__ = signature  # type: ignore[attr-defined]
        return cast(Door, checked)

    return decorate
