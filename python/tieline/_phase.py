"""One phase of a flash result."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from tieline import _core, _properties, _report, _transport
from tieline._arguments import Array, Values, choose, frozen, unwrap
from tieline._properties import Properties

if TYPE_CHECKING:
    from tieline._result import FlashResult


class Phase(Properties):
    """A phase in every state of a result. Where it is absent, its properties are NaN."""

    def __init__(self, result: FlashResult, is_candidate: NDArray[np.bool_]) -> None:
        """It is the first slot of each state where `is_candidate` holds."""
        self._result = result
        self._is_candidate = is_candidate

    def _pick(self, per_slot: NDArray[Any], absent: Values = np.nan) -> Values:
        axis = len(self._result.shape)
        trailing = (np.newaxis,) * (per_slot.ndim - axis - 1)
        picked = np.asarray(absent)
        for slot, values in reversed(list(enumerate(np.moveaxis(per_slot, axis, 0)))):
            picked = np.where(self._is_candidate[(..., slot, *trailing)], values, picked)
        return unwrap(picked)

    @property
    def present(self) -> Values:
        return unwrap(np.asarray(self._is_candidate.any(axis=-1)))

    @property
    def label(self) -> Values:
        return self._pick(self._result.labels, "absent")

    @property
    def fraction(self) -> Values:
        """Its share of the moles; 0 where it is absent."""
        fractions = self._result.phase_fractions
        return self._pick(fractions, 0.0 * fractions[..., 0])

    @property
    def composition(self) -> Array:
        """(..., n) mole fractions."""
        return frozen(self._pick(self._result.compositions))

    @property
    def molar_mass(self) -> Values:
        """kg/mol"""
        return self._pick(self._result._arrays["molar_masses"])

    @property
    def v(self) -> Values:
        """m3/mol, with the volume shift."""
        return self._pick(self._result._arrays["molar_volumes"])

    @property
    def density(self) -> Values:
        """kg/m3"""
        return self.molar_mass / self.v

    @property
    def Z(self) -> Values:
        """p v / (R T), with the volume shift."""
        return self._result.p * self.v / (_core.gas_constant * self._result.T)

    def _read(self, name: str) -> Values:
        return self._pick(_properties.column(self._result, name)[..., _properties.FIRST_SLOT :])

    @property
    def ln_phi(self) -> Array:
        """(..., n): the logarithms of the fugacity coefficients."""
        return frozen(self._pick(self._result._ln_phi))

    @property
    def fugacities(self) -> Array:
        """(..., n), in Pa; 0 for a component that it does not hold."""
        x = self.composition
        with np.errstate(divide="ignore"):
            ln_f = np.log(x) + np.where(x == 0, 0, self.ln_phi)
        return frozen(np.exp(ln_f) * np.expand_dims(self._result.p, -1))

    @property
    def viscosity(self) -> Values:
        """Pa s, by Lohrenz, Bray and Clark. NaN for a solid."""
        return self.viscosity_by("lohrenz_bray_clark")

    def viscosity_by(self, model: str) -> Values:
        """Pa s, by "lohrenz_bray_clark" or "lee_gonzalez_eakin"."""
        correlation = choose("model", model, _transport.VISCOSITY_MODELS)
        viscosity = correlation(self, self._result.fluid, self._result.T)
        return unwrap(np.where(self.label == "solid", np.nan, viscosity))

    def __repr__(self) -> str:
        return _report.phase_table(self).text()

    def _repr_html_(self) -> str:
        return _report.phase_table(self).html()
