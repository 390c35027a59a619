"""Constant-volume depletion."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from tieline._arguments import Array, Values, positive
from tieline._fluid import Fluid
from tieline._unit_systems import conditions
from tieline.pvt import _conditions
from tieline.pvt._cell import Cell, Stage, column
from tieline.pvt._conditions import R
from tieline.pvt._expansion import Isothermal
from tieline.pvt._report import Printed


@dataclass(frozen=True, eq=False, repr=False)
class Depletion(Isothermal):
    _title = "Constant-volume depletion"
    _plotted = ("liquid_dropout", "produced", "gas_Z", "two_phase_Z")

    liquid_dropout: Annotated[Array, Printed("liquid", "share")]
    """The volume of liquid over that of the cell."""
    produced: Annotated[Array, Printed("produced", "share")]
    """The moles drawn off so far. Those of each stage have its composition `y`."""
    gas_Z: Annotated[Array, Printed("gas Z")]
    two_phase_Z: Annotated[Array, Printed("two-phase Z")]
    """p V / (n R T) of what stays in the cell."""
    Bg: Annotated[Array, Printed("Bg", "gas factor")]
    """The gas's volume over its own at standard conditions, with nothing condensed."""
    gas_gravity: Annotated[Array, Printed("gas gravity")]
    gas_viscosity: Annotated[Array, Printed("gas visc.", "viscosity")]
    oil_density: Annotated[Array, Printed("oil density", "density")]


def constant_volume_depletion(
    fluid: Fluid,
    *,
    T: Values,
    p: Values = None,
    z: Values = None,
    standard: Values = None,
    units: str = "metric",
) -> Depletion:
    """Lowers the pressure in stages, and draws off gas to keep the volume of the saturation point.

    The arguments are those of `differential_liberation`.
    """
    cell, T = Cell(fluid, z, standard, units), positive(T, "T", "K")
    point = cell.require_saturated(T)
    steps = _conditions.pressures(p, point.p, cell.units)
    stages = [*(cell.at(T, step, cell.z, point) for step in steps if step > point.p), point]
    amounts, drawn = cell.z, [0.0] * len(stages)
    for step in (step for step in steps if step < point.p):
        stages.append(stage := cell.at(T, step, amounts))
        kept = _gas_that_fits(cell, stage, point.volume)
        drawn.append(stage.gas.moles - kept)
        oil = cell.oil_left(stage) if stage.oil.moles else 0.0
        amounts = oil + kept * stage.gas.composition
    p, produced = column(stages, "p"), np.cumsum(drawn)
    volume = np.minimum(column(stages, "volume"), point.volume)
    return Depletion(
        **cell.common_fields(stages, in_series=True),
        T=T,
        saturation_pressure=point.p,
        saturation_kind=point.kind,
        p=p,
        liquid_dropout=column(stages, "oil.volume") / point.volume,
        produced=produced,
        gas_Z=column(stages, "gas.Z"),
        two_phase_Z=p * volume / ((1 - produced) * R * T),
        Bg=column(stages, "gas.v") / cell.standard_volume,
        gas_gravity=column(stages, "gas.gravity"),
        gas_viscosity=column(stages, "gas.viscosity"),
        oil_density=column(stages, "oil.density"),
    )


def _gas_that_fits(cell: Cell, stage: Stage, volume: float) -> float:
    if stage.oil.volume > volume or not stage.gas.moles:
        where = conditions(stage.T, stage.p, cell.units)
        raise ValueError(f"the liquid alone overfills the cell at {where}")
    return (volume - stage.oil.volume) / stage.gas.v
