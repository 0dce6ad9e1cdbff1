"""Ridge regression from scikit-learn: the yardstick for prediction without selection."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from sklearn.linear_model import RidgeClassifierCV, RidgeCV
from sklearn.preprocessing import StandardScaler

# A covariate is made so much larger than the other columns that it is all but unpenalised.
UNPENALISED = 1e4


def select(
    x: NDArray[np.float64], y: NDArray[np.generic], given: Sequence[int] = ()
) -> dict[str, object]:
    """Keeps every column, with the penalty tuned by leave-one-out error."""
    kind = RidgeClassifierCV if y.dtype.kind == "i" else RidgeCV
    scaler = StandardScaler().fit(x)
    scaler.scale_[list(given)] /= UNPENALISED
    ridge = kind(alphas=np.logspace(-2, 6, 33)).fit(scaler.transform(x), y)
    weights = np.abs(np.atleast_2d(ridge.coef_)).sum(axis=0)
    ranking = np.argsort(-weights, kind="stable")
    return {
        "selected": ranking,
        "ranking": ranking,
        "coefficients": ridge.coef_ / scaler.scale_ if kind is RidgeCV else None,
        "predict": lambda new: ridge.predict(scaler.transform(new)),
    }
