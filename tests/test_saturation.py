"""Bubble points, dew points and flashes to a vapor fraction."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import tieline
from oracle import Oracle
from samples import mixture

GAS = tieline.example("y8")


def assert_saturated(fluid, point):
    oracle, z = Oracle(fluid, point.T, point.p), fluid.z / fluid.z.sum()
    present = z > 0
    assert np.abs(oracle.ln_f(z) - oracle.ln_f(point.incipient))[present].max() < 1e-10
    assert point.incipient.sum() == pytest.approx(1, abs=1e-14)
    assert np.abs(point.incipient - z).max() > 1e-6


@pytest.mark.parametrize(
    ("given", "kind"),
    [
        ({"T": 250}, "bubble"),
        ({"T": 350}, "dew"),
        ({"T": 350, "branch": "lower"}, "dew"),
        ({"T": 250, "kind": "dew"}, "dew"),
        ({"p": 100e5}, "dew"),
        ({"p": 100e5, "branch": "lower"}, "bubble"),
        ({"p": 100e5, "kind": "bubble"}, "bubble"),
    ],
)
def test_point_is_of_its_kind_and_on_the_boundary(given, kind):
    point = GAS.saturation(**given)
    assert (point.kind, point.stable) == (kind, True) and f"{kind} point" in repr(point)
    assert_saturated(GAS, point)
    free = "p" if "T" in given else "T"
    state = {"T": point.T, "p": point.p}
    counts = GAS.flash(**state | {free: state[free] * np.array([0.9999, 1.0001])}).n_phases
    is_lower = given.get("branch") == "lower" or "kind" in given
    assert counts.tolist() == ([1, 2] if is_lower else [2, 1])


@pytest.mark.parametrize(
    ("name", "feed"), [("y8", None), ("my10", None), ("lia35", "feed3"), ("co2_n2", None)]
)
def test_cold_and_warm_starts_agree_up_to_the_critical_point(name, feed):
    fluid = tieline.example(name, feed)
    critical = fluid.critical_points()[0]
    for side in (-1, 1):
        T = critical.T + side * np.geomspace(0.1, 10 if side < 0 else 0.3, 12)
        cold = fluid.saturation(T=T)
        warm = fluid.saturation(T=T, guess=fluid.saturation(T=critical.T + 1.2 * (T - critical.T)))
        assert set(cold.kind) == set(warm.kind) == {"bubble" if side < 0 else "dew"}
        assert_allclose(warm.p, cold.p, rtol=1e-8)
        assert_allclose(warm.incipient, cold.incipient, atol=1e-6)
        assert_saturated(fluid, fluid.saturation(T=T[0]))


def test_guess_on_the_wrong_branch_only_costs_time():
    T = np.linspace(300, 420, 7)
    found = GAS.saturation(T=T, guess=GAS.saturation(T=T, branch="lower"))
    assert_allclose(found.p, GAS.saturation(T=T).p, rtol=1e-10)


def test_where_there_is_none_it_says_so():
    with pytest.raises(ValueError, match="no bubble point"):
        GAS.saturation(T=350, kind="bubble")
    hottest = GAS.envelope().cricondentherm.T
    with pytest.warns(tieline.StateWarning, match="2 of 3"):
        points = GAS.saturation(T=[hottest - 1e-4, hottest + 1e-4, -5])
    assert points.status.tolist() == [0, tieline.Status.NO_SOLUTION, 2]
    assert points.kind.tolist() == ["dew", "none", "none"] and np.isnan(points.p[1:]).all()


def test_pure_fluid_boils_at_its_vapor_pressure():
    fluid = mixture({"C3": 1, "C4": 0})
    T = np.linspace(120, 369.7, 30)
    for kind in ("bubble", "dew"):
        points = fluid.saturation(T=T, kind=kind)
        assert_allclose(points.p, fluid.vapor_pressure(T=T)[:, 0], rtol=1e-9)
    half = fluid.flash(T=300, vapor_fraction=0.25)
    assert fluid.flash(T=300, v=half.v).vapor_fraction == pytest.approx(0.25, abs=1e-9)


def test_batch_does_not_depend_on_order_or_threads():
    rng = np.random.default_rng(0)
    z, T = rng.dirichlet(np.ones(6), 300), rng.uniform(250, 400, 300)
    forward = GAS.saturation(T=T, z=z, threads=1)
    backward = GAS.saturation(T=T[::-1], z=z[::-1], threads=2)
    assert_array_equal(forward.p, backward.p[::-1])
    assert_saturated(GAS.replace(z=z[7]), GAS.saturation(T=T[7], z=z[7]))


@pytest.mark.parametrize("given", [{"T": 270.0}, {"p": 60e5}])
def test_flash_to_a_vapor_fraction_round_trips(given):
    wanted = np.array([1e-6, 0.1, 0.5, 0.8, 0.999])
    found = GAS.flash(**given, vapor_fraction=wanted)
    assert_allclose(found.vapor_fraction, wanted, rtol=1e-12)
    again = GAS.flash(T=found.T, p=found.p)
    assert_allclose(again.vapor_fraction, wanted, atol=1e-8)
    assert_allclose(again.h, found.h, rtol=1e-8)


def test_branch_settles_the_two_retrograde_solutions():
    upper, lower = (GAS.flash(T=350, vapor_fraction=0.9, branch=b) for b in ("upper", "lower"))
    assert upper.p > 2 * lower.p
    assert_allclose(GAS.flash(T=350, p=[upper.p, lower.p]).vapor_fraction, 0.9, rtol=1e-9)
    with pytest.raises(ValueError, match="no state of that vapor fraction"):
        GAS.flash(T=350, vapor_fraction=0.3)


@pytest.mark.parametrize(
    ("arguments", "error", "cause"),
    [
        ({}, TypeError, "either T or p"),
        ({"T": 300, "p": 1e5}, TypeError, "either T or p"),
        ({"T": 300, "kind": "boiling"}, ValueError, "kind"),
        ({"T": 300, "branch": "middle"}, ValueError, "branch"),
        ({"T": 300, "guess": 1e5}, TypeError, "guess"),
    ],
)
def test_bad_arguments_are_named(arguments, error, cause):
    with pytest.raises(error, match=cause):
        GAS.saturation(**arguments)


@pytest.mark.parametrize(
    ("fluid", "given", "fraction"),
    [
        (tieline.example("spe5_water"), {"T": 550}, 0.3),  # Just the water in its feed.
        (tieline.example("spe5_water"), {"T": 550}, 0.2),  # Two liquids split so as well.
        (mixture({"C6": 0.4, "H2O": 0.6}), {"p": 5e5}, 0.6),
    ],
)
def test_vapor_fraction_of_a_wet_feed(fluid, given, fraction):
    found = fluid.flash(**given, vapor_fraction=fraction)
    assert fluid.flash(T=found.T, p=found.p).vapor_fraction == pytest.approx(fraction, abs=1e-8)


def test_vapor_fraction_on_a_line_that_never_reaches_low_pressure():
    fluid = tieline.Fluid.from_names({"nC7": 0.3, "H2O": 0.7}, kij={("nC7", "H2O"): 0.5})
    fraction = fluid.flash(T=536, p=188e5).vapor_fraction
    assert fluid.flash(T=536, vapor_fraction=fraction).p == pytest.approx(188e5, rel=1e-8)


def test_gas_comes_out_of_water_as_it_cools():
    water = tieline.example("spe5_water")
    x = water.flash(T=360, p=101325, z={"H2O": 1, "C6": 0.1}).x
    points = water.saturation(p=[101325], z=x, kind="bubble", branch="lower")
    assert len(points) == 1
    assert_allclose(points[0].T, 360, rtol=1e-8)


@pytest.mark.parametrize("impurity", [1e-5, 1e-9, 1e-13, 1e-30])
@pytest.mark.parametrize("names", [("C1", "C20"), ("CO2", "C2")])
def test_a_trace_does_not_stall_the_line_at_the_critical_point(names, impurity):
    z = np.column_stack([np.ones(40), impurity * np.linspace(1, 9, 40)])
    with pytest.warns(tieline.StateWarning):
        points = mixture(dict.fromkeys(names, 1)).saturation(T=800, z=z, kind="bubble")
    assert_array_equal(points.status, tieline.Status.NO_SOLUTION)


def test_a_stall_in_the_line_of_two_liquids_far_above_does_no_harm():
    share = np.linspace(0.646, 0.651, 26)
    fluid = tieline.example("lia35")
    points = fluid.saturation(p=20e5, z={"CO2": share, "C2": 1 - share}, kind="bubble")
    assert_allclose(points.y[:, fluid.names.index("CO2")], share, atol=0.01)  # An azeotrope.
