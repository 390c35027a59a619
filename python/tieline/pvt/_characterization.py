"""A fluid from a laboratory's composition."""

import itertools
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from tieline import _components, _constants
from tieline._arguments import Array, Values, positive, to_amounts, whole_number
from tieline._errors import warn
from tieline._fluid import Fluid
from tieline._ideal_gas import IdealGas
from tieline._units import ATMOSPHERE
from tieline.pvt import _conditions, _correlations, _splitting
from tieline.pvt._conditions import SIXTY_F, WATER_DENSITY, R
from tieline.pvt._lumping import lump
from tieline.pvt._numerics import bisect
from tieline.pvt._splitting import Cut

#: The reduced temperature at which a substance's shift is fitted to its liquid volume.
_SHIFT_T = 0.7
_SOURCE = (
    "Petroleum fractions: Whitson (1983), Soreide (1989), Twu (1984), Chueh and Prausnitz (1967)."
)

Kij = Mapping[tuple[str, str], float]


def characterize(
    amounts: Mapping[str, Values],
    *,
    cuts: Mapping[str, Values],
    split_to: int = 30,
    groups: int | None = None,
    alpha: float = 1.0,
    eta: Values = None,
    eos: str = "PR78",
    kij: Kij | None = None,
    name: str = "",
) -> Fluid:
    """A fluid from a laboratory's composition, with its plus fraction split.

    Args:
        amounts: Moles, or mole per cent, by name. Those that are not cuts are substances, as in
            `Fluid.from_names`.
        cuts: For each petroleum fraction, its molar mass in kg/mol and its density at 60 F in
            kg/m3. The one with a name such as "C7+" is split into single carbon numbers.
        split_to: The carbon number of the last of those, which is a plus fraction in its turn.
        groups: Lumps them into this many components, of about equal mass.
        alpha: The shape of the gamma distribution; 1 is exponential.
        eta: Its lowest molar mass. By default 14 n - 6 g/mol, for Cn+.
        eos: As in Fluid. The acentric factors and shifts are fitted for it.
        kij: Values by pair of names, in place of the default ones. The plus fraction's name stands
            for all its parts.
    """
    given = _checked_cuts(amounts, cuts)
    parts = _split_plus(given, split_to, alpha, eta)
    pieces = {cut.name: parts.get(cut.name, [cut]) for cut in given}
    fractions = [piece for cut in given for piece in pieces[cut.name]]
    feed: dict[str, Values] = {}
    for key, amount in amounts.items():
        for part, moles, *_ in pieces.get(key, [Cut(key, amount, 0, 0)]):
            if part in feed:
                raise ValueError(f"amounts has '{part}', which is also part of the plus fraction")
            feed[part] = float(to_amounts(moles, f"the amount of '{part}'"))
    pseudo = _pseudo_components(fractions, eos)
    pairs = _interactions(list(feed), pseudo, eos, _for_each_part(kij or {}, pieces))
    fluid = Fluid.from_names(feed, pseudo=pseudo, kij=pairs, eos=eos, name=name)
    fluid = fluid.replace(shift=_shifts(fluid, fractions), source=f"{fluid.source} {_SOURCE}")
    if groups is None:
        return fluid
    if whole_number(groups, "groups") < 1 or not parts:
        raise ValueError("groups must be at least 1, and needs a plus fraction such as 'C7+'")
    (carbon_numbers,) = parts.values()
    return lump(fluid, _splitting.equal_mass_groups(carbon_numbers, groups))


def _checked_cuts(amounts: Mapping[str, Values], cuts: Mapping[str, Values]) -> list[Cut]:
    if not (hasattr(amounts, "items") and isinstance(cuts, Mapping) and cuts):
        raise TypeError("amounts must map names to moles, and cuts some of them to pairs")
    for name in _constants.texts(amounts.keys(), "the names in amounts"):
        if name not in cuts and name.endswith("+"):
            raise ValueError(f"'{name}' needs its molar mass and density, in cuts")
        if name not in cuts and re.fullmatch(r"[Cc]([7-9]|\d\d)", name):
            warn(f"'{name}' is not in cuts, so it is taken to be the n-alkane, n{name}")
    checked = []
    for name, value in cuts.items():
        if name not in amounts:
            raise ValueError(f"cuts has '{name}', which is not in amounts")
        mass, density = _conditions.pair(value, name, ("kg/mol", "kg/m**3"), "molar mass, density")
        if not (0.07 <= mass <= 1 and 600 <= density <= 1150):
            raise ValueError(
                f"{name} has {mass:g} kg/mol and {density:g} kg/m3; the correlations are for 0.07 "
                "to 1 kg/mol and 600 to 1150 kg/m3"
            )
        checked.append(Cut(name, float(to_amounts(amounts[name], name)), mass, density))
    return checked


def _split_plus(cuts: list[Cut], last: int, alpha: float, eta: Values) -> dict[str, list[Cut]]:
    if not 6 <= whole_number(last, "split_to") <= 80:
        raise ValueError(f"split_to must be from 6 to 80, not {last}")
    if not 0.2 <= positive(alpha, "alpha", "dimensionless") <= 8:
        raise ValueError(f"alpha must be from 0.2 to 8, not {alpha}")
    eta = None if eta is None else positive(eta, "eta", "kg/mol")
    plus = [(cut, first) for cut in cuts if (first := _splitting.carbon_number(cut.name))]
    if len(plus) > 1:
        raise ValueError(f"there are two plus fractions, {plus[0][0].name} and {plus[1][0].name}")
    return {cut.name: _splitting.split(cut, first, last, alpha, eta) for cut, first in plus}


def _pseudo_components(cuts: Sequence[Cut], eos: str) -> dict[str, dict[str, Any]]:
    names = [cut.name for cut in cuts]
    masses, densities = np.transpose([(cut.molar_mass, cut.density) for cut in cuts])
    gravity = densities / WATER_DENSITY
    boiling = _correlations.boiling_point(masses, gravity)
    with np.errstate(all="ignore"):
        columns = _correlations.critical_constants(boiling, gravity) | {"molar_mass": masses}
    is_sound = (boiling > 250) & (columns["tc"] > boiling) & (columns["pc"] > 2 * ATMOSPHERE)
    for cut in itertools.compress(cuts, ~is_sound):
        raise ValueError(
            f"{cut.name} has {cut.molar_mass:.4g} kg/mol and {cut.density:.4g} kg/m3, which is "
            "beyond the correlations. Check the cuts, or lower split_to"
        )
    bare = Fluid(names, **columns, acentric=np.zeros(len(cuts)), eos=eos)  # type: ignore[arg-type]
    columns["acentric"] = _acentric_factors(bare, boiling)
    watson_k = np.clip(np.cbrt(1.8 * boiling) / gravity, 10, 13.5)
    gases = map(IdealGas.kesler_lee, masses, columns["acentric"], watson_k)
    return {
        name: {"ideal_gas": gas, **{key: float(columns[key][i]) for key in columns}}
        for i, (name, gas) in enumerate(zip(names, gases, strict=True))
    }


def _acentric_factors(fluid: Fluid, boiling: Array) -> Array:
    """Those at which the equation of state boils each component at its boiling point."""
    fluid = fluid.replace(eos="SRK") if fluid.eos == "RK" else fluid  # RK makes no use of them.

    def shortfall(acentric: Array) -> Values:
        core = fluid.replace(acentric=acentric)._core
        return ATMOSPHERE - core.vapor_pressure(np.arange(len(boiling)), boiling)

    return bisect(shortfall, np.zeros(len(boiling)), 2.8)


def _shifts(fluid: Fluid, cuts: Sequence[Cut]) -> Array:
    """Those that give a cut its density, and a substance Rackett's volume as a boiling liquid."""
    assert fluid.vc is not None
    T, b = _SHIFT_T * fluid.tc, fluid.omega_b * R * fluid.tc / fluid.pc
    p = np.diagonal(fluid.vapor_pressure(T=T)).copy()
    zc = fluid.pc * fluid.vc / (R * fluid.tc)
    wanted = _correlations.saturated_liquid_volume(fluid.vc, zc, _SHIFT_T)
    for cut in cuts:
        i = fluid.names.index(cut.name)
        T[i], p[i], wanted[i] = SIXTY_F, ATMOSPHERE, cut.molar_mass / cut.density
    Z = fluid.fugacity_coefficients(T=T, p=p, z=np.eye(len(T)), root="liquid").Z
    return np.asarray(np.nan_to_num((Z * R * T / p - wanted) / b))


def _for_each_part(kij: Kij, pieces: Mapping[str, list[Cut]]) -> Kij:
    if not isinstance(kij, Mapping) or not all(isinstance(k, tuple) and len(k) == 2 for k in kij):
        raise TypeError("kij must map pairs of names to values")

    def parts(name: str) -> list[str]:
        return [cut.name for cut in pieces[name]] if name in pieces else [name]

    return {
        (first, second): value
        for (a, b), value in kij.items()
        for first, second in itertools.product(parts(a), parts(b))
    }


def _interactions(
    names: Sequence[str], pseudo: Mapping[str, Mapping[str, Any]], eos: str, chosen: Kij
) -> Kij:
    """A cut has decane's kij with nitrogen and the acid gases, and none with hydrocarbons but
    methane."""
    table = _components.database()
    pairs = dict.fromkeys(itertools.combinations(pseudo, 2), 0.0)
    for name, cut in itertools.product((name for name in names if name not in pseudo), pseudo):
        substance = _components.built_in(name)
        if substance in ("nitrogen", "carbon dioxide", "hydrogen sulfide"):
            pairs[name, cut] = table["kij"][f"decane|{substance}"]
        elif substance == "methane" and eos.strip().upper().startswith("PR"):
            vc = table["components"]["methane"]["vc"]
            pairs[name, cut] = _correlations.methane_kij(vc, pseudo[cut]["vc"])
        elif substance and substance.endswith("ane"):
            pairs[name, cut] = 0.0

    def key(pair: tuple[str, str]) -> frozenset[str]:
        return frozenset(n if n in pseudo else _components.built_in(n) or n for n in pair)

    replaced = set(map(key, chosen))
    return {pair: value for pair, value in pairs.items() if key(pair) not in replaced} | {**chosen}
