"""What each column of a table of states is: a variable, a part of the feed, or the user's own."""

import re
from dataclasses import dataclass

from tieline._arguments import suggestion
from tieline._errors import warn
from tieline._io import headers
from tieline._io.headers import Components
from tieline._state_tables.request import Request
from tieline._state_tables.variables import Field, agreed_unit, find_variables
from tieline._units import UNITS, VARIABLES, find_unit

_PREFIXED = re.compile(r"(?:z|feed)(?:[\s_:.]+|(?=[\[(]))(?:[\[(](.+)[\])]|(.+))", re.IGNORECASE)
_LIKE_AN_AMOUNT = re.compile(r"z(_|\d)", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    titles: list[str]
    """As the output has them: all different, and a variable's with its unit."""
    variables: dict[str, Field]
    amounts: dict[int, Field]
    """By the component's place in the fluid. The unit may be empty."""
    feed_names: int | None
    must_add_up: bool
    """Where columns may only happen to have components' names, their sum has to confirm it."""

    @property
    def numeric(self) -> list[int]:
        return [field.column for field in (*self.variables.values(), *self.amounts.values())]


def find_layout(titles: list[str], request: Request, place: str) -> Layout:
    try:
        variables = find_variables(titles, request)
        taken = {field.column for field in variables.values()}
        others = {k: title for k, title in enumerate(titles) if k not in taken}
        amounts, feed_names = _feed_columns(others, request)
    except ValueError as error:
        raise ValueError(f"{place}: {error}") from None
    is_partial = len(amounts) < len(request.fluid.names)
    is_plain = any(not _PREFIXED.match(titles[k]) for k, _ in amounts.values())
    shown = list(titles)
    for variable, (k, unit) in variables.items():
        stated = (find_unit(part, VARIABLES[variable]) for _, part in headers.readings(titles[k]))
        if not any(stated) and variable != "vapor_fraction":
            shown[k] += f" [{unit}]"
    return Layout(_distinct(shown), variables, amounts, feed_names, is_partial and is_plain)


def _distinct(titles: list[str]) -> list[str]:
    seen: dict[str, None] = {}
    for k, title in enumerate(titles, 1):
        title = title or f"column {k}"
        while title in seen:
            title += f" {k}"
        seen[title] = None
    return list(seen)


def component_of(title: str, components: Components) -> tuple[int, str] | None:
    """Its place in the fluid and the unit, from "C1", "z_C1", "z(C1)" or "methane [mol%]"."""
    for name, unit in headers.readings(title):
        is_unit = find_unit(unit, "amount") and not unit.isdigit()
        if unit and not is_unit and headers.bracketed(title) != (name, unit):
            continue
        prefixed = _PREFIXED.fullmatch(name)
        bare = "".join(prefixed.groups("")) if prefixed else name
        place = components.find(name, by_synonym=False)
        if place is None and name[:1] == "z" and name[1:2].isupper():
            bare = name[1:]
        if (place := components.find(bare) if place is None else place) is not None:
            return place, unit
    return None


def _feed_columns(titles: dict[int, str], request: Request) -> tuple[dict[int, Field], int | None]:
    names = request.fluid.names
    components = Components(names)
    found = {k: hit for k, title in titles.items() if (hit := component_of(title, components))}
    named = next((k for k, title in titles.items() if headers.plain(title) == "feed"), None)
    if request.is_feed_chosen:
        if found or named is not None:
            warn("--feed holds for every row, whatever the table's own columns say")
        return {}, None
    strangers = [t for k, t in titles.items() if k not in found and _LIKE_AN_AMOUNT.match(t)]
    if strangers and len(found) < len(names):
        hint = suggestion(strangers[0][2:40], names)
        if found or len(strangers) > 1:
            raise ValueError(
                f"'{strangers[0]}' names none of the components, {', '.join(names)}.{hint} "
                "If such columns are not the feed, give --feed"
            )
        warn(f"'{strangers[0]}' names no component, so it is not part of the feed.{hint}")
    if found:
        return _amounts(found, titles, request), None
    if request.fluid.z is None:
        raise ValueError(f"the fluid has no feed, so the table needs columns like z_{names[0]}")
    return {}, named


def _amounts(
    found: dict[int, tuple[int, str]], titles: dict[int, str], request: Request
) -> dict[int, Field]:
    names, amounts = request.fluid.names, dict[int, Field]()
    for k, (i, typed) in found.items():
        if i in amounts:
            raise ValueError(f"'{titles[amounts[i].column]}' and '{titles[k]}' are both {names[i]}")
        amounts[i] = Field(k, agreed_unit(titles[k], typed, request.units.get("z", ""), "amount"))
    units = {UNITS["amount"][unit or "mol"] for _, unit in amounts.values()}
    is_unstated = any(not unit for _, unit in amounts.values())
    if len({unit.per_mass for unit in units}) > 1 or (is_unstated and len(units) > 1):
        raise ValueError("the feed's columns must all have a unit, by mole or by mass, or none")
    if missing := [name for i, name in enumerate(names) if i not in amounts]:
        warn(f"the table has no column for {', '.join(missing)}, so the feed has none")
    return amounts
