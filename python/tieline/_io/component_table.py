"""A fluid from a table with a row for each component, in CSV or xlsx."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from tieline import _core
from tieline._arguments import Array
from tieline._errors import warn
from tieline._io import exact, headers, kij_table, model, native, table_settings
from tieline._io.component_columns import REQUIRED, Header, classify, kij_partner, score
from tieline._io.delimited import HEADER_ROWS, find_delimiter
from tieline._io.headers import Components
from tieline._io.model import FluidFile
from tieline._io.sheet import Row, Sheet, read_sheets
from tieline._io.text import Input
from tieline._units import UNITS, Unit, find_unit, unit_name

_NUMBERS = (*REQUIRED, "shift", "omega_a", "omega_b", "m", "kappa1", "vc", "zc", "parachor")
_IN_WORDS = {
    "tc": "critical temperature (tc)",
    "pc": "critical pressure (pc)",
    "acentric": "acentric factor (acentric)",
    "molar_mass": "molar mass (MW)",
}


def read(source: Input, chosen: Mapping[str, str]) -> FluidFile:
    sheets = read_sheets(source, lambda start: find_delimiter(start, score)[0])
    home, rows, at = _find_table(sheets, source.name)
    table = _Table(rows[at], rows[at + 1 :])
    arguments = {"names": table.names, "name": Path(source.name).stem, **table.constants(chosen)}
    arguments["feeds"] = table.feeds(arguments["molar_mass"])
    components = Components(table.names)
    blocks = [table.rest] + [
        _other_rows(sheet, components) for sheet in sheets if sheet is not home
    ]
    parts = [table_settings.split(block) for block in blocks]
    kij = [rows for rows in (table.kij_beside(components), *(part[0] for part in parts)) if rows]
    kij = [rows for rows in kij if any(any(row.numbers) for row in rows)]
    if len(kij) > 1:
        raise ValueError(f"{kij[1][0].place}: kij was already given at {kij[0][0].place}")
    if kij:
        arguments["kij"] = kij_table.read(kij[0], components)
    remarks = [*rows[:at], *table.remarks, *(row for part in parts for row in part[0])]
    remarks += [row for sheet in sheets if sheet is not home for row in sheet.rows]
    settings, T = table_settings.read([row for part in parts for row in part[1]], remarks)
    fluid = _built(arguments | settings, table)
    return FluidFile(fluid, "CSV" if source.kind == "text" else "xlsx", T, paths=(source.name,))


def _built(arguments: dict[str, Any], table: "_Table") -> Any:
    try:
        return model.with_defaults(arguments, {}, table.header.place)
    except ValueError as error:
        cause = str(error).removeprefix(f"{table.header.place}: ")
        rows = zip(table.names, table.rows, strict=True)
        place = next((r.place for name, r in rows if f" of '{name}'" in cause), table.header.place)
        raise ValueError(f"{place}: {cause}") from None


def read_kij(source: Input, names: tuple[str, ...]) -> Array:
    """From a file of its own."""
    components = Components(names)
    sheets = read_sheets(source, kij_table.find_delimiter)
    rows = next(filter(None, (_other_rows(sheet, components) for sheet in sheets)), None)
    rows = table_settings.split(rows or (sheets[0].rows if sheets else []))[0]
    if not any(any(row.numbers) for row in rows):
        raise ValueError(f"{source.name}: it has no kij")
    return kij_table.read(rows, components)


def _find_table(sheets: list[Sheet], origin: str) -> tuple[Sheet, list[Row], int]:
    """The sheet, its rows, which may be its columns, and the place of the header among them."""
    best: tuple[int, Any] = (1, None)
    for sheet in sheets:
        for rows in (sheet.rows, sheet.transposed(origin).rows):
            for at, row in enumerate(rows[:HEADER_ROWS]):
                if (points := score(row.cells)) > best[0]:
                    best = (points, (sheet, rows, at))
    if best[1] is None:
        raise ValueError(
            f"{origin}: it is not a fluid in JSON, an Eclipse 300 or CMG file, or a table with "
            "the columns component, tc, pc, acentric and MW"
        )
    found: tuple[Sheet, list[Row], int] = best[1]
    return found


def _other_rows(sheet: Sheet, components: Components) -> list[Row]:
    """Of another sheet, what is kij or settings."""
    if kij_table.is_title(sheet.title):
        return sheet.rows
    for k, row in enumerate(sheet.rows[:HEADER_ROWS]):
        if table_settings.is_start(row) or kij_table.is_start(row, components):
            return sheet.rows[k:]
    return []


class _Table:
    """The rows of the components. `rest` is what follows them, and `remarks` what is between."""

    def __init__(self, header: Row, below: list[Row]) -> None:
        self.header = header
        self.headers = [classify(cell) for cell in header.cells]
        self.columns = self._columns()
        first = next((k for k, row in enumerate(below) if row.cells), 0)
        if below and self._is_units(below[first]):
            self._take_units(below[first])
            below = below[first + 1 :]
        if "names" not in self.columns:
            self.columns["names"] = self._name_column(below)
        self.rows: list[Row] = []
        self.remarks: list[Row] = []
        self.names: list[str] = []
        self.rest = below[self._take_rows(below) :]
        if not self.rows:
            raise ValueError(f"{header.place}: there are no components below this header")

    def _columns(self) -> dict[str, int]:
        keys = [header.key for header in self.headers]
        if "molar_mass" not in keys and "m" in keys:
            self.headers[keys.index("m")] = Header("molar_mass")
        columns: dict[str, int] = {}
        for k, (key, *_) in enumerate(self.headers):
            if columns.setdefault(key, k) != k and key in _NUMBERS:
                both = f"'{self.header.cells[columns[key]]}' and '{self.header.cells[k]}'"
                raise ValueError(f"{self.header.place}: {both} are both {key}; keep one")
        if missing := [_IN_WORDS[key] for key in REQUIRED if key not in columns]:
            raise ValueError(
                f"{self.header.place}: there is no column for the {' or the '.join(missing)}"
            )
        return columns

    def _is_units(self, row: Row) -> bool:
        cells = (headers.bare_unit(row.cell(self.columns[key])) for key in ("tc", "pc"))
        has_numbers = any(row.is_number(self.columns[key]) for key in ("tc", "pc"))
        return any(cells) and not has_numbers

    def _take_units(self, row: Row) -> None:
        for k, header in enumerate(self.headers):
            unit = "" if row.is_blank(k) else headers.bare_unit(row.cell(k))
            kind = model.KINDS.get(header.key)
            if unit and not header.key and find_unit(unit, "amount") and unit != "-":
                self.headers[k] = Header("feed", unit, self.header.cells[k])
            elif unit and not header.unit:
                self.headers[k] = header._replace(unit=unit)
            elif unit and kind and find_unit(unit, kind) != find_unit(header.unit, kind):
                raise ValueError(f"{row.place}: '{unit}' is not the header's '{header.unit}'")

    def _name_column(self, below: list[Row]) -> int:
        row = next((row for row in below if row.is_number(self.columns["tc"])), None)
        for k, header in enumerate(self.headers):
            if row and header.key in ("", "unused") and row.cell(k) and not row.is_number(k):
                return k
        raise ValueError(f"{self.header.place}: there is no column for the names (component)")

    def _take_rows(self, below: list[Row]) -> int:
        for k, row in enumerate(below):
            name = row.cell(self.columns["names"])
            is_complete = all(row.is_number(self.columns[key]) for key in REQUIRED)
            if not row.cells or headers.plain(name) in ("total", "totals", "sum"):
                continue
            follows_gap = k > 0 and not below[k - 1].cells
            if self.rows and self._starts_other(row, is_complete, follows_gap):
                return k
            if len(row.filled()) < 3 and not any(row.numbers):
                self.remarks.append(row)
            elif not name or name in self.names or len(self.rows) == model.MAX_COMPONENTS:
                problem = f"'{name}' comes twice" if name in self.names else "a name is missing"
                limit = f"a fluid has at most {model.MAX_COMPONENTS} components"
                raise ValueError(
                    f"{row.place}: {limit if name and name not in self.names else problem}"
                )
            else:
                self.rows.append(row)
                self.names.append(name)
        return len(below)

    def _starts_other(self, row: Row, is_complete: bool, follows_gap: bool) -> bool:
        name = row.cell(self.columns["names"])
        if row.cells == ["kij", *self.names]:
            return True
        if is_complete and name not in self.names and not row.is_number(self.columns["names"]):
            return False
        is_matrix = follows_gap and (name in self.names or row.is_number(row.filled()[0]))
        if is_complete:
            return is_matrix
        is_start = table_settings.is_start(row) or kij_table.is_start(row, Components(self.names))
        return is_matrix or is_start

    def _numbers(self, k: int, what: str, unit: Unit, blank: float | None) -> list[float]:
        return [
            blank
            if blank is not None and row.is_blank(k)
            else row.number(k, f"{what} of '{name}'", unit)
            for name, row in zip(self.names, self.rows, strict=True)
        ]

    def _unit_name(self, k: int, kind: str) -> str:
        try:
            return unit_name(self.headers[k].unit, kind)
        except ValueError as error:
            raise ValueError(f"{self.header.place}: in '{self.header.cells[k]}', {error}") from None

    def _units(self, chosen: Mapping[str, str]) -> dict[str, str]:
        stated = {
            key: self._unit_name(k, model.KINDS[key])
            for key, k in self.columns.items()
            if key in model.KINDS and self.headers[k].unit not in ("", "-")
        }
        units = {**model.SYSTEMS["metric"], **chosen, **stated}
        numbers = {
            key: self._numbers(self.columns[key], key, exact.PLAIN, None) for key in REQUIRED
        }
        assumed = units.keys() - chosen.keys() - stated.keys()
        model.check_units(self.names, numbers, units, assumed, self.header.place)
        if "vc" in self.columns:
            self._check_volumes(numbers, units, "vc" in assumed)
        if "shift" in self.columns and find_unit(
            self.headers[self.columns["shift"]].unit, "volume"
        ):
            raise ValueError(f"{self.header.place}: the shift must be dimensionless, as c / b")
        return units

    def _check_volumes(
        self, numbers: Mapping[str, Any], units: Mapping[str, str], is_assumed: bool
    ) -> None:
        unit = model.unit_of("vc", units)
        if unit.per_mass:
            raise ValueError(f"{self.header.place}: vc must be per mole")
        vc = np.array(self._numbers(self.columns["vc"], "vc", unit, np.nan))
        with np.errstate(all="ignore"):
            tc, pc = (
                model.unit_of(key, units).to_si(np.array(numbers[key])) for key in ("tc", "pc")
            )
            zc = (pc * vc / (_core.gas_constant * tc))[~np.isnan(vc)]
        if is_assumed and zc.size and not np.any((zc > 0.05) & (zc < 2)):
            raise ValueError(
                f"{self.header.place}: the file does not state the unit of vc, and its numbers are "
                f'not in {units["vc"]}. Give it as in units="vc=cm3/mol", or with --fluid-units'
            )

    def constants(self, chosen: Mapping[str, str]) -> dict[str, Any]:
        units = self._units(chosen)
        constants: dict[str, Any] = {}
        for key in _NUMBERS:
            if key in self.columns:
                unit = model.unit_of(key if key in model.KINDS else None, units)
                constants[key] = np.array(self._numbers(self.columns[key], key, unit, np.nan))
        zc = constants.pop("zc", None)
        if zc is not None and "vc" not in constants:
            with np.errstate(all="ignore"):
                constants["vc"] = zc * _core.gas_constant * constants["tc"] / constants["pc"]
        if "ideal_gas" in self.columns:
            constants["ideal_gas"] = [_ideal_gas(r, self.columns["ideal_gas"]) for r in self.rows]
        return constants

    def feeds(self, molar_mass: Array) -> dict[str, Array]:
        """An empty cell is a component that the feed does not have."""
        feeds = {}
        for k, (key, typed, name) in enumerate(self.headers):
            if key == "feed" and not all(row.is_blank(k) for row in self.rows):
                unit = UNITS["amount"][self._unit_name(k, "amount") if typed else "mol"]
                amounts = np.array([_amount(row, k, unit) for row in self.rows])
                while name in feeds:
                    name += "_"
                with np.errstate(all="ignore"):
                    moles = amounts / molar_mass
                    feeds[name] = moles / moles.sum() if unit.per_mass else amounts
        return feeds

    def kij_beside(self, components: Components) -> list[Row]:
        """The columns that are headed by components. Warns of the others that hold numbers."""
        kept = {self.columns["names"]: "kij"}
        for k, (cell, header) in enumerate(zip(self.header.cells, self.headers, strict=True)):
            if not header.key and components.find(kij_partner(cell)) is not None:
                kept[k] = kij_partner(cell)
            elif not header.key and cell and any(row.is_number(k) for row in self.rows):
                warn(f"{self.header.place}: the column '{cell}' is unknown, and was ignored")
        for row in self.rows:
            if any(row.numbers[len(self.headers) :]):
                raise ValueError(f"{row.place}: there is a number beyond the header's last column")
        if len(kept) == 1:
            return []
        named = {components.find(name) for name in kept.values()}
        unnamed = [name for i, name in enumerate(self.names) if i not in named]
        cells = [*kept.values(), *unnamed]
        return [Row(self.header.place, cells, [None] * len(cells))] + [
            Row(
                r.place,
                [r.cell(k) for k in kept],
                [r.numbers[k] if r.is_number(k) else None for k in kept],
            )
            for r in self.rows
        ]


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
