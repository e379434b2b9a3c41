"""Any of the methods as a scikit-learn feature selector."""

import warnings
from dataclasses import field, make_dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from joblib import effective_n_jobs
from pandas.api.types import is_numeric_dtype

from fncbridge.api.job import Job
from fncbridge.api.path import only_one
from fncbridge.api.request import is_marginal
from fncbridge.api.selecting import select
from fncbridge.data.cell_rules import CellRules
from fncbridge.data.dataset import FEWEST_ROWS, FEWEST_ROWS_TO_COMPARE
from fncbridge.data.objects import as_response, as_responses, index_of, split_survival
from fncbridge.data.sample_roles import SampleRoles
from fncbridge.errors import FncWarning, InputError, import_extra
from fncbridge.families.choice import family_named
from fncbridge.preparing.columns import FEWEST_COLUMNS
from fncbridge.results.result import Result
from fncbridge.runs import UNSTATED_EPSILON, Run, options_of
from fncbridge.runtime.arrays import Bools, Ints
from fncbridge.runtime.options import whole
from fncbridge.settings import Settings

import_extra("sklearn", "sklearn", "FNCSelector")

from sklearn.base import BaseEstimator  # noqa: E402
from sklearn.feature_selection import SelectorMixin  # noqa: E402
from sklearn.utils.validation import check_is_fitted, check_random_state, validate_data  # noqa: E402

__all__ = ["FNCSelector"]


_RENAMED = {"seed": "random_state", "jobs": "n_jobs", "transform": "predictor_transform"}
# Some are arguments of `fit`, and the others have no place in a pipeline.
_LEFT_OUT = (
    "epsilon", "related_by", "kinship", "event", "sets", "adjust", "missing", "missing_codes",
    "scheduler", "progress", "stability",
)  # fmt: skip
_PARAMETERS = [
    (_RENAMED.get(name, name), each.type, field(default=each.default, kw_only=True))
    for name, each in options_of(Run).items()
    if name not in _LEFT_OUT
]
_MIN_FEATURES = ("min_features", int, field(default=0, kw_only=True))
_Parameters: Any = make_dataclass(
    "FNCSelector",
    [("epsilon", float, Settings.epsilon), *_PARAMETERS, _MIN_FEATURES],
    repr=False,
    eq=False,
)


class FNCSelector(_Parameters, SelectorMixin, BaseEstimator):  # type: ignore[misc]
    """Keep the features that matter, missing about `epsilon` of them.

    The parameters are those of `fncbridge.select`, with `random_state` for its `seed`, `n_jobs`
    for its `jobs`, and `predictor_transform` for its `transform`. That serves only to choose the
    features, which are passed on as they came. With fewer than five features nothing can be
    estimated, and all are kept. A column of categories is kept if any of its levels is listed.

    `top` keeps that many features, in place of an epsilon. `min_features` lengthens a shorter list
    to that many, so that the next step of a pipeline is never left with none.

    Attributes:
        support_: Which features are kept.
        result_: The whole `Result`; None if there were too few features.
    """

    def fit(
        self, X: Any, y: Any, related_by: Any = None, kinship: Any = None, event: Any = None
    ) -> Self:
        """Select among the columns of X. `related_by`, `kinship` and `event` are as in `select`.

        The mask refers to the X that you gave, even if `related_by` or `event` names a column of
        it. For cross-validation, give `kinship` as a data frame with the same labels on its rows
        and columns, in the order of X.
        """
        given = SampleRoles(related_by=related_by, event=event, kinship=_squared(kinship, X))
        times, roles = split_survival(y, given)
        settings = self.get_params(deep=False)
        settings |= {ours: settings.pop(theirs) for ours, theirs in _RENAMED.items()}
        seed, jobs = settings.pop("seed"), effective_n_jobs(settings.pop("jobs"))
        fewest = whole(settings.pop("min_features"), "min_features", 0)
        if self.epsilon == Settings.epsilon:  # a parameter cannot tell that it was left alone
            settings["epsilon"] = UNSTATED_EPSILON
        # This refuses a bad setting even if there are too few features to use it.
        job = Job.of(run := Run(**settings))
        if run.top is not None and run.top < fewest:
            raise InputError(f"min_features={fewest} is more than top={run.top}. Leave one out.")
        marginal = is_marginal(self.method)
        checks: dict[str, Any] = {
            "y_numeric": not marginal and family_named(run.family).linear,
            "ensure_min_samples": FEWEST_ROWS_TO_COMPARE if marginal else FEWEST_ROWS,
            "ensure_all_finite": "allow-nan" if marginal else True,
        }
        if isinstance(X, pd.DataFrame) and not all(map(is_numeric_dtype, X.dtypes)):
            # Labels and categories are for `select` to check.
            checks |= {"dtype": None, "ensure_all_finite": False}
        x, values = validate_data(self, X, times, accept_sparse="csr", **checks)
        if index_of(times) is not None:
            as_response(times, len(values), index_of(X))  # raises if the indexes disagree
        table = X if hasattr(self, "feature_names_in_") else x
        kept = as_responses(table, [], None, run.only(CellRules), roles).positions
        assert kept is not None
        self.result_: Result | None = None
        if len(kept) < FEWEST_COLUMNS:
            message = f"Selection needs {FEWEST_COLUMNS} features or more, so all were kept."
            warnings.warn(message, FncWarning, stacklevel=2)
        else:
            if not isinstance(seed, int | np.integer):
                seed = check_random_state(seed).randint(2**31 - 1)
            settings |= roles.by_name()
            found = select(table, values, seed=int(seed), jobs=jobs, **settings)
            self.result_ = found if isinstance(found, Result) else only_one(found, job.method)
            if (own := self.result_.epsilon) not in (None, self.epsilon):
                message = f"The method's own epsilon of {own:g} was used, and not {self.epsilon:g}."
                warnings.warn(message, FncWarning, stacklevel=2)
            self.result_ = _with_at_least(run.top or fewest, self.result_, kept)
            kept = kept[self.result_.selected]
            if (count := len(set(kept))) < max(fewest, 1):
                warnings.warn(_too_few(count, fewest or run.top), FncWarning, stacklevel=2)
        self.support_ = np.isin(np.arange(x.shape[1]), kept)
        return self

    def _takes_gaps(self) -> bool:
        try:
            return is_marginal(self.method)
        except InputError:  # an unknown method is for `fit` to refuse
            return False

    def _get_support_mask(self) -> Bools:
        check_is_fitted(self)
        return self.support_

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        tags.input_tags.sparse = True
        tags.input_tags.allow_nan = self._takes_gaps()
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags


def _with_at_least(features: int, result: Result, feature_of: Ints) -> Result:
    """The levels of a category are several variables of a result, and one feature."""
    if len(set(feature_of[result.selected])) >= features:
        return result
    ranked = feature_of[result.at(top=result.p).selected]
    first_places = np.sort(np.unique(ranked, return_index=True)[1])[:features]
    return result.at(top=int(first_places[-1]) + 1) if len(ranked) else result


def _too_few(count: int, asked: int | None) -> str:
    if not asked:
        return (
            "No feature was selected, and the next step of a pipeline may refuse that. To keep "
            "the strongest all the same, give min_features=1 or more, or top=."
        )
    return (
        f"Only {count} of the {asked} features asked for were kept, as no others are ranked. A "
        "method such as fnc ranks all that vary."
    )


def _squared(kinship: Any, X: Any) -> Any:
    """Cross-validation cuts the rows of a kinship and not its columns, which go by their labels."""
    if np.ndim(kinship) != 2 or np.shape(kinship)[0] >= np.shape(kinship)[1]:
        return kinship
    frame = kinship if isinstance(kinship, pd.DataFrame) else pd.DataFrame()
    column_of = {str(label): column for column, label in enumerate(frame.columns)}
    labels = list(map(str, frame.index))
    if not labels or not column_of.keys() >= set(labels):
        if len(frame.columns) == len(frame) + 1:
            return kinship  # whole, with its labels in the first column
        raise InputError(
            "The kinship has fewer rows than columns, as when cross-validation cuts it, and no "
            "labels to say which columns go with those rows. Give it as a data frame with the "
            "same labels for its rows and its columns."
        )
    square = frame.iloc[:, [column_of[label] for label in labels]]
    samples = set(map(str, X.index)) if isinstance(X, pd.DataFrame) else set()
    if samples & column_of.keys() and samples != set(labels):
        raise InputError(
            "Cross-validation cut the kinship by position, and its rows are in another order than "
            "those of X. Give kinship.loc[X.index, X.index]."
        )
    return square if samples == set(labels) else square.to_numpy()
