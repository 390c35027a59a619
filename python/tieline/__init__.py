"""Phase equilibrium with cubic equations of state. Everything is in SI.

>>> import tieline
>>> tieline.example("lia35").flash(T=373.15, p=150e5).n_phases
2
"""

import importlib as _importlib
import types as _types

from tieline._check import Check
from tieline._components import component_names
from tieline._envelope import Curve, Envelope, Landmark
from tieline._errors import ConvergenceError, StateWarning, Status
from tieline._fluid import Fluid
from tieline._fugacity import FugacityCoefficients
from tieline._ideal_gas import IdealGas
from tieline._io import example, example_names, read_fluid, write_fluid
from tieline._method import Method, Trace
from tieline._native import INSTRUCTION_SET
from tieline._native import VERSION as _VERSION
from tieline._phase import Phase
from tieline._properties import Derivatives, Properties, Sensitivities
from tieline._rachford_rice import (
    MultiphaseRachfordRiceResult,
    RachfordRiceResult,
    multiphase_rachford_rice,
    rachford_rice,
)
from tieline._result import FlashResult
from tieline._saturation import Saturation
from tieline._stability import Stability

__version__ = _VERSION

__all__ = [
    "INSTRUCTION_SET",
    "Check",
    "ConvergenceError",
    "Curve",
    "Derivatives",
    "Envelope",
    "FlashResult",
    "Fluid",
    "FugacityCoefficients",
    "IdealGas",
    "Landmark",
    "Method",
    "MultiphaseRachfordRiceResult",
    "Phase",
    "Properties",
    "RachfordRiceResult",
    "Saturation",
    "Sensitivities",
    "Stability",
    "StateWarning",
    "Status",
    "Trace",
    "component_names",
    "example",
    "example_names",
    "multiphase_rachford_rice",
    "rachford_rice",
    "read_fluid",
    "write_fluid",
]


def __getattr__(name: str) -> _types.ModuleType:
    if name in ("plot", "pvt"):
        return _importlib.import_module(f"tieline.{name}")
    raise AttributeError(f"module 'tieline' has no attribute '{name}'")
