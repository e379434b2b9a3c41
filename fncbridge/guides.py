"""What the host shows of a method without running it: its flags, examples, advice and terms."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

Trouble = Literal[
    "few samples",
    "few cases",
    "labels",
    "near copies",
    "collinear",
    "separation",
    "memory",
    "wide null",
    "kinship",
]
"""What a run can meet, and another method may cure. `Guide.advice` explains each."""


@dataclass(frozen=True)
class Flag:
    """A flag of its own for one of a method's options, which `-O NAME=VALUE` would also set."""

    help: str
    """A clause, to follow "For the method NAME:"."""
    metavar: str = ""
    """What to call its value in the help. Without one, the flag is a switch."""
    multiple: bool = False
    """Whether it may be repeated. The option is then given a tuple."""
    needs_data: bool = False
    """Whether it is for `select` alone, and not for `screen`."""


@dataclass(frozen=True, kw_only=True)
class Guide:
    """How a method is put before users. It is text alone, so that `--help` loads no numerics."""

    flags: Mapping[str, Flag] = field(default_factory=dict)
    """By the name of the option: `max_depth` gets `--max-depth`."""
    examples: Sequence[str] = ()
    """Whole commands, as in "fncbridge select ...". Each goes into the help of its command."""
    advice: Mapping[Trouble, str] = field(default_factory=dict)
    """A clause that points to the method, as in "use --method NAME", for each trouble it cures.

    "few samples", "few cases" and "labels" stop a regression: it has too few rows, too few of a
    class, or a response of text. FNC-Reg meets "near copies" on its list, "collinear" columns,
    the "separation" of cases from controls, too little "memory", and in `screen` a "wide null".
    "kinship" says what the method does in place of that option, if it takes measurements.
    """
    terms: Mapping[str, str] = field(default_factory=dict)
    """The meanings of its own words. A report of its result explains those that it uses."""
