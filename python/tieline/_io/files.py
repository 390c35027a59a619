"""Writes files whole or not at all."""

import contextlib
import os
import shutil
from collections.abc import Iterable, Iterator
from pathlib import Path


def refuse_to_overwrite(output: Path, inputs: Iterable[str | Path]) -> None:
    for name in inputs:
        if output.is_file() and Path(name).exists() and output.samefile(name):
            raise ValueError(f"the output {output} is also an input; choose another name")


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a file to write, which takes the place of `path` unless an exception is raised."""
    if path.exists() and not (path.is_file() or path.is_dir()):
        yield path  # A pipe or a device is written to, never replaced.
        return
    path = path.resolve()
    if not path.parent.is_dir():
        raise FileNotFoundError(f"cannot write {path}, as there is no folder {path.parent}")
    if path.is_dir():
        raise IsADirectoryError(f"cannot write {path}, as it is a folder")
    temporary = path.with_name(f".{path.name[:50]}.{os.urandom(4).hex()}.part")
    try:
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())  # Or a power cut could leave the name on an empty file.
        if path.exists():
            shutil.copymode(path, temporary)
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)
