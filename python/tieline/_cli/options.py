"""The arguments that the commands share."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, get_type_hints

import typer

from tieline._arguments import suggestion
from tieline._fluid import Fluid
from tieline._io import example_names, example_path, files, formats
from tieline._io.model import FluidFile
from tieline._units import UNITS

FluidName = Annotated[
    str, typer.Argument(metavar="FLUID", help="A fluid file, or an example from `tieline info`.")
]
Feed = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="One of the fluid's feeds. By default, the first."),
]


def _quantity(kind: str, *flags: str) -> Any:
    return typer.Option(*flags, metavar="VALUE", help=f"With its unit: {', '.join(UNITS[kind])}.")


Temperature = Annotated[str | None, _quantity("temperature", "-T", "--temperature")]
Pressure = Annotated[str | None, _quantity("pressure", "-p", "--pressure")]
Enthalpy = Annotated[str | None, _quantity("energy", "-H", "--enthalpy")]
Entropy = Annotated[str | None, _quantity("entropy", "-s", "--entropy")]
Energy = Annotated[str | None, _quantity("energy", "-u", "--energy")]
Volume = Annotated[str | None, _quantity("volume", "-v", "--volume")]
MaxPhases = Annotated[int, typer.Option(metavar="N", help="Look for up to 2, 3 or 4 phases.")]
Solids = Annotated[
    list[str] | None,
    typer.Option("--solid", metavar="NAME", help="A component that may freeze. Repeat for more."),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON, in SI.")]


def _about_the_file(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, rich_help_panel="Reading the fluid")


_FILE_OPTIONS: dict[str, Any] = {
    "fluid_units": Annotated[
        str | None,
        _about_the_file(
            "--fluid-units",
            "UNITS",
            "If its file has none: metric, field, lab, si, or pc=kPa,tc=C.",
        ),
    ],
    "fluid_region": Annotated[
        int | None, _about_the_file("--region", "N", "A deck's equation-of-state region, from 1.")
    ],
    "fluid_kij": Annotated[
        Path | None, _about_the_file("--kij", "FILE", "A table of kij, in place of its own.")
    ],
    "fluid_eos": Annotated[
        str | None, _about_the_file("--eos", "NAME", "An equation of state, in place of its own.")
    ],
}
_chosen: dict[str, Any] = dict.fromkeys(_FILE_OPTIONS)
_files_read: list[str] = []


def with_file_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the options that `load_fluid` heeds, so that every command reads a file alike."""

    @functools.wraps(command)
    def extended(**arguments: Any) -> None:
        _chosen.update({name: arguments.pop(name) for name in _FILE_OPTIONS})
        _files_read.clear()
        command(**arguments)

    return _with_options(extended, command, _FILE_OPTIONS)


def with_group(name: str, group: Any) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Makes an option of each field of a NamedTuple, which the command gets as one argument."""
    fields = get_type_hints(group, include_extras=True)

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(command)
        def extended(**arguments: Any) -> None:
            values = group(*map(arguments.pop, fields))
            command(**arguments, **{name: values})

        return _with_options(extended, command, fields, without=name)

    return decorate


def _with_options(
    extended: Callable[..., None],
    command: Callable[..., None],
    options: dict[str, Any],
    without: str = "",
) -> Callable[..., None]:
    """Typer finds a command's options in its signature."""
    signature = inspect.signature(command, eval_str=True)
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=option)
        for name, option in options.items()
    ]
    parameters = [own for own in signature.parameters.values() if own.name != without] + added
    vars(extended)["__signature__"] = signature.replace(parameters=parameters)
    extended.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return extended


def _path(name: str) -> Path:
    """A file comes before an example of the same name."""
    examples = example_names()
    if Path(name).exists() and not (Path(name).is_dir() and name in examples):
        return Path(name)
    if name.lower() in examples:
        return example_path(name)
    raise ValueError(
        f"'{name}' is neither a file nor an example ({', '.join(examples)})."
        + suggestion(name, examples)
    )


def load_file(name: str, feed: str | None) -> FluidFile:
    units, region, kij, eos = _chosen.values()
    file = formats.read(_path(name), feed, units, region, kij)
    _files_read.extend(file.paths)
    return file if eos is None else dataclasses.replace(file, fluid=file.fluid.replace(eos=eos))


def with_a_feed(file: FluidFile, name: str) -> FluidFile:
    if file.fluid.z is None:
        raise ValueError(
            f"{name} has no feed; add 'feeds' to JSON, ZI to a deck, or a column z to a table"
        )
    return file


def load_fluid(name: str, feed: str | None) -> Fluid:
    """One that has a feed."""
    return with_a_feed(load_file(name, feed), name).fluid


def refuse_to_overwrite(output: Path, inputs: list[str]) -> None:
    """Also if it is among the files that a fluid was read from."""
    files.refuse_to_overwrite(output, [*inputs, *_files_read])
