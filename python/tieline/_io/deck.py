"""The lines and values of a simulator's deck, through its included files."""

import contextlib
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from tieline._io import exact
from tieline._io.text import Input, opened
from tieline._units import Unit

MAX_DEPTH = 50
MAX_INCLUDES = 10_000
MAX_DECK_BYTES = 8 * 2**30
MAX_VALUES = 2_000_000  # Of the fluid's keywords together, with repeat counts multiplied out.

_NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([eEdD][-+]?\d+)?", re.ASCII)
_REPEAT = re.compile(r"(\d*)\*(.*)", re.ASCII | re.DOTALL)


class Value(NamedTuple):
    text: str | None
    """None for a default."""
    place: str

    def number(self, keyword: str, unit: Unit = exact.PLAIN) -> float:
        """In SI; NaN for a default."""
        if self.text is None:
            return float("nan")
        text = self.text.replace("\N{MINUS SIGN}", "-")
        if not _NUMBER.fullmatch(text):
            raise ValueError(f"{self.place}: {keyword} has '{text:.40}', which is not a number")
        return exact.read(text.lower().replace("d", "e"), unit)


@dataclass
class _File:
    path: Path
    lines: Iterator[str]
    closer: contextlib.ExitStack
    status: os.stat_result
    number: int = 0


class Deck:
    """Iterates over lines. Grids can take gigabytes, so no file is held in memory."""

    def __init__(self, top: Input) -> None:
        self.paths = [top.name]
        path = Path(top.name)
        self._stack = [_File(path, top.lines(), contextlib.ExitStack(), path.stat())]
        self._top = self._last = self._stack[0]
        self._bytes = self._values = 0
        self._unread: str | None = None
        self._count_bytes(self._top.path)

    @property
    def place(self) -> str:
        """Of the line last read."""
        return f"{self._last.path}, line {self._last.number}"

    def __iter__(self) -> Iterator[str]:
        return self

    def __next__(self) -> str:
        while self._stack:
            if (line := self.next_in_file()) is not None:
                return line
            self.end_file()
        raise StopIteration

    def next_in_file(self) -> str | None:
        if self._unread is not None:
            line, self._unread = self._unread, None
            return line
        self._last = self._stack[-1]
        following = next(self._last.lines, None)
        self._last.number += following is not None
        return following

    def unread(self, line: str) -> None:
        self._unread = line

    def end_file(self) -> None:
        self._stack.pop().closer.close()

    def close(self) -> None:
        while self._stack:
            self.end_file()

    def include(self, name: str) -> None:
        """Goes on in that file. Raises FileNotFoundError if there is none."""
        path = self._find(name)
        status = path.stat()
        if any(os.path.samestat(status, file.status) for file in self._stack):
            chain = " -> ".join(str(file.path) for file in self._stack)
            raise ValueError(f"{self.place}: INCLUDE makes a cycle: {chain} -> {path}")
        if len(self._stack) > MAX_DEPTH:
            raise ValueError(f"{self.place}: INCLUDE is nested more than {MAX_DEPTH} deep")
        if len(self.paths) > MAX_INCLUDES:
            raise ValueError(f"{self.place}: the deck has more than {MAX_INCLUDES:,} INCLUDEs")
        self._count_bytes(path)
        with contextlib.ExitStack() as closer:
            lines = closer.enter_context(opened(path)).lines()
            self._stack.append(_File(path, lines, closer.pop_all(), status))
        self.paths.append(str(path))

    def _find(self, name: str) -> Path:
        relative = Path(name.strip().replace("\\", "/"))
        folders = (self._top.path.parent, self._last.path.parent)
        for find in (Path.joinpath, _in_any_case):
            for folder in folders:
                with contextlib.suppress(OSError, ValueError):
                    if (path := find(folder, relative)).is_file():
                        return path
        raise FileNotFoundError(f"{self.place}: INCLUDE names '{name:.200}', which is not a file")

    def _count_bytes(self, path: Path) -> None:
        self._bytes += path.stat().st_size
        if self._bytes > MAX_DECK_BYTES:
            raise ValueError(f"{path}: the deck is larger than {MAX_DECK_BYTES >> 30} GB")

    def values(self, token: str) -> list[Value]:
        """What one token stands for: 3*0.5 is three values, and 2* two defaults."""
        count, text = 1, token
        if repeat := _REPEAT.fullmatch(token):
            digits, text = repeat.groups()
            count = int(digits.lstrip("0")[:12] or 0) if digits else int(not text)
            if count == 0:
                raise ValueError(f"{self.place}: '{token:.40}' needs a count above 0 before its *")
        self._values += count
        if self._values > MAX_VALUES:
            raise ValueError(
                f"{self.place}: at '{token:.40}', the fluid has more than {MAX_VALUES:,} values"
            )
        if text[:1] in ("'", '"'):
            if len(text) < 2 or text[-1] != text[0]:
                raise ValueError(f"{self.place}: the quote in {text.strip():.40} is not closed")
            return [Value(text[1:-1].strip(), self.place)] * count
        return [Value(text or None, self.place)] * count


def _in_any_case(folder: Path, relative: Path) -> Path:
    """Decks from Windows spell their files' names freely."""
    for part in relative.parts:
        matches = [path for path in folder.iterdir() if path.name.lower() == part.lower()]
        folder = matches[0] if len(matches) == 1 else folder / part
    return folder
