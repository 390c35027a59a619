"""The constants of a petroleum fraction, from its molar mass and specific gravity.

The correlations are in their customary units inside: g/mol, degrees Rankine, psia and ft3/lbmol.
"""

import numpy as np

from tieline._arguments import Array, Values
from tieline._units import PSI, UNITS


def specific_gravity(molar_mass: Array, factor: Values) -> Array:
    """Soreide (1989). The factor is near 0.27 for a paraffinic oil and 0.31 for an aromatic one."""
    return np.asarray(0.2855 + factor * (1e3 * molar_mass - 66) ** 0.13)


def boiling_point(molar_mass: Array, gravity: Array) -> Array:
    """Soreide (1989), in K."""
    M = 1e3 * molar_mass
    exponent = -4.922e-3 * M - 4.7685 * gravity + 3.462e-3 * M * gravity
    return np.asarray(1928.3 - 1.695e5 * M**-0.03522 * gravity**3.266 * np.exp(exponent)) / 1.8


def critical_constants(boiling: Array, gravity: Array) -> dict[str, Array]:
    """Twu (1984): those of the n-alkane that boils there, corrected for the gravity."""
    Tb = 1.8 * boiling
    root = np.sqrt(Tb)
    tc, pc, vc, alkane_gravity = _alkane(Tb)
    d = np.exp(5 * (alkane_gravity - gravity)) - 1
    tc_ratio = _ratio(d * (-0.362456 / root + (0.0398285 - 0.948125 / root) * d))
    d = np.exp(4 * (alkane_gravity**2 - gravity**2)) - 1
    vc_ratio = _ratio(d * (0.466590 / root + (-0.182421 + 3.01721 / root) * d))
    d = np.exp(0.5 * (alkane_gravity - gravity)) - 1
    first = 2.53262 - 46.1955 / root - 0.00127885 * Tb
    second = -11.4277 + 252.140 / root + 0.00230535 * Tb
    return {
        "tc": tc * tc_ratio / 1.8,
        "pc": pc * tc_ratio / vc_ratio * _ratio(d * (first + second * d)) * PSI,
        "vc": vc * vc_ratio * UNITS["volume"]["ft3/lbmol"].scale,
    }


def _alkane(Tb: Array) -> tuple[Array, Array, Array, Array]:
    reduced = 0.533272 + 0.191017e-3 * Tb + 0.779681e-7 * Tb**2 - 0.284376e-10 * Tb**3
    reduced += 0.959468e28 / Tb**13
    a = 1 - reduced
    pc = (3.83354 + 1.19629 * a**0.5 + 34.8888 * a + 36.1952 * a**2 + 104.193 * a**4) ** 2
    vc = (1 - (0.419869 - 0.505839 * a - 1.56436 * a**3 - 9481.70 * a**14)) ** -8
    return Tb / reduced, pc, vc, 0.843593 - 0.128624 * a - 3.36159 * a**3 - 13749.5 * a**12


def _ratio(f: Array) -> Array:
    return ((1 + 2 * f) / (1 - 2 * f)) ** 2


def methane_kij(methane_vc: float, vc: float) -> float:
    """Chueh and Prausnitz (1967), with the factor 0.18 and the power 6, for Peng-Robinson."""
    sizes = np.cbrt([methane_vc, vc])
    return float(0.18 * (1 - (np.sqrt(sizes.prod()) / sizes.mean()) ** 6))


def saturated_liquid_volume(vc: Array, zc: Array, reduced_T: float) -> Array:
    """Rackett (1970)."""
    return np.asarray(vc * zc ** ((1 - reduced_T) ** (2 / 7)))
