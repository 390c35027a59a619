"""The commands that show how a fluid behaves."""

from collections.abc import Callable

COMMANDS: dict[str, Callable[..., None]] = {}
