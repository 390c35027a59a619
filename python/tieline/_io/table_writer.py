"""Writes a fluid as three tables: blocks of one CSV file, or the sheets of a workbook."""

import contextlib
import io
from typing import Any

import numpy as np

from tieline._fluid import Fluid
from tieline._ideal_gas import IdealGas
from tieline._io import delimited, exact, model, native, table_settings, workbook
from tieline._io.model import FluidFile
from tieline._io.workbook import Number
from tieline._units import Unit

_HEADERS = {
    "tc": "tc",
    "pc": "pc",
    "acentric": "acentric",
    "molar_mass": "molar mass",
    "shift": "shift",
    "omega_a": "omega_a",
    "omega_b": "omega_b",
    "m": "slope",
    "kappa1": "kappa1",
    "vc": "vc",
    "parachor": "parachor",
}


def _numbers(values: Any, unit: Unit = exact.PLAIN) -> list[Any]:
    return [None if np.isnan(value) else Number(exact.write(value, unit)) for value in values]


def _components(fluid: Fluid, units: dict[str, str]) -> list[list[Any]]:
    columns: dict[str, Any] = {"component": fluid.names}
    for key, header in _HEADERS.items():
        if fluid._given[key] is not None:
            unit = model.unit_of(key if key in units else None, units)
            header += f" [{units[key]}]" if key in units else ""
            columns[header] = _numbers(fluid._given[key], unit)
    columns |= {f"feed: {name}": _numbers(z) for name, z in native.default_first(fluid).items()}
    gases = fluid._given["ideal_gas"]
    if gases != "auto":
        gases = gases if isinstance(gases, tuple) else [gases] * len(fluid.names)
        columns["ideal gas"] = [
            native.ideal_gas_text(gas) if isinstance(gas, IdealGas) else gas or "none"
            for gas in gases
        ]
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def _settings(file: FluidFile) -> list[list[Any]]:
    fluid = file.fluid
    rows: list[list[Any]] = [table_settings.HEADER, ["format", Number(native.FORMAT)]]
    rows += [["eos", fluid.eos], ["name", fluid.name]]
    rows += [["source", fluid.source]] if fluid.source else []
    rows += [["note", note] for note in fluid.notes]
    rows += [["defaulted kij", *pair] for pair in fluid.defaulted_kij]
    if fluid._given["lbc"] is not None:
        rows.append(["lbc", *_numbers(fluid.lbc)])
    if file.temperature is not None:
        rows.append([table_settings.TEMPERATURE, *_numbers([file.temperature])])
    return rows


def _tables(file: FluidFile, units: dict[str, str]) -> dict[str, list[list[Any]]]:
    fluid = file.fluid
    matrix = [[name, *_numbers(row)] for name, row in zip(fluid.names, fluid.kij, strict=True)]
    return {
        "components": _components(fluid, units),
        "kij": [["kij", *fluid.names], *matrix],
        "settings": _settings(file),
    }


def render_csv(file: FluidFile, system: str) -> str:
    text = "\n".join(
        "".join(delimited.line([str(cell or "") for cell in row]) for row in rows)
        for rows in _tables(file, model.SYSTEMS[system]).values()
    )
    return text if text.isascii() else f"\ufeff{text}"  # Or Excel would not take it for UTF-8.


def _exact_units(fluid: Fluid, system: str) -> dict[str, str]:
    """A cell holds a double, not digits. A column that would lose a bit that way is left in SI."""
    units = dict(model.SYSTEMS[system])
    for key in ("pc", "molar_mass", "vc") if system == "metric" else ():
        unit = model.unit_of(key, units)
        values = [] if fluid._given[key] is None else fluid._given[key]
        stored = [exact.read(repr(float(exact.write(value, unit))), unit) for value in values]
        if not np.array_equal(stored, values, equal_nan=True):
            units[key] = model.SYSTEMS["si"][key]
    return units


def render_xlsx(file: FluidFile, system: str) -> bytes:
    output = io.BytesIO()
    with contextlib.closing(workbook.Writer()) as writer:
        for title, (header, *rows) in _tables(file, _exact_units(file.fluid, system)).items():
            writer.add_sheet(title, header)
            for row in rows:
                writer.append(row)
        writer.save(output)
    return output.getvalue()
