"""A plus fraction as single carbon numbers, by the gamma distribution of Whitson (1983)."""

import re
from typing import NamedTuple

import numpy as np

from tieline.pvt import _correlations
from tieline.pvt._conditions import WATER_DENSITY
from tieline.pvt._numerics import bisect, gamma_tail

_CH2 = 0.014
_NEGLIGIBLE_TAIL = 1e-9


class Cut(NamedTuple):
    name: str
    amount: float
    molar_mass: float
    density: float


def carbon_number(name: str) -> int | None:
    """Of a plus fraction, such as C7+."""
    match = re.fullmatch(r"[Cc](\d+) ?\+", name)
    return int(match[1]) if match else None


def split(plus: Cut, first: int, last: int, alpha: float, eta: float | None) -> list[Cut]:
    """Cuts that add up to the plus fraction's moles, mass and volume. The last is a plus too."""
    eta = _CH2 * first - 0.006 if eta is None else eta
    if not 0.066 < eta < plus.molar_mass:
        raise ValueError(
            f"the molar masses in {plus.name} start at eta = {eta:g} kg/mol, which must be above "
            f"0.066 and below their mean, {plus.molar_mass:g}"
        )
    beta = (plus.molar_mass - eta) / alpha
    edges = _CH2 * np.arange(max(last - first, 0) + 1) / beta
    edges = edges[[gamma_tail(alpha, edge) > _NEGLIGIBLE_TAIL for edge in edges]]
    if len(edges) == 1:
        return [plus]
    shares, moments = (
        -np.diff([gamma_tail(shape, edge) for edge in edges], append=0)
        for shape in (alpha, alpha + 1)
    )
    masses = eta + alpha * beta * moments / shares

    def excess_volume(factor: np.ndarray) -> float:
        densities = WATER_DENSITY * _correlations.specific_gravity(masses, factor)
        return float(plus.molar_mass / plus.density - shares @ (masses / densities))

    densities = WATER_DENSITY * _correlations.specific_gravity(masses, bisect(excess_volume, 0, 1))
    names = [f"C{first + k}" for k in range(len(edges))]
    names[-1] += "+"
    return list(map(Cut, names, plus.amount * shares, masses, densities))


def equal_mass_groups(cuts: list[Cut], count: int) -> dict[str, list[str]]:
    """Runs of neighbors. Each takes its share of the mass that those before it left."""
    masses = np.array([cut.molar_mass * cut.amount for cut in cuts])
    groups, start = {}, 0
    for left in range(min(count, len(cuts)), 0, -1):
        sums = np.cumsum(masses[start:])
        size = 1 + int(np.argmin(np.abs(sums - sums[-1] / left)[: len(sums) - left + 1]))
        names = [cut.name for cut in cuts[start : start + size if left > 1 else None]]
        name = f"{names[0]}+" if left == 1 else f"{names[0]}-{names[-1]}"
        groups[name if len(names) > 1 else names[0]] = names
        start += size
    return groups
