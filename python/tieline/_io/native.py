"""The native fluid file, which docs/fluids.md describes."""

import json
from decimal import Decimal
from typing import Any

import numpy as np

from tieline._arguments import Array, suggestion
from tieline._errors import warn
from tieline._fluid import Fluid
from tieline._ideal_gas import IdealGas
from tieline._io import exact
from tieline._units import Unit

FORMAT = 1

# Each key's argument of Fluid, and the power of ten that turns its unit into SI.
_NUMBERS = {
    "omega_a": ("omega_a", 0),
    "omega_b": ("omega_b", 0),
    "molar_mass_g_mol": ("molar_mass", -3),
    "pc_bar": ("pc", 5),
    "tc_K": ("tc", 0),
    "acentric": ("acentric", 0),
    "shift": ("shift", 0),
    "m": ("m", 0),
    "kappa1": ("kappa1", 0),
    "vc_m3_mol": ("vc", 0),
    "parachor": ("parachor", 0),
    "lbc": ("lbc", 0),
    "kij": ("kij", 0),
}
_TEXTS = {
    "name": "name",
    "source": "source",
    "eos": "eos",
    "components": "names",
    "notes": "notes",
    "defaulted_kij": "defaulted_kij",
}
_KEYS = ("format", *_TEXTS, *_NUMBERS, "ideal_gas", "feeds")
_REQUIRED = ("components", "tc_K", "pc_bar", "acentric", "molar_mass_g_mol")
_MAX_PC_BAR = 1e5


def parse(text: str, origin: str) -> Fluid:
    """`origin` names the file in warnings."""
    entries = {key: value for key, value in _load(text).items() if value is not None}
    _check_keys(entries, origin)
    if not isinstance(entries["components"], list):
        raise ValueError("components must be a list of names")
    arguments = {name: entries[key] for key, name in _TEXTS.items() if key in entries}
    for key, (name, power) in _NUMBERS.items():
        if key in entries:
            arguments[name] = _numbers(entries[key], key, power)
    arguments["ideal_gas"] = _ideal_gas(entries.get("ideal_gas"))
    feeds = entries.get("feeds", {})
    if not isinstance(feeds, dict):
        raise ValueError("feeds must map each feed's name to a list of amounts")
    feeds = {name: _numbers(amounts, f"feed '{name}'", 0) for name, amounts in feeds.items()}
    return Fluid(**arguments, feeds=feeds)


def _load(text: str) -> dict[str, Any]:
    if not text.strip():
        raise ValueError("the file is empty")
    try:
        entries = json.loads(
            text,
            parse_float=Decimal,
            parse_int=Decimal,
            parse_constant=Decimal,
            object_pairs_hook=_without_repeats,
        )
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise ValueError(f"it is not valid JSON at {where}: {error.msg}") from None
    except (RecursionError, ArithmeticError):
        raise ValueError("its JSON is nested too deeply, or has a number out of range") from None
    if not isinstance(entries, dict):
        raise ValueError(f"it must be a JSON object with the keys {', '.join(_REQUIRED)}")
    return entries


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    for key, value in pairs:
        if key in entries:
            raise ValueError(f"the key '{key}' appears twice")
        entries[key] = value
    return entries


def _check_keys(entries: dict[str, Any], origin: str) -> None:
    version = entries.get("format", Decimal(FORMAT))
    if not isinstance(version, Decimal):
        raise ValueError(f"its format must be the number {FORMAT}, not {version!r:.40}")
    if version != FORMAT:
        raise ValueError(
            f"it has format {version}, but this version of tieline reads format {FORMAT}"
        )
    unknown = [key for key in entries if key not in _KEYS]
    for key in _REQUIRED:
        if key not in entries:
            others = f"; it has the unknown {', '.join(map(repr, unknown[:9]))}" if unknown else ""
            raise ValueError(f"the key '{key}' is missing{others}")
    for key in unknown:
        warn(f"{origin}: the key '{key}' is unknown, and was ignored.{suggestion(key, _KEYS)}")


def parse_ideal_gas(text: str) -> Any:
    """One component's, as `ideal_gas_text` writes it."""
    return _ideal_gas(_load(text))


def _ideal_gas(value: Any) -> Any:
    if isinstance(value, list):
        return [_ideal_gas(item) if isinstance(item, dict) else item for item in value]
    if not isinstance(value, dict):
        return value
    forms = value.keys() - {"bounds_K"}
    if len(value) != 2 or len(forms) != 1 or not forms <= {"nasa9", "nasa7", "polynomial"}:
        raise ValueError("an ideal_gas must have bounds_K and one of nasa9, nasa7 and polynomial")
    (form,) = forms
    bounds, coefficients = (_numbers(value[key], key, 0) for key in ("bounds_K", form))
    return getattr(IdealGas, form)(bounds=bounds, coefficients=coefficients)


def ideal_gas_text(choices: Any) -> str:
    if isinstance(choices, tuple):
        return "[\n" + ",\n".join(f"  {ideal_gas_text(choice)}" for choice in choices) + "\n ]"
    if isinstance(choices, IdealGas):
        return json.dumps({"bounds_K": choices.bounds, "nasa9": choices.coefficients})
    return json.dumps(choices)


def _numbers(value: Any, key: str, power: int, depth: int = 0) -> Any:
    if isinstance(value, list) and depth < 2:
        return [_numbers(item, key, power, depth + 1) for item in value]
    if value is None and key in ("vc_m3_mol", "parachor"):
        return np.nan
    if not isinstance(value, Decimal):
        raise ValueError(f"{key} must hold numbers, but has {json.dumps(value, default=float):.40}")
    number = float(value)
    if key == "pc_bar" and number >= _MAX_PC_BAR:
        raise ValueError(f"pc_bar has {value}, which is evidently not in bar")
    if key == "molar_mass_g_mol" and 0 < number < 1:
        raise ValueError(f"molar_mass_g_mol has {value}, which is evidently not in g/mol")
    return exact.read(str(value), Unit(10.0**power))


def render(fluid: Fluid) -> str:
    given = fluid._given
    entries = {"format": str(FORMAT)}
    for key, name in _TEXTS.items():
        if given[name]:
            entries[key] = json.dumps(given[name], ensure_ascii=False)
    for key, (name, power) in _NUMBERS.items():
        values = given[name]
        if values is not None:
            is_shared = key.startswith("omega") and np.all(values == values[0])
            entries[key] = _text(values[0] if is_shared else values, power)
    if given["ideal_gas"] is not None:
        entries["ideal_gas"] = ideal_gas_text(given["ideal_gas"])
    feeds = {name: _text(z, 0) for name, z in default_first(fluid).items()}
    if feeds:
        entries["feeds"] = _object(feeds, "  ")
    return _object(entries, " ") + "\n"


def default_first(fluid: Fluid) -> dict[str, Array]:
    """A file's first feed is its default."""
    if fluid.z is None:
        return {}
    name = next((key for key, z in fluid.feeds.items() if np.array_equal(z, fluid.z)), None)
    if name is None:
        name = "feed"
        while name in fluid.feeds:
            name += "_"
    return {name: fluid.z, **fluid.feeds}


def _object(entries: dict[str, str], indent: str) -> str:
    lines = (
        f"{indent}{json.dumps(key, ensure_ascii=False)}: {text}" for key, text in entries.items()
    )
    return "{\n" + ",\n".join(lines) + f"\n{indent[1:]}}}"


def _text(values: Any, power: int) -> str:
    if np.ndim(values) == 2:
        return "[\n" + ",\n".join(f"  {_text(row, power)}" for row in values) + "\n ]"
    if np.ndim(values) == 1:
        return f"[{', '.join(_text(value, power) for value in values)}]"
    if np.isnan(values):
        return "null"
    return exact.write(values, Unit(10.0**power))
