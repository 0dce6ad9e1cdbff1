"""Prints the seconds that one selection takes through the Python package, on one thread."""

import time

import numpy as np
from siri_select import select, simulate

data = simulate("2.3", n=1000, p=10_000, seed=1)
y = data.pop("y").to_numpy()
x = np.asfortranarray(data)
select(x[:, :10], y, n_jobs=1)
start = time.perf_counter()
select(x, y, n_jobs=1)
print(time.perf_counter() - start)
