"""Runs a flash, from whichever pair of state variables the caller gave."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from tieline._arguments import Values, choose
from tieline._method import Method, shaped_trace
from tieline._phase_options import TWO_FLUIDS, phase_options
from tieline._properties import require_ideal_gas
from tieline._result import FlashResult
from tieline._states import Arrays, States
from tieline._units import SPECIFICATIONS

if TYPE_CHECKING:
    from tieline._fluid import Fluid

_FRACTION_PAIRS = [pair for pair in SPECIFICATIONS if "vapor_fraction" in pair]
_PAIR_OF = {frozenset(ab): "".join(ab) for ab in SPECIFICATIONS if ab not in _FRACTION_PAIRS}


def flash(
    fluid: Fluid,
    variables: dict[str, Values],
    z: Values,
    guess: FlashResult | None,
    method: Method | None,
    compositions: bool,
    threads: int | None,
    branch: str,
    max_phases: int,
    solids: str | Iterable[str] | None,
) -> FlashResult:
    phases = phase_options(max_phases, solids)
    if tuple(variables) in _FRACTION_PAIRS:
        if phases != TWO_FLUIDS:
            raise ValueError("a flash with vapor_fraction takes neither max_phases nor solids")
        _refuse_method(method)
        _start(fluid, guess, "")  # It is checked, but the lines of the feed need none.
        sought = "state of that vapor fraction"
        return flash_to_fraction(fluid, variables, z, branch, None, compositions, threads, sought)
    if branch != "upper":
        raise ValueError("branch applies only to a flash with vapor_fraction")
    pair = _pair(variables)
    start = _start(fluid, guess, pair, phases.max_phases)
    states = States(fluid, {name: variables[name] for name in pair}, z, start, phases)
    outputs = _empty_outputs(states, compositions)
    if pair != "Tp":
        _solve_specified(states, pair, method, outputs, threads)
    elif method is None:
        states.solve(outputs, split=True, threads=threads)
    elif isinstance(method, Method):
        traces = states.solve_by(method._to_core(), outputs, threads)
        if len(traces["V"]) == outputs["status"].size:
            outputs |= shaped_trace(traces, states.shape, len(fluid.names))
    else:
        raise TypeError(f"method must be a tieline.Method, not {method!r}")
    return _result(states, outputs, threads, pair == "Tp" and guess is None and method is None)


def flash_to_fraction(
    fluid: Fluid,
    variables: dict[str, Values],
    z: Values,
    branch: str,
    guess: FlashResult | None,
    compositions: bool,
    threads: int | None,
    sought: str,
) -> FlashResult:
    """`variables` has T or p, and a vapor fraction unless either saturation point will do."""
    upper = choose("branch", branch, {"upper": True, "lower": False})
    given, unknown = "Tp" if "T" in variables else "pT"
    states = States(fluid, variables, z, _start(fluid, guess, given))
    outputs = _empty_outputs(states, compositions) | {"stable": states.empty(dtype=np.uint8)}
    found = states.empty()
    states.solve_saturated(outputs | {f"found_{unknown}": found}, upper, threads, sought)
    return _result(states, outputs | {unknown: found}, threads, False)


def _result(states: States, outputs: Arrays, threads: int | None, is_blind: bool) -> FlashResult:
    outputs |= {name: states.inputs[name] for name in "Tp" if name in states.inputs}
    if states.inputs["z"].ndim == 1:  # Feeds that differ are not copied: the phases add up to them.
        outputs["z"] = states.inputs["z"].copy()
    return FlashResult(states.fluid, outputs, threads, is_blind, states.phases)


def _refuse_method(method: Method | None) -> None:
    if method is not None:
        raise ValueError("method applies only to a flash from T and p")


def _pair(variables: dict[str, Values]) -> str:
    if (pair := _PAIR_OF.get(frozenset(variables))) is None:
        pairs = ", ".join(f"({a}, {b})" for a, b in SPECIFICATIONS)
        raise TypeError(f"a flash takes one of the pairs {pairs}, not ({', '.join(variables)})")
    return pair


def _empty_outputs(states: States, compositions: bool) -> Arrays:
    slots = states.phases.max_phases
    outputs = {
        "status": states.empty(dtype=np.uint8),
        "n_phases": states.empty(dtype=np.uint8),
        "iterations": states.empty(dtype=np.int32),
        "labels": states.empty(slots, dtype=np.uint8),
        "phase_fractions": states.empty(slots),
        "molar_volumes": states.empty(slots),
        "molar_masses": states.empty(slots),
    }
    if compositions:
        outputs["compositions"] = states.empty(slots, len(states.fluid.names))
    return outputs


def _solve_specified(
    states: States, pair: str, method: Method | None, outputs: Arrays, threads: int | None
) -> None:
    _refuse_method(method)
    if pair != "Tv":
        require_ideal_gas(states.fluid, states.inputs["z"])
    found = {name: states.empty() for name in "Tp" if name not in pair}
    states.solve_specified(
        pair, outputs | {f"found_{name}": found[name] for name in found}, threads
    )
    outputs |= found


def _start(fluid: Fluid, guess: Any, pair: str, slots: int = 2) -> Arrays:
    if guess is None:
        return {}
    if not isinstance(guess, FlashResult):
        raise TypeError(f"guess must be the result of an earlier flash, not {type(guess).__name__}")
    if len(guess.fluid.names) != len(fluid.names):
        raise ValueError(
            f"guess has {len(guess.fluid.names)} components, but the fluid has {len(fluid.names)}"
        )
    if "compositions" not in guess._arrays:
        raise ValueError("guess has no compositions, as its flash had compositions=False")
    conditions = {f"guess_{name}": guess._arrays[name] for name in "Tp" if name not in pair}
    phases, labels = guess.compositions, guess._arrays["labels"]
    if (own := labels.shape[-1]) != slots:
        kept = np.minimum(np.arange(slots), own - 1)
        phases, labels = phases[..., kept, :], labels[..., kept] * (np.arange(slots) < own)
    return {"guess": phases, "guess_labels": labels, **conditions}
