"""Whole maps through the three-phase regions: no failure, no speckle, and no phase missed."""

from typing import NamedTuple

import numpy as np
import pytest
from scipy import ndimage

import tieline
from oracle import Oracle, assert_equilibrium, lowest_distance, tangent_plane

#: A tangent-plane distance below this is a phase that the flash missed.
MISSED = -1e-9
#: A patch of fewer states is speckle, unless a closer look shows it to be part of a thin region.
SMALL_PATCH, ZOOM = 20, 16
SAMPLES_OF_EACH = 3
WITH_DIAGONALS = np.ones((3, 3))


class Window(NamedTuple):
    """Each axis is a name and its two ends. "gas" is the share of that feed, mixed with "oil"."""

    fluid: str
    across: tuple
    up: tuple
    expected: set
    """The numbers of phases that the map must have."""
    size: int = 300
    T: float | None = None

    def states(self, rows, columns):
        """At places on the grid, which need not be whole numbers."""
        (x, *x_ends), (y, *y_ends) = self.across, self.up
        ends, fluid = [0, self.size - 1], tieline.example(self.fluid)
        states = {"T": self.T, "z": fluid.z, x: np.interp(columns, ends, x_ends)}
        states[y] = np.interp(rows, ends, y_ends)[:, None]
        if "gas" in states:
            gas = states.pop("gas")[:, None]
            states["z"] = gas * fluid.feeds["gas"] + (1 - gas) * fluid.feeds["oil"]
        return fluid, states

    def flash(self, rows, columns):
        fluid, states = self.states(rows, columns)
        return fluid.flash(**states, max_phases=max(3, *self.expected))


WINDOWS = [
    Window("hammer5", ("T", 130, 300), ("p", 0.5e5, 120e5), {1, 2, 3, 4}),
    Window("hammer3", ("T", 220, 430), ("p", 1e5, 150e5), {1, 2, 3}),
    # A binary has three phases along a line, which opens into a region in T and v.
    Window("methane_h2s", ("T", 150, 330), ("p", 1e5, 160e5), {1, 2}),
    Window("methane_h2s", ("T", 150, 200), ("v", 38e-6, 250e-6), {2, 3}, size=100),
    Window("spe5_water", ("T", 280, 650), ("p", 0.1e5, 300e5), {1, 2, 3}),
    Window("bob_slaughter", ("gas", 0.3, 0.999), ("p", 50e5, 150e5), {1, 2, 3}, T=313.71),
    Window("north_ward_estes", ("gas", 0.3, 0.999), ("p", 50e5, 150e5), {1, 2, 3}, T=301.48),
    Window("bob_slaughter", ("T", 280, 335), ("p", 40e5, 130e5), {2, 3}, size=100),
    Window("north_ward_estes", ("T", 280, 335), ("p", 40e5, 130e5), {2, 3}, size=100),
]


def regions(result):
    """The labels of each state, as one string."""
    names = result.labels[..., 0]
    for slot in range(1, result.labels.shape[-1]):
        names = np.char.add(np.char.add(names, " "), result.labels[..., slot])
    return np.char.replace(names, " absent", "")


def small_patches(names):
    """Of each, its name and its states. A speck in the count of phases is one in the labels too."""
    for name in np.unique(names):
        patches, _ = ndimage.label(names == name, WITH_DIAGONALS)
        for patch in np.flatnonzero(np.bincount(patches.ravel())[1:] < SMALL_PATCH) + 1:
            yield name, np.argwhere(patches == patch)


def is_part_of_a_region(window, name, places):
    """Whether, on a finer grid, it runs on past the neighbors that seemed to enclose it."""
    low, high = np.maximum(places.min(0) - 1, 0), np.minimum(places.max(0) + 1, window.size - 1)
    fine = regions(window.flash(*map(np.linspace, low, high, ZOOM * (high - low) + 1)))
    patches, _ = ndimage.label(fine == name, WITH_DIAGONALS)
    own = patches[tuple(ZOOM * (places[0] - low))]
    is_own = (patches == own) & (own > 0)
    return is_own.sum() >= SMALL_PATCH and is_own.sum() > is_own[1:-1, 1:-1].sum()


def edges(names):
    """For each two regions that meet, the pairs of states that face each other, in both orders."""
    found = {}
    for step in np.eye(2, dtype=int):
        differs = (
            names[: len(names) - step[0], : len(names) - step[1]] != names[step[0] :, step[1] :]
        )
        for place in np.argwhere(differs):
            for own, other in ((place, place + step), (place + step, place)):
                own, other = tuple(own.tolist()), tuple(other.tolist())
                found.setdefault((names[own], names[other]), []).append((own, other))
    return found


def distance_of_neighbor(result, own, other):
    """The phases across an edge are the likeliest to have been missed."""
    state = result[own]
    oracle, trials = Oracle(state.fluid, state.T, state.p), result.compositions[other]
    return np.sum(trials * (oracle.ln_f(trials) - tangent_plane(oracle, state)), axis=1).min()


def sample(names, facing):
    """Evenly along both sides of every edge, and through every region."""
    groups = [[own for own, _ in pairs] for pairs in facing.values()]
    groups += [list(map(tuple, np.argwhere(names == name).tolist())) for name in np.unique(names)]
    shares = (np.arange(SAMPLES_OF_EACH) + 0.5) / SAMPLES_OF_EACH
    return {group[int(share * len(group))] for group in groups for share in shares}


@pytest.mark.parametrize("window", WINDOWS, ids=lambda w: f"{w.fluid}-{w.across[0]}-{w.up[0]}")
def test_map(window):
    grid = np.arange(window.size)
    result = window.flash(grid, grid)
    feeds = np.broadcast_to(window.states(grid, grid)[1]["z"], result.z.shape)

    def described(places):
        return [(result.T[at], result.p[at], feeds[at].tolist(), names[at]) for at in places]

    assert not result.status.any()
    names = regions(result)
    assert set(np.unique(result.n_phases)) >= window.expected
    assert {"vapor liquid", "liquid liquid"} <= set(names.flat) or result.aqueous.present.any()

    patches = list(small_patches(names))
    specks = [tuple(at[0]) for name, at in patches if not is_part_of_a_region(window, name, at)]
    assert not described(specks)

    facing = edges(names)
    pairs = [
        pair for (a, b), pairs in facing.items() if a.count(" ") <= b.count(" ") for pair in pairs
    ]
    assert not described(a for a, b in pairs if not distance_of_neighbor(result, a, b) > MISSED)

    chosen = sorted(sample(names, facing) | {tuple(at[0]) for _, at in patches})
    for at in chosen:
        assert_equilibrium(result[at], feeds[at])
    assert not described(at for at in chosen if not lowest_distance(result[at], feeds[at]) > MISSED)


def test_the_search_finds_the_phase_that_a_split_in_two_lacks():
    for name, T, p in (("bob_slaughter", 313.71, 85.4102e5), ("hammer5", 190.0, 34.1992e5)):
        fluid = tieline.example(name)
        assert lowest_distance(fluid.flash(T=T, p=p), fluid.z) < MISSED


def test_a_planted_speck_is_found():
    window = Window("hammer3", ("T", 300, 400), ("p", 1e5, 50e5), {1, 2}, size=20)
    names = regions(window.flash(np.arange(20), np.arange(20)))
    names[15, 3] = "vapor"
    ((name, places),) = small_patches(names)
    assert places.tolist() == [[15, 3]] and not is_part_of_a_region(window, name, places)
