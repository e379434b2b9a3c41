"""What the host shows of a method without running it: its flags, examples, advice and terms."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal, get_args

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
    "no size",
]
"""What a run can meet, and another method may cure. `Guide.advice` explains each."""


@dataclass(frozen=True)
class Flag:
    """A flag of its own for one of a method's options, which `-O NAME=VALUE` would also set."""

    help: str
    """A clause, to follow "For the method NAME:"."""
    metavar: str = ""
    """What to call its value in the help. Without one, the flag is a switch."""
    _: KW_ONLY
    multiple: bool = False
    """Whether it may be repeated. The option is then given a tuple."""
    usual: bool = False
    """Whether `-h` lists it, and not only `--help`."""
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
    "kinship" says what the method does in place of that option, if it takes measurements. "no
    size" is for a plan that was not told how large an effect matters.
    """
    terms: Mapping[str, str] = field(default_factory=dict)
    """The meanings of its own words. A report of its result explains those that it uses."""
    planned: bool = False
    """Whether `plan` tries it for a regression when no methods are named."""

    def __post_init__(self) -> None:
        """Every run reads every guide, so a faulty one must not get that far."""
        if not _maps_text_to(Flag, self.flags) or not all(map(str.isidentifier, self.flags)):
            raise TypeError("A guide's flags must map names such as max_depth to a Flag each.")
        listed = isinstance(self.examples, list | tuple)
        if not listed or not all(isinstance(each, str) for each in self.examples):
            raise TypeError("A guide's examples must be a list of commands.")
        if not _maps_text_to(str, self.advice) or set(self.advice) - set(get_args(Trouble)):
            raise TypeError(f"A guide's advice must map some of {get_args(Trouble)} to text.")
        if not _maps_text_to(str, self.terms):
            raise TypeError("A guide's terms must map words to their meanings.")


def _maps_text_to(kind: type, given: object) -> bool:
    return isinstance(given, Mapping) and all(
        isinstance(key, str) and isinstance(value, kind) for key, value in given.items()
    )
