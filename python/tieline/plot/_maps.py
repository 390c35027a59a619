"""Maps of a two-dimensional array of flashes."""

import itertools
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tieline._arguments import Array
from tieline._extras import require
from tieline._result import LABELS, FlashResult
from tieline.plot import _canvas
from tieline.plot._canvas import Axes
from tieline.plot._quantities import Field, field

NO_RESULT, UNSTABLE = "no result", " (not stable)"
# A fill and a hatch. The commonest regions look the same on every map.
_LOOKS = {
    "vapor": ("#fffaf0", ""),
    "liquid": ("#7fa8d1", ""),
    "vapor + liquid": ("#f6d9a8", ".."),
    "liquid + liquid": ("#b5d6b2", "//"),
    "vapor + liquid + liquid": ("#a8431c", ""),
    "vapor + aqueous": ("#e9eef2", "--"),
    "liquid + aqueous": ("#5fa39a", "||"),
    "vapor + liquid + aqueous": ("#3d3563", ""),
    "vapor + solid": ("#e3e3e3", "\\\\"),
    "liquid + solid": ("#a796c4", "xx"),
    "vapor + liquid + solid": ("#4a2a18", ""),
    NO_RESULT: ("white", "xxxx"),
}
_MORE_FILLS = ("#d9c8e8", "#c98f9b", "#c9c46a", "#9fd3dd")
_MORE_HATCHES = ("oo", "++", "**", "////", "OO", "----", "||||")


def regions(result: FlashResult, mark_unstable: bool) -> tuple[list[str], NDArray[np.intp]]:
    """The sets of phases that occur, simplest first, and which of them each state has."""
    labels = result._arrays["labels"] * (result.status == 0)[..., None]
    is_unstable = ~result.stable if mark_unstable else np.zeros(result.shape, bool)
    keys = np.concatenate([result.n_phases[..., None], labels, is_unstable[..., None]], axis=-1)
    found, index = np.unique(keys.reshape(-1, keys.shape[-1]), axis=0, return_inverse=True)
    names = [
        " + ".join(LABELS[label] for label in present if label) + UNSTABLE * int(unstable)
        if any(present)
        else NO_RESULT
        for _, *present, unstable in found
    ]
    return names, index.reshape(result.shape)


def phase_map(
    result: FlashResult,
    *,
    x: Any = "T",
    y: Any = "p",
    mark_unstable: bool = True,
    ax: Axes = None,
    units: str = "metric",
) -> Axes:
    """Which phases are present, in a two-dimensional array of flashes.

    Args:
        x: A quantity, as in `property_map`; `y` likewise.
        mark_unstable: Sets apart the states in which one more phase would form. Finding them takes
            many times as long as the flash.
    """
    ax, X, Y, kept = _frame(result, x, y, ax, units)
    names, index = regions(result, mark_unstable)
    spare = zip(itertools.cycle(_MORE_FILLS), itertools.cycle(_MORE_HATCHES))
    patch, handles = require("matplotlib.patches", "plot").Patch, []
    for k, name in enumerate(names):
        fill, hatch = _LOOKS.get(name) or next(spare)
        inside = np.ma.masked_where(np.isnan(X + Y), (index == k)[kept].astype(float))
        coordinates = np.nan_to_num(X, nan=np.nanmin(X)), np.nan_to_num(Y, nan=np.nanmin(Y))
        ax.contourf(*coordinates, inside, [0.5, 1.5], colors=[fill], hatches=[hatch or None])
        _outline(ax, *coordinates, inside, "black")
        handles.append(patch(facecolor=fill, hatch=hatch, edgecolor="black", lw=0.6, label=name))
    _canvas.legend(ax, handles + ax.get_legend_handles_labels()[0], handleheight=1.8)
    return ax


def property_map(
    result: FlashResult,
    quantity: Any = "vapor_fraction",
    *,
    x: Any = "T",
    y: Any = "p",
    log: bool = False,
    ax: Axes = None,
    units: str = "metric",
) -> Axes:
    """A quantity over a two-dimensional array of flashes, with lines where phases appear.

    Args:
        quantity: A name such as "density", "liquid.viscosity", "vapor.CO2", "z.CO2" or "K.CO2"; or
            a pair (name, values) of your own. Where it is NaN, the map is blank.
        x: A quantity too; `y` likewise.
        log: A logarithmic scale of color.
    """
    _require_grid(result)
    shown = field(result, quantity, units)
    values = np.ma.masked_invalid(shown.values)
    values = np.ma.masked_less_equal(values, 0) if log else values
    if not values.count():
        raise ValueError(f"no state has a {'positive ' * log}value of the {shown.words} to show")
    ax, X, Y, kept = _frame(result, x, y, ax, units)
    values = np.ma.masked_where(np.isnan(X + Y), values[kept])
    X, Y = np.nan_to_num(X, nan=np.nanmin(X)), np.nan_to_num(Y, nan=np.nanmin(Y))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The input coordinates to pcolormesh")
        scale = {"cmap": "viridis", "norm": "log" if log else "linear"}
        mesh = ax.pcolormesh(X, Y, values, shading="nearest", rasterized=True, **scale)
    for count in range(2, int(result.n_phases.max()) + 1):
        inside = np.ma.masked_where(result.status != 0, result.n_phases >= count)[kept]
        _outline(ax, X, Y, inside.astype(float), "white", 1.8)
        _outline(ax, X, Y, inside.astype(float), "black")
    ax.figure.colorbar(mesh, ax=ax, label=_canvas.heading(shown.words, shown.unit))
    return ax


def _outline(ax: Axes, X: Array, Y: Array, inside: Any, color: str, width: float = 0.7) -> None:
    if inside.any() and not inside.all():
        ax.contour(X, Y, inside, [0.5], colors=color, linewidths=width)


def _require_grid(result: FlashResult) -> None:
    if not isinstance(result, FlashResult):
        raise TypeError(f"a map is of the result of a flash, not of {type(result).__name__}")
    if len(result.shape) != 2 or min(result.shape) < 2:
        raise ValueError(
            f"a map needs states of shape (2 or more, 2 or more), not {result.shape}; "
            "flash with T[:, None] and p, for example"
        )


def _frame(result: FlashResult, x: Any, y: Any, ax: Axes, units: str) -> tuple[Axes, Any, Any, Any]:
    """The labeled axes, the states' coordinates, and the index of the states that those are of."""
    _require_grid(result)
    across, up = field(result, x, units), field(result, y, units)
    X, Y = _coordinates(across), _coordinates(up)
    is_known = np.isfinite(X + Y)
    kept = np.ix_(is_known.any(axis=1), is_known.any(axis=0))
    X, Y = X[kept], Y[kept]
    if min(X.shape) < 2:
        raise ValueError(f"too few states have both a {across.words} and a {up.words}")
    ax = _canvas.axes(ax)
    for name, shown, values in (("x", across, X), ("y", up, Y)):
        settings = {
            "label": _canvas.heading(shown.words, shown.unit),
            "scale": "log" if _is_geometric(values) else "linear",
            "lim": (np.nanmin(values), np.nanmax(values)),
        }
        ax.set(**{name + key: value for key, value in settings.items()})
    return ax, X, Y, kept


def _coordinates(shown: Field) -> Array:
    """A state that failed has no s or v, but on a regular grid its neighbors say what they were."""
    values = np.array(shown.values)
    span = np.fmax.reduce(values, axis=None) - np.fmin.reduce(values, axis=None)
    if not span > 1e-9 * np.fmax.reduce(np.abs(values), axis=None):
        raise ValueError(f"the {shown.words} is the same in all states; choose x and y that vary")
    for axis in (0, 1):
        low, high = (f.reduce(values, axis=axis, keepdims=True) for f in (np.fmin, np.fmax))
        if not np.any(high - low > 1e-6 * span):
            return np.array(np.broadcast_to(low, values.shape))
    return values


def _is_geometric(values: Array) -> bool:
    line = max(values[0], values[:, 0], key=np.ptp)
    if len(line) < 3 or not np.all(line > 0) or line.max() < 10 * line.min():
        return False
    return bool(np.allclose(line[1:] / line[:-1], line[1] / line[0], rtol=1e-4))
