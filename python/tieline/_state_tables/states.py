"""The arguments of a flash from a chunk of rows, and what is wrong with those that give none."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from tieline._arguments import Array
from tieline._io import numerals
from tieline._io.arrow import Column, pa, pc
from tieline._state_tables.layout import Layout
from tieline._state_tables.parquet import is_text
from tieline._state_tables.request import Request
from tieline._state_tables.source import Chunk
from tieline._units import UNITS, VARIABLES, parse_quantity

_SUM_TOLERANCE = 0.005  # Rounded analyses add up this well.


class States:
    """A row that cannot be read has NaN, which the flash answers with a status."""

    def __init__(self, chunk: Chunk, layout: Layout, marks: numerals.Marks, request: Request):
        self.chunk, self._layout, self._marks, self._fluid = chunk, layout, marks, request.fluid
        #: The columns that are used, as numbers in their own units.
        self.numbers: dict[int, Array] = {}
        self._blank: dict[int, NDArray[np.bool_]] = {}
        self._unbalanced = np.zeros(len(chunk.numbers), dtype=bool)
        self.z = self._feeds()
        kinds = {name: VARIABLES[name] for name in (*layout.variables, *request.constants)}
        with np.errstate(all="ignore"):
            mass = self.molar_mass() if set(kinds) & set("hsuv") else 1.0
            values = {
                name: UNITS[kinds[name]][unit].to_si(self._read(k, unit), mass)
                for name, (k, unit) in layout.variables.items()
            }
            for name, text in request.constants.items():
                values[name] = parse_quantity(text, kinds[name], mass).si
        self.variables = {name: np.full(len(chunk.numbers), values[name]) for name in values}
        for array in self.variables.values():
            array[list(chunk.misshapen)] = np.nan

    def molar_mass(self) -> Array:
        return np.asarray(np.sum(self.z * self._fluid.molar_mass, axis=-1) / self.z.sum(axis=-1))

    def _read(self, k: int, unit: str) -> Array:
        cells = self.chunk.columns[k]
        blank = cells.is_null()
        if is_text(cells.type):
            cells = cells.cast(pa.string()).fill_null("")
            blank = pc.equal(pc.utf8_trim_whitespace(cells), "")
            cells = _floats(cells, unit, self._marks)
        self._blank[k] = blank.to_numpy(zero_copy_only=False)
        self.numbers[k] = cells.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
        return self.numbers[k]

    def _feeds(self) -> Array:
        if self._layout.amounts:
            with np.errstate(all="ignore"):
                return self._amounts()
        if self._layout.feed_names is None:
            return np.asarray(self._fluid.z)
        feeds = self._fluid.feeds
        table = np.array([*feeds.values(), np.full(len(self._fluid.names), np.nan)])
        names = pc.utf8_trim_whitespace(
            self.chunk.columns[self._layout.feed_names].cast(pa.string())
        )
        known = pa.array(list(feeds), pa.string())
        exact, folded = pc.index_in(names, known), pc.index_in(*map(pc.utf8_lower, (names, known)))
        return np.asarray(table[pc.coalesce(exact, folded, len(feeds)).to_numpy()])

    def _amounts(self) -> Array:
        """An empty cell is 0 if the others add up to the whole, and else a gap in the data."""
        fields = self._layout.amounts
        z = np.zeros((len(self._fluid.names), len(self.chunk.numbers)))
        is_doubtful = np.full(z.shape[1], self._layout.must_add_up)
        for i, (k, unit) in fields.items():
            z[i] = self._read(k, unit) * UNITS["amount"][unit or "mol"].scale
            z[i, self._blank[k]] = 0
            is_doubtful |= self._blank[k]
        z = np.ascontiguousarray(z.T)
        _, unit = next(iter(fields.values()))
        if is_doubtful.any() and unit in ("", "mol/mol", "%", "mol%", "ppm", "kg/kg", "wt%"):
            wholes = np.array([1] if unit else [1, 100])
            misfit = np.abs(z.sum(axis=1, keepdims=True) / wholes - 1).min(axis=1)
            self._unbalanced = is_doubtful & (misfit > _SUM_TOLERANCE)
            z[self._unbalanced] = np.nan
        return z / self._fluid.molar_mass if UNITS["amount"][unit or "mol"].per_mass else z

    def fault(self, row: int) -> str | None:
        """What kept that row of the chunk from being read."""
        layout = self._layout
        if row in self.chunk.misshapen:
            return "it has a value under no header; is a delimiter in a cell, without quotes?"
        of_feed = {k for k, _ in layout.amounts.values()}
        for k in layout.numeric:
            if np.isnan(self.numbers[k][row]) and not (k in of_feed and self._blank[k][row]):
                return f"'{layout.titles[k]}' {_cell_fault(self.chunk.columns[k][row].as_py())}"
        if self._unbalanced[row]:
            return (
                "the feed leaves components out, and the rest do not add up to 1 or 100. "
                "Write 0 for those that are absent, or give --feed if these columns are no feed"
            )
        if layout.feed_names is not None and np.isnan(self.z[row, 0]):
            name = str(self.chunk.columns[layout.feed_names][row])
            return f"the feed '{name:.40}' is not one of: {', '.join(self._fluid.feeds)}"
        return None


def _floats(cells: Column, unit: str, marks: numerals.Marks) -> Column:
    """A spreadsheet saves a cell in its per cent format as 35%."""
    is_percent = pc.ends_with(cells, "%")
    if unit not in ("", "mol/mol", "%", "mol%", "wt%") or not pc.any(is_percent).as_py():
        return numerals.to_floats(cells, marks)
    numbers = numerals.to_floats(pc.utf8_rtrim(cells, "% \N{NO-BREAK SPACE}"), marks)
    return numbers if "%" in unit else pc.if_else(is_percent, pc.divide(numbers, 100), numbers)


def _cell_fault(cell: Any) -> str:
    if cell is None or not str(cell).strip():
        return "is empty"
    if isinstance(cell, str) and numerals.is_ambiguous(pa.array([cell]))[0].as_py():
        return f"is {cell:.40}, whose mark may be for decimals or thousands; give --decimal . or ,"
    return f"is '{cell!s:.40}', which is not a number"
