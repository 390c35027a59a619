"""The phase envelope and the critical points of a feed."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from tieline import _core, _native, _report
from tieline._arguments import Array, Values, frozen, positive, to_array
from tieline._errors import StateWarning, warn
from tieline._phase_options import phase_options

if TYPE_CHECKING:
    from tieline._fluid import Fluid

# The core's CurveEnd.
_ENDS = (
    *("p_min", "p_max", "T_min", "T_max"),
    *("critical_point", "inversion", "metastable", "closed", "stalled"),
)
_KINDS = np.array(["bubble", "quality", "dew", "solid"])
_LAST_FRACTIONS = np.array([0, np.nextafter(1, 0), 1])  # Of each kind; a solid's is NaN.


@dataclass(frozen=True)
class Landmark:
    """A point on a phase diagram."""

    T: float
    p: float
    v: float
    """Of the feed, m3/mol, with the volume shift."""
    stable: bool
    """False where another phase would already have formed."""


@dataclass(frozen=True, eq=False)
class Curve:
    """A line on a phase diagram."""

    T: Array
    p: Array
    kind: NDArray[np.str_]
    """ "bubble" or "dew" on the envelope; otherwise "quality" or "solid"."""
    stable: NDArray[np.bool_]
    """False where another phase would already have formed."""
    ends: tuple[str, str]
    """Why it stops: "p_min", "p_max", "T_min", "T_max", "critical_point", "inversion",
    "metastable", "closed" or "stalled"."""


@dataclass(frozen=True, eq=False, repr=False)
class Envelope:
    """Where a feed splits. `T`, `p`, `kind` and `stable` are those of all `curves`, joined."""

    fluid: Fluid
    z: Array
    curves: tuple[Curve, ...]
    """Usually one, from the dew point at `p_min` to the bubble point there."""
    critical_points: tuple[Landmark, ...]
    cricondenbar: Landmark | None
    """The highest local maximum of p, or None. An open envelope may rise above it."""
    cricondentherm: Landmark | None
    quality_lines: Mapping[float, tuple[Curve, ...]]
    """By vapor fraction."""
    solid_lines: Mapping[str, tuple[Curve, ...]]
    """Where each solid that was asked for appears, by "CO2" or "H2O"."""

    def _joined(self, name: str) -> NDArray[Any]:
        return frozen(np.concatenate([getattr(curve, name) for curve in self.curves]))

    @property
    def T(self) -> Array:
        return self._joined("T")

    @property
    def p(self) -> Array:
        return self._joined("p")

    @property
    def kind(self) -> NDArray[np.str_]:
        return self._joined("kind")

    @property
    def stable(self) -> NDArray[np.bool_]:
        return self._joined("stable")

    def __repr__(self) -> str:
        return _report.envelope_table(self).text()

    def _repr_html_(self) -> str:
        return _report.envelope_table(self).html()


def critical_points(fluid: Fluid, z: Array) -> tuple[Landmark, ...]:
    found = _core.critical_points(fluid._core, z.tolist(), _native.KERNELS)
    return tuple(Landmark(*point) for point in found)


def envelope(
    fluid: Fluid,
    z: Array,
    vapor_fractions: Values,
    p_min: Values,
    p_max: Values,
    T_min: Values,
    solids: str | Iterable[str] | None,
) -> Envelope:
    allowed = phase_options(2, solids)
    wanted = {"CO2": allowed.dry_ice, "H2O": allowed.water_ice}
    fractions = to_array(vapor_fractions, "vapor_fractions").ravel().tolist()
    limits = [positive(p_min, "p_min", "Pa"), positive(p_max, "p_max", "Pa")]
    limits.append(0.0 if T_min is None else positive(T_min, "T_min", "K"))
    curves, critical, highest, hottest, lines, *frost = _core.envelope(
        fluid._core, z.tolist(), fractions, limits, list(wanted.values()), _native.KERNELS
    )
    if not curves:
        raise ValueError("no bubble or dew point was found within p_min, p_max and T_min")
    return Envelope(
        fluid=fluid,
        z=frozen(z / z.sum()),
        curves=_curves(curves, "the envelope"),
        critical_points=tuple(Landmark(*point) for point in critical),
        cricondenbar=highest and Landmark(*highest),
        cricondentherm=hottest and Landmark(*hottest),
        quality_lines={
            fraction: _curves(line, f"the line of vapor fraction {fraction:g}")
            for fraction, line in zip(fractions, lines, strict=True)
        },
        solid_lines={
            name: _curves(line, f"the line of solid {name}")
            for name, line in zip(wanted, frost, strict=True)
            if wanted[name]
        },
    )


def _curves(found: list[tuple[Any, ...]], what: str) -> tuple[Curve, ...]:
    curves = []
    for T, p, fraction, stable, first, last in found:
        kind = _KINDS[np.searchsorted(_LAST_FRACTIONS, fraction)]
        ends = (_ENDS[first], _ENDS[last])
        curves.append(Curve(frozen(T), frozen(p), frozen(kind), frozen(stable != 0), ends))
        for k in (0, -1):
            if ends[k] == "stalled":
                warn(f"{what} did not converge beyond {T[k]:g} K and {p[k]:g} Pa", StateWarning)
    return tuple(curves)
