"""Figures, axes and the look that the plots share."""

import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tieline._extras import require
from tieline._io.files import replacing
from tieline._unit_systems import Shown, shown

#: Matplotlib is optional, so its types are not named.
Axes: TypeAlias = Any

FORMATS = (".png", ".svg", ".pdf")
SIZE = (7.2, 4.6)
BLUE, RED, GRAY = "#1b4f8a", "#c8501e", "#707070"
# Every difference of color is also one of dashes, for printing in gray.
LINES: dict[str, dict[str, Any]] = {
    "bubble": {"color": BLUE, "linewidth": 2, "label": "bubble points"},
    "dew": {"color": RED, "linewidth": 2, "linestyle": (0, (4, 1.5)), "label": "dew points"},
    "metastable": {"color": GRAY, "linewidth": 1.5, "linestyle": ":", "label": "metastable"},
}


def figure(width: float = SIZE[0], height: float = SIZE[1]) -> Any:
    """One that pyplot does not know of, and that needs no display."""
    return require("matplotlib.figure", "plot").Figure((width, height), layout="constrained")


def save(drawing: Any, path: Path) -> None:
    with replacing(path) as temporary:
        drawing.savefig(temporary, format=path.suffix[1:].lower(), dpi=130)


def axes(ax: Axes) -> Axes:
    if ax is None:
        return require("matplotlib.pyplot", "plot").subplots(figsize=SIZE, layout="constrained")[1]
    if not isinstance(ax, require("matplotlib.axes", "plot").Axes):
        raise TypeError(f"ax must be Matplotlib Axes, not {type(ax).__name__}")
    return ax


def literal(text: str) -> str:
    """Names come from users' files, and are not formulas."""
    return text.replace("$", r"\$")


def heading(text: str, unit: Shown) -> str:
    name = {"C": "°C", "F": "°F"}.get(unit.name, unit.name.replace("3", "³"))
    return literal(unit._replace(name=name).heading(text))


def quantity(value: float, kind: str, units: str) -> str:
    """For a title."""
    return shown(kind, units).text(value, ".5g").replace(" C", " °C").replace(" F", " °F")


def grid(ax: Axes) -> None:
    ax.grid(color="0.9", linewidth=0.6)
    ax.set_axisbelow(True)


def legend(ax: Axes, handles: list[Any] | None = None, **options: Any) -> None:
    """Beside the axes, where it hides nothing, and with each label once."""
    handles = handles or ax.get_legend_handles_labels()[0]
    unique = {handle.get_label(): handle for handle in reversed(handles)}
    ordered = [unique[label] for label in dict.fromkeys(h.get_label() for h in handles)]
    if ordered:
        place = {"loc": "upper left", "bbox_to_anchor": (1.01, 1), "borderaxespad": 0} | options
        ax.legend(handles=ordered, frameon=False, fontsize="small", handlelength=2.6, **place)


def runs(keys: NDArray[Any]) -> Iterator[tuple[Any, slice]]:
    """The stretches of equal keys. Each reaches to the start of the next, so that lines join."""
    starts = [0, *(np.flatnonzero(keys[1:] != keys[:-1]) + 1), len(keys)]
    for start, stop in itertools.pairwise(starts if len(keys) else []):
        yield keys[start], slice(start, stop + 1)
