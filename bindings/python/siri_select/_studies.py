"""Simulated data, and studies of methods on it."""

from __future__ import annotations

import io
import json
import os
import sys
import tempfile
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, TypedDict, Unpack

import cloudpickle
import pandas as pd

from . import _arguments, _data, _native

FilePath = str | os.PathLike[str]
Study = FilePath | Mapping[str, Any]
Methods = Mapping[str, Callable[..., object]] | None

# These columns stay text even where they look like numbers, as the setting 2.10 does.
LABELS = ("setting", "scenario", "method", "metric", "weakest_setting", "Scenario", "Method")


class RunOptions(TypedDict, total=False):
    """The arguments of `run_study` that say how a study is run."""

    replicates: int | None
    seed: int | None
    out: FilePath | None
    redo: Iterable[str]
    fresh: bool
    n_jobs: int | None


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
    x, y, relevant, groups, events = _native.simulate(request)
    names = [f"x{j + 1}" for j in range(x.shape[1])]
    data = pd.DataFrame(x, columns=names, copy=False)
    if groups is not None:
        data["group"] = [group + 1 for group in groups]
    if events is not None:
        data["event"] = [int(event) for event in events]
    data = data.assign(y=y)
    data.attrs["relevant"] = [names[column] for column in relevant]
    return data


def run_study(
    study: Study,
    methods: Methods = None,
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
    return _run(study, methods, None, replicates, seed, out, redo, fresh, n_jobs)


def tune(
    study: Study,
    methods: Methods = None,
    *,
    metric: str | None = None,
    require: str | Iterable[str] = (),
    baseline: str | None = None,
    **options: Unpack[RunOptions],
) -> pd.DataFrame:
    """Races a study's methods, as `siri tune` does: a row for each, the winner first.

    `require` has claims such as "fdp <= 0.1". The other arguments are those of `run_study`. The
    frame's `attrs` are the fields of the command's JSON, such as `best`, `gain` and `section`.
    """
    question = {"metric": metric, "require": _listed(require), "baseline": baseline}
    return _run(study, methods, {"kind": "tune", **question}, **options)


def solve(
    study: Study,
    methods: Methods = None,
    *,
    key: str = "n",
    between: tuple[float, float],
    target: str,
    **options: Unpack[RunOptions],
) -> pd.DataFrame:
    """The value of a scenario's `key` at which each method meets `target`, as `siri solve` finds it.

    >>> study = {"scenario": [{"id": "2.3", "p": 20}], "method": [{"id": "siri-ae"}]}
    >>> found = solve(study, between=(40, 400), target="power >= 0.8", replicates=20)
    >>> bool(40 < found["value"].item() < 400)
    True
    """
    question = {"key": key, "between": between, "target": target}
    return _run(study, methods, {"kind": "solve", **question}, **options)


def explore(
    study: Study,
    methods: Methods = None,
    *,
    fits: int = 20_000,
    baseline: str | None = None,
    metric: str | None = None,
    **options: Unpack[RunOptions],
) -> pd.DataFrame:
    """Searches the scenarios' `ranges`, as `siri explore` does: a row for each method and claim.

    The frame's `attrs["found"]` has each breach, with its `values` and its `section`.
    """
    question = {"fits": _arguments.whole("fits", fits, 1), "baseline": baseline, "metric": metric}
    return _run(study, methods, {"kind": "explore", **question}, **options)


def rank(folder: FilePath, metric: str | None = None) -> pd.DataFrame:
    """The methods of a results folder, best first. `attrs["keys"]` has each varied key's effect."""
    return _frame(_native.read_study(_arguments.request(kind="rank", folder=folder, metric=metric)))


def report(
    folder: FilePath,
    *,
    rows: str | Iterable[str] = (),
    columns: str | Iterable[str] = (),
    per_replicate: bool = False,
) -> pd.DataFrame:
    """A results folder's summary, its means by the keys in `rows` and `columns`, or every score."""
    request = _arguments.request(
        kind="report",
        folder=folder,
        rows=_listed(rows),
        columns=_listed(columns),
        per_replicate=bool(per_replicate),
    )
    return _frame(_native.read_study(request))


def _listed(texts: str | Iterable[str]) -> list[str]:
    return [texts] if isinstance(texts, str) else list(texts)


def _run(
    study: Study,
    methods: Methods,
    question: Mapping[str, object] | None,
    replicates: int | None = None,
    seed: int | None = None,
    out: FilePath | None = None,
    redo: Iterable[str] = (),
    fresh: bool = False,
    n_jobs: int | None = -1,
) -> pd.DataFrame:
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
            redo=_listed(redo),
            question=question,
            fresh=bool(fresh),
            library=_native.__file__,
        )
        os.environ.setdefault("SIRI_PYTHON", sys.executable)
        reply = _native.run_study(request, _arguments.threads(n_jobs))
    return _frame(reply)


def _frame(reply: str) -> pd.DataFrame:
    found = json.loads(reply)
    _data.warn(found["warnings"])
    labels = dict.fromkeys(LABELS, str)
    frame = pd.read_csv(
        io.StringIO(found["table"]), dtype=labels, keep_default_na=False, na_values=[""]
    )
    frame.attrs.update(found["fields"] or {})
    return frame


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
