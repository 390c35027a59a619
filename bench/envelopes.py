"""Phase envelopes beside thermopack: python bench/envelopes.py"""

import tieline
from peer_models import Thermopack
from peers import in_child
from workload import CASES, best_times, geometric_mean, load

P_MAX, STEP = 1e8, 0.1  # With longer steps, thermopack loses these envelopes.


def measure(case):
    """Microseconds for a whole envelope, and its number of points."""
    fluid = load(*case)
    peer = Thermopack(fluid)
    programs = {
        "tieline": lambda: fluid.envelope(p_max=P_MAX).T,
        "thermopack": lambda: peer.envelope(P_MAX, STEP)[0],
    }
    times = best_times({name: (program, 1) for name, program in programs.items()}, rounds=7)
    return [(times[name], len(program())) for name, program in programs.items()]


def main():
    print(f"tieline on {tieline.INSTRUCTION_SET}; the best of seven")
    print(" " * 14 + " tieline, ms  points  thermopack, ms  points  ratio  a point")
    whole, each = [], []
    for case in CASES:
        (ours, our_points), (theirs, their_points) = in_child(measure, case)
        whole.append(theirs / ours)
        each.append(whole[-1] * our_points / their_points)
        print(
            f"{' '.join(case):14}{ours / 1e3:12.2f}{our_points:8}{theirs / 1e3:16.1f}"
            f"{their_points:8}{whole[-1]:7.1f}{each[-1]:9.1f}"
        )
    for name, ratios in {"an envelope": whole, "a point": each}.items():
        mean, lowest = geometric_mean(ratios), min(ratios)
        print(f"thermopack / tieline, {name}: {mean:.1f}, the lowest case {lowest:.1f}")


if __name__ == "__main__":
    main()
