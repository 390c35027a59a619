"""Each method agrees with the default, and shows what makes it itself."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import tieline
from oracle import Oracle
from samples import homologous_series, random_conditions, random_mixture, reference
from tieline import Method, Status

pytestmark = pytest.mark.filterwarnings("ignore::tieline.StateWarning")

PSI = 6894.757293168361
Y8, GAS = tieline.example("y8"), tieline.example("adelaide6")
SLOW = {"T": 295.4, "p": 198.1e5}  # Near the critical point of Y8.
CHOICES = [
    *({"cubic": name} for name in ("cardano", "deiters", "michelsen", "newton", "halley")),
    *({"rachford_rice": name} for name in ("newton", "halley", "recursive", "nichita_leibovici")),
    {"rachford_rice": "polynomial", "update": "substitution"},
    *({"update": name} for name in ("substitution", "wegstein", "dem", "gdem", "risnes", "newton")),
    *({"update": "mehra", "mehra_algorithm": k} for k in (1, 2, 3)),
    {"update": "reduced_newton"},
    *({"initial": name} for name in ("wilson", "whitson_torp", "standing")),
    {"mixing_shortcut": True},
]


def history(fluid=Y8, state=SLOW, **choices):
    method = Method(stability=False, record="history", **choices)
    return fluid.flash(T=[state["T"]], p=state["p"], method=method)[0].trace


@pytest.mark.parametrize(
    "choices", CHOICES, ids=lambda choices: "-".join(map(str, choices.values()))
)
def test_agrees_with_the_default_or_says_that_it_failed(choices):
    rng = np.random.default_rng(0)
    for fluid in (Y8, tieline.example("lia14", "feed4"), *(random_mixture(rng) for _ in range(6))):
        states = random_conditions(rng, 300)
        result, default = fluid.flash(**states, method=Method(**choices)), fluid.flash(**states)
        solved = result.status == 0
        assert solved.mean() > (0.5 if "rachford_rice" in choices else 0.9)
        assert np.isnan(result.compositions[~solved]).all()
        for name in ("phase_fractions", "compositions"):
            found, expected = getattr(result, name)[solved], getattr(default, name)[solved]
            assert_allclose(found, expected, rtol=0, atol=1e-8)


def test_bits_do_not_depend_on_neighbors():
    method = Method(cubic="newton", rachford_rice="halley", update="mehra", mixing_shortcut=True)
    T = np.linspace(250, 450, 600)
    forward, backward = (Y8.flash(T=one, p=150e5, method=method) for one in (T, T[::-1]))
    assert_array_equal(forward.compositions, backward.compositions[::-1])


def test_adelaide_acceleration_example():
    table = reference("adelaide2016")["tables"]["acceleration_example"]
    row, tolerance = table["rows"][0], table["abs_tolerance"]
    trace = history(GAS, {"T": row["T_K"], "p": row["p_Pa"]}, update="mehra")
    for name, K in zip(("K0", "K1", "K2", "K"), trace.K[[0, 1, 2, -1]], strict=True):
        assert_allclose(K, row["printed"][name], rtol=0, atol=tolerance[name])
    assert trace.residuals[0] == pytest.approx(-row["printed"]["g1"][-1], abs=tolerance["g1"])


def substitution(fluid, state, ln_k):
    """The step from ln K, by the oracle."""
    rr = tieline.rachford_rice(fluid.z, np.exp(ln_k))
    ln_phi = Oracle(fluid, **state).phase(np.array([rr.x, rr.y]))[1]
    return ln_phi[0] - ln_phi[1] - ln_k


def test_substitution_converges_at_the_rate_of_its_dominant_eigenvalue():
    state = {"T": 335.2, "p": 134.5e5}  # Away from the critical point, one eigenvalue dominates.
    trace = history(state=state, update="substitution")
    ln_k = np.log(trace.K[-1])
    slopes = [
        substitution(Y8, state, ln_k + d) - substitution(Y8, state, ln_k - d)
        for d in 1e-6 * np.eye(6)
    ]
    rate = np.abs(np.linalg.eigvals(np.eye(6) + np.array(slopes) / 2e-6)).max()
    tail = trace.residuals[(trace.residuals < 1e-8) & (trace.residuals > 1e-10)]
    assert len(tail) > 2
    assert_allclose(tail[-1] / tail[-2], rate, rtol=1e-3)


def two_eigenvalue_limit(r):
    """The sum of all later steps, by the two-term recurrence that fits the last three."""
    mu = np.linalg.lstsq(np.array([r[-2], r[-3]]).T, -r[-1])[0]
    return (r[-1] - mu[1] * r[-2]) / (1 + mu.sum())


@pytest.mark.parametrize(
    ("update", "promotion"),
    [
        ("wegstein", lambda r: r[-1] / (1 - r[-1] / r[-2])),
        ("dem", lambda r: r[-1] / (1 - np.linalg.norm(r[-1]) / np.linalg.norm(r[-2]))),
        ("gdem", two_eigenvalue_limit),
    ],
)
def test_promotion_follows_the_substitutions(update, promotion):
    ln_k = np.log(history(update=update, substitutions=7).K[:9])
    steps = np.array([substitution(Y8, SLOW, point) for point in ln_k[:8]])
    assert_allclose(np.diff(ln_k, axis=0), [*steps[:7], promotion(steps)], rtol=0, atol=1e-8)


@pytest.mark.parametrize("algorithm", [1, 2, 3])
def test_step_lengths_of_mehra(algorithm):
    ln_k = np.log(history(update="mehra", mehra_algorithm=algorithm).K[:3])
    old, new = (substitution(Y8, SLOW, point) for point in ln_k[:2])
    rr = tieline.rachford_rice(Y8.z, np.exp(ln_k[1]))
    left = [np.linalg.solve(np.diag(Y8.z / (rr.x * rr.y)) - 1, old), old - new, old][algorithm - 1]
    assert_allclose(ln_k[2] - ln_k[1], abs(left @ old / (left @ (old - new))) * new, atol=1e-10)


def test_risnes_waits_until_substitution_is_near_and_slow():
    state = {"T": 295.4, "p": 210e5}
    ln_k = np.log(history(state=state, update="risnes").K)
    steps = np.array([substitution(Y8, state, point) for point in ln_k[:-1]])
    first = np.argmax(np.abs(np.diff(ln_k, axis=0) - steps).max(axis=1) > 1e-9)
    old, new = np.expm1(steps[first - 1 : first + 1])
    assert 1e-5 < new @ new < 1e-3 and new @ new > 0.8 * old @ old
    assert_allclose(ln_k[first + 1] - ln_k[first], steps[first] * old / (old - new), rtol=1e-7)


@pytest.mark.parametrize("update", ["newton", "reduced_newton"])
def test_newton_converges_quadratically(update):
    residuals = history(update=update, substitutions=8).residuals
    a, b, c = np.log(residuals[residuals > 1e-13][-3:])
    assert (c - b) / (b - a) == pytest.approx(2, abs=0.25)


def test_newton_takes_over_after_the_chosen_substitutions():
    plain, switched = history(), history(update="newton", substitutions=20)
    assert_array_equal(switched.K[:21], plain.K[:21])
    assert switched.residuals[21] < plain.residuals[21] / 10


def test_truncation_is_the_flash_of_the_truncated_matrix():
    fluid, state = tieline.example("my10"), {"T": 509.1, "p": 104.9e5}
    values, vectors = np.linalg.eigh(1 - fluid.kij)
    for truncation in (0.01, 0.05, 1):  # The paper's eigenvalues are 9.9574, 0.0707 and -0.028.
        result = fluid.flash(**state, method=Method(update="reduced_newton", truncation=truncation))
        oracle = Oracle(fluid, **state)
        oracle.kij = 1 - (vectors * values * (abs(values) > truncation)) @ vectors.T
        assert result.n_phases == 2
        assert np.ptp(oracle.ln_f(result.compositions), axis=0).max() < 1e-10


def test_reduced_newton_at_full_rank():
    kij = np.triu(np.random.default_rng(1).uniform(0, 0.03, (30, 30)), 1)
    fluid, state = homologous_series(30, kij + kij.T), {"T": 450, "p": 20e5}
    result = fluid.flash(**state, method=Method(update="reduced_newton"))
    assert_allclose(result.compositions, fluid.flash(**state).compositions, rtol=1e-8)


def test_initial_k_values():
    T, psia, pk = 300.0, 800.0, 4000.0
    state, pc = {"T": T, "p": psia * PSI}, Y8.pc / PSI
    exponent = 5.37 * (1 + Y8.acentric) * (1 - Y8.tc / T)
    A = 1 - ((psia - 14.696) / (pk - 14.696)) ** 0.6
    boiling = Y8.tc / (1 + np.log(pc / 14.696) / (5.37 * (1 + Y8.acentric)))
    F = np.log10(pc / 14.696) * (1 / boiling - 1 / T) / (1 / boiling - 1 / Y8.tc)
    a, c = 1.2 + 4.5e-4 * psia + 15e-8 * psia**2, 0.89 - 1.7e-4 * psia - 3.5e-8 * psia**2
    for choices, K in [
        ({"initial": "wilson"}, pc / psia * np.exp(exponent)),
        ({"initial": "standing"}, 10 ** (a + c * F) / psia),
        ({"initial": [3, 2, 1, 0.5, 0.2, 0.1]}, [3, 2, 1, 0.5, 0.2, 0.1]),
        (
            {"initial": "whitson_torp", "convergence_pressure": pk * PSI},
            (pc / pk) ** (A - 1) * np.exp(A * exponent) * pc / psia,
        ),
    ]:
        assert_allclose(history(state=state, **choices).K[0], K, rtol=1e-5)


def test_mode_of_lia_gives_the_convergence_envelope():
    p = np.linspace(100e5, 500e5, 81)
    result = Y8.flash(T=370, p=p, method=Method(stability=False, record="counts"))
    default, V = Y8.flash(T=370, p=p), result.trace.V
    is_split, is_negative = default.n_phases == 2, V > 1
    assert_allclose(V[is_split], default.vapor_fraction[is_split], atol=1e-8)
    assert is_negative.any() and np.all(result.n_phases[is_negative] == 1)
    beyond = ~is_split & ~is_negative
    assert beyond[-1] and p[beyond].min() > p[is_negative].max()
    assert set(result.status[beyond]) <= {Status.TRIVIAL, Status.NO_ROOT}


def test_running_out_of_iterations_is_a_failure():
    with pytest.raises(tieline.ConvergenceError):
        Y8.flash(**SLOW, method=Method(update="substitution", max_iterations=10))


def test_trace_is_the_same_way_up_as_the_result():
    for T in (280, 320, 400):
        result = Y8.flash(T=T, p=120e5, method=Method(record="history"))
        assert result.vapor_fraction == result.trace.V
        assert_allclose(result.trace.K[-1], result.K)


def test_counts():
    cold, warm = history(cubic="deiters"), history(cubic="halley")
    assert warm.cubic_iterations < 0.6 * cold.cubic_iterations
    assert len(warm.residuals) == warm.split_iterations < warm.rachford_rice_iterations


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"update": "gdme"}, "update 'gdme'.*Did you mean 'gdem'"),
        ({"update": "gdem", "substitutions": 1}, "at least 2"),
        ({"mehra_algorithm": 4}, "1, 2 or 3"),
        ({"truncation": 0.1}, "reduced_newton only"),
        ({"initial": [1, -1]}, "finite and positive"),
        ({"initial": [2, 0.5]}, "2 values for 6 components"),
        ({"initial": "whitson_torp", "convergence_pressure": 300}, "in Pa"),
        ({"update": "reduced_newton", "truncation": 99}, "leaves none"),
        ({"max_iterations": 5}, "does not apply"),
        ({"stability": "no"}, "True or False"),
    ],
)
def test_bad_method(choices, message):
    with pytest.raises((ValueError, TypeError), match=message):
        Y8.flash(**SLOW, method=Method(**choices))
