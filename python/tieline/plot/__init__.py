"""Plots. Each draws on the Matplotlib Axes `ax`, or on new ones, and returns them.

`units` is "metric", "field" or "SI". The Axes' coordinates are in those units, so that is how to
give them anything more, such as measured points.
"""

from tieline.plot._binary import pxy, txy
from tieline.plot._envelope import envelope
from tieline.plot._experiments import experiment
from tieline.plot._k_values import k_values
from tieline.plot._maps import phase_map, property_map

__all__ = ["envelope", "experiment", "k_values", "phase_map", "property_map", "pxy", "txy"]
