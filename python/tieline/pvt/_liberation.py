"""Differential liberation."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from tieline._arguments import Array, Values, positive
from tieline._fluid import Fluid
from tieline._unit_systems import conditions
from tieline.pvt import _conditions
from tieline.pvt._cell import Cell, column
from tieline.pvt._expansion import Isothermal
from tieline.pvt._report import Printed

# A laboratory's "atmospheric", as in 14.7 psia, needs no second stage just below it.
_NEARLY_STANDARD = 1.01


@dataclass(frozen=True, eq=False, repr=False)
class Liberation(Isothermal):
    """Volumes are over that of the residual oil: the last stage's, at standard conditions."""

    _title = "Differential liberation"
    _plotted = ("Bo", "Rs", "oil_density", "gas_Z")

    Bo: Annotated[Array, Printed("Bo", "oil factor")]
    Rs: Annotated[Array, Printed("Rs", "gas per stock-tank oil")]
    """The gas that the later stages set free."""
    Bt: Annotated[Array, Printed("Bt", "oil factor")]
    """The oil, and all the gas set free so far at this stage's Bg."""
    oil_density: Annotated[Array, Printed("density", "density")]
    oil_viscosity: Annotated[Array, Printed("oil visc.", "viscosity")]
    gas_Z: Annotated[Array, Printed("gas Z")]
    Bg: Annotated[Array, Printed("Bg", "gas factor")]
    gas_gravity: Annotated[Array, Printed("gravity")]
    gas_viscosity: Annotated[Array, Printed("gas visc.", "viscosity")]
    residual_density: Annotated[float, Printed("density of the residual oil", "density")]
    api_gravity: Annotated[float, Printed("API gravity")]


def differential_liberation(
    fluid: Fluid,
    *,
    T: Values,
    p: Values = None,
    z: Values = None,
    standard: Values = None,
    units: str = "metric",
) -> Liberation:
    """Lowers an oil's pressure in stages to the standard one, and draws off all the gas at each.

    Args:
        p: The pressures, in any order. The report has them falling, with the saturation point
            among them. By default, about ten round ones.
        z: The feed, as in a flash.
        standard: The standard (T, p). By default 1 atm and 15 C, or 60 F with field units.
        units: How the report prints: "metric", "field" or "SI".
    """
    cell, T = Cell(fluid, z, standard, units), positive(T, "T", "K")
    point = cell.require_saturated(T)
    if point.kind != "bubble":
        raise ValueError(
            f"the fluid is a gas, with a dew point at {conditions(T, point.p, cell.units)}. "
            "Differential liberation is for oils: use constant-volume depletion"
        )
    steps = _conditions.pressures(p, point.p, cell.units)
    if min([point.p, *steps]) > _NEARLY_STANDARD * cell.standard[1]:
        steps.append(cell.standard[1])
    stages = [*(cell.at(T, step, cell.z, point) for step in steps if step > point.p), point]
    for step in (step for step in steps if step < point.p):
        stages.append(cell.at(T, step, cell.oil_left(stages[-1])))
    residual, x = cell.oil_left(stages[-1]), stages[-1].oil.composition
    residual_volume = residual.sum() * _conditions.liquid_volume(fluid, *cell.standard, x)
    freed = np.cumsum(column(stages, "gas.moles")) * cell.standard_volume / residual_volume
    Bo = column(stages, "oil.volume") / residual_volume
    Bg = column(stages, "gas.v") / cell.standard_volume
    return Liberation(
        **cell.common_fields(stages, in_series=True),
        T=T,
        saturation_pressure=point.p,
        saturation_kind=point.kind,
        p=column(stages, "p"),
        Bo=Bo,
        Rs=freed[-1] - freed,
        Bt=Bo + np.where(freed > 0, freed * Bg, 0),
        oil_density=column(stages, "oil.density"),
        oil_viscosity=column(stages, "oil.viscosity"),
        gas_Z=column(stages, "gas.Z"),
        Bg=Bg,
        gas_gravity=column(stages, "gas.gravity"),
        gas_viscosity=column(stages, "gas.viscosity"),
        residual_density=float(residual @ fluid.molar_mass / residual_volume),
        api_gravity=_conditions.api_gravity(fluid, x),
    )
