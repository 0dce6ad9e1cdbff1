"""Random forest importance from scikit-learn."""

import numpy as np
from numpy.typing import NDArray
from sklearn.ensemble import RandomForestClassifier, RandomForestRegressor


def select(x: NDArray[np.float64], y: NDArray[np.generic], trees: int = 100) -> dict[str, object]:
    """Selects the columns that matter more than any shuffled copy of a column does.

    Predictions come from a second forest, on every real column.
    """
    if y.dtype.kind == "i":
        forest = RandomForestClassifier(trees)
    else:
        forest = RandomForestRegressor(trees, max_features=1 / 3)
    forest.fit(np.hstack([x, np.random.permutation(x)]), y)
    real, chance = np.split(forest.feature_importances_, 2)
    ranking = np.argsort(-real, kind="stable")
    return {
        "selected": ranking[real[ranking] > chance.max()],
        "ranking": ranking,
        "predict": lambda new: forest.fit(x, y).predict(new),
    }
