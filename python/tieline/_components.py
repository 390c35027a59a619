"""Components by name: the built-in table, and beyond it the `chemicals` package."""

from __future__ import annotations

import functools
import importlib.util
import itertools
import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from tieline._arguments import Array, suggestion, to_array
from tieline._errors import warn
from tieline._extras import require
from tieline._ideal_gas import IdealGas, estimated, from_cp

_REQUIRED = ("tc", "pc", "acentric", "molar_mass")
_OPTIONAL = ("shift", "vc", "parachor", "ideal_gas")


@functools.cache
def database() -> Any:
    return json.loads(Path(__file__).with_suffix(".json").read_text(encoding="utf-8"))


def _plain(name: str) -> str:
    return re.sub(r"[\s_-]", "", name).lower()


@functools.cache
def _spellings() -> dict[str, str]:
    return {
        spelling: name
        for name, entry in database()["components"].items()
        for spelling in (name, entry["cas"], *entry["aliases"])
    }


def component_names() -> tuple[str, ...]:
    """The built-in components."""
    return tuple(database()["components"])


@functools.lru_cache(maxsize=4096)
def built_in(spelling: str) -> str | None:
    return next(
        (name for key, name in _spellings().items() if _plain(key) == _plain(spelling)), None
    )


@functools.cache
def _built_in_gas(name: str) -> IdealGas:
    return from_cp(database()["cp_bounds"], database()["components"][name]["cp"])


def ideal_gas_for(choice: object, name: str, constants: Sequence[float]) -> IdealGas | None:
    """`constants` are the component's own, in the order tc, pc, acentric, molar_mass."""
    if choice is None or isinstance(choice, IdealGas):
        return choice
    if not isinstance(choice, str):
        raise TypeError(
            f"ideal_gas of '{name}' must be an IdealGas, a name or None, not {choice!r}"
        )
    known = built_in(name if choice == "auto" else choice)
    if choice == "auto" and known:
        # C7 in a deck is a cut of the oil, unless it weighs what heptane does.
        is_same = abs(constants[3] / database()["components"][known]["molar_mass"] - 1) < 0.01
        known = known if is_same else None
    if known:
        return _built_in_gas(known)
    if choice in ("auto", "kesler_lee"):
        return estimated(*constants)
    hint = suggestion(choice, [*_spellings(), "auto", "kesler_lee"])
    raise ValueError(
        f"ideal_gas of '{name}' is '{choice}', which is not a built-in component.{hint}"
    )


def _looked_up(name: str) -> dict[str, Any]:
    if known := built_in(name):
        return {**database()["components"][known], "ideal_gas": known}
    hint = suggestion(name, _spellings())
    if importlib.util.find_spec("chemicals") is None:
        raise ValueError(
            f"'{name}' is not a built-in component.{hint} "
            'To look up others: pip install "tieline[data]"'
        )
    return _from_chemicals(name, hint)


def _from_chemicals(name: str, hint: str) -> dict[str, Any]:
    chemicals = require("chemicals", "data")
    try:
        found = chemicals.search_chemical(name)
    except ValueError:
        raise ValueError(f"'{name}' is not a known component.{hint}") from None
    if built_in(found.CASs):
        return _looked_up(found.CASs)
    functions = {"tc": chemicals.Tc, "pc": chemicals.Pc, "acentric": chemicals.omega}
    entry = {key: function(found.CASs) for key, function in functions.items()}
    if None in entry.values():
        raise ValueError(f"chemicals has no critical constants for '{name}'.{hint}")
    if _plain(name) not in map(_plain, (found.common_name, found.iupac_name, found.CASs)):
        warn(
            f"'{name}' was taken to be {found.common_name} ({found.CASs}). If it is a "
            "pseudo-component, give its constants in pseudo="
        )
    entry |= {"cas": found.CASs, "molar_mass": found.MW / 1e3, "vc": chemicals.Vc(found.CASs)}
    table = chemicals.heat_capacity.TRC_gas_data
    if found.CASs in table.index:
        row = table.loc[found.CASs]
        T = np.linspace(max(row["Tmin"], 200), min(row["Tmax"], 1000), 50)
        cp = [chemicals.TRCCp(t, *(row[f"a{k}"] for k in range(8))) for t in T]
        entry["ideal_gas"] = IdealGas.polynomial(np.polyfit(T, cp, 4)[::-1], (T[0], T[-1]))
    return entry


def _pseudo(name: str, constants: Mapping[str, Any]) -> dict[str, Any]:
    for key in (*constants, *_REQUIRED):
        if key not in constants or key not in _REQUIRED + _OPTIONAL:
            raise ValueError(
                f"the pseudo-component '{name}' {'has' if key in constants else 'lacks'} '{key}'; "
                f"it needs {', '.join(_REQUIRED)}, and may have {', '.join(_OPTIONAL)}"
            )
    return {"ideal_gas": "kesler_lee", **constants}


def named_arguments(
    names: Sequence[str], pseudo: Mapping[str, Mapping[str, Any]], kij: Any
) -> dict[str, Any]:
    """The arguments of Fluid for these components. `kij` is a matrix, or values by pair."""
    entries = [
        _pseudo(name, pseudo[name]) if name in pseudo else _looked_up(name) for name in names
    ]
    for (first, a), (second, b) in itertools.combinations(zip(names, entries, strict=True), 2):
        if a.get("cas") and a.get("cas") == b.get("cas"):
            raise ValueError(f"'{first}' and '{second}' are the same component")
    arguments: dict[str, Any] = {key: [entry.get(key) for entry in entries] for key in _REQUIRED}
    arguments["ideal_gas"] = [entry.get("ideal_gas") for entry in entries]
    arguments["shift"] = [entry.get("shift", 0.0) for entry in entries]
    for key in ("vc", "parachor"):
        arguments[key] = [np.nan if entry.get(key) is None else entry[key] for entry in entries]
    arguments["source"] = database()["source"]
    if kij is not None and not isinstance(kij, Mapping):
        return arguments | {"kij": kij}
    matrix, defaulted = _interactions(names, [entry.get("cas", "") for entry in entries], kij or {})
    return arguments | {"kij": matrix, "defaulted_kij": defaulted}


def _interactions(
    names: Sequence[str], cas: Sequence[str], given: Mapping[Any, Any]
) -> tuple[Array, list[tuple[str, str]]]:
    known = [built_in(number) for number in cas]
    matrix = np.full((len(names), len(names)), np.nan)
    for (i, a), (j, b) in itertools.product(enumerate(known), repeat=2):
        published = database()["kij"]
        matrix[i, j] = 0 if i == j else published.get(f"{a}|{b}", published.get(f"{b}|{a}", np.nan))
    chosen: dict[frozenset[int], float] = {}
    for pair, value in given.items():
        if not (isinstance(pair, tuple) and len(pair) == 2):
            raise TypeError(f"kij must have pairs of names as its keys, not {pair!r}")
        i, j = (_place(name, names, known) for name in pair)
        matrix[i, j] = matrix[j, i] = to_array(value, "kij")
        if chosen.setdefault(frozenset((i, j)), matrix[i, j]) != matrix[i, j]:
            raise ValueError(f"kij of '{names[i]}' and '{names[j]}' must be one finite value")
    pairs = [(i, j) for i, j in np.argwhere(np.isnan(matrix)).tolist() if i < j]
    wet = [f"{names[i]} and {names[j]}" for i, j in pairs if "water" in (known[i], known[j])]
    if wet:
        warn(
            f"kij is 0 for {', '.join(wet)}, as none is built in. That makes water far too "
            "soluble: pass kij={(name, name): value}. About 0.5 is usual with hydrocarbons."
        )
    return np.nan_to_num(matrix), [(names[i], names[j]) for i, j in pairs]


def _place(name: str, names: Sequence[str], known: Sequence[str | None]) -> int:
    if name in names:
        return names.index(name)
    if built_in(name) and built_in(name) in known:
        return known.index(built_in(name))
    raise ValueError(f"kij names '{name}', which is not in the fluid.{suggestion(name, names)}")
