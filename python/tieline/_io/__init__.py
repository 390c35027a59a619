"""Fluids in files."""

import os
from collections.abc import Mapping
from pathlib import Path

from tieline._arguments import choose
from tieline._fluid import Fluid
from tieline._io import formats
from tieline._io.model import FluidFile

_EXAMPLES = Path(__file__).parent.parent / "_fluids"


def read_fluid(
    path: str | os.PathLike[str],
    feed: str | None = None,
    *,
    units: str | Mapping[str, str] | None = None,
    region: int | None = None,
    kij: str | os.PathLike[str] | None = None,
) -> Fluid:
    """Reads native JSON, an Eclipse 300 or CMG file, or a CSV or xlsx table, by its content.

    Args:
        feed: The name of the one that becomes `z`. By default, the first.
        units: For a file that does not state them: "metric", "field", "lab", "pvt-m", "si", or
            units by quantity, as in "tc=C,pc=kPa".
        region: Which of a deck's equation-of-state regions, from 1.
        kij: A CSV or xlsx file of interaction coefficients, in place of the fluid's own.

    Raises ValueError, naming the file, the line and the cause, if it holds no valid fluid.
    """
    return formats.read(Path(path), feed, units, region, None if kij is None else Path(kij)).fluid


def write_fluid(
    fluid: Fluid, path: str | os.PathLike[str], *, format: str | None = None, units: str = "metric"
) -> None:
    """Writes a file that appears only when it is complete.

    Args:
        format: "json", "e300", "csv" or "xlsx". By default, what the extension says, or else JSON.
        units: "metric", in which every number reads back exactly, or "field".
    """
    if not isinstance(fluid, Fluid):
        raise TypeError(f"fluid must be a Fluid, not {type(fluid).__name__}")
    formats.write(FluidFile(fluid), Path(path), format, units)


def example_names() -> tuple[str, ...]:
    """The names that `example` takes."""
    return tuple(sorted(path.stem for path in _EXAMPLES.glob("*.json")))


def example_path(name: str) -> Path:
    return choose(
        "example", name, {known: _EXAMPLES / f"{known}.json" for known in example_names()}
    )


def example(name: str, feed: str | None = None) -> Fluid:
    """A fluid from the literature. Its `source` and `notes` say where from."""
    return read_fluid(example_path(name), feed)
