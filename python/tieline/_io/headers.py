"""The name and the unit in a column's header."""

import re
import unicodedata
from collections.abc import Iterator, Mapping

from tieline import _components

_BRACKETED = re.compile(r"(.*?)[\s_,]*(?:\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)|\{(.*)\})")
_SEPARATOR = re.compile(r"[\s_,/]+(?:in\s+)?|(?=[°%])", re.IGNORECASE)
_LONGEST = 200


def plain(name: str) -> str:
    """Without case, spaces and punctuation."""
    return re.sub(r"[\s_.:#*-]", "", unicodedata.normalize("NFKC", name)).casefold()


def bracketed(header: str) -> tuple[str, str] | None:
    match = _BRACKETED.fullmatch(header.strip()) if len(header) < _LONGEST else None
    return (match[1], "".join(match.groups("")[1:]).strip()) if match else None


def readings(header: str) -> Iterator[tuple[str, str]]:
    """Each way to cut it into a name and a unit, the longest name first."""
    header = header.strip()
    yield header, ""
    if parts := bracketed(header):
        yield parts
    if len(header) < _LONGEST:
        for cut in reversed(list(_SEPARATOR.finditer(header))):
            yield header[: cut.start()], header[cut.end() :]
        if camel := re.fullmatch(r"([A-Z]?[a-z]+)([A-Z].*)", header):
            yield camel[1], camel[2]


def bare_unit(cell: str) -> str:
    """From a row of units, where it may be in brackets."""
    parts = bracketed(cell)
    return parts[1] if parts and not parts[0] else cell.strip()


def by_spelling(spellings: Mapping[str, str]) -> dict[str, str]:
    """From words for each key, with spaces between them."""
    return {word: key for key, words in spellings.items() for word in words.split()}


class Components:
    """Finds a component by its name, that in another case, or a synonym: C1 for methane."""

    def __init__(self, names: tuple[str, ...] | list[str]) -> None:
        self.names = names
        self._exact = {name: i for i, name in enumerate(names)}
        self._folded = _unique([name.strip().casefold() for name in names])
        self._substances = _unique([_components.built_in(name) for name in names])

    def find(self, name: str, by_synonym: bool = True) -> int | None:
        place = self._exact.get(name, self._folded.get(name.strip().casefold()))
        if place is None and by_synonym and name[:1].isalpha():
            return self._substances.get(_components.built_in(name[:_LONGEST]))
        return place


def _unique(keys: list[str | None]) -> dict[str | None, int]:
    return {key: i for i, key in enumerate(keys) if key and keys.count(key) == 1}
