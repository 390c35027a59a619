"""What must not change an answer."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import tieline
from samples import random_conditions, random_mixture, subset

pytestmark = pytest.mark.kernels
generators = st.integers(0, 2**32).map(np.random.default_rng)


def assert_same(result, fractions, compositions):
    assert_allclose(result.phase_fractions, fractions, rtol=0, atol=1e-8)
    assert_allclose(result.compositions, compositions, rtol=0, atol=1e-8)


def assert_identical(result, other):
    for name in ("phase_fractions", "compositions", "iterations", "v", "labels"):
        assert_array_equal(getattr(result, name), getattr(other, name))


def test_the_first_use_of_a_fluid_leaves_no_mark():
    """Single states and arrays run on different instruction sets."""
    found = []
    for first_T in (300.0, [300.0]):
        fluid = tieline.example("hammer5")
        fluid.flash(T=first_T, p=1e5)
        found.append(fluid.flash(T=np.linspace(150, 900, 50), p=1e5, solids="CO2", max_phases=4).h)
    assert_array_equal(*found)


@given(generators)
def test_permuted_components(rng):
    fluid, states = random_mixture(rng), random_conditions(rng, 50)
    order, result = rng.permutation(len(fluid.names)), fluid.flash(**states)
    permuted = subset(fluid, order).flash(**states)
    assert_same(permuted, result.phase_fractions, result.compositions[..., order])


@given(generators, st.floats(-200, 200))
def test_scaled_feed(rng, exponent):
    fluid, states = random_mixture(rng), random_conditions(rng, 50)
    result, scaled = fluid.flash(**states), fluid.flash(**states, z=fluid.z * 10**exponent)
    assert_same(scaled, result.phase_fractions, result.compositions)
    assert_allclose(scaled.z, result.z)


@given(generators, st.floats(0.01, 0.99))
def test_cloned_component(rng, share):
    fluid, states = random_mixture(rng), random_conditions(rng, 50)
    order = np.append(np.arange(len(fluid.names)), 0)
    shares = np.array([share, *[1] * (len(order) - 2), 1 - share])
    result = fluid.flash(**states)
    cloned = subset(fluid, order).flash(**states, z=fluid.z[order] * shares)
    assert_same(cloned, result.phase_fractions, result.compositions[..., order] * shares)


@given(generators)
def test_guess_from_unrelated_states(rng):
    fluid, states = random_mixture(rng), random_conditions(rng, 50)
    z = rng.dirichlet(np.ones(len(fluid.names)), 50) * (rng.random(len(fluid.names)) > 0.2) + 0.0
    z[:, 0] += 0.01
    result, guess = fluid.flash(**states), fluid.flash(**random_conditions(rng, 50), z=z)
    assert_same(fluid.flash(**states, guess=guess), result.phase_fractions, result.compositions)


def test_good_guess_saves_iterations():
    fluid, T = tieline.example("y8"), np.linspace(280, 400, 50)
    blind = fluid.flash(T=T + 0.5, p=100e5)
    warm = fluid.flash(T=T + 0.5, p=100e5, guess=fluid.flash(T=T, p=100e5))
    assert_same(warm, blind.phase_fractions, blind.compositions)
    assert np.all(warm.iterations < blind.iterations)


@given(generators)
def test_single_state_agrees_with_an_array(rng):
    fluid, state = random_mixture(rng), random_conditions(rng)
    result = fluid.flash(T=[state["T"]], p=state["p"])[0]
    assert_same(fluid.flash(**state), result.phase_fractions, result.compositions)


@pytest.mark.parametrize("name", ["lia14", "spe5_water"])
def test_bits_do_not_depend_on_neighbors_chunks_or_threads(name):
    fluid, rng = tieline.example(name), np.random.default_rng(5)
    n = len(fluid.names)
    z = rng.dirichlet(np.ones(n), 9000) * (rng.random((9000, n)) > 0.2)
    z[:, -1] += 0.01
    states = {**random_conditions(rng, 9000), "z": z}
    result = fluid.flash(**states, threads=1)
    assert_identical(fluid.flash(**states, threads=5), result)
    for index in (rng.permutation(9000), slice(17, 18), slice(100, 137)):
        part = fluid.flash(**{key: values[index] for key, values in states.items()})
        assert_identical(part, result[index])


def test_shared_feed_gives_the_bits_of_repeated_ones():
    fluid, states = tieline.example("lia9"), random_conditions(np.random.default_rng(6), 500)
    assert_identical(fluid.flash(**states, z=np.tile(fluid.z, (500, 1))), fluid.flash(**states))


def test_viscosity_has_the_same_bits_in_any_chunk():
    result = tieline.example("lia35", "feed4").flash(T=np.linspace(300, 500, 200), p=100e5)
    chunks = [result[k : k + 7].liquid.viscosity for k in range(0, 200, 7)]
    assert_array_equal(np.concatenate(chunks), result.liquid.viscosity)
