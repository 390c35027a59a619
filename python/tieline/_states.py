"""The states of one call, broadcast against each other and laid out for the core."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from tieline import _core, _native
from tieline._arguments import Array, Values, choose, to_amounts, to_array
from tieline._errors import report_failures
from tieline._phase_options import TWO_FLUIDS, PhaseOptions

if TYPE_CHECKING:
    from tieline._fluid import Fluid

UNITS = {
    **{"T": "K", "p": "Pa", "h": "J/mol", "s": "J/(mol K)", "u": "J/mol", "v": "m^3/mol"},
    "vapor_fraction": "dimensionless",
}

Arrays = dict[str, NDArray[Any]]


def feed_amounts(fluid: Fluid, z: Values, name: str = "z") -> Array:
    """From an array, a feed's name, amounts by component name, or None for the default feed."""
    if z is None:
        if fluid.z is None:
            raise ValueError("z is needed, as this fluid has no default feed")
        return fluid.z
    if isinstance(z, str):
        return choose("feed", z, fluid.feeds)
    # A pandas Series or DataFrame that is labelled with components goes by those labels.
    is_labelled = hasattr(z, "iloc") and not set(fluid.names).isdisjoint(z.keys())
    if is_labelled or isinstance(z, Mapping):
        return _amounts_by_name(fluid, z, name)
    amounts = to_amounts(z, name)
    if amounts.shape[-1:] != (len(fluid.names),):
        raise ValueError(
            f"{name} has shape {amounts.shape}; its last axis must have one amount for each of "
            f"the {len(fluid.names)} components"
        )
    return amounts


def _amounts_by_name(fluid: Fluid, z: Mapping[str, Values], name: str) -> Array:
    places = {component: i for i, component in enumerate(fluid.names)}
    columns = [np.zeros(())] * len(places)
    for component, amount in z.items():
        place = choose(f"the component in {name}", component, places)
        columns[place] = columns[place] + to_amounts(amount, name)
    return np.stack(np.broadcast_arrays(*columns), axis=-1)


def common_shape(shapes: Mapping[str, tuple[int, ...]]) -> tuple[int, ...]:
    if not any(shapes.values()):
        return ()
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items())
        raise ValueError(f"the shapes of the states do not broadcast: {listed}") from None


def _own_copy(array: Array, shape: tuple[int, ...]) -> Array:
    copy = np.empty(shape)
    copy[...] = array
    return copy


def rows(array: Array, shape: tuple[int, ...], axes: int) -> Array:
    """One row of `axes` axes for all states if there is only one, or else one for each."""
    row = array.shape[-axes:]
    if array.ndim > axes:
        is_shared = array.size > 0 and not any(
            length > 1 and stride
            for length, stride in zip(array.shape[:-axes], array.strides, strict=False)
        )
        array = (
            array[(0,) * (array.ndim - axes)] if is_shared else np.broadcast_to(array, shape + row)
        )
    return array if array.flags.c_contiguous and array.flags.aligned else array.copy()


class States:
    """The variables are copies, since results keep them. The feeds may be the caller's array."""

    def __init__(
        self,
        fluid: Fluid,
        variables: dict[str, Values],
        z: Values,
        start: Arrays | None = None,
        phases: PhaseOptions = TWO_FLUIDS,
    ) -> None:
        arrays = {name: to_array(value, name, UNITS[name]) for name, value in variables.items()}
        z = feed_amounts(fluid, z)
        shapes = {**{name: array.shape for name, array in arrays.items()}, "z": z.shape[:-1]}
        self.fluid = fluid
        self.phases = phases
        self.earlier_status: NDArray[Any] | None = None  # Those failures are already reported.
        self.shape = common_shape(shapes)
        self.inputs: Arrays = {name: _own_copy(arrays[name], self.shape) for name in arrays}
        self.inputs["z"] = rows(z, self.shape, 1)
        self.inputs |= phases.for_core()
        if start:
            guessed = start["guess"].shape[:-2]
            if common_shape({**shapes, "guess": guessed}) != self.shape:
                raise ValueError(f"guess has shape {guessed}, for states of {self.shape}")
            for name, array in start.items():
                axes = {"guess": 2, "guess_labels": 1}.get(name)
                self.inputs[name] = (
                    rows(array, self.shape, axes) if axes else _own_copy(array, self.shape)
                )

    def empty(self, *axes: int, dtype: type = np.float64) -> NDArray[Any]:
        return np.empty(self.shape + axes, dtype)

    def solve(self, outputs: Arrays, *, split: bool, threads: int | None) -> None:
        """Runs the core's flash, or with no `split` its stability test, into `outputs`."""
        kernels = _native.KERNELS if self.shape else None
        count = _native.thread_count(threads) if self.shape or threads is not None else 1
        _core.flash(self.fluid._core, self.inputs | outputs, split, count, kernels)
        self.report(outputs["status"])

    def solve_specified(self, pair: str, outputs: Arrays, threads: int | None) -> None:
        arrays = {name: array for name, array in self.inputs.items() if name not in UNITS}
        arrays |= {"first": self.inputs[pair[0]], "second": self.inputs[pair[1]], **outputs}
        kernels = _native.KERNELS if self.shape else None
        specification = _core.Specification.__members__[pair]
        _core.flash_specified(
            self.fluid._core, arrays, specification, _native.thread_count(threads), kernels
        )
        self.report(outputs["status"])

    def solve_by(self, method: _core.Method, outputs: Arrays, threads: int | None) -> Arrays:
        """The flash by a method. Returns its traces, with the states on one axis."""
        count = _native.thread_count(threads)
        traces = _core.flash_by_method(self.fluid._core, method, self.inputs | outputs, count)
        self.report(outputs["status"])
        return traces

    def solve_saturated(
        self, outputs: Arrays, upper: bool, threads: int | None, sought: str
    ) -> None:
        """`sought` names what there may be none of."""
        arrays = self.inputs | outputs
        if "guess" in arrays:
            arrays["guess"] = _own_copy(arrays["guess"], self.shape + arrays["guess"].shape[-2:])
        count = _native.thread_count(threads)
        _core.saturation(self.fluid._core, arrays, upper, count, _native.KERNELS)
        report_failures(outputs["status"], self._describe, f"the feed has no {sought} there")

    def report(self, status: NDArray[Any]) -> None:
        if self.earlier_status is not None:
            status = np.where(self.earlier_status == 0, status, 0)
        report_failures(status, self._describe)

    def _describe(self, index: tuple[int, ...]) -> str:
        z = self.inputs["z"]
        feed = np.array2string(z[index] if z.ndim > 1 else z, precision=6, threshold=12)
        given = [name for name in self.inputs if name in UNITS]
        variables = (f"{name} = {self.inputs[name][index]:.10g} {UNITS[name]}" for name in given)
        listed = ", ".join(variables).replace(" dimensionless", "")
        return f"{listed}, z = {' '.join(feed.split())}"
