"""Tables of states in Parquet: one file, or a folder of them."""

import contextlib
import importlib
import re
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any, NamedTuple

from tieline._io import numerals
from tieline._io.arrow import pa, pq
from tieline._state_tables.layout import find_layout
from tieline._state_tables.request import Request
from tieline._state_tables.source import Chunk, Source

PART_ROWS = 250_000  # At least, as far as the file has them. A row group is never divided.


class Part(NamedTuple):
    """Some row groups of one file."""

    file: Path | IO[bytes]
    name: str
    groups: range
    first_row: int
    row_count: int
    keys: dict[str, Any]
    """The columns that its folders' names give, as in well=A1/."""


@contextlib.contextmanager
def _explained(name: str) -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise ValueError(f"{name}: it cannot be read as Parquet: {error}") from None


class DataSet:
    def __init__(self, place: Path | IO[bytes], name: str) -> None:
        self.name, self.parts = name, list[Part]()
        is_folder = isinstance(place, Path) and place.is_dir()
        files, keys = _folder(Path(name)) if is_folder else ({place: {}}, [])
        schemas = {}
        for file, values in files.items():
            origin = str(file) if is_folder else name
            file = file.resolve() if isinstance(file, Path) else file  # Workers start elsewhere.
            with _explained(origin), pq.ParquetFile(file) as reader:
                schemas[origin] = reader.schema_arrow.remove_metadata()
                self.parts += _parts(file, origin, reader.metadata, values)
        fields = _common_fields(schemas)
        self.schema = pa.schema([*fields, *(key for key in keys if key.name not in fields.names)])
        self.row_count = sum(part.row_count for part in self.parts)

    def source(self, request: Request) -> Source:
        layout = find_layout(self.schema.names, request, self.name)
        for field in map(self.schema.field, layout.numeric):
            if not (is_number(field.type) or is_text(field.type)):
                raise ValueError(f"{self.name}: '{field.name}' holds {field.type}, not numbers")
        marks = numerals.CHOSEN_MARKS.get(request.decimal or "", numerals.usual_marks(""))
        return Source(layout, self.schema.types, marks, self._chunks, self.row_count)

    def _chunks(self, limit: int) -> Iterator[Chunk]:
        done = 0
        for part in self.parts:
            for chunk in chunks(part, self.schema, limit):
                done += len(chunk.numbers)
                yield chunk._replace(progress=done / self.row_count)


def is_number(kind: Any) -> bool:
    tests = (pa.types.is_floating, pa.types.is_integer, pa.types.is_decimal, pa.types.is_null)
    return any(test(getattr(kind, "value_type", kind)) for test in tests) and not kind.num_fields


def is_text(kind: Any) -> bool:
    kind = kind.value_type if pa.types.is_dictionary(kind) else kind
    return kind in (pa.string(), pa.large_string(), pa.string_view())


def _folder(folder: Path) -> tuple[dict[Any, dict[str, Any]], list[Any]]:
    """Its files, with part.2 before part.10, and the fields that their paths give."""
    datasets = importlib.import_module("pyarrow.dataset")
    with _explained(str(folder)):
        found = datasets.dataset(str(folder), format="parquet", partitioning="hive")
    keys = {
        Path(file.path): datasets.get_partition_keys(file.partition_expression)
        for file in found.get_fragments()
    }
    if not keys:
        raise ValueError(f"{folder}: it is a folder with no Parquet files")
    order = sorted(keys, key=lambda path: re.sub(r"\d+", lambda n: n[0].zfill(20), str(path)))
    named = {name for values in keys.values() for name in values}
    return {path: keys[path] for path in order}, [f for f in found.schema if f.name in named]


def _common_fields(schemas: dict[str, Any]) -> Any:
    (first, common), *others = schemas.items()
    for name, schema in others:
        if differences := set(schema.names) ^ set(common.names):
            raise ValueError(f"{name} and {first} differ in the column '{min(differences)}'")
        with _explained(name):
            common = pa.unify_schemas([common, schema], promote_options="permissive")
    return common


def _parts(file: Any, name: str, metadata: Any, keys: dict[str, Any]) -> Iterator[Part]:
    start, first_row, rows = 0, 0, 0
    for group in range(metadata.num_row_groups):
        rows += metadata.row_group(group).num_rows
        if rows >= PART_ROWS and group + 1 < metadata.num_row_groups:
            yield Part(file, name, range(start, group + 1), first_row, rows, keys)
            start, first_row, rows = group + 1, first_row + rows, 0
    yield Part(file, name, range(start, metadata.num_row_groups), first_row, rows, keys)


def chunks(part: Part, schema: Any, limit: int) -> Iterator[Chunk]:
    if not part.row_count:
        return
    row = part.first_row + 1
    # With a buffer, pages are read as they are needed, however large the row group is.
    options = {"buffer_size": 2**16, "pre_buffer": False}
    with _explained(part.name), pq.ParquetFile(part.file, **options) as reader:
        for batch in reader.iter_batches(limit, list(part.groups), use_threads=False):
            columns = batch.columns
            if batch.schema.names != schema.names:
                own = dict(zip(batch.schema.names, columns, strict=True))
                keyed = {
                    k: pa.repeat(part.keys.get(k), len(batch)) for k in {*schema.names} - {*own}
                }
                columns = [(own | keyed)[name] for name in schema.names]
            columns = [c.cast(kind) for c, kind in zip(columns, schema.types, strict=True)]
            yield Chunk(columns, part.name, range(row, row + len(batch)))
            row += len(batch)
