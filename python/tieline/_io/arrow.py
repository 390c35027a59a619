"""pyarrow, which has no types for mypy. It is slow to load, so only tables import this."""

import importlib
from typing import Any, TypeAlias

pa: Any = importlib.import_module("pyarrow")
pc: Any = importlib.import_module("pyarrow.compute")
pq: Any = importlib.import_module("pyarrow.parquet")

Column: TypeAlias = Any
Batch: TypeAlias = Any
