"""A component's heat capacity as an ideal gas."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tieline import _core
from tieline._arguments import Array, Values, to_array
from tieline._units import ATMOSPHERE


@dataclass(frozen=True)
class IdealGas:
    """NASA's nine coefficients for each range of T. Make one with a class method.

    Beyond the bounds, cp stays as it was there, and h and s carry on without a jump.
    """

    bounds: tuple[float, ...]
    coefficients: tuple[tuple[float, ...], ...]

    @classmethod
    def nasa9(cls, bounds: Values, coefficients: Values) -> IdealGas:
        """A row a1 ... a7, b1, b2 between each two `bounds` (K). h and s are on NASA's scale."""
        limits, rows = to_array(bounds, "bounds", "K"), _rows(coefficients, 9)
        if limits.shape != (len(rows) + 1,):
            raise ValueError(f"{len(rows)} rows of coefficients need {len(rows) + 1} bounds")
        gas = cls(tuple(limits.tolist()), tuple(map(tuple, rows.tolist())))
        gas._to_core().check("the component")
        return gas

    @classmethod
    def nasa7(cls, bounds: Values, coefficients: Values) -> IdealGas:
        """A row a1 ... a7 between each two `bounds` (K), the coldest first."""
        return cls.nasa9(bounds, np.pad(_rows(coefficients, 7), ((0, 0), (2, 0))))

    @classmethod
    def polynomial(cls, coefficients: Values, bounds: Values = (200.0, 1000.0)) -> IdealGas:
        """cp = c0 + c1 T + ... + c4 T^4, in J/(mol K). h and s are 0 at 298.15 K and 1 bar."""
        c = np.atleast_1d(to_array(coefficients, "coefficients"))
        if c.ndim != 1 or not 1 <= len(c) <= 5:
            raise ValueError("coefficients must be 1 to 5 numbers, in rising powers of T")
        return from_cp(bounds, [np.pad(c / _core.gas_constant, (2, 5 - len(c)))])

    @classmethod
    def kesler_lee(cls, molar_mass: Values, acentric: float, watson_k: float = 12.0) -> IdealGas:
        """The correlation of Kesler and Lee (1976) for petroleum fractions; kg/mol."""
        K, w = watson_k, acentric
        # The correction is for light fractions, and has no meaning as w approaches 0.
        factor = ((12.8 - K) * (10 - K) / (10 * max(w, 0.1))) ** 2 if 10 < K < 12.8 else 0.0
        btu_per_lb_rankine = np.array(
            [
                -0.33886 + 0.02827 * K - factor * (0.26105 - 0.59332 * w),
                1e-4 * (-0.9291 + 1.1543 * K - 0.0368 * K**2 + factor * (4.56 - 9.48 * w)),
                1e-7 * (-1.6658 + factor * (0.536 - 0.6828 * w)),
            ]
        )
        scale = 4186.8 * to_array(molar_mass, "molar_mass", "kg/mol") * 1.8 ** np.arange(3)
        return cls.polynomial(btu_per_lb_rankine * scale, (255.0, 922.0))

    def _to_core(self) -> _core.IdealGas:
        return _core.IdealGas(self.bounds, self.coefficients)


def from_cp(bounds: Values, rows: Values) -> IdealGas:
    """From the seven coefficients of cp / R, with h and s zero at the standard state."""
    gas = IdealGas.nasa9(bounds, np.pad(_rows(rows, 7), ((0, 0), (0, 2))))
    return IdealGas.nasa9(bounds, gas._to_core().zeroed())


def estimated(tc: float, pc: float, acentric: float, molar_mass: float) -> IdealGas | None:
    """Kesler and Lee's, with the boiling point of Edmister (1958) and the gravity at which Riazi
    and Daubert (1980) get this molar mass. None for what is evidently no hydrocarbon."""
    boiling = 1.8 * tc / (1 + 3 * np.log10(pc / ATMOSPHERE) / (7 * (1 + acentric)))
    gravity = (4.5673e-5 * boiling**2.1962 / (1e3 * molar_mass)) ** (1 / 1.0164)
    watson_k = boiling ** (1 / 3) / gravity  # Methane has 17.6, CO2 19 and nitrogen 60.
    if not 8 < watson_k < 18.5 or molar_mass < 0.015:
        return None
    return IdealGas.kesler_lee(molar_mass, acentric, float(np.clip(watson_k, 10, 13.5)))


def _rows(coefficients: Values, width: int) -> Array:
    rows = np.atleast_2d(to_array(coefficients, "coefficients"))
    if rows.ndim != 2 or rows.shape[1] != width:
        raise ValueError(f"coefficients must have rows of {width}, not shape {rows.shape}")
    return rows
