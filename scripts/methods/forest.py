"""Random forest importance from scikit-learn, as a method in a siri study.

The protocol is in docs/studies.md.
"""

import json
import os
import sys
import time

import numpy as np
from sklearn.ensemble import RandomForestClassifier, RandomForestRegressor


def main() -> None:
    """Select the variables that matter more than any shuffled copy of a variable does."""
    names = sys.stdin.readline().strip().split(",")[:-1]
    table = np.loadtxt(sys.stdin, delimiter=",", ndmin=2)
    x, y = table[:, :-1], table[:, -1]
    seed = int(os.environ.get("SIRI_SEED", "1"))
    trees = int(os.environ.get("SIRI_PARAM_trees", "100"))
    classes = os.environ.get("SIRI_RESPONSE") == "classes"
    forest = RandomForestClassifier if classes else RandomForestRegressor

    start = time.perf_counter()
    shuffled = np.random.default_rng(seed).permutation(x)
    fit = forest(trees, max_features=1 / 3, random_state=seed).fit(np.hstack([x, shuffled]), y)
    real, chance = np.split(fit.feature_importances_, 2)
    order = np.argsort(-real, kind="stable")

    reply = {
        "selected": [names[j] for j in order if real[j] > chance.max()],
        "ranking": [names[j] for j in order],
        "seconds": time.perf_counter() - start,
    }
    print(json.dumps(reply))


if __name__ == "__main__":
    main()
