"""Fitted models, in the format that the command and the R package read too."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any
from uuid import uuid4

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from . import _data, _native
from ._data import Data

if TYPE_CHECKING:
    from ._native import Table


class Model:
    """A fitted model, which finds its predictors in new data by name.

    Get one from `Selection.model`, an estimator's `model_`, or `Model.load`.

    >>> from siri_select import select, simulate
    >>> train, test = (simulate(formula="x1 + x2 > 0", n=200, p=5, seed=seed) for seed in (1, 2))
    >>> model = select(train, "y", categorical=True).model
    >>> bool((model.predict(test) == test["y"]).mean() > 0.9)
    True
    >>> list(model.predict_proba(test).columns)
    [0.0, 1.0]
    """

    _labels: list[str] | None = None

    def __init__(
        self,
        text: str,
        classes: NDArray[Any] | None = None,
        width: int = 0,
        labels: list[str] | None = None,
    ) -> None:
        self._text = text
        # The training columns' labels, if they were numbers or came from `names`.
        self._labels = labels
        # The caller's own objects for the classes, which the format keeps as text.
        self._classes = classes
        # The columns in training, which a saved model does not know.
        self._width = width

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Model:
        """Reads a model that `save`, `siri select --save` or R's `siri_save` wrote."""
        try:
            return cls(_native.read_model(Path(path).read_bytes()))
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the model as JSON, for `load`, `siri predict` or R's `siri_load`."""
        target = Path(path).resolve()
        if target.exists() and not target.is_file():
            Path(path).write_text(self._text, encoding="utf-8")
            return
        # Written beside it first, so that a full disk cannot destroy an earlier model.
        draft = target.with_name(f".{target.name}.{uuid4().hex}")
        try:
            draft.write_text(self._text, encoding="utf-8")
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)

    @property
    def predictors(self) -> list[str]:
        """The columns that new data must have."""
        return [predictor["name"] for predictor in json.loads(self._text)["predictors"]]

    def predict(self, X: Data, *, missing: str = "drop", times: Data = None) -> NDArray[Any]:
        """The predicted number or class of each row, or for a censored time its risk score.

        With `times`, each row has its probability of surviving past each of them.

        A row with a missing number gets NaN or None. `missing="median"` fills in the training
        median, and `missing="error"` refuses. An unseen level counts as the commonest one, with
        a warning.
        """
        if times is None:
            return self._apply(self._table(X), missing)[0]
        table, times = self._table(X), _data.numbers("times", times).reshape(-1).tolist()
        found = self._predict(table, missing, times)
        survival = np.full((table[1], len(times)), np.nan)
        survival[found["rows"]] = np.reshape(found["survival"], (len(found["rows"]), len(times)))
        return survival

    def predict_proba(
        self, X: Data, *, missing: str = "drop", by_value: bool = False
    ) -> pd.DataFrame:
        """The probability of each class or, for a numeric response, of each of its slices.

        The slices are called slice1, slice2, ... If each holds one value, as those of a 0/1
        response do, `by_value=True` names them by it.
        """
        probabilities = self._apply(self._table(X), missing, by_value=by_value)[1]
        return probabilities.set_axis(X.index) if isinstance(X, pd.DataFrame) else probabilities

    def _table(self, X: Data) -> Table:
        """The columns of `X`, under the names that they had in training."""
        names, rows, cells = _data.table(X)
        if _data.is_named(X):
            return names, rows, cells
        labels = list(X.columns) if _data.is_frame(X) else list(range(len(names)))
        own = list(map(str, labels))
        is_plain = labels == list(range(len(labels)))
        if _data.is_frame(X) and set(self.predictors) <= set(own):
            return own, rows, cells
        if self._labels and not is_plain:
            return own, rows, cells
        if self._width not in (0, len(names)):
            raise ValueError(
                f"`X` has no column names, so it needs the {self._width} columns of training, "
                f"and has {len(names)}"
            )
        by_position = self._labels or _data.default_names(len(names))
        if set(labels) == set(range(len(labels))):
            return [by_position[int(label)] for label in labels], rows, cells
        return by_position, rows, cells

    def _predict(self, table: Table, missing: str, times: list[float]) -> dict[str, Any]:
        found: dict[str, Any] = json.loads(
            _native.predict(self._text.encode(), table, missing, times)
        )
        _data.warn(found["warnings"])
        if lost := table[1] - len(found["rows"]):
            _data.warn([f"{lost} of {table[1]} rows have missing values, and no prediction"])
        return found

    def _apply(
        self, table: Table, missing: str, *, by_value: bool = False
    ) -> tuple[NDArray[Any], pd.DataFrame]:
        found = self._predict(table, missing, [])
        rows, kept, labels, groups = table[1], found["rows"], found["classes"], found["groups"]
        predicted: NDArray[Any] = np.array(found["values"], dtype=int if labels else float)
        if labels:
            classes = np.array(labels, dtype=object) if self._classes is None else self._classes
            predicted, groups = classes[predicted], classes[[labels.index(g) for g in groups]]
        elif by_value and not (groups := found["slice_values"]):
            raise ValueError("`by_value` needs a response with one value in each slice")
        if len(kept) < rows:
            whole: NDArray[Any] = np.full(rows, None if labels else np.nan)
            whole[kept] = predicted
            predicted = whole
        probabilities = np.full((rows, len(groups)), np.nan)
        probabilities[kept] = np.reshape(found["probabilities"], (len(kept), len(groups)))
        return predicted, pd.DataFrame(probabilities, columns=groups)

    def __repr__(self) -> str:
        content = json.loads(self._text)
        return f"<{content['method']} model of {content['response']} on {self.predictors}>"
