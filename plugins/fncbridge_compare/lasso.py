from dataclasses import dataclass
from typing import Literal

import numpy as np

from fncbridge.contracts import Context, Problem, Selection
from fncbridge.lasso import cv_lasso


@dataclass(frozen=True, kw_only=True)
class Lasso:
    """The cross-validated lasso, at lambda.1se or lambda.min."""

    rule: Literal["1se", "min"] = "1se"

    def select(self, problem: Problem, context: Context) -> Selection:
        sizes = np.abs(cv_lasso(problem.x, problem.y, context, rule=self.rule).coefficients)
        return Selection(np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)])
