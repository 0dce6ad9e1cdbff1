import pickle

import numpy as np
import pandas as pd
import pytest
from siri_select import SiriClassifier, SiriRegressor, SiriSelector, simulate
from sklearn.base import clone
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks

pytestmark = [
    pytest.mark.filterwarnings("ignore::siri_select.SiriWarning"),
    pytest.mark.filterwarnings("ignore:No features were selected"),
]


@parametrize_with_checks([SiriSelector(), SiriRegressor(), SiriClassifier()])
def test_scikit_learns_own_checks(estimator, check):
    check(estimator)


def test_a_grid_search_tunes_the_selector_in_a_pipeline():
    X = simulate(formula="x1 + x2 + x3 + 0.2 * eps", n=120, p=10)
    y = X.pop("y")
    pipeline = make_pipeline(SiriSelector(), LinearRegression()).set_output(transform="pandas")
    grid = {"siriselector__parameters": [{"max_size": 1}, {"max_size": 5}]}
    search = GridSearchCV(pipeline, grid, cv=3).fit(X, y)
    assert search.best_params_ == {"siriselector__parameters": {"max_size": 5}}
    assert list(search.best_estimator_[-1].feature_names_in_) == ["x1", "x2", "x3"]


def test_categories_pass_through_the_selector(trial):
    X, y = trial.drop(columns="y"), trial["y"]
    selector = SiriSelector(false_selections=1e-4, missing="median").fit(X, y)
    pd.testing.assert_frame_equal(selector.transform(X), X[["dose", "site", "smoker"]])


def test_a_classifier_gives_back_its_own_labels(trial):
    X = trial.drop(columns=["y", "patient"])
    for labels in ([10, 9, -1], ["b", "B", "a b"]):
        y = np.array(labels)[np.digitize(trial["y"], [-1, 3])]
        fitted = pickle.loads(pickle.dumps(clone(SiriClassifier(missing="median")).fit(X, y)))
        predicted = fitted.predict(X)
        assert predicted.dtype == y.dtype and (predicted == y).mean() > 0.8
        assert (fitted.classes_[fitted.predict_proba(X).argmax(axis=1)] == predicted).all()


def test_the_selector_passes_covariates_on():
    X = simulate(formula="x1 + x2 + 0.1 * eps", n=200, p=4)
    y = X.pop("y")
    selector = SiriSelector(given=["x1"]).fit(X, y)
    assert selector.selected_.tolist() == [1]
    assert selector.get_feature_names_out().tolist() == ["x1", "x2"]
