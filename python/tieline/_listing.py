"""Columns of numbers in SI, and how they look in a system of units."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import Any, NamedTuple

import numpy as np

from tieline._arguments import Array
from tieline._table import Table
from tieline._unit_systems import shown


class Entry(NamedTuple):
    """A column, or a single value."""

    name: str
    heading: str
    """In a printed table. With none, it is left out of that."""
    kind: str
    value: Any

    def converted(self, units: str) -> Any:
        is_number = np.asarray(self.value).dtype.kind == "f"
        return shown(self.kind, units).from_si(self.value) if is_number else self.value


def by_heading(entries: Sequence[Entry], units: str) -> dict[str, Any]:
    """Under keys such as "p [bar]"."""
    return {shown(e.kind, units).heading(e.name): e.converted(units) for e in entries}


@dataclass(frozen=True)
class Listing:
    """The first column names the rows."""

    title: str
    columns: Sequence[Entry]
    singles: Sequence[Entry] = ()
    notes: Sequence[str] = ()

    def _table(self, units: str) -> Table:
        columns = [
            [entry.heading.strip(), shown(entry.kind, units).name, *cells(entry.converted(units))]
            for entry in self.columns
            if entry.heading
        ]
        columns = [column for column in columns if set(column[2:]) != {"-"}]
        return Table(self.title, list(zip(*columns, strict=True)))

    def _footer(self, units: str) -> list[str]:
        known = [entry for entry in self.singles if entry.heading and not math.isnan(entry.value)]
        values = [f"{e.heading}: {shown(e.kind, units).text(e.value)}" for e in known]
        return [*values, *self.notes]

    def text(self, units: str) -> str:
        title, gap, headings, rule, names, *rows = self._table(units).text().split("\n")
        lines = [
            title,
            gap,
            headings,
            *[names] * bool(names),
            rule,
            *rows,
            "",
            *self._footer(units),
        ]
        return "\n".join(lines).rstrip()

    def html(self, units: str) -> str:
        return f"{self._table(units).html()}<p>{'<br>'.join(map(escape, self._footer(units)))}</p>"


def cells(values: Array) -> list[str]:
    """With the decimal points in line, and five figures in the typical value."""
    if values.dtype.kind == "b":
        return ["yes" if value else "no" for value in values]
    if values.dtype.kind != "f":
        return list(map(str, values))
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    typical = float(np.median(sizes)) if sizes.size else 1.0
    style = ".3e" if typical < 1e-3 else f".{max(0, 4 - math.floor(math.log10(typical)))}f"
    return ["-" if math.isnan(value) else format(value, style) for value in values]
