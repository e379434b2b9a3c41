"""What a method returns."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal

from fncbridge.runtime.arrays import Floats, Ints


@dataclass(frozen=True)
class Doubt:
    """An assumption that the data fail. Both texts are clauses, without a capital or a stop."""

    kind: str
    seen: str
    cure: str


@dataclass(frozen=True)
class VariableSet:
    """Columns of which at least one is claimed to be a signal."""

    members: Ints
    probability: float | None = None


@dataclass(frozen=True)
class Plot:
    """A figure that a method asks for.

    It is data rather than code, so that a saved result can be drawn without the method's plugin.
    """

    title: str
    y: str | Floats
    """The name of one of the method's columns, to draw by position; or the heights of a curve."""
    x: str | Floats | None = None
    """Where those heights stand; or a second column, to draw the first against.

    A column whose name starts with pvalue is drawn as -log10 p.
    """
    x_label: str = ""
    y_label: str = ""
    caption: str = ""
    points: bool = False
    """Dots beside the line y = x, in place of a curve."""
    curves: Mapping[str, Floats] = field(default_factory=dict)
    """More heights at `x`, by their labels. `y` is then a histogram behind them, on a log scale."""
    names: Sequence[str] = ()
    """Makes `x` and `y` a scatter of points with these names, such as the samples."""
    groups: Sequence[str] = ()
    """For such a scatter, the group that gives each point its colour."""
    marks: Mapping[str, float] = field(default_factory=dict)
    """For one column against another: dotted lines at plus and minus a value, by column."""


@dataclass(frozen=True)
class Column:
    """How one of a method's columns is printed."""

    name: str
    """A key of `Selection.columns`."""
    heading: str
    form: Literal["number", "statistic", "p", "probability"] = "number"
    words: Sequence[str] = ()
    """What to print for the values 0, 1, ..., in place of the numbers."""
    up_to: str = ""
    """For an interval that starts at this column, the column at which it ends."""


@dataclass(frozen=True)
class Tally:
    """A list in two parts, by whether a column is at most `cut`. Each phrase follows its count."""

    column: str
    cut: float
    within: str
    beyond: str


@dataclass(frozen=True, kw_only=True)
class Account:
    """How a method's answer is put into words, at any epsilon. All of it may be left out."""

    lead: str = ""
    """What the reader must know before anything else."""
    offer: Mapping[str, str] = field(default_factory=dict)
    """Options that the lead advises. The command is shown again with them, to paste."""
    may_be_noise: bool = False
    """Whether nothing on the list is shown to be a signal."""
    question: str = ""
    """What the variables are asked to do, as in "differ between 'a' and 'b'"."""
    signals: str = ""
    """What the list promises to hold, as in "the genes that change twofold"."""
    fnp_of: str = ""
    """What `fnp` is a share of, if it is sound at any length. Only then does it become `missed`."""
    about_fnp: str = ""
    """Under `top`, a sentence on what that estimate rests on; or without one, on how to get it."""
    direction: str = ""
    """What the sign of z means, as in "in 'b' against 'a'". The headline then counts both signs."""
    unit: str = ""
    """What the column estimate is, for a plot's axis."""
    tally: Tally | None = None
    probability: str = ""
    """The column that has each variable's probability of being a signal: `Result.inclusion`."""
    about_estimates: str = "The intervals do not allow for the selection."
    """The caption under the plot of the column estimate."""
    noun: str = "response"
    """What each answer is for, if the method gives several: a "contrast", say."""
    expects_nothing: bool = False
    """Whether the method itself holds that there is probably no signal of the kind it looks for."""
    to_shorten: str = ""
    """What to advise when most of a list lies outside the credible sets."""
    columns: Sequence[Column] = ()
    """Those to print, in order. A file always has all of them."""
    spare: Sequence[str] = ()
    """The headings that a narrow terminal may do without, least useful first."""


@dataclass(frozen=True)
class Selection:
    """A selector's answer, in the columns of `problem.x`. Only `selected` is needed."""

    selected: Ints
    """Column positions, strongest first."""
    notes: tuple[str, ...] = ()
    """Warnings."""
    s_hat: float | None = None
    """The estimated number of signals. `s_interval` is its 95% interval."""
    at: Callable[[float], Ints] | None = None
    """The selection at another epsilon, for a method that has one but gives no `fnp`."""
    _: KW_ONLY
    ranking: Ints | None = None
    """Some or all of the columns, strongest first."""
    fnp: Floats | None = None
    """The estimated FNP of the top 0, 1, 2, ... of `ranking`: one entry more than it has.

    The list at any epsilon is then the shortest whose estimate is at most that.
    """
    steps: Floats | None = None
    """For a method with `at` and no `fnp`: the least epsilon for which the top 0, 1, 2, ... of
    `ranking` are enough. With them, a saved result still has its lists at other epsilons."""
    columns: Mapping[str, Floats] = field(default_factory=dict)
    """A number for each column. Those called estimate, se, ci_low, ci_high (a 95% interval) and
    initial_estimate are per unit of `problem.x`, and are converted to the user's units."""
    sets: Sequence[VariableSet] = ()
    s_interval: tuple[float, float] | None = None
    doubts: Sequence[Doubt] = ()
    signal_draws: Sequence[Ints] = ()
    """Draws of which columns are the signals. They tell how sure any list is."""
    sentences: Sequence[str] = ()
    """What was found, in plain words that hold at any epsilon. A paragraph each."""
    plots: Sequence[Plot] = ()
    details: Mapping[str, float] = field(default_factory=dict)
    versions: Mapping[str, str] = field(default_factory=dict)
    """Of any outside software that the numbers depend on."""
    set_tests: Mapping[str, Floats] = field(default_factory=dict)
    """Any of pvalue, pvalue_adjusted and probability, with a number for each of `problem.sets`."""
    account: Account = field(default_factory=Account)
