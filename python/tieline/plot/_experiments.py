"""A column of a laboratory experiment."""

from typing import Any

import numpy as np

from tieline._arguments import choose
from tieline._unit_systems import shown
from tieline.plot import _canvas
from tieline.plot._canvas import BLUE, Axes
from tieline.pvt._report import Report
from tieline.pvt._separators import Separation

# Where a table's heading is too short for an axis.
_WORDS = {
    "p": "pressure",
    "T": "temperature",
    "gas_fraction": "injected gas, share of the moles",
    "gas_added": "moles of gas for each of the fluid",
    "gor": "gas added",
    "stage_gor": "gas over stock-tank oil",
    "separator_gor": "gas over separator oil",
    "produced": "moles produced",
    "two_phase_Z": "two-phase Z",
    "Y": "Y function",
}


def experiment(
    report: Report, column: str | None = None, *, ax: Axes = None, units: str | None = None
) -> Axes:
    """A column of a `tieline.pvt` report, such as "Bo", against pressure, gas added or stage.

    By default it is the experiment's main column, in the report's own units.
    """
    if not isinstance(report, Report):
        raise TypeError(f"this draws a report of tieline.pvt, not {type(report).__name__}")
    columns = {e.name: e for e in report._entries(columns=True) if e.value.dtype.kind == "f"}
    along = columns.get("gas_fraction", columns["p"])
    entry = choose("column", report._plotted[0] if column is None else column, columns)
    across, up = (shown(e.kind, units or report.units) for e in (along, entry))
    words = _WORDS.get(entry.name, entry.name.replace("_", " "))
    ax = _canvas.axes(ax)
    x, y = across.from_si(along.value), up.from_si(entry.value)
    if isinstance(report, Separation):
        ax.bar([stage.replace("separator", "sep.") for stage in report.stages], y, 0.6, color=BLUE)
    else:
        ax.plot(x, y, "o-", color=BLUE, markersize=4)
        ax.set_xlabel(_canvas.heading(_WORDS[along.name], across))
        _mark_saturation(ax, report, x, y)
    if entry.name == "p" and along is not entry and not isinstance(report, Separation):
        words = "saturation pressure"
    ax.set_ylabel(_canvas.heading(words, up))
    _canvas.grid(ax)
    return ax


def _mark_saturation(ax: Axes, report: Report, x: Any, y: Any) -> None:
    """The saturation point among the stages; in a swelling test, those that are dew points."""
    names = np.char.add(report.kind, " point") if hasattr(report, "kind") else report.stages
    marks = {"dew point": np.equal(names, "dew point"), "a third phase would form": ~report.stable}
    if not hasattr(report, "kind"):
        marks["bubble point"] = np.equal(names, "bubble point")
    for label, where in marks.items():
        if np.isfinite(y[where]).any():
            look = {"marker": "s" if "point" in label else "X", "markerfacecolor": "white"}
            ax.plot(x[where], y[where], linestyle="none", color="black", label=label, **look)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(fontsize="small")
