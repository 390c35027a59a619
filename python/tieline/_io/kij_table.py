"""Interaction coefficients in a table: a matrix, either triangle, or a list of pairs."""

import re
from collections.abc import Iterator

import numpy as np

from tieline._arguments import Array, suggestion
from tieline._errors import warn
from tieline._io.headers import Components, plain
from tieline._io.sheet import Row

_TITLE = re.compile(r"(kij|bics?|bips?)\b|(binary\s+)?interaction|binary", re.IGNORECASE)
_VALUE_HEADERS = ("k", "kij", "k12", "bic", "bip", "value")

Entry = tuple[int, int, float, str]


def is_title(text: str) -> bool:
    return bool(_TITLE.match(text.replace("_", "")))


def find_delimiter(start: str) -> str:
    """Of a file with only kij, which need have no header."""
    rows = "".join(line for line in start.splitlines() if re.search(r"\d[\s,;|]*$", line))
    return next((mark for mark in ";\t|," if mark in rows), " ")


def is_start(row: Row, components: Components) -> bool:
    """Whether it is a title, a matrix's header, a list's header, or a pair."""
    cells = [row.cells[k] for k in row.filled()]
    if not cells or is_title(cells[0]):
        return bool(cells)
    if len(cells) > 2 and plain(cells[2]) in _VALUE_HEADERS:
        return True
    words = [row.cells[k] for k in row.filled() if not row.is_number(k)]
    return len({components.find(word) for word in words} - {None}) > 1


def read(rows: list[Row], components: Components) -> Array:
    rows = [row for row in rows if row.cells]
    header = next((row for row in rows if _is_header(row, components)), None)
    body = [row for row in rows if row is not header and any(row.numbers)]
    for row in rows:
        if row is not header and not any(row.numbers) and _is_pair(row, components):
            row.number(row.filled()[1] + 1, "kij")
    if header is not None and not any(_is_pair(row, components) for row in body):
        entries = _under_header(header, body, components)
    elif any(_is_pair(row, components) for row in body):
        entries = _pairs(rows, body, components)
    else:
        entries = _by_shape(body, components)
    return _matrix(list(entries), components)


def _is_header(row: Row, components: Components) -> bool:
    cells = [row.cells[k] for k in row.filled()]
    if is_title(cells[0]) and cells[1:] == list(components.names):
        return True
    found = [components.find(cell) is not None for cell in cells]
    return not any(row.numbers) and sum(found) >= min(2, max(1, len(components.names) - 1))


def _is_pair(row: Row, components: Components) -> bool:
    first = row.filled()[:2]
    if len(first) < 2 or any(row.is_number(k) or row.is_blank(k) for k in first):
        return False
    return all(components.find(row.cells[k]) is not None for k in first) and len(row.filled()) < 5


def _place(row: Row, k: int, components: Components) -> int:
    if (place := components.find(name := row.cell(k))) is None:
        hint = suggestion(name[:40], components.names)
        raise ValueError(f"{row.place}: kij names '{name:.40}', which is not a component.{hint}")
    return place


def _pairs(rows: list[Row], body: list[Row], components: Components) -> Iterator[Entry]:
    titles = (row for row in rows if not any(row.numbers) and len(row.filled()) > 2)
    headers = [plain(cell) for cell in next(titles, Row("", [], [])).cells]
    column = next((k for k, header in enumerate(headers) if header in _VALUE_HEADERS), None)
    if any(
        header in ("l", "lij") and row.is_number(k) and row.number(k, "lij")
        for k, header in enumerate(headers)
        for row in body
    ):
        warn(f"{body[0].place}: lij is not supported; the covolumes mix linearly")
    for row in body:
        first = row.filled()[0]
        i, j = (_place(row, k, components) for k in (first, first + 1))
        if column is None and len(row.cells) > first + 3 and row.is_number(first + 3):
            raise ValueError(f"{row.place}: the pair has two numbers; head one of them 'kij'")
        yield i, j, row.number(first + 2 if column is None else column, "kij"), row.place


def _under_header(header: Row, body: list[Row], components: Components) -> Iterator[Entry]:
    named = header.filled()
    corner = header.cells[named[0]]
    if components.find(corner) is None or corner in header.cells[named[0] + 1 :]:
        named = named[1:]
    columns = {k: _place(header, k, components) for k in named}
    label = min((row.filled()[0] for row in body), default=0)
    has_labels = label < named[0] or any(
        not (r.is_number(label) or r.is_blank(label)) for r in body
    )
    if has_labels and label == named[0]:  # The header has no cell for the corner.
        columns = {k + 1: j for k, j in columns.items()}
    if not has_labels and len(body) != len(columns):
        raise ValueError(f"{header.place}: kij has {len(body)} rows, and needs names for them")
    for k, row in enumerate(body):
        i = _place(row, label, components) if has_labels else columns[named[k]]
        for column in range(label + has_labels, len(row.cells)):
            if not row.is_blank(column):
                if column not in columns:
                    raise ValueError(f"{row.place}: kij has a value under no component's name")
                yield i, columns[column], row.number(column, "kij"), row.place


def _by_shape(body: list[Row], components: Components) -> Iterator[Entry]:
    """With no header, the columns are in the order of the components."""
    if not body:
        return
    n = len(components.names)
    start = min(row.filled()[0] for row in body)
    has_labels = not (body[0].is_number(start) or body[0].is_blank(start))
    first = start + has_labels
    widths = [len(row.cells) - first for row in body]
    is_lower = widths in (list(range(1, n + 1)), list(range(1, n)))
    is_upper = widths in (list(range(n, 0, -1)), list(range(n - 1, 0, -1)))
    if not (is_lower or is_upper or widths in ([n] * n, [n - 1] * (n - 1))):
        raise ValueError(
            f"{body[0].place}: kij is not a matrix or a triangle for {n} components, "
            "nor a list of pairs of their names"
        )
    is_square = not (is_lower or is_upper)
    if is_square and len(body) < n and not body[-1].is_blank(first):
        raise ValueError(f"{body[0].place}: kij has {len(body)} rows for {n} components")
    for k, (row, width) in enumerate(zip(body, widths, strict=True)):
        i = k + (n - len(body) if is_lower else 0)
        i = _place(row, start, components) if has_labels else i
        offset = 0 if is_lower and not (n == 2 and len(body) == 1 and i == 0) else n - width
        for column in range(width):
            if not row.is_blank(first + column):
                yield i, offset + column, row.number(first + column, "kij"), row.place


def _matrix(entries: list[Entry], components: Components) -> Array:
    """A triangle of zeros beside one of values is only a filler."""
    names = components.names
    halves = {i > j for i, j, value, _ in entries if value and i != j}
    matrix = np.full((len(names), len(names)), np.nan)
    for i, j, value, place in entries:
        if i == j and value:
            raise ValueError(
                f"{place}: kij of '{names[i]}' with itself is {value:g}, and must be 0"
            )
        if len(halves) == 1 and (i > j) not in halves:
            continue
        if abs(matrix[i, j] - value) > 1e-14:
            raise ValueError(
                f"{place}: kij of '{names[i]}' and '{names[j]}' is {value:g} here, "
                f"but {matrix[i, j]:g} before"
            )
        matrix[i, j] = matrix[j, i] = value
    return np.where(np.isnan(matrix), 0.0, matrix)
