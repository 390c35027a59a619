"""The swelling test."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from tieline._arguments import Array, Values, positive, to_array
from tieline._errors import StateWarning, warn
from tieline._fluid import Fluid
from tieline.pvt import _conditions
from tieline.pvt._cell import Cell, column
from tieline.pvt._report import Printed, Report


@dataclass(frozen=True, eq=False, repr=False)
class Swelling(Report):
    """Each stage is a mixture at its saturation point. The first is the fluid with no gas added."""

    _title = "Swelling test"
    _plotted = ("p", "swelling_factor")

    T: Annotated[float, Printed("temperature", "temperature")]
    gas_fraction: Annotated[Array, Printed("gas", "share")]
    """The injected gas's share of the mixture's moles."""
    gas_added: Annotated[Array, Printed("mol/mol")]
    """Its moles for each mole of the fluid."""
    gor: Annotated[Array, Printed("gas added", "gas per oil")]
    """Its standard volume over the fluid's volume at the first stage."""
    p: Annotated[Array, Printed("saturation p", "pressure")]
    kind: Annotated[Array, Printed("kind")]
    """One of "bubble", "dew" and "none"."""
    swelling_factor: Annotated[Array, Printed("swelling")]
    """The mixture's volume over that of the first stage."""
    density: Annotated[Array, Printed("density", "density")]


def swelling_test(
    fluid: Fluid,
    *,
    T: Values,
    gas: Values,
    fractions: Values = (0.1, 0.2, 0.3, 0.4, 0.5),
    z: Values = None,
    standard: Values = None,
    units: str = "metric",
) -> Swelling:
    """Adds gas to the fluid, and finds each mixture's saturation point.

    Args:
        gas: Its composition, in any form that a feed takes.
        fractions: Its share of the moles in each mixture. One that no pressure makes a single
            phase, or that is one at every pressure, gets NaN and a StateWarning.

    The other arguments are those of `differential_liberation`.
    """
    cell, T = Cell(fluid, z, standard, units), positive(T, "T", "K")
    injected = _conditions.composition(fluid, gas, "gas")
    shares = np.atleast_1d(to_array(fractions, "fractions"))
    if shares.ndim > 1 or not np.all((shares >= 0) & (shares < 1)):
        raise ValueError("fractions must be a list of mole fractions, from 0 to below 1")
    shares = np.union1d([0.0], shares)
    added = shares / (1 - shares)
    first = cell.require_saturated(T)
    unknown = cell.nothing()._replace(moles=math.nan)
    missing = dataclasses.replace(first, p=math.nan, oil=unknown, gas=unknown, kind="none")
    stages = [first, *(cell.saturated(T, cell.z + n * injected) or missing for n in added[1:])]
    p, volume = column(stages, "p"), column(stages, "volume")
    if np.isnan(p).any():
        listed = ", ".join(f"{share:g}" for share in shares[np.isnan(p)])
        warn(f"there is no saturation pressure at a gas fraction of {listed}", StateWarning)
    names = [str(number) for number in range(1, len(stages) + 1)]
    return Swelling(
        **cell.common_fields(stages, names, in_series=False),
        T=T,
        gas_fraction=shares,
        gas_added=added,
        gor=added * cell.standard_volume / first.volume,
        p=p,
        kind=column(stages, "kind"),
        swelling_factor=volume / first.volume,
        density=(cell.z + np.outer(added, injected)) @ fluid.molar_mass / volume,
    )
