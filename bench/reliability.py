"""Flashes seeded random states and checks each one: python bench/reliability.py LOG --states 1e7

LOG gets a line for each batch, with the states that failed. The same command goes on from there.
"""

import argparse
import json
import sys
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

sys.path.append(str(Path(__file__).parent.parent / "tests"))

import tieline
from oracle import lowest_distance
from random_states import random_fluid, random_states

KINDS = ("Tp", "ph", "ps", "Tv", "uv", "three-phase")
BATCH = 10_000
#: Distances between these two are too close to the tolerance to say what `stable` should be.
UNSTABLE, STABLE = -1e-9, -1e-12


def batch_of(seed, kind, number):
    """The fluid, and T, p and z."""
    rng = np.random.default_rng([seed, KINDS.index(kind), number])
    fluid = random_fluid(rng)
    return fluid, *random_states(rng, fluid, BATCH)


def residual_faults(result, z):
    fractions, x = result.phase_fractions, result.compositions
    ln_phi = result._ln_phi
    with np.errstate(divide="ignore"):
        ln_f = np.where(x > 1e-290, np.log(x) + ln_phi, np.nan)
        feed = result.fluid.fugacity_coefficients(T=result.T, p=result.p, z=z).ln_phi
        feed_terms = z * (np.log(np.maximum(z, 1e-300)) + feed)
    gain = feed_terms.sum(axis=1) - np.nansum(fractions[..., None] * x * ln_f, axis=(1, 2))
    mismatch = np.fmax.reduce(ln_f, axis=1) - np.fmin.reduce(ln_f, axis=1)
    return {
        "mass balance": ~(np.abs(np.einsum("sk,ski->si", fractions, x) - z).max(axis=1) < 1e-12),
        "fugacity": np.any(mismatch > 1e-10, axis=1),
        "Gibbs energy": ~(gain > -1e-12),
    }


def disagrees_with_the_oracle(result, z):
    lowest = lowest_distance(result, z)
    has_room = result.n_phases < len(result.labels)
    if lowest < UNSTABLE:
        return result.stable or has_room
    return lowest > STABLE and result.stability.tpd < UNSTABLE


def run_batch(seed, kind, number):
    """The places of the states with each fault."""
    warnings.simplefilter("ignore", tieline.StateWarning)
    fluid, T, p, z = batch_of(seed, kind, number)
    result = fluid.flash(T=T, p=p, z=z, max_phases=3 if kind == "three-phase" else 2, threads=1)
    if kind not in ("Tp", "three-phase"):
        result = fluid.flash(**{name: getattr(result, name) for name in kind}, z=z, threads=1)
    good = np.flatnonzero(result.status == 0)
    faults = {name: good[at] for name, at in residual_faults(result[good], z[good]).items()}
    faults["status"] = np.flatnonzero(result.status)
    faults["round trip"] = good[np.abs(result.T[good] / T[good] - 1) > 1e-6]
    k = np.random.default_rng([seed, number]).choice(good)
    faults["stability"] = np.array([k] if disagrees_with_the_oracle(result[k], z[k]) else [])
    found = {name: places.tolist() for name, places in faults.items() if len(places)}
    return {"seed": seed, "kind": kind, "batch": number, "faults": found}


def logged(log, seed, kind):
    """By batch. A line that a crash cut short is left out."""
    lines = log.read_text().splitlines() if log.exists() else []
    entries = [json.loads(line) for line in lines if line.endswith("}}")]
    return {e["batch"]: e for e in entries if (e["seed"], e["kind"]) == (seed, kind)}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("log", type=Path)
    parser.add_argument("--states", type=float, default=1e7)
    parser.add_argument("--kind", choices=KINDS, default="Tp")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, help="by default, one for each processor")
    options = parser.parse_args()
    seed, kind, batches = options.seed, options.kind, range(int(np.ceil(options.states / BATCH)))
    left = sorted(set(batches) - set(logged(options.log, seed, kind)))
    with ProcessPoolExecutor(options.jobs) as pool, options.log.open("a") as log:
        for entry in pool.map(run_batch, [seed] * len(left), [kind] * len(left), left):
            print("\n" + json.dumps(entry), end="", file=log, flush=True)
    entries, counts = logged(options.log, seed, kind), Counter()
    for number in batches:
        counts.update({name: len(places) for name, places in entries[number]["faults"].items()})
    print(f"{len(batches) * BATCH:,} states, {kind}: {dict(counts) or 'no fault'}")
    return int(bool(counts))


if __name__ == "__main__":
    sys.exit(main())
