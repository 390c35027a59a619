"""Lists, ranges, states and compositions, as they are typed."""

from typing import Annotated, Any

import numpy as np
import typer

from tieline._arguments import Array
from tieline._fluid import Fluid
from tieline._units import parse_quantity

_MOST_VALUES = 10_000


def option(metavar: str, text: str, *flags: str) -> Any:
    return typer.Option(*flags, metavar=metavar, help=text, show_default=False)


Temperatures = Annotated[
    str | None, option("VALUES", "As in 80C, 80C,120C or 0C:200C:11.", "-T", "--temperature")
]
Pressures = Annotated[
    str | None, option("VALUES", "As in 50bar, 50bar,90bar or 1bar:90bar:10.", "-p", "--pressure")
]
Gas = Annotated[
    str | None, option("GAS", "The injected gas: a feed, a component, or CO2=80,C1=20.", "--gas")
]
Stages = Annotated[
    list[str] | None, option("T,P", "A separator, as in 50C,60bar. May be repeated.")
]
Components = Annotated[str | None, option("NAMES", "As in C1,C10.", "--components")]


def quantity(text: str, kind: str, molar_mass: float = 1.0) -> float:
    if kind != "number":
        return parse_quantity(text, kind, molar_mass).si
    try:
        return float(text.strip().removesuffix("%")) / (100 if text.strip().endswith("%") else 1)
    except ValueError:
        raise ValueError(f"'{text}' is not a number, such as 0.25 or 25%") from None


def span(text: str, kind: str, molar_mass: float = 1.0) -> tuple[float, float]:
    ends = [quantity(end, kind, molar_mass) for end in text.split(":")[:2]]
    if text.count(":") != 1 or ends[0] == ends[1]:
        raise ValueError(f"'{text}' is not a range FROM:TO, as in 1bar:300bar")
    return min(ends), max(ends)


def values(text: str, kind: str) -> Array:
    """Each has a unit of its own, so that 1,500psia is refused, and not read as two."""
    found: list[float] = []
    for item in text.split(","):
        ends, _, count = item.rpartition(":")
        if not ends:
            found.append(quantity(item, kind))
        elif ends.count(":") == 1 and count.strip().isdecimal() and 2 <= int(count) <= _MOST_VALUES:
            first, last = (quantity(end, kind) for end in ends.split(":"))
            found += np.linspace(first, last, int(count)).tolist()
        else:
            raise ValueError(
                f"'{item}' is not FROM:TO:COUNT, with a count from 2 to {_MOST_VALUES}"
            )
    return np.array(found)


def state(text: str, flag: str) -> tuple[float, float]:
    if text.count(",") != 1:
        raise ValueError(f"{flag} takes a temperature and a pressure, as in 15C,1atm, not '{text}'")
    T, p = text.split(",")
    return quantity(T, "temperature"), quantity(p, "pressure")


def names(text: str | None) -> list[str] | None:
    return None if text is None else [name.strip() for name in text.split(",")]


def composition(text: str, fluid: Fluid) -> Array:
    """Mole fractions."""
    amounts: Any = text
    if text.lower() not in map(str.lower, fluid.feeds):
        items = [item.partition("=") for item in text.split(",")]
        if len(items) > 1 and not all(equals for _, equals, _ in items):
            raise ValueError(f"give each component of '{text}' its amount, as in CO2=80,C1=20")
        amounts = {name.strip(): quantity(value or "1", "number") for name, _, value in items}
        if len(amounts) < len(items):
            raise ValueError(f"'{text}' names a component twice")
    feed = fluid._checked_feed(amounts, "--gas")
    return np.asarray(feed / feed.sum())


def one_of(T: str | None, p: str | None) -> tuple[str, str, str]:
    """The name, the text and the kind of whichever was given."""
    if T is not None and p is None:
        return "T", T, "temperature"
    if p is not None and T is None:
        return "p", p, "pressure"
    raise ValueError("give either -T or -p")
