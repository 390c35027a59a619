"""tieline map."""

from typing import Annotated, Any, NamedTuple

import numpy as np
import typer

from tieline import plot
from tieline._arguments import Array
from tieline._cli import options, parsing
from tieline._cli.behavior import output
from tieline._cli.parsing import option
from tieline._errors import warn
from tieline._fluid import Fluid
from tieline._listing import Entry, Listing, cells
from tieline._result import FlashResult
from tieline._unit_systems import shown
from tieline.plot import _canvas
from tieline.plot._maps import NO_RESULT, UNSTABLE, regions
from tieline.plot._quantities import describe, read

# The variable across the map, and the one up it.
_AXES = (("T", "p"), ("s", "p"), ("h", "p"), ("v", "u"), ("v", "T"))
_GAS = "mole fraction of injected gas"
_PRINTED_ROWS, _PRINTED_COLUMNS = 11, 7
_LETTERS = {"vapor": "V", "liquid": "L", "aqueous": "W", "solid": "S", " + ": "", UNSTABLE: "*"}


def _range(example: str, *flags: str) -> Any:
    return option("FROM:TO", f"As in {example}.", *flags)


class Grid(NamedTuple):
    """Each axis is a name and its values, in SI."""

    x: tuple[str, Array]
    y: tuple[str, Array]
    states: dict[str, Any]


def map_states(
    fluid: options.FluidName,
    T: Annotated[
        str | None, _range("0C:300C; with --gas, one value", "-T", "--temperature")
    ] = None,
    p: Annotated[str | None, _range("1bar:300bar", "-p", "--pressure")] = None,
    h: Annotated[str | None, _range("-400kJ/kg:0kJ/kg", "-H", "--enthalpy")] = None,
    s: Annotated[str | None, _range("-90J/mol/K:-20J/mol/K", "-s", "--entropy")] = None,
    u: Annotated[str | None, _range("-15kJ/mol:-2kJ/mol", "-u", "--energy")] = None,
    v: Annotated[str | None, _range("50cm3/mol:5000cm3/mol", "-v", "--volume")] = None,
    gas: parsing.Gas = None,
    fractions: Annotated[str | None, _range("0.4:1, of the gas; by default 0:1")] = None,
    show: Annotated[
        str, option("NAME", "phases (default), or a result: density, liquid.viscosity, K.CO2, ...")
    ] = "phases",
    points: Annotated[int, typer.Option(min=2, max=2000, help="Along each axis.")] = 150,
    log_p: Annotated[bool, typer.Option("--log-p", help="A logarithmic pressure axis.")] = False,
    log_color: Annotated[bool, typer.Option("--log-color", help="The same for color.")] = False,
    max_phases: options.MaxPhases = 2,
    solids: options.Solids = None,
    feed: options.Feed = None,
    units: output.Units = "metric",
    files: output.Files = None,
    as_json: options.Json = False,
) -> None:
    """Map the phases, or any result: tieline map y8 --show density -o y8.png

    Give ranges of -T and -p, -p and -s, -p and -H, -u and -v, or -T and -v; or one -T, a range of
    -p, and --gas. With none, it covers the envelope.
    """
    mixture = options.load_fluid(fluid, feed)
    out, name = output.Output(fluid, files, units, as_json), output.name_of(mixture, fluid, feed)
    typed = {k: text for k, text in zip("Tphsuv", (T, p, h, s, u, v), strict=True) if text}
    if gas is not None:
        grid = _injection_grid(mixture, typed, gas, fractions or "0:1", points, log_p)
        name += f" with {gas} at {shown('temperature', out.units).text(grid.states['T'])}"
    elif fractions is None:
        grid = _state_grid(mixture, typed, points, log_p)
    else:
        raise ValueError("--fractions needs --gas")
    result = mixture.flash(**grid.states, max_phases=max_phases, solids=tuple(solids or ()))
    listing, text = _tables(result, grid, show, name, out.units)

    def draw(figure: Any) -> None:
        frame = {"x": grid.x, "y": grid.y, "ax": figure.add_subplot(), "units": out.units}
        if show == "phases":
            ax = plot.phase_map(result, **frame)
        else:
            ax = plot.property_map(result, show, log=log_color, **frame)
        ax.set_title(_canvas.literal(name))

    out.deliver(listing, text, draw)


def _axis(name: str, ends: tuple[float, float], points: int, log_p: bool) -> Array:
    if name in "Tpv" and ends[0] <= 0:
        raise ValueError(f"the range of the {describe(name)[0]} must be above absolute zero")
    is_geometric = (name == "p" and log_p) or (name == "v" and ends[1] > 10 * ends[0])
    return (np.geomspace if is_geometric else np.linspace)(*ends, points)


def _state_grid(fluid: Fluid, typed: dict[str, str], points: int, log_p: bool) -> Grid:
    molar_mass = float(np.average(fluid.molar_mass, weights=fluid.z))
    spans = {key: parsing.span(text, describe(key)[1], molar_mass) for key, text in typed.items()}
    if set(spans) < {"T", "p"}:
        spans = _around_the_envelope(fluid) | spans
    for across, up in _AXES:
        if set(spans) == {across, up}:
            x, y = (_axis(key, spans[key], points, log_p) for key in (across, up))
            return Grid((across, x), (up, y[:, None]), {across: x, up: y[:, None]})
    raise ValueError("give ranges of one of the pairs -T -p, -p -s, -p -H, -u -v and -T -v")


def _around_the_envelope(fluid: Fluid) -> dict[str, tuple[float, float]]:
    traced = fluid.envelope()
    T = traced.T[traced.stable] if traced.stable.any() else traced.T
    highest = traced.cricondenbar.p if traced.cricondenbar else traced.p.max()
    return {"T": (0.95 * T.min(), 1.08 * T.max()), "p": (1e5, 1.15 * highest)}


def _injection_grid(
    fluid: Fluid, typed: dict[str, str], gas: str, fractions: str, points: int, log_p: bool
) -> Grid:
    if set(typed) != {"T", "p"} or ":" in typed["T"]:
        raise ValueError(
            "--gas needs one temperature and a range of pressure: -T 40C -p 1bar:200bar"
        )
    shares = np.linspace(*parsing.span(fractions, "number"), points)
    if not 0 <= shares[0] <= shares[-1] <= 1:
        raise ValueError(f"--fractions must be within 0:1, not {fractions}")
    assert fluid.z is not None
    z = np.outer(1 - shares, fluid.z / fluid.z.sum())
    z += np.outer(shares, parsing.composition(gas, fluid))
    p = _axis("p", parsing.span(typed["p"], "pressure"), points, log_p)[:, None]
    T = parsing.quantity(typed["T"], "temperature")
    return Grid((_GAS, shares), ("p", p), {"T": T, "p": p, "z": z})


def _tables(
    result: FlashResult, grid: Grid, show: str, name: str, units: str
) -> tuple[Listing, str]:
    """Every state; and a few, to print."""
    value = None if show == "phases" else Entry(show, *read(result, show))
    names, index = regions(result, mark_unstable=True)
    x, y = (
        Entry(key.replace(_GAS, "gas_fraction"), *describe(key), np.broadcast_to(at, result.shape))
        for key, at in (grid.x, grid.y)
    )
    found = [Entry(key, *read(result, key)) for key in "Tp" if key not in (x.name, y.name)]
    columns = [x, y, *found, Entry("phases", "phases", "number", np.array(names)[index])]
    columns += [value] if value and value.name not in (entry.name for entry in columns) else []
    listing = Listing("", [entry._replace(value=entry.value.ravel()) for entry in columns])
    counts = np.bincount(index.ravel())
    if unstable := sum(n for n, region in zip(counts, names, strict=True) if UNSTABLE in region):
        where = f"{unstable:,} of {index.size:,} states"
        warn(f"one more phase would form in {where}; see --max-phases")
    key = [f"{_letters(r)}: {r}, {n / index.size:.1%}" for r, n in zip(names, counts, strict=True)]
    value = value or Entry("", "phases", "number", np.array([*map(_letters, names)])[index])
    return listing, _coarse(x, y, value, name, key if show == "phases" else [], units)


def _letters(region: str) -> str:
    for word, letter in _LETTERS.items():
        region = region.replace(word, letter)
    return region.replace(NO_RESULT, "-")


def _coarse(x: Entry, y: Entry, value: Entry, name: str, notes: list[str], units: str) -> str:
    rows, columns = map(output.spread, value.value.shape, (_PRINTED_ROWS, _PRINTED_COLUMNS))
    rows = rows[::-1]
    table = [y._replace(heading=y.name, value=y.value[rows, 0])]
    body = np.reshape(cells(value.converted(units)[np.ix_(rows, columns)].ravel()), (len(rows), -1))
    headings = cells(x.converted(units)[0, columns])
    table += [
        Entry("", head, "number", texts) for head, texts in zip(headings, body.T, strict=True)
    ]
    what, across = (shown(entry.kind, units).heading(entry.heading) for entry in (value, x))
    return Listing(f"{name}: {what}, with {across} across", table, notes=notes).text(units)
