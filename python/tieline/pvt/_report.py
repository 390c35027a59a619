"""What an experiment returns, and how that is printed and converted."""

from __future__ import annotations

import dataclasses
import importlib
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tieline._arguments import Array, frozen
from tieline._fluid import Fluid
from tieline._listing import Entry, Listing, by_heading
from tieline._unit_systems import conditions


class Printed(NamedTuple):
    """Annotates a field that is shown: as a column if it is an array, and else under the table."""

    heading: str
    kind: str = "number"


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Report:
    """The outcome of an experiment. Its attributes are in SI, whatever `units` it prints in.

    Each column is a read-only array with one value for each stage, and NaN where that has no
    meaning. Amounts are per mole of the fluid that the experiment began with.
    """

    _title: ClassVar[str]
    _plotted: ClassVar[tuple[str, ...]]  # The columns that are worth a plot, the main one first.
    _uses_standard: ClassVar[bool] = True

    fluid: Fluid
    z: Array
    """The mole fractions that it began with."""
    units: str
    standard: tuple[float, float]
    """The standard T and p."""
    stages: tuple[str, ...]
    """What each row is called."""
    stable: NDArray[np.bool_]
    """False where a third phase would form, there or at a stage that led to it."""
    x: Array
    """(stages, n): the oil's mole fractions; NaN where there is none."""
    y: Array
    """The same for the gas. At a saturation point, the first drop or bubble counts."""
    oil_moles: Array
    gas_moles: Array
    """In equilibrium at each stage, before any gas is drawn off."""

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                frozen(value)

    def _entries(self, *, columns: bool) -> list[Entry]:
        entries = [
            Entry(field.name, printed.heading, printed.kind, getattr(self, field.name))
            for field in dataclasses.fields(self)
            for printed in getattr(field.type, "__metadata__", ())
        ]
        return [entry for entry in entries if isinstance(entry.value, np.ndarray) == columns]

    def _listing(self, phases: str = "") -> Listing:
        """`phases` are those of x and y whose compositions it has too."""
        marked = np.char.add(self.stages, np.where(self.stable, "", "*"))
        columns = [Entry("stage", " ", "number", marked), *self._entries(columns=True)]
        columns.append(Entry("stable", "", "number", self.stable))
        columns += [
            Entry(f"{phase}_{name}", "", "number", values)
            for phase in phases
            for name, values in zip(self.fluid.names, getattr(self, phase).T, strict=True)
        ]
        title = f"{self._title} of {self.fluid.name or 'the fluid'} ({self.fluid.eos})"
        return Listing(title, columns, self._entries(columns=False), self._notes())

    def _notes(self) -> list[str]:
        standard = f"standard conditions: {conditions(*self.standard, self.units)}"
        unstable = "* not reliable, as a third phase would form here or at an earlier stage"
        return [standard] * self._uses_standard + [unstable] * (not self.stable.all())

    def to_pandas(self, *, units: str | None = None, compositions: bool = False) -> Any:
        """A DataFrame with a row for each stage and headings such as "p [bar]".

        Its `attrs` hold the single values. `units` is "metric", "field" or "SI", and does not
        change the standard conditions. `compositions` adds the columns x_NAME and y_NAME.
        """
        pandas, units = importlib.import_module("pandas"), units or self.units
        listing = self._listing("xy" if compositions else "")
        stages = pandas.Index(self.stages, name="stage")
        frame = pandas.DataFrame(by_heading(listing.columns[1:], units), index=stages)
        frame.attrs = {
            key: float(value) for key, value in by_heading(listing.singles, units).items()
        }
        return frame

    def __repr__(self) -> str:
        return self._listing().text(self.units)

    def _repr_html_(self) -> str:
        return self._listing().html(self.units)
