"""The little numerical analysis that characterization needs, as SciPy is not a dependency."""

import math
from collections.abc import Callable

import numpy as np

from tieline._arguments import Array, Values

_HALVINGS = 52
_TERMS = 200


def bisect(rising: Callable[[Array], Values], low: Values, high: Values) -> Array:
    """Where each element of a rising function passes zero; or else the nearer end."""
    for _ in range(_HALVINGS):
        middle = np.asarray((low + high) / 2)
        is_above = rising(middle) > 0
        low, high = np.where(is_above, low, middle), np.where(is_above, middle, high)
    return middle


def gamma_tail(shape: float, x: float) -> float:
    """The share of a gamma distribution of unit scale that lies above x."""
    if x == 0:
        return 1.0
    factor = math.exp(shape * math.log(x) - x - math.lgamma(shape))
    if x < shape + 1:
        terms = np.cumprod(x / (shape + np.arange(1, _TERMS)))
        return float(1 - factor * (1 + terms.sum()) / shape)
    rest = 0.0  # Legendre's continued fraction, from its far end.
    for k in range(_TERMS, 0, -1):
        rest = k * (k - shape) / (x + 2 * k + 1 - shape - rest)
    return factor / (x + 1 - shape - rest)
