"""Prints the memory that a selection takes on a sparse or a float32 matrix, and the matrix's cells.

forms.py sparse    the process's peak in bytes, the matrix and the interpreter included
forms.py float32   the peak beyond what the process held before the call
"""

import re
import sys
from pathlib import Path

import numpy as np
from scipy import sparse  # type: ignore[import-untyped,unused-ignore]
from siri_select import select

TRUE_COLUMNS = [0, 1, 2, 3, 4]
rng = np.random.default_rng(1)


def memory(field: str) -> int:
    """A figure of this process in bytes. Linux only."""
    status = Path("/proc/self/status").read_text()
    return 1024 * int(re.findall(rf"{field}:\s*(\d+)", status)[0])


if sys.argv[1] == "sparse":
    n, p, listed = 20_000, 100_000, 200
    # Built in place, since SciPy's own generator takes more memory than the selection.
    rows = np.empty((p, listed), dtype=np.int32)
    for column in rows:
        column[:] = np.sort(rng.choice(n, listed, replace=False))
    starts = listed * np.arange(p + 1, dtype=np.int32)
    x = sparse.csc_array((rng.standard_normal(p * listed), rows.ravel(), starts), shape=(n, p))
    held = 0
else:
    n, p = 2000, 50_000
    x = rng.standard_normal((n, p), dtype=np.float32)
    held = memory("VmRSS")

y = x[:, TRUE_COLUMNS] @ np.ones(len(TRUE_COLUMNS)) + rng.standard_normal(n)
found = select(x, y, n_jobs=1)
assert set(TRUE_COLUMNS) <= set(found.columns), found.columns
print(memory("VmHWM") - held, n * p)
