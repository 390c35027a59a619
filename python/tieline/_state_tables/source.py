"""What every reader of a table of states gives."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from tieline._io.arrow import Column
from tieline._io.numerals import Marks
from tieline._state_tables.layout import Layout


class Chunk(NamedTuple):
    columns: list[Column]
    origin: str
    numbers: Sequence[int]
    """Of the rows, as a spreadsheet counts them."""
    progress: float | None = None
    """The share of the input that is read, if that is known."""
    misshapen: Sequence[int] = ()
    """The indices of rows with a value under no header, which may have slipped sideways."""
    cells: Callable[[int], Sequence[Any]] | None = None
    """A column of text as a spreadsheet should store it."""


class Source(NamedTuple):
    layout: Layout
    types: list[Any]
    marks: Marks
    chunks: Callable[[int], Iterator[Chunk]]
    """Takes the most rows that one may have."""
    row_count: int | None = None
