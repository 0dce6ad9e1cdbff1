import io
import pickle
import tracemalloc

import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.sparse
import siri_select as siri

pytestmark = pytest.mark.filterwarnings("ignore::siri_select.SiriWarning")


def arrays(formula="x2 * x4 + 0.2 * eps", n=200, p=6):
    data = siri.simulate(formula=formula, n=n, p=p)
    return np.ascontiguousarray(data.drop(columns="y")), data["y"].to_numpy()


def test_any_numeric_type_and_order_selects_alike():
    X, y = arrays()
    X = np.round(X * 20)
    wide = np.repeat(X, 2, axis=1)
    forms = [np.asfortranarray(X), X.astype(np.float32), X.astype(np.int16), X.astype(">f8")]
    forms += [wide[:, ::2], X.tolist(), pd.DataFrame(X), X[::-1].copy()[::-1]]
    expected = siri.select(X, y)
    assert sorted(expected.columns) == [1, 3]
    assert expected.support.tolist() == [False, True, False, True, False, False]
    for form in forms:
        assert siri.select(form, y).to_dict()["evidence"] == expected.to_dict()["evidence"]


def test_a_matrix_is_not_copied():
    X, y = arrays(n=200, p=2000)
    siri.screen(X[:, :5], y)
    for form in (X, np.asfortranarray(X), X.astype(np.float32), scipy.sparse.csc_array(X)):
        tracemalloc.start()
        siri.screen(form, y, top=1)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < X.nbytes / 4


@pytest.mark.parametrize("method", ["siri-plus", "siri-ce", "lasso"])
def test_a_frame_gives_what_the_command_gives(trial, command, tmp_path, method):
    trial.to_csv(tmp_path / "trial.csv", index=False)
    options = ["--method", method, "--missing", "median"]
    printed = command("select", "trial.csv", *options, "--seed", 5, "--save", "m.json", "--json")
    found = siri.select(trial, "y", method=method, missing="median", seed=5)
    assert found.selected == printed["selected"] and {"site", "dose"} <= set(found.selected)
    assert list(trial.columns[found.columns]) == found.selected

    found.model.save(tmp_path / "ours.json")
    ours = found.predict(trial, missing="median")
    theirs = siri.Model.load(tmp_path / "m.json").predict(
        trial[trial.columns[::-1]], missing="median"
    )
    text = command("predict", "ours.json", "trial.csv", "--missing", "median")
    np.testing.assert_array_equal(ours, theirs)
    np.testing.assert_array_equal(ours, pd.read_csv(io.StringIO(text))["prediction"])


def test_polars_and_nullable_columns_read_like_plain_ones(trial):
    expected = siri.select(trial, "y", missing="drop")
    columns = {name: [None if pd.isna(v) else v for v in column] for name, column in trial.items()}
    polars = pl.DataFrame(columns).with_columns(pl.col("site").cast(pl.Categorical))
    for frame in (polars, trial.convert_dtypes()):
        found = siri.select(frame, "y", missing="drop")
        assert found.to_dict() == expected.to_dict()
        np.testing.assert_array_equal(found.predict(frame), expected.predict(trial))


def test_a_row_with_a_gap_and_an_unseen_level_are_told(trial):
    found = siri.select(trial, "y", missing="drop")
    new = trial[:3].astype({"site": str}).assign(site=["east", "west", "east"], dose=[0, 0, None])
    with pytest.warns(siri.SiriWarning) as told:
        predicted = found.predict(new)
    assert np.isnan(predicted).tolist() == [False, False, True]
    assert "`west`" in str(told[0].message) and "1 of 3 rows" in str(told[1].message)
    assert told[0].filename == __file__


def test_a_covariate_is_adjusted_for_and_never_selected(trial):
    trial["proxy"] = trial["dose"] + trial["age"] / 3
    found = siri.select(trial, "y", given="dose", missing="drop")
    assert sorted(found.selected) == ["site", "smoker"]
    assert "dose" in found.model.predictors


def test_the_result_has_frames_prints_and_survives_pickling():
    found = siri.select(*arrays())
    assert [sorted(group) for group in found.interactions["variables"]] == [["x2", "x4"]]
    assert sorted(found.signals["candidate"]) == sorted(found.evidence["variable"]) == ["x2", "x4"]
    assert "Selected" in repr(found) and "Each interaction" in found._repr_html_()
    copy = pickle.loads(pickle.dumps(found))
    assert (repr(copy), copy.to_html()) == (repr(found), found.to_html())


def test_every_method_is_reachable():
    X, y = arrays("x2 + 0.1 * eps", n=60, p=3)
    for method in siri.methods()["method"].unique():
        response = y > 0 if method in ("sis-scad-ld", "shrunken-centroids") else y
        assert "x2" in siri.select(X, response, method=method).selected, method


def test_our_warnings_are_pythons_and_name_arguments():
    X, y = arrays()
    with pytest.warns(siri.SiriWarning, match="pass `categorical=True`"):
        siri.select(X, (y > 0).astype(float))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"y": np.ones(3)}, "`y` must have one value for each of the 200 rows"),
        ({"y": "y"}, "`y` must hold the response"),
        ({"X": np.ones(200)}, "`X` must have rows and columns"),
        ({"X": np.full((200, 2), "a")}, "`X` must hold numbers"),
        ({"X": scipy.sparse.eye(200) * 1j}, "`X` holds complex"),
        ({"X": scipy.sparse.eye(200) * np.nan}, 'pass `missing="drop"`'),
        ({"X": np.where(np.eye(200, 3), np.nan, 1)}, 'pass `missing="drop"`'),
        ({"X": np.full((200, 2), np.inf)}, "finite"),
        ({"method": "laso"}, "did you mean `lasso`"),
        ({"false_selections": -1}, "`false_selections` = -1"),
        ({"false_selections": float("nan")}, "`false_selections` = nan"),
        ({"given": "age"}, "`given` has 'age'"),
        ({"missing": "mean"}, "unknown `missing` `mean`"),
        ({"seed": -1}, "`seed` = -1"),
        ({"n_jobs": 0}, "`n_jobs` = 0"),
    ],
)
def test_bad_input_is_a_value_error_that_names_the_argument(change, message):
    X, y = arrays()
    with pytest.raises(ValueError, match=message):
        siri.select(**{"X": X, "y": y} | change)


def test_common_slips_are_caught():
    X, y = arrays()
    with pytest.raises(ValueError, match="needs the 6 columns"):
        siri.select(X, y).predict(np.c_[y, X])
    data = pd.DataFrame(X).add_prefix("v").assign(y=y)
    with pytest.warns(siri.SiriWarning, match="as `y` is called"):
        siri.select(data, data["y"])


def test_durations_are_numbers_and_any_name_is_kept():
    X, y = arrays()
    data = pd.DataFrame(X, columns=["a", "stay", "c", 2020, "e", "f"])
    data["stay"] = pd.to_timedelta(data["stay"], unit="D")
    assert set(siri.select(data, y).selected) == {"stay", "2020"}
    data = pl.DataFrame({"stay": data["stay"].to_numpy(), "b": X[:, 3]})
    assert set(siri.select(data, y).selected) == {"stay", "b"}


def test_advice_names_an_argument_that_exists(trial):
    with pytest.warns(siri.SiriWarning, match="`patient`; `factors` keeps one"):
        siri.select(trial, "y", missing="drop")
    siri.select(trial, "y", missing="drop", factors="patient", method="sis")
