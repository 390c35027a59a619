"""Black-oil properties by the method of Whitson and Torp (1983).

The oil and the gas of each stage of a depletion go through the separators, each on its own.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tieline._arguments import Array
from tieline._fluid import Fluid
from tieline.pvt import _conditions
from tieline.pvt._cell import Cell
from tieline.pvt._depletion import constant_volume_depletion
from tieline.pvt._liberation import differential_liberation

_REACH = 1.5  # The tables go this far above the saturation pressure, unless told otherwise.
_VOLATILE = 200  # The gas-oil ratio, in sm3/sm3, above which an oil's gas is taken to be wet.
_CONDENSATE_SHARES = (1.0, 0.5, 0.0)  # Of the saturated gas's, in the rows of one pressure.

State = tuple[float, float]


class Row(NamedTuple):
    """In SI. `ratio` is Rs or Rv, and `factor` Bo or Bg."""

    p: float
    ratio: float
    factor: float
    viscosity: float


class Tables(NamedTuple):
    """By rising pressure. Each branch starts with its saturated row."""

    oil: list[list[Row]]
    gas: list[list[Row]]
    is_oil: bool
    is_wet: bool
    oil_density: float
    gas_density: float
    description: str
    standard: State


class _Products(NamedTuple):
    """Of one mole at the surface: amounts, and volumes at standard conditions."""

    oil: Array
    gas: Array
    oil_volume: float
    gas_volume: float


class _Laboratory:
    def __init__(self, cell: Cell, T: float, separators: Sequence[State]) -> None:
        self.cell, self.T, self.train = cell, T, _conditions.train(separators, cell.standard)

    def separated(self, z: Array) -> _Products:
        oil, gas, volume = z, np.zeros(len(z)), 0.0
        for state in self.train:
            if oil.any():
                stage = self.cell.at(*state, oil)
                oil, freed = (
                    np.nan_to_num(p.moles * p.composition) for p in (stage.oil, stage.gas)
                )
                gas, volume = gas + freed, stage.oil.volume
        return _Products(oil, gas, volume, gas.sum() * self.cell.standard_volume)

    def row(self, p: float, amounts: Array, ratio: float, surface_volume: float) -> Row:
        """On its saturation line, round-off may give a phase a trace of a second one."""
        result = self.cell.fluid.flash(T=self.T, p=p, z=amounts)
        phase = result.phases[int(np.argmax(result.phase_fractions))]
        return Row(p, ratio, amounts.sum() * phase.v / surface_volume, phase.viscosity)

    def oil_branch(self, x: Array, pressures: Sequence[float]) -> list[Row]:
        _, _, oil, gas = self.separated(x)
        return [self.row(p, x, gas / oil, oil) for p in pressures] if oil else []

    def gas_branch(self, y: Array, p: float, is_wet: bool) -> list[Row]:
        if not is_wet:
            return [self.row(p, y, 0.0, self.cell.standard_volume)]
        oil, gas, oil_volume, volume = self.separated(y)
        shares = (_CONDENSATE_SHARES if oil_volume else (0.0,)) if volume else ()
        return [self.row(p, gas + f * oil, f * oil_volume / volume, volume) for f in shares]

    def densities(self, feeds: Sequence[Array]) -> tuple[float, float]:
        """Of the oil and of the gas, each from the first feed that gives any."""
        products, masses = list(map(self.separated, feeds)), self.cell.fluid.molar_mass
        oils = [float(p.oil @ masses) / p.oil_volume for p in products if p.oil_volume]
        gases = [float(p.gas @ masses) / p.gas_volume for p in products if p.gas_volume]
        if not (oils and gases):
            lacking = "gas" if oils else "oil"
            raise ValueError(f"the fluid gives no {lacking} at the surface, so it is no black oil")
        return oils[0], gases[0]


def tables(
    fluid: Fluid,
    T: float,
    pressures: Array | None,
    separators: Sequence[State],
    standard: State | None,
    units: str,
    is_wet: bool | None,
) -> Tables:
    """An oil is liberated differentially, and a gas is depleted at constant volume."""
    cell = Cell(fluid, None, standard, units)
    laboratory, point = _Laboratory(cell, T, separators), cell.require_saturated(T)
    steps = _conditions.pressures(pressures, point.p, units, reach=_REACH)
    above = sorted(p for p in steps if p > point.p) or [_REACH * point.p]
    below = [p for p in steps if p < point.p]
    if not below:
        raise ValueError(f"no pressure is below the {point.kind} point, {point.p / 1e5:.6g} bar")
    is_oil = point.kind == "bubble"
    if is_wet is None:
        products = laboratory.separated(cell.z)
        is_wet = not is_oil or products.gas_volume > _VOLATILE * products.oil_volume
    experiment = differential_liberation if is_oil else constant_volume_depletion
    report = experiment(fluid, T=T, p=below, standard=standard, units=units)
    rising, x, y = report.p[::-1].tolist(), report.x[::-1], report.y[::-1]
    oil = [
        laboratory.oil_branch(x[k], [*rising[k:], *above])
        for k in np.flatnonzero(np.isfinite(x[:, 0]))
    ]
    gases = [*zip(y, rising, strict=True), *((y[-1], p) for p in above)]
    gas = [laboratory.gas_branch(z, p, is_wet) for z, p in gases if np.isfinite(z[0])]
    densities = laboratory.densities([cell.z, x[-1], y[-1]])
    description = f"{report._title.lower()} from its {point.kind} point"
    oil, gas = list(filter(None, oil)), list(filter(None, gas))
    return Tables(oil, gas, is_oil, is_wet, *densities, description, cell.standard)
