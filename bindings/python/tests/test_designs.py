"""Groups, censored times, sizes, and the labels of rows and columns."""

import pickle

import matplotlib
import numpy as np
import pandas as pd
import pytest
import siri_select as siri
from sklearn.linear_model import Ridge
from sklearn.pipeline import make_pipeline

pytestmark = pytest.mark.filterwarnings("ignore::siri_select.SiriWarning")
matplotlib.use("agg")


@pytest.fixture
def plain():
    rng = np.random.default_rng(1)
    X = pd.DataFrame(rng.normal(size=(200, 3)), columns=list("abc"))
    return X, 2 * X["a"] + 0.3 * rng.normal(size=200)


@pytest.fixture
def followed(plain):
    X, rng = plain[0], np.random.default_rng(2)
    time, end = rng.exponential(np.exp(-X["a"])), rng.exponential(2, 200)
    return X.assign(time=np.minimum(time, end), status=np.where(time <= end, 2, 1))


def test_labels_that_are_numbers_name_their_columns(plain):
    X, y = plain[0].set_axis([7157, 672, 1956], axis=1), plain[1]
    found = siri.select(X, y, given=672)
    assert found.selected == ["7157"]
    regressor = siri.SiriRegressor(given=672).fit(X, y)
    for form in (X[[672, 1956, 7157]], X.to_numpy(), pd.DataFrame(X.to_numpy())):
        np.testing.assert_array_equal(found.predict(form), found.predict(X))
        np.testing.assert_array_equal(regressor.predict(form), found.predict(X))
    unnamed = siri.select(X.to_numpy(), y)
    for form in (X, pd.DataFrame(X.to_numpy())[[2, 0, 1]]):
        np.testing.assert_array_equal(unnamed.predict(form), unnamed.predict(X.to_numpy()))


def test_a_response_in_another_order_is_told(plain):
    X, y = plain
    for fit in (siri.select, siri.SiriRegressor().fit):
        with pytest.warns(siri.SiriWarning, match="in another order"):
            fit(X, y.sort_values().rename("y"))


def test_a_pipeline_can_be_promised_some_features(plain):
    X, y = plain[0][["b", "c"]], plain[1]
    selector = make_pipeline(siri.SiriSelector(min_features=1), Ridge()).fit(X, y)[0]
    assert (len(selector.selected_), selector.get_support().sum()) == (0, 1)


@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("form", [np.asarray, pd.DataFrame])
def test_an_arrays_columns_have_one_naming(plain, form, first):
    X, y = form(plain[0].to_numpy()), plain[1]
    true, other, last = (f"x{first + j}" for j in range(3))
    selector = siri.SiriSelector(count_from=first, given=last, min_features=3).fit(X, y)
    assert list(selector.evidence_["variable"]) == list(selector.sizes_["variable"]) == [true]
    assert list(selector.get_feature_names_out()) == [true, other, last]
    regressor = siri.SiriRegressor(count_from=first).fit(X, y)
    assert regressor.model_.predictors == [true]
    for predicted in (regressor.predict(X), regressor.model_.predict(X)):
        np.testing.assert_array_equal(predicted, siri.select(*plain).predict(plain[0]))


def test_a_matrix_can_be_given_names(plain):
    X, y = plain
    found = siri.select(X.to_numpy(), y, names=X.columns)
    assert found.to_dict() == siri.select(X, y).to_dict()
    np.testing.assert_array_equal(found.predict(X[["c", "b", "a"]]), found.predict(X.to_numpy()))
    for form, names in ((X, "abc"), (X.to_numpy(), "ab"), (X.to_numpy(), "aab")):
        with pytest.raises(ValueError, match="`names`"):
            siri.screen(form, y, names=list(names))


def test_the_released_namings_stay_with_a_warning(plain):
    selector = siri.SiriSelector().fit(plain[0].to_numpy(), plain[1])
    with pytest.warns(siri.SiriWarning, match="count_from=0"):
        assert list(selector.get_feature_names_out()) == ["x0"]
    assert list(selector.evidence_["variable"]) == ["x1"]
    assert selector.feature_importances_[0] > 0.9 and not selector.feature_importances_[1:].any()


def test_weights_are_refused_in_plain_words(plain):
    for fit in (siri.select, siri.screen, siri.SiriRegressor().fit):
        with pytest.raises(ValueError, match="cannot weight rows"):
            fit(*plain, sample_weight=plain[1] ** 2)


def test_sizes_and_the_cross_validated_error_are_near_the_truth(plain):
    found = siri.select(*plain, cv=3)
    size = found.sizes.iloc[0]
    assert size["change"] == pytest.approx(2 * (size["to"] - size["from"]), rel=0.1)
    assert size["lower"] < size["change"] < size["upper"]
    assert found.cv["error"] < found.cv["baseline"] / 3


def test_probabilities_go_by_value_and_by_a_categoricals_order(plain):
    X, y = plain
    found = siri.select(X, (y > 0).astype(int))
    assert list(found.predict_proba(X).columns) == ["slice1", "slice2"]
    assert found.predict_proba(X, by_value=True)[1].equals(found.predict_proba(X)["slice2"])
    with pytest.raises(ValueError, match="one value in each slice"):
        siri.select(X, y).predict_proba(X, by_value=True)
    grades = pd.cut(y, [-np.inf, -1, 1, np.inf], labels=["low", "mid", "high"]).rename("grade")
    graded = siri.select(X, grades)
    assert list(graded.predict_proba(X).columns) == ["low", "mid", "high"]
    assert (graded.predict(X) == np.asarray(grades)).mean() > 0.8


def test_groups_come_as_a_name_or_as_values(plain, command, tmp_path):
    data = plain[0].assign(y=plain[1], id=np.arange(200) // 4)
    data.to_csv(tmp_path / "visits.csv", index=False)
    printed = command("select", "visits.csv", "--groups", "id", "--json")
    by_name = siri.select(data, "y", groups="id")
    by_value = siri.SiriSelector().fit(plain[0], data["y"], groups=data["id"].to_numpy())
    expected = printed["evidence"][0]["statistic"]
    assert by_name.evidence["statistic"][0] == by_value.evidence_["statistic"][0] == expected
    assert by_name.to_dict()["p"] == 3
    with pytest.warns(siri.SiriWarning, match="does not allow for the series"):
        siri.select(*plain, series=True, method="lasso")


def test_a_censored_time_comes_as_columns_or_as_a_structured_array(followed):
    with pytest.raises(ValueError, match='event="status=2"'):
        siri.select(followed, "time", event="status")
    found = siri.select(followed, "time", event="status=2")
    assert found.selected == ["a"]
    X = followed[list("abc")]
    y = np.rec.fromarrays([followed["status"] == 2, followed["time"]], names="dead,time")
    regressor = siri.SiriRegressor().fit(X, y)
    np.testing.assert_array_equal(regressor.predict(X), found.predict(X))
    assert 0.65 < regressor.score(X, y) < 0.85
    assert siri.screen(X, y)["name"][0] == "a"
    truth = np.exp(-np.outer(np.exp(X["a"]), [0.5, 1]))
    assert np.abs(found.predict(X, times=[0.5, 1]) - truth).mean() < 0.08


def test_a_plot_survives_pickling(trial, followed):
    found = siri.select(trial, "y", missing="drop")
    assert len(pickle.loads(pickle.dumps(found)).plot().axes) == len(found.selected)
    assert len(siri.select(followed, "time", event="status=2").plot().axes) == 2


def test_the_version_is_the_commands(command):
    assert command("--version").split() == ["siri", siri.__version__]


def test_a_draw_has_its_groups_and_events():
    keys = {
        "formula": "exp(x1 + eps)",
        "censoring": "2 * rexp()",
        "groups": {"size": 5, "icc": 0.5},
    }
    data = siri.simulate(n=100, p=2, **keys)
    assert list(data.columns) == ["x1", "x2", "group", "event", "y"]
    assert set(data["group"]) == set(range(1, 21)) and set(data["event"]) == {0, 1}
