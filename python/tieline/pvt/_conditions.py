"""The arguments of the experiments, and the conventions of the oil industry."""

import math
from collections.abc import Iterable

import numpy as np

from tieline import _core
from tieline._arguments import Array, Values, positive, to_array
from tieline._errors import warn
from tieline._fluid import Fluid
from tieline._unit_systems import shown
from tieline._units import ATMOSPHERE

R = _core.gas_constant
AIR_MOLAR_MASS = 0.0289647
#: Specific and API gravity compare a liquid with water, both at 60 F.
SIXTY_F = (60 + 459.67) / 1.8
WATER_DENSITY = 999.016

_SAME_PRESSURE = 1e-6
_DEFAULT_STAGES = 10


def pair(value: Values, name: str, units: tuple[str, str], form: str) -> tuple[float, float]:
    if isinstance(value, str) or not hasattr(value, "__len__") or len(value) != 2:
        raise TypeError(f"{name} must be a pair ({form}), not {value!r:.60}")
    first, second = (
        positive(number, f"{part} of {name}", unit)
        for number, part, unit in zip(value, form.split(", "), units, strict=True)
    )
    return first, second


def state(value: Values, name: str) -> tuple[float, float]:
    T, p = pair(value, name, ("K", "Pa"), "T, p")
    if p < T:
        raise ValueError(f"{name} is {T:g} K and {p:g} Pa; it must be (T, p), in K and Pa")
    return T, p


def standard(value: Values, units: str) -> tuple[float, float]:
    if value is None:
        return SIXTY_F if units == "field" else 288.15, ATMOSPHERE
    return state(value, "standard")


def train(stages: Iterable[Values], tank: tuple[float, float]) -> list[tuple[float, float]]:
    """The (T, p) of each separator, and last of the stock tank."""
    if not isinstance(stages, Iterable):
        raise TypeError(f"stages must be a list of pairs (T, p), not {stages!r:.60}")
    states = [state(stage, f"stage {k}") for k, stage in enumerate(stages, 1)]
    if np.any(np.diff([p for _, p in states]) > 0):
        raise ValueError(
            "the pressure rises from one of the stages to the next; list them in order"
        )
    if states and np.allclose(states[-1], tank, rtol=1e-5):
        states.pop()
    return [*states, tank]


def composition(fluid: Fluid, z: Values, name: str) -> Array:
    if not isinstance(fluid, Fluid):
        raise TypeError(f"fluid must be a Fluid, not {type(fluid).__name__}")
    if z is None and name == "z" and fluid.z is None:
        raise ValueError("z is needed, as this fluid has no default feed")
    amounts = fluid._checked_feed(fluid.z if z is None and name == "z" else z, name)
    return np.asarray(amounts / amounts.sum())


def pressures(p: Values, saturation: float, units: str, *, reach: float = 1.0) -> list[float]:
    """Falling, and without the saturation pressure. By default, round numbers up to `reach` times
    that."""
    if p is None:
        given = _round_steps(reach * saturation, units)
    else:
        given = np.atleast_1d(to_array(p, "p", "Pa"))
        if given.ndim > 1 or not given.size or not np.all((given > 0) & (given < np.inf)):
            raise ValueError("p must be a list of finite, positive pressures, in Pa")
        if given.max() < min(ATMOSPHERE / 2, saturation / 100):
            warn(f"p is in Pa, and the highest is only {given.max():g}; were bar or psi meant?")
    falling: list[float] = np.unique(given)[::-1].tolist()
    return [p for p in falling if not math.isclose(p, saturation, rel_tol=_SAME_PRESSURE)]


def _round_steps(highest: float, units: str) -> Array:
    scale = shown("pressure", units).unit.scale
    rough = highest / scale / _DEFAULT_STAGES
    steps = 10.0 ** math.floor(math.log10(rough)) * np.array([1, 2, 2.5, 5, 10])
    step = scale * steps[np.argmin(np.abs(np.log(steps / rough)))]
    return np.asarray(step * np.arange(1, highest / step))


def liquid_volume(fluid: Fluid, T: float, p: float, z: Array) -> float:
    """m3/mol of z as one liquid, even where the model would boil a little of it off."""
    Z = fluid.fugacity_coefficients(T=T, p=p, z=z, root="liquid").Z
    return float(Z * R * T / p)


def api_gravity(fluid: Fluid, x: Array) -> float:
    density = float(x @ fluid.molar_mass) / liquid_volume(fluid, SIXTY_F, ATMOSPHERE, x)
    return 141.5 * WATER_DENSITY / density - 131.5
