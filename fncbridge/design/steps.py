"""Choosing the design for a response: whether rows are independent shows only with both."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from fncbridge.contracts import Family, Problem
from fncbridge.data.dataset import FEWEST_ROWS, Dataset
from fncbridge.design import dependence
from fncbridge.design.columns import Design, make_design
from fncbridge.errors import InputError
from fncbridge.families.binomial import separation_warnings
from fncbridge.runtime.arrays import Bools, Floats
from fncbridge.runtime.text import counted, listing


class Designer:
    """The designs of one dataset. Each is made once, and most responses share `plain`."""

    def __init__(self, dataset: Dataset, family: Family = "gaussian") -> None:
        self._dataset, self._family = dataset, family
        self.plain = make_design(dataset, family)
        self._twins = dependence.first_equal_rows(dataset.x, dataset.covariates)
        self._without_repeats: dict[bytes, Designer] = {}
        self._narrowed: dict[int, Design] = {}

    def pose(self, y: Floats | None) -> tuple[Design, Problem]:
        if y is None:
            raise InputError("There is no response. Give y, or name it with --response.")
        repeats = dependence.repeated_rows(self._twins, y)
        if repeats.any():
            design, problem = self._distinct(repeats).pose(y[~repeats])
            warnings = (self._about_repeats(repeats), *design.warnings)
            return replace(design, rows=~repeats, warnings=warnings), problem
        problem = self.plain.problem(y)
        if self._family == "binomial":  # a response of 0 and 1 cannot have been adjusted
            notes = separation_warnings(problem.x, problem.y, list(problem.names))
            return replace(self.plain, warnings=(*self.plain.warnings, *notes)), problem
        if self._space is None or not (lost := self._space.lost_by(problem.y)):
            return self.plain, problem
        if lost not in self._narrowed:
            self._narrowed[lost] = self._without(self._space.directions[:, :lost])
        return self._narrowed[lost], self._narrowed[lost].problem(y)

    @cached_property
    def _space(self) -> dependence.RowSpace | None:
        if not dependence.could_show_a_gap(*self.plain.x.shape):
            return None
        between_twins = self.plain.adjustment.apply(dependence.differences(self._twins))
        return dependence.RowSpace.with_gap(self.plain.x, between_twins)

    def _without(self, directions: Floats) -> Design:
        (n, lost), dataset = directions.shape, self._dataset
        if n - lost < FEWEST_ROWS:
            raise InputError(
                f"The predictors and the response were adjusted beforehand, which leaves the "
                f"information of {n - lost} rows, and {FEWEST_ROWS} are needed. Give the original "
                "values, with fewer covariates as --adjust."
            )
        covariates = np.hstack([dataset.covariates, self.plain.adjustment.undo(directions)])
        design = make_design(replace(dataset, covariates=covariates))
        note = (
            "The rows were already adjusted: the predictors and the response lack the same "
            f"{counted(lost, 'dimension')}, as after regressing out covariates or centring within "
            "batches. That would make noise look like signal, so the fit uses the space that is "
            f"left, which is worth {n - lost:,} samples."
        )
        return replace(design, warnings=(note, *design.warnings))

    def _distinct(self, repeats: Bools) -> "Designer":
        if (count := int((~repeats).sum())) < FEWEST_ROWS:
            raise InputError(
                f"Only {count} rows are distinct and the others repeat them; at least "
                f"{FEWEST_ROWS} distinct samples are needed. Add samples."
            )
        if repeats.tobytes() not in self._without_repeats:
            x, covariates = self._dataset.x[~repeats], self._dataset.covariates[~repeats]
            distinct = replace(self._dataset, x=x, y=None, covariates=covariates)
            self._without_repeats[repeats.tobytes()] = Designer(distinct, self._family)
        return self._without_repeats[repeats.tobytes()]

    def _about_repeats(self, repeats: Bools) -> str:
        numbers = np.flatnonzero(self._dataset.kept_rows) + 1
        pairs = zip(numbers[repeats], numbers[self._twins[repeats]], strict=True)
        return (
            f"{counted(int(repeats.sum()), 'repeated row')}, equal to an earlier one in every "
            f"predictor and in the response: {listing(f'{a} = {b}' for a, b in pairs)}. Repeats "
            "make noise look like signal, so each sample was counted once. Check the data for "
            "samples entered twice."
        )
