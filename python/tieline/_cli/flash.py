import json
from typing import Annotated, Any

import numpy as np
import typer

from tieline._cli import flash_table, options
from tieline._cli.values import plain
from tieline._fluid import Fluid
from tieline._report import result_table
from tieline._result import FlashResult
from tieline._table import printable
from tieline._units import SPECIFICATIONS, VARIABLES, parse_quantity

_FIELDS = (
    *("T", "p", "z", "status", "stable", "n_phases", "iterations", "labels", "phase_fractions"),
    *("compositions", "vapor_fraction", "x", "y", "K", "v", "density", "molar_mass", "Z"),
)
_CALORIC_FIELDS = ("h", "s", "u", "g", "cp", "cv", "joule_thomson", "speed_of_sound")
_PHASE_FIELDS = ("label", "fraction", "composition", "v", "density", "molar_mass", "Z")
_ORDINALS = ("second", "third", "fourth", "fifth")

_VaporFraction = Annotated[
    str | None,
    typer.Option(metavar="VALUE", help="By mole, as 0.25 or 25%. It goes with -T or -p."),
]
_Branch = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="upper or lower, if two states have the vapor fraction."),
]


@options.with_group("table", flash_table.Options)
def flash(
    fluid: options.FluidName,
    T: options.Temperature = None,
    p: options.Pressure = None,
    h: options.Enthalpy = None,
    s: options.Entropy = None,
    u: options.Energy = None,
    v: options.Volume = None,
    vapor_fraction: _VaporFraction = None,
    branch: _Branch = None,
    max_phases: options.MaxPhases = 2,
    solids: options.Solids = None,
    feed: options.Feed = None,
    as_json: options.Json = False,
    *,
    table: flash_table.Options,
) -> None:
    """Flash a fluid: tieline flash lia35 -T 100C -p 150bar

    Give -T -p, -p -H, -p -s, -T -v, -u -v, or --vapor-fraction with -T or -p.

    Or give a table of them: tieline flash lia35 --states in.csv -o out.csv
    """
    texts = zip(VARIABLES, (T, p, h, s, u, v, vapor_fraction), strict=True)
    typed = {name: text for name, text in texts if text is not None}
    optional = {"branch": branch, "solids": tuple(solids or ())}
    settings = {"max_phases": max_phases} | {key: value for key, value in optional.items() if value}
    if table.states is not None:
        if as_json:
            raise ValueError("--json is for one state; a table is written as --format says")
        flash_table.run(fluid, feed, typed, settings, table)
        return
    for name in (name for name, value in table._asdict().items() if value):
        raise ValueError(
            f"--{name.replace('_', '-')} is for a table of states, which --states names"
        )
    if tuple(typed) not in SPECIFICATIONS:
        raise ValueError(
            "give one of the pairs -T -p, -p -H, -p -s, -T -v and -u -v, "
            "or --vapor-fraction with -T or -p, or --states"
        )
    _flash_one(options.load_fluid(fluid, feed), typed, settings, as_json)


def _flash_one(
    fluid: Fluid, typed: dict[str, str], settings: dict[str, Any], as_json: bool
) -> None:
    molar_mass = float(np.average(fluid.molar_mass, weights=fluid.z))
    given = {name: parse_quantity(typed[name], VARIABLES[name], molar_mass) for name in typed}
    arguments: dict[str, Any] = {name: quantity.si for name, quantity in given.items()}
    result = fluid.flash(**arguments, **settings)
    conditions = " and ".join(
        "vapor fraction " * (name == "vapor_fraction") + given[name].text for name in given
    )
    if set(given) != {"T", "p"}:
        conditions += f", which is {result.T:.7g} K and {result.p / 1e5:.7g} bar"
    if as_json:
        print(json.dumps(_fields(result), indent=1, allow_nan=False))
        return
    print(result_table(result, conditions).text())
    if not result.stable:
        print(f"\n{_instability(result)}")


def _instability(result: FlashResult) -> str:
    trial = result.stability.trial
    main = int(np.argmax(trial))
    return (
        f"Not stable: a {_ORDINALS[result.n_phases - 1]} phase would form, "
        f"with {trial[main]:.1%} {printable(result.fluid.names[main])}."
    )


def _fields(result: FlashResult) -> dict[str, Any]:
    caloric = _CALORIC_FIELDS if all(result.fluid.ideal_gas) else ()
    fields = {"names": list(result.fluid.names), **_read(result, _FIELDS + caloric)}
    fields["phases"] = [
        _read(phase, _PHASE_FIELDS + caloric) for phase in result.phases[: result.n_phases]
    ]
    return fields


def _read(source: object, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: plain(getattr(source, name)) for name in names}
