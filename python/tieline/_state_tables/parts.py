"""A job as a folder of Parquet files, which many machines can share and a rerun can finish.

The folder is called NAME.partial until it has every part.
"""

import contextlib
import dataclasses
import functools
import hashlib
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

from tieline import _native
from tieline._io import native
from tieline._io.arrow import pa, pq
from tieline._io.files import replacing
from tieline._state_tables import cluster, parquet, sinks
from tieline._state_tables.parquet import DataSet, Part
from tieline._state_tables.plan import Plan, Tally

FORMAT = 1
MANIFEST = "_tieline.json"  # Readers of data sets pass over names that start with _ or a dot.
_TALLY = "tieline.tally"
_IN_WORDS = {
    "format": "the version of tieline",
    "version": "the version of tieline",
    "fluid": "the fluid",
    "input": "the input",
    "options": "an option",
}


def run(
    plan: Plan,
    data: DataSet,
    output: str,
    scheduler: str | None,
    threads: int | None,
    show: Callable[[int, float | None], None],
) -> Tally:
    final = Path(output).resolve()
    if not final.parent.is_dir():
        raise FileNotFoundError(f"cannot write {final}, as there is no folder {final.parent}")
    is_complete = _is_taken(final)
    folder = final if is_complete else final.with_name(f"{final.name}.partial")
    files = list(dict.fromkeys(Path(str(part.file)) for part in data.parts))
    stamps = _stamps(files)
    targets = [folder / f"part-{k:06}.parquet" for k in range(len(data.parts))]
    with cluster.connected(scheduler) as each:
        digests = dict(each(_digest, files))
        _claim(folder, _manifest(plan, data, [digests[k] for k in range(len(files))]))
        tallies = list(map(_finished, targets))
        waiting = [k for k, tally in enumerate(tallies) if tally is None]
        rows = sum(tally.rows for tally in tallies if tally)
        # A Dask worker runs a task on each of its threads already.
        work = functools.partial(_write, plan, data.schema, threads or (1 if scheduler else None))
        for k, tally in each(work, [(data.parts[k], targets[k]) for k in waiting]):
            tallies[waiting[k]] = tally
            rows += tally.rows
            show(rows, rows / max(data.row_count, 1))
    if _stamps(files) != stamps:
        (folder / MANIFEST).unlink()  # Its parts are of neither input, so no rerun may use them.
        raise ValueError(f"{data.name} changed during the run; delete {folder}, and run again")
    _publish(folder, final)
    total = Tally()
    for tally in filter(None, tallies):
        total.add(tally)
    return total


def _is_taken(folder: Path) -> bool:
    """By an earlier job. Anything else that is there is never replaced."""
    if (folder / MANIFEST).is_file():
        return True
    if folder.exists() and (not folder.is_dir() or any(_visible(folder))):
        raise ValueError(f"{folder} exists, and is not from such a job; choose another name")
    return False


def _visible(folder: Path) -> list[Path]:
    return sorted(set(folder.iterdir()) - set(_unfinished(folder)))


def _unfinished(folder: Path) -> list[Path]:
    """What a killed process was writing."""
    return [*folder.glob(".part-*.part"), *folder.glob(f".{MANIFEST}.*.part")]


def _stamps(files: list[Path]) -> list[tuple[int, int]]:
    return [(found.st_size, found.st_mtime_ns) for found in map(Path.stat, files)]


def _digest(file: Path) -> str:
    digest = hashlib.sha256()
    with file.open("rb") as stream:
        while block := stream.read(2**20):
            digest.update(block)
    return digest.hexdigest()


def _manifest(plan: Plan, data: DataSet, digests: list[str]) -> dict[str, Any]:
    options = dict(vars(plan.request))
    fluid = options.pop("fluid").replace(name="", source="", notes=())
    parts = [(part.row_count, part.keys) for part in data.parts]
    manifest = {
        "format": FORMAT,
        "version": _native.VERSION,
        "fluid": hashlib.sha256(native.render(fluid).encode()).hexdigest(),
        "input": {"sha256": digests, "parts": parts},
        "options": options,
    }
    return dict(json.loads(json.dumps(manifest, default=str)))


def _claim(folder: Path, manifest: dict[str, Any]) -> None:
    if not _is_taken(folder):
        folder.mkdir(exist_ok=True)
        with replacing(folder / MANIFEST) as temporary:
            temporary.write_text(json.dumps(manifest, indent=1), encoding="utf-8")
        return
    try:
        earlier = dict(json.loads((folder / MANIFEST).read_bytes()))
    except (TypeError, ValueError):
        raise ValueError(
            f"{folder / MANIFEST} is damaged; delete {folder} to start again"
        ) from None
    for key, words in _IN_WORDS.items():
        if earlier.get(key) != manifest[key]:
            raise ValueError(
                f"{words} has changed since {folder} was begun; "
                "delete that to start again, or choose another output"
            )


def _finished(target: Path) -> Tally | None:
    with contextlib.suppress(OSError, pa.ArrowException, KeyError, TypeError):
        return Tally(**json.loads(pq.read_metadata(target).metadata[_TALLY.encode()]))
    return None


def _write(plan: Plan, schema: Any, threads: int | None, task: tuple[Part, Path]) -> Tally:
    """The part carries its own tally, so that a rerun can report the rows that failed in it."""
    (part, target), tally = task, Tally()
    if finished := _finished(target):  # Dask reruns what a lost worker had done.
        return finished
    with (
        replacing(target) as temporary,
        temporary.open("wb") as file,
        sinks.parquet(file, plan.schema, lambda: {_TALLY: _as_json(tally)}) as write,
    ):
        plan.run(parquet.chunks(part, schema, plan.chunk_rows), write, threads, tally)
    return tally


def _as_json(tally: Tally) -> str:
    return json.dumps(dataclasses.asdict(tally))


def _publish(folder: Path, final: Path) -> None:
    for leftover in _unfinished(folder):
        leftover.unlink(missing_ok=True)
    if folder != final:
        if final.is_dir():
            final.rmdir()
        folder.rename(final)
