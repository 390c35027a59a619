"""States as pandas, xarray and Dask objects. None of those packages is imported for plain ones."""

from __future__ import annotations

import functools
import importlib
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from tieline._arguments import Values
from tieline._labeled.view import Inputs, LabeledResult, library
from tieline._result import FlashResult

if TYPE_CHECKING:
    from tieline._fluid import Fluid

_FRAMES, _ARRAYS = {"pandas", "dask.dataframe"}, {"xarray", "dask.array"}
_PLAIN = frozenset((float, int, str, type(None), np.ndarray, np.float64, FlashResult))


def compute(
    fluid: Fluid, method: str, variables: dict[str, Values], z: Values, options: dict[str, Any]
) -> Any:
    """None unless an argument is labeled or lazy. `options` are those of that method of Fluid."""
    guess = options.get("guess")
    if _PLAIN.issuperset(map(type, (*variables.values(), z, guess))):
        return None  # The usual case, for which a few microseconds count.
    calculate = getattr(fluid, method)
    if isinstance(guess, LabeledResult):
        return calculate(**variables, z=z, **options | {"guess": guess._computed()})
    amounts = z.values() if isinstance(z, Mapping) else [z]
    if (_FRAMES | _ARRAYS).isdisjoint(map(library, (*variables.values(), *amounts))):
        return None
    inputs, shared = _separated(fluid, variables, z)
    kinds = set(map(library, inputs.values()))
    if kinds & _FRAMES and kinds & _ARRAYS:
        raise TypeError("a call cannot take both frames and xarray or Dask arrays")
    if not kinds & (_FRAMES | _ARRAYS):
        return None  # A Series on its own is one feed, and its labels are components.
    module = importlib.import_module(
        f"tieline._labeled.{'frames' if kinds & _FRAMES else 'arrays'}"
    )
    solve = functools.partial(_solve, calculate, shared, options)
    return LabeledResult(module.backing(solve, inputs), fluid, method)


def _separated(fluid: Fluid, variables: dict[str, Values], z: Values) -> tuple[Inputs, Values]:
    """What may vary from state to state, with the feed by component; or else the one feed."""
    columns = _by_component(z, fluid.names)
    if columns is None:
        return variables, z
    return variables | {f"z[{name}]": column for name, column in columns.items()}, None


def _by_component(z: Values, names: tuple[str, ...]) -> Mapping[Any, Values] | None:
    if isinstance(z, Mapping):
        return z
    if library(z) == "xarray":
        axis = _component_dimension(z, names)
        labels = z[axis].values.tolist()
        columns = [z.isel({axis: i}, drop=True) for i in range(len(labels))]
    elif hasattr(z, "columns"):
        labels = list(z.columns)
        columns = [z.iloc[:, i] for i in range(len(labels))]
    elif getattr(z, "ndim", 0) > 1 or library(z) == "dask.array":
        labels = list(range(z.shape[-1]))
        columns = [z[..., i] for i in labels]
    else:
        return None
    if set(names).isdisjoint(labels):
        if len(labels) != len(names):
            raise ValueError(f"z has {len(labels)} amounts, but there are {len(names)} components")
        labels = names
    if len(set(labels)) < len(labels):
        raise ValueError("z names a component twice")
    return dict(zip(labels, columns, strict=True))


def _component_dimension(z: Any, names: tuple[str, ...]) -> Any:
    for dimension in z.dims:
        if dimension == "component" or not set(names).isdisjoint(z[dimension].values.tolist()):
            return dimension
    raise ValueError("z needs a dimension 'component', or one with the components' names as labels")


def _solve(
    calculate: Callable[..., Any],
    shared: Values,
    options: dict[str, Any],
    inputs: Inputs,
    is_task: bool = False,
) -> Any:
    """Dask runs a task on each processor already, so one of those takes a single thread."""
    if is_task and options.get("guess") is not None:
        raise ValueError("guess does not apply to lazy states")
    if is_task and options["threads"] is None:
        options = options | {"threads": 1}
    amounts = {name[2:-1]: value for name, value in inputs.items() if name.startswith("z[")}
    variables = {name: value for name, value in inputs.items() if not name.startswith("z[")}
    return calculate(**variables, z=amounts or shared, **options)
