"""The rows of a fluid's table that are about the whole fluid, such as its equation of state."""

import re
from typing import Any

from tieline._arguments import suggestion
from tieline._errors import warn
from tieline._io import headers, native
from tieline._io.sheet import Row
from tieline._units import UNITS

HEADER = ["setting", "value"]
TEMPERATURE = "reservoir temperature [K]"
_KEYS = ("format", "eos", "name", "source", "note", "lbc", "defaulted kij", TEMPERATURE)
_EOS_REMARK = re.compile(r"#?\s*(?:eos|equation of state)\b[\s:=]*(\S.*)", re.IGNORECASE)
_EOS_SYNONYMS = headers.by_spelling(
    {
        "PR": "pengrobinson pr76 pr1976",
        "PR78": "pr1978 pengrobinson78 pengrobinson1978 prcorr",
        "SRK": "soaveredlichkwong soave",
        "RK": "redlichkwong",
    }
)


def is_start(row: Row) -> bool:
    return [cell.lower() for cell in row.cells] == HEADER


def split(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """Those before the settings, and the settings."""
    at = next((k for k, row in enumerate(rows) if is_start(row)), len(rows))
    return rows[:at], [row for row in rows[at + 1 :] if row.cells]


def read(rows: list[Row], remarks: list[Row]) -> tuple[dict[str, Any], float | None]:
    """Arguments of Fluid, and the reservoir's temperature. A remark may name the equation."""
    arguments: dict[str, Any] = {"notes": [], "defaulted_kij": []}
    temperature = None
    for row in remarks:
        match = _EOS_REMARK.fullmatch(" ".join(filter(None, row.cells))[:100])
        if match and len(row.filled()) < 3 and not any(row.numbers) and len(match[1].split()) < 4:
            arguments["eos"] = match[1]
    for row in rows:
        key = {name.lower(): name for name in _KEYS}.get(row.cells[0].lower())
        if key == "format" and row.number(1, key) != native.FORMAT:
            raise ValueError(f"{row.place}: this version of tieline reads format {native.FORMAT}")
        if key in ("eos", "name", "source"):
            arguments[key] = row.cell(1)
        elif key == "note":
            arguments["notes"].append(row.cell(1))
        elif key == "lbc":
            arguments["lbc"] = [row.number(k, key) for k in range(1, len(row.cells))]
        elif key == "defaulted kij":
            arguments["defaulted_kij"].append([row.cell(1), row.cell(2)])
        elif key == TEMPERATURE:
            temperature = row.number(1, key, UNITS["temperature"]["K"])
        elif key is None:
            name = row.cells[0][:40]
            warn(f"{row.place}: '{name}' is unknown, and was ignored.{suggestion(name, _KEYS)}")
    if "eos" in arguments:
        arguments["eos"] = _EOS_SYNONYMS.get(headers.plain(arguments["eos"]), arguments["eos"])
    return arguments, temperature
