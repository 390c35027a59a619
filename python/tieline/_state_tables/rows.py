"""Tables of states that come as rows: CSV and its kin, and worksheets."""

import contextlib
import functools
import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import IO, Any

from tieline._arguments import choose
from tieline._errors import warn
from tieline._io import delimited, headers, numerals, workbook
from tieline._io.arrow import Column, pa, pc
from tieline._io.text import Input
from tieline._state_tables.layout import find_layout
from tieline._state_tables.request import Request
from tieline._state_tables.source import Chunk, Source
from tieline._state_tables.variables import agreed_unit, is_called, recognize
from tieline._units import VARIABLES, find_unit

MAX_WORKBOOK_BYTES = 8 * 2**30  # Unpacked.
_SAMPLE_ROWS = 2000  # These settle the decimal mark, and which unnamed columns are in use.
_CHUNK_CELLS = 2**18
_CHUNK_BYTES = 2**24
_KINDS = (*VARIABLES.values(), "amount")
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d+)?(e[-+]\d+)?", re.ASCII)

Row = list[Any]


def from_text(source: Input, size: int | None, request: Request) -> Source:
    delimiter = delimited.find_delimiter(source.start, lambda row: _score(row, request))[0]
    rows = delimited.rows(source.lines(), delimiter, source.name)
    table = _Table(rows, source.name, delimiter, request)
    return table.source(lambda: source.raw.position, size)


@contextlib.contextmanager
def from_workbook(file: IO[bytes], name: str, request: Request) -> Iterator[Source]:
    with workbook.sheets(file, name, MAX_WORKBOOK_BYTES) as sheets:
        title = _sheet_title(sheets, name, request)
        origin = f"{name}, sheet '{title}'" if len(sheets) > 1 else name
        yield _Table(workbook.rows(sheets[title], name), origin, "", request).source(int, None)


def _sheet_title(sheets: dict[str, Any], name: str, request: Request) -> str:
    if not sheets:
        raise ValueError(f"{name}: it has no worksheet")
    if request.sheet is not None:
        return choose(f"{name}: the sheet", request.sheet, {title: title for title in sheets})
    scores = {}
    for title, sheet in sheets.items():
        top = itertools.islice(workbook.rows(sheet, name), delimited.HEADER_ROWS)
        scores[title] = max((_score(_texts(row), request) for row in top), default=0)
    first, *others = sorted(scores, key=lambda title: -min(scores[title], 4))
    if others and scores[others[0]] > 1:
        warn(f"{name}: only sheet '{first}' was read; --sheet chooses another, as '{others[0]}'")
    return first


def _texts(row: Iterable[Any]) -> list[str]:
    return ["" if cell is None else str(cell).strip() for cell in row]


def _headed(row: list[str], request: Request) -> dict[int, tuple[str, bool]]:
    """The cells that head a variable: which one, and whether beyond doubt."""
    found = {}
    for k, cell in enumerate(map(str.strip, row)):
        if re.search(r"[^\d\s.,+eE-]", cell[:50]) and (reading := recognize(cell)):
            found[k] = reading.variable, reading.is_sure
        for variable, name in request.given.items():
            if name and is_called(cell, name):
                found[k] = variable, True
    return found


def _score(row: list[str], request: Request) -> int:
    """A point for each variable that a row heads, and another if it does so beyond doubt."""
    found = set(_headed(row, request).values())
    return len({variable for variable, _ in found}) + sum(is_sure for _, is_sure in found)


def _are_numbers(cells: list[str]) -> list[bool]:
    plain = numerals.plain_text(pa.array(cells, pa.string()), numerals.Marks(True, True))
    return list(plain.is_valid().to_pylist())


class _Table:
    """Finds the header among the first rows, and then gives the others in chunks."""

    def __init__(self, rows: Iterator[Row], origin: str, delimiter: str, request: Request) -> None:
        self.origin, self.delimiter, self.request = origin, delimiter, request
        numbered = ((n, row) for n, row in enumerate(rows, 1) if self._has_content(row))
        top = _top(numbered, origin)
        at = self._header_index([_texts(row) for _, row in top])
        place, self.header = f"{origin}, row {top[at][0]}", top[at][1]
        sample = top[at + 1 :] + list(itertools.islice(numbered, _SAMPLE_ROWS))
        titles = _texts(self.header)
        if delimiter == " " and titles[0] == "#":  # As numpy.savetxt writes it.
            del titles[0]
        if sample and self._is_units(titles, _texts(sample[0][1])):
            titles = _with_units(titles, _texts(sample.pop(0)[1]), place)
        body = [row for _, row in sample]
        # A worksheet's cells cannot slip sideways, so its notes need no header.
        self.width = max(map(len, [titles] if delimiter else [titles, *body]))
        titles += [""] * (self.width - len(titles))
        self.kept = [k for k, title in enumerate(titles) if title or _is_used(body, k)]
        self.layout = find_layout([titles[k] for k in self.kept], request, place)
        self.marks = self._marks(body)
        self.rows = itertools.chain(sample, numbered)

    def _has_content(self, row: Row) -> bool:
        return bool("".join(row).strip()) if self.delimiter else any(_texts(row))

    def _header_index(self, top: list[list[str]]) -> int:
        """A title may name the variables too, but has no data below it before the header."""
        at, best = 0, 0
        for k, row in enumerate(top):
            score = _score(row, self.request)
            if score >= max(best, 1) and not all(map(_is_unit, filter(None, row))):
                at, best = k, score
            elif best > 1 and sum(_are_numbers(self._below(top[at], row))) > 1:
                break
        return at

    def _below(self, titles: list[str], row: list[str]) -> list[str]:
        """The cells that are under the variables."""
        return [row[k] for k in _headed(titles, self.request) if k < len(row)]

    def _is_units(self, titles: list[str], row: list[str]) -> bool:
        cells = self._below(titles, row)
        is_bracketed = any(headers.bare_unit(cell) != cell for cell in cells)
        has_unit = any(_is_unit(cell) and cell != "-" for cell in cells)
        is_dashes = "-" in cells and set(row) <= {"", "-"}
        return (has_unit or is_bracketed or is_dashes) and not any(_are_numbers(cells))

    def _marks(self, body: list[Row]) -> numerals.Marks:
        if self.request.decimal:
            return numerals.CHOSEN_MARKS[self.request.decimal]
        places = [self.kept[k] for k in self.layout.numeric]
        cells = [workbook.cell_text(row[k]) for row in body for k in places if k < len(row)]
        return numerals.find_marks(pa.array(cells, pa.string()), self.delimiter)

    def source(self, position: Callable[[], int], size: int | None) -> Source:
        def chunks(limit: int) -> Iterator[Chunk]:
            limit = min(limit, _CHUNK_CELLS // self.width + 1)
            while rows := self._take(limit, position):
                yield self._chunk(rows)._replace(progress=position() / size if size else None)

        return Source(self.layout, [pa.string()] * len(self.kept), self.marks, chunks)

    def _take(self, limit: int, position: Callable[[], int]) -> list[tuple[int, Row]]:
        rows, end = list[tuple[int, Row]](), position() + _CHUNK_BYTES
        while len(rows) < limit and (position() < end or not rows):
            block = list(itertools.islice(self.rows, 64))
            if not block:
                break
            # Files that were joined repeat their header.
            rows += [item for item in block if item[1] != self.header]
        return rows

    def _chunk(self, numbered: list[tuple[int, Row]]) -> Chunk:
        numbers, rows = zip(*numbered, strict=True)
        misshapen = set()
        for k, row in enumerate(rows):
            if len(row) != self.width:
                if self._has_content(row[self.width :]):
                    misshapen.add(k)
                row[:] = row[: self.width] + [""] * (self.width - len(row))
        cells = list(zip(*rows, strict=True))
        for unused in set(range(self.width)) - set(self.kept):
            misshapen |= {k for k, text in enumerate(_texts(cells[unused])) if text}
        cells = [cells[k] for k in self.kept]
        columns = [self._column(k, column) for k, column in enumerate(cells)]
        stored = functools.partial(_typed, columns) if self.delimiter else cells.__getitem__
        return Chunk(columns, self.origin, numbers, None, sorted(misshapen), stored)

    def _column(self, k: int, cells: Sequence[Any]) -> Column:
        if self.delimiter:
            return pc.utf8_trim_whitespace(delimited.unguarded(pa.array(cells, pa.string())))
        texts = map(workbook.cell_text, cells) if k in self.layout.numeric else cells
        return pa.array(_texts(texts), pa.string())


def _top(numbered: Iterator[tuple[int, Row]], origin: str) -> list[tuple[int, Row]]:
    """The rows among which the header must be."""
    top = list(itertools.islice(numbered, delimited.HEADER_ROWS))
    if not top:
        raise ValueError(f"{origin}: it is empty")
    if max(len(row) for _, row in top) > workbook.MAX_COLUMNS:
        raise ValueError(f"{origin}: it has more than {workbook.MAX_COLUMNS:,} columns")
    return top


def _is_used(rows: list[Row], k: int) -> bool:
    return any(_texts(row[k] for row in rows if k < len(row)))


def _is_unit(cell: str) -> bool:
    return any(find_unit(headers.bare_unit(cell), kind) for kind in _KINDS)


def _with_units(titles: list[str], row: list[str], place: str) -> list[str]:
    merged = list(titles)
    for k, (title, unit) in enumerate(zip(titles, map(headers.bare_unit, row), strict=False)):
        reading = recognize(title)
        if reading and reading.unit and unit not in ("", "-"):
            try:
                agreed_unit(title, reading.unit, unit, VARIABLES[reading.variable])
            except ValueError as error:
                raise ValueError(f"{place}: {error}") from None
        elif unit not in ("", "-") and not title.endswith((f"[{unit}]", f"({unit})")):
            merged[k] = f"{title} [{unit}]"
    return merged


def _typed(columns: list[Column], k: int) -> list[Any]:
    """A number is stored as one only if it would show as the same text, which 007 would not."""
    return [
        workbook.Number(text)
        if _PLAIN_NUMBER.fullmatch(text)
        and (text.lstrip("-").isdigit() or repr(float(text)) == text)
        else text
        for text in columns[k].to_pylist()
    ]
