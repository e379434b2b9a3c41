"""What the variables were compared for, in the user's own terms."""

from dataclasses import dataclass
from math import log2

from fncbridge_differential.contrasts import Contrast


@dataclass(frozen=True, kw_only=True)
class Terms:
    groups: tuple[str, str] | None = None
    """The controls and the case."""
    quantity: str | None = None
    """The response, where the estimates are slopes."""
    contrast: Contrast | None = None
    among: str = ""
    """The groups, where it is asked whether they differ at all. A table has none of these four."""
    example: str = ""
    """The option for a contrast of such groups, as it is typed."""
    doubling: float | None = None
    """The estimate of a twofold change, if that is known."""
    could_be_folds: bool = False
    """Whether --min-fold would run."""
    has_errors: bool = True
    """Whether --min-effect would."""
    factors_possible: int = 0
    """How many hidden factors could be removed, if none were."""
    mean_is: str = "mean"
    some_untested: bool = False
    """Whether some variables could not be tested, and so are outside any promise."""

    @property
    def is_a_change(self) -> bool:
        return self.contrast is None or self.contrast.is_a_change

    @property
    def unit(self) -> str:
        if self.doubling is None:
            return ""
        return "log2 fold change" if self.doubling == 1 else "natural log of the fold change"

    @property
    def direction(self) -> str:
        if self.contrast:
            return self.contrast.direction
        if self.groups:
            return "in {1} against {0}".format(*self.groups)
        return f"as {self.quantity!r} rises" if self.quantity else "by the table's signs"


@dataclass(frozen=True)
class Least:
    """The smallest change that the list is to hold."""

    size: float
    """In the units of the estimates."""
    said: str

    @property
    def by(self) -> str:
        return f"by {self.said.removeprefix('by ')}"

    @classmethod
    def of(cls, fold: float | None, effect: float | None, terms: Terms) -> "Least | None":
        if fold is not None:
            return cls(log2(fold) * (terms.doubling or 1.0), f"at least {fold:g}-fold")
        if effect is None:
            return None
        unit = f" for each unit of {terms.quantity!r}" if terms.quantity else ""
        if terms.doubling:  # the table shows log2, which may not be the unit of the estimates
            unit = f" ({2 ** min(effect / terms.doubling, 1000):.3g}-fold)"
        return cls(effect, f"by at least {effect:g}{unit}")
