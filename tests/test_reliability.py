"""A slice of the reliability run, and the states on which it has failed."""

import json
import sys

import numpy as np
import pytest

import reliability
import tieline
from building import run
from samples import ROOT


@pytest.mark.parametrize("kind", reliability.KINDS)
def test_slice_has_no_fault(kind):
    assert reliability.run_batch(1, kind, 0)["faults"] == {}


@pytest.mark.parametrize(
    ("kind", "batch", "index"),
    [("ps", 7, 599), ("Tv", 6, 1070), ("Tv", 18, 99)],
)
def test_states_at_a_tiny_jump(kind, batch, index):
    fluid, T, p, z = reliability.batch_of(0, kind, batch)
    known = fluid.flash(T=[T[index]], p=p[index], z=z[index])
    found = fluid.flash(**{name: getattr(known, name) for name in kind}, z=z[index])
    np.testing.assert_allclose(found.T, known.T, rtol=1e-6)
    assert found.check().fugacity_mismatch < 1e-10


def test_each_check_can_fail():
    fluid = tieline.example("y8")
    result = fluid.flash(T=[300.0], p=100e5)
    z = result.z.copy()
    assert not any(map(np.any, reliability.residual_faults(result, z).values()))
    result._arrays["compositions"] = result.compositions[..., ::-1].copy()
    del vars(result)["_ln_phi"]
    faults = reliability.residual_faults(result, z)
    assert faults["mass balance"].all() and faults["fugacity"].all()
    one_phase = fluid.flash(T=[500.0], p=100e5)
    assert reliability.residual_faults(one_phase, np.eye(6)[-1:])["Gibbs energy"].all()


def test_a_run_goes_on_from_its_log(tmp_path):
    log, script = tmp_path / "log", ROOT / "bench" / "reliability.py"
    log.write_text(json.dumps({"seed": 1, "kind": "Tp", "batch": 0, "faults": {}}) + '\n{"seed": 1')
    printed = run(sys.executable, script, log, "--states", 2e4, "--seed", 1, "--jobs", 1)
    assert "20,000 states, Tp: no fault" in printed
    assert log.read_text().count('"batch": 0') == log.read_text().count('"batch": 1') == 1
