"""The constants and the feeds in a table of components, in SI."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from tieline import _core
from tieline._arguments import Array
from tieline._io import exact, model, native
from tieline._io.component_columns import NUMBERS, REQUIRED
from tieline._io.component_rows import ComponentRows
from tieline._io.sheet import Row
from tieline._units import UNITS, Unit, find_unit, unit_name


def constants(table: ComponentRows, chosen: Mapping[str, str]) -> dict[str, Any]:
    units = _units(table, chosen)
    found: dict[str, Any] = {}
    for key in NUMBERS:
        if key in table.columns:
            unit = model.unit_of(key if key in model.KINDS else None, units)
            found[key] = np.array(_numbers(table, table.columns[key], key, unit, np.nan))
    zc = found.pop("zc", None)
    if zc is not None and "vc" not in found:
        with np.errstate(all="ignore"):
            found["vc"] = zc * _core.gas_constant * found["tc"] / found["pc"]
    if "ideal_gas" in table.columns:
        found["ideal_gas"] = [_ideal_gas(r, table.columns["ideal_gas"]) for r in table.rows]
    return found


def feeds(table: ComponentRows, molar_mass: Array) -> dict[str, Array]:
    """An empty cell is a component that the feed does not have."""
    found = {}
    for k, (key, typed, name) in enumerate(table.headers):
        if key == "feed" and not all(row.is_blank(k) for row in table.rows):
            unit = UNITS["amount"][_unit_name(table, k, "amount") if typed else "mol"]
            amounts = np.array([_amount(row, k, unit) for row in table.rows])
            while name in found:
                name += "_"
            with np.errstate(all="ignore"):
                moles = amounts / molar_mass
                found[name] = moles / moles.sum() if unit.per_mass else amounts
    return found


def _numbers(
    table: ComponentRows, k: int, what: str, unit: Unit, blank: float | None
) -> list[float]:
    return [
        blank
        if blank is not None and row.is_blank(k)
        else row.number(k, f"{what} of '{name}'", unit)
        for name, row in zip(table.names, table.rows, strict=True)
    ]


def _unit_name(table: ComponentRows, k: int, kind: str) -> str:
    try:
        return unit_name(table.headers[k].unit, kind)
    except ValueError as error:
        raise ValueError(f"{table.header.place}: in '{table.header.cells[k]}', {error}") from None


def _units(table: ComponentRows, chosen: Mapping[str, str]) -> dict[str, str]:
    stated = {
        key: _unit_name(table, k, model.KINDS[key])
        for key, k in table.columns.items()
        if key in model.KINDS and table.headers[k].unit not in ("", "-")
    }
    units = {**model.SYSTEMS["metric"], **chosen, **stated}
    numbers = {key: _numbers(table, table.columns[key], key, exact.PLAIN, None) for key in REQUIRED}
    assumed = units.keys() - chosen.keys() - stated.keys()
    model.check_units(table.names, numbers, units, assumed, table.header.place)
    if "vc" in table.columns:
        _check_volumes(table, numbers, units, "vc" in assumed)
    if "shift" in table.columns and find_unit(table.headers[table.columns["shift"]].unit, "volume"):
        raise ValueError(f"{table.header.place}: the shift must be dimensionless, as c / b")
    return units


def _check_volumes(
    table: ComponentRows, numbers: Mapping[str, Any], units: Mapping[str, str], is_assumed: bool
) -> None:
    unit = model.unit_of("vc", units)
    if unit.per_mass:
        raise ValueError(f"{table.header.place}: vc must be per mole")
    vc = np.array(_numbers(table, table.columns["vc"], "vc", unit, np.nan))
    with np.errstate(all="ignore"):
        tc, pc = (model.unit_of(key, units).to_si(np.array(numbers[key])) for key in ("tc", "pc"))
        zc = (pc * vc / (_core.gas_constant * tc))[~np.isnan(vc)]
    if is_assumed and zc.size and not np.any((zc > 0.05) & (zc < 2)):
        raise ValueError(
            f"{table.header.place}: the file does not state the unit of vc, and its numbers are "
            f'not in {units["vc"]}. Give it as in units="vc=cm3/mol", or with --fluid-units'
        )


def _amount(row: Row, k: int, unit: Unit) -> float:
    if row.cell(k).endswith("%"):
        text = row.cell(k)[:-1].strip().replace(",", ".")
        if re.fullmatch(r"\d+\.?\d*", text, re.ASCII):
            return exact.read(text, UNITS["amount"]["%"])
    return 0.0 if row.is_blank(k) else row.number(k, "the amount", unit)


def _ideal_gas(row: Row, k: int) -> Any:
    text = row.cell(k)
    try:
        return (
            native.parse_ideal_gas(text)
            if text.startswith("{")
            else {"": "auto", "none": None}.get(text, text)
        )
    except (TypeError, ValueError) as error:
        raise ValueError(f"{row.place}: in ideal_gas, {error}") from None
