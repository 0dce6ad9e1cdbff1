"""Random forest importance from scikit-learn."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.ensemble import RandomForestClassifier, RandomForestRegressor


def adjusted(values: NDArray[Any], covariates: NDArray[np.float64]) -> NDArray[np.float64]:
    """The values less their linear fit on the covariates, so that none stands in for those."""
    design = np.column_stack([np.ones(len(values)), covariates])
    return np.asarray(values - design @ np.linalg.lstsq(design, values, rcond=None)[0])


def select(
    x: NDArray[np.float64], y: NDArray[np.generic], trees: int = 100, given: Sequence[int] = ()
) -> dict[str, object]:
    """Selects the columns that matter more than any shuffled copy of a column does.

    Predictions come from a second forest, on every real column.
    """
    if y.dtype.kind == "i":
        forest = RandomForestClassifier(trees)
    else:
        forest = RandomForestRegressor(trees, max_features=1 / 3)
    columns, target = x, y
    if given:
        columns = adjusted(x, x[:, given])
        columns[:, given] = x[:, given]
        target = y if y.dtype.kind == "i" else adjusted(y, x[:, given])
    forest.fit(np.hstack([columns, np.random.permutation(columns)]), target)
    real, chance = np.split(forest.feature_importances_, 2)
    ranking = np.argsort(-real, kind="stable")
    return {
        "selected": ranking[real[ranking] > chance.max()],
        "ranking": ranking,
        "predict": lambda new: forest.fit(x, y).predict(new),
    }
