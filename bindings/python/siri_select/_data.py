"""Arrays and data frames, as the native half takes them."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

if TYPE_CHECKING:
    from ._native import Matrix, Sparse, Table, Values

Data: TypeAlias = Any
"""An array, a sparse matrix, a list, or a pandas or polars frame or series."""


class SiriWarning(UserWarning):
    """Something that did not stop a selection, but bears on it."""


def warn(messages: Iterable[str]) -> None:
    """Issues warnings from the place where this package was called."""
    level, frame = 2, sys._getframe(1)
    while frame.f_back and Path(frame.f_code.co_filename).parent == Path(__file__).parent:
        level, frame = level + 1, frame.f_back
    for message in messages:
        warnings.warn(message, SiriWarning, stacklevel=level)


def is_frame(x: Data) -> bool:
    """Whether this is a pandas or a polars frame."""
    return isinstance(x, pd.DataFrame) or hasattr(x, "iter_columns")


def is_named(x: Data) -> bool:
    """Whether this is a frame whose columns are not just numbered."""
    return is_frame(x) and any(isinstance(name, str) for name in x.columns)


def default_names(width: int, first: int = 1) -> list[str]:
    """x1, x2, ..., as in `simulate`."""
    return [f"x{j}" for j in range(first, first + width)]


def is_nameless(x: Data) -> bool:
    """Whether this is a matrix, or a frame made from one, whose labels are 0, 1, ..."""
    return not is_frame(x) or (not is_named(x) and list(x.columns) == list(range(len(x.columns))))


def column_names(frame: Data) -> list[str]:
    """A frame's labels as text. Those of a frame made from an array, 0, 1, ..., are x1, x2, ..."""
    if is_nameless(frame):
        return default_names(len(frame.columns))
    return list(map(str, frame.columns))


def numbers(argument: str, array: Data) -> NDArray[np.float64]:
    """An array as float64. One that is so already is not copied."""
    if np.iscomplexobj(array):
        raise ValueError(f"`{argument}` holds complex numbers, and must hold real ones")
    try:
        if np.ma.isMaskedArray(array):
            array = np.ma.filled(array.astype(np.float64), np.nan)
        return np.require(np.asarray(array), dtype=np.float64, requirements="A")
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"`{argument}` must hold numbers ({error}); pass categories in a data frame"
        ) from None


def matrix(argument: str, array: Data) -> Matrix:
    """The same, or as float32 if that holds every value of the array's type."""
    is_plain = isinstance(array, np.ndarray) and not np.ma.isMaskedArray(array)
    if is_plain and np.can_cast(array.dtype, np.float32):
        return np.require(np.asarray(array), dtype=np.float32, requirements="A")
    return numbers(argument, array)


def compressed(argument: str, x: Data) -> Sparse:
    """A SciPy matrix by columns. One that is so already, in float64, is not copied."""
    x = x.tocsc()
    if not x.has_canonical_format:
        x = x.copy()
        x.sum_duplicates()
    return (
        np.ascontiguousarray(x.indptr, dtype=np.int64),
        np.ascontiguousarray(x.indices, dtype=np.int32),
        np.ascontiguousarray(numbers(argument, x.data)),
    )


def label(value: object) -> str:
    """A level or a class as R and spreadsheets write it, so that saved models carry over."""
    return str(value).upper() if isinstance(value, bool | np.bool_) else str(value)


def values(argument: str, column: Data) -> Values:
    """One variable: numbers with NaN for a gap, or labels with None."""
    if hasattr(column, "is_null"):
        is_numeric = column.dtype.is_numeric()
        column = (
            column.cast(float).to_numpy()
            if is_numeric
            else pd.Series(column.to_list(), dtype=object)
        )
    series = pd.Series(column, copy=False)
    kind = pd.api.types.infer_dtype(series, skipna=True)
    if kind == "complex":
        raise ValueError(f"`{argument}` holds complex numbers, and must hold real ones")
    if kind in ("timedelta", "timedelta64"):
        return numbers(argument, pd.to_timedelta(series).dt.total_seconds())
    if kind in ("floating", "integer", "mixed-integer-float", "decimal", "empty"):
        return numbers(argument, series.to_numpy(dtype=np.float64, na_value=np.nan))
    pairs = zip(series.astype(object), series.isna(), strict=True)
    return [None if gap else label(value) for value, gap in pairs]


def table(x: Data, argument: str = "X") -> Table:
    """The predictors, with a name for each."""
    if not is_frame(x):
        is_sparse = hasattr(x, "tocsc")
        x = x if is_sparse else matrix(argument, x)
        if x.ndim != 2:
            raise ValueError(f"`{argument}` must have rows and columns, but its shape is {x.shape}")
        return default_names(x.shape[1]), x.shape[0], compressed(argument, x) if is_sparse else x
    names = column_names(x)
    if isinstance(x, pd.DataFrame):
        if all(isinstance(kind, np.dtype) and kind.kind in "fiu" for kind in set(x.dtypes)):
            return names, len(x), matrix(argument, x.to_numpy())
        columns = [column for _, column in x.items()]
    else:
        columns = list(x.iter_columns())
    return (
        names,
        len(x),
        [values(name, column) for name, column in zip(names, columns, strict=True)],
    )


def renamed(old: Table, x: Data, names: Iterable[str] | None) -> Table:
    """The table of a matrix, under the caller's names."""
    if names is None:
        return old
    if not is_nameless(x):
        raise ValueError("`names` is for a matrix, and `X` is a frame with labels of its own")
    new = [] if isinstance(names, str) else list(map(str, names))
    if len(new) != len(old[0]) or len(set(new)) < len(new):
        raise ValueError(f"`names` needs {len(old[0])} different names, one for each column of `X`")
    return new, old[1], old[2]


def check_order(argument: str, column: Data, x: Data) -> None:
    """Warns if a series has the labels of a frame's rows, in another order.

    It is not aligned, since a response that was shuffled on purpose would be put back.
    """
    if isinstance(column, pd.Series | pd.DataFrame) and isinstance(x, pd.DataFrame):
        own, rows = column.index, x.index
        if len(own) == len(rows) and not own.equals(rows) and own.isin(rows).all():
            warn(
                [
                    (
                        f"`{argument}` has the index of `X` in another order, and rows are matched by "
                        f"position; to match them by label, pass {argument}.loc[X.index]"
                    )
                ]
            )


def class_order(y: Data) -> list[str]:
    """The classes of an ordered categorical, or of a polars enum."""
    kind = getattr(y, "dtype", None)
    is_ordered = getattr(kind, "ordered", False) or type(kind).__name__ == "Enum"
    return [label(one) for one in getattr(kind, "categories", [])] if is_ordered else []


def is_survival(y: Data) -> bool:
    """Whether this is scikit-survival's structured array, of an event and a time."""
    return isinstance(y, np.ndarray) and y.dtype.names is not None


def survival(y: NDArray[Any]) -> tuple[pd.Series[Any], pd.Series[Any]]:
    """The times and the events of such an array."""
    fields = y.dtype.names or ()
    if len(fields) != 2 or y.dtype[0].kind != "b":
        raise ValueError("a structured `y` needs two fields: a boolean event, and then a time")
    return pd.Series(y[fields[1]], name=fields[1]), pd.Series(y[fields[0]], name=fields[0])


def side(argument: str, column: Data, x: Data) -> dict[str, object] | None:
    """The groups or the events: a value for each row, or the name of a column of `x`."""
    if column is None:
        return None
    value = None
    if isinstance(column, str):
        names = list(x.columns) if is_frame(x) else []
        if argument == "event" and column not in names and "=" in column:
            column, value = column.rsplit("=", 1)
        if column not in names:
            raise ValueError(f"`{argument}` is {column!r}, which is no column of `X`")
        column = x[column]
    check_order(argument, column, x)
    rows = x.shape[0] if hasattr(x, "shape") else len(x)
    if np.shape(column) != (rows,):
        raise ValueError(f"`{argument}` must have one value for each of the {rows} rows of `X`")
    series = pd.Series(column.to_list() if hasattr(column, "is_null") else column, dtype=object)
    labels = [None if gap else label(one) for one, gap in zip(series, series.isna(), strict=True)]
    name = getattr(column, "name", None)
    return {
        "name": name if name and isinstance(name, str) else argument,
        "labels": labels,
        "value": value,
    }


def without(x: Data, name: str) -> Data:
    """A frame less one column."""
    return x.drop(columns=name) if isinstance(x, pd.DataFrame) else x.drop(name)


def response(y: Data, rows: int) -> Values:
    """The response, checked against the predictors' rows."""
    if y is None or isinstance(y, str):
        raise ValueError("`y` must hold the response, or name a column of the data frame `X`")
    shape = getattr(y, "shape", None) or np.shape(y)
    if shape == (rows, 1):
        y = np.asarray(y)[:, 0]
    elif shape != (rows,):
        raise ValueError(
            f"`y` must have one value for each of the {rows} rows of `X`; its shape is {shape}"
        )
    return values("y", y)


def split(x: Data, y: Data) -> tuple[Data, Data, str]:
    """The predictors, the response and its name, where `y` may name a column of `x`."""
    if not (isinstance(y, str) and is_frame(x)):
        check_order("y", y, x)
        name = getattr(y, "name", None)
        if is_frame(x) and isinstance(name, str) and name in x.columns:
            warn([f"`X` has a column {name!r}, as `y` is called; leave it out, or pass y={name!r}"])
        return x, y, name if isinstance(name, str) and name.strip() else "y"
    if y not in x.columns:
        raise ValueError(f"`y` is {y!r}, which is no column of `X`")
    return without(x, y), x[y], y
