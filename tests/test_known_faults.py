"""The kinds of fault that users of flash libraries report."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import tieline
from oracle import Oracle, assert_equilibrium, certify
from samples import homologous_series, mixture, random_conditions, reference, subset

pytestmark = pytest.mark.kernels


def boundary_pressure(fluid, T, inside, outside):
    for _ in range(60):
        middle = (inside + outside) / 2
        is_split = fluid.flash(T=T, p=middle).n_phases == 2
        inside, outside = np.where(is_split, middle, inside), np.where(is_split, outside, middle)
    return inside


@pytest.mark.parametrize("T", [362.245, [362.245]])
def test_split_beside_the_critical_point(T):
    result = tieline.example("lia35", "feed1").flash(T=T, p=359.955e5)
    assert_allclose(np.sort(result.phase_fractions.ravel()), [0.25995, 0.74005], atol=1e-5)


@pytest.mark.parametrize(("name", "low", "high"), [("y8", 270, 350), ("my10", 540, 575)])
def test_envelope_is_sharp_through_critical_point_and_cricondenbar(name, low, high):
    fluid, T = tieline.example(name), np.linspace(low, high, 161)
    p = boundary_pressure(fluid, T, np.full(161, 40e5), np.full(161, 400e5))
    # A missed or an invented split would dent this smooth curve.
    assert np.abs(np.diff(p, 4)).max() < 1e-4 * p.max()
    offsets = np.logspace(-5, -1, 30)[:, None]
    assert np.all(fluid.flash(T=T, p=p * (1 - offsets)).n_phases == 2)
    assert np.all(fluid.flash(T=T, p=p * (1 + offsets)).n_phases == 1)
    for k in range(0, 161, 20):
        for factor in (1 - 1e-5, 1 + 1e-4):
            certify(fluid.flash(T=T[k], p=p[k] * factor), fluid.z)


@pytest.mark.parametrize(
    ("amounts", "T", "p", "rich_in"),
    [
        ({"C6": 0.5, "C10": 0.49, "H2O": 0.01}, 300, 10e5, "H2O"),
        ({"C1": 0.3, "C3": 0.2, "C16": 0.45, "H2O": 0.05}, 350, 300e5, "H2O"),
        ({"C1": 0.9, "C3": 0.098, "H2O": 0.002}, 290, 150e5, "H2O"),
        ({"C2": 0.02, "C16": 0.1, "CO2": 0.88}, 270, 100e5, "CO2"),
        ({"C1": 0.7, "H2S": 0.3}, 180, 100e5, "H2S"),
    ],
)
def test_nearly_pure_second_liquid(amounts, T, p, rich_in):
    fluid = mixture(amounts)
    result = fluid.flash(T=[T], p=p)[0]
    assert result.n_phases == 2
    assert result.compositions[:, fluid.names.index(rich_in)].max() > 0.85
    certify(result, fluid.z)


def test_local_minimum_is_left_even_from_a_guess_on_it():
    fluid, data = tieline.example("methane_h2s"), reference("three_phase_methane_h2s")
    trap, best = data["metastable"], data["states"][0]
    beside = fluid.flash(T=trap["T_K"], p=0.9 * trap["p_Pa"], z=trap["z"])
    assert_allclose(beside.compositions, trap["compositions"], atol=0.02)
    for guess in (None, beside):
        result = fluid.flash(T=trap["T_K"], p=trap["p_Pa"], z=trap["z"], guess=guess)
        assert_allclose(result.compositions, best["compositions"], atol=1e-8)


@pytest.mark.parametrize(
    "pair",
    ["methane_h2s", "CO2 C10", "CO2 C16", "H2S C20", "C3 H2O", "N2 C2", "C1 CO2", "CO2 H2O"],
)
def test_binary_near_its_three_phase_line_is_always_stable(pair):
    """Off that line, the phase rule leaves a binary no room for a third phase."""
    fluid = tieline.example(pair) if "_" in pair else mixture(dict.fromkeys(pair.split(), 1))
    rng, size = np.random.default_rng(7), 20_000
    reduced = rng.uniform(0.8, 1.1, size)
    vapor_pressure = fluid.pc[0] * np.exp(5.37 * (1 + fluid.acentric[0]) * (1 - 1 / reduced))
    z = rng.dirichlet([2, 0.7], size)
    result = fluid.flash(
        T=reduced * fluid.tc[0], p=vapor_pressure * rng.uniform(0.8, 1.1, size), z=z
    )
    assert result.stable.all()


@pytest.mark.parametrize(
    ("amounts", "T", "p", "labels"),
    [
        ({"C1": 1}, 300, 1000e5, "vapor absent"),
        ({"N2": 0.8, "H2": 0.2}, 900, 1e5, "vapor absent"),
        ({"C3": 1}, 300, 9e5, "vapor absent"),
        ({"C3": 1}, 300, 11e5, "liquid absent"),
        ({"C10": 0.9, "C1": 0.1}, 300, 1000e5, "liquid absent"),
        ({"H2O": 1}, 300, 1e5, "aqueous absent"),
        ({"C10": 0.5, "H2O": 0.5}, 300, 1e5, "liquid aqueous"),
        ({"C1": 0.5, "H2O": 0.5}, 300, 200e5, "vapor aqueous"),
        ({"C1": 0.9, "C20": 0.1}, 320, 450e5, "vapor liquid"),
        ({"CO2": 0.9, "C16": 0.1}, 270, 100e5, "liquid liquid"),
    ],
)
def test_labels(amounts, T, p, labels):
    result = mixture(amounts).flash(T=T, p=p)
    assert " ".join(result.labels) == labels
    assert result.vapor_fraction == result.phase_fractions[0] * labels.startswith("vapor")


def test_lighter_phase_of_a_reservoir_fluid_is_its_vapor_however_dense():
    result = tieline.example("lia35").flash(T=np.linspace(300, 500, 50), p=340e5)
    assert np.count_nonzero(result.n_phases == 2) > 10
    assert np.all(result.labels[result.n_phases == 2] == ["vapor", "liquid"])


def test_pure_fluid_is_on_the_root_of_lowest_gibbs_energy():
    fluid, p = mixture({"CO2": 1}), np.linspace(10e5, 80e5, 141)
    result = fluid.flash(T=280, p=p)
    assert np.all(result.n_phases == 1)
    assert_allclose(result.Z, [Oracle(fluid, 280, one).phase(fluid.z)[0] for one in p], rtol=1e-11)


@pytest.mark.parametrize("trace", [0.0, 1e-30, 1e-250])
def test_zeros_and_traces_change_nothing(trace):
    fluid, rng = tieline.example("lia14", "feed4"), np.random.default_rng(3)
    states, kept = random_conditions(rng, 300), np.array([2, 3, 5, 8, 11, 12])
    z = np.full(14, trace)
    z[kept] = fluid.z[kept]
    result, without = fluid.flash(**states, z=z), subset(fluid, kept).flash(**states)
    assert_allclose(result.phase_fractions, without.phase_fractions, atol=1e-9)
    assert_allclose(result.compositions[..., kept], without.compositions, atol=1e-9)
    assert_array_equal(result.compositions[..., z == 0], 0)
    for k in range(20):
        assert_equilibrium(result[k], z)


def test_feed_of_one_component_among_many():
    fluid = tieline.example("lia35")
    result = fluid.flash(T=350, p=50e5, z=np.eye(35))
    assert_array_equal(result.compositions[:, 0], np.eye(35))
    assert_allclose(
        result.Z,
        [subset(fluid.replace(z=np.ones(35)), [i]).flash(T=350, p=50e5).Z for i in range(35)],
    )


@pytest.mark.parametrize("name", tieline.example_names())
def test_far_corners_converge(name):
    fluid = tieline.example(name)
    T, p = np.geomspace(100, 2000, 25)[:, None], np.geomspace(1.0, 1e9, 28)
    result = fluid.flash(T=T, p=p)
    assert np.all(result.density > 0)
    for k in range(25):
        assert_equilibrium(result[k, (7 * k) % 28], fluid.z)


@pytest.mark.filterwarnings("ignore::tieline.StateWarning")
def test_absurd_states_end_with_numbers_or_a_status():
    extremes = np.geomspace(1e-300, 1e300, 61)
    result = tieline.example("spe5_water").flash(T=extremes[:, None], p=extremes)
    failed = result.status != 0
    assert failed.any() and np.isnan(result.compositions[failed]).all()
    assert_allclose(result.compositions[~failed].sum(axis=-1), 1)
    assert np.all(np.isfinite(result.v[~failed]) & (result.v[~failed] > 0))


@pytest.mark.parametrize("dense", [False, True])
def test_many_components(dense):
    n = 200 if dense else 500
    kij = np.triu(np.random.default_rng(4).uniform(0, 0.02, (n, n)), 1) * dense
    fluid = homologous_series(n, kij + kij.T)
    result = fluid.flash(T=[450], p=20e5)[0]
    assert result.n_phases == 2
    assert_equilibrium(result, fluid.z)


@pytest.mark.parametrize(
    ("eos", "amounts", "T", "p"),
    [
        ("PRSV", {"C1": 0.26548, "C16": 0.12248, "CO2": 0.00391, "H2O": 0.60814}, 845, 1455e5),
        ("RK", {"H2S": 0.38509, "C20": 0.09752, "C3": 0.5174}, 255.6, 6.9e5),
    ],
)
def test_second_liquid_without_the_largest_molecules(eos, amounts, T, p):
    fluid = mixture(amounts, eos=eos)
    result = fluid.flash(T=T, p=p)
    assert result.n_phases == 2
    certify(result, fluid.z)


def test_round_off_in_a_compressed_liquid_does_not_stall_a_search():
    fluid = mixture({"C20": 0.902, "C16": 0.098}, eos="SRK-GD")
    assert not fluid.flash(T=np.linspace(115.6, 115.8, 500), p=1.98e8).status.any()


def test_the_narrow_split_beside_an_azeotrope():
    fluid = mixture({"H2S": 0.0888223286, "CO2": 0.9111776714}, eos="PR")
    p = np.linspace(1.8e5, 2.1e5, 31)
    bubble, dew = (fluid.saturation(p=p, kind=kind).T for kind in ("bubble", "dew"))
    is_resolved = dew - bubble > 1e-8
    assert (dew - bubble).min() < 1e-5
    assert np.all(fluid.flash(T=(bubble + dew) / 2, p=p).n_phases[is_resolved] == 2)
