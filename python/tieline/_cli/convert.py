import sys
from pathlib import Path
from typing import Annotated

import typer

from tieline._cli import options
from tieline._errors import warn
from tieline._io import formats, native
from tieline._io.model import FluidFile


def convert(
    fluid: options.FluidName,
    target: Annotated[
        Path | None, typer.Argument(metavar="[OUTPUT]", help="The file to write, or - to print.")
    ] = None,
    output: Annotated[Path | None, typer.Option("-o", "--output", help="The same.")] = None,
    to: Annotated[
        str | None,
        typer.Option(
            "--to",
            "--format",
            metavar="FORMAT",
            help=f"{', '.join(formats.FORMATS)}. By default, by the extension, or else json.",
        ),
    ] = None,
    units: Annotated[str, typer.Option(metavar="SYSTEM", help="metric or field.")] = "metric",
    feed: options.Feed = None,
) -> None:
    """Write a fluid in another format: tieline convert CASE.DATA oil.xlsx"""
    if target and output:
        raise ValueError("give the output once")
    path = target or output or Path("-")
    file, kind = options.load_file(fluid, feed), formats.written_format(path, to)
    if path != Path("-"):
        options.refuse_to_overwrite(path, [])
        formats.write(file, path, kind, units)
    elif kind == "xlsx" and sys.stdout.isatty():
        raise ValueError("xlsx is not text; name a file for it")
    else:
        sys.stdout.buffer.write(formats.render(file, kind, units))
    if lost := _left_out(file, kind):
        warn(f"{kind} has no place for {', '.join(lost)}")


def _left_out(file: FluidFile, kind: str) -> list[str]:
    fluid = file.fluid
    if kind == "e300":
        lost = [f"feed '{key}'" for key in list(native.default_first(fluid))[1:]]
        return lost + ["the ideal-gas data"] * (fluid._given["ideal_gas"] not in (None, "auto"))
    lost = ["the reservoir temperature"] * (kind == "json" and file.temperature is not None)
    lost += ["the standard conditions"] * (file.standard is not None)
    volumes = ("VCRITVIS", "ZCRITVIS", "VCRIT", "ZCRIT")
    as_vc = next((name for name in volumes if name in file.others), None)
    return lost + [name for name in file.others if name != as_vc]
