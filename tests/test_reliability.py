"""A slice of the reliability run, and the states on which it has failed."""

import itertools
import json
import sys

import numpy as np
import pytest

import reliability
import tieline
from building import run
from oracle import Oracle, lowest_distance
from samples import ROOT, reference
from state_checks import QuickOracle, disagrees_with_the_oracle


@pytest.mark.parametrize("kind", reliability.KINDS)
def test_slice_has_no_fault(kind):
    assert reliability.run_batch(1, kind, 0)["faults"] == {}


@pytest.mark.parametrize("state", reference("hard_states"), ids=lambda state: state["fault"])
def test_states_that_have_failed(state):
    fluid, T, p, z = tieline.Fluid(**state["fluid"]), *(np.array([state[k]]) for k in "Tpz")
    result = reliability.flash(state["kind"], fluid, T, p, z)
    assert reliability.faults_of(result, T, z, searched=[0]) == {}
    if "left_out" in state:  # The oracle's own starts may not find it either.
        starts = [np.array(state["left_out"])]
        assert lowest_distance(result[0], z[0], starts=starts) > -1e-10


@pytest.mark.parametrize("kind", reliability.KINDS)
def test_nearly_pure_fluid_that_boils_beside_its_critical_point(kind):
    rng, count = np.random.default_rng(0), 2000
    fluid = tieline.Fluid.from_names({"CO2": 1, "N2": 1, "propane": 1})
    z = 10 ** (rng.uniform(-4, 0, (count, 3)) + rng.uniform(-13, -4, (count, 1)))
    z[:, 0] = 1 - z[:, 1:].sum(axis=1)
    T = fluid.tc[0] * (1 - 10 ** rng.uniform(-5, -2.5, count))
    p = fluid.flash(T=T, vapor_fraction=rng.random(count) ** 3, z=z).p
    assert reliability.faults_of(reliability.flash(kind, fluid, T, p, z), T, z, searched=[]) == {}


def faults_below_the_vapor_pressure(kind, fluid, T_range, exponents, count):
    """Of the first component, with traces of the others that have such powers of ten."""
    rng, pure = np.random.default_rng(0), np.eye(len(fluid.names))[0]
    T = rng.uniform(*T_range, 100)
    T, boiling = np.repeat([T, fluid.flash(T=T, vapor_fraction=1, z=pure).p], count // 100, axis=1)
    p = boiling * (1 - 10 ** rng.uniform(-6, -1, count))
    z = np.column_stack([np.ones(count), 10 ** rng.uniform(*exponents, (count, len(pure) - 1))])
    return reliability.faults_of(reliability.flash(kind, fluid, T, p, z), T, z, searched=[])


def test_heavy_trace_condenses_from_a_vapor_just_below_its_vapor_pressure():
    fluid = tieline.Fluid(
        names=["light", "heavy"],
        tc=[370, 855],
        pc=[42.5e5, 13e5],
        acentric=[0.15, 1.0],
        molar_mass=[0.044, 0.4],
    )
    assert faults_below_the_vapor_pressure("Tp", fluid, (170, 260), (-25, -15), 200_000) == {}


def test_traces_condense_as_two_liquids():
    kij = np.array([[0, 0.15, 0.135, 0.14], [0, 0, 0, -0.008], [0, 0, 0, 0.022], [0, 0, 0, 0]])
    fluid = tieline.Fluid(
        names=["CO2", "light cut", "heavy cut", "heavier cut"],
        tc=[304.1, 652, 817, 831],
        pc=[73.8e5, 24.3e5, 15.2e5, 14.4e5],
        acentric=[0.224, 0.534, 0.914, 0.95],
        molar_mass=[0.044, 0.207, 0.359, 0.374],
        kij=kij + kij.T,
        eos="SRK-GD",
    )
    faults = faults_below_the_vapor_pressure("three-phase", fluid, (170, 210), (-18, -13), 20_000)
    assert faults == {}


@pytest.mark.parametrize(
    ("T", "p", "z"),
    [(160.84, 6.67e5, [0.4844, 0.0908, 0.4248]), (170.895, 1.82e5, [0.4676, 0.0855, 0.4469])],
    ids=["much of the third", "little of the third"],
)
def test_lowest_pair_of_three_liquids(T, p, z):
    fluid = tieline.Fluid(
        names=["H2S", "C3", "CO2"],
        tc=[373.1, 369.8, 304.1],
        pc=[90e5, 42.5e5, 73.8e5],
        acentric=[0.1, 0.152, 0.224],
        molar_mass=[0.034, 0.044, 0.044],
        kij=[[0, 0.0913, 0.13266], [0.0913, 0, 0.14635], [0.13266, 0.14635, 0]],
        eos="SRK-GD",
    )
    oracle, result = Oracle(fluid, T, p), fluid.flash(T=T, p=p, z=z)
    starts = itertools.permutations([0.55, 1.6, 0.6])
    lowest = min(oracle.split_gibbs(np.array(z), np.array(K)) for K in starts)
    assert lowest - 1e-5 < oracle.gibbs(result.phase_fractions, result.compositions) < lowest + 1e-9


def test_shallow_minimum_below_a_shoulder_beside_a_critical_point():
    fluid, z = tieline.example("adelaide6"), np.array([54, 9743, 0, 71, 55, 77]) / 1e4
    T = np.linspace(200.1, 200.4, 301)
    dew = fluid.saturation(T=T, z=z)
    p = dew.p * (1 - 2e-6)
    oracle = QuickOracle(fluid, T[:, None], p[:, None])
    above_the_feed = oracle.ln_f(dew.incipient) - oracle.ln_f(np.tile(z, (len(T), 1)))
    assert np.all(np.sum(dew.incipient * above_the_feed, axis=1) < -1e-9)
    assert np.all(fluid.flash(T=T, p=p, z=z).n_phases == 2)


def test_the_quick_oracle_has_the_roots_of_the_slow_one():
    rng = np.random.default_rng(0)
    B = 10 ** rng.uniform(-8, 1.5, 5000)
    A = B * 10 ** rng.uniform(-1, 2.2, 5000)
    quick, slow = (kind(tieline.example("y8"), 300, 1e5) for kind in (QuickOracle, Oracle))
    np.testing.assert_allclose(quick.roots(A, B), slow.roots(A, B), rtol=1e-9)


def test_each_check_can_fail():
    fluid, T = tieline.example("y8"), np.array([300.0])
    z = fluid.z[None] / fluid.z.sum()

    def faults(p=100e5, **changes):
        result = fluid.flash(T=T, p=p)
        result._arrays.update({k: change(result._arrays[k]) for k, change in changes.items()})
        return set(reliability.faults_of(result, T, z, searched=[]))

    assert faults() == set()
    assert "mass balance" in faults(phase_fractions=lambda old: old + np.array([1e-11, -1e-11]))
    assert faults(molar_volumes=lambda old: old * (1 + 1e-8)) == {"volume"}
    assert "fugacity" in faults(T=lambda old: old + 1e-7)
    assert {"Gibbs energy", "round trip"} <= faults(T=lambda old: old + 200)
    assert "status" in faults(status=lambda old: old + 1)
    unstable = fluid.flash(T=500.0, p=100e5)
    unstable._arrays["T"] = np.array(300.0)
    assert disagrees_with_the_oracle(unstable, z[0])


def test_a_run_goes_on_from_its_log(tmp_path):
    log, script = tmp_path / "log", ROOT / "bench" / "reliability.py"
    log.write_text(json.dumps({"seed": 1, "kind": "Tp", "batch": 0, "faults": {}}) + '\n{"seed": 1')
    printed = run(sys.executable, script, log, "--states", 1e5, "--seed", 1, "--jobs", 1)
    assert "100,000 states, Tp: no fault" in printed
    assert log.read_text().count('"batch": 0') == log.read_text().count('"batch": 1') == 1


def test_a_run_can_skip_its_first_states(tmp_path):
    log, script = tmp_path / "log", ROOT / "bench" / "reliability.py"
    printed = run(sys.executable, script, log, "--states", 1e5, "--skip", 5e4, "--seed", 1)
    assert "50,000 states, Tp: no fault" in printed
    assert json.loads(log.read_text())["batch"] == 1
