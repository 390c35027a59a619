"""How failures reach the caller: one state raises, and an array warns once."""

import enum
import sys
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tieline import _core
from tieline._arguments import frozen


class Status(enum.IntEnum):
    """How the calculation of a state ended. The numbers never change."""

    CONVERGED = 0
    NOT_CONVERGED = 1
    INVALID_TEMPERATURE = 2
    INVALID_PRESSURE = 3
    INVALID_FEED = 4
    INVALID_K = 5
    NO_ROOT = 6
    TRIVIAL = 7
    INVALID_SPECIFICATION = 8
    NO_SOLUTION = 9
    NEEDS_MORE_PHASES = 10


class ConvergenceError(RuntimeError):
    """The calculation of a single state did not converge."""


class StateWarning(RuntimeWarning):
    """Some states of an array are not valid or did not converge, and hold NaN."""


def unwrap_status(status: NDArray[Any]) -> Any:
    return frozen(status) if status.ndim else Status(int(status))


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warns at the caller's own line, however deep in the package this is."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(
        ("tieline.", "functools")
    ):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def report_failures(
    status: NDArray[Any], describe: Callable[[tuple[int, ...]], str], no_solution: str = ""
) -> None:
    """`describe` words the state at an index, and `no_solution` may word that status."""
    count = np.count_nonzero(status)
    if count == 0:
        return
    first = tuple(int(k) for k in np.unravel_index(np.argmax(status != 0), status.shape))
    wording = no_solution if status[first] == Status.NO_SOLUTION else ""
    cause = f"{wording or _core.describe(status[first])} ({describe(first)})"
    if status.ndim == 0:
        is_lost = int(status) in (Status.NOT_CONVERGED, Status.TRIVIAL)
        raise (ConvergenceError if is_lost else ValueError)(cause)
    index = first[0] if len(first) == 1 else first
    warn(
        f"{count} of {status.size} states failed and hold NaN; see `status`. "
        f"The first is at index {index}: {cause}",
        StateWarning,
    )
