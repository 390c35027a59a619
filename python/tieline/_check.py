"""How well a result meets the conditions of equilibrium."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from tieline import _core
from tieline._arguments import Values, unwrap
from tieline._properties import computed
from tieline._states import common_shape, feed_amounts, rows

if TYPE_CHECKING:
    from tieline._result import FlashResult


@dataclass(frozen=True, eq=False)
class Check:
    """Found anew from the numbers in a result. NaN for a state that failed."""

    mass_balance: Values
    """The largest error in a mole fraction of the feed."""
    fugacity_mismatch: Values
    """The largest difference in ln fugacity between two phases."""
    tpd: Values
    """The lowest tangent-plane distance of a further phase, or 0 if none would form."""


def check(result: FlashResult, z: Values) -> Check:
    if z is None and "z" not in result._arrays:
        raise ValueError("each state had its own feed, so the check needs those as z")
    feed = result._arrays["z"] if z is None else feed_amounts(result.fluid, z)
    if common_shape({"z": feed.shape[:-1], "the result": result.shape}) != result.shape:
        raise ValueError(f"z has shape {feed.shape}, for states of {result.shape}")
    axes: dict[str, tuple[int, ...]] = {"mass_balance": (), "fugacity_mismatch": ()}
    balance, mismatch = computed(result, _core.check, axes, z=rows(feed, result.shape, 1))
    return Check(unwrap(balance), unwrap(mismatch), result.stability.tpd)
