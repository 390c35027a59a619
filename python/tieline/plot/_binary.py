"""The phase diagrams of two components."""

from collections.abc import Sequence

from tieline._arguments import Values
from tieline._fluid import Fluid
from tieline._unit_systems import shown
from tieline.plot import _canvas
from tieline.plot._canvas import LINES, Axes
from tieline.plot._tie_lines import KINDS, Diagram, diagram

_THREE_PHASE = {"color": "black", "linewidth": 0.8, "marker": "|", "label": "three phases"}


def pxy(
    fluid: Fluid,
    *,
    T: Values,
    components: Sequence[str] | None = None,
    ax: Axes = None,
    units: str = "metric",
) -> Axes:
    """Pressure against the compositions of a binary's liquid and vapor, at T.

    `components` names the two, if the fluid has more.
    """
    return draw(diagram(fluid, "T", T, components), ax, units)


def txy(
    fluid: Fluid,
    *,
    p: Values,
    components: Sequence[str] | None = None,
    ax: Axes = None,
    units: str = "metric",
) -> Axes:
    """Like `pxy`, but of temperature, at p."""
    return draw(diagram(fluid, "p", p, components), ax, units)


def draw(diagram: Diagram, ax: Axes, units: str) -> Axes:
    unit = shown(KINDS[diagram.sought], units)
    ax = _canvas.axes(ax)
    for line in diagram.lines:
        ax.plot(line["x"], unit.from_si(line["found"]), **LINES["bubble"])
        ax.plot(line["y"], unit.from_si(line["found"]), **LINES["dew"])
    for tie in diagram.three_phase:
        ax.plot([tie["x"], tie["y"]], [unit.from_si(tie["found"])] * 2, **_THREE_PHASE)
    first, second = map(_canvas.literal, diagram.pair)
    where = _canvas.quantity(diagram.value, KINDS[diagram.given], units)
    ax.set(
        title=f"{first} and {second} at {where}",
        xlabel=f"mole fraction of {first}",
        ylabel=_canvas.heading(KINDS[diagram.sought], unit),
        xlim=(0, 1),
    )
    _canvas.grid(ax)
    _canvas.legend(ax)
    return ax
