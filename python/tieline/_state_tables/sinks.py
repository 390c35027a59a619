"""Writes a table a batch at a time, as CSV, Parquet or xlsx."""

import contextlib
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import IO, Any

from tieline._io import delimited, workbook
from tieline._io.arrow import Batch, Column, pa, pc, pq
from tieline._state_tables.parquet import is_number

FORMATS = ("csv", "tsv", "parquet", "xlsx")
_TEXT_CELLS = 2**18  # At a time, as text is several times larger than numbers.

#: Takes a batch, and for some of its columns a way to the cells that a spreadsheet should store.
Write = Callable[[Batch, Mapping[int, Callable[[], Sequence[Any]]]], None]


def writing(kind: str, file: IO[bytes], schema: Any) -> contextlib.AbstractContextManager[Write]:
    if kind == "parquet":
        return parquet(file, schema, dict)
    if kind == "xlsx":
        return _worksheet(file, schema)
    return _text(file, schema, "," if kind == "csv" else "\t")


@contextlib.contextmanager
def parquet(file: IO[bytes], schema: Any, notes: Callable[[], dict[str, str]]) -> Iterator[Write]:
    """Computed doubles hardly repeat, so a dictionary of them would only cost time."""
    others = [field.name for field in schema if not pa.types.is_floating(field.type)]
    options = {"use_dictionary": others, "write_statistics": others}
    with pq.ParquetWriter(file, schema, **options) as writer:
        yield lambda batch, _: writer.write_batch(batch) if len(batch) else None
        writer.add_key_value_metadata(notes())


@contextlib.contextmanager
def _text(file: IO[bytes], schema: Any, delimiter: str) -> Iterator[Write]:
    def write(batch: Batch, _: object) -> None:
        step = _TEXT_CELLS // len(schema) + 1
        for start in range(0, len(batch), step):
            texts = [_fields(column, delimiter) for column in batch.slice(start, step).columns]
            lines = pc.binary_join_element_wise(*texts, delimiter, null_handling="replace")
            whole = pc.binary_join(pa.ListArray.from_arrays([0, len(lines)], lines), "\n")
            file.write(whole[0].as_buffer())
            file.write(b"\n")

    file.write(delimited.line(schema.names, delimiter).encode())
    yield write


def _fields(column: Column, delimiter: str) -> Column:
    """Arrow gives a number the fewest digits that read back exactly."""
    if pa.types.is_floating(column.type):
        return pc.if_else(pc.is_nan(column), None, column).cast(pa.string())
    if is_number(column.type):
        return column.cast(pa.string())
    try:
        texts = column.cast(pa.string())
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        texts = pa.array([x if x is None else str(x) for x in column.to_pylist()], pa.string())
    words = texts.dictionary_encode()
    return delimited.fields(words.dictionary, delimiter).take(words.indices)


@contextlib.contextmanager
def _worksheet(file: IO[bytes], schema: Any) -> Iterator[Write]:
    def write(batch: Batch, stored: Mapping[int, Callable[[], Sequence[Any]]]) -> None:
        columns = [stored.get(k, column.to_pylist)() for k, column in enumerate(batch.columns)]
        for row in zip(*columns, strict=True):
            writer.append(None if _is_empty(cell) else cell for cell in row)

    with contextlib.closing(workbook.Writer()) as writer:
        writer.add_sheet("flash", schema.names)
        yield write
        writer.save(file)


def _is_empty(cell: Any) -> bool:
    return math.isnan(cell) if isinstance(cell, float) else cell == ""
