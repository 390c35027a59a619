"""Writes tests/data/thermopack_envelopes.json: python scripts/make_envelope_reference.py"""

import contextlib
import json
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent
sys.path.insert(0, str(ROOT / "bench"))

from peer_models import Thermopack  # noqa: E402
from peers import in_child  # noqa: E402
from workload import load  # noqa: E402

CASES = [(name, f"feed{k}") for name in ("lia9", "lia14", "lia35") for k in (2, 3, 4, 7)]
CASES += [(name, None) for name in ("y8", "my10", "adelaide6", "gregory10", "ethane_heptane")]


def extremes(case):
    peer = Thermopack(load(*case))
    found = peer.eos.get_envelope_twophase(
        1e5, peer.z, maximum_pressure=6e7, step_size=0.1, calc_criconden=True
    )[-1]
    return {"cricondenbar": found[:2].tolist(), "cricondentherm": found[2:].tolist()}


def critical_point(case, T, v):
    peer = Thermopack(load(*case))
    T, _, p = peer.eos.critical(peer.z, T, v, tol=1e-9)
    return [T, p]


def landmarks(*case):
    found = {"fluid": case[0], "feed": case[1], **in_child(extremes, case), "critical_point": None}
    # Its solver needs a start near the answer. From others it raises an Exception, or aborts.
    T, p = found["cricondenbar"]
    for start in [(0, 0), *((T * factor, 0.7 * 8.314 * T / p) for factor in (1, 0.9, 1.15))]:
        with contextlib.suppress(Exception):
            return found | {"critical_point": in_child(critical_point, case, *start)}
    return found


if __name__ == "__main__":
    source = "thermopack 2.2.3, on the same model with the exact Omegas. Each point is [K, Pa]."
    rows = ",\n".join(json.dumps(landmarks(*case)) for case in CASES)
    text = f'{{"source": "{source}",\n"cases": [\n{rows}\n]}}\n'
    (ROOT / "tests" / "data" / "thermopack_envelopes.json").write_text(text)
