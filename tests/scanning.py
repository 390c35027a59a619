"""Checks an envelope by brute force, with the flash at given T and p."""

import numpy as np

LIMITS = {"p_min", "p_max", "T_min", "T_max"}


def phase_counts(envelope, ln_T, ln_p):
    return envelope.fluid.flash(T=np.exp(ln_T), p=np.exp(ln_p), z=envelope.z).n_phases


def unconfirmed_points(envelope):
    """The stable points that do not have one phase on one side and two on the other."""
    T, p = envelope.T[envelope.stable], envelope.p[envelope.stable]
    confirmed = np.zeros(len(T), dtype=bool)
    for point in envelope.critical_points:
        confirmed |= np.abs(T - point.T) < 1e-3
    # A narrow envelope needs a small step, and the flat surface near a critical point a large one.
    for step in (1e-9, 1e-7, 1e-6, 1e-4):
        moves = step * np.array([[1, 0], [-1, 0], [0, 10], [0, -10]])[..., None]
        counts = phase_counts(envelope, np.log(T) + moves[:, 0], np.log(p) + moves[:, 1])
        confirmed = confirmed | (counts.min(axis=0) < counts.max(axis=0))
    return np.column_stack([T, p])[~confirmed]


def flash_edges(envelope, T_min, p_max, size=24):
    """(ln T, ln p) where the number of phases changes, along lines across the whole window."""
    axes = np.linspace(np.log([T_min * 1.01, 1.01e5]), np.log([1000, p_max * 0.99]), size).T
    grid = np.stack(np.meshgrid(*axes, indexing="ij"))
    counts = phase_counts(envelope, *grid)
    across, along = counts[1:] != counts[:-1], counts[:, 1:] != counts[:, :-1]
    near = np.hstack([grid[:, :-1][:, across], grid[:, :, :-1][:, along]])
    far = np.hstack([grid[:, 1:][:, across], grid[:, :, 1:][:, along]])
    start = phase_counts(envelope, *near)
    for _ in range(10):
        middle = (near + far) / 2
        is_same = phase_counts(envelope, *middle) == start
        near, far = np.where(is_same, middle, near), np.where(is_same, far, middle)
    return near.T


def missed_edges(envelope, T_min, p_max=2e8):
    """The edges that the flash finds and that lie on no curve, as far as a plot would show."""
    scale = np.array([4.0, 1.0])
    edges = flash_edges(envelope, T_min, p_max)
    nearest = np.full(len(edges), np.inf)
    for curve in envelope.curves:
        points = np.log(np.column_stack([curve.T, curve.p])) * scale
        chords, offsets = np.diff(points, axis=0), (edges * scale)[:, None] - points[:-1]
        places = np.sum(offsets * chords, axis=-1) / (np.sum(chords**2, axis=-1) + 1e-300)
        gaps = offsets - np.clip(places, 0, 1)[..., None] * chords
        nearest = np.minimum(nearest, np.linalg.norm(gaps, axis=-1).min(axis=1, initial=np.inf))
    missed = np.exp(edges[nearest > 0.01])
    return missed[~is_detached(envelope, missed[:, 0])]


def is_detached(envelope, T):
    """Two liquids that form only below the coldest point of the envelope are not part of it."""
    coldest = envelope.T[envelope.stable].min()
    ends = [(c.T[k], c.ends[k]) for c in envelope.curves for k in (0, -1) if c.stable[k]]
    return np.full(len(T), any(coldest == T and end in LIMITS for T, end in ends)) & (
        1.25 * coldest > T
    )


def loose_ends(envelope):
    """The reasons for stopping that leave a curve incomplete."""
    allowed = LIMITS | {"closed", "metastable"}
    return [end for curve in envelope.curves for end in curve.ends if end not in allowed]
