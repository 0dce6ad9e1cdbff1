"""For each line of input, prints the seconds that a selection takes through the package."""

import sys
import timeit

import numpy as np
from siri_select import select, simulate

data = simulate("2.3", n=1000, p=10_000, seed=1)
y = data.pop("y").to_numpy()
x = np.asfortranarray(data)
for _ in sys.stdin:
    print(timeit.timeit(lambda: select(x, y, n_jobs=1), number=1), flush=True)
