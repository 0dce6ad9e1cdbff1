"""Selection as scikit-learn estimators."""

from __future__ import annotations

from collections.abc import Mapping
from numbers import Integral
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin
from sklearn.feature_selection import SelectorMixin
from sklearn.utils import Tags, check_random_state, column_or_1d
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_array, check_is_fitted, validate_data

from . import _arguments, _data
from ._arguments import Columns
from ._data import Data
from ._selection import Selection, screen, select

# Two slices of three rows.
FEWEST_ROWS = 6
# A response of integers with no more values than this is taken for the codes of classes.
MOST_CODES = 10
# Both namings are released, so neither can give way unasked.
TWO_NAMINGS = (
    "these names count from x0, unlike those in `evidence_` and `given`: pass `count_from=0` or "
    "`count_from=1` for one naming throughout"
)


class _Siri(BaseEstimator):
    """The parameters and the fit that the three estimators share."""

    # For estimators that were pickled before these existed.
    series = False
    keep_repeats = False
    count_from: int | None = None
    _labels: list[str] | None = None

    def __init__(
        self,
        method: str = "siri-plus",
        *,
        goal: str | None = None,
        false_selections: float | None = None,
        fdr: float | None = None,
        parameters: Mapping[str, object] | None = None,
        given: Columns = None,
        factors: Columns = None,
        missing: str = "error",
        series: bool = False,
        keep_repeats: bool = False,
        count_from: int | None = None,
        random_state: int | np.random.RandomState | None = 1,
        n_jobs: int | None = None,
    ) -> None:
        self.method = method
        self.goal = goal
        self.false_selections = false_selections
        self.fdr = fdr
        self.parameters = parameters
        self.given = given
        self.factors = factors
        self.missing = missing
        self.series = series
        self.keep_repeats = keep_repeats
        self.count_from = count_from
        self.random_state = random_state
        self.n_jobs = n_jobs

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        tags.input_tags.sparse = True
        tags.input_tags.allow_nan = self.missing != "error"
        return tags

    def _checked(self, X: Data, *, reset: bool) -> Data:
        """A frame keeps its categories; anything else becomes a matrix of numbers."""
        if not _data.is_frame(X):
            X = check_array(
                X,
                accept_sparse=("csc", "csr"),
                dtype=(np.float64, np.float32),
                ensure_all_finite=True if self.missing == "error" else "allow-nan",
                ensure_min_samples=FEWEST_ROWS if reset else 1,
                estimator=self,
                input_name="X",
            )
        return validate_data(self, X, reset=reset, skip_check_array=True)

    def _target(self, y: Data, others: Mapping[str, object]) -> Data:
        _arguments.refuse_weights(others)
        if unknown := sorted(others.keys() - {"sample_weight"}):
            raise TypeError(f"`fit` takes `groups`, and no `{unknown[0]}`")
        if y is None:
            raise ValueError(
                f"{type(self).__name__} requires y to be passed, but the target y is None"
            )
        return (
            y
            if hasattr(y, "name") or _data.is_survival(y) or isinstance(y, pd.Categorical)
            else column_or_1d(y, warn=True)
        )

    def _select(self, X: Data, y: Data, groups: Data, *, categorical: bool) -> Selection:
        if isinstance(groups, str):
            raise ValueError(
                "`groups` must hold a value for each row, as elsewhere in scikit-learn"
            )
        own = {"goal": self.goal, "false_selections": self.false_selections, "fdr": self.fdr}
        parameters: dict[str, Any] = dict(self.parameters or {})
        parameters.update({key: value for key, value in own.items() if value is not None})
        state = self.random_state
        seed = (
            state if isinstance(state, Integral) else check_random_state(state).randint(2**31 - 1)
        )
        found = select(
            X,
            y,
            method=self.method,
            names=self._counted(X),
            given=self.given,
            factors=self.factors,
            categorical=categorical,
            missing=self.missing,
            groups=groups,
            series=self.series,
            keep_repeats=self.keep_repeats,
            seed=int(seed),
            n_jobs=self.n_jobs,
            **parameters,
        )
        self.selected_ = np.array(found.columns, dtype=int)
        self.support_ = found.support
        self._labels = found._labels
        self.evidence_, self.signals_ = found.evidence, found.signals
        self.interactions_, self.sizes_ = found.interactions, found.sizes
        shares = dict(zip(self.sizes_["variable"], self.sizes_["importance"], strict=True))
        self.feature_importances_ = np.zeros(len(self.support_))
        self.feature_importances_[self.selected_] = [shares.get(n, np.nan) for n in found.selected]
        return found

    def _counted(self, X: Data) -> list[str] | None:
        """The names that `count_from` gives the columns of a matrix."""
        if self.count_from not in (None, 0, 1):
            raise ValueError(f"`count_from` = {self.count_from!r} is not valid: give 0 or 1")
        if self.count_from is None or not _data.is_nameless(X):
            return None
        return _data.default_names(X.shape[1], int(self.count_from))

    def _names(self) -> list[str]:
        if hasattr(self, "feature_names_in_"):
            return list(self.feature_names_in_)
        return self._labels or _data.default_names(self.n_features_in_)

    def _apply(self, X: Data) -> tuple[NDArray[Any], pd.DataFrame]:
        check_is_fitted(self)
        X = self._checked(X, reset=False)
        # scikit-learn goes by position, and checks the labels of a frame only if they are text.
        if _data.is_frame(X) and not _data.is_named(X) and not hasattr(self, "feature_names_in_"):
            table = self.model_._table(X)
        else:
            table = (self._names(), *_data.table(X)[1:])
        missing = "error" if self.missing == "error" else "median"
        predictions: tuple[NDArray[Any], pd.DataFrame] = self.model_._apply(table, missing)
        return predictions


class SiriSelector(SelectorMixin, _Siri):
    """Keeps the features that drive the target, through interactions and unequal variance too.

    A target of labels, or of integers with at most ten values, is taken for classes.
    scikit-survival's structured array is a censored time.

    Args:
        method: Any id that `siri_select.methods` lists.
        goal: For siri-plus: the features that are "needed" (the default), all that are
            "relevant", or those that "predict" best.
        false_selections: For siri-plus: the expected number of irrelevant features kept.
        fdr: For siri-plus: hold this false discovery rate instead.
        parameters: Any other parameters of the method, by name.
        given: Covariates, by name or position: always adjusted for, and never selected.
            `transform` and `get_support` keep them.
        factors: Columns of numbers to read as categories.
        missing: On a missing number in training: "error", "drop" its row, or fill in the
            "median". Unless it is "error", predictions fill in the training median.
        series: Whether the rows are in order of time.
        keep_repeats: Whether equal rows are different subjects, and not copies.
        count_from: 0 calls an array's columns x0, x1, ... everywhere, as scikit-learn does, and 1
            calls them x1, x2, ..., as `select` does. Without it they count from x1, except in
            `get_feature_names_out`, which warns that it counts from x0.
        min_features: Keep at least so many features, so that a pipeline always has some. Those
            that lead the screening make up the number, and do not count as selected.
        random_state: The source of all randomness. The default is the command's seed.
        n_jobs: The threads to use; -1 is every core.

    Attributes:
        selected_: The positions of the selected features, in order of entry.
        support_: A mask of them.
        feature_importances_: Each selected feature's importance, and 0 for the others. It is NaN
            if the method gives no model.
        evidence_, signals_, interactions_, sizes_: The frames of `siri_select.Selection`.

    >>> from siri_select import simulate
    >>> X = simulate(formula="x1 * x2 + 0.2 * eps", n=300, p=50)
    >>> y = X.pop("y")
    >>> SiriSelector().fit(X, y).get_feature_names_out().tolist()
    ['x1', 'x2']
    """

    min_features = 0
    _padding: tuple[str, ...] = ()

    def __init__(
        self,
        method: str = "siri-plus",
        *,
        goal: str | None = None,
        false_selections: float | None = None,
        fdr: float | None = None,
        parameters: Mapping[str, object] | None = None,
        given: Columns = None,
        factors: Columns = None,
        missing: str = "error",
        series: bool = False,
        keep_repeats: bool = False,
        count_from: int | None = None,
        min_features: int = 0,
        random_state: int | np.random.RandomState | None = 1,
        n_jobs: int | None = None,
    ) -> None:
        super().__init__(
            method,
            goal=goal,
            false_selections=false_selections,
            fdr=fdr,
            parameters=parameters,
            given=given,
            factors=factors,
            missing=missing,
            series=series,
            keep_repeats=keep_repeats,
            count_from=count_from,
            random_state=random_state,
            n_jobs=n_jobs,
        )
        self.min_features = min_features

    def fit(self, X: Data, y: Data, groups: Data = None, **others: object) -> Self:
        """Selects features. Rows that share a value of `groups` are dependent."""
        X, y = self._checked(X, reset=True), self._target(y, others)
        least = _arguments.whole("min_features", self.min_features, 0)
        array = np.asarray(y)
        categorical = array.dtype.kind in "iu" and len(np.unique(array)) <= MOST_CODES
        self._padding = ()
        self._select(X, y, groups, categorical=categorical)
        kept = set(np.array(self._names())[self._get_support_mask()])
        if len(kept) < least:
            ranking = screen(
                X,
                y,
                top=least,
                names=self._counted(X),
                factors=self.factors,
                categorical=categorical,
                missing=self.missing,
                n_jobs=self.n_jobs,
            )
            leaders = [name for name in ranking["name"] if name not in kept]
            self._padding = tuple(leaders[: least - len(kept)])
        return self

    def transform(self, X: Data) -> Data:
        """The selected columns. Those of a frame with categories stay in a frame."""
        check_is_fitted(self)
        if not _data.is_frame(X) or all(_is_number(kind) for kind in X.dtypes):
            return super().transform(X)
        X, columns = self._checked(X, reset=False), self.get_support(indices=True).tolist()
        return X.iloc[:, columns] if isinstance(X, pd.DataFrame) else X[:, columns]

    def get_feature_names_out(self, input_features: Data = None) -> NDArray[np.object_]:
        """The names of the columns that `transform` keeps."""
        check_is_fitted(self)
        if input_features is None and not hasattr(self, "feature_names_in_"):
            if self.count_from is None:
                _data.warn([TWO_NAMINGS])
            else:
                input_features = self._names()
        names: NDArray[np.object_] = super().get_feature_names_out(input_features)
        return names

    def _get_support_mask(self) -> NDArray[np.bool_]:
        check_is_fitted(self)
        names = self._names()
        covariates = np.isin(names, [*_arguments.named("given", self.given, names), *self._padding])
        return np.logical_or(self.support_, covariates)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags


def _is_number(kind: Data) -> bool:
    return kind.is_numeric() if hasattr(kind, "is_numeric") else kind.kind in "fiu"


class SiriRegressor(RegressorMixin, _Siri):
    """Selects features, and predicts a number from them.

    It has the parameters and attributes of `SiriSelector` but `min_features`, and `model_`, which
    can be saved.

    >>> from siri_select import simulate
    >>> X = simulate(formula="x1 * x2 + 0.2 * eps", n=400, p=20)
    >>> y = X.pop("y")
    >>> SiriRegressor().fit(X[:300], y[:300]).score(X[300:], y[300:]) > 0.8
    True
    """

    def fit(self, X: Data, y: Data, groups: Data = None, **others: object) -> Self:
        """Selects features and fits the model."""
        X, y = self._checked(X, reset=True), self._target(y, others)
        if not _data.is_survival(y):
            _data.check_order("y", y, X)
            index = X.index if isinstance(X, pd.DataFrame) and len(X) == len(y) else None
            y = pd.Series(_data.numbers("y", y), index, name=getattr(y, "name", None))
        self.model_ = self._select(X, y, groups, categorical=False).model
        return self

    def predict(self, X: Data) -> NDArray[np.float64]:
        """The predicted number of each row, or for a censored time its risk score."""
        return self._apply(X)[0]

    def score(self, X: Data, y: Data, sample_weight: Data = None) -> float:
        """R², or for a censored time Harrell's concordance."""
        if not _data.is_survival(y):
            return float(super().score(X, y, sample_weight=sample_weight))
        _arguments.refuse_weights({"sample_weight": sample_weight})
        risk = self.predict(X)
        time, event = (np.asarray(part) for part in _data.survival(y))
        agreement, pairs = 0.0, 0
        for row in np.flatnonzero(event):
            outlived = risk[(time > time[row]) | ((time == time[row]) & ~event)]
            agreement += np.sum(outlived < risk[row]) + np.sum(outlived == risk[row]) / 2
            pairs += len(outlived)
        return float(agreement / pairs) if pairs else np.nan


class SiriClassifier(ClassifierMixin, _Siri):
    """Selects features, and predicts a class from them.

    It has the parameters and attributes of `SiriRegressor`, and `classes_`.

    >>> from siri_select import simulate
    >>> X = simulate(formula="x1 * x2 > 0", n=400, p=20)
    >>> y = X.pop("y").map({0: "unlike", 1: "alike"})
    >>> SiriClassifier().fit(X[:300], y[:300]).score(X[300:], y[300:]) > 0.8
    True
    """

    def fit(self, X: Data, y: Data, groups: Data = None, **others: object) -> Self:
        """Selects features and fits the model."""
        X, y = self._checked(X, reset=True), self._target(y, others)
        known = np.asarray(y)[~pd.isna(np.asarray(y))]
        check_classification_targets(known)
        self.classes_ = np.unique(known)
        if len(self.classes_) < 2:
            raise ValueError("`y` has one class, and needs at least two")
        self.model_ = self._select(X, y, groups, categorical=True).model
        return self

    def predict(self, X: Data) -> NDArray[Any]:
        """The likeliest class of each row."""
        return self._apply(X)[0]

    def predict_proba(self, X: Data) -> NDArray[np.float64]:
        """Rows by `classes_`. A method without probabilities gives 1 to the class it predicts."""
        predicted, probabilities = self._apply(X)
        if probabilities.shape[1] == 0:
            return np.asarray(predicted[:, None] == self.classes_, dtype=np.float64)
        return np.asarray(
            probabilities.reindex(columns=self.classes_, fill_value=0.0), dtype=np.float64
        )
