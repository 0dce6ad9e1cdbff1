"""Ridge regression from scikit-learn: the yardstick for prediction without selection."""

import numpy as np
from numpy.typing import NDArray
from sklearn.linear_model import RidgeClassifierCV, RidgeCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler


def select(x: NDArray[np.float64], y: NDArray[np.generic]) -> dict[str, object]:
    """Keeps every column, with the penalty tuned by leave-one-out error."""
    kind = RidgeClassifierCV if y.dtype.kind == "i" else RidgeCV
    ridge = kind(alphas=np.logspace(-2, 6, 33))
    model = make_pipeline(StandardScaler(), ridge).fit(x, y)
    weights = np.abs(np.atleast_2d(ridge.coef_)).sum(axis=0)
    ranking = np.argsort(-weights, kind="stable")
    return {"selected": ranking, "ranking": ranking, "predict": model.predict}
