"""Best-subset selection by splicing, from abess."""

from collections.abc import Sequence

import numpy as np
from abess import LinearRegression, LogisticRegression, MultinomialRegression
from numpy.typing import NDArray


def select(
    x: NDArray[np.float64], y: NDArray[np.generic], given: Sequence[int] = ()
) -> dict[str, object]:
    """Selects the subset whose size the package's default criterion chooses."""
    if y.dtype.kind != "i":
        kind = LinearRegression
    else:
        kind = LogisticRegression if len(np.unique(y)) == 2 else MultinomialRegression
    model = kind()
    if given:
        # The package's own range of sizes, on top of the covariates.
        n, p = x.shape
        most = max(1, int(n / (np.log(np.log(n)) * np.log(p))))
        sizes = range(len(given), min(p, n - 1, len(given) + most) + 1)
        model = kind(always_select=list(given), support_size=list(sizes))
    model.fit(x, y)
    weights = np.abs(model.coef_).reshape(x.shape[1], -1).sum(axis=1)
    return {
        "selected": weights > 0,
        "coefficients": model.coef_ if kind is LinearRegression else None,
        "predict": model.predict,
    }
