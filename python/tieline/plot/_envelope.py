"""The phase envelope."""

import itertools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from tieline._arguments import Array
from tieline._envelope import Curve, Envelope
from tieline._unit_systems import shown
from tieline.plot import _canvas
from tieline.plot._canvas import GRAY, LINES, Axes

_POINTS = {
    "critical point": {"marker": "o", "markersize": 7, "markerfacecolor": "black", "zorder": 4},
    "cricondenbar": {"marker": "^", "markersize": 7, "markerfacecolor": "white"},
    "cricondentherm": {"marker": "s", "markersize": 6, "markerfacecolor": "white"},
}
_QUALITY = {"color": GRAY, "linewidth": 0.8, "label": "vapor fraction"}
_FAINT = {"color": GRAY, "linewidth": 0.8, "linestyle": ":"}
_SOLID = {"color": "#1d6b3c", "linewidth": 1.6}
_SOLID_DASHES = ("-.", (0, (7, 1.5, 1, 1.5, 1, 1.5)))
#: An envelope that is open at the top is shown to this many times its highest landmark.
_OPEN_REACH = 1.5
#: The room that a label needs, as a share of the axes' width and height.
_LABEL_SIZE = np.array([0.07, 0.045])

Place = Callable[[Any], Array]


def envelope(envelope: Envelope, *, ax: Axes = None, units: str = "metric") -> Axes:
    """The result of `fluid.envelope()`, with its critical points, quality lines and solid lines."""
    if not isinstance(envelope, Envelope):
        raise TypeError(f"this draws the result of fluid.envelope(), not {type(envelope).__name__}")
    T, p = shown("temperature", units), shown("pressure", units)
    ax = _canvas.axes(ax)
    earlier_top = ax.get_ylim()[1] if ax.has_data() else 0

    def place(points: Any) -> Array:
        return np.array([T.from_si(points.T), p.from_si(points.p)])

    for curve in envelope.curves:
        for kind, part in _canvas.runs(np.where(curve.stable, curve.kind, "metastable")):
            ax.plot(*place(curve)[:, part], **LINES[kind])
    for curves in envelope.quality_lines.values():
        for curve in curves:
            for is_stable, part in _canvas.runs(curve.stable):
                ax.plot(*place(curve)[:, part], **(_QUALITY if is_stable else _FAINT))
    _draw_solid_lines(ax, envelope, place)
    for name, point in landmarks(envelope):
        style = _POINTS.get(name, _POINTS["critical point"] | {"markerfacecolor": "white"})
        ax.plot(*place(point), linestyle="none", color="black", label=name, **style)
    ax.set(xlabel=_canvas.heading("temperature", T), ylabel=_canvas.heading("pressure", p))
    reach, highest = _reach(envelope), max(curve.p.max() for curve in _boundaries(envelope))
    if reach < np.inf or not ax.get_autoscaley_on():
        ax.set_ylim(top=max(earlier_top, p.from_si(min(reach, 1.05 * highest))))
    if ax.get_yscale() == "linear":
        ax.set_ylim(bottom=0, auto=None)
    _label_quality_lines(ax, envelope, place)
    _canvas.grid(ax)
    _canvas.legend(ax)
    return ax


def landmarks(envelope: Envelope) -> list[tuple[str, Any]]:
    points: list[tuple[str, Any]] = [
        ("critical point" if point.stable else "metastable critical point", point)
        for point in envelope.critical_points
    ]
    points += [("cricondenbar", envelope.cricondenbar), ("cricondentherm", envelope.cricondentherm)]
    return [(name, point) for name, point in points if point is not None]


def solid_curves(envelope: Envelope) -> list[tuple[str, Curve]]:
    return [(name, curve) for name, line in envelope.solid_lines.items() for curve in line]


def _boundaries(envelope: Envelope) -> list[Curve]:
    return [*envelope.curves, *(curve for _, curve in solid_curves(envelope))]


def _draw_solid_lines(ax: Axes, envelope: Envelope, place: Place) -> None:
    dashes = dict(zip(envelope.solid_lines, itertools.cycle(_SOLID_DASHES)))
    for name, curve in solid_curves(envelope):
        style = _SOLID | {"linestyle": dashes[name], "label": f"solid {_canvas.literal(name)}"}
        for is_stable, part in _canvas.runs(curve.stable):
            ax.plot(*place(curve)[:, part], **(style if is_stable else LINES["metastable"]))


def _reach(envelope: Envelope) -> float:
    """A second liquid or a solid may form at any pressure, and would squeeze the rest."""
    points = (envelope.cricondenbar, envelope.cricondentherm, *envelope.critical_points[:1])
    is_open = any("p_max" in curve.ends for curve in _boundaries(envelope))
    if not (is_open and (envelope.cricondenbar or envelope.critical_points)):
        return np.inf
    return _OPEN_REACH * max(point.p for point in points if point)


def _label_quality_lines(ax: Axes, envelope: Envelope, place: Place) -> None:
    """Each where it is farthest from the other lines, the other labels and the frame."""
    ax.get_xlim()  # Settles the limits, on which this transform depends.
    to_shares = ax.transScale + ax.transLimits

    def sampled(curves: Sequence[Curve]) -> Array:
        lines = [_evenly(to_shares.transform(place(curve).T)) for curve in curves]
        return np.asarray(np.concatenate([np.empty((0, 2)), *lines]) / _LABEL_SIZE)

    lines = {share: sampled(curves) for share, curves in envelope.quality_lines.items()}
    boundary, labels = sampled(_boundaries(envelope)), np.full((1, 2), np.inf)
    for share, own in lines.items():
        own = own[np.all((own > 0) & (own < 1 / _LABEL_SIZE), axis=1)]
        if not len(own):
            continue
        others = np.concatenate([boundary, *(lines[key] for key in lines if key != share)])
        to_frame = np.minimum(own, 1 / _LABEL_SIZE - own).min(axis=1)
        room = np.min([_gap(own, others), _gap(own, labels) / 2, to_frame], axis=0)
        best = own[np.argmax(np.where(_gap(own, labels) > 1, room, room - 1))]
        labels = np.vstack([labels, best])
        box = {"facecolor": "white", "edgecolor": "none", "pad": 0.8}
        position = to_shares.inverted().transform(best * _LABEL_SIZE)
        ax.text(*position, f"{share:g}", ha="center", va="center", size=8, color="0.25", bbox=box)


def _evenly(points: Array) -> Array:
    lengths = np.append(0, np.cumsum(np.hypot(*np.diff(points, axis=0).T)))
    wanted = np.linspace(0, lengths[-1], 100 + int(min(100 * lengths[-1], 900)))
    return np.transpose([np.interp(wanted, lengths, values) for values in points.T])


def _gap(points: Array, others: Array) -> Array:
    return np.asarray(np.abs(points[:, None] - others).max(axis=-1).min(axis=1, initial=np.inf))
