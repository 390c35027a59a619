"""CMG GEM and WinProp files. A keyword's data run up to the next keyword."""

import contextlib
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from tieline._arguments import Array
from tieline._errors import warn
from tieline._io import exact, model
from tieline._io.deck import Deck, Value
from tieline._io.model import FluidFile
from tieline._io.text import Input
from tieline._units import Unit

# Each keyword's argument of Fluid, and the quantity for its unit. A later one comes before.
_COLUMNS = {
    "TCRIT": ("tc", "tc"),
    "PCRIT": ("pc", "pc"),
    "AC": ("acentric", None),
    "MW": ("molar_mass", "molar_mass"),
    "OMEGA": ("omega_a", None),
    "OMEGB": ("omega_b", None),
    "VSHIFT": ("shift", None),
    "PCHOR": ("parachor", None),
    "VCRIT": ("vc", "vc"),
    "VISVC": ("vc", "vc"),
}
_REQUIRED = ("COMPNAME", "TCRIT", "PCRIT", "AC", "MW")
_FEEDS = ("PRIMARY", "ZGLOBAL", "ZOIL", "ZGAS", "SECOND")
# What each does not change here, and the value at which it would have no effect anyway.
_UNSUPPORTED = {
    "VSHIF1": ("the volume shifts do not vary with temperature", 0),
    "MIXVC": ("critical volumes mix linearly", 1),
    "HENRYC": ("water is an ordinary component, or absent", 0),
    "SOLUBILITY": ("water is an ordinary component, or absent", None),
    "SALINITY": ("water has no salt", 0),
    "ENTHCOEF": ("heat capacities are built in or estimated", None),
    "ENTHALPY": ("heat capacities are built in or estimated", None),
    "PEDERSEN": ("viscosity is by Lohrenz, Bray and Clark", None),
    "MODPEDERSEN": ("viscosity is by Lohrenz, Bray and Clark", None),
}
_OF_A_SET = {*_COLUMNS, "COMPNAME", "NC", "HCFLAG", "PVC3", "BIN", "VISCOEFF", "TRES", "MODEL"}
_WANTED = {*_OF_A_SET, *_FEEDS, *_UNSUPPORTED, "INUNIT", "UNIT", "EOSSET", "ZGLOBALC", "INCLUDE"}
# Words that belong to the keyword before them.
_QUALIFIERS = {
    "MODEL": {"PR", "SRK", "1976", "1978", "GD"},
    **{name: {"SI", "FIELD", "LAB", "MODSI"} for name in ("INUNIT", "UNIT")},
    **{name: {"CON"} for name in ("ZGLOBAL", "ZGLOBALC")},
}
_TOKEN = re.compile(r"""\*\*.*|'[^']*'?|"[^"]*"?|(?:[^\s,'"*]|\*(?!\*))+""")
_WORD = re.compile(r"\*?[A-Za-z]|\*19\d\d$")
_NO_KEYWORD = re.compile(r"[^A-Za-z]*$|\s*\*?(RESULTS|COMMENT)\b", re.IGNORECASE)
_DEFAULT_EXPONENT = 1.2


class _Keyword(NamedTuple):
    name: str
    place: str
    values: list[Value]
    words: list[str]

    def numbers(self, count: int, unit: Unit = exact.PLAIN) -> Array:
        numbers = np.array([value.number(self.name, unit) for value in self.values])
        if len(numbers) != count:
            raise ValueError(
                f"{self.place}: *{self.name} has {len(numbers)} values, but needs {count}"
            )
        if not np.isfinite(numbers).all():
            raise ValueError(f"{self.place}: *{self.name} must have finite numbers")
        return numbers


def _keywords(deck: Deck) -> list[_Keyword]:
    found: list[_Keyword] = []
    current = None
    for line in deck:
        if (skip := _NO_KEYWORD.match(line)) and (current is None or skip[1]):
            continue
        for token in (match[0] for match in _TOKEN.finditer(line)):
            word = token.lstrip("*").upper()
            if token.startswith("**"):
                break
            if current is not None and word in _QUALIFIERS.get(current.name, ()):
                current.words.append(word)
            elif _WORD.match(token):
                current = _Keyword(word, deck.place, [], []) if word in _WANTED else None
                found += [current] if current else []
            elif current is not None and current.name == "INCLUDE":
                found.pop()
                current = found[-1] if found and not found[-1].values else None
                _include(deck, deck.values(token)[0].text or "")
            elif current is not None:
                current.values.extend(deck.values(token))
    return found


def _include(deck: Deck, name: str) -> None:
    try:
        deck.include(name)
    except FileNotFoundError as error:
        raise ValueError(str(error)) from None


def _one_set(found: list[_Keyword], region: int | None, origin: str) -> dict[str, _Keyword]:
    """What stands before the first *EOSSET holds for all of them."""
    sets: list[dict[str, _Keyword]] = [{}]
    for keyword in found:
        if keyword.name == "EOSSET":
            sets.append({})
        elif keyword.values or keyword.words:
            of_set = sets[-1] if keyword.name in _OF_A_SET else sets[0]
            first = of_set.setdefault(keyword.name, keyword)
            is_same = [v.text for v in first.values] == [v.text for v in keyword.values]
            if not is_same and keyword.name in (*_OF_A_SET, "PRIMARY"):
                warn(
                    f"{keyword.place}: *{keyword.name} comes again; that at {first.place} was used"
                )
    shared, *own = sets
    own = own or [{}]
    return shared | own[0] | own[model.check_region(region, len(own), origin)]


def read(source: Input, chosen: Mapping[str, str], region: int | None) -> FluidFile:
    with contextlib.closing(Deck(source)) as deck:
        found = _keywords(deck)
    keywords = _one_set(found, region, source.name)
    if missing := [f"*{name}" for name in _REQUIRED if name not in keywords]:
        raise ValueError(f"{source.name}: a compositional fluid needs {', '.join(missing)}")
    names = _names(keywords)
    units = _units(keywords, names, chosen)
    arguments: dict[str, Any] = {"names": names, "name": Path(source.name).stem}
    places = {"names": keywords["COMPNAME"].place}
    for name, (key, quantity) in _COLUMNS.items():
        if name in keywords:
            arguments[key] = keywords[name].numbers(len(names), model.unit_of(quantity, units))
            places[key] = keywords[name].place
    if "parachor" in arguments:
        arguments["parachor"][arguments["parachor"] == 0] = np.nan
    arguments["eos"] = _eos(keywords.get("MODEL"), arguments["acentric"], source.name)
    arguments["kij"] = _interactions(keywords, len(names))
    if "VISCOEFF" in keywords and not any("PEDERSEN" in keyword.name for keyword in found):
        arguments["lbc"] = keywords["VISCOEFF"].numbers(5)
    arguments["feeds"] = dict(_feeds(keywords, found, names))
    _warn_of_unsupported(found)
    tres = keywords.get("TRES")
    T = None if tres is None else float(tres.numbers(1, model.unit_of("T", units))[0])
    places |= {"kij": keywords["BIN"].place} if "BIN" in keywords else {}
    return FluidFile(model.build(arguments, places, source.name), "CMG", T, paths=tuple(deck.paths))


def _names(keywords: Mapping[str, _Keyword]) -> list[str]:
    names = [value.text or "" for value in keywords["COMPNAME"].values]
    if len(names) > model.MAX_COMPONENTS:
        place = keywords["COMPNAME"].place
        raise ValueError(f"{place}: a fluid has at most {model.MAX_COMPONENTS} components")
    if "NC" in keywords and (count := keywords["NC"].values[0].number("NC")) != len(names):
        raise ValueError(
            f"{keywords['NC'].place}: *NC is {count:g}, but *COMPNAME has {len(names)} quoted names"
        )
    return names


def _units(
    keywords: Mapping[str, _Keyword], names: list[str], chosen: Mapping[str, str]
) -> dict[str, str]:
    """Critical constants are in K and atm in every system, which so bears only on *TRES."""
    system = keywords.get("INUNIT") or keywords.get("UNIT")
    units = model.SYSTEMS["pvt-m"] | ({"T": "F"} if system and "FIELD" in system.words else {})
    if chosen in model.SYSTEMS.values():
        chosen = {"T": "F" if chosen["T"] == "F" else "C"}
    units |= chosen
    numbers = {
        _COLUMNS[name][0]: keywords[name].numbers(len(names)).tolist() for name in _REQUIRED[1:]
    }
    assumed = units.keys() - chosen.keys()
    model.check_units(names, numbers, units, assumed, keywords["PCRIT"].place, by_system=False)
    return units


def _eos(keyword: _Keyword | None, acentric: Array, origin: str) -> str:
    words = keyword.words if keyword else []
    if "SRK" in words:
        return "SRK-GD" if "GD" in words else "SRK"
    if "1978" in words:
        return "PR78"
    if keyword is None:
        warn(f"{origin}: no *MODEL names *PR or *SRK, so PR was taken. Change it with --eos")
    elif "1976" not in words and acentric.max() > 0.49:
        warn(
            f"{keyword.place}: *PR has no *1978, so the form of 1976 was taken. The two differ for "
            'this fluid; for the other, use fluid.replace(eos="PR78") or --eos PR78'
        )
    return "PR"


def _interactions(keywords: Mapping[str, _Keyword], n: int) -> Any:
    """*BIN leaves out the pairs of hydrocarbons, which follow Chueh and Prausnitz (1967)."""
    i, j = np.tril_indices(n, -1)
    flags = keywords["HCFLAG"].numbers(n) == 1 if "HCFLAG" in keywords else np.zeros(n, dtype=bool)
    is_correlated = flags[i] & flags[j]
    lower = np.zeros(len(i))
    listed = keywords.get("BIN")
    if listed and len(listed.values) == len(lower):
        lower = listed.numbers(len(lower))
        if "PVC3" not in keywords:
            return model.symmetric(lower.tolist(), n)
        if lower[is_correlated].any():
            warn(f"{listed.place}: *PVC3 takes the place of *BIN for pairs with *HCFLAG 1")
    elif listed:
        lower[~is_correlated] = listed.numbers(int(np.sum(~is_correlated)))
    if is_correlated.any():
        with np.errstate(all="ignore"):
            size, exponent = _correlation_inputs(keywords, n)
            correlated = 1 - (2 * np.sqrt(size[i] * size[j]) / (size[i] + size[j])) ** exponent
        lower[is_correlated] = correlated[is_correlated]
    return model.symmetric(lower.tolist(), n)


def _correlation_inputs(keywords: Mapping[str, _Keyword], n: int) -> tuple[Array, float]:
    place = keywords["HCFLAG"].place
    if "VCRIT" not in keywords:
        raise ValueError(f"{place}: the kij of pairs with *HCFLAG 1 need *VCRIT")
    if "PVC3" not in keywords:
        warn(
            f"{place}: there is no *PVC3 for pairs with *HCFLAG 1, so {_DEFAULT_EXPONENT} was taken"
        )
    exponent = keywords["PVC3"].numbers(1)[0] if "PVC3" in keywords else _DEFAULT_EXPONENT
    return np.cbrt(keywords["VCRIT"].numbers(n)), exponent


def _feeds(
    keywords: Mapping[str, _Keyword], found: list[_Keyword], names: list[str]
) -> Iterator[tuple[str, Any]]:
    for name in _FEEDS:
        keyword = keywords.get(name)
        if keyword and keyword.values and (z := keyword.numbers(len(names))).any():
            yield name.lower(), z
    uniform = {
        k.values[0].text: k.values[1].number(k.name)
        for k in found
        if k.name == "ZGLOBALC" and k.words and len(k.values) == 2
    }
    if uniform.keys() == set(names):
        yield "zglobalc", [uniform[name] for name in names]


def _warn_of_unsupported(found: list[_Keyword]) -> None:
    for name, place, values, _ in {k.name: k for k in found if k.name in _UNSUPPORTED}.values():
        effect, neutral = _UNSUPPORTED[name]
        if neutral is None or not values or any(v.number(name) != neutral for v in values):
            warn(f"{place}: *{name} is not supported; {effect}")
