"""Writes a fluid as keywords to include in the PROPS section of an Eclipse 300 or OPM deck."""

import math
import re
import textwrap
from collections.abc import Iterable
from typing import Any

import numpy as np

from tieline._arguments import Array
from tieline._errors import warn
from tieline._fluid import Fluid
from tieline._io import exact, model
from tieline._io.eclipse_keywords import COLUMNS
from tieline._io.model import FluidFile
from tieline._table import printable
from tieline._transport import critical_volumes
from tieline._units import Unit

_WIDTH = 78
_NAME_LENGTH = 8  # What Eclipse reads of a name.


def render(file: FluidFile, system: str) -> str:
    fluid, units = file.fluid, model.SYSTEMS[system]
    eos, acentric = _deck_equation(fluid)
    blocks = [
        comment(
            [fluid.name, fluid.source, *fluid.notes, f"Written by tieline, in {system} units."]
        ),
        keyword("FILEUNIT", [[system.upper()]]),
        keyword("NCOMPS", [[str(len(fluid.names))]]),
        keyword("EOS", [[eos.removesuffix("78")]]) + ("\nPRCORR\n" if eos == "PR78" else ""),
        keyword("CNAMES", [[f"'{name}'"] for name in _deck_names(fluid.names)]),
    ]
    degrees, pressure = (model.unit_of(quantity, units) for quantity in ("T", "pc"))
    if file.temperature is not None:
        blocks.append(keyword("RTEMP", [_texts([file.temperature], degrees)]))
    if file.standard is not None:
        T, p = file.standard
        blocks.append(keyword("STCOND", [[exact.write(T, degrees), exact.write(p, pressure)]]))
    entries = {name: getattr(fluid, key) for name, (key, _) in COLUMNS.items() if key}
    entries |= {"ACF": acentric, "VCRIT": None if fluid.vc is None else critical_volumes(fluid)}
    entries["BIC"] = fluid.kij[np.tril_indices(len(fluid.names), -1)]
    entries |= {"LBCCOEF": fluid._given["lbc"], "ZI": _mole_fractions(fluid), **file.others}
    for name, values in entries.items():
        if values is not None and np.size(values):
            blocks.append(_entry(name, values, units))
    return "\n".join(blocks)


def _entry(name: str, values: Any, units: dict[str, str]) -> str:
    if isinstance(values, str):
        return keyword(name, [[values]]) if values else f"{name}\n"
    texts = _texts(values, model.unit_of(COLUMNS.get(name, (None, None))[1], units))
    if name.startswith("BIC"):
        rows = range(1, math.isqrt(2 * len(texts)) + 1)
        return keyword(name, [texts[i * (i - 1) // 2 : i * (i + 1) // 2] for i in rows])
    return keyword(name, [texts])


def _texts(values: Iterable[float], unit: Unit) -> list[str]:
    return ["1*" if np.isnan(value) else exact.write(value, unit) for value in values]


def comment(texts: Iterable[str]) -> str:
    lines = (line for text in texts for line in textwrap.wrap(printable(text), _WIDTH - 3))
    return "".join(f"-- {line}\n" for line in lines)


def keyword(name: str, rows: Iterable[list[str]]) -> str:
    """One record, with each row on lines of its own."""
    lines = [name]
    for row in rows:
        lines.append(" ")
        for text in row:
            if lines[-1].strip() and len(lines[-1]) + len(text) >= _WIDTH:
                lines.append("   ")
            lines[-1] += f" {text}"
    return "\n".join(lines) + " /\n"


def _mole_fractions(fluid: Fluid) -> Array | None:
    if fluid.z is None or abs(fluid.z.sum() - 1) < 1e-12:
        return fluid.z
    return np.asarray(fluid.z / fluid.z.sum())


def _deck_names(names: tuple[str, ...]) -> list[str]:
    """A deck has no way to escape a quote or a line end."""
    written: list[str] = []
    for name in names:
        safe = "".join(c if c.isprintable() else "_" for c in re.sub("['\"]", "_", name)).strip()
        while not safe or safe in written or (safe != name and safe in names):
            safe += "_"
        written.append(safe)
    if changed := [f"{a!r} as '{b}'" for a, b in zip(names, written, strict=True) if a != b]:
        warn(f"a deck cannot hold every name, so it has {', '.join(changed)}")
    if len({name[:_NAME_LENGTH] for name in written}) < len(written):
        warn(f"Eclipse reads {_NAME_LENGTH} characters of a name, and some are alike that far")
    return written


def _deck_equation(fluid: Fluid) -> tuple[str, Array]:
    """The deck's equation, and the acentric factors that give it the fluid's own slopes."""
    if fluid.kappa1.any():
        raise ValueError("an Eclipse deck cannot hold PRSV with kappa1; write JSON, CSV or xlsx")
    eos = {"PRSV": "PR", "SRK-GD": "SRK"}.get(fluid.eos, fluid.eos)
    if np.array_equal(_slopes(eos, fluid.acentric), fluid.m):
        return eos, fluid.acentric
    eos = eos.removesuffix("78")
    samples = np.array([0.0, 0.5, 1.0])
    c2, c1, c0 = np.polyfit(samples, _slopes(eos, samples), 2)
    discriminant = c1**2 + 4 * c2 * (fluid.m - c0)
    if np.any(discriminant < 0):
        raise ValueError(
            f"an Eclipse deck cannot hold these slopes, as {eos} reaches none so large"
        )
    warn(
        f"an Eclipse deck cannot hold this fluid's slopes of alpha, so it has {eos} with the "
        "acentric factors that give the same ones"
    )
    return eos, 2 * (fluid.m - c0) / (c1 + np.sqrt(discriminant))


def _slopes(eos: str, acentric: Array) -> Array:
    ones = np.ones(len(acentric))
    names = map(str, range(len(acentric)))
    return Fluid(names, tc=300 * ones, pc=4e6 * ones, acentric=acentric, molar_mass=ones, eos=eos).m
