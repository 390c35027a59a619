"""What the readers of decks and tables share: units that a file may not state, and the result."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tieline import _components, _core
from tieline._arguments import choose
from tieline._errors import warn
from tieline._fluid import Fluid
from tieline._io import exact
from tieline._units import UNITS, Unit, assignments, unit_name

MAX_COMPONENTS = 500
MAX_FEEDS = 10_000
KINDS = {
    "tc": "temperature",
    "pc": "pressure",
    "molar_mass": "molar mass",
    "vc": "volume",
    "T": "temperature",  # Of the reservoir, and at standard conditions.
}
SYSTEMS = {
    name: dict(zip(KINDS, units, strict=True))
    for name, units in {
        "metric": ("K", "bar", "g/mol", "m3/kmol", "C"),
        "field": ("R", "psia", "lb/lbmol", "ft3/lbmol", "F"),
        "lab": ("K", "atm", "g/mol", "m3/kmol", "C"),
        "pvt-m": ("K", "atm", "g/mol", "m3/kmol", "C"),
        "si": ("K", "Pa", "kg/mol", "m3/mol", "K"),
    }.items()
}
_LIKELY_UNITS = (
    *("field", "si", "pc=Pa", "pc=kPa", "pc=MPa", "pc=psia", "molar_mass=kg/mol"),
    *("tc=R,pc=psia", "tc=F,pc=psia", "tc=C", "tc=C,pc=kPa", "tc=C,pc=MPa", "tc=R"),
)


@dataclass(frozen=True)
class FluidFile:
    """A fluid, and what its file says besides. All is in SI."""

    fluid: Fluid
    format: str = ""
    temperature: float | None = None
    standard: tuple[float, float] | None = None
    #: Eclipse keywords that a flash has no use for, such as the surface set, for writing again.
    others: Mapping[str, Any] = field(default_factory=dict)
    #: The warning for whoever takes the default feed.
    feed_caveat: str = ""
    paths: tuple[str, ...] = ()


def unit_of(quantity: str | None, units: Mapping[str, str]) -> Unit:
    return exact.PLAIN if quantity is None else UNITS[KINDS[quantity]][units[quantity]]


def chosen_units(option: str | Mapping[str, str] | None) -> dict[str, str]:
    """From the name of a system, or from units by quantity, as in "tc=C,pc=kPa"."""
    units: dict[str, str] = {}
    for key, typed in assignments(option).items():
        if typed:
            quantity = choose("a quantity in units", key, {name: name for name in KINDS})
            units[quantity] = unit_name(typed, KINDS[quantity])
        else:
            units |= choose("units", key, SYSTEMS)
    return units


def check_units(
    names: Sequence[str],
    numbers: Mapping[str, Sequence[float]],
    units: Mapping[str, str],
    assumed: set[str],
    place: str,
    by_system: bool = True,
) -> None:
    """Refuses a default unit that the numbers, which are as in the file, show to be wrong."""
    if _is_plausible(names, numbers, units):
        return
    read_as = ", ".join(f"{key} in {units[key]}" for key in ("tc", "pc", "molar_mass"))
    example = ", ".join(f"{key} = {numbers[key][0]:g}" for key in ("tc", "pc", "molar_mass"))
    problem = f"its numbers ('{names[0]}' has {example}) are not those of a fluid with {read_as}"
    if not assumed & {"tc", "pc", "molar_mass"}:
        warn(f"{place}: {problem}. Are those units right?")
        return
    for option in (option for option in _LIKELY_UNITS if by_system or option not in SYSTEMS):
        changes = {key: unit for key, unit in chosen_units(option).items() if key in assumed}
        if _is_plausible(names, numbers, {**units, **changes}):
            advice = f'They fit units="{option}", or --fluid-units {option}'
            break
    else:
        advice = 'Give them as in units="tc=K,pc=bar,molar_mass=g/mol", or with --fluid-units'
    raise ValueError(f"{place}: the file does not state its units, and {problem}. {advice}")


def _is_plausible(
    names: Sequence[str], numbers: Mapping[str, Sequence[float]], units: Mapping[str, str]
) -> bool:
    """Known substances must be near their constants. Of the others, M / b is a liquid's density."""
    with np.errstate(all="ignore"):
        tc, pc, mass = (
            unit_of(key, units).to_si(np.array(numbers[key])) for key in ("tc", "pc", "molar_mass")
        )
        density = mass * pc / (0.08 * _core.gas_constant * tc)
    fits = ((density > 200) | ((mass < 0.005) & (density > 80))) & (density < 3500) & (mass < 5)
    is_known = np.zeros(len(names), dtype=bool)
    for i, name in enumerate(names):
        known = _components.database()["components"].get(_components.built_in(name))
        if known and abs(mass[i] - known["molar_mass"]) < 0.02 * known["molar_mass"]:
            is_known[i] = True
            fits[i] = 0.8 < tc[i] / known["tc"] < 1.35 and 0.6 < pc[i] / known["pc"] < 1.6
    return all(2 * fits[group].sum() >= fits[group].size for group in (is_known, slice(None)))


def build(arguments: Mapping[str, Any], places: Mapping[str, str], origin: str) -> Fluid:
    """`places` say where the file gave each argument, for the message if Fluid refuses one."""
    try:
        with np.errstate(all="ignore"):
            return Fluid(**{"ideal_gas": "auto", **arguments})
    except (TypeError, ValueError) as error:
        subject = re.match(r"\w*", str(error))
        raise ValueError(f"{places.get(subject[0] if subject else '', origin)}: {error}") from None


def symmetric(lower: Sequence[float], n: int) -> Any:
    """From the lower triangle by rows, without the diagonal."""
    matrix = np.zeros((n, n))
    matrix[np.tril_indices(n, -1)] = lower
    return matrix + matrix.T


def filled(values: Sequence[float], defaults: Any) -> Any:
    """NaN stands for a value that the file leaves to its default."""
    return np.where(np.isnan(values), defaults, values)


def with_defaults(arguments: dict[str, Any], places: Mapping[str, str], origin: str) -> Fluid:
    """As `build`, for a file that may leave out some components' Omegas, slopes or shifts."""
    keys = ("shift", "omega_a", "omega_b", "m", "kappa1")
    partial = {key: arguments[key] for key in keys if np.isnan(arguments.get(key, 0)).any()}
    if partial:
        plain = build(arguments | dict.fromkeys(partial), places, origin)
        arguments = arguments | {key: filled(partial[key], getattr(plain, key)) for key in partial}
    return build(arguments, places, origin)


def check_region(region: int | None, count: int, place: str) -> int:
    """The index of the equation-of-state region to read."""
    if region is None and count > 1:
        warn(
            f"{place}: there are {count} equation-of-state regions, and the first was read. "
            "Choose one with region=, or --region"
        )
    if region is not None and not 1 <= region <= count:
        raise ValueError(f"{place}: there is no region {region}, as the file has {count}")
    return (region or 1) - 1
