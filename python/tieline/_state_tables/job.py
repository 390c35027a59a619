"""From the names of the input and the output to the finished table."""

import contextlib
import os
import shutil
import stat
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO

from tieline import _native
from tieline._arguments import choose
from tieline._io import workbook
from tieline._io.files import replacing
from tieline._io.text import Input
from tieline._state_tables import parts, rows, sinks
from tieline._state_tables.parquet import DataSet
from tieline._state_tables.plan import Plan, Tally
from tieline._state_tables.request import Request
from tieline._state_tables.source import Source

PIPE = "-"
_SUFFIXES = {f".{name}": name for name in sinks.FORMATS} | {".txt": "tsv", ".pq": "parquet"}


def flash_table(
    request: Request,
    states: str,
    output: str = PIPE,
    kind: str | None = None,
    scheduler: str | None = None,
    threads: int | None = None,
    show: Callable[[int, float | None], None] = lambda *_: None,
) -> Tally:
    """`show` is told the number of rows that are done, and their share if that is known."""
    _native.thread_count(threads)  # Refuses a wrong number before anything is written.
    _refuse_to_overwrite(states, output)
    is_folder = output.endswith(("/", os.sep)) or Path(output).is_dir() or scheduler is not None
    is_folder |= Path(states).is_dir() and output != PIPE and not Path(output).suffix and not kind
    kind = _output_format(output, kind, is_folder)
    if output != PIPE and (is_folder or (kind == "parquet" and Path(states).is_dir())):
        if kind != "parquet" or not _is_parquet(states):
            raise ValueError(
                "a folder of parts, or a run on a cluster, goes from Parquet on disk to Parquet"
            )
        data = DataSet(Path(states), states)
        return parts.run(
            Plan(request, data.source(request)), data, output, scheduler, threads, show
        )
    if scheduler is not None:
        raise ValueError("--scheduler needs -o, with a folder that the workers can write to")
    tally = Tally()
    with _reading(states, request) as source:
        if kind == "xlsx" and (source.row_count or 0) >= workbook.MAX_ROWS:
            raise ValueError(f"a worksheet holds {workbook.MAX_ROWS:,} rows; write CSV or Parquet")
        plan = Plan(request, source)
        with _writing(output, kind) as file, sinks.writing(kind, file, plan.schema) as write:
            plan.run(source.chunks(plan.chunk_rows), write, threads, tally, show)
    return tally


def _output_format(output: str, kind: str | None, is_folder: bool) -> str:
    if kind is not None:
        return choose("--format", kind, {name: name for name in sinks.FORMATS})
    suffix = Path(output).suffix.lower()
    if suffix in _SUFFIXES or is_folder or not suffix:
        return _SUFFIXES.get(suffix, "parquet" if is_folder else "csv")
    raise ValueError(
        f"cannot write a table as {suffix}; use .{', .'.join(sinks.FORMATS)} or --format"
    )


def _identity(name: str, stream: IO[str]) -> tuple[int, int] | None:
    """Of a regular file, also one that the shell has redirected."""
    try:
        found = os.fstat(stream.fileno()) if name == PIPE else Path(name).stat()
    except (OSError, ValueError):
        return None
    return (found.st_dev, found.st_ino) if stat.S_ISREG(found.st_mode) else None


def _refuse_to_overwrite(states: str, output: str) -> None:
    identity = _identity(states, sys.stdin)
    if identity and identity == _identity(output, sys.stdout):
        raise ValueError(f"the output {output} is also an input; choose another name")
    folder = Path(states).resolve()
    if output != PIPE and folder.is_dir() and Path(output).resolve().is_relative_to(folder):
        raise ValueError(f"the output {output} is within the input {states}; choose another place")


def _is_parquet(states: str) -> bool:
    if states == PIPE or not Path(states).is_file():
        return states != PIPE and stat.S_ISDIR(Path(states).stat().st_mode)
    with Path(states).open("rb") as file:
        return Input(file, states).kind == "parquet"


@contextlib.contextmanager
def _reading(states: str, request: Request) -> Iterator[Source]:
    if states != PIPE and _is_parquet(states):
        yield DataSet(Path(states), states).source(request)
        return
    with contextlib.ExitStack() as stack:
        is_pipe = states == PIPE
        file = sys.stdin.buffer if is_pipe else stack.enter_context(Path(states).open("rb"))
        source = Input(file, "standard input" if is_pipe else states, request.encoding)
        if source.kind == "text":
            yield rows.from_text(source, None if is_pipe else Path(states).stat().st_size, request)
            return
        # These formats are read from their end, which a pipe does not allow.
        copy = stack.enter_context(tempfile.TemporaryFile())
        shutil.copyfileobj(source.raw, copy)
        if source.kind == "parquet":
            yield DataSet(copy, source.name).source(request)
        else:
            yield stack.enter_context(rows.from_workbook(copy, source.name, request))


@contextlib.contextmanager
def _writing(output: str, kind: str) -> Iterator[IO[bytes]]:
    if output != PIPE:
        with replacing(Path(output)) as temporary, temporary.open("wb") as file:
            yield file
    elif kind in ("parquet", "xlsx") and sys.stdout.isatty():
        raise ValueError(f"{kind} is not text; name a file for it with -o")
    else:
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
