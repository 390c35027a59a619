"""Numbers for JSON and CSV."""

import math
from typing import Any

import numpy as np


def plain(values: Any) -> Any:
    """As Python's own numbers and lists. JSON has no NaN or infinity, so they become None."""
    return _finite(np.asarray(values).tolist())


def _finite(value: Any) -> Any:
    if isinstance(value, list):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
