import textwrap
from typing import Annotated

import numpy as np
import typer

from tieline._cli import options
from tieline._fluid import Fluid
from tieline._io.model import FluidFile
from tieline._report import fluid_table
from tieline._table import Table, printable


def show(
    fluid: options.FluidName,
    feed: options.Feed = None,
    pairs: Annotated[bool, typer.Option("--pairs", help="List every kij that is not 0.")] = False,
) -> None:
    """Summarize a fluid, as it was read: tieline show CASE.DATA"""
    file = options.load_file(fluid, feed)
    print(fluid_table(file.fluid).text(), end="\n\n")
    for label, text in _facts(file):
        lead = f"{label + ':':23}"
        print(textwrap.fill(printable(text), 100, initial_indent=lead, subsequent_indent=" " * 23))
    if pairs:
        print(f"\n{_pair_table(file.fluid).text()}")


def _facts(file: FluidFile) -> list[tuple[str, str]]:
    fluid = file.fluid
    facts = [("format", file.format), ("kij", _interactions(fluid))]
    if fluid.z is None:
        facts.append(("feed", "none"))
    else:
        mass = 1e3 * np.average(fluid.molar_mass, weights=fluid.z)
        facts.append(("feed", f"{mass:.3f} g/mol; its amounts sum to {fluid.z.sum():.8g}"))
    if file.temperature is not None:
        facts.append(("reservoir temperature", _temperature(file.temperature)))
    if file.standard is not None:
        T, p = file.standard
        facts.append(("standard conditions", f"{_temperature(T)} and {p / 1e5:.6g} bar"))
    lacking = [name for name, gas in zip(fluid.names, fluid.ideal_gas, strict=True) if gas is None]
    facts += [("no ideal-gas data", ", ".join(lacking)), ("source", fluid.source)]
    facts += [("note", note) for note in fluid.notes]
    return [(label, text) for label, text in facts if text]


def _temperature(kelvin: float) -> str:
    return f"{kelvin - 273.15:.6g} C ({1.8 * kelvin - 459.67:.6g} F)"


def _interactions(fluid: Fluid) -> str:
    values = fluid.kij[np.tril_indices(len(fluid.names), -1)]
    if not values.any():
        return "all 0"
    given = values[values != 0]
    return f"{given.size} of {values.size} pairs are not 0, from {given.min():g} to {given.max():g}"


def _pair_table(fluid: Fluid) -> Table:
    rows = [
        [fluid.names[i], fluid.names[j], f"{fluid.kij[i, j]:g}"]
        for i, j in np.argwhere(np.triu(fluid.kij))
    ]
    return Table("Interaction coefficients", [["component", "with", "kij"], *rows])
