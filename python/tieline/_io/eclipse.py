"""What the keywords of an Eclipse 300 or OPM deck mean."""

import contextlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from tieline import _core
from tieline._arguments import Array
from tieline._errors import warn
from tieline._io import model
from tieline._io.deck import Deck, Value
from tieline._io.eclipse_keywords import COLUMNS, EQUATIONS, SYSTEMS, Keyword, keywords
from tieline._io.model import FluidFile
from tieline._io.text import Input
from tieline._transport import LBC
from tieline._units import ATMOSPHERE

_REQUIRED = ("TCRIT", "PCRIT", "ACF", "MW")
_MAY_REPEAT = {*SYSTEMS, "PRCORR", "PEDERSEN", "FILEUNIT", "NCOMPS", "COMPS", "WELLSTRE", "EOS"}
_STANDARD = (288.71, ATMOSPHERE)


def read(source: Input, units: Mapping[str, str], region: int | None) -> FluidFile:
    with contextlib.closing(Deck(source)) as deck:
        found = _Keywords(list(keywords(deck)), source.name, units, region)
    columns = {name: found.column(name) for name in COLUMNS if found.record(name)}
    arguments: dict[str, Any] = {"names": found.names, "eos": found.eos()}
    arguments |= {
        key: columns[name] for name, (key, _) in COLUMNS.items() if key and name in columns
    }
    if "parachor" in arguments:
        arguments["parachor"] = np.where(columns["PARACHOR"] == 0, np.nan, columns["PARACHOR"])
    arguments["vc"] = _critical_volumes(columns)
    arguments["kij"] = model.symmetric(found.triangle("BIC"), len(found.names))
    if found.record("LBCCOEF"):
        arguments["lbc"] = model.filled(found.numbers("LBCCOEF", 5, is_padded=True), LBC)
    feeds, caveat = found.feeds()
    arguments |= {"feeds": feeds, "name": Path(source.name).stem}
    fluid = model.with_defaults(arguments, found.places(), source.name)
    others: dict[str, Any] = {name: columns[name] for name in columns if not COLUMNS[name][0]}
    others |= found.surface_equation() | dict.fromkeys({"PEDERSEN"} & found.by_name.keys(), "")
    conditions = found.temperature(), found.standard()
    return FluidFile(fluid, "Eclipse 300", *conditions, others, caveat, tuple(deck.paths))


def _critical_volumes(columns: Mapping[str, Array]) -> Array | None:
    """They serve only for viscosity, so the ones meant for that come first."""
    with np.errstate(all="ignore"):
        ideal = _core.gas_constant * columns["TCRIT"] / columns["PCRIT"]
        for name in ("VCRITVIS", "ZCRITVIS", "VCRIT", "ZCRIT"):
            if name in columns:
                return columns[name] * ideal if name.startswith("Z") else columns[name]
    return None


class _Keywords:
    """One region's values, in SI."""

    def __init__(
        self, found: list[Keyword], origin: str, units: Mapping[str, str], region: int | None
    ) -> None:
        self.all, self.origin = found, origin
        self.by_name: dict[str, Keyword] = {}
        for keyword in found:
            first = self.by_name.setdefault(keyword.name, keyword)
            if first is not keyword and keyword.name not in _MAY_REPEAT:
                raise ValueError(f"{keyword.place}: {keyword.name} was already at {first.place}")
        if missing := [name for name in _REQUIRED if name not in self.by_name]:
            raise ValueError(f"{origin}: a compositional fluid needs {', '.join(missing)}")
        self.region = 0
        self.region = model.check_region(region, self._region_count(), self.place("TCRIT"))
        self.names = self._names()
        self.units = self._units(units)

    def place(self, name: str) -> str:
        return self.by_name[name].place if name in self.by_name else self.origin

    def places(self) -> dict[str, str]:
        names = {key: name for name, (key, _) in COLUMNS.items() if key}
        names |= {"kij": "BIC", "names": "CNAMES", "vc": "VCRIT", "lbc": "LBCCOEF"}
        feed = next(
            (name for name in ("ZI", "ZMFVD", "COMPVD") if name in self.by_name), "WELLSTRE"
        )
        return {key: self.place(name) for key, name in (names | {"feed": feed}).items()}

    def record(self, name: str) -> list[Value]:
        """A keyword with one record holds for every region."""
        records = self.by_name[name].records if name in self.by_name else [[]]
        if 1 < len(records) <= self.region:
            raise ValueError(f"{self.place(name)}: {name} has nothing for region {self.region + 1}")
        return records[self.region if len(records) > 1 else 0]

    def _region_count(self) -> int:
        return max(1, sum(map(bool, self.by_name["TCRIT"].records)))

    def _names(self) -> list[str]:
        names = [value.text or "" for value in self.record("CNAMES")]
        count = len(names) or len(self.record("TCRIT"))
        for keyword in self.all:
            if keyword.name in ("COMPS", "NCOMPS") and keyword.records[0]:
                stated = keyword.records[0][0].number(keyword.name)
                if stated != count:
                    raise ValueError(
                        f"{keyword.place}: {keyword.name} is {stated:g}, but "
                        f"{'CNAMES' if names else 'TCRIT'} has {count} values"
                    )
        if not 0 < count <= model.MAX_COMPONENTS:
            raise ValueError(
                f"{self.place('CNAMES' if names else 'TCRIT')}: there are {count} components; "
                f"a fluid has from 1 to {model.MAX_COMPONENTS}"
            )
        return names or [f"COMP{k + 1}" for k in range(count)]

    def _stated_system(self) -> str | None:
        system = None
        for name, place, records in self.all:
            if name == "FILEUNIT":
                name = (records[0][0].text or "").upper() if records[0] else ""
                if name not in SYSTEMS:
                    raise ValueError(f"{place}: FILEUNIT must be one of {', '.join(SYSTEMS)}")
            if name in SYSTEMS:
                if system not in (None, name):
                    raise ValueError(f"{place}: the units are {name} here, but {system} before")
                system = name
        return system

    def _units(self, chosen: Mapping[str, str]) -> dict[str, str]:
        system = self._stated_system()
        stated = model.SYSTEMS[(system or "metric").lower()]
        units = {**stated, **chosen}
        if system and units != stated:
            warn(f"{self.origin} says {system}, but was read in the units that you gave")
        self.units = units
        numbers = {COLUMNS[name][0] or name: self._complete(name, None) for name in _REQUIRED}
        assumed = set() if system else stated.keys() - chosen.keys()
        model.check_units(self.names, numbers, units, assumed, self.place("PCRIT"))
        # LAB has m3/kmol in OPM's manual, and cm3/mol in its parser. They are a thousand apart.
        volumes = [value.number("VCRIT") for value in self.record("VCRIT")]
        if units == model.SYSTEMS["lab"] and volumes and min(volumes) > 20:
            units["vc"] = "cm3/mol"
        return units

    def numbers(
        self, name: str, count: int, quantity: str | None = None, is_padded: bool = False
    ) -> list[float]:
        unit = model.unit_of(quantity, self.units)
        numbers = [value.number(name, unit) for value in self.record(name)]
        if len(numbers) > count or (len(numbers) < count and not is_padded):
            hint = "; a comma separates values" if len(numbers) > count else ""
            raise ValueError(
                f"{self.place(name)}: {name} has {len(numbers)} values, but needs {count}{hint}"
            )
        if np.isinf(numbers).any():
            raise ValueError(f"{self.place(name)}: {name} has a number that is out of range")
        return numbers + [np.nan] * (count - len(numbers))

    def _complete(self, name: str, quantity: str | None) -> list[float]:
        numbers = self.numbers(name, len(self.names), quantity)
        if np.isnan(numbers).any():
            raise ValueError(f"{self.place(name)}: {name} has no default, so it cannot have a *")
        return numbers

    def column(self, name: str) -> Array:
        is_padded = name.startswith(("SSHIFT", "OMEGA"))
        return np.array(self.numbers(name, len(self.names), COLUMNS[name][1], is_padded))

    def triangle(self, name: str) -> Any:
        count = len(self.names) * (len(self.names) - 1) // 2
        if 0 < (given := len(self.record(name))) < count:
            warn(f"{self.place(name)}: {name} has {given} of {count} values; the rest are 0")
        return model.filled(self.numbers(name, count, is_padded=True), 0.0)

    def _equation(self, name: str) -> str:
        stated = [k for k in self.all if k.name == name]
        if stated:
            self.by_name[name] = stated[-1]  # RUNSPEC may have one, and an included file another.
        record = self.record(name)
        word = (record[0].text or "PR").upper() if record else "PR"
        if word not in EQUATIONS or word == "ZJ":
            raise ValueError(
                f"{self.place(name)}: the equation of state '{word:.40}' is not supported; "
                "PR, SRK and RK are"
            )
        return word

    def eos(self) -> str:
        word = self._equation("EOS")
        is_corrected = word == "PRCORR" or (word == "PR" and "PRCORR" in self.by_name)
        return "PR78" if is_corrected else word

    def surface_equation(self) -> dict[str, Any]:
        others = {"BICS": self.triangle("BICS")} if self.record("BICS") else {}
        word = (self.record("EOSS") or [Value(None, "")])[0].text or ""
        return others | ({"EOSS": word.upper()} if word.upper() in EQUATIONS else {})

    def temperature(self) -> float | None:
        name = "RTEMP" if "RTEMP" in self.by_name else "RTEMPA"
        (kelvin,) = self.numbers(name, 1, "T", is_padded=True)
        return None if np.isnan(kelvin) else kelvin

    def standard(self) -> tuple[float, float] | None:
        if not self.record("STCOND"):
            return None
        T, p = (self.numbers("STCOND", 2, quantity, is_padded=True) for quantity in ("T", "pc"))
        T, p = model.filled([T[0], p[1]], _STANDARD).tolist()
        return T, p

    def feeds(self) -> tuple[dict[str, Any], str]:
        """ZI, then each depth of a table against depth, then the wells' streams."""
        n = len(self.names)
        feeds = {"ZI": model.filled(self.numbers("ZI", n), 0.0)} if self.record("ZI") else {}
        by_depth = dict([*self._by_depth("ZMFVD", n + 1), *self._by_depth("COMPVD", n + 3)])
        caveat = ""
        if not feeds and len({tuple(z) for z in by_depth.values()}) > 1:
            caveat = f"the composition varies with depth, and '{next(iter(by_depth))}' was taken"
        streams = dict(self._streams())
        if streams and not (feeds or by_depth):
            caveat = f"the only feeds are wells' streams, and '{next(iter(streams))}' was taken"
        feeds |= by_depth
        feeds |= {name: z for name, z in streams.items() if name not in feeds}
        if len(feeds) > model.MAX_FEEDS:
            raise ValueError(f"{self.origin}: it has more than {model.MAX_FEEDS:,} compositions")
        return feeds, caveat

    def _by_depth(self, name: str, width: int) -> Iterator[tuple[str, Any]]:
        tables = self.by_name[name].records if name in self.by_name else []
        for k, table in enumerate(tables):
            numbers = [value.number(name) for value in table]
            if len(numbers) % width:
                raise ValueError(
                    f"{self.place(name)}: {name} has {len(numbers)} values, "
                    f"which do not make rows of {width}"
                )
            for row in np.reshape(numbers, (-1, width))[: model.MAX_FEEDS + 1]:
                label = f"depth {row[0]:.10g}" + (f" in table {k + 1}" if k else "")
                yield label, row[1 : 1 + len(self.names)]

    def _streams(self) -> Iterator[tuple[str, Any]]:
        records = (r for keyword in self.all if keyword.name == "WELLSTRE" for r in keyword.records)
        for name, *values in records:
            z = model.filled([value.number("WELLSTRE") for value in values], 0.0)
            if len(z) <= len(self.names) and z.any():
                yield name.text or "stream", np.pad(z, (0, len(self.names) - len(z)))
