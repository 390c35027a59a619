"""The work on one stream of rows, which is the same on this machine and on a cluster's."""

import functools
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tieline import _core
from tieline._errors import warn
from tieline._io.arrow import Batch, pa
from tieline._result import FlashResult
from tieline._state_tables.parquet import is_text
from tieline._state_tables.request import Request
from tieline._state_tables.results import Results
from tieline._state_tables.sinks import Write
from tieline._state_tables.source import Chunk, Source
from tieline._state_tables.states import States

MAX_FAULTS = 100  # That are described. The others have only their status.
_CHUNK_CELLS = 2**21
_CHUNK_ROWS = 2**16


@dataclass
class Tally:
    rows: int = 0
    failed: int = 0
    faults: list[str] = field(default_factory=list)

    def add(self, other: "Tally") -> None:
        self.rows += other.rows
        self.failed += other.failed
        self.faults = [*self.faults, *other.faults][:MAX_FAULTS]


class Plan:
    """Picklable. It flashes no rows at first, so that a wrong request fails before any output."""

    def __init__(self, request: Request, source: Source) -> None:
        self.request, self._layout, self._marks = request, source.layout, source.marks
        states = self._states(Chunk([pa.array([], kind) for kind in source.types], "", ()))
        result = self._flash(states, 1)
        self._results = Results(request, set(source.layout.variables))
        titles = _joined(source.layout.titles, self._results.titles)
        self.schema = pa.record_batch(self._columns(states, result), titles).schema
        width = len(titles) + request.options.get("max_phases", 2) * len(request.fluid.names)
        self.chunk_rows = min(_CHUNK_ROWS, 2 * _CHUNK_CELLS // width + 1)

    def run(
        self,
        chunks: Iterable[Chunk],
        write: Write,
        threads: int | None,
        tally: Tally,
        show: Callable[[int, float | None], None] = lambda *_: None,
    ) -> None:
        """One chunk is written while the next is read and flashed."""
        with ThreadPoolExecutor(1) as writer:
            pending: Future[None] | None = None
            for chunk in chunks:
                states = self._states(chunk)
                result = self._flash(states, threads)
                tally.add(_tally(states, result, MAX_FAULTS - len(tally.faults)))
                if pending:
                    pending.result()
                pending = writer.submit(self._write, write, states, result)
                show(tally.rows, chunk.progress)
            if pending:
                pending.result()

    def _states(self, chunk: Chunk) -> States:
        return States(chunk, self._layout, self._marks, self.request)

    def _flash(self, states: States, threads: int | None) -> FlashResult:
        arguments: dict[str, Any] = states.variables | self.request.options
        return self.request.fluid.flash(**arguments, z=states.z, threads=threads)

    def _columns(self, states: States, result: FlashResult) -> list[Batch]:
        """Text that was read as a number is written as that number."""
        own = [
            pa.array(states.numbers[k]) if k in states.numbers and is_text(column.type) else column
            for k, column in enumerate(states.chunk.columns)
        ]
        return own + self._results.columns(result)

    def _write(self, write: Write, states: States, result: FlashResult) -> None:
        batch = pa.record_batch(self._columns(states, result), schema=self.schema)
        cells = states.chunk.cells
        others = set(range(len(self._layout.titles))) - set(states.numbers)
        write(batch, {k: functools.partial(cells, k) for k in others} if cells else {})


def _joined(own: list[str], added: list[str]) -> list[str]:
    """The user's columns keep their names."""
    titles, taken, renamed = list(own), {*own, *added}, []
    for title in added:
        if title in own:
            while title in taken:
                title = f"flash_{title}"
            renamed.append(title)
            taken.add(title)
        titles.append(title)
    if renamed:
        warn(f"the table has columns named like results, so those are {', '.join(renamed):.200}")
    return titles


def _tally(states: States, result: FlashResult, room: int) -> Tally:
    chunk, failed = states.chunk, np.flatnonzero(result.status).tolist()
    faults = [
        f"{chunk.origin}, row {chunk.numbers[k]}: "
        f"{states.fault(k) or _core.describe(result.status[k])}"
        for k in failed[:room]
    ]
    return Tally(len(chunk.numbers), len(failed), faults)
