"""Runs the standard workload beside thermopack and vle-thermo: python bench/peers.py"""

import argparse
import importlib.util
import multiprocessing
import resource
import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import tieline
from peer_models import Thermopack, VleThermo
from workload import CASES, best_times, geometric_mean, load, states

HAS_THERMOPACK = importlib.util.find_spec("thermopack") is not None
PEER = "thermopack" if HAS_THERMOPACK else "vle-thermo"


def in_child(function, *arguments):
    """thermopack has global state, and can end its process."""
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def gibbs(fluid, T, p, fractions, compositions):
    phases = fluid.fugacity_coefficients(T=T[:, None], p=p[:, None], z=compositions)
    ln_f = np.log(np.maximum(compositions, 1e-300)) + phases.ln_phi
    return np.einsum("sk,ski,ski->s", fractions, compositions, ln_f)


def disagreements(fluid, peer, T, p):
    """How many answers differ from thermopack's: with less Gibbs energy, and otherwise."""
    ours = fluid.flash(T=T, p=p)
    theirs = [peer.phases(result, len(fluid.names)) for result in peer.flash(T, p)]
    fractions, compositions = map(np.array, zip(*theirs, strict=True))
    gaps = [
        np.abs(ours.compositions - c).max(axis=(1, 2))
        for c in (compositions, compositions[:, ::-1])
    ]
    differs = ~(np.minimum(*gaps) < 1e-6)
    own_gibbs = gibbs(fluid, T, p, ours.phase_fractions, ours.compositions)
    is_lower = own_gibbs < gibbs(fluid, T, p, fractions, compositions)
    return np.count_nonzero(differs & is_lower), np.count_nonzero(differs & ~is_lower)


def measure(case, count):
    fluid, few, many = load(*case), states(count), states(100 * count)
    vle, (T, p) = VleThermo(fluid), many
    feeds = fluid.z * np.random.default_rng(1).uniform(0.8, 1.2, (len(T), len(fluid.z)))
    near = fluid.flash(T=T + 0.5, p=p + 0.5e5)
    split = near.n_phases == 2
    T2, p2, near2 = T[split], p[split], near[split]
    programs = {
        "tieline": (lambda: fluid.flash(T=T, p=p, threads=1), len(T)),
        "2 threads": (lambda: fluid.flash(T=T, p=p, threads=2), len(T)),
        "own feeds": (lambda: fluid.flash(T=T, p=p, z=feeds, threads=1), len(T)),
        "warm": (lambda: fluid.flash(T=T, p=p, guess=near, threads=1), len(T)),
        "splits": (lambda: fluid.flash(T=T2, p=p2, threads=1), len(T2)),
        "warm splits": (lambda: fluid.flash(T=T2, p=p2, guess=near2, threads=1), len(T2)),
        "one by one": (lambda: [fluid.flash(T=T, p=p) for T, p in zip(*few, strict=True)], count),
        "vle-thermo": (lambda: vle.flash(*few), count),
    }
    differences = (0, 0)
    if HAS_THERMOPACK:
        peer = Thermopack(fluid)
        programs["thermopack"] = (lambda: peer.flash(*few), count)
        differences = disagreements(fluid, peer, *few)
    return best_times(programs), differences, np.count_nonzero(~vle.flash(*few).converged)


def extra_megabytes(count):
    """The rise in peak memory during a flash, less the size of its result."""

    def peak():
        unit = 1 if sys.platform == "darwin" else 1024
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit

    fluid, T = load("lia9", "feed1"), np.linspace(273.15, 773.15, count)
    before = peak()
    result = fluid.flash(T=T, p=150e5)
    return (peak() - before - sum(array.nbytes for array in result._arrays.values())) / 1e6


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--states", type=int, default=1000, help="for a peer; tieline gets 100 times"
    )
    count = parser.parse_args().states
    print(f"tieline on {tieline.INSTRUCTION_SET}; microseconds a state, the best of three")
    print(f"{'case':14}{'tieline':>9}{PEER:>12}{'ratio':>7}{'vle-thermo':>12}{'its failures':>14}")
    rows, differences = [], np.zeros(2, int)
    for case in CASES:
        times, different, failures = in_child(measure, case, count)
        rows.append(times)
        differences += different
        print(
            f"{' '.join(case):14}{times['tieline']:9.2f}{times[PEER]:12.0f}"
            f"{times[PEER] / times['tieline']:7.0f}{times['vle-thermo']:12.0f}{failures:14}"
        )
    for slow, fast in (
        (PEER, "tieline"),
        ("vle-thermo", "tieline"),
        ("tieline", "2 threads"),
        ("own feeds", "tieline"),
        ("tieline", "warm"),
        ("splits", "warm splits"),
        (PEER, "one by one"),
    ):
        ratios = [times[slow] / times[fast] for times in rows]
        spread = f"from {min(ratios):.2f} to {max(ratios):.2f}"
        print(f"{slow} / {fast}: {geometric_mean(ratios):.2f}, {spread}")
    extra = in_child(extra_megabytes, 10_000 * count)
    print(f"memory beyond inputs and outputs at {10_000 * count:.0e} states: {extra:.1f} MB")
    if HAS_THERMOPACK:
        lower, other = differences
        print(f"{lower} answers differ with less Gibbs energy, and {other} otherwise")
    else:
        print("thermopack is not installed, so the answers were not compared")
    return int(differences[1] > 0)


if __name__ == "__main__":
    sys.exit(main())
