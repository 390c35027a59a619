import json

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

import tieline
from samples import ROOT
from tieline import Status

METHODS = ["auto", "newton", "halley", "recursive", "nichita_leibovici", "polynomial"]
HARD_CASES = ROOT.parent / "shared" / "rachford-rice-contest" / "two-phase.json"
quietly = pytest.mark.filterwarnings("ignore::tieline.StateWarning")


def drawn_cases(rng, n, count):
    z = np.where(
        rng.random((count, 1)) < 0.5, rng.random((count, n)), 10 ** rng.uniform(-14, 0, (count, n))
    )
    width, offset = 10 ** rng.uniform(-5, 1.08, (count, 1)), rng.random((count, 1))
    K = 10 ** (width * (rng.random((count, n)) - offset))
    kept = (K.min(axis=1) < 1) & (K.max(axis=1) > 1)
    return (z / z.sum(axis=1, keepdims=True))[kept], K[kept]


def exact_root(z, K):
    with mpmath.workdps(60):
        z, K = [[mpmath.mpf(value) for value in row] for row in (z, K)]
        low, high = 1 / (1 - max(K)), 1 / (1 - min(K))
        for _ in range(150):
            V = (low + high) / 2
            is_below = sum(a * (k - 1) / (1 + V * (k - 1)) for a, k in zip(z, K, strict=True)) > 0
            low, high = (V, high) if is_below else (low, V)
        return float(V), [float(a / (1 + V * (k - 1))) for a, k in zip(z, K, strict=True)]


def assert_contest_criteria(z, K):
    """Those of Whitson's Rachford-Rice contest."""
    rr, tolerance = tieline.rachford_rice(z, K), 1e-15
    V, L = rr.V[:, None], rr.L[:, None]
    for phase in (rr.x, rr.y):
        assert np.abs(1 - phase.sum(axis=1)).max() <= tolerance + z.shape[1] * 2.0**-52
    assert np.max(abs(V + L - 1) / (abs(V) + abs(L) + 1)) <= tolerance
    assert np.max(abs(V * rr.y + L * rr.x - z) / (abs(V * rr.y) + abs(L * rr.x) + z)) <= tolerance
    assert np.max(abs(rr.y - K * rr.x) / (abs(rr.y) + abs(K * rr.x))) <= tolerance
    is_inside = (1 / (1 - K.max(axis=1)) < rr.V) & (1 / (1 - K.min(axis=1)) > rr.V)
    for k in np.flatnonzero(~is_inside):
        assert rr.V[k] == exact_root(z[k], K[k])[0]


def test_contest_criteria_on_100_000_drawn_cases():
    rng, total = np.random.default_rng(0), 0
    for n in range(2, 101):
        z, K = drawn_cases(rng, n, 1150)
        assert_contest_criteria(z, K)
        total += len(z)
    assert total >= 100_000


@pytest.mark.parametrize("offset", [0, 1e-14, 1e-10, -1e-10, 1e-7])
def test_a_start_where_the_slope_vanishes_is_no_root(offset):
    K = np.array([10, 3, 0.1])
    left, right = (10 - K) / 9, (K - 0.1) / 0.9
    slopes = (K - 1) * left / (left + right) ** 2  # Halfway between the poles.
    z = np.array([0.5, -slopes[2] * (1 + offset), slopes[1]])
    z /= z.sum()
    assert_allclose(tieline.rachford_rice(z, K).x, exact_root(z, K)[1], rtol=1e-13)


@pytest.mark.skipif(not HARD_CASES.exists(), reason="needs cases that belong to another project")
def test_contest_criteria_on_hard_cases():
    for case in json.loads(HARD_CASES.read_text()):
        assert_contest_criteria(np.array([case["z"]]) / sum(case["z"]), np.array([case["K"]]))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("n", [2, 3, 4, 5, 9])
def test_ordinary_splits_and_negative_flashes(method, n):
    rng = np.random.default_rng(n)
    z, K = rng.dirichlet(np.full(n, 3), 20), 10 ** rng.uniform(-1, 1, (20, n))
    K[:, 0], K[:, 1] = rng.uniform(1.1, 2, 20), rng.uniform(0.5, 0.9, 20)
    rr = tieline.rachford_rice(z, K, method=method)
    V, x = zip(*map(exact_root, z, K), strict=True)
    assert np.any((rr.V < 0) | (rr.V > 1))
    assert_allclose([rr.V, 1 - rr.L], [V, V], rtol=0, atol=1e-11)
    assert_allclose([rr.x, rr.y / K], [x, x], rtol=1e-10)


@quietly
@pytest.mark.parametrize("method", METHODS[1:])
def test_a_method_is_right_or_says_that_it_failed(method):
    rng, failures = np.random.default_rng(1), 0
    for n in (2, 3, 4, 10, 40, 100):
        z, K = drawn_cases(rng, n, 1000)
        rr, default = tieline.rachford_rice(z, K, method=method), tieline.rachford_rice(z, K)
        solved = rr.status == 0
        assert_allclose(rr.x[solved], default.x[solved], rtol=0, atol=1e-8)
        assert np.isnan(rr.x[~solved]).all()
        failures += np.count_nonzero(~solved)
    # These two keep their digits beside a pole.
    assert (failures == 0) == (method in ("recursive", "nichita_leibovici"))


def test_what_sets_the_methods_apart():
    def iterations(z, K, method):
        return np.mean(tieline.rachford_rice(z, K, method=method).iterations)

    rng = np.random.default_rng(2)
    z, K = rng.dirichlet([5, 5, 5, 5], 200), [4, 1.5, 0.6, 0.2] * rng.uniform(0.8, 1.2, (200, 4))
    assert iterations(z, K, "halley") < iterations(z, K, "newton")
    # The recursion is Newton's method in other variables.
    assert iterations(z, K, "recursive") == pytest.approx(iterations(z, K, "newton"), abs=0.2)
    # A closed form leaves nothing but round-off to remove.
    assert all(
        iterations(z[:, -n:], K[:, [*range(n - 1), 3]], "polynomial") < 1.5 for n in (2, 3, 4)
    )


@pytest.mark.parametrize("method", METHODS)
def test_zeros_ones_and_states_with_no_root(method):
    rr = tieline.rachford_rice([2, 0, 2, 4], [2, 1e9, 0, 1], method=method)
    assert_allclose([rr.V, *rr.y], [0, 0.5, 0, 0, 0.5], atol=1e-15)
    with pytest.raises(ValueError, match="has no root"):
        tieline.rachford_rice([1, 1], [2, 3], method=method)
    with pytest.warns(tieline.StateWarning, match="3 of 4"):
        rr = tieline.rachford_rice(
            [1, 1], [[2, 0.5], [0.1, 0.5], [2, -1], [np.nan, 1]], method=method
        )
    assert list(rr.status) == [0, Status.NO_ROOT, Status.INVALID_K, Status.INVALID_K]


def test_mismatched_shapes():
    with pytest.raises(ValueError, match="same components"):
        tieline.rachford_rice([1, 1], [2, 0.5, 0.1])
