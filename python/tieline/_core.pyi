from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from numpy.typing import NDArray

version: str
gas_constant: float

class Eos:
    __members__: ClassVar[dict[str, Eos]]

class Root:
    __members__: ClassVar[dict[str, Root]]

class CubicSolver:
    __members__: ClassVar[dict[str, CubicSolver]]

class RachfordRiceSolver:
    __members__: ClassVar[dict[str, RachfordRiceSolver]]

class Update:
    __members__: ClassVar[dict[str, Update]]

class InitialK:
    __members__: ClassVar[dict[str, InitialK]]

class Record:
    __members__: ClassVar[dict[str, Record]]

class Method:
    def __init__(self, *members: object) -> None: ...
    def check(self) -> None: ...

class Specification:
    __members__: ClassVar[dict[str, Specification]]

class IdealGas:
    def __init__(self, bounds: Sequence[float], rows: Sequence[Sequence[float]], /) -> None: ...
    def check(self, name: str, /) -> None: ...
    def zeroed(self) -> list[list[float]]: ...

class Fluid:
    def __init__(
        self,
        names: Sequence[str],
        eos: Eos,
        columns: Mapping[str, Sequence[float]],
        kij: Sequence[Sequence[float]],
        ideal_gas: Sequence[IdealGas],
        /,
    ) -> None: ...
    def vapor_pressure(self, component: NDArray[Any], T: NDArray[Any], /) -> NDArray[Any]: ...
    def columns(self) -> dict[str, list[float]]: ...
    def kij(self) -> list[list[float]]: ...

def instruction_sets() -> list[str]: ...
def describe(status: int, /) -> str: ...
def fugacities(fluid: Fluid, arrays: dict[str, NDArray[Any]], root: Root, /) -> None: ...
def flash(
    fluid: Fluid, arrays: dict[str, NDArray[Any]], split: bool, threads: int, simd: object, /
) -> None: ...
def flash_by_method(
    fluid: Fluid, method: Method, arrays: dict[str, NDArray[Any]], threads: int, /
) -> dict[str, NDArray[Any]]: ...
def rachford_rice(
    arrays: dict[str, NDArray[Any]], n: int, solver: RachfordRiceSolver, /
) -> None: ...
def cubic_roots(
    solver: CubicSolver, c2: float, c1: float, c0: float, previous: float, /
) -> tuple[float, float, int]: ...
def flash_specified(
    fluid: Fluid,
    arrays: dict[str, NDArray[Any]],
    pair: Specification,
    threads: int,
    simd: object,
    /,
) -> None: ...
def properties(fluid: Fluid, arrays: dict[str, NDArray[Any]], threads: int, /) -> None: ...
def ln_phi(fluid: Fluid, arrays: dict[str, NDArray[Any]], threads: int, /) -> None: ...
def sensitivities(fluid: Fluid, arrays: dict[str, NDArray[Any]], threads: int, /) -> None: ...
def check(fluid: Fluid, arrays: dict[str, NDArray[Any]], threads: int, /) -> None: ...
def multiphase_rachford_rice(arrays: dict[str, NDArray[Any]], n: int, phases: int, /) -> None: ...
def saturation(
    fluid: Fluid, arrays: dict[str, NDArray[Any]], upper: bool, threads: int, simd: object, /
) -> None: ...
def envelope(
    fluid: Fluid,
    z: list[float],
    fractions: list[float],
    limits: list[float],
    solids: Sequence[bool],
    simd: object,
    /,
) -> tuple[Any, ...]: ...
def critical_points(fluid: Fluid, z: list[float], simd: object, /) -> list[tuple[Any, ...]]: ...
