"""Any of the methods as a scikit-learn feature selector."""

import warnings
from dataclasses import KW_ONLY, dataclass
from typing import Any, Self

import numpy as np
from joblib import effective_n_jobs

from fncbridge.api.job import Request
from fncbridge.api.selecting import select
from fncbridge.contracts import Backend, Calibrator, Family, Selector, SEstimator
from fncbridge.data.dataset import FEWEST_ROWS
from fncbridge.data.objects import as_response, index_of, split_survival
from fncbridge.design.columns import FEWEST_COLUMNS
from fncbridge.errors import FncWarning, import_extra
from fncbridge.families.choice import family_named
from fncbridge.results.result import Result
from fncbridge.runtime.arrays import Bools
from fncbridge.settings import DEFAULT_METHOD, EffectUnit, Options, Outliers, Settings

import_extra("sklearn", "sklearn", "FNCSelector")

from sklearn.base import BaseEstimator  # noqa: E402
from sklearn.feature_selection import SelectorMixin  # noqa: E402
from sklearn.utils.validation import check_is_fitted, check_random_state, validate_data  # noqa: E402

__all__ = ["FNCSelector"]


@dataclass(repr=False, eq=False)
class FNCSelector(SelectorMixin, BaseEstimator):  # type: ignore[misc]
    """Keep the features that matter, missing about `epsilon` of them.

    The parameters are those of `fncbridge.select`, with `random_state` for its `seed` and `n_jobs`
    for its `jobs`. There is no `transform`, which a pipeline does in a step of its own. With fewer
    than five features nothing can be estimated, and all are kept.

    Attributes:
        support_: Which features are kept.
        result_: The whole `Result`; None if there were too few features.
    """

    epsilon: float = Settings.epsilon
    _: KW_ONLY
    method: str | Selector = DEFAULT_METHOD
    method_options: Options = None
    backend: str | Backend = Settings.backend
    calibrator: str | Calibrator = Settings.calibrator
    s_estimator: str | SEstimator = Settings.s_estimator
    backend_options: Options = None
    calibrator_options: Options = None
    s_estimator_options: Options = None
    alpha: float | None = Settings.alpha
    draws: int = Settings.draws
    guard: bool = Settings.guard
    min_effect: float | None = Settings.min_effect
    effect_unit: EffectUnit = Settings.effect_unit
    spike_draws: int = Settings.spike_draws
    sensitivity: bool = Settings.sensitivity
    family: Family = "gaussian"
    case: object = None
    outliers: Outliers = "keep"
    prior_weights: Any = None
    random_state: int | np.random.RandomState | None = 0
    n_jobs: int | None = None

    def fit(
        self, X: Any, y: Any, related_by: Any = None, kinship: Any = None, event: Any = None
    ) -> Self:
        """The further arguments are those of `select` that belong to the samples."""
        y, event = split_survival(y, event)
        settings = self.get_params(deep=False)
        linear = family_named(Request.of(settings).choices.family).linear
        x, values = validate_data(
            self,
            X,
            y,
            accept_sparse="csr",
            y_numeric=linear,
            ensure_min_samples=FEWEST_ROWS,
        )
        if index_of(y) is not None:
            as_response(y, len(values), index_of(X))  # raises if the indexes disagree
        self.result_: Result | None = None
        self.support_ = np.ones(x.shape[1], dtype=bool)
        if x.shape[1] < FEWEST_COLUMNS:
            message = f"Selection needs {FEWEST_COLUMNS} features or more, so all were kept."
            warnings.warn(message, FncWarning, stacklevel=2)
            return self
        seed, jobs = settings.pop("random_state"), effective_n_jobs(settings.pop("n_jobs"))
        if not isinstance(seed, int | np.integer):
            seed = check_random_state(seed).randint(2**31 - 1)
        named = X if hasattr(self, "feature_names_in_") else x
        settings |= {"related_by": related_by, "kinship": kinship, "event": event}
        self.result_ = select(named, values, seed=int(seed), jobs=jobs, **settings)
        self.support_ = np.isin(np.arange(x.shape[1]), self.result_.selected)
        return self

    def _get_support_mask(self) -> Bools:
        check_is_fitted(self)
        return self.support_

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        tags.input_tags.sparse = True
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags
