"""Where a command's table and plot go."""

import csv
import json
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from tieline._cli import options
from tieline._cli.values import plain
from tieline._extras import require
from tieline._fluid import Fluid
from tieline._io.files import replacing
from tieline._listing import Listing, by_heading
from tieline._unit_systems import system_name
from tieline.plot import _canvas

Files = Annotated[
    list[Path] | None,
    typer.Option(
        "-o",
        "--output",
        metavar="FILE",
        help="A plot (.png, .svg, .pdf) or all the numbers (.csv). May be repeated.",
    ),
]
Units = Annotated[str, typer.Option(metavar="NAME", help="Of the output: metric, field or SI.")]


def name_of(fluid: Fluid, source: str, feed: str | None) -> str:
    feed = feed or (next(iter(fluid.feeds)) if len(fluid.feeds) > 1 else None)
    return f"{fluid.name or Path(source).stem} ({', '.join(filter(None, [feed, fluid.eos]))})"


def spread(size: int, count: int) -> Any:
    """At most `count` indices, evenly from the first to the last."""
    return np.unique(np.linspace(0, size - 1, count).round().astype(int))


class Output:
    """Checks the files first, so that no work is done in vain."""

    def __init__(self, source: str, files: list[Path] | None, units: str, as_json: bool) -> None:
        self.units, self._as_json, self._files = system_name(units), as_json, files or []
        for path in self._files:
            if path.suffix.lower() not in (*_canvas.FORMATS, ".csv"):
                raise ValueError(f"{path} must end in {', '.join(_canvas.FORMATS)} or .csv")
            if not path.resolve().parent.is_dir():
                raise FileNotFoundError(f"cannot write {path}, as there is no folder {path.parent}")
            if path.suffix.lower() != ".csv":
                require("matplotlib", "plot")
            options.refuse_to_overwrite(path, [source])

    def deliver(self, listing: Listing, text: str, draw: Callable[[Any], object]) -> None:
        """`draw` fills a figure. The files come first, as a closed pipe ends the printing."""
        for path in self._files:
            if path.suffix.lower() == ".csv":
                self._write_csv(listing, path)
            else:
                figure = _canvas.figure()
                draw(figure)
                _canvas.save(figure, path)
        if self._as_json:
            entries = (*listing.singles, *listing.columns)
            fields = {entry.name: plain(entry.value) for entry in entries}
            print(json.dumps(fields, allow_nan=False))
        else:
            print(text)

    def _write_csv(self, listing: Listing, path: Path) -> None:
        columns = by_heading(listing.columns, self.units)
        cells = map(plain, columns.values())
        with (
            replacing(path) as temporary,
            temporary.open("w", encoding="utf-8", newline="") as file,
        ):
            csv.writer(file).writerows([columns, *zip(*cells, strict=True)])
