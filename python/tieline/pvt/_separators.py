"""A train of separators, and its reverse: a well stream from samples of its oil and gas."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from tieline._arguments import Array, Values, positive, to_array
from tieline._fluid import Fluid
from tieline._unit_systems import conditions
from tieline.pvt import _conditions
from tieline.pvt._cell import Cell, Stage, column
from tieline.pvt._report import Printed, Report


@dataclass(frozen=True, eq=False, repr=False)
class Separation(Report):
    _title = "Separator test"
    _plotted = ("stage_gor", "volume_factor", "oil_density", "gas_gravity")

    T: Annotated[Array, Printed("T", "temperature")]
    p: Annotated[Array, Printed("p", "pressure")]
    stage_gor: Annotated[Array, Printed("GOR", "gas per stock-tank oil")]
    """The stage's gas over the stock-tank oil."""
    separator_gor: Annotated[Array, Printed("sep. GOR", "gas per oil")]
    """The same gas over the stage's own oil, at its T and p."""
    volume_factor: Annotated[Array, Printed("vol. factor", "oil factor")]
    """The stage's oil over the stock-tank oil."""
    oil_density: Annotated[Array, Printed("oil density", "density")]
    gas_gravity: Annotated[Array, Printed("gas gravity")]
    gor: Annotated[float, Printed("total GOR", "gas per stock-tank oil")]
    total_gas_gravity: Annotated[float, Printed("gravity of all the gas")]
    api_gravity: Annotated[float, Printed("API gravity")]
    reservoir_temperature: Annotated[float, Printed("reservoir temperature", "temperature")]
    reservoir_pressure: Annotated[float, Printed("reservoir pressure", "pressure")]
    Bo: Annotated[float, Printed("Bo", "oil factor")]
    """The feed in the reservoir over the stock-tank oil; NaN without a reservoir temperature."""


def separator_test(
    fluid: Fluid,
    *,
    stages: Iterable[Values] = (),
    T: Values = None,
    p: Values = None,
    z: Values = None,
    standard: Values = None,
    units: str = "metric",
) -> Separation:
    """Sends the oil of each separator to the next, and last to a tank at standard conditions.

    Args:
        stages: The (T, p) of each separator. With none, it is a single flash to the tank.
        T: The reservoir's temperature, for Bo.
        p: The reservoir's pressure, for Bo. By default, the saturation pressure.

    The other arguments are those of `differential_liberation`.
    """
    cell = Cell(fluid, z, standard, units)
    states = _conditions.train(stages, cell.standard)
    reservoir = _reservoir(cell, T, p)
    train = [cell.at(*states[0], cell.z)]
    for state in states[1:]:
        train.append(cell.at(*state, cell.oil_left(train[-1])))
    cell.oil_left(train[-1])
    tank, oil, moles = train[-1].oil, column(train, "oil.volume"), column(train, "gas.moles")
    gas, gravity = moles * cell.standard_volume, column(train, "gas.gravity")
    names = [*(f"separator {number}" for number in range(1, len(train))), "stock tank"]
    return Separation(
        **cell.common_fields(train, names, in_series=True),
        T=column(train, "T"),
        p=column(train, "p"),
        stage_gor=gas / tank.volume,
        separator_gor=gas / oil,
        volume_factor=oil / tank.volume,
        oil_density=column(train, "oil.density"),
        gas_gravity=gravity,
        gor=float(gas.sum() / tank.volume),
        total_gas_gravity=float(np.nansum(gas * gravity) / gas.sum()) if gas.any() else math.nan,
        api_gravity=_conditions.api_gravity(fluid, tank.composition),
        reservoir_temperature=reservoir.T if reservoir else math.nan,
        reservoir_pressure=reservoir.p if reservoir else math.nan,
        Bo=reservoir.volume / tank.volume if reservoir else math.nan,
    )


def _reservoir(cell: Cell, T: Values, p: Values) -> Stage | None:
    if T is None:
        if p is not None:
            raise ValueError("p is the reservoir's pressure, and needs its temperature T")
        return None
    T = positive(T, "T", "K")
    if p is None:
        point = cell.require_saturated(T, ". Give the reservoir's pressure")
        cell.warn_of_other_phases([point])
        return point
    stage = cell.at(T, positive(p, "p", "Pa"), cell.z)
    if stage.flash.n_phases > 1:
        where = conditions(T, stage.p, cell.units)
        raise ValueError(f"the feed is two phases at the reservoir's {where}, so it has no Bo")
    return stage


def recombine(
    fluid: Fluid,
    *,
    oil: Values,
    gas: Values,
    gor: Values,
    separator: Values = None,
    standard: Values = None,
) -> Fluid:
    """The fluid with the well stream as its feed `z`: `oil` and `gas`, mixed to a gas-oil ratio.

    Args:
        oil: The oil sample's composition, in any form that a feed takes; `gas` likewise.
        gor: Standard m3 of that gas for each m3 of oil. 1 scf/bbl is 0.178108.
        separator: The (T, p) at which that m3 of oil is measured. By default it is measured in the
            stock tank, after a flash whose gas is not part of `gor`.
        standard: The standard (T, p). By default, 15 C and 1 atm.
    """
    x, y = (_conditions.composition(fluid, *sample) for sample in ((oil, "oil"), (gas, "gas")))
    ratio = to_array(gor, "gor")
    if ratio.ndim or not 0 <= ratio < np.inf:
        raise ValueError(f"gor must be one finite number that is not negative, not {gor!r:.60}")
    if x @ fluid.molar_mass <= y @ fluid.molar_mass:
        raise ValueError("the oil is no heavier than the gas. Are they the wrong way round?")
    cell = Cell(fluid, x, standard, "metric")
    if separator is None:
        tank = cell.at(*cell.standard, x)
        cell.oil_left(tank)
        cell.warn_of_other_phases([tank])
        volume = tank.oil.volume
    else:
        volume = _conditions.liquid_volume(fluid, *_conditions.state(separator, "separator"), x)
    moles = ratio * volume / cell.standard_volume
    return fluid.replace(z=(x + moles * y) / (1 + moles))
