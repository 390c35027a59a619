"""Which rows and columns of a table hold its components."""

from tieline._errors import warn
from tieline._io import headers, kij_table, model, table_settings
from tieline._io.component_columns import NUMBERS, REQUIRED, Header, classify, kij_partner
from tieline._io.headers import Components
from tieline._io.sheet import Row
from tieline._units import find_unit

_IN_WORDS = {
    "tc": "critical temperature (tc)",
    "pc": "critical pressure (pc)",
    "acentric": "acentric factor (acentric)",
    "molar_mass": "molar mass (MW)",
}


class ComponentRows:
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
            if columns.setdefault(key, k) != k and key in NUMBERS:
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
