"""The properties that a phase and a mixture both have, and the derivatives of a result."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from tieline import _core, _native
from tieline._arguments import Array, Values, frozen, unwrap

if TYPE_CHECKING:
    from tieline._fluid import Fluid
    from tieline._result import FlashResult

# The layout of the core's StateProperties.
MIXTURE, FROZEN, FIRST_SLOT = 0, 1, 2
_COLUMNS = (
    *("h", "s", "u", "g", "cp", "cv"),
    *("compressibility", "expansivity", "joule_thomson", "speed_of_sound"),
)
_VOLUMETRIC = ("compressibility", "expansivity")


class _Property:
    def __init__(self, unit: str) -> None:
        self.__doc__ = unit

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, instance: Properties | None, owner: type) -> Values:
        return self if instance is None else instance._read(self._name)


class Properties:
    """Per mole, with the volume shift. All but the last two need the fluid's `ideal_gas`."""

    h = _Property("Enthalpy, J/mol.")
    s = _Property("Entropy, J/(mol K).")
    u = _Property("Internal energy, J/mol.")
    g = _Property("Gibbs energy, J/mol.")
    cp = _Property("J/(mol K)")
    cv = _Property("J/(mol K)")
    joule_thomson = _Property("K/Pa")
    speed_of_sound = _Property("m/s")
    compressibility = _Property("Isothermal, 1/Pa.")
    expansivity = _Property("1/K")

    def _read(self, name: str) -> Values:
        raise NotImplementedError


class Frozen(Properties):
    """A mixture with no mass transfer between its phases. Its speed of sound is Wood's, with no
    heat transfer either."""

    def __init__(self, result: FlashResult) -> None:
        self._result = result

    def _read(self, name: str) -> Values:
        return unwrap(column(self._result, name)[..., FROZEN])


def require_ideal_gas(fluid: Fluid, amounts: Array) -> None:
    for i, (name, gas) in enumerate(zip(fluid.names, fluid.ideal_gas, strict=True)):
        if gas is None and np.any(amounts[..., i] > 0):
            raise ValueError(
                f"'{name}' has no ideal_gas data, which this needs. Give it an IdealGas or a "
                'built-in name; for hydrocarbons, fluid.replace(ideal_gas="auto") will do'
            )


def column(result: FlashResult, name: str) -> Array:
    """(..., rows)"""
    if name not in _VOLUMETRIC:
        require_ideal_gas(result.fluid, result.compositions)
    return result._property_table[..., _COLUMNS.index(name)]


def computed(
    result: FlashResult, function: Any, axes: dict[str, tuple[int, ...]], **given: Array
) -> list[Array]:
    names = ("status", "labels", "T", "p", "phase_fractions", "molar_volumes", "molar_masses")
    arrays = {name: result._arrays[name] for name in names} | {"compositions": result.compositions}
    inputs = {name: np.asarray(array, order="C") for name, array in arrays.items()}
    outputs = {name: np.full(result.shape + axes[name], np.nan) for name in axes}
    function(result.fluid._core, inputs | given | outputs, _native.thread_count(result._threads))
    return [frozen(array) for array in outputs.values()]


def property_table(result: FlashResult) -> Array:
    rows = FIRST_SLOT + result.phase_fractions.shape[-1]
    return computed(result, _core.properties, {"properties": (rows, len(_COLUMNS))})[0]


def ln_phi(result: FlashResult) -> Array:
    return computed(result, _core.ln_phi, {"ln_phi": result.compositions.shape[-2:]})[0]


@dataclass(frozen=True, eq=False)
class Derivatives:
    """By one variable. Each has the shape of the result's own; by z, with a last axis of n more."""

    phase_fractions: Array
    compositions: Array
    v: Values
    _h: Values = field(repr=False)
    _result: FlashResult = field(repr=False)

    @property
    def h(self) -> Values:
        require_ideal_gas(self._result.fluid, np.ones(len(self._result.fluid.names)))
        return self._h


@dataclass(frozen=True, eq=False)
class Sensitivities:
    """The derivatives of a result by each of T, p and z, with the other two held.

    Those by z are for adding a component to one mole of feed. NaN where T and p do not fix the
    amounts of the phases, as in a pure fluid's dome.
    """

    T: Derivatives
    p: Derivatives
    z: Derivatives


def sensitivities(result: FlashResult) -> Sensitivities:
    slots, n = result.compositions.shape[-2:]
    axes = {"d_phase_fractions": (slots,), "d_compositions": (slots, n), "d_v": (), "d_h": ()}
    tables = computed(result, _core.sensitivities, {name: (*axes[name], n + 2) for name in axes})

    def by(columns: int | slice) -> Derivatives:
        fractions, compositions, v, h = (unwrap(table[..., columns]) for table in tables)
        return Derivatives(fractions, compositions, v, h, result)

    return Sensitivities(by(0), by(1), by(slice(2, None)))
