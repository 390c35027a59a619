"""Writes black-oil tables as keywords for the PROPS section of an Eclipse 100 or OPM deck."""

from collections.abc import Callable

from tieline._errors import warn
from tieline._io.eclipse_writer import comment, keyword
from tieline._units import CUBIC_FOOT, POUND, PSI, UNITS
from tieline.pvt._black_oil import Row, Tables

_MSCF_PER_BARREL = 1000 * CUBIC_FOOT / 0.158987294928
# Each quantity's unit: its name, and its size in SI.
_UNITS = {
    "metric": {
        **{"p": ("bar", 1e5), "viscosity": ("cP", 1e-3), "density": ("kg/m3", 1.0)},
        **{"Rs": ("sm3/sm3", 1.0), "Rv": ("sm3/sm3", 1.0)},
        **{"Bo": ("rm3/sm3", 1.0), "Bg": ("rm3/sm3", 1.0)},
    },
    "field": {
        **{"p": ("psia", PSI), "viscosity": ("cP", 1e-3)},
        "density": ("lb/ft3", POUND / CUBIC_FOOT),
        **{"Rs": ("Mscf/stb", _MSCF_PER_BARREL), "Rv": ("stb/Mscf", 1 / _MSCF_PER_BARREL)},
        **{"Bo": ("rb/stb", 1.0), "Bg": ("rb/Mscf", 1 / _MSCF_PER_BARREL)},
    },
}
_COLUMNS = {
    "PVTO": ("Rs", "p", "Bo", "viscosity"),
    "PVTG": ("p", "Rv", "Bg", "viscosity"),
    "PVDG": ("p", "Bg", "viscosity"),
}
_FIELDS = {"Rs": "ratio", "Rv": "ratio", "Bo": "factor", "Bg": "factor"}
# OPM refuses a table unless each saturated row and the next are like this. The Bg of a rich gas,
# being per volume of dry gas, may rightly rise toward its dew point.
_ORDER: dict[str, tuple[str, Callable[[Row, Row], bool]]] = {
    "PVTO": ("Rs must rise", lambda low, high: low.ratio < high.ratio),
    "PVDG": (
        "Bg must fall and the viscosity rise",
        lambda low, high: low.factor > high.factor and low.viscosity <= high.viscosity,
    ),
}
_WIDTH = 16


def render(tables: Tables, name: str, T: float, system: str) -> str:
    units, gas = _UNITS[system], "PVTG" if tables.is_wet else "PVDG"
    standard = (
        f"{_temperature(tables.standard[0], system)} and {_pressure(tables.standard[1], system)}"
    )
    title = (
        f"{name} at {_temperature(T, system)}: {tables.description}. "
        f"Standard conditions are {standard}. Written by tieline, in {system} units."
    )
    unit, scale = units["density"]
    densities = [f"{tables.oil_density / scale:.9g}", "1*", f"{tables.gas_density / scale:.9g}"]
    blocks = [
        comment([title]),
        keyword("FILEUNIT", [[system.upper()]]),
        comment([f"Oil, water and gas, in {unit}. That of water is left to its default."])
        + keyword("DENSITY", [densities]),
        _table("PVTO", _ordered("PVTO", tables.oil, system, tables.is_oil), system),
        _table(
            gas, tables.gas if tables.is_wet else _ordered(gas, tables.gas, system, False), system
        ),
    ]
    return "\n".join(blocks)


def _temperature(kelvin: float, system: str) -> str:
    unit = "F" if system == "field" else "C"
    return f"{UNITS['temperature'][unit].from_si(kelvin):.6g} {unit}"


def _pressure(p: float, system: str) -> str:
    unit, scale = _UNITS[system]["p"]
    return f"{p / scale:.6g} {unit}"


def _ordered(name: str, branches: list[list[Row]], system: str, from_top: bool) -> list[list[Row]]:
    """The fluid's own phase matters most at its saturation point, where the other is a trace."""
    rule, is_in_order = _ORDER[name]
    kept: list[list[Row]] = []
    dropped = []
    step = -1 if from_top else 1
    for branch in branches[::step]:
        if not kept or is_in_order(*[kept[-1][0], branch[0]][::step]):
            kept.append(branch)
        else:
            dropped.append(_pressure(branch[0].p, system))
    if dropped:
        warn(f"{name} leaves out {', '.join(dropped)}, as {rule} with the pressure")
    if len(kept) < 2:
        raise ValueError(f"{name} would have fewer than two pressures; give more of them")
    return kept[::step]


def _table(name: str, branches: list[list[Row]], system: str) -> str:
    columns = {column: _UNITS[system][column] for column in _COLUMNS[name]}
    headings = "".join(f"{f'{column} [{unit}]':>{_WIDTH}}" for column, (unit, _) in columns.items())
    lines = [name, f"--{headings[2:]}"]
    for branch in branches:
        for k, row in enumerate(branch):
            texts = [
                f"{getattr(row, _FIELDS.get(column, column)) / scale:.9g}"
                for column, (_, scale) in columns.items()
            ]
            lines.append(
                "".join(f"{text:>{_WIDTH}}" for text in ["" if k else texts[0], *texts[1:]])
            )
        lines[-1] += "" if name == "PVDG" else " /"
    return "\n".join(lines) + "\n/\n"
