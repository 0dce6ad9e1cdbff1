"""Variable selection by sliced inverse regression (SIRI; Jiang and Liu, 2014).

>>> import siri_select as siri
>>> data = siri.simulate(formula="x1 * x2 + 0.2 * eps", n=300, p=50)
>>> sorted(siri.select(data, "y").selected)
['x1', 'x2']
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._data import SiriWarning
    from ._estimators import SiriClassifier, SiriRegressor, SiriSelector
    from ._model import Model
    from ._selection import Selection, methods, screen, select
    from ._studies import explore, rank, report, run_study, simulate, solve, tune

    __version__: str

__all__ = [
    "Model",
    "Selection",
    "SiriClassifier",
    "SiriRegressor",
    "SiriSelector",
    "SiriWarning",
    "explore",
    "methods",
    "rank",
    "report",
    "run_study",
    "screen",
    "select",
    "simulate",
    "solve",
    "tune",
]


def __getattr__(name: str) -> object:
    if name == "__version__":
        return import_module("._native", __name__).VERSION
    # Importing scikit-learn takes seconds, which the `siri` command should not pay.
    if name in __all__:
        for part in ("_data", "_model", "_selection", "_studies", "_estimators"):
            if hasattr(module := import_module(f".{part}", __name__), name):
                return getattr(module, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
