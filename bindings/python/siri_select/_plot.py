"""A selection's effects, drawn with matplotlib."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

PANEL_INCHES = (3.4, 2.8)


def figure(drawings: dict[str, Any], found: dict[str, Any]) -> Figure:
    """A panel for each effect, and one for any survival curves."""
    try:
        from matplotlib import pyplot
    except ImportError:
        raise ImportError("`plot` needs matplotlib; `to_html` draws without it") from None
    effects, survival = drawings["effects"], drawings["survival"]
    if not (panels := len(effects) + bool(survival)):
        raise ValueError("there is nothing to plot: no model, or no variable was selected")
    columns = math.ceil(math.sqrt(panels))
    rows = math.ceil(panels / columns)
    size = (PANEL_INCHES[0] * columns, PANEL_INCHES[1] * rows)
    # A user's name with two dollar signs is no formula.
    with pyplot.rc_context({"text.parse_math": False}):
        drawn = pyplot.figure(figsize=size, layout="constrained")
        axes = [drawn.add_subplot(rows, columns, place + 1) for place in range(panels)]
        outcome = "Risk score" if found.get("events") else found["response"]
        for panel, effect in zip(axes, effects, strict=False):
            _effect(panel, effect, found.get("classes", []), outcome)
        for curve in survival:
            axes[-1].step(curve["times"], curve["survival"], where="post", label=curve["label"])
        if survival:
            axes[-1].set(xlabel=found["response"], ylabel="Survival", ylim=(0, 1.02))
            axes[-1].legend(frameon=False, fontsize="small")
    return drawn


def _effect(panel: Axes, effect: dict[str, Any], classes: list[str], outcome: str) -> None:
    levels, curves = effect["levels"], effect["curves"]
    across = [levels[int(code)] for code in effect["grid"]] if levels else effect["grid"]
    if len(classes) == 2:
        curves, outcome, classes = curves[1:], f"Probability of {classes[1]}", []
    for curve, label in zip(curves, classes or [""], strict=True):
        panel.plot(across, curve, "o" if levels else "-", label=label)
    if effect["lower"] and levels:
        panel.vlines(across, effect["lower"], effect["upper"])
    elif effect["lower"]:
        panel.fill_between(across, effect["lower"], effect["upper"], alpha=0.2)
    if levels:
        panel.margins(x=0.2)
    panel.set(xlabel=effect["variable"], ylabel="Probability" if classes else outcome)
    if classes:
        panel.legend(frameon=False, fontsize="small")
