"""xlsx files, through openpyxl."""

import contextlib
import datetime
import math
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from typing import IO, Any

from tieline._extras import require

MAX_ROWS, MAX_COLUMNS, MAX_TEXT = 1_048_576, 16_384, 32_767
# XML has no place for these, so the format spells them _x0001_, and that spelling likewise.
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_ESCAPED = re.compile(r"_x(00[01][0-9A-F]|005F|FFF[EF])_", re.IGNORECASE)


class Number(str):
    """The text of a number, to be stored as a number with all its digits."""


@contextlib.contextmanager
def _explained(origin: str) -> Iterator[None]:
    """openpyxl lets every kind of exception out of a damaged file, and warns about styles."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except Exception as error:
        raise ValueError(f"{origin}: it cannot be read as an xlsx workbook: {error}") from None


@contextlib.contextmanager
def sheets(file: IO[bytes], origin: str, max_bytes: int) -> Iterator[dict[str, Any]]:
    """The worksheets by name. A formula reads as the value that was saved with it."""
    openpyxl = require("openpyxl", "excel")
    with _explained(origin):
        size = sum(member.file_size for member in zipfile.ZipFile(file).infolist())
    if size > max_bytes:
        raise ValueError(f"{origin}: it unpacks to more than the {max_bytes >> 20:,} MB allowed")
    with _explained(origin):
        book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
    with contextlib.closing(book):
        yield {sheet.title: sheet for sheet in book.worksheets}


def rows(sheet: Any, origin: str) -> Iterator[list[Any]]:
    """Every row from the first, without the empty cells at its end."""
    sheet.reset_dimensions()  # Some programs state them wrongly.
    remaining = sheet.iter_rows(values_only=True)
    for _ in range(0, MAX_ROWS + 1, 256):
        with _explained(origin):
            block = [_trimmed(row) for _, row in zip(range(256), remaining, strict=False)]
        yield from block
        if not block or len(block) < 256:
            return
    raise ValueError(f"{origin}: it has more than the {MAX_ROWS:,} rows of a worksheet")


def _trimmed(row: Iterable[Any]) -> list[Any]:
    cells = list(row)
    while cells and cells[-1] is None:
        cells.pop()
    return [
        _ESCAPED.sub(lambda code: chr(int(code[1], 16)), cell) if isinstance(cell, str) else cell
        for cell in cells
    ]


def cell_text(value: Any) -> str:
    """A stored 1.234 gets a fourth decimal, so that it is never taken for a thousand and more."""
    text = "" if value is None else str(value)
    return f"{text}0" if isinstance(value, float) and re.search(r"\.\d{3}$", text) else text


class Writer:
    """Rows go to a temporary file as they come."""

    def __init__(self) -> None:
        self._book = require("openpyxl", "excel").Workbook(write_only=True)
        self._new_cell = require("openpyxl.cell", "excel").WriteOnlyCell
        self._sheet: Any = None
        self._rows = 0

    def add_sheet(self, title: str, header: list[Any]) -> None:
        if len(header) > MAX_COLUMNS:
            raise ValueError(f"a worksheet holds {MAX_COLUMNS:,} columns; write CSV or Parquet")
        self._sheet, self._rows = self._book.create_sheet(title), 0
        self._sheet.freeze_panes = "A2"
        letter = require("openpyxl.utils", "excel").get_column_letter
        for k, name in enumerate(header):
            self._sheet.column_dimensions[letter(k + 1)].width = min(max(len(name) + 2, 12), 40)
        self.append(header)

    def append(self, row: Iterable[Any]) -> None:
        self._rows += 1
        if self._rows > MAX_ROWS:
            raise ValueError(f"a worksheet holds {MAX_ROWS:,} rows; write CSV or Parquet")
        self._sheet.append([self._cell(value) for value in row])

    def _cell(self, value: Any) -> Any:
        if isinstance(value, float) and math.isfinite(value):
            value = Number(repr(value))  # openpyxl would round it to 16 digits.
        is_time = isinstance(value, datetime.date | datetime.time | datetime.timedelta)
        is_whole = isinstance(value, int) and abs(value) < 10**15
        if value is None or is_whole or (is_time and getattr(value, "tzinfo", None) is None):
            return value
        text = _UNWRITABLE.sub(lambda letter: f"_x{ord(letter[0]):04X}_", str(value))
        if len(text) > MAX_TEXT:
            raise ValueError(f"a cell holds {MAX_TEXT:,} characters, too few for '{text:.30}...'")
        cell = self._new_cell(self._sheet, text)
        cell.data_type = "n" if isinstance(value, Number) else "s"  # Never a formula.
        return cell

    def save(self, file: IO[bytes]) -> None:
        self._book.save(file)

    def close(self) -> None:
        """Needed only if it was not saved."""
        for sheet in self._book.worksheets:
            if not sheet.closed:
                sheet.close()
