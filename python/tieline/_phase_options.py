"""Which phases a flash may form."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tieline._arguments import choose

_SOLIDS = {
    **dict.fromkeys(("CO2", "carbon dioxide", "dry ice"), "CO2"),
    **dict.fromkeys(("H2O", "water", "ice"), "H2O"),
}


class PhaseOptions(NamedTuple):
    """As the core's."""

    max_phases: int = 2
    dry_ice: bool = False
    water_ice: bool = False

    def for_core(self) -> dict[str, NDArray[np.uint8]]:
        return {} if self == TWO_FLUIDS else {"phases": np.array(self, np.uint8)}


TWO_FLUIDS = PhaseOptions()


def phase_options(max_phases: int, solids: str | Iterable[str] | None) -> PhaseOptions:
    if max_phases == 2 and solids is None:
        return TWO_FLUIDS
    if max_phases not in (2, 3, 4):
        raise ValueError(f"max_phases must be 2, 3 or 4, not {max_phases!r}")
    if not isinstance(solids, Iterable | None):
        raise TypeError(f'solids must be names, such as "CO2", not {solids!r}')
    names = [solids] if isinstance(solids, str) else () if solids is None else solids
    chosen = {choose("solids", name, _SOLIDS) for name in names}
    return PhaseOptions(int(max_phases), "CO2" in chosen, "H2O" in chosen)
