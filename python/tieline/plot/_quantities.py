"""What a map can show, or have along its axes."""

from typing import Any, NamedTuple

import numpy as np

from tieline._arguments import Array, Values, choose, to_array
from tieline._result import LABELS, FlashResult
from tieline._states import UNITS
from tieline._unit_systems import PROPERTIES, Shown, shown

# The words for each attribute, and its kind of unit.
_OF_RESULT = PROPERTIES | {
    "T": ("temperature", "temperature"),
    "p": ("pressure", "pressure"),
    "vapor_fraction": ("vapor mole fraction", "number"),
    "n_phases": ("number of phases", "number"),
    "iterations": ("iterations", "number"),
    "interfacial_tension": ("interfacial tension", "tension"),
}
_OF_PHASE = PROPERTIES | {
    "fraction": ("mole fraction", "number"),
    "viscosity": ("viscosity", "viscosity"),
}


class Field(NamedTuple):
    """Values for every state, in the unit that is shown."""

    words: str
    unit: Shown
    values: Array


def field(result: FlashResult, what: Any, units: str) -> Field:
    """From a name such as "density", "liquid.viscosity" or "K.CO2", or from (name, values)."""
    if isinstance(what, str):
        words, kind, values = read(result, what)
    elif isinstance(what, tuple) and len(what) == 2 and isinstance(what[0], str):
        words, kind = describe(what[0])
        values = to_array(what[1], what[0], UNITS.get(what[0], "dimensionless"))
    else:
        raise TypeError(f"a quantity is a name or a pair (name, values), not {what!r:.60}")
    unit = shown(kind, units)
    try:
        return Field(words, unit, np.broadcast_to(unit.from_si(values), result.shape))
    except ValueError:
        shapes = f"{np.shape(values)}, for states of {result.shape}"
        raise ValueError(f"the values of '{words}' have shape {shapes}") from None


def describe(name: str) -> tuple[str, str]:
    """The words for it, and its kind of unit."""
    return _OF_RESULT.get(name, (name, "number"))


def read(result: FlashResult, name: str) -> tuple[str, str, Values]:
    owner, _, part = name.partition(".")
    names = result.fluid.names
    if not part and name not in _OF_RESULT and name in _OF_PHASE:
        raise ValueError(f"'{name}' is that of a phase: say which, as in liquid.{name}")
    if not part:
        name = choose("the quantity", name, {key: key for key in _OF_RESULT})
        return *_OF_RESULT[name], getattr(result, name)
    owner = choose(
        "the start of the quantity", owner, {key: key for key in (*LABELS[1:], "z", "K")}
    )
    if owner in ("z", "K"):
        i = choose("the component", part, {key: i for i, key in enumerate(names)})
        if owner == "z":
            return f"mole fraction of {names[i]} in the feed", "number", result.z[..., i]
        return f"K of {names[i]}", "number", np.where(result.n_phases > 1, result.K[..., i], np.nan)
    phase = result._labelled(owner)
    part = choose(f"the quantity of the {owner}", part, {key: key for key in (*names, *_OF_PHASE)})
    if part in _OF_PHASE:
        return f"{owner} {_OF_PHASE[part][0]}", _OF_PHASE[part][1], getattr(phase, part)
    words = f"mole fraction of {part} in the {owner} phase"
    return words, "number", phase.composition[..., names.index(part)]
