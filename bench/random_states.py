"""Seeded fluids and states, for the reliability run."""

import warnings

import numpy as np

import tieline
from samples import EQUATIONS, SUBSTANCES

T_RANGE, P_RANGE = (150, 900), (0.01e5, 1000e5)
FEEDS_WITH_ENVELOPES = 5


def random_fluid(rng):
    """A bundled one, or common substances and cuts of an oil, with up to 50 components."""
    if rng.random() < 0.4:
        return tieline.example(rng.choice(tieline.example_names()))
    n = int(51 ** rng.beta(2, 2))
    names = rng.choice(list(SUBSTANCES), min(rng.integers(1, n + 1), 10), replace=False).tolist()
    size = np.sort(rng.uniform(0.2, 1, n - len(names)))
    cuts = [330 + 600 * size, 42 - 33 * size, 1.2 * size**1.3, 30 + 450 * size**1.5, 0 * size]
    tc, pc, acentric, mass, typical = np.hstack(
        [np.transpose([SUBSTANCES[k] for k in names]), cuts]
    )
    kij = np.maximum.outer(typical, typical) * rng.uniform(0.7, 1.2, (n, 1))
    kij = np.triu(kij + rng.choice([0, 0.03]) * rng.uniform(-0.3, 1, (n, n)), 1)
    return tieline.Fluid(
        names + [f"cut{k}" for k in range(len(size))],
        **{"tc": tc, "pc": pc * 1e5, "acentric": acentric, "molar_mass": mass / 1e3},
        **{"kij": kij + kij.T, "eos": rng.choice(EQUATIONS), "ideal_gas": "auto"},
    )


def random_feeds(rng, fluid, count):
    """Half of them around the fluid's own, if it has one; all with some zeros and traces."""
    shape = (count, len(fluid.names))
    z = rng.standard_exponential(shape)
    z[0::3] **= 3  # Lopsided feeds,
    z[1::3] += 1  # and even ones.
    if fluid.z is not None:
        z = np.where(rng.random((count, 1)) < 0.5, z * fluid.z, z)
    kind = rng.random(shape) / rng.choice([1e-9, 0.1, 0.4], (count, 1))
    z[kind < 0.5] = 0
    is_trace = (kind >= 0.5) & (kind < 1)
    z[is_trace] *= 10 ** -rng.uniform(3, rng.choice([12, 100], np.count_nonzero(is_trace)))
    z[z.sum(axis=1) == 0] = 1
    return z / z.sum(axis=1, keepdims=True)


def near_boundary(rng, fluid, z, count):
    """Beside points of the envelope of one feed; a quarter of them beside its critical points."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", tieline.StateWarning)
        envelope = fluid.envelope(z=z, p_min=P_RANGE[0], p_max=P_RANGE[1], T_min=1)
    points = np.column_stack([envelope.T, envelope.p])[envelope.stable]
    points = rng.choice(points[(points[:, 0] > T_RANGE[0]) & (points[:, 0] < T_RANGE[1])], count)
    critical = [(c.T, c.p) for c in envelope.critical_points if T_RANGE[0] < c.T < T_RANGE[1]]
    if critical:
        points[: count // 4] = rng.choice(critical, count // 4)
    return (points * (1 + rng.normal(size=(count, 2)) * 10 ** rng.uniform(-9, -2, (count, 1)))).T


def random_states(rng, fluid, count):
    """T, p and z. A fifth are close to a phase boundary, where the feed has one in the ranges."""
    T, p = rng.uniform(*T_RANGE, count), np.exp(rng.uniform(*np.log(P_RANGE), count))
    z, each = random_feeds(rng, fluid, count), count // (5 * FEEDS_WITH_ENVELOPES)
    for start in range(0, FEEDS_WITH_ENVELOPES * each, each):
        part = slice(start, start + each)
        try:
            T[part], p[part] = near_boundary(rng, fluid, z[start], each)
        except ValueError:
            continue
        z[part] = z[start]
    return T, p, z
