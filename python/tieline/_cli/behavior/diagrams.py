"""tieline binary, and tieline k-values."""

from typing import Any

import numpy as np

from tieline import plot
from tieline._cli import options, parsing
from tieline._cli.behavior import output
from tieline._errors import warn
from tieline._fluid import Fluid
from tieline._listing import Entry, Listing
from tieline._unit_systems import shown
from tieline.plot import _binary, _canvas, _k_values, _tie_lines
from tieline.pvt._cell import Cell

_PRINTED_ROWS = 21
_PRESSURES = 81


def binary(
    fluid: options.FluidName,
    T: options.Temperature = None,
    p: options.Pressure = None,
    components: parsing.Components = None,
    units: output.Units = "metric",
    files: output.Files = None,
    as_json: options.Json = False,
) -> None:
    """Draw a p-x-y or T-x-y diagram: tieline binary lia35 --components CO2,C2 -T 250K -o pxy.png"""
    given, text, kind = parsing.one_of(T, p)
    mixture = options.load_fluid(fluid, None)
    out = output.Output(fluid, files, units, as_json)
    value = parsing.quantity(text, kind)
    found = _tie_lines.diagram(mixture, given, value, parsing.names(components))
    ties = np.concatenate(found.lines)
    numbers = np.repeat(np.arange(len(found.lines)) + 1, [len(line) for line in found.lines])
    first, second = found.pair
    columns = [
        Entry("x", f"x {first}", "number", ties["x"]),
        Entry("y", f"y {first}", "number", ties["y"]),
        Entry(found.sought, found.sought, _tie_lines.KINDS[found.sought], ties["found"]),
        Entry("curve", "curve", "number", numbers),
    ]
    title = f"Tie lines of {first} and {second} at {shown(kind, out.units).text(found.value)}"
    listing = Listing(title, columns)
    text = _sampled(listing).text(out.units)
    out.deliver(listing, text, lambda figure: _binary.draw(found, figure.add_subplot(), out.units))


def k_values(
    fluid: options.FluidName,
    T: options.Temperature = None,
    p: parsing.Pressures = None,
    components: parsing.Components = None,
    feed: options.Feed = None,
    units: output.Units = "metric",
    files: output.Files = None,
    as_json: options.Json = False,
) -> None:
    """Show K-values against pressure: tieline k-values y8 -T 60C -o k.png

    By default the pressures are from 1 bar to the saturation point.
    """
    if T is None:
        raise ValueError("give the temperature, as in -T 60C")
    mixture, kelvin = options.load_fluid(fluid, feed), parsing.quantity(T, "temperature")
    out, names = output.Output(fluid, files, units, as_json), parsing.names(components)
    pressures = _two_phase_range(mixture, kelvin) if p is None else parsing.values(p, "pressure")
    result = mixture.flash(T=kelvin, p=pressures)
    places = _k_values.chosen(result, names)
    if unstable := np.count_nonzero((result.status == 0) & ~result.stable):
        warn(f"a third phase would form at {unstable} of the {len(pressures)} pressures")
    K = np.where((result.n_phases == 2)[:, None], result.K, np.nan)
    columns = [Entry("p", "p", "pressure", pressures)]
    columns += [
        Entry(f"K_{name}", name * (i in places), "number", K[:, i])
        for i, name in enumerate(mixture.names)
    ]
    name = output.name_of(mixture, fluid, feed)
    listing = Listing(
        f"K-values of {name} at {shown('temperature', out.units).text(kelvin)}", columns
    )

    def draw(figure: Any) -> None:
        ax = plot.k_values(result, components=names, ax=figure.add_subplot(), units=out.units)
        ax.set_title(f"{_canvas.literal(name)} at {_canvas.quantity(kelvin, 'temperature', units)}")

    out.deliver(listing, (listing if p else _sampled(listing)).text(out.units), draw)


def _two_phase_range(fluid: Fluid, T: float) -> Any:
    highest = Cell(fluid, None, None, "metric").require_saturated(T, ". Give the pressures").p
    lowest = min(1e5, highest / 10)
    # Closer together at the top, where the K-values turn toward 1.
    shares = np.sin(np.linspace(0, np.pi / 2, _PRESSURES))
    return lowest * (0.9999 * highest / lowest) ** shares


def _sampled(listing: Listing) -> Listing:
    count = len(listing.columns[0].value)
    some = output.spread(count, _PRINTED_ROWS)
    return Listing(listing.title, [e._replace(value=e.value[some]) for e in listing.columns])
