"""Dry ice and water ice, against measured values and identities."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import tieline
from samples import difference, mixture

CO2 = tieline.Fluid.from_names({"CO2": 1})
WATER = tieline.Fluid.from_names({"water": 1})
IMPURE = tieline.Fluid.from_names({"CO2": 0.875, "N2": 0.125})
DRY_ICE = {"max_phases": 3, "solids": "CO2"}


def changing(fluid, p, cold, warm, **options):
    """Halfway through the change of phase between two temperatures."""
    return fluid.flash(p=p, h=fluid.flash(T=[cold, warm], p=p, **options).h.mean(), **options)


def assert_round_trips(fluid, states, **options):
    for pair in ("ph", "ps", "Tv", "uv"):
        again = fluid.flash(**{name: getattr(states, name) for name in pair}, **options)
        assert_allclose(again.T, states.T, rtol=1e-8)
        assert_allclose(again.p, states.p, rtol=1e-6)
        assert_allclose(again.phase_fractions, states.phase_fractions, atol=1e-6)


@pytest.mark.parametrize("eos", ["PR", "SRK"])
def test_dry_ice_sublimes_as_measured(eos):
    state = changing(CO2.replace(eos=eos), 101325, 190, 200, **DRY_ICE)
    assert state.labels.tolist() == ["vapor", "solid", "absent"]
    assert_allclose(state.T, 194.7, atol=0.5)
    assert state.vapor.h - state.solid.h == pytest.approx(25.2e3, rel=0.03)
    assert np.isnan(state.solid.viscosity) and "solid" in repr(state)


def test_melting_lines_are_as_measured():
    # Span and Wagner (1996), and Wagner, Riethmann, Feistel and Harvey (2011).
    assert_allclose(changing(CO2, 500e5, 220, 235, **DRY_ICE).T, 226.7, atol=0.7)
    assert_allclose(changing(WATER, 1e5, 270, 276, solids="H2O").T, 273.15, atol=0.01)
    assert_allclose(changing(WATER, 300e5, 268, 274, solids="ice").T, 270.8, atol=0.2)


def test_a_solid_obeys_the_identities():
    def solid(T=180.0, p=30e5):
        return CO2.replace(shift=[-0.2]).flash(T=T, p=p, **DRY_ICE).solid

    assert difference(lambda d: solid(T=180 + d).g, 0.01) == pytest.approx(-solid().s, rel=1e-8)
    assert difference(lambda d: solid(T=180 + d).h, 0.01) == pytest.approx(solid().cp, rel=1e-8)
    assert difference(lambda d: solid(p=30e5 + d).g, 1e4) == pytest.approx(solid().v, rel=1e-8)


@pytest.mark.parametrize(("fluid", "name"), [(CO2, "CO2"), (WATER, "H2O")])
def test_a_solid_does_not_melt_again_in_the_cold(fluid, name):
    solid = fluid.flash(T=np.linspace(40, 210, 50), p=10e5, solids=name).solid
    assert solid.present.all() and np.all(solid.cv > 0)


@pytest.mark.parametrize(("fluid", "name", "T"), [(CO2, "CO2", 216.592), (WATER, "H2O", 273.16)])
def test_any_amounts_are_recovered_at_the_triple_point(fluid, name, T):
    options, p = {"max_phases": 3, "solids": name}, fluid.vapor_pressure(T=T)[0]
    corners = fluid.flash(
        T=T + np.array([1e-7, 1e-7, -1e-7]), p=p * np.array([1, 1 + 1e-7, 1]), **options
    )
    assert corners.labels[[0, 2], 0].tolist() == ["vapor", "solid"]
    amounts = np.random.default_rng(0).dirichlet(np.ones(3), 20)
    found = fluid.flash(u=amounts @ corners.u, v=amounts @ corners.v, **options)
    assert_allclose(found.phase_fractions, amounts, atol=1e-6)
    assert_allclose(found.T, T, rtol=1e-10)
    assert_allclose(found.p, p, rtol=1e-9)
    assert found.check().fugacity_mismatch.max() < 1e-9 and np.all(found.speed_of_sound == 0)
    with pytest.raises(ValueError, match="more phases"):
        fluid.flash(u=found.u[0], v=found.v[0], solids=name)


def test_round_trips_across_the_solid_liquid_vapor_line():
    p = np.geomspace(2e5, 200e5, 25)[:, None]
    cold, warm = (IMPURE.flash(T=T, p=p, **DRY_ICE).s for T in (195, 240))
    states = IMPURE.flash(p=p, s=cold + np.linspace(0, 1, 25) * (warm - cold), **DRY_ICE)
    on_line = states[states.n_phases == 3]
    assert len(on_line) > 100 and np.all((on_line.T > 205) & (on_line.T < 216.6))
    check = states.check()
    assert check.mass_balance.max() < 1e-14 and check.fugacity_mismatch.max() < 1e-9
    assert np.all(check.tpd == 0)
    assert_round_trips(IMPURE, states, **DRY_ICE)


def test_round_trips_of_a_pure_fluid_and_of_two_solids():
    T, p = np.linspace(150, 290, 15)[:, None], np.geomspace(1e3, 500e5, 12)
    assert_round_trips(CO2, CO2.flash(T=T, p=p, **DRY_ICE), **DRY_ICE)
    wet = mixture({"CO2": 0.6, "C1": 0.35, "H2O": 0.05}, ideal_gas="auto")
    options = {"max_phases": 4, "solids": ("CO2", "H2O")}
    states = wet.flash(T=T, p=p, **options)
    assert np.any(np.sum(states.labels == "solid", axis=-1) == 2)
    assert_round_trips(wet, states, **options)


@pytest.mark.parametrize(
    ("amounts", "name"),
    [
        ({"CO2": 1}, "CO2"),
        ({"CO2": 0.875, "N2": 0.125}, "CO2"),
        ({"C1": 0.97, "CO2": 0.03}, "CO2"),
        ({"C1": 0.9, "C4": 0.099, "H2O": 0.001}, "H2O"),
    ],
)
def test_solid_line_has_the_solid_on_one_side(amounts, name):
    fluid = mixture(amounts)
    envelope = fluid.envelope(solids=name)
    (line,) = envelope.solid_lines[name]
    assert line.ends == ("p_min", "p_max") and set(line.kind) == {"solid"}
    moves = 1 + 1e-6 * np.array([[1, 0], [-1, 0], [0, 10], [0, -10]])[..., None]
    around = fluid.flash(T=line.T * moves[:, 0], p=line.p * moves[:, 1], max_phases=4, solids=name)
    assert np.all(around.solid.present.any(axis=0) & ~around.solid.present.all(axis=0))
    frozen = fluid.flash(T=envelope.T, p=envelope.p, max_phases=4, solids=name).solid.present
    assert frozen.any() and not envelope.stable[frozen].any()


@pytest.mark.parametrize("trace", [5e-5, 1e-8, 1e-20])
@pytest.mark.parametrize(("main", "other"), [("CO2", "N2"), ("H2O", "N2"), ("CO2", "H2O")])
def test_a_trace_keeps_a_fluid_beside_the_solid(main, other, trace):
    fluid = mixture({main: 1, other: trace})
    T, p = np.linspace(150, 216, 20)[:, None], np.geomspace(1e3, 100e5, 15)
    result = fluid.flash(T=T, p=p, max_phases=3, solids=main)
    feed = np.einsum("...k,...ki->...i", result.phase_fractions, result.compositions)
    assert_allclose(feed, result.z, rtol=1e-12)
    assert result.solid.present.any() and result.check().fugacity_mismatch.max() < 1e-10


def test_two_solids_never_swallow_a_trace():
    fluid = mixture({"CO2": 1, "H2O": 1, "N2": 1e-10})
    result = fluid.flash(T=150, p=1e5, solids=("CO2", "H2O"))
    assert result.check().mass_balance < 1e-15 and not result.stable


def test_a_liquid_with_a_solid_stays_compressible_at_low_pressure():
    fluid = mixture({"CO2": 0.56, "C4": 0.44})
    result = fluid.flash(T=80, p=np.geomspace(0.1, 1e3, 30), **DRY_ICE)
    assert_allclose(result.compressibility, result.compressibility[-1], rtol=1e-4)
