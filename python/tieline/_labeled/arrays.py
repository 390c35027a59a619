"""xarray's DataArrays and Dask's arrays, on their own or one within the other."""

import functools
import importlib
from typing import Any

import numpy as np

from tieline._labeled.view import (
    Axes,
    Backing,
    Inputs,
    Path,
    Solve,
    follow,
    library,
    title,
)
from tieline._units import UNITS, VARIABLES, Unit, find_unit


def backing(solve: Solve, inputs: Inputs) -> Backing:
    if any(library(value) == "xarray" for value in inputs.values()):
        return _with_coordinates(solve, inputs)
    return _lazy(solve, inputs)


def _with_coordinates(solve: Solve, inputs: Inputs) -> Backing:
    xr: Any = importlib.import_module("xarray")
    labeled = {k: xr.DataArray(value) for k, value in inputs.items() if library(value) == "xarray"}
    for name, value in inputs.items():
        _check(name, value)
    try:
        arrays = xr.align(*labeled.values(), join="exact", copy=False)
    except ValueError as error:
        raise ValueError(f"{', '.join(labeled):.100} have different labels: {error}") from None
    dims = tuple(dict.fromkeys(dim for array in arrays for dim in array.dims))
    parts = [array.coords.to_dataset() for array in arrays]
    coords = xr.merge(parts, compat="minimal", join="exact").coords
    plain = inputs | {name: _data(array, dims) for name, array in zip(labeled, arrays, strict=True)}
    if any(library(value) == "dask.array" for value in plain.values()):
        inner = _lazy(solve, plain)
    else:
        inner = Backing(solve(plain), lambda _, values, __: values, False)

    def label(path: Path, values: Any, axes: Axes) -> Any:
        if taken := set(axes) & set(dims):
            raise ValueError(f"the states have a dimension '{taken.pop()}' too; rename it")
        array = xr.DataArray(inner.label(path, values, axes), dims=(*dims, *axes), name=title(path))
        return array.assign_coords(coords).assign_coords(axes)

    return inner._replace(label=label)


def _check(name: str, value: Any) -> None:
    """Arithmetic leaves attributes as they were, so their unit is no ground for converting."""
    if library(value) != "xarray":
        if np.ndim(value):
            raise TypeError(f"beside a DataArray, {name} must be another one or a number")
    elif name in VARIABLES and (typed := str(value.attrs.get("units", ""))):
        units = UNITS[VARIABLES[name]]
        if units.get(find_unit(typed, VARIABLES[name]) or "") != Unit(1.0):
            si = next(iter(units))
            raise ValueError(f"{name} has the units '{typed}'; convert it to {si}, and mark it so")


def _data(array: Any, dims: tuple[Any, ...]) -> Any:
    """With an axis of 1 for each dimension that it lacks."""
    data = array.transpose(*(dim for dim in dims if dim in array.dims)).data
    return data[tuple(slice(None) if dim in array.dims else None for dim in dims)] if dims else data


def _lazy(solve: Solve, inputs: Inputs) -> Backing:
    """Each block is flashed once, however many attributes are computed together."""
    da: Any = importlib.import_module("dask.array")
    varying = {k: v for k, v in inputs.items() if library(v) == "dask.array" or np.ndim(v)}
    for name in (name for name, value in varying.items() if hasattr(value, "m_as")):
        raise TypeError(f"beside a Dask array, {name} must be in SI, as an array with no units")
    fixed = {name: value for name, value in inputs.items() if name not in varying}
    arrays = [da.asarray(value) for value in varying.values()]
    states = tuple(range(max(array.ndim for array in arrays)))
    work = functools.partial(_solve_block, solve, fixed, list(varying))
    probe = work(*(np.empty(0, array.dtype) for array in arrays))
    # The axes are matched from the last, and one of length 1 is broadcast, as in NumPy.
    indexed = [item for array in arrays for item in (array, states[len(states) - array.ndim :])]
    results = da.blockwise(work, states, *indexed, meta=np.empty((0,) * len(states), object))

    def label(path: Path, values: Any, axes: Axes) -> Any:
        added = dict(enumerate(values.shape[1:], len(states)))
        meta = np.empty((0,) * (len(states) + len(added)), values.dtype)
        read = functools.partial(_read_block, path)
        return da.blockwise(read, (*states, *added), results, states, new_axes=added, meta=meta)

    return Backing(probe, label, True)


def _solve_block(solve: Solve, fixed: Inputs, names: list[str], *blocks: Any) -> Any:
    return solve(fixed | dict(zip(names, blocks, strict=True)), is_task=True)


def _read_block(path: Path, result: Any) -> Any:
    return np.asarray(follow(result, path))
