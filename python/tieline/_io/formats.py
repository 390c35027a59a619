"""Chooses the reader by a file's content, and the writer by its name."""

import dataclasses
import re
from collections.abc import Mapping
from pathlib import Path

from tieline._arguments import choose, whole_number
from tieline._errors import warn
from tieline._io import cmg, eclipse, eclipse_writer, model, native
from tieline._io.files import replacing
from tieline._io.model import FluidFile
from tieline._io.text import Input, opened

FORMATS = ("json", "e300", "csv", "xlsx")
_SUFFIXES = {f".{name}": name for name in FORMATS} | dict.fromkeys(
    (".data", ".inc", ".ecl"), "e300"
)
_NOT_WRITTEN = (".xls", ".ods", ".parquet", ".dat", ".gem")


def _line(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?:^|(?<=\r))[ \t]*(?:{pattern})", re.IGNORECASE | re.MULTILINE)


_JSON_KEY = _line(r'"components" ?: ?\[')
_SURELY_ECLIPSE = _line(r"(RUNSPEC|CNAMES|NCOMPS)[ \t]*(--|\r|$)")
_CMG = _line(
    r"\*?(COMPNAME\s+['\"]|NC[ \t]+\d|INUNIT\s|RESULTS SIMULATOR)|\*(INCLUDE|MODEL|TCRIT)\s"
)
_ECLIPSE = _line(r"(CNAMES|N?COMPS|TCRIT|PCRIT)\s|INCLUDE[ \t]*(--|\r|$|['\"]|\S{1,200} ?/)")


def read(
    path: Path,
    feed: str | None = None,
    units: str | Mapping[str, str] | None = None,
    region: int | None = None,
    kij: Path | None = None,
) -> FluidFile:
    region = None if region is None else whole_number(region, "region")
    with opened(path) as source:
        file = _parse(source, model.chosen_units(units), region)
    fluid = file.fluid
    if kij is not None:
        from tieline._io import component_table

        with opened(kij) as source:
            matrix = component_table.read_kij(source, fluid.names)
        fluid = model.build(fluid._given | {"kij": matrix, "defaulted_kij": ()}, {}, str(kij))
        file = dataclasses.replace(file, paths=(*file.paths, str(kij)))
    if feed is not None:
        if not fluid.feeds:
            raise ValueError(f"{path} has no feeds, so there is no feed '{feed}'")
        fluid = fluid.replace(z=choose("feed", feed, fluid.feeds))
    elif file.feed_caveat:
        warn(f"{path}: {file.feed_caveat}. Choose with feed=, or --feed")
    return dataclasses.replace(file, fluid=fluid)


def _parse(source: Input, units: Mapping[str, str], region: int | None) -> FluidFile:
    kind = _format_of(source)
    if kind == "eclipse":
        return eclipse.read(source, units, region)
    if kind == "cmg":
        return cmg.read(source, units, region)
    model.check_region(region, 1, source.name)
    if kind == "table":
        from tieline._io import component_table

        return component_table.read(source, units)
    text = source.whole_text()
    try:
        return FluidFile(native.parse(text, source.name), "JSON", paths=(source.name,))
    except (TypeError, ValueError) as error:
        raise ValueError(f"{source.name}: {error}") from None


def _format_of(source: Input) -> str:
    if source.kind == "parquet":
        raise ValueError(f"{source.name}: it is a Parquet file, which holds states and no fluid")
    if source.kind == "xlsx":
        return "table"
    if re.match(r"\s*(\{|\[(?![A-Za-z])|$)", source.start):
        return "json"
    if _SURELY_ECLIPSE.search(source.start):
        return "eclipse"
    if _JSON_KEY.search(source.start):
        return "json"  # With something before its brace, which that reader points to.
    is_cmg, is_eclipse = _CMG.search(source.start), _ECLIPSE.search(source.start)
    if is_cmg or is_eclipse:
        from tieline._io import component_columns, delimited

        # A table may be headed with a deck's keywords.
        if delimited.find_delimiter(source.start, component_columns.score)[1] < 4:
            return "cmg" if is_cmg else "eclipse"
    return "table"


def written_format(path: Path, name: str | None) -> str:
    if name is not None:
        return choose("format", name, {known: known for known in FORMATS})
    if path.suffix.lower() in _NOT_WRITTEN:
        raise ValueError(f"cannot write a fluid as {path.suffix}; use .{', .'.join(FORMATS)}")
    return _SUFFIXES.get(path.suffix.lower(), "json")


def render(file: FluidFile, kind: str, units: str) -> bytes:
    system = choose("units", units, {"metric": "metric", "field": "field"})
    if kind == "json":
        if system != "metric":
            raise ValueError("JSON has units of its own; other units are for e300, csv and xlsx")
        return native.render(file.fluid).encode()
    if kind == "e300":
        return eclipse_writer.render(file, system).encode()
    from tieline._io import table_writer

    if kind == "csv":
        return table_writer.render_csv(file, system).encode()
    return table_writer.render_xlsx(file, system)


def write(file: FluidFile, path: Path, name: str | None, units: str) -> None:
    data = render(file, written_format(path, name), units)
    with replacing(path) as temporary:
        temporary.write_bytes(data)
