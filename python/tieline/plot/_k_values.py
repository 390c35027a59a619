"""K-values against pressure."""

import itertools
from collections.abc import Sequence

import numpy as np

from tieline import _constants
from tieline._arguments import choose
from tieline._result import FlashResult
from tieline._unit_systems import shown
from tieline.plot import _canvas
from tieline.plot._canvas import Axes

_MOST_LINES = 12
_MARKERS = "os^Dv<>PXph*"
_DASHES = ("-", "--", "-.")


def k_values(
    result: FlashResult,
    *,
    components: Sequence[str] | None = None,
    ax: Axes = None,
    units: str = "metric",
) -> Axes:
    """K against p, both on logarithmic scales, where a row of flashes has two phases.

    By default the `components` are all that are present, or twelve from lightest to heaviest.
    """
    places, unit = chosen(result, components), shown("pressure", units)
    ax = _canvas.axes(ax)
    order = np.argsort(result.p)
    K = np.where((result.n_phases == 2)[:, None], result.K, np.nan)[order]
    styles = zip(itertools.cycle(_MARKERS), itertools.cycle(_DASHES))
    for i, (marker, dashes) in zip(places, styles, strict=False):
        label = " " + _canvas.literal(result.fluid.names[i])  # A leading _ would hide it.
        style = {"marker": marker, "markersize": 4.5, "markevery": 0.15, "linestyle": dashes}
        ax.loglog(unit.from_si(result.p[order]), K[:, i], label=label, linewidth=1.2, **style)
    ax.axhline(1, color=_canvas.GRAY, linewidth=0.8, zorder=1)
    ax.set(xlabel=_canvas.heading("pressure", unit), ylabel="K = y / x")
    if np.all(result.T[0] == result.T):
        ax.set_title(f"K-values at {_canvas.quantity(result.T[0], 'temperature', units)}")
    _canvas.grid(ax)
    _canvas.legend(ax)
    return ax


def chosen(result: FlashResult, components: Sequence[str] | None) -> list[int]:
    if not isinstance(result, FlashResult) or len(result.shape) != 1:
        raise TypeError("K-values are drawn from the result of a flash at a list of pressures")
    split = result.K[result.n_phases == 2]
    if not len(split):
        raise ValueError("no state has two phases, so there are no K-values")
    if components is not None:
        known = {name: i for i, name in enumerate(result.fluid.names)}
        names = _constants.texts(components, "components")
        return [choose("the component", name, known) for name in names]
    present = [int(i) for i in np.argsort(-split[0]) if np.isfinite(split[0, i])]
    if len(present) <= _MOST_LINES:
        return present
    # The light ones differ the most from their neighbors.
    ranks = np.arange(_MOST_LINES)
    spread = ranks + (len(present) - _MOST_LINES) * (ranks / ranks[-1]) ** 3
    return [present[round(rank)] for rank in spread]
