"""Turns what callers pass into arrays of SI numbers, or says what is wrong with it."""

import difflib
import operator
from collections.abc import Iterable, Mapping
from numbers import Number
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
#: A number, an array or a pint quantity going in; a float for one state or an array coming out.
Values: TypeAlias = Any

_Choice = TypeVar("_Choice")


def to_array(value: Values, name: str, unit: str = "dimensionless") -> Array:
    """May share memory with `value`."""
    if isinstance(value, float):
        return np.array(value)
    value = _magnitude(value, name, unit)
    try:
        array = np.asanyarray(value)
    except ValueError:
        raise ValueError(f"{name} has rows of different lengths") from None
    is_numbers = array.dtype.kind in "fiu" or (
        array.dtype == object and all(isinstance(item, Number) for item in array.flat)
    )
    if not is_numbers:
        raise TypeError(f"{name} must be a real number or an array of them, not {value!r:.60}")
    if type(array) is not np.ndarray and hasattr(array, "filled"):
        return np.asarray(array.astype(np.float64).filled(np.nan))
    return np.asarray(array, dtype=np.float64)


def _magnitude(value: Values, name: str, unit: str) -> Values:
    """Takes the units off pint quantities, without importing pint."""
    if hasattr(value, "m_as"):
        try:
            return value.m_as(unit)
        except TypeError:
            raise ValueError(f"{name} is in {value.units}, which is not a unit of {unit}") from None
    if isinstance(value, list | tuple) and not set(map(type, value)) <= {float, int}:
        return [_magnitude(item, name, unit) for item in value]
    return value


def to_amounts(value: Values, name: str) -> Array:
    """Mole fractions, or amounts of substance in any one unit."""
    is_moles = hasattr(value, "m_as") and value.check("[substance]")
    return to_array(value, name, "mol" if is_moles else "dimensionless")


def positive(value: Values, name: str, unit: str) -> float:
    number = to_array(value, name, unit)
    if number.ndim or not 0 < number < np.inf:
        raise ValueError(f"{name} must be one finite, positive number ({unit}), not {value!r:.60}")
    return float(number)


def whole_number(value: Any, name: str) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise TypeError(f"{name} must be a whole number, not {value!r}")
    if abs(value) >= 2**31:
        raise ValueError(f"{name} is too large: {value}")
    return operator.index(value)


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array


def unwrap(array: NDArray[Any]) -> Values:
    """A single state's value as a plain Python one."""
    return array.item() if array.ndim == 0 else frozen(array)


def suggestion(word: str, known: Iterable[str]) -> str:
    by_lower_case = {name.lower(): name for name in known}
    close = difflib.get_close_matches(word.lower(), by_lower_case, n=1)
    return f" Did you mean '{by_lower_case[close[0]]}'?" if close else ""


def choose(name: str, word: object, choices: Mapping[str, _Choice]) -> _Choice:
    """The choice that `word` names, in any letter case."""
    if not isinstance(word, str):
        raise TypeError(f"{name} must be one of {', '.join(choices)}, not {word!r}")
    if word in choices:
        return choices[word]
    for key, choice in choices.items():
        if key.lower() == word.strip().lower():
            return choice
    raise ValueError(
        f"{name} '{word}' is not one of: {', '.join(choices)}.{suggestion(word, choices)}"
    )
