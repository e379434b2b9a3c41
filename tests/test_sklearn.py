import numpy as np
import pytest
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks

import fncbridge
from fncbridge.sklearn import FNCSelector


@pytest.mark.filterwarnings("ignore:No features were selected")
@parametrize_with_checks([FNCSelector(draws=50)])
def test_estimator_checks(estimator, check):
    check(estimator)


def test_names_and_pandas_output(synthetic):
    x, y = synthetic
    kept = FNCSelector().set_output(transform="pandas").fit_transform(x, y)
    selected = fncbridge.select(x, y).selected_names
    assert kept.equals(x[[name for name in x if name in selected]])


def test_grid_search_over_a_pipeline(synthetic):
    pipeline = make_pipeline(FNCSelector(guard=False), LinearRegression())
    search = GridSearchCV(pipeline, {"fncselector__epsilon": [0.8, 0.1]}, cv=3).fit(*synthetic)
    assert search.best_params_ == {"fncselector__epsilon": 0.1}
    assert "x1" in search.best_estimator_[0].get_feature_names_out()


def test_too_few_features_are_all_kept_with_a_warning(small):
    with pytest.warns(fncbridge.FncWarning, match="all were kept"):
        assert FNCSelector().fit(small[0].iloc[:, :3], small[1]).get_support().all()


def test_indexes_that_disagree_are_not_paired(small):
    with pytest.raises(ValueError, match="indexes"):
        FNCSelector().fit(small[0], small[1][::-1])


def test_a_least_number_of_features_keeps_a_pipeline_going(small):
    x, noise = small[0], np.random.default_rng(1).standard_normal(40)
    with pytest.warns(fncbridge.FncWarning, match="give min_features"):
        empty = FNCSelector(draws=50).fit(x, noise)
    assert not empty.get_support().any()
    pipeline = make_pipeline(FNCSelector(draws=50, min_features=2), LinearRegression())
    kept = pipeline.fit(x, noise)[0].get_support(indices=True)
    assert set(kept) == set(np.argsort(-abs(empty.result_.z))[:2])
    assert FNCSelector(draws=50, min_features=2).fit(*small).get_support()[:3].all()


def test_top_counts_a_category_once(small):
    x, y = small
    ward = np.resize(list("ABCD"), 40)
    selector = FNCSelector(top=4, draws=50).fit(x.assign(ward=ward), y + 5 * (ward < "C"))
    assert selector.get_support().sum() == 4
    assert sum(name.startswith("ward=") for name in selector.result_.selected_names) > 1
    for contradiction in ({"epsilon": 0.2}, {"min_features": 5}):
        with pytest.raises(ValueError, match="Leave one out"):
            FNCSelector(top=4, **contradiction).fit(x, y)
