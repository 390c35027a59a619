"""Constant-composition expansion."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from tieline._arguments import Array, Values, positive
from tieline._fluid import Fluid
from tieline.pvt import _conditions
from tieline.pvt._cell import Cell, Stage, column
from tieline.pvt._conditions import R
from tieline.pvt._report import Printed, Report


@dataclass(frozen=True, eq=False, repr=False)
class Isothermal(Report):
    """An experiment that lowers the pressure through the saturation point."""

    T: Annotated[float, Printed("temperature", "temperature")]
    saturation_pressure: Annotated[float, Printed("saturation pressure", "pressure")]
    saturation_kind: str
    """One of "bubble", "dew" and "none"."""
    p: Annotated[Array, Printed("p", "pressure")]


@dataclass(frozen=True, eq=False, repr=False)
class Expansion(Isothermal):
    _title = "Constant-composition expansion"
    _plotted = ("relative_volume", "liquid_dropout", "density", "Z")
    _uses_standard = False

    relative_volume: Annotated[Array, Printed("rel. volume")]
    """Over the volume at the saturation point; if there is none, at the highest pressure."""
    liquid_dropout: Annotated[Array, Printed("liquid", "share")]
    """The volume of liquid over that same volume."""
    liquid_volume_fraction: Annotated[Array, Printed("of total", "share")]
    density: Annotated[Array, Printed("density", "density")]
    Z: Annotated[Array, Printed("Z")]
    """Like the density, of all that is in the cell."""
    compressibility: Annotated[Array, Printed("compress.", "compressibility")]
    """Of one phase."""
    Y: Annotated[Array, Printed("Y")]
    """(p_sat / p - 1) / (relative volume - 1), below a bubble point."""

    def _notes(self) -> list[str]:
        none = "no saturation pressure: volumes are relative to the first stage"
        return [none] * (self.saturation_kind == "none") + super()._notes()


def constant_composition_expansion(
    fluid: Fluid, *, T: Values, p: Values = None, z: Values = None, units: str = "metric"
) -> Expansion:
    """Expands the fluid at T, and takes nothing out.

    Args:
        p: The pressures, in any order. The report has them falling, with the saturation point
            among them. By default, about ten round ones.
        z: The feed, as in a flash.
        units: How the report prints: "metric", "field" or "SI".
    """
    cell, T = Cell(fluid, z, None, units), positive(T, "T", "K")
    if p is None:
        point: Stage | None = cell.require_saturated(T, ". Give the pressures of the stages")
    else:
        point = cell.saturated(T, cell.z)
    saturation = point.p if point else math.nan
    steps = _conditions.pressures(p, saturation, cell.units, reach=1.5)
    stages = [cell.at(T, step, cell.z, point) for step in steps]
    stages = sorted(stages + ([point] if point else []), key=lambda stage: -stage.p)
    p, volume, liquid = (column(stages, name) for name in ("p", "volume", "oil.volume"))
    relative = volume / (point or stages[0]).volume
    is_boiling = (p < saturation) & bool(point and point.kind == "bubble")
    return Expansion(
        **cell.common_fields(stages, in_series=False),
        T=T,
        saturation_pressure=saturation,
        saturation_kind=point.kind if point else "none",
        p=p,
        relative_volume=relative,
        liquid_dropout=relative * liquid / volume,
        liquid_volume_fraction=liquid / volume,
        density=cell.z @ fluid.molar_mass / volume,
        Z=p * volume / (R * T),
        compressibility=np.array([_compressibility(stage) for stage in stages]),
        Y=(saturation / p - 1) / np.where(is_boiling, relative - 1, np.nan),
    )


def _compressibility(stage: Stage) -> float:
    phases = [phase for phase in stage.flash.phases if phase.fraction > 0]
    return float(phases[0].compressibility) if len(phases) == 1 else math.nan
