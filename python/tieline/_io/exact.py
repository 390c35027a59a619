"""Numbers as text in a unit. A power of ten only moves the decimal point, so no bit is lost."""

import math
from decimal import Decimal

from tieline._units import Unit

PLAIN = Unit(1.0)


def _power_of_ten(unit: Unit) -> int | None:
    power = round(math.log10(unit.scale))
    return power if unit.offset == 0 and math.isclose(unit.scale, 10.0**power) else None


def read(text: str, unit: Unit = PLAIN) -> float:
    """In SI."""
    number, power = float(text), _power_of_ten(unit)
    if power and 0 < abs(number) < 1e300:
        return float(Decimal(text).scaleb(power))
    return number if power == 0 else float(unit.to_si(number))


def write(value: float, unit: Unit = PLAIN) -> str:
    """From SI: the shortest text that `read` turns back into `value`, or else the nearest."""
    value, power = float(value), _power_of_ten(unit)
    if power == 0:
        return repr(value)
    if power is not None:
        return f"{Decimal(repr(value)).scaleb(-power).normalize():f}"
    texts = [repr(float(f"{unit.from_si(value):.{digits}g}")) for digits in (12, 15, 17)]
    return next((text for text in texts if read(text, unit) == value), texts[-1])
