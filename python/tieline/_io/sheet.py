"""A small table, from CSV or xlsx, as rows of text with the numbers in them found."""

import io
import itertools
from collections.abc import Callable, Iterable
from typing import NamedTuple

from tieline._io import delimited, exact, numerals, workbook
from tieline._io.arrow import pa, pc
from tieline._io.text import MAX_BYTES, Input
from tieline._units import Unit

MAX_CELLS = 1_000_000
_BLANKS = ("", "-", "--", "\N{EN DASH}", "\N{EM DASH}")


class Row(NamedTuple):
    place: str
    cells: list[str]
    numbers: list[str | None]
    """As Python would write them."""

    def cell(self, k: int) -> str:
        return self.cells[k] if k < len(self.cells) else ""

    def is_blank(self, k: int) -> bool:
        return self.cell(k) in _BLANKS

    def is_number(self, k: int) -> bool:
        return k < len(self.cells) and self.numbers[k] is not None

    def filled(self) -> list[int]:
        return [k for k, cell in enumerate(self.cells) if cell]

    def number(self, k: int, what: str, unit: Unit = exact.PLAIN) -> float:
        """In SI."""
        if self.is_number(k):
            return exact.read(self.numbers[k] or "", unit)
        cell = self.cell(k)
        if numerals.is_ambiguous(pa.array([cell]))[0].as_py():
            raise ValueError(
                f"{self.place}: {what} is '{cell}', whose mark may be for decimals or for "
                "thousands; write all numbers with a decimal point, and no separators"
            )
        problem = f"is '{cell:.40}', which is not a number" if cell else "is missing"
        raise ValueError(f"{self.place}: {what} {problem}")


class Sheet(NamedTuple):
    title: str
    rows: list[Row]
    """Empty ones too."""

    def transposed(self, origin: str) -> "Sheet":
        width = max((len(row.cells) for row in self.rows), default=0)
        rows = [row for row in self.rows if row.cells]
        if width * len(rows) > MAX_CELLS:
            return Sheet(self.title, [])
        columns = [
            Row(
                f"{origin}, column {k + 1}",
                [row.cell(k) for row in rows],
                [row.numbers[k] if row.is_number(k) else None for row in rows],
            )
            for k in range(width)
        ]
        return Sheet(self.title, columns)


def read_sheets(source: Input, find_delimiter: Callable[[str], str]) -> list[Sheet]:
    """`find_delimiter` is given the start of a text."""
    if source.kind == "text":
        delimiter = find_delimiter(source.start)
        lines = io.StringIO(source.whole_text(), newline="")
        rows = delimited.rows(lines, delimiter, source.name)
        return [_sheet("", f"{source.name}, line", rows, delimiter)]
    with workbook.sheets(io.BytesIO(source.whole()), source.name, 4 * MAX_BYTES) as sheets:
        return [
            _sheet(
                title,
                f"{source.name}, sheet '{title}', row",
                (list(map(workbook.cell_text, row)) for row in workbook.rows(sheet, source.name)),
                "",
            )
            for title, sheet in sheets.items()
        ]


def _sheet(title: str, place: str, grid: Iterable[list[str]], delimiter: str) -> Sheet:
    places: list[str] = []
    widths: list[int] = []
    cells: list[str] = []
    line = 1
    for row in grid:
        width = max((k + 1 for k, cell in enumerate(row) if cell.strip()), default=0)
        if width or (widths and widths[-1]):
            places.append(f"{place} {line}")
            widths.append(width)
            cells += row[:width]
        if len(cells) > MAX_CELLS:
            raise ValueError(f"{place} {line}: a fluid's table has at most {MAX_CELLS:,} cells")
        line += 1 + (sum(cell.count("\n") for cell in row) if delimiter else 0)
    column = pa.array(cells, pa.string())
    column = pc.utf8_trim_whitespace(delimited.unguarded(column) if delimiter else column)
    numbers = iter(numerals.plain_text(column, numerals.find_marks(column, delimiter)).to_pylist())
    texts = iter(column.to_pylist())
    rows = [
        Row(place, list(itertools.islice(texts, width)), list(itertools.islice(numbers, width)))
        for place, width in zip(places, widths, strict=True)
    ]
    return Sheet(title, rows)
