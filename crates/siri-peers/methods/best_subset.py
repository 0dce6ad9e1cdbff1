"""Best-subset selection by splicing, from abess."""

import numpy as np
from abess import LinearRegression, LogisticRegression, MultinomialRegression
from numpy.typing import NDArray


def select(x: NDArray[np.float64], y: NDArray[np.generic]) -> dict[str, object]:
    """Selects the subset whose size the package's default criterion chooses."""
    if y.dtype.kind != "i":
        model = LinearRegression()
    elif len(np.unique(y)) == 2:
        model = LogisticRegression()
    else:
        model = MultinomialRegression()
    model.fit(x, y)
    weights = np.abs(model.coef_).reshape(x.shape[1], -1).sum(axis=1)
    return {"selected": weights > 0, "predict": model.predict}
