"""Viscosity and interfacial tension. The correlations are in their customary units inside."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from tieline import _core
from tieline._arguments import Array, Values, unwrap
from tieline._units import ATMOSPHERE

if TYPE_CHECKING:
    from tieline._fluid import Fluid
    from tieline._phase import Phase

LBC = (0.1023, 0.023364, 0.058533, -0.040758, 0.0093324)
_CENTIPOISE = 1e-3


def _mean(x: Array, values: Values) -> Values:
    """Not a matrix product, whose last bits depend on how many states there are."""
    return np.sum(np.ascontiguousarray(x) * values, axis=-1)


def critical_volumes(fluid: Fluid) -> Array:
    """Where none is given, from Pitzer's Zc."""
    estimate = (0.291 - 0.08 * fluid.acentric) * _core.gas_constant * fluid.tc / fluid.pc
    return estimate if fluid.vc is None else np.where(np.isnan(fluid.vc), estimate, fluid.vc)


def _inverse_viscosity_scale(tc: Values, pc: Values, molar_mass: Values) -> Values:
    return tc ** (1 / 6) / (np.sqrt(1e3 * molar_mass) * (pc / ATMOSPHERE) ** (2 / 3))


def lohrenz_bray_clark(phase: Phase, fluid: Fluid, T: Values) -> Values:
    """Lohrenz, Bray and Clark (1964), on the dilute gases of Stiel and Thodos (1961)."""
    x, reduced = phase.composition, np.divide.outer(T, fluid.tc)
    hot = 17.78e-5 * np.maximum(4.58 * reduced - 1.67, 0) ** 0.625
    constants = (fluid.tc, fluid.pc, fluid.molar_mass)
    pure = np.where(reduced <= 1.5, 34e-5 * reduced**0.94, hot) / _inverse_viscosity_scale(
        *constants
    )
    weights = x * np.sqrt(fluid.molar_mass)
    dilute = np.sum(weights * pure, axis=-1) / weights.sum(axis=-1)
    dense = np.polynomial.polynomial.polyval(_mean(x, critical_volumes(fluid)) / phase.v, fluid.lbc)
    scale = _inverse_viscosity_scale(*(_mean(x, values) for values in constants))
    return _CENTIPOISE * (dilute + (dense**4 - 1e-4) / scale)


def lee_gonzalez_eakin(phase: Phase, _: Fluid, T: Values) -> Values:
    """Lee, Gonzalez and Eakin (1966), for natural gas."""
    rankine, M = 1.8 * T, 1e3 * phase.molar_mass
    dilute = 1e-4 * (9.4 + 0.02 * M) * rankine**1.5 / (209 + 19 * M + rankine)
    X = 3.5 + 986 / rankine + 0.01 * M
    return _CENTIPOISE * dilute * np.exp(X * (phase.density / 1e3) ** (2.4 - 0.2 * X))


VISCOSITY_MODELS = {
    "lohrenz_bray_clark": lohrenz_bray_clark,
    "lee_gonzalez_eakin": lee_gonzalez_eakin,
}


def interfacial_tension(first: Phase, second: Phase, fluid: Fluid) -> Values:
    """Weinaug and Katz (1943), which does not hold between two liquids."""
    parachor = np.full(len(fluid.names), np.nan) if fluid.parachor is None else fluid.parachor
    if np.isnan(parachor).any():
        name = fluid.names[int(np.argmax(np.isnan(parachor)))]
        raise ValueError(f"'{name}' has no parachor, which the interfacial tension needs")
    terms = [_mean(phase.composition, parachor) / (1e6 * phase.v) for phase in (first, second)]
    tension = 1e-3 * (terms[0] - terms[1]) ** 4
    return unwrap(np.where((first.label == "vapor") & (second.label != "solid"), tension, np.nan))
