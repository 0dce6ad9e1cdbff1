"""Boruta, which seeks every relevant column, redundant ones included."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from boruta import BorutaPy
from numpy.typing import NDArray
from sklearn.ensemble import RandomForestClassifier, RandomForestRegressor


def adjusted(values: NDArray[Any], covariates: NDArray[np.float64]) -> NDArray[np.float64]:
    """The values less their linear fit on the covariates, so that none stands in for those."""
    design = np.column_stack([np.ones(len(values)), covariates])
    return np.asarray(values - design @ np.linalg.lstsq(design, values, rcond=None)[0])


def select(
    x: NDArray[np.float64],
    y: NDArray[np.generic],
    trees: int = 100,
    rounds: int = 50,
    depth: int = 5,
    given: Sequence[int] = (),
) -> dict[str, object]:
    """Selects the confirmed columns.

    The trees are shallow, as the package advises. `depth = 0` leaves them unpruned, which a pure
    interaction needs.
    """
    if given:
        covariates = x[:, given]
        x = adjusted(x, covariates)
        x[:, given] = covariates
        y = y if y.dtype.kind == "i" else adjusted(y, covariates)
    kind = RandomForestClassifier if y.dtype.kind == "i" else RandomForestRegressor
    forest = kind(max_depth=depth or None, max_features="sqrt")
    boruta = BorutaPy(forest, n_estimators=trees, max_iter=rounds).fit(x, y)
    return {
        "selected": boruta.support_,
        "ranking": np.argsort(boruta.ranking_, kind="stable"),
        "metrics": {"tentative": boruta.support_weak_.sum()},
    }
