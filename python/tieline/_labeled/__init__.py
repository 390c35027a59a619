"""Flashes of pandas, xarray and Dask objects."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from tieline._arguments import Values

if TYPE_CHECKING:
    from tieline._fluid import Fluid


def flash(fluid: Fluid, variables: dict[str, Values], z: Values, options: dict[str, Any]) -> Any:
    """None unless an argument is labeled or lazy. `options` are those of Fluid.flash."""
    return None
