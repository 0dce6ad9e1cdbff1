"""Fitted models, in the format that the command and the R package read too."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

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

    def __init__(self, text: str, classes: NDArray[Any] | None = None, width: int = 0) -> None:
        self._text = text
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
        Path(path).write_text(self._text, encoding="utf-8")

    @property
    def predictors(self) -> list[str]:
        """The columns that new data must have."""
        return [predictor["name"] for predictor in json.loads(self._text)["predictors"]]

    def predict(self, X: Data, *, missing: str = "drop") -> NDArray[Any]:
        """The predicted number or class of each row.

        A row with a missing number gets NaN or None. `missing="median"` fills in the training
        median, and `missing="error"` refuses. An unseen level counts as the commonest one, with
        a warning.
        """
        return self._apply(self._table(X), missing)[0]

    def predict_proba(self, X: Data, *, missing: str = "drop") -> pd.DataFrame:
        """The probability of each class or, for a numeric response, of each of its slices."""
        probabilities = self._apply(self._table(X), missing)[1]
        return probabilities.set_axis(X.index) if isinstance(X, pd.DataFrame) else probabilities

    def _table(self, X: Data) -> Table:
        table = _data.table(X)
        if not _data.is_named(X) and self._width not in (0, len(table[0])):
            raise ValueError(
                f"`X` has no column names, so it needs the {self._width} columns of training, "
                f"and has {len(table[0])}"
            )
        return table

    def _apply(self, table: Table, missing: str) -> tuple[NDArray[Any], pd.DataFrame]:
        found = json.loads(_native.predict(self._text.encode(), table, missing))
        _data.warn(found["warnings"])
        rows, kept, labels, groups = table[1], found["rows"], found["classes"], found["groups"]
        predicted: NDArray[Any] = np.array(found["values"], dtype=int if labels else float)
        if labels:
            classes = np.array(labels, dtype=object) if self._classes is None else self._classes
            predicted, groups = classes[predicted], classes[[labels.index(g) for g in groups]]
        if len(kept) < rows:
            _data.warn(
                [f"{rows - len(kept)} of {rows} rows have missing values, and no prediction"]
            )
            whole: NDArray[Any] = np.full(rows, None if labels else np.nan)
            whole[kept] = predicted
            predicted = whole
        probabilities = np.full((rows, len(groups)), np.nan)
        probabilities[kept] = np.reshape(found["probabilities"], (len(kept), len(groups)))
        return predicted, pd.DataFrame(probabilities, columns=groups)

    def __repr__(self) -> str:
        content = json.loads(self._text)
        return f"<{content['method']} model of {content['response']} on {self.predictors}>"
