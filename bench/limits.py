"""The C++ benchmarks beside thermopack, and how far the flash is from its limits."""

import json
import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parent.parent / "valgrind"))

import numpy as np

import callgrind
from peer_models import Thermopack
from peers import in_child
from workload import CASES, best_times, geometric_mean, load, states

SIZES, ROUNDS, PEER_STATES = (20, 50, 100, 200), 3, 500
KINDS = ("flash/simd", "flash/scalar", "ln_phi", "usage")


def run(program, case):
    """Microseconds for each kind of benchmark, and the counters of `usage`."""
    chosen = f"--benchmark_filter=^({'|'.join(KINDS)})/{case}(/|$)"
    printed = callgrind.run(program, chosen, "--benchmark_min_time=0.1", "--benchmark_format=json")
    entries = {e["name"].split(f"/{case}")[0]: e for e in json.loads(printed)["benchmarks"]}
    times = {kind: entries[kind]["real_time"] / 1000 for kind in KINDS[:-1]}
    return times | {name: entries["usage"][name] for name in ("busy", "newton", "bytes")}


def peer_time(case):
    peer, few = Thermopack(load(*case)), states(PEER_STATES)
    return best_times({"thermopack": (lambda: peer.flash(*few), PEER_STATES)}, rounds=1)


def least(rounds):
    return {name: min(figures[name] for figures in rounds) for name in rounds[0]}


def main():
    program = callgrind.build()
    rows = [
        least([run(program, "/".join(case)) | in_child(peer_time, case) for _ in range(ROUNDS)])
        for case in CASES
    ]
    for title, values in {
        "thermopack / one state on double": [r["thermopack"] / r["flash/scalar"] for r in rows],
        "a flash / a vectorized ln phi": [r["flash/simd"] / r["ln_phi"] for r in rows],
        "share of lanes that hold a state": [r["busy"] for r in rows],
        "share of lanes that need a Newton step": [r["newton"] for r in rows],
    }.items():
        print(f"{title}: {geometric_mean(values):.3g}, from {min(values):.3g} to {max(values):.3g}")
    rounds = [[run(program, f"components/{n}") for n in SIZES] for _ in range(ROUNDS)]
    series = [least(figures) for figures in zip(*rounds, strict=True)]
    for title, name, unit in (("microseconds", "flash/simd", 1), ("kB a thread", "bytes", 1000)):
        values = np.array([figures[name] / unit for figures in series])
        power = np.polyfit(np.log(SIZES), np.log(values), 1)[0]
        print(f"{SIZES} components, {title}: {values.round(1)}, as n to the power {power:.2f}")


if __name__ == "__main__":
    main()
