"""Calls one function of the user's on each request. worker.rs describes the protocol."""

from __future__ import annotations

import importlib.metadata
import importlib.util
import inspect
import json
import math
import os
import random
import sys
import sysconfig
import time
import traceback
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Fields = dict[str, Any]
Function = Callable[..., Any]

FOLDER = Path(os.environ["SIRI_WORKER_FOLDER"])
HOME = Path.cwd()
# On Windows, its compiled modules have a folder of their own.
STANDARD_LIBRARY = {Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix, "DLLs")}
MOST_WARNINGS = 100
MARKS = ("categories", "given", "validation", "groups", "event")
(FOLDER / "started").touch()

# Our own copies of both channels, which the function can neither read nor redirect.
requests = os.fdopen(os.dup(0), encoding="utf-8")
marks = os.dup(1)
os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
reported = set(sys.modules) - {"numpy"}
defaults: Fields = {}


class Rows(NamedTuple):
    """The rows for tuning. They unpack as a pair, and also answer to their names."""

    X: Any
    y: Any

    def __getitem__(self, key: Any) -> Any:  # noqa: ANN401 (a place, a slice or a name)
        return getattr(self, key) if isinstance(key, str) else tuple.__getitem__(self, key)


def plain(value: object) -> object:
    """The value in the types of JSON. A number that is not finite becomes null."""
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, (str, int)):
        return value
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray) and value.dtype.kind in "biu":
        return value.tolist()
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    if isinstance(value, (set, frozenset)):
        return plain(sorted(value))
    if hasattr(value, "__iter__"):
        return [plain(item) for item in value]
    return f"<{type(value).__name__}>"


def version(name: str) -> str | None:
    """The version of an installed package that has been imported."""
    stated = vars(sys.modules[name]).get("__version__")
    try:
        return stated if isinstance(stated, str) else importlib.metadata.version(name)
    except importlib.metadata.PackageNotFoundError:
        return None


def newly_loaded() -> Fields:
    """The user's files and the packages that have been imported since the last reply."""
    files, packages = [], [("python", sys.version.split()[0])]
    for name in sys.modules.keys() - reported:
        reported.add(name)
        file = getattr(sys.modules[name], "__dict__", {}).get("__file__")
        if not isinstance(file, str):
            continue
        path = HOME / file
        if {"site-packages", "dist-packages"} & set(path.parts):
            if "." not in name and not name.startswith("_") and (found := version(name)):
                packages.append((name, found))
        elif STANDARD_LIBRARY.isdisjoint(path.parents) and path.is_file():
            own = os.path.relpath(path, HOME) if path.drive == HOME.drive else file
            files.append(Path(own).as_posix())
    return {"files": files, "packages": packages}


def describe(error: BaseException) -> str:
    """The error, and the last place in the user's own code that it passed through."""
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if HOME in Path(frame.filename).parents]
    own = [
        frame for frame in own if frame.filename != __file__ and "-packages" not in frame.filename
    ]
    place = f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""
    return f"{type(error).__name__}: {str(error)[:1000]}{place}"


def answer(task: Function, *arguments: object) -> None:
    """Runs a task, and replies with its result or its error."""
    said: list[str] = []

    def note(message: Warning | str, category: type[Warning], *_: object, **__: object) -> None:
        said.append(f"{category.__name__}: {message}")

    warnings.showwarning = note
    try:
        reply = task(*arguments)
    except (Exception, SystemExit) as error:  # noqa: BLE001 (any is the fit's failure)
        reply = {"error": describe(error), "exhausted": isinstance(error, MemoryError)}
    reply.update(newly_loaded(), warnings=list(dict.fromkeys(said))[:MOST_WARNINGS])
    (FOLDER / "reply").write_bytes(json.dumps(reply, ensure_ascii=False).encode(errors="replace"))
    os.write(marks, os.environ["SIRI_WORKER_MARK"].encode())


def seed_generators(seed: int) -> None:
    """Seeds the global generators. One of the function's own can start from SIRI_SEED."""
    random.seed(seed)
    np.random.seed(seed)
    os.environ["SIRI_SEED"] = str(seed)


def load(found: list[Function]) -> Fields:
    """Imports the user's file as a module, with its neighbours importable."""
    path, name = HOME / os.environ["SIRI_WORKER_FILE"], os.environ["SIRI_WORKER_FUNCTION"]
    sys.path[0] = str(path.parent)
    # A file called select.py must not take the place of Python's own module.
    is_standard = any((folder / path.name).exists() for folder in STANDARD_LIBRARY)
    is_taken = path.stem in sys.modules or is_standard
    spec = importlib.util.spec_from_file_location("_" * is_taken + path.stem, path)
    if spec is None or spec.loader is None:
        raise ImportError(f"{path.name} is not a Python file")
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    seed_generators(0)
    spec.loader.exec_module(module)
    if not hasattr(module, name):
        raise NameError(f"{path.name} has no function `{name}`")
    found.append(getattr(module, name))
    defaults.update(marks_of(found[0]))
    return {"signature": list(defaults)}


def marks_of(function: Function) -> Fields:
    """The marks that a function names after X and y, each with its default or else None.

    One whose default is a number or a text is a parameter of the function's own.
    """
    try:
        arguments = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):
        return {}
    return {
        argument.name: None if argument.default is argument.empty else argument.default
        for place, argument in enumerate(arguments)
        if argument.name in MARKS and not isinstance(argument.default, (int, float, str))
        if argument.kind is argument.KEYWORD_ONLY
        or (argument.kind is argument.POSITIONAL_OR_KEYWORD and place > 1)
    }


def fit(function: Function, request: Fields) -> Fields:
    """Calls a method, and then its `predict` if there are new rows."""
    n, p, rows = request["n"], request["p"], request["new_rows"]
    os.environ["SIRI_RESPONSE"] = "classes" if request["classes"] else "numeric"
    with (FOLDER / "data").open("rb") as data:

        def matrix(rows: int) -> NDArray[np.float64]:
            return np.fromfile(data, count=rows * p).reshape((rows, p), order="F")

        def sample(rows: int) -> Rows:
            kind = int if request["classes"] else float
            return Rows(matrix(rows), np.fromfile(data, count=rows).astype(kind))

        x, y = sample(n)
        told = {name: request[name] for name in MARKS}
        for name in ("groups", "event"):
            told[name] = np.fromfile(data, count=n).astype(int) if request[name] else None
        told["validation"] = sample(request["validation"]) if request["validation"] else None
        # With nothing to tell, a default of the function's own stands.
        told = {name: told[name] for name, own in defaults.items() if own is None or request[name]}
        start = time.perf_counter()
        result = function(x, y, **told | request["parameters"])
        reply: Fields = {"seconds": time.perf_counter() - start}
        if isinstance(result, Mapping):
            result = dict(result)
            predict = result.pop("predict", None)
            if predict is not None and rows > 0:
                reply["predictions"] = plain(np.asarray(predict(matrix(rows)), dtype=float))
    return reply | {"value": plain(result)}


def score(function: Function, request: Fields) -> Fields:
    """Calls a metric."""
    for side in (request["fit"], request["truth"]):
        for key in {"coefficients", "intervals"} & side.keys():
            side[key] = np.array(side[key], dtype=float)
    return {"value": plain(function(request["fit"], request["truth"]))}


def draw(function: Function, request: Fields) -> Fields:
    """Calls a generator, and leaves its predictors and response in the file of data."""
    result = function(request["n"], request["p"], **request["parameters"])
    keys, ignored = ("X", "y", "relevant"), []
    if isinstance(result, Mapping):
        ignored = [str(key) for key in result if key not in keys]
        result = [result[key] for key in keys if key in result]
    if not isinstance(result, (list, tuple)) or len(result) != len(keys):
        raise ValueError("a generator must return X, y and relevant")
    x, y = np.asarray(result[0], dtype=float), np.ravel(result[1])
    labels = y.dtype.kind not in "biuf"
    with (FOLDER / "data").open("r+b") as data:
        data.write(x.tobytes(order="F"))
        data.write((np.unique(y, return_inverse=True)[1] if labels else y).astype(float).tobytes())
    shape, relevant = [*x.shape, len(y)], plain(result[2])
    return {"value": {"shape": shape, "labels": [labels], "relevant": relevant, "ignored": ignored}}


def main() -> None:
    """Serves requests until the other end closes."""
    found: list[Function] = []
    answer(load, found)
    for line in requests:
        request = json.loads(line)
        os.chdir(HOME)
        seed_generators(request["seed"])
        # Python would otherwise give each warning in a worker's first fit alone.
        with warnings.catch_warnings():
            answer({"draw": draw, "fit": fit, "score": score}[request["task"]], found[0], request)


if __name__ == "__main__":
    main()
