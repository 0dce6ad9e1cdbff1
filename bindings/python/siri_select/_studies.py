"""Simulated data, and studies of methods on it."""

from __future__ import annotations

import io
import json
import os
import sys
import tempfile
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import cloudpickle
import pandas as pd

from . import _arguments, _data, _native

FilePath = str | os.PathLike[str]

# A study's workers import files, so each callable becomes one.
FUNCTION_FILE = """import pickle
import sys

sys.path += {path!r}
function = pickle.loads({pickled!r})
"""


def simulate(
    scenario: FilePath | None = None,
    *,
    setting: str | None = None,
    seed: int | None = None,
    replicate: int = 1,
    **keys: object,
) -> pd.DataFrame:
    """One simulated data set, with the columns x1, x2, ... and y.

    `scenario` is the id of a built-in one, or a study whose `setting` is drawn. `keys` are those
    of a study's scenario, such as `formula`, `n`, `p` and `rho`. A study with the same seed draws
    the same data. The true variables are in the frame's `attrs["relevant"]`.

    >>> data = simulate("2.3", p=10)
    >>> data.shape, data.attrs["relevant"]
    ((200, 11), ['x1', 'x2', 'x3'])
    """
    request = _arguments.request(
        scenario=scenario
        if scenario is None or isinstance(scenario, os.PathLike)
        else str(scenario),
        setting=setting,
        seed=None if seed is None else _arguments.whole("seed", seed, 0),
        replicate=_arguments.whole("replicate", replicate, 1),
        keys=keys,
    )
    x, y, relevant = _native.simulate(request)
    names = [f"x{j + 1}" for j in range(x.shape[1])]
    data = pd.DataFrame(x, columns=names, copy=False).assign(y=y)
    data.attrs["relevant"] = [names[column] for column in relevant]
    return data


def run_study(
    study: FilePath | Mapping[str, Any],
    methods: Mapping[str, Callable[..., object]] | None = None,
    *,
    replicates: int | None = None,
    seed: int | None = None,
    out: FilePath | None = None,
    redo: Iterable[str] = (),
    fresh: bool = False,
    n_jobs: int | None = -1,
) -> pd.DataFrame:
    """Runs a study, and returns its summary: a row for each setting, method and metric.

    Args:
        study: A study file, the name of a shipped study, or a dict with a study file's keys.
        methods: More methods, by name. Each is called as `method(X, y)`, and returns columns
            from 0, a mask, or a dict with `selected`. It is pickled, and runs in other processes.
        replicates, seed: In place of the study's own.
        out: A results folder to keep, and to resume from. By default nothing is stored.
        redo: Compute these methods again, and keep every other result in `out`.
        fresh: Discard what `out` holds first.
        n_jobs: The replicates to run at once; -1 is one on every core.

    >>> study = {"scenario": [{"id": "2.3", "p": 20}], "method": [{"id": "siri-ae"}]}
    >>> summary = run_study(study, {"first": lambda X, y: [0]}, replicates=3)
    >>> summary.query("method == 'first' and metric == 'fn'")["mean"].item()
    2.0
    """
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch if out is None else out).absolute() / "functions"
        more = [
            {"name": name, "python": f"{_stored(function, name, folder)}:function"}
            for name, function in (methods or {}).items()
        ]
        request = _arguments.request(
            study=study,
            methods=more,
            replicates=None
            if replicates is None
            else _arguments.whole("replicates", replicates, 1),
            seed=None if seed is None else _arguments.whole("seed", seed, 0),
            out=out,
            redo=[redo] if isinstance(redo, str) else list(redo),
            fresh=bool(fresh),
            library=_native.__file__,
        )
        os.environ.setdefault("SIRI_PYTHON", sys.executable)
        found = json.loads(_native.run_study(request, _arguments.threads(n_jobs)))
    _data.warn(found["warnings"])
    labels = dict.fromkeys(("setting", "scenario", "method", "metric"), str)
    return pd.read_csv(
        io.StringIO(found["summary"]), dtype=labels, keep_default_na=False, na_values=[""]
    )


def _stored(function: Callable[..., object], name: str, folder: Path) -> Path:
    """A file from which another process can import the function."""
    if not callable(function):
        raise ValueError(f"`methods` has {function!r} for {name!r}, and needs a function")
    try:
        pickled = cloudpickle.dumps(function)
    except Exception as error:
        raise ValueError(f"`methods` has {name!r}, which cannot be pickled: {error}") from error
    folder.mkdir(parents=True, exist_ok=True)
    file = folder / f"method_{name.encode().hex()[:200]}.py"
    path = [os.path.abspath(entry) for entry in sys.path]
    file.write_text(FUNCTION_FILE.format(path=path, pickled=pickled), encoding="utf-8")
    return file
