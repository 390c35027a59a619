"""tieline pvt."""

import dataclasses
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
import typer

from tieline import _report, plot, pvt
from tieline._arguments import choose
from tieline._cli import options, parsing
from tieline._cli.behavior import output
from tieline._cli.parsing import option
from tieline._listing import Entry, Listing
from tieline.plot import _canvas

_EXPERIMENTS: dict[str, Callable[..., pvt.Report]] = {
    "cce": pvt.constant_composition_expansion,
    "cvd": pvt.constant_volume_depletion,
    "dl": pvt.differential_liberation,
    "separator": pvt.separator_test,
    "swelling": pvt.swelling_test,
}
_FLAGS = {
    **{"T": "-T", "p": "-p", "stages": "--stage", "gas": "--gas"},
    **{"fractions": "--fractions", "standard": "--standard"},
}


def experiment(
    name: Annotated[
        str, typer.Argument(metavar="EXPERIMENT", help=f"One of {', '.join(_EXPERIMENTS)}.")
    ],
    fluid: options.FluidName,
    T: options.Temperature = None,
    p: parsing.Pressures = None,
    stage: parsing.Stages = None,
    gas: parsing.Gas = None,
    fractions: Annotated[
        str | None, option("VALUES", "The gas's mole fractions in the mixtures, as in 0.1,0.2.")
    ] = None,
    standard: Annotated[
        str | None, option("T,P", "By default 15C,1atm, or 60F,1atm with field units.")
    ] = None,
    compositions: Annotated[
        bool, typer.Option("--compositions", help="Print those of the gas and the oil too.")
    ] = False,
    feed: options.Feed = None,
    units: output.Units = "metric",
    files: output.Files = None,
    as_json: options.Json = False,
) -> None:
    """Simulate a laboratory experiment: tieline pvt cvd y8 -T 60C -p 200bar,150bar,100bar

    cce, cvd and dl (constant-composition expansion, constant-volume depletion, differential
    liberation) take -T, and stages from -p. separator takes --stage, and the reservoir's -T and -p
    for Bo. swelling takes -T and --gas.
    """
    run, mixture = choose("the experiment", name, _EXPERIMENTS), options.load_fluid(fluid, feed)
    out = output.Output(fluid, files, units, as_json)
    given = {
        "T": T and parsing.quantity(T, "temperature"),
        "p": p and parsing.values(p, "pressure").squeeze().tolist(),
        "stages": [parsing.state(text, "--stage") for text in stage] if stage else None,
        "gas": gas and parsing.composition(gas, mixture),
        "fractions": fractions and parsing.values(fractions, "number"),
        "standard": standard and parsing.state(standard, "--standard"),
    }
    given = {key: value for key, value in given.items() if value is not None}
    _check_options(name, run, given)
    report = run(mixture, **given, units=out.units)
    title = f"{report._title} of {output.name_of(mixture, fluid, feed)}"
    listing = dataclasses.replace(report._listing("xy"), title=title)
    parts = [listing, *(_compositions(report, phase) for phase in "yx" * compositions)]
    text = "\n\n".join(part.text(out.units) for part in parts)
    stages = listing.columns[0]._replace(value=np.array(report.stages))
    listing = dataclasses.replace(listing, columns=[stages, *listing.columns[1:]])
    out.deliver(listing, text, lambda figure: _draw(figure, report, title))


def _check_options(name: str, run: Callable[..., pvt.Report], given: dict[str, Any]) -> None:
    parameters = inspect.signature(run).parameters
    for key, flag in _FLAGS.items():
        if key in given and key not in parameters:
            raise ValueError(f"{flag} does not apply to {name}")
        if (
            key not in given
            and key in parameters
            and parameters[key].default is inspect.Parameter.empty
        ):
            raise ValueError(f"{name} needs {flag}")


def _compositions(report: pvt.Report, phase: str) -> Listing:
    columns = [Entry("", " ", "number", np.array(report.fluid.names))]
    for stage, values in zip(report.stages, getattr(report, phase), strict=True):
        if np.isfinite(values).all():
            columns.append(Entry("", stage, "number", np.array([*map(_report.fraction, values)])))
    return Listing(f"Mole fractions in the {'gas' if phase == 'y' else 'oil'}", columns)


def _draw(figure: Any, report: pvt.Report, title: str) -> None:
    rows = len(report._plotted) // 2
    figure.set_size_inches(9, 0.6 + 3.1 * rows)
    for ax, column in zip(figure.subplots(rows, 2).flat, report._plotted, strict=True):
        plot.experiment(report, column, ax=ax)
    T = getattr(report, "T", None)
    where = (
        f" at {_canvas.quantity(T, 'temperature', report.units)}" if isinstance(T, float) else ""
    )
    figure.suptitle(_canvas.literal(title) + where)
