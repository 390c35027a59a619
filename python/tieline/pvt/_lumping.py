"""Fewer components, with the same a and b for the mixture."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from tieline import _constants
from tieline._arguments import Array, Values, choose
from tieline._fluid import Fluid
from tieline._ideal_gas import IdealGas
from tieline._transport import critical_volumes
from tieline.pvt import _conditions
from tieline.pvt._numerics import bisect

_AVERAGED = ("molar_mass", "acentric", "omega_a", "omega_b", "kappa1", "parachor")
#: kij are averaged with the attractions of a typical reservoir temperature, in K.
_REFERENCE_T = 350.0


def lump(fluid: Fluid, groups: Mapping[str, Iterable[str]], *, z: Values = None) -> Fluid:
    """A fluid in which each group of components is one. Its feeds are the sums over the groups.

    A group gets the critical constants and acentric factor at which it has the a(T), the b and the
    volume shift of its members, mixed as they are in `z`. So that feed keeps its density.

    Args:
        groups: The members of each group, by its name. It takes the place of the first. Other
            components stay as they are.
        z: The feed that weights the members. Where it has none of them, they count equally.
    """
    feed = _conditions.composition(fluid, z, "z")
    members = _members(fluid, groups)
    belongs = np.array([np.isin(np.arange(len(feed)), places) for places in members.values()])
    weights = np.where((belongs @ feed > 0)[:, None], belongs * feed, belongs)
    weights = weights / weights.sum(axis=1, keepdims=True)
    constants = _mixed_constants(fluid, weights)
    for group, places in enumerate(members.values()):
        for key in constants.keys() - {"kij"} if len(places) == 1 else ():
            if getattr(fluid, key) is not None:  # As they were, without the round-off of mixing.
                constants[key][group] = getattr(fluid, key)[places[0]]
    lumped = fluid.replace(
        names=list(members),
        **{key: value for key, value in constants.items() if key != "m"},
        m=None if fluid._given["m"] is None else constants["m"],
        ideal_gas=[_mixed_ideal_gas(fluid.ideal_gas, row) for row in weights],
        feeds={name: belongs @ amounts for name, amounts in fluid.feeds.items()},
        z=None if z is None and fluid._given["z"] is None else belongs @ feed,
    )
    is_group = belongs.sum(axis=1) > 1
    is_fixed = fluid.eos == "RK" or fluid._given["m"] is not None
    return lumped if is_fixed else _with_slopes(lumped, constants["m"], is_group)


def _members(fluid: Fluid, groups: Mapping[str, Iterable[str]]) -> dict[str, list[int]]:
    if not isinstance(groups, Mapping):
        raise TypeError("groups must map each group's name to the names of its members")
    places = {name: i for i, name in enumerate(fluid.names)}
    owners: dict[int, str] = {}
    for group in _constants.texts(groups, "the names of groups"):
        names = _constants.texts(groups[group], f"the group '{group}'")
        if not names:
            raise ValueError(f"the group '{group}' has no members")
        for name in names:
            place = choose(f"in the group '{group}', the component", name, places)
            if owners.setdefault(place, group) != group:
                raise ValueError(f"'{name}' is in both '{owners[place]}' and '{group}'")
    members: dict[str, list[int]] = {}
    for name, place in places.items():
        if place not in owners and name in groups:
            raise ValueError(f"the group '{name}' has the name of a component that is in no group")
        members.setdefault(owners.get(place, name), []).append(place)
    return members


def _average(weights: Array, values: Array) -> Array:
    """A value that is not known spoils only its own group."""
    return np.asarray(np.sum(weights * values, axis=1, where=weights > 0))


def _mixed_constants(fluid: Fluid, weights: Array) -> dict[str, Any]:
    """With R = 1, sqrt(a) = scale ((1 + m) sqrt(tc) - m sqrt(T)), and scale^2 = b omega_a /
    omega_b. That is linear in sqrt(T), so an average of it has the same form."""
    mixed = {
        key: _average(weights, getattr(fluid, key))
        for key in _AVERAGED
        if fluid._given[key] is not None
    }
    omega_a, omega_b = weights @ fluid.omega_a, weights @ fluid.omega_b
    b = fluid.omega_b * fluid.tc / fluid.pc
    scale, mixed_b = np.sqrt(b * fluid.omega_a / fluid.omega_b), weights @ b
    power = 0.75 if fluid.eos == "RK" else 0.5  # Redlich and Kwong's a has a factor sqrt(tc / T).
    at_zero, fall = scale * (1 + fluid.m) * fluid.tc**power, scale * fluid.m
    kij, within = _mixed_kij(fluid.kij, weights * np.abs(at_zero - fall * np.sqrt(_REFERENCE_T)))
    mixed_scale = np.sqrt(mixed_b * omega_a / omega_b) / within
    m = weights @ fall / mixed_scale
    tc = (weights @ at_zero / (mixed_scale * (1 + m))) ** (1 / power)
    mixed |= {"tc": tc, "pc": omega_b * tc / mixed_b, "m": m, "kij": kij}
    mixed["shift"] = weights @ (fluid.shift * b) / mixed_b
    return mixed | {"vc": weights @ critical_volumes(fluid)}


def _mixed_kij(kij: Array, attractions: Array) -> tuple[Array, Array]:
    """Between the groups; and the factor by which the kij inside each lower its sqrt(a)."""
    shares = attractions / attractions.sum(axis=1, keepdims=True)
    mean = shares @ kij @ shares.T
    mean = (mean + mean.T) / 2
    within = np.sqrt(1 - np.diag(mean))
    both = np.outer(within, within)
    return (mean + (both - 1)) / both * (1 - np.eye(len(mean))), within


def _with_slopes(fluid: Fluid, m: Array, is_group: Array) -> Fluid:
    """Through the acentric factors, which any simulator reads."""
    bare = fluid.replace(ideal_gas=None, feeds=None, z=None)
    found = bisect(lambda w: bare.replace(acentric=w).m - m, np.full(len(m), -0.9), 2.8)
    fitted = fluid.replace(acentric=np.where(is_group, found, fluid.acentric))
    # PR78's slope jumps at an acentric factor of 0.49, and none gives a value inside the jump.
    return fitted if np.allclose(fitted.m, m, rtol=0, atol=1e-12) else fitted.replace(m=m)


def _mixed_ideal_gas(gases: Sequence[IdealGas | None], weights: Array) -> IdealGas | None:
    present = [(gas, weight) for gas, weight in zip(gases, weights, strict=True) if weight > 0]
    known = [(gas, weight) for gas, weight in present if gas]
    if len(present) == 1 or len(known) < len(present):
        return present[0][0] if len(present) == 1 else None
    bounds = np.unique(np.concatenate([gas.bounds for gas, _ in known]))
    middles = (bounds[:-1] + bounds[1:]) / 2
    rows = [sum(weight * _row_at(gas, T) for gas, weight in known) for T in middles]
    return IdealGas.nasa9(bounds, rows)


def _row_at(gas: IdealGas, T: float) -> Array:
    """NASA's nine coefficients. Beyond the bounds cp is constant, and h and s carry on."""
    row = np.array(gas.coefficients[np.searchsorted(gas.bounds[1:-1], T)])
    edge = float(np.clip(T, gas.bounds[0], gas.bounds[-1]))
    if edge == T:
        return row
    powers, ln = np.arange(-2.0, 5.0), np.log(edge)

    def integral(exponents: Array) -> float:
        divisors = np.where(exponents == 0, 1, exponents)
        return float(row[:7] @ np.where(exponents == 0, ln, edge**exponents / divisors))

    cp = row[:7] @ edge**powers
    h, s = row[7] + integral(powers + 1), row[8] + integral(powers)
    return np.array([0, 0, cp, 0, 0, 0, 0, h - cp * edge, s - cp * ln])
