"""Sparse and float32 matrices give what the same numbers give as float64."""

import numpy as np
import pandas as pd
import pytest
import siri_select as siri
from scipy import sparse

pytestmark = pytest.mark.filterwarnings("ignore::siri_select.SiriWarning")


def unsorted(X):
    """Each entry as two halves, with the rows of a column falling."""
    tidy = sparse.csc_array(X[::-1])
    parts = (np.repeat(tidy.data / 2, 2), np.repeat(len(X) - 1 - tidy.indices, 2), 2 * tidy.indptr)
    return sparse.csc_array(parts, shape=X.shape)


FORMS = {
    "float32": lambda X: X.astype(np.float32),
    "float32 by columns": lambda X: np.asfortranarray(X, dtype=np.float32),
    "csc": sparse.csc_array,
    "csr of float32": lambda X: sparse.csr_matrix(X.astype(np.float32)),
    "coo": sparse.coo_array,
    "unsorted": unsorted,
}


@pytest.fixture
def data():
    """Mostly zeros, in eighths, with a column of three codes and a column of none but zeros."""
    rng = np.random.default_rng(1)
    X = np.round(8 * rng.normal(size=(300, 30))) / 8 * (rng.random((300, 30)) < 0.4)
    X[:, 5], X[:, 6] = rng.integers(3, size=300), 0
    return X, X[:, 0] + 3 * X[:, 1] * X[:, 2] + (X[:, 5] == 1) + 0.2 * rng.normal(size=300)


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"goal": "predict"},
        {"method": "lasso"},
        {"method": "siri-ae"},
        {"given": 0, "factors": 5, "cv": 2, "stability": 2},
        {"groups": np.arange(300) // 3},
    ],
    ids=lambda options: " ".join(options),
)
def test_every_form_selects_and_predicts_alike(data, form, options):
    X, y = data
    expected, found = (siri.select(x, y, n_jobs=1, **options) for x in (X, form(X)))
    assert found.columns == expected.columns != []
    assert found.warnings == expected.warnings
    pd.testing.assert_frame_equal(found.evidence, expected.evidence, rtol=1e-3)
    np.testing.assert_allclose(found.predict(form(X)), expected.predict(X), atol=1e-4)


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_every_form_screens_alike(data, form):
    X, y = data
    for given in (None, 1):
        found = siri.screen(form(X), y, given=given, top=10)
        pd.testing.assert_frame_equal(found, siri.screen(X, y, given=given, top=10), rtol=1e-4)


@pytest.mark.parametrize("form", [np.asarray, FORMS["float32"], FORMS["csc"]])
@pytest.mark.parametrize("gaps", ["y", "X", "both"])
def test_gaps_and_factors_are_read_as_in_a_frame(data, form, gaps):
    X, y = data
    X[[3, 9], 0] = X[[3, 9], 0] if gaps == "y" else np.nan
    y[[4, 9]] = y[[4, 9]] if gaps == "X" else np.nan
    frame = pd.DataFrame(X).astype("Float64")
    expected, found = (siri.select(x, y, missing="drop", factors=5) for x in (frame, form(X)))
    assert found.to_dict()["n"] == expected.to_dict()["n"] == (297 if gaps == "both" else 298)
    assert found.columns == expected.columns and 5 in found.columns
    np.testing.assert_allclose(found.predict(form(X)), expected.predict(frame), atol=1e-4)


def test_the_callers_matrix_is_left_as_it_was(data):
    X = unsorted(data[0])
    before = X.indices.copy()
    siri.screen(X, data[1])
    np.testing.assert_array_equal(X.indices, before)


def test_a_matrix_too_large_to_make_dense_is_refused_with_its_size():
    X = sparse.eye(40_000, format="csc")
    y = np.random.default_rng(1).normal(size=40_000)
    with pytest.raises(ValueError, match="GB"):
        siri.select(X, y, method="lasso")
    with pytest.raises(ValueError, match="13 GB"):
        siri.select(X * np.nan, y, missing="median")
