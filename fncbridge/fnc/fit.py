"""All that FNC-Reg leaves behind, from which its answer at any epsilon follows."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from fncbridge.contracts import Floats, Selection
from fncbridge.fnc.cutoff import Cutoff
from fncbridge.fnc.faint import relation
from fncbridge.fnc.near_copies import NearCopies
from fncbridge.fnc.spike_in import PlantedCurve
from fncbridge.registry import registry
from fncbridge.runtime.arrays import holm
from fncbridge.settings import Sided

_ABOUT_THE_NULL = {
    "pooled": (
        "The null draws are far from standard normal, so all p-values, Holm's too, are taken from "
        "those draws."
    ),
    "unknown": (
        "This backend's statistic is far from standard normal even when the response is shuffled, "
        "so the p-values, the number of signals and the list cannot be trusted. Use --calibrator "
        "permutation, which finds the null of any statistic."
    ),
}


@dataclass(frozen=True, kw_only=True)
class Fit(Selection):
    """FNC-Reg's selection. For bare statistics, only `cutoff` and `sided` are known."""

    cutoff: Cutoff
    samples: int | None = None
    """Less one for each covariate."""
    association_pvalue: float | None = None
    near_copies: NearCopies | None = None
    curve: PlantedCurve | None = None
    sided: Sided = "two"
    steady_notes: tuple[str, ...] = ()
    """Those of `notes` that hold at any epsilon."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    """The parts, with all their options."""

    @classmethod
    def of(cls, cutoff: Cutoff, epsilon: float, columns: Mapping[str, Floats], **rest: Any) -> Self:
        calibration = cutoff.calibration
        if "pvalue" not in columns:
            pvalues = calibration.pvalues
            columns = {**columns, "pvalue": pvalues, "pvalue_holm": holm(pvalues)}
        fit = cls(
            cutoff.selected(epsilon),
            s_hat=calibration.s_hat,
            at=cutoff.selected,
            ranking=cutoff.order,
            fnp=None if cutoff.fnp is None else np.append(1.0, cutoff.fnp),
            columns=columns,
            cutoff=cutoff,
            **rest,
        )
        return replace(fit, notes=(*fit.steady_notes, *fit.warnings(epsilon)))

    @property
    def related(self) -> bool:
        """Whether the response was shown to be related to the predictors as a whole."""
        return relation(self.association_pvalue, self.details) in ("plain", "faint")

    @property
    def looks_filtered(self) -> bool:
        """Whether bare statistics lack the small ones, which are two thirds of any noise."""
        small = np.mean(self.cutoff.strength < 1)
        return (
            self.samples is None and self.cutoff.calibration.null == "normal" and bool(small < 0.05)
        )

    @property
    def can_be_judged(self) -> bool:
        return self.cutoff.calibration.null != "unknown" and not self.looks_filtered

    def warnings(self, epsilon: float | None) -> list[str]:
        """Without an `epsilon`, they are for a list whose length the user fixed."""
        cutoff, calibration, p = self.cutoff, self.cutoff.calibration, len(self.cutoff.strength)
        count = 0 if epsilon is None else len(cutoff.selected(epsilon))
        found = [_ABOUT_THE_NULL[calibration.null]] if calibration.null != "normal" else []
        if not calibration.stands_out and (epsilon is None or (cutoff.planted is None and count)):
            found.append(self._about_chance())
        if cutoff.planted is not None and count > p / 2:
            plan = " `fncbridge plan` says by how much." * ("plan" in registry().offers("command"))
            found.append(
                f"The data are too weak to exclude much: effects of this size look so like noise "
                f"that {count / p:.0%} of the variables have to stay. More samples or a larger "
                f"minimum effect would shorten the list.{plan}"
            )
        if self.looks_filtered:
            found.append(
                "The table looks filtered to its top hits: almost none of its statistics is small. "
                "Signals are counted against all that was tested, so this list and its p-values "
                "mean nothing. Give the whole table."
            )
        elif calibration.s_hat > 0.4 * p:
            found.append(
                f"About {calibration.s_hat / p:.0%} of the variables look like signals. The method "
                "assumes few, and cannot count past half. Check for confounding or batch effects."
            )
        elif self.samples is not None and calibration.s_hat >= self.samples:
            found.append(
                f"There seem to be more signals ({calibration.s_hat:,.0f}) than {self.samples:,} "
                "samples can tell apart. The method assumes far fewer, so take the count and the "
                "length of the list as rough."
            )
        return found

    def _about_chance(self) -> str:
        evidence = (
            f"the global p-value is {self.cutoff.calibration.global_pvalue:.2g} and no variable "
            "passes Holm's correction"
        )
        if self.related:
            return (
                f"The predictors are related to the response, but which of them are on this list "
                f"may be chance: {evidence}."
            )
        return (
            f"This selection may be pure noise: {evidence}. Data with no signal at all often give "
            "a list too."
        )
