"""The study's plots, as HTML that needs no other file."""

import base64
import io
from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

import numpy as np

from tieline._arguments import Array
from tieline._extras import require
from tieline._study.solvers import Grid
from tieline.plot import _canvas

_COLUMNS = 4


def _embedded(figure: Any, description: str) -> str:
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=90)
    data = base64.b64encode(image.getvalue()).decode()
    return f'<img alt="{escape(description)}" src="data:image/png;base64,{data}">'


def maps(grid: Grid, panels: Mapping[str, Array], label: str, *, logarithmic: bool) -> str:
    """One panel for each method, on one color scale. NaN is left blank."""
    shown = np.array(list(panels.values()))
    if not np.isfinite(shown).any():
        return f"<p>No state has a {escape(label)} to show.</p>"
    colors = require("matplotlib.colors", "plot")
    norm = (
        colors.LogNorm(*np.nanpercentile(shown, [0, 99.8]))
        if logarithmic
        else colors.Normalize(0, 1)
    )
    rows = -(-len(panels) // _COLUMNS)
    figure = _canvas.figure(12, 0.3 + 2.6 * rows)
    for place, (name, values) in enumerate(panels.items()):
        axes = figure.add_subplot(rows, _COLUMNS, place + 1)
        mesh = axes.pcolormesh(grid.T - 273.15, grid.p / 1e5, values, norm=norm, cmap="viridis")
        axes.set(title=name, xlabel="T [°C]", ylabel="p [bar]")
    figure.colorbar(mesh, ax=figure.axes, label=label)
    return _embedded(figure, label)


def scaling(counts: Sequence[int], costs: Mapping[str, Sequence[float]]) -> str:
    figure = _canvas.figure(7, 4.5)
    axes = figure.add_subplot()
    for (name, values), style in zip(costs.items(), ("o-", "s--", "^-.", "D:"), strict=True):
        axes.loglog(counts, values, style, label=name)
    axes.set(xlabel="components", ylabel="time for one flash [µs]")
    axes.set_xticks(counts, map(str, counts))
    axes.tick_params(axis="x", which="minor", bottom=False, labelbottom=False)
    axes.legend()
    return _embedded(figure, "cost against the number of components")
