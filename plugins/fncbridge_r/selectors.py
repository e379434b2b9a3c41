"""R's own lasso, knockoff and SuSiE, to set beside the native ones."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fncbridge import InputError
from fncbridge.contracts import (
    Account,
    Context,
    Plot,
    Problem,
    Selection,
    VariableSet,
    shortest_list,
)
from fncbridge_r import session


@dataclass(frozen=True, kw_only=True)
class RLasso:
    """R's glmnet::cv.glmnet, which is what hdi::lasso.cv calls.

    Args:
        rule: The penalty: glmnet's lambda.1se or lambda.min.
    """

    rule: Literal["1se", "min"] = "1se"
    has_epsilon = False

    @staticmethod
    def unavailable() -> str | None:
        return session.unavailable("glmnet")

    def select(self, problem: Problem, context: Context) -> Selection:
        coefficients, warnings = session.call(
            "lasso_coefficients",
            x=problem.x,
            y=problem.y,
            seed=session.r_seed(context.seed),
            rule=f"lambda.{self.rule}",
        )
        order = np.argsort(-np.abs(coefficients), kind="stable")
        selected = order[: np.count_nonzero(coefficients)]
        return Selection(selected, warnings, columns={"estimate": coefficients})


@dataclass(frozen=True, kw_only=True)
class RKnockoff:
    """R's knockoff::knockoff.filter.

    Args:
        fdr: The false discovery rate to aim for: the share of the list that may be noise.
        method: How the knockoffs are made, as for the method knockoff.
        plus: Use the stricter threshold of knockoff+, which controls the rate itself.
    """

    fdr: float = 0.1
    method: Literal["sdp", "equi"] = "sdp"
    plus: bool = True
    has_epsilon = False

    def __post_init__(self) -> None:
        if not 0 < self.fdr < 1:
            raise InputError(f"fdr must be a number strictly between 0 and 1, not {self.fdr}.")

    @staticmethod
    def unavailable() -> str | None:
        return session.unavailable("knockoff")

    def select(self, problem: Problem, context: Context) -> Selection:
        # R shrinks the variances towards their median, so it matters that it sees the user's units.
        selected, warnings = session.call(
            "knockoff_selection",
            x=problem.x * problem.scale,
            y=problem.y,
            seed=session.r_seed(context.seed),
            fdr=self.fdr,
            method="asdp" if self.method == "sdp" else "equi",
            offset=int(self.plus),
        )
        if len(selected) == 0 and self.plus:
            fewest = int(np.ceil(1 / self.fdr - 1e-9))
            why = f"knockoff+ at {self.fdr:g} cannot select fewer than {fewest}"
            warnings += (f"Nothing was selected: {why}.",)
        return Selection(selected.astype(np.int64) - 1, warnings)


@dataclass(frozen=True, kw_only=True)
class RSusie:
    """R's susieR::susie with at most L effects; the list holds 1 - epsilon of its inclusion.

    Args:
        L: The most effects that the model may have.
    """

    epsilon: float = 0.1
    L: int = 10

    def __post_init__(self) -> None:
        if not 0 < self.epsilon < 1 or self.L < 1:
            raise InputError("epsilon must be strictly between 0 and 1, and L at least 1.")

    @staticmethod
    def unavailable() -> str | None:
        return session.unavailable("susieR")

    def select(self, problem: Problem, context: Context) -> Selection:
        fit, warnings = session.call("susie_fit", x=problem.x, y=problem.y, effects=self.L)
        inclusion = fit["inclusion"]
        ranking = np.argsort(-inclusion, kind="stable")
        left_out = np.append(inclusion[ranking][::-1].cumsum()[::-1], 0.0)
        fnp = left_out / max(left_out[0], 1e-300)
        members = np.split(fit["members"].astype(np.int64) - 1, fit["sizes"].astype(int).cumsum())
        return Selection(
            shortest_list(ranking, fnp, self.epsilon),
            warnings,
            float(inclusion.sum()),
            ranking=ranking,
            fnp=fnp,
            columns={"inclusion": inclusion, "estimate": fit["estimate"]},
            sets=[
                VariableSet(each[np.argsort(-inclusion[each], kind="stable")], float(probability))
                for each, probability in zip(members[:-1], fit["probabilities"], strict=True)
            ],
            sentences=[
                "susieR gives sets and inclusion probabilities, but no list. This one leaves out "
                "at most epsilon of the sum of those probabilities, which is only a rough FNP."
            ],
            plots=[Plot("Probability of being a signal", "inclusion")],
            account=Account(
                probability="inclusion",
                about_estimates="Each estimate is shrunk by the chance that there is no effect.",
            ),
            versions={"susieR": fit["version"][0]},
        )
