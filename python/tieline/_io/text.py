"""Opens a file or a pipe so that its start can be looked at, and reads it however it was saved."""

import codecs
import contextlib
import importlib
import io
import re
from collections.abc import Iterator
from functools import cached_property, partial
from pathlib import Path
from typing import IO, Any

from tieline._errors import warn

MAX_BYTES = 64 * 2**20  # Of a fluid file that is read whole, and of one line of any file.
_HEAD_BYTES = 2**20
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_SIGNATURES = {
    b"PK\x03\x04": "xlsx",
    b"PAR1": "parquet",
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel file; save it as plain xlsx",
    b"\x1f\x8b": "compressed with gzip; unpack it first",
    b"%PDF": "a PDF file",
}
_CODE_PAGES = [f"cp{number}" for number in (1250, 1251, 1252, 1253, 1254, 932, 936, 949, 950)]


def _as_western(error: UnicodeError) -> tuple[str, int]:
    """A file can be ASCII for a million lines before its first accent."""
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("tieline.western", _as_western)


class _Rejoined(io.RawIOBase):
    """The head of a stream and then the rest, as a pipe cannot be wound back."""

    def __init__(self, head: bytes, rest: IO[bytes]) -> None:
        self._head, self._rest = io.BytesIO(head), rest
        self.position = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._head.read(len(buffer)) or self._rest.read(len(buffer))
        buffer[: len(data)] = data
        self.position += len(data)
        return len(data)


class Input:
    """A stream that is read once. `kind` is "xlsx", "parquet" or "text", by its content."""

    def __init__(self, file: IO[bytes], name: str, encoding: str | None = None) -> None:
        self.file, self.name = file, name
        self.head = file.read(_HEAD_BYTES)
        self.raw = _Rejoined(self.head, file)
        self.kind = next(
            (k for mark, k in _SIGNATURES.items() if self.head.startswith(mark)), "text"
        )
        if self.kind not in ("xlsx", "parquet", "text"):
            raise ValueError(f"{name}: it is {self.kind}")
        if encoding is not None:
            self.encoding = _checked(encoding)

    @cached_property
    def encoding(self) -> str:
        encoding = _unicode_form(self.head) or _code_page(self.head)
        if encoding in _CODE_PAGES and encoding != "cp1252":
            warn(
                f"{self.name} is not Unicode, and was read as {encoding}; if not, save it as UTF-8"
            )
        return encoding

    @property
    def _errors(self) -> str:
        return "tieline.western" if self.encoding.startswith("utf-8") else "replace"

    @cached_property
    def start(self) -> str:
        """The text of the head."""
        return self.head.decode(self.encoding, self._errors).lstrip("\ufeff")

    def lines(self) -> Iterator[str]:
        """With their ends. One that is too long comes in pieces of MAX_BYTES."""
        stream = io.BufferedReader(self.raw, 2**16)
        text = io.TextIOWrapper(stream, self.encoding, self._errors, newline="")
        if first := text.readline(MAX_BYTES):
            yield first.lstrip("\ufeff")
        yield from iter(partial(text.readline, MAX_BYTES), "")

    def whole(self) -> bytes:
        data = self.head + self.file.read(MAX_BYTES)
        if len(data) > MAX_BYTES:
            raise ValueError(
                f"{self.name}: it is larger than the {MAX_BYTES >> 20} MB that a fluid file may be"
            )
        return data

    def whole_text(self) -> str:
        return self.whole().decode(self.encoding, self._errors).lstrip("\ufeff")


@contextlib.contextmanager
def opened(path: Path, encoding: str | None = None) -> Iterator[Input]:
    with path.open("rb") as file:
        yield Input(file, str(path), encoding)


def _checked(encoding: str) -> str:
    try:
        b"a".decode(encoding, "replace")
    except LookupError:
        raise ValueError(f"'{encoding}' is not an encoding, such as utf-8 or cp1250") from None
    return codecs.lookup(encoding).name


def _unicode_form(head: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[0:200:2].count(0), head[1:200:2].count(0)
    if max(even, odd) > len(head[:200]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    decoder = codecs.getincrementaldecoder("utf-8")("surrogateescape")
    letters = re.sub(r"[\0-\x7f]+", "", decoder.decode(head, final=len(head) < _HEAD_BYTES))
    stray = len(re.findall(r"[\udc80-\udcff]", letters))
    # Text in a code page is seldom valid by chance, so a stray byte does not make it such.
    return "utf-8" if 4 * stray <= len(letters) else None


def _code_page(head: bytes) -> str:
    """Western text has its accents one or two at a time; other scripts have whole words of them."""
    if not re.search(rb"[\x80-\xff]{3}", head):
        return "cp1252"
    lines = [line for line in head.splitlines() if not line.isascii()]
    detector = importlib.import_module("charset_normalizer")
    best = detector.from_bytes(b"\n".join(lines[:200]), cp_isolation=_CODE_PAGES).best()
    return "cp1252" if best is None else str(best.encoding).replace("gbk", "cp936")
