"""Three-phase flashes beside open-darts-flash, NeqSim and thermo: python bench/three_phase.py"""

import argparse
import importlib.util
import multiprocessing
import sys

import numpy as np

import tieline
from peers import gibbs
from three_phase_peers import PEERS
from workload import best_times, geometric_mean

# Windows of T in K and p in bar, of which the states with three phases are taken.
CASES = {
    "hammer3": ((230, 300), (5, 80)),
    "hammer5": ((150, 215), (1, 60)),
    "bob_slaughter": ((295, 320), (60, 105)),
    "north_ward_estes": ((290, 315), (60, 100)),
    "spe5_water": ((300, 520), (1, 200)),
}
#: In mole fraction. The peers stop sooner than tieline does.
TOLERANCE = 1e-4
#: The share of the states in which a peer must agree, to count as getting the same answers.
ENOUGH = 0.9


def three_phase_states(fluid, window, count):
    """Those at which no split in two is stable, in random order."""
    rng, found = np.random.default_rng(0), np.empty((2, 0))
    while found.shape[1] < count:
        T, p = rng.uniform(*window[0], count), 1e5 * rng.uniform(*window[1], count)
        found = np.hstack([found, np.array([T, p])[:, ~fluid.flash(T=T, p=p).stable]])
    return found[:, :count].copy()


def in_fork(function):
    """Raises EOFError if it ends its process, as open-darts-flash does at a few wet states."""
    receiver, sender = multiprocessing.Pipe(duplex=False)
    child = multiprocessing.get_context("fork").Process(target=lambda: sender.send(function()))
    child.start()
    sender.close()
    child.join()
    return receiver.recv()


def answer(peer, T, p):
    """Fractions and compositions in three slots, or NaN if it fails."""

    def solve():
        return peer.phases(peer.flash(T, p))

    try:
        fractions, compositions = in_fork(solve) if peer.may_crash else solve()
    except Exception:
        fractions = ()
    if not 1 <= len(fractions) <= 3:
        return np.full(3, np.nan), np.tile(peer.model.z, (3, 1))
    slots = np.minimum(np.arange(3), len(fractions) - 1)
    return np.where(slots == np.arange(3), fractions[slots], 0), compositions[slots]


def compare(peer, T, p):
    """Where it has tieline's phases, and where it has others with less Gibbs energy."""
    ours = peer.model.flash(T=T, p=p, max_phases=3)
    answers = [answer(peer, *state) for state in zip(T.tolist(), p.tolist(), strict=True)]
    fractions, compositions = map(np.array, zip(*answers, strict=True))
    gaps = np.abs(ours.compositions[:, :, None] - compositions[:, None]).max(axis=-1)
    agrees = (gaps.min(axis=2).max(axis=1) < TOLERANCE) & np.isfinite(fractions[:, 0])
    feed = np.einsum("sk,ski->si", fractions, compositions)
    is_balanced = np.abs(feed - ours.z).max(axis=1) < 1e-10
    own_gibbs = gibbs(peer.model, T, p, ours.phase_fractions, ours.compositions)
    is_lower = gibbs(peer.model, T, p, fractions, compositions) < own_gibbs - 1e-9
    return agrees, ~agrees & is_balanced & is_lower


def program(peer, T, p):
    """To be timed, with its number of states."""
    states = list(zip(T.tolist(), p.tolist(), strict=True))

    def run():
        for state in states:
            try:
                peer.flash(*state)
            except Exception:  # NeqSim starts from its last answer, and may now fail.
                continue

    return run, len(states)


def contenders(shares):
    """Those that get the same answers; if none does, those that come closest."""
    needed = min(ENOUGH, max(shares.values()))
    return [key for key in shares if shares[key] >= needed and shares[key] > 0]


def tuned(kind, fluid, T, p):
    """With its best settings for these states: its program, the share of them in which it agrees,
    and in how many it beats tieline. It is timed only where it agrees, so not for its failures."""
    found = {peer: compare(peer, T, p) for peer in (kind(fluid, *s) for s in kind.settings)}
    shares = {peer: agrees.mean() for peer, (agrees, _) in found.items()}
    beaten = np.any([is_better for _, is_better in found.values()], axis=0).sum()
    programs = {k: program(k, T[found[k][0]], p[found[k][0]]) for k in contenders(shares)}
    if not programs:
        return None, 0.0, beaten
    times = best_times(programs, rounds=2) if len(programs) > 1 else dict.fromkeys(programs, 0)
    best = min(times, key=times.get)
    return programs[best], shares[best], beaten


def measure(name, kinds, count):
    """Microseconds a state, the shares that agree, and how many answers beat tieline's."""
    fluid = tieline.example(name)
    T, p = three_phase_states(fluid, CASES[name], 200 * count)
    programs = {"tieline": (lambda: fluid.flash(T=T, p=p, max_phases=3, threads=1), len(T))}
    shares, beaten = {}, 0
    for key, kind in kinds.items():
        programs[key], shares[key], better = tuned(kind, fluid, T[:count], p[:count])
        beaten += better
    return best_times({key: run for key, run in programs.items() if run}), shares, beaten


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--states", type=int, default=50, help="for a peer; tieline gets 200 times")
    count = parser.parse_args().states
    kinds = {name: kind for name, kind in PEERS.items() if importlib.util.find_spec(kind.module)}
    if not kinds:
        sys.exit('no peer is installed: pip install ".[peers]" thermo')
    print(f"tieline on {tieline.INSTRUCTION_SET}; microseconds a state, the best of three")
    print(f"{'(share that agrees)':20}{'tieline':>8}{''.join(f'{k:>18}' for k in kinds)}   ratio")
    ratios, beaten = [], 0
    for name in CASES:
        times, shares, better = measure(name, kinds, count)
        fastest, beaten = min(contenders(shares), key=times.get), beaten + better
        ratios.append(times[fastest] / times["tieline"])
        cells = "".join(f"{times.get(k, np.nan):11.0f} ({shares[k]:4.0%})" for k in kinds)
        print(f"{name:20}{times['tieline']:8.1f}{cells}{ratios[-1]:8.0f} to {fastest}", flush=True)
    mean = geometric_mean(ratios)
    print(f"fastest peer that agrees / tieline: {mean:.0f}, the lowest case {min(ratios):.0f}")
    print(f"{beaten} of the peers' answers have less Gibbs energy than tieline's")
    return int(beaten > 0)


if __name__ == "__main__":
    sys.exit(main())
