"""What the user asks of a table of states."""

from dataclasses import dataclass, field
from typing import Any

from tieline._fluid import Fluid


@dataclass(frozen=True)
class Request:
    fluid: Fluid
    #: Variables that hold for every row, as typed: {"T": "100C"}.
    constants: dict[str, str] = field(default_factory=dict)
    #: The variables to take from the table, each with its header or with "" to look for it.
    given: dict[str, str] = field(default_factory=dict)
    #: By variable, or "z" for the feed, where the table does not state them.
    units: dict[str, str] = field(default_factory=dict)
    #: Then columns that could give a feed only pass through.
    is_feed_chosen: bool = False
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    columns: tuple[str, ...] = ("default",)
    output_units: str = "si"
    #: Arguments of Fluid.flash.
    options: dict[str, Any] = field(default_factory=dict)
