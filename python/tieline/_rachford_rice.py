"""The material balance alone."""

from dataclasses import dataclass

import numpy as np

from tieline import _core
from tieline._arguments import Array, Values, choose, to_amounts, to_array, unwrap
from tieline._errors import report_failures, unwrap_status
from tieline._states import common_shape, rows


@dataclass(frozen=True, eq=False)
class RachfordRiceResult:
    """V and L are each accurate when tiny, and lie outside [0, 1] in a negative flash."""

    V: Values
    L: Values
    x: Array
    y: Array
    status: Values
    iterations: Values


def rachford_rice(z: Values, K: Values, *, method: str = "auto") -> RachfordRiceResult:
    """Splits the amounts z by the K-values. Both have shape (..., n), and they broadcast.

    `method` is one of those of `Method.rachford_rice`. Where no K lies on the other side of 1 there
    is no root: a single state raises ValueError, and one in an array gets Status.NO_ROOT.
    """
    z, K = to_amounts(z, "z"), to_array(K, "K")
    if z.ndim == 0 or z.shape[-1:] != K.shape[-1:] or z.shape[-1] == 0:
        raise ValueError(
            f"z {z.shape} and K {K.shape} must have the same components, on the last axis"
        )
    shape, n = common_shape({"z": z.shape[:-1], "K": K.shape[:-1]}), z.shape[-1]
    inputs = {"z": rows(z, shape, 1), "K": rows(K, shape, 1)}
    status = np.empty(shape, np.uint8)
    outputs = {
        **{name: np.empty(shape) for name in "VL"},
        **{name: np.empty((*shape, n)) for name in "xy"},
        "iterations": np.empty(shape, np.int64),
    }
    solver = choose("method", method, _core.RachfordRiceSolver.__members__)
    _core.rachford_rice({**inputs, **outputs, "status": status}, n, solver)

    def describe(index: tuple[int, ...]) -> str:
        row = np.broadcast_to(K, (*shape, n))[index]
        return f"K from {row.min():.6g} to {row.max():.6g}"

    report_failures(status, describe)
    values = {name: unwrap(array) for name, array in outputs.items()}
    return RachfordRiceResult(**values, status=unwrap_status(status))


@dataclass(frozen=True, eq=False)
class MultiphaseRachfordRiceResult:
    """The reference phase comes last. In a negative flash, some fractions are negative."""

    phase_fractions: Array
    compositions: Array
    status: Values


def multiphase_rachford_rice(z: Values, K: Values) -> MultiphaseRachfordRiceResult:
    """Splits the amounts z, (..., n), among any number of phases.

    K is (..., phases - 1, n): the mole fractions in each phase over those in the reference phase.
    Where there is no root, a single state raises ValueError, and one in an array gets a status.
    """
    z, K = to_amounts(z, "z"), to_array(K, "K")
    if z.ndim == 0 or K.ndim < 2 or z.shape[-1] != K.shape[-1] or 0 in K.shape[-2:]:
        raise ValueError(
            f"K {K.shape} must have one or more rows with the components of z {z.shape}"
        )
    shape = common_shape({"z": z.shape[:-1], "K": K.shape[:-2]})
    phases, n = K.shape[-2] + 1, K.shape[-1]
    status = np.empty(shape, np.uint8)
    outputs = {
        "phase_fractions": np.empty((*shape, phases)),
        "compositions": np.empty((*shape, phases, n)),
    }
    inputs = {"z": rows(z, shape, 1), "K": rows(K, shape, 2)}
    _core.multiphase_rachford_rice({**inputs, **outputs, "status": status}, n, phases)
    report_failures(status, lambda _: f"{phases} phases")
    return MultiphaseRachfordRiceResult(**outputs, status=unwrap_status(status))
