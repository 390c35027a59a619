"""Units as engineers type them: 100C, -75F, 150 bar, 2000psig, and temp_F above a column."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from tieline._arguments import Values, suggestion

ATMOSPHERE = 101325.0
PSI = 6894.757293168361
POUND = 0.45359237
CUBIC_FOOT = 0.3048**3


class Unit(NamedTuple):
    scale: float
    offset: float = 0.0
    per_mass: bool = False

    def to_si(self, value: Values, molar_mass: Values = 1.0) -> Values:
        return value * self.scale * (molar_mass if self.per_mass else 1) + self.offset

    def from_si(self, value: Values, molar_mass: Values = 1.0) -> Values:
        return (value - self.offset) / self.scale / (molar_mass if self.per_mass else 1)


UNITS = {
    "temperature": {
        "K": Unit(1.0),
        "C": Unit(1.0, 273.15),
        "F": Unit(1 / 1.8, 459.67 / 1.8),
        "R": Unit(1 / 1.8),
    },
    "pressure": {
        "Pa": Unit(1.0),
        "kPa": Unit(1e3),
        "MPa": Unit(1e6),
        "bar": Unit(1e5),
        "bara": Unit(1e5),
        "barg": Unit(1e5, ATMOSPHERE),
        "atm": Unit(ATMOSPHERE),
        "psi": Unit(PSI),
        "psia": Unit(PSI),
        "psig": Unit(PSI, ATMOSPHERE),
        "mbar": Unit(1e2),
        "kPag": Unit(1e3, ATMOSPHERE),
        "MPag": Unit(1e6, ATMOSPHERE),
    },
    "energy": {
        "J/mol": Unit(1.0),
        "kJ/mol": Unit(1e3),
        "kJ/kmol": Unit(1.0),
        "Btu/lbmol": Unit(2.326),
        "J/kg": Unit(1.0, per_mass=True),
        "kJ/kg": Unit(1e3, per_mass=True),
        "Btu/lb": Unit(2326.0, per_mass=True),
    },
    "entropy": {
        "J/mol/K": Unit(1.0),
        "kJ/kmol/K": Unit(1.0),
        "Btu/lbmol/R": Unit(4.1868),
        "J/kg/K": Unit(1.0, per_mass=True),
        "kJ/kg/K": Unit(1e3, per_mass=True),
        "Btu/lb/R": Unit(4186.8, per_mass=True),
    },
    "volume": {
        "m3/mol": Unit(1.0),
        "L/mol": Unit(1e-3),
        "m3/kmol": Unit(1e-3),
        "cm3/mol": Unit(1e-6),
        "ft3/lbmol": Unit(CUBIC_FOOT / 453.59237),
        "m3/kg": Unit(1.0, per_mass=True),
    },
    "fraction": {"mol/mol": Unit(1.0), "%": Unit(1e-2), "mol%": Unit(1e-2)},
    "molar mass": {
        "kg/mol": Unit(1.0),
        "g/mol": Unit(1e-3),
        "kg/kmol": Unit(1e-3),
        "lb/lbmol": Unit(1e-3),
    },
    "density": {"kg/m3": Unit(1.0), "g/cm3": Unit(1e3), "lb/ft3": Unit(POUND / CUBIC_FOOT)},
    "viscosity": {"Pa s": Unit(1.0), "mPa s": Unit(1e-3), "cP": Unit(1e-3)},
    "tension": {"N/m": Unit(1.0), "mN/m": Unit(1e-3), "dyn/cm": Unit(1e-3)},
    "speed": {"m/s": Unit(1.0), "ft/s": Unit(0.3048)},
    "compressibility": {"1/Pa": Unit(1.0), "1/bar": Unit(1e-5), "1/psi": Unit(1 / PSI)},
    "expansivity": {"1/K": Unit(1.0), "1/R": Unit(1.8)},
    "throttling": {"K/Pa": Unit(1.0), "K/bar": Unit(1e-5), "F/psi": Unit(1 / 1.8 / PSI)},
    # Of a component in a feed. Only ratios matter, so `per_mass` says what to divide by.
    "amount": {
        "mol/mol": Unit(1.0),
        "%": Unit(1e-2),
        "mol%": Unit(1e-2),
        "ppm": Unit(1e-6),
        "mol": Unit(1.0),
        "kmol": Unit(1e3),
        "mol/s": Unit(1.0),
        "kmol/h": Unit(1 / 3.6),
        "kg/s": Unit(1.0, per_mass=True),
        "kg/h": Unit(1 / 3600, per_mass=True),
        "kg/kg": Unit(1.0, per_mass=True),
        "wt%": Unit(1e-2, per_mass=True),
    },
}
#: The kind of each variable that can specify a flash.
VARIABLES = {
    "T": "temperature",
    "p": "pressure",
    "h": "energy",
    "s": "entropy",
    "u": "energy",
    "v": "volume",
    "vapor_fraction": "fraction",
}
SPECIFICATIONS = (
    *(("T", "p"), ("p", "h"), ("p", "s"), ("T", "v"), ("u", "v")),
    *(("T", "vapor_fraction"), ("p", "vapor_fraction")),
)
# Other spellings, in the form that `_spelling` gives.
_SYNONYMS = {
    **{"kelvin": "k", "celsius": "c", "fahrenheit": "f", "rankine": "r", "oc": "c", "of": "f"},
    **{"pascal": "pa", "bars": "bar", "barsa": "bara", "kpaa": "kpa", "mpaa": "mpa"},
    **{"atma": "atm", "cc/mol": "cm3/mol", "g/cc": "g/cm3", "pa/s": "pas", "mpa/s": "mpas"},
    **{"j/molk": "j/mol/k", "j/kgk": "j/kg/k", "kj/kgk": "kj/kg/k", "kj/kmolk": "kj/kmol/k"},
    **dict.fromkeys(("-", "1", "frac", "fraction", "molfrac", "molfraction"), "mol/mol"),
    **dict.fromkeys(("pct", "percent", "molpct", "molpercent", "%mol", "mol/%"), "mol%"),
    **dict.fromkeys(("mass%", "weight%", "wtpct", "masspercent", "weightpercent"), "wt%"),
    **dict.fromkeys(("massfrac", "massfraction", "weightfraction", "wtfrac"), "kg/kg"),
}
_USUAL = {
    "temperature": ("C", "K"),
    "pressure": ("bar", "psia"),
    "energy": ("J/mol", "kJ/kg"),
    "entropy": ("J/mol/K", "J/kg/K"),
    "volume": ("cm3/mol", "m3/kg"),
    "fraction": ("%",),
}
_QUANTITY = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*)", re.DOTALL)


class Quantity(NamedTuple):
    si: float
    text: str
    """As it was typed, tidied."""


def parse_quantity(text: str, kind: str, molar_mass: Values) -> Quantity:
    """Raises ValueError, with a hint, unless `text` is a number and a unit of this kind."""
    units = UNITS[kind]
    match = _QUANTITY.fullmatch(text.strip().replace("\N{MINUS SIGN}", "-"))
    if match is None:
        raise ValueError(
            f"the {kind} '{text}' is not a number and a unit, as in 100{_USUAL[kind][0]}"
        )
    number, typed = match.groups()
    if not typed and kind == "fraction":
        return Quantity(float(number), number)
    if not typed:
        examples = " or ".join(number + unit for unit in _USUAL[kind])
        raise ValueError(
            f"the {kind} '{text}' needs a unit, as in {examples}; use {', '.join(units)}"
        )
    if typed.startswith(","):
        raise ValueError(f"the {kind} '{text}' has a comma; use a decimal point, and no separators")
    name = unit_name(typed, kind)
    return Quantity(units[name].to_si(float(number), molar_mass), f"{number} {name}")


def _spelling(typed: str) -> str:
    text = unicodedata.normalize("NFKC", typed.replace("º", "°")).lower().strip()
    text = re.sub(r"°|\bdeg(rees?)?[\s_.]*|\^|\*\*", "", text)
    text = re.sub(r"/\((\w+)[ *·.-](\w+)\)", r"/\1/\2", text)
    text = re.sub(r"[\s_]per[\s_](?!cent)|_", "/", text).replace("mole", "mol")
    text = re.sub(r"[\s()*·.]|(?<=\w)-(?=[\w%])", "", text).replace("kgmol", "kmol")
    return _SYNONYMS.get(text) or _SYNONYMS.get(text.replace("/", ""), text)


def find_unit(typed: str, kind: str) -> str | None:
    """Its name in UNITS. Letter case is free, except where it tells milli from mega."""
    if kind == "pressure" and typed.strip().startswith("mPa"):
        return None
    spelling = _spelling(typed)
    return next((name for name in UNITS[kind] if name.lower().replace(" ", "") == spelling), None)


def unit_name(typed: str, kind: str) -> str:
    if (name := find_unit(typed, kind)) is None:
        known = UNITS[kind]
        raise ValueError(
            f"'{typed:.40}' is not a unit of {kind}; use {', '.join(known)}."
            + suggestion(typed[:40], known)
        )
    return name


def assignments(option: str | Iterable[str] | Mapping[str, str] | None) -> dict[str, str]:
    """From "T=C,p=bar", a list of such, or a mapping. A word on its own gets an empty value."""
    if isinstance(option, Mapping):
        return dict(option)
    texts = [option] if isinstance(option, str) else list(option or ())
    if not all(isinstance(text, str) for text in texts):
        raise TypeError(f"expected text such as 'p=bar', or a mapping, not {option!r:.60}")
    # A value may hold a comma, as in "T=Temperature, C", so only a name and = start the next.
    separators = (r",(?=\s*\w+\s*=)" if "=" in text else "," for text in texts)
    items = (item for parts in map(re.split, separators, texts) for item in parts if item.strip())
    return {key.strip(): value.strip() for key, _, value in (item.partition("=") for item in items)}
