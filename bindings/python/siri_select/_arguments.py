"""Checks of the arguments that several functions share."""

import json
import os
from collections.abc import Iterable, Mapping
from numbers import Integral

import numpy as np

Columns = str | int | Iterable[str | int] | None
"""One column or several, by name or by position from 0."""


def whole(name: str, value: object, least: int) -> int:
    """An argument that must be a whole number."""
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) < 2**64
    ):
        raise ValueError(
            f"`{name}` = {value!r} is not valid: it must be a whole number from {least}"
        )
    return int(value)


def threads(n_jobs: int | None) -> int:
    """The threads that `n_jobs` asks for, as in scikit-learn. 0 stands for every core."""
    if n_jobs is None:
        return 1
    if not isinstance(n_jobs, Integral) or n_jobs == 0:
        raise ValueError(f"`n_jobs` = {n_jobs!r} is not valid: give a number of threads, or -1")
    if n_jobs == -1:
        return 0
    return int(n_jobs) if n_jobs > 0 else max(1, (os.cpu_count() or 1) + 1 + int(n_jobs))


def named(argument: str, columns: Columns, names: list[str]) -> list[str]:
    """The names of the columns that an argument lists."""
    if columns is None:
        return []
    # A frame whose labels are numbers also goes by those, and by x1, x2, ...
    is_numbered = all(name.isdigit() for name in names)
    aliases = {f"x{j}": name for j, name in enumerate(names, 1) if is_numbered}
    found = []
    for column in (
        columns if isinstance(columns, Iterable) and not isinstance(columns, str) else [columns]
    ):
        if isinstance(column, str) and column in names:
            found.append(column)
        elif (
            isinstance(column, Integral)
            and not isinstance(column, bool)
            and 0 <= column < len(names)
        ):
            found.append(names[column])
        elif is_numbered and (name := aliases.get(str(column), str(column))) in names:
            found.append(name)
        else:
            raise ValueError(f"`{argument}` has {column!r}, which is no column of `X`")
    return found


def refuse_weights(arguments: Mapping[str, object]) -> None:
    """Refuses row weights, unless they are None."""
    for name in ("sample_weight", "weights"):
        if arguments.get(name) is not None:
            raise ValueError(f"siri cannot weight rows, so it takes no `{name}`: leave it out")


def request(**fields: object) -> str:
    """The JSON that the native half reads."""

    def plain(name: str, value: object) -> object:
        if isinstance(value, np.ndarray | np.generic):
            return plain(name, value.tolist())
        if isinstance(value, Mapping):
            return {str(key): plain(str(key), item) for key, item in value.items()}
        if isinstance(value, list | tuple | range):
            return [plain(name, item) for item in value]
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        if isinstance(value, float) and np.isfinite(value):
            return value
        if value is None or isinstance(value, str | int):
            return value
        raise ValueError(f"`{name}` = {value!r} is not valid: it must be finite, text or a list")

    return json.dumps(plain("", fields))
