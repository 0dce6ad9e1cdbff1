"""Selecting and screening the columns of a table."""

from __future__ import annotations

import html
import json
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from . import _arguments, _data, _native
from ._arguments import Columns
from ._data import Data
from ._model import Model

if TYPE_CHECKING:
    from ._native import Table, Values


class Selection:
    """What `select` found. It prints as a summary, and a notebook shows its page with plots.

    Attributes:
        selected: The names of the selected variables, in order of entry.
        columns: Their positions among the predictors, from 0.
        support: A mask of the predictors.
        warnings: What bears on the result. Each was also issued as a `SiriWarning`.
    """

    def __init__(self, found: dict[str, Any], page: _native.Page, width: int, y: Data) -> None:
        self._found = found
        self._page: _native.Page | str = page
        self._classes = (
            np.asarray(y).reshape(-1)[found["class_rows"]] if found["class_rows"] else None
        )
        self.selected: list[str] = found["selected"]
        self.columns: list[int] = found["columns"]
        self.support: NDArray[np.bool_] = np.isin(np.arange(width), self.columns)
        self.warnings: list[str] = found["warnings"]

    @property
    def evidence(self) -> pd.DataFrame:
        """Each selected variable's statistic and p-value given the others, and how it acts."""
        columns = ["variable", "statistic", "p_value", "effects"]
        return pd.DataFrame(self._found["evidence"], columns=columns)

    @property
    def signals(self) -> pd.DataFrame:
        """For each selected variable, the columns that could be the true one, with probabilities."""
        rows = [
            (signal["variable"], candidate["name"], candidate["probability"])
            for signal in self._found["signals"]
            for candidate in signal["candidates"]
        ]
        return pd.DataFrame(rows, columns=["variable", "candidate", "probability"])

    @property
    def interactions(self) -> pd.DataFrame:
        """The groups of variables that act together, and the number in each."""
        rows = [(tuple(group), len(group)) for group in self._found["interactions"]]
        return pd.DataFrame(rows, columns=["variables", "order"])

    @property
    def steps(self) -> pd.DataFrame:
        """Each addition and deletion, in order."""
        columns = ["name", "stage", "action", "statistic", "threshold"]
        return pd.DataFrame(self._found["path"], columns=columns)

    @property
    def stability(self) -> pd.DataFrame:
        """The share of the subsamples that selected each variable, if `stability` was given."""
        frequencies = self._found.get("stability", {}).get("frequencies", [])
        return pd.DataFrame(frequencies, columns=["name", "share"])

    @property
    def model(self) -> Model:
        """The fitted model. A method that only screens has none."""
        if self._found["model"] is None:
            raise ValueError(f"`method` = {self._found['method']!r} gives no model to predict with")
        return Model(self._found["model"], self._classes, len(self.support))

    def predict(self, X: Data, *, missing: str = "drop") -> NDArray[Any]:
        """The model's prediction for each row. See `Model.predict`."""
        return self.model.predict(X, missing=missing)

    def predict_proba(self, X: Data, *, missing: str = "drop") -> pd.DataFrame:
        """The probability of each class. See `Model.predict_proba`."""
        return self.model.predict_proba(X, missing=missing)

    def to_dict(self) -> dict[str, Any]:
        """All that `siri select --json` prints."""
        own = ("columns", "class_rows", "model", "summary", "details")
        return {key: value for key, value in self._found.items() if key not in own}

    def to_html(self) -> str:
        """A page in one file, with a plot of each effect and each interaction."""
        if not isinstance(self._page, str):
            self._page = self._page.html()
        return self._page

    def __repr__(self) -> str:
        return str(self._found["summary"]).rstrip()

    def _repr_html_(self) -> str:
        # A frame keeps the page's styles out of the notebook.
        page, style = html.escape(self.to_html()), "width:100%;height:48em;border:0"
        return f'<iframe sandbox srcdoc="{page}" style="{style}"></iframe>'

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_page": self.to_html()}


def _prepare(
    X: Data, y: Data, given: Columns, factors: Columns, categorical: bool, missing: str
) -> tuple[Table, Values, Data, dict[str, object]]:
    X, y, name = _data.split(X, y)
    table = _data.table(X)
    reading: dict[str, object] = {
        "response": name,
        "categorical": bool(categorical),
        "missing": str(missing),
        "factors": _arguments.named("factors", factors, table[0]),
        "given": _arguments.named("given", given, table[0]),
    }
    return table, _data.response(y, table[1]), y, reading


def select(
    X: Data,
    y: Data,
    *,
    method: str = "siri-plus",
    given: Columns = None,
    factors: Columns = None,
    categorical: bool = False,
    missing: str = "error",
    stability: int | None = None,
    seed: int = 1,
    n_jobs: int | None = -1,
    **parameters: object,
) -> Selection:
    """Selects the columns of `X` that drive `y`.

    Args:
        X: An array, or a pandas or polars frame. Text, boolean and categorical columns are
            categories. Columns without names are called x1, x2, ...
        y: The response, or the name of its column in `X`. Labels are classes.
        method: Any id that `methods` lists.
        given: Covariates, by name or position: always adjusted for, and never selected.
        factors: Columns of numbers to read as categories.
        categorical: Whether a response of numbers holds classes.
        missing: On a missing number: "error", "drop" its row, or fill in the "median". In a
            category a gap is a level, unless "complete" drops those rows too.
        stability: Also repeat the selection on this many random halves of the rows.
        seed: The source of all randomness. The default is the command's.
        n_jobs: The threads to use; -1 is every core.
        **parameters: The method's own, such as `goal="predict"` or `fdr=0.1`.

    >>> from siri_select import simulate
    >>> data = simulate(formula="x1 * x2 + x3 + 0.2 * eps", n=300, p=50)
    >>> found = select(data, "y", false_selections=0.01)
    >>> sorted(found.evidence["variable"])
    ['x1', 'x2', 'x3']
    >>> found.predict(data).shape
    (300,)
    """
    table, response, y, reading = _prepare(X, y, given, factors, categorical, missing)
    request = _arguments.request(
        method=str(method),
        parameters=parameters,
        seed=_arguments.whole("seed", seed, 0),
        stability=None if stability is None else _arguments.whole("stability", stability, 1),
        **reading,
    )
    text, page = _native.select(table, response, request, _arguments.threads(n_jobs))
    selection = Selection(json.loads(text), page, len(table[0]), y)
    _data.warn(selection.warnings)
    return selection


def screen(
    X: Data,
    y: Data,
    *,
    given: Columns = None,
    top: int | None = None,
    factors: Columns = None,
    categorical: bool = False,
    missing: str = "error",
    n_jobs: int | None = -1,
    **parameters: object,
) -> pd.DataFrame:
    """Ranks the columns of `X` by the second-order statistic n·D*, given any others.

    `top` keeps so many rows, and `parameters` are `slices` and `transform`. The other arguments
    are those of `select`.

    >>> from siri_select import simulate
    >>> data = simulate(formula="x1 * x2 + 0.2 * eps", n=300, p=50)
    >>> screen(data, "y", given="x1", top=1)
      name  statistic  p_value
    0   x2  ...
    """
    table, response, _, reading = _prepare(X, y, given, factors, categorical, missing)
    top = None if top is None else _arguments.whole("top", top, 1)
    request = _arguments.request(top=top, parameters=parameters, **reading)
    found = json.loads(_native.screen(table, response, request, _arguments.threads(n_jobs)))
    _data.warn(found.get("warnings", []))
    return pd.DataFrame(found["ranking"], columns=["name", "statistic", "p_value"])


def methods() -> pd.DataFrame:
    """Each built-in method's parameters, with their defaults and meanings.

    >>> methods().query("method == 'lasso' and parameter == 'folds'")["default"].item()
    '10'
    """
    return pd.DataFrame(json.loads(_native.methods()))
