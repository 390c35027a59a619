"""A fluid from a table with a row for each component, in CSV or xlsx."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tieline._arguments import Array
from tieline._fluid import Fluid
from tieline._io import component_values, kij_table, model, table_settings
from tieline._io.component_columns import score
from tieline._io.component_rows import ComponentRows
from tieline._io.delimited import HEADER_ROWS, find_delimiter
from tieline._io.headers import Components
from tieline._io.model import FluidFile
from tieline._io.sheet import Row, Sheet, read_sheets
from tieline._io.text import Input


def read(source: Input, chosen: Mapping[str, str]) -> FluidFile:
    sheets = read_sheets(source, lambda start: find_delimiter(start, score)[0])
    home, rows, at = _find_table(sheets, source.name)
    table = ComponentRows(rows[at], rows[at + 1 :])
    arguments = component_values.constants(table, chosen)
    arguments |= {"names": table.names, "name": Path(source.name).stem}
    arguments["feeds"] = component_values.feeds(table, arguments["molar_mass"])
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


def _built(arguments: dict[str, Any], table: ComponentRows) -> Fluid:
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
