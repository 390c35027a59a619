"""The checks of the reliability run. They use a result's numbers, and none of the core's code."""

import numpy as np

from oracle import Oracle, R, lowest_distance

#: Distances between these two are too close to the tolerance to say what `stable` should be.
UNSTABLE, STABLE = -1e-9, -1e-12
SMALLEST_FRACTION = 1e-290


class QuickOracle(Oracle):
    @staticmethod
    def real_roots(c2, c1, c0):
        """The largest by Cardano's or Viète's formula, and the others from the quadratic left."""
        q, r = (c2 * c2 - 3 * c1) / 9, (c2 * (2 * c2 * c2 - 9 * c1) + 27 * c0) / 54
        with np.errstate(all="ignore"):
            gap, radius = r * r - q * q * q, np.sqrt(q)
            single = -np.copysign(np.cbrt(np.abs(r) + np.sqrt(gap)), r)
            angle = np.arccos(np.clip(-r / (q * radius), -1, 1))
            Z = np.where(gap > 0, single + q / single, 2 * radius * np.cos(angle / 3)) - c2 / 3
            Z -= (((Z + c2) * Z + c1) * Z + c0) / ((3 * Z + 2 * c2) * Z + c1)
            product = -c0 / Z
            total = np.where(np.abs(product) < Z * Z, (c1 - product) / Z, -c2 - Z)
            larger = (total + np.copysign(np.sqrt(total * total - 4 * product), total)) / 2
            return np.stack([Z, larger, product / larger])


def examine(fluid, T, p, x, v):
    """Of phases with these volumes: ln(x phi); the error in their pressure, over its repulsive
    part; and the round-off that a root brings to ln phi, large at a pure critical point."""
    oracle = QuickOracle(fluid, T[:, None], p[:, None])
    Z = p * v / (R * T) + (x * oracle.b) @ fluid.shift
    partial, A, B = oracle.mix(x)
    crowding = (Z - B) / ((Z + oracle.d1 * B) * (Z + oracle.d2 * B))
    error = Z - B - 1 + A * crowding
    stiffness = 1 - A * (2 * Z + (oracle.d1 + oracle.d2) * B) * crowding**2
    Z -= np.where(stiffness > 1e-3, error * (Z - B) / stiffness, 0)  # Newton's step to the root.
    noise = 1000 * np.finfo(float).eps / np.abs(stiffness)
    return np.log(np.maximum(x, 1e-300)) + oracle.ln_phi(partial, A, B, Z), np.abs(error), noise


def equilibrium_faults(fluid, T, p, z, fractions, x, volumes):
    """Of states that all have as many phases as there are slots here, and at least two."""
    slots = range(fractions.shape[1])
    found = [examine(fluid, T, p, x[:, k], volumes[:, k]) for k in slots]
    ln_f, error, noise = (np.stack(values, axis=1) for values in zip(*found, strict=True))
    feed = QuickOracle(fluid, T[:, None], p[:, None]).ln_f(z)
    gain = np.einsum("sk,ski,ski->s", fractions, x, feed[:, None] - ln_f)
    ln_f[x < SMALLEST_FRACTION] = np.nan
    mismatch = np.fmax.reduce(ln_f, axis=1) - np.fmin.reduce(ln_f, axis=1)
    return {
        "volume": ~np.all(error < 1e-10, axis=1),
        "fugacity": np.any(mismatch > 1e-10 + noise.sum(axis=1, keepdims=True), axis=1),
        "Gibbs energy": ~(gain > -1e-12),
    }


def residual_faults(result, z, piece=2000):
    """The places of the states with each fault. It takes a piece at a time, to stay in cache."""
    fractions, x, counts = result.phase_fractions, result.compositions, result.n_phases
    error = np.abs(np.einsum("sk,ski->si", fractions, x) - z).max(axis=1)
    is_whole = (error < 1e-12) & (np.abs(np.einsum("ski->sk", x) - 1) < 1e-12).all(axis=1)
    is_whole &= np.count_nonzero(fractions > 0, axis=1) == counts
    faults = {"mass balance": np.flatnonzero(~is_whole & (result.status == 0)).tolist()}
    volumes = np.column_stack([phase.v for phase in result.phases])
    for count in range(2, fractions.shape[1] + 1):
        places = np.flatnonzero(counts == count)
        for at in np.array_split(places, len(places) // piece + 1):
            phases = (values[at, :count] for values in (fractions, x, volumes))
            found = equilibrium_faults(result.fluid, result.T[at], result.p[at], z[at], *phases)
            for name, is_faulty in found.items():
                faults.setdefault(name, []).extend(at[is_faulty].tolist())
    return faults


def disagrees_with_the_oracle(result, z):
    """Of one state. A phase that is missing although there was room for it counts too."""
    lowest = lowest_distance(result, z, kind=QuickOracle)
    if lowest < UNSTABLE:
        return result.stable or result.n_phases < len(result.labels)
    if result.stability.tpd >= UNSTABLE:
        return False
    # Substitution crawls beside a critical point, so the phase that is claimed is a start too.
    return lowest_distance(result, z, kind=QuickOracle, starts=[result.stability.trial]) > STABLE
