"""pandas Series and DataFrames, and Dask's partitioned ones."""

import functools
import importlib
import math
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

pd: Any = importlib.import_module("pandas")


def backing(solve: Solve, inputs: Inputs) -> Backing:
    if any(library(value) == "dask.dataframe" for value in inputs.values()):
        return _lazy(solve, inputs)
    plain, labels = _unlabeled(inputs)
    result = solve(plain)
    if (shape := np.shape(result.status)) != tuple(map(len, labels)):
        raise ValueError(
            f"the states have shape {shape}, which their pandas labels do not cover; "
            "pass .to_numpy() for arrays, or use xarray"
        )
    return Backing(result, functools.partial(_labeled, labels), False)


def _unlabeled(inputs: Inputs) -> tuple[Inputs, list[Any]]:
    """In the order of the first one's labels."""
    labeled = {name: value for name, value in inputs.items() if library(value) == "pandas"}
    indexed = {name: value for name, value in labeled.items() if hasattr(value, "axes")}
    first = next(iter(indexed or labeled))
    labels = indexed[first].axes if indexed else [pd.Index(labeled[first])]
    for name, value in indexed.items():
        if value.ndim != len(labels) or not all(map(_are_alike, value.axes, labels)):
            raise ValueError(f"{first} and {name} have different labels; align them first")
        labeled[name] = value.reindex_like(indexed[first])
    return inputs | {name: _numbers(value) for name, value in labeled.items()}, labels


def _are_alike(one: Any, other: Any) -> bool:
    if one.equals(other):
        return True
    return one.is_unique and other.is_unique and len(one) == len(other) and one.isin(other).all()


def _numbers(value: Any) -> Any:
    if hasattr(getattr(value, "array", None), "quantity"):  # Of pint-pandas.
        return value.array.quantity
    kinds = value.dtypes if value.ndim > 1 else [value.dtype]
    if all(kind.kind in "fiu" for kind in kinds):
        return value.to_numpy(dtype=float, na_value=np.nan)
    return value.to_numpy()


def _labeled(labels: list[Any], path: Path, values: Any, axes: Axes) -> Any:
    index, *levels = labels
    levels += [pd.Index(axis, name=name) for name, axis in axes.items()]
    if not levels:
        return pd.Series(values, index, name=title(path), copy=True)
    columns = levels[0] if len(levels) == 1 else pd.MultiIndex.from_product(levels)
    flat = values.reshape(len(index), math.prod(values.shape[1:]))
    return pd.DataFrame(flat, index, columns, copy=True)


def _lazy(solve: Solve, inputs: Inputs) -> Backing:
    """Each partition is flashed once, however many attributes are computed together."""
    dd: Any = importlib.import_module("dask.dataframe")
    lazy = {name: value for name, value in inputs.items() if library(value) == "dask.dataframe"}
    fixed = {name: value for name, value in inputs.items() if name not in lazy}
    for name, value in inputs.items():
        if getattr(value, "ndim", np.ndim(value) if name in fixed else 0) != (name in lazy):
            raise TypeError(f"beside a Dask Series, {name} must be another one or a number")
    work = functools.partial(_solve_partition, solve, fixed, list(lazy))
    empty = [pd.Series(index=series._meta.index, dtype=series.dtype) for series in lazy.values()]
    probe, labels = work(*empty)
    opaque = {"enforce_metadata": False, "transform_divisions": False}
    results = dd.map_partitions(work, *lazy.values(), meta=empty[0].astype(object), **opaque)

    def label(path: Path, values: Any, axes: Axes) -> Any:
        read = functools.partial(_read_partition, path, axes)
        return results.map_partitions(read, meta=_labeled(labels, path, values, axes), **opaque)

    return Backing(probe, label, True)


def _solve_partition(solve: Solve, fixed: Inputs, names: list[str], *series: Any) -> Any:
    plain, labels = _unlabeled(fixed | dict(zip(names, series, strict=True)))
    return solve(plain, is_task=True), labels


def _read_partition(path: Path, axes: Axes, solved: Any) -> Any:
    result, labels = solved
    return _labeled(labels, path, follow(result, path), axes)
