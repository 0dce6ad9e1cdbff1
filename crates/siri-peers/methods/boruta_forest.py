"""Boruta, which seeks every relevant column, redundant ones included."""

import numpy as np
from boruta import BorutaPy
from numpy.typing import NDArray
from sklearn.ensemble import RandomForestClassifier, RandomForestRegressor


def select(
    x: NDArray[np.float64], y: NDArray[np.generic], trees: int = 100, rounds: int = 50
) -> dict[str, object]:
    """Selects the confirmed columns. The trees are shallow, as the package advises."""
    kind = RandomForestClassifier if y.dtype.kind == "i" else RandomForestRegressor
    forest = kind(max_depth=5, max_features="sqrt")
    boruta = BorutaPy(forest, n_estimators=trees, max_iter=rounds).fit(x, y)
    return {
        "selected": boruta.support_,
        "ranking": np.argsort(boruta.ranking_, kind="stable"),
        "metrics": {"tentative": boruta.support_weak_.sum()},
    }
