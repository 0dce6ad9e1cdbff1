"""Selecting and screening the columns of a table."""

from __future__ import annotations

import html
import json
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from . import _arguments, _data, _native, _plot
from ._arguments import Columns
from ._data import Data
from ._model import Model

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ._native import Table, Values


class Selection:
    """What `select` found. It prints as a summary, and a notebook shows its page with plots.

    Attributes:
        selected: The names of the selected variables, in order of entry.
        columns: Their positions among the predictors, from 0.
        support: A mask of the predictors.
        warnings: What bears on the result. Each was also issued as a `SiriWarning`.
    """

    _labels: list[str] | None = None
    _drawings: str | None = None

    def __init__(
        self,
        found: dict[str, Any],
        page: _native.Page,
        width: int,
        y: Data,
        labels: list[str] | None = None,
    ) -> None:
        self._found = found
        self._labels = labels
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
    def sizes(self) -> pd.DataFrame:
        """How much the prediction changes with each selected variable, and its importance.

        A number moves `from` its lower quartile `to` its upper one. A category has a row for each
        level, which moves `from` its reference level. `lower` and `upper` are a 95% interval.
        """
        rows = []
        for size in self._found.get("sizes", []):
            levels = [
                size | level | {"from": level["against"], "to": level["level"]}
                for level in size.get("levels", [])
            ]
            rows += levels or [size]
        columns = ["variable", "from", "to", "change", "lower", "upper", "importance"]
        return pd.DataFrame(rows, columns=columns)

    @property
    def cv(self) -> dict[str, Any] | None:
        """The cross-validated `error`, its `se` and the `baseline`, if `cv` was given."""
        return self._found.get("cv")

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
        return Model(self._found["model"], self._classes, len(self.support), self._labels)

    def predict(self, X: Data, *, missing: str = "drop", times: Data = None) -> NDArray[Any]:
        """The model's prediction for each row. See `Model.predict`."""
        return self.model.predict(X, missing=missing, times=times)

    def predict_proba(
        self, X: Data, *, missing: str = "drop", by_value: bool = False
    ) -> pd.DataFrame:
        """The probability of each class. See `Model.predict_proba`."""
        return self.model.predict_proba(X, missing=missing, by_value=by_value)

    def to_dict(self) -> dict[str, Any]:
        """All that `siri select --json` prints."""
        own = (
            "columns",
            "rows",
            "events",
            "martingale",
            "class_rows",
            "model",
            "summary",
            "details",
        )
        return {key: value for key, value in self._found.items() if key not in own}

    def plot(self) -> Figure:
        """Draws the first effects with their bands, and any survival by risk. Needs matplotlib."""
        if (drawings := self._drawn()) is None:
            raise ValueError("this selection was pickled by an earlier release: use `to_html`")
        return _plot.figure(json.loads(drawings), self._found)

    def _drawn(self) -> str | None:
        if self._drawings is None and not isinstance(self._page, str):
            self._drawings = self._page.drawings()
        return self._drawings

    def to_html(self) -> str:
        """A page in one file, with a plot of each effect and each interaction."""
        if not isinstance(self._page, str):
            self._drawn()
            self._page = self._page.html()
        return self._page

    def __repr__(self) -> str:
        return str(self._found["summary"]).rstrip()

    def _repr_html_(self) -> str:
        # A frame keeps the page's styles out of the notebook.
        page, style = html.escape(self.to_html()), "width:100%;height:48em;border:0"
        return f'<iframe sandbox srcdoc="{page}" style="{style}"></iframe>'

    def __getstate__(self) -> dict[str, Any]:
        self.to_html()
        return self.__dict__


def _prepare(
    X: Data,
    y: Data,
    names: Iterable[str] | None,
    given: Columns,
    factors: Columns,
    groups: Data,
    event: Data,
) -> tuple[Table, Values, Data, dict[str, object]]:
    """The predictors, the response as the native half and as the caller has it, and how to read."""
    if _data.is_survival(y):
        if event is not None:
            raise ValueError("a structured `y` holds its events, so leave `event` out")
        y, event = _data.survival(y)
    X, y, name = _data.split(X, y)
    sides = {"groups": _data.side("groups", groups, X), "event": _data.side("event", event, X)}
    # Groups may be a covariate as well.
    if isinstance(groups, str) and groups not in np.array(given, dtype=object, ndmin=1).tolist():
        X = _data.without(X, groups)
    if isinstance(event, str) and sides["event"]:
        X = _data.without(X, str(sides["event"]["name"]))
    table = _data.renamed(_data.table(X), X, names)
    reading: dict[str, object] = {
        "response": name,
        "classes": _data.class_order(y),
        "factors": _arguments.named("factors", factors, table[0]),
        "given": _arguments.named("given", given, table[0]),
        **sides,
    }
    return table, _data.response(y, table[1]), y, reading


def select(
    X: Data,
    y: Data,
    *,
    method: str = "siri-plus",
    names: Iterable[str] | None = None,
    given: Columns = None,
    factors: Columns = None,
    categorical: bool = False,
    missing: str = "error",
    groups: Data = None,
    series: bool = False,
    event: Data = None,
    keep_repeats: bool = False,
    cv: int | None = None,
    stability: int | None = None,
    seed: int = 1,
    n_jobs: int | None = -1,
    **parameters: object,
) -> Selection:
    """Selects the columns of `X` that drive `y`.

    Args:
        X: An array, a SciPy sparse matrix, or a pandas or polars frame. A frame's text, boolean
            and categorical columns are categories.
        y: The response, or the name of its column in `X`. Labels are classes. scikit-survival's
            structured array is a censored time.
        method: Any id that `methods` lists.
        names: For the columns of a matrix, which are otherwise called x1, x2, ...
        given: Covariates, by name or position: always adjusted for, and never selected.
        factors: Columns of numbers to read as categories.
        categorical: Whether a response of numbers holds classes.
        missing: On a missing number: "error", "drop" its row, or fill in the "median". In a
            category a gap is a level, unless "complete" drops those rows too.
        groups: A column's name, or a value for each row. Rows that share one are dependent, as a
            subject's visits are.
        series: Whether the rows are in order of time.
        event: Makes `y` a censored time. A column's name or a value for each row, with 1 or True
            where the time was observed; "status=2" names another value.
        keep_repeats: Whether equal rows are different subjects, and not copies.
        cv: Also repeat the whole fit in this many folds, for an honest error.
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
    _arguments.refuse_weights(parameters)
    table, response, y, reading = _prepare(X, y, names, given, factors, groups, event)
    request = _arguments.request(
        categorical=bool(categorical),
        missing=str(missing),
        series=bool(series),
        keep_repeats=bool(keep_repeats),
        cv=None if cv is None else _arguments.whole("cv", cv, 2),
        method=str(method),
        parameters=parameters,
        seed=_arguments.whole("seed", seed, 0),
        stability=None if stability is None else _arguments.whole("stability", stability, 1),
        **reading,
    )
    text, page = _native.select(table, response, request, _arguments.threads(n_jobs))
    is_labelled = not _data.is_named(X) and table[0] != _data.default_names(len(table[0]))
    labels = table[0] if is_labelled else None
    selection = Selection(json.loads(text), page, len(table[0]), y, labels)
    _data.warn(selection.warnings)
    return selection


def screen(
    X: Data,
    y: Data,
    *,
    names: Iterable[str] | None = None,
    given: Columns = None,
    top: int | None = None,
    factors: Columns = None,
    categorical: bool = False,
    missing: str = "error",
    groups: Data = None,
    series: bool = False,
    event: Data = None,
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
    _arguments.refuse_weights(parameters)
    table, response, _, reading = _prepare(X, y, names, given, factors, groups, event)
    top = None if top is None else _arguments.whole("top", top, 1)
    request = _arguments.request(
        categorical=bool(categorical),
        missing=str(missing),
        series=bool(series),
        keep_repeats=False,
        top=top,
        parameters=parameters,
        **reading,
    )
    found = json.loads(_native.screen(table, response, request, _arguments.threads(n_jobs)))
    _data.warn(found.get("warnings", []))
    return pd.DataFrame(found["ranking"], columns=["name", "statistic", "p_value"])


def methods() -> pd.DataFrame:
    """Each built-in method's parameters, with their defaults and meanings.

    >>> methods().query("method == 'lasso' and parameter == 'folds'")["default"].item()
    '10'
    """
    return pd.DataFrame(json.loads(_native.methods()))
