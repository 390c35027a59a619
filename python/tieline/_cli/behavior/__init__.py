"""The commands that show how a fluid behaves."""

from collections.abc import Callable

from tieline._cli.behavior import boundaries, diagrams, experiments, maps

COMMANDS: dict[str, Callable[..., None]] = {
    "saturation": boundaries.saturation,
    "envelope": boundaries.envelope,
    "map": maps.map_states,
    "binary": diagrams.binary,
    "k-values": diagrams.k_values,
    "pvt": experiments.experiment,
}
