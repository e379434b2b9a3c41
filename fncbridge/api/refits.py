"""`stability`: the same run again and again, with other seeds and without some of the rows."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from fncbridge.data.dataset import Dataset, has_two_values, in_rows, response_of
from fncbridge.errors import FncError, InputError
from fncbridge.results.result import Result
from fncbridge.results.stability import Stability
from fncbridge.runtime.arrays import Bools, Ints
from fncbridge.runtime.context import Context

REFITS = 10
_SMALLEST_GROUP = 3
"""That can spare a member, and still show its own noise."""

Analysis = Callable[[Dataset, Context], Mapping[str, Result]]
Lists = dict[str, Ints]


@dataclass(frozen=True)
class Folds:
    """Each sample is left out of one refit, as in cross-validation."""

    of_row: Ints
    """The refit that lacks each row; -1 for a row that all have."""
    left_out: str
    seeds: list[int]

    @classmethod
    def of(cls, data: Dataset, context: Context, *, has_groups: bool) -> "Folds":
        """`has_groups` says that the response's values are labels, even if they are numbers."""
        rng, units, groups = context.rng("stability"), _units(data), _groups(data, has_groups)
        kinds = _groups_of_units(units, groups)
        sizes = Counter(group for kind in kinds.values() for group in kind)
        spare = [u for u, kind in kinds.items() if min(sizes[g] for g in kind) >= _SMALLEST_GROUP]
        noun = "samples" if data.groups is None else f"values of {data.groups.name!r}"
        if not spare:
            raise InputError(
                f"--stability leaves out samples, and no group has the {_SMALLEST_GROUP} {noun} "
                "that it needs to spare one. Leave out --stability, or add samples."
            )
        # Dealt out a group at a time, so that each refit has every group in proportion.
        dealt = sorted(rng.permutation(spare).tolist(), key=kinds.__getitem__)
        count = min(REFITS, len(dealt))
        of_unit = np.full(units.max() + 2, -1)  # the last is for rows that are in no unit
        of_unit[dealt] = np.arange(len(dealt)) % count
        fewest, most = len(dealt) // count, -(-len(dealt) // count)
        said = f"{fewest:,} or {most:,}" if fewest < most else f"{most:,}"
        said += f" of the {len(kinds):,} {noun}"
        said += "" if data.groups is None else ", with all their samples"
        said += "" if data.kinship is None else ", whose relatives stayed in"
        if len(spare) < len(kinds):
            said += f" (groups of fewer than {_SMALLEST_GROUP} were kept whole)"
        elif len(sizes) > 1 and most > 1:
            said += ", taken from the groups in proportion"
        return cls(of_unit[units], said, rng.integers(2**31, size=count).tolist())

    def kept(self, refit: int) -> Bools:
        return np.asarray(self.of_row != refit)


def _units(data: Dataset) -> Ints:
    """Rows that leave together share a number. One without its label, which no fit uses, has -1."""
    if data.groups is None:
        return np.arange(len(data.x))
    return np.where(data.groups.absent, -1, data.groups.codes)


def _groups(data: Dataset, has_groups: bool) -> Ints:
    """Of the response, or of events and censored times; or else one for all the rows."""
    if data.status is not None:
        return data.status.codes
    if has_groups or data.labels or has_two_values(data):
        return np.unique(response_of(data), return_inverse=True)[1]
    return np.zeros(len(data.x), np.int64)


def _groups_of_units(units: Ints, groups: Ints) -> dict[int, list[int]]:
    kinds: dict[int, list[int]] = {}
    for unit, group in np.unique(np.column_stack([units, groups])[units >= 0], axis=0).tolist():
        kinds.setdefault(unit, []).append(group)
    return kinds


@dataclass(frozen=True)
class Refits:
    """What a worker needs for any one of them."""

    analysis: Analysis
    data: Dataset
    folds: Folds

    def added_to(self, results: Mapping[str, Result], context: Context) -> dict[str, Result]:
        each = range(len(self.folds.seeds))
        found = list(context.distribute(Refits._lists, self, each, "Refitting for stability"))
        return {name: self._with(found, name, result) for name, result in results.items()}

    def _lists(self, refit: int) -> Lists | str:
        rows = self.folds.kept(refit)
        try:
            fewer = in_rows(self.data, rows, self.data.x[rows])
            results = self.analysis(fewer, Context(self.folds.seeds[refit]))
        except FncError as error:
            return str(error)
        return {name: result.selected for name, result in results.items()}

    def _with(self, found: list[Lists | str], name: str, result: Result) -> Result:
        absent = f"The method gave no list for {name!r}."
        answers = [each if isinstance(each, str) else each.get(name, absent) for each in found]
        lists = [each for each in answers if not isinstance(each, str)]
        listed = np.concatenate([np.empty(0, np.int64), *lists])
        stability = Stability(
            epsilon=result.epsilon,
            top=result.top,
            left_out=self.folds.left_out,
            times_listed=np.bincount(listed, minlength=result.p),
            lengths=[len(each) for each in lists],
            failures=[each for each in answers if isinstance(each, str)],
        )
        return Result(replace(result._record, stability=stability), result.epsilon, result.top)
