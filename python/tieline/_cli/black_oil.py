from pathlib import Path
from typing import Annotated

import typer

from tieline._arguments import choose
from tieline._cli import options, parsing
from tieline._cli.parsing import option
from tieline._errors import warn
from tieline._io.files import replacing
from tieline._units import ATMOSPHERE
from tieline.pvt._black_oil import tables
from tieline.pvt._black_oil_writer import render

_IS_WET = {"wet": True, "dry": False}


def black_oil(
    fluid: options.FluidName,
    T: options.Temperature = None,
    p: parsing.Pressures = None,
    stage: parsing.Stages = None,
    standard: Annotated[
        str | None, option("T,P", "By default the deck's, or 1 atm and 15 C or 60 F.")
    ] = None,
    gas: Annotated[
        str | None, option("KIND", "wet for PVTG or dry for PVDG. By default, by the fluid.")
    ] = None,
    units: Annotated[str, typer.Option(metavar="SYSTEM", help="metric or field.")] = "metric",
    feed: options.Feed = None,
    output: Annotated[
        Path | None, option("FILE", "By default, the tables are printed.", "-o", "--output")
    ] = None,
) -> None:
    """Write black-oil tables for a deck: tieline black-oil spe5 -T 160F -o PVT.INC

    They are PVTO, DENSITY, and PVDG or PVTG. By default, -T is the deck's.
    """
    file = options.with_a_feed(options.load_file(fluid, feed), fluid)
    kelvin = file.temperature if T is None else parsing.quantity(T, "temperature")
    if kelvin is None:
        raise ValueError(f"{fluid} states no reservoir temperature; give -T")
    if output is not None:
        options.refuse_to_overwrite(output, [])
    if standard is None and file.standard and file.standard[1] > 2 * ATMOSPHERE:
        warn(f"the deck's standard pressure is {file.standard[1] / 1e5:g} bar; see --standard")
    system = choose("--units", units, {"metric": "metric", "field": "field"})
    found = tables(
        file.fluid,
        kelvin,
        None if p is None else parsing.values(p, "pressure"),
        [parsing.state(text, "--stage") for text in stage or ()],
        file.standard if standard is None else parsing.state(standard, "--standard"),
        system,
        None if gas is None else choose("--gas", gas, _IS_WET),
    )
    text = render(found, file.fluid.name or Path(fluid).stem, kelvin, system)
    if output is None or output == Path("-"):
        print(text, end="")
        return
    with replacing(output) as temporary:
        temporary.write_text(text, encoding="utf-8")
