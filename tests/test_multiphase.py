"""Three and four phases, against the reference states, the oracle and identities."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import tieline
from oracle import Oracle, assert_equilibrium, tangent_plane
from samples import ROOT, difference, mixture, random_mixture, reference

pytestmark = pytest.mark.kernels

FLUIDS = ("hammer3", "hammer5", "methane_h2s", "bob_slaughter", "north_ward_estes", "spe5_water")
STATES = [(name, state) for name in FLUIDS for state in reference(f"three_phase_{name}")["states"]]
CONTEST = ROOT.parent / "shared" / "rachford-rice-contest" / "multiphase.json"
PAIRS = ("ph", "ps", "Tv", "uv")


def is_univariant(state):
    return len(state["fractions"]) > len(state["z"])


SPLIT = [(name, s) for name, s in STATES if len(s["fractions"]) > 2 and not is_univariant(s)]


def flash_of(name, state, max_phases=4, **changes):
    given = {"T": state["T_K"], "p": state["p_Pa"], "z": state["z"]} | changes
    return tieline.example(name).flash(**given, max_phases=max_phases)


def matched(result, state):
    """The slot of each of the reference's phases."""
    found = result.compositions[: result.n_phases]
    return [np.abs(found - x).sum(axis=1).argmin() for x in np.array(state["compositions"])]


@pytest.mark.parametrize("max_phases", [3, 4])
@pytest.mark.parametrize("is_array", [False, True])
def test_reference_states(max_phases, is_array):
    for name, state in STATES:
        if is_univariant(state) or len(state["fractions"]) > max_phases:
            continue
        T = [state["T_K"]] if is_array else state["T_K"]
        result = flash_of(name, state, max_phases, T=T)[0 if is_array else ()]
        slots = matched(result, state)
        assert result.n_phases == len(slots) and result.stable
        assert_allclose(result.compositions[slots], state["compositions"], rtol=0, atol=1e-8)
        assert_allclose(result.phase_fractions[slots], state["fractions"], rtol=0, atol=1e-8)
        assert_allclose([result.phases[k].Z for k in slots], state["Z"], rtol=0, atol=1e-8)


def test_a_binarys_three_phase_line_is_reached_through_its_volume():
    ((name, state),) = [(name, state) for name, state in STATES if is_univariant(state)]
    fluid, T, p = tieline.example(name), state["T_K"], state["p_Pa"]
    v = np.dot(state["fractions"], state["Z"]) * 8.31446261815324 * T / p
    result = fluid.flash(T=T, v=v, z=state["z"], max_phases=3)
    assert result.labels.tolist() == ["vapor", "liquid", "liquid"]
    assert_allclose(result.p, p, rtol=1e-8)
    assert_allclose(result.compositions, state["compositions"], rtol=0, atol=1e-8)
    assert result.cp == np.inf and 0 < result.cv < np.inf and 0 < result.speed_of_sound < 400
    for pair in PAIRS:
        given = {name: getattr(result, name) for name in pair}
        again = fluid.flash(**given, z=state["z"], max_phases=3)
        assert_allclose(again.phase_fractions, result.phase_fractions, atol=1e-6)
    with pytest.raises(ValueError, match="more phases"):
        fluid.flash(T=T, v=v, z=state["z"])


@pytest.mark.parametrize("seed", range(12))
def test_random_mixtures_pass_the_oracles_search(seed):
    rng = np.random.default_rng(seed)
    fluid = random_mixture(rng)
    T, p = rng.uniform(150, 450, 300), 10 ** rng.uniform(4, 7.5, 300)
    four = fluid.flash(T=T, p=p, max_phases=4)
    for k in np.argsort(four.n_phases)[-4:]:
        assert_equilibrium(four[k], fluid.z)
        oracle = Oracle(fluid, T[k], p[k])
        _, tpd = oracle.trial_phases(tangent_plane(oracle, four[k]), four[k].z, rng)
        assert (tpd.min() > -1e-9) == four[k].stable and (four[k].stable or four[k].n_phases == 4)
    for fewer in (2, 3):
        result = fluid.flash(T=T, p=p, max_phases=fewer)
        fits = four.n_phases <= fewer
        assert_allclose(result.phase_fractions[fits], four.phase_fractions[fits, :fewer], atol=1e-8)
        assert not result.stable[~fits].any()


def test_result_does_not_depend_on_neighbors_or_threads():
    fluid, rng = mixture({"C1": 3, "CO2": 4, "C16": 1, "H2O": 1}), np.random.default_rng(0)
    T, p, order = rng.uniform(170, 330, 5000), rng.uniform(1e5, 120e5, 5000), rng.permutation(5000)
    options = {"max_phases": 4, "solids": ["CO2", "H2O"]}
    first = fluid.flash(T=T, p=p, threads=1, **options)
    second = fluid.flash(T=T[order], p=p[order], threads=2, **options)
    assert set(first.n_phases) >= {3, 4}
    assert_array_equal(first.compositions[order], second.compositions)
    assert_array_equal(first.phase_fractions[order], second.phase_fractions)


@pytest.mark.parametrize(("name", "state"), SPLIT)
def test_guesses_and_other_specifications_give_the_same_phases(name, state):
    result = flash_of(name, state)
    near, two = flash_of(name, state, T=state["T_K"] + 0.05), flash_of(name, state, 2)
    for guess in (near, two):
        assert_allclose(
            flash_of(name, state, guess=guess).compositions, result.compositions, atol=1e-9
        )
    assert flash_of(name, state, 2, guess=result).g == pytest.approx(two.g, rel=1e-11)
    for pair in PAIRS:
        given = {"T": None, "p": None} | {key: [getattr(result, key)] for key in pair}
        again = flash_of(name, state, **given)[0]
        assert_allclose([again.T, again.p], [result.T, result.p], rtol=1e-7)
        assert_allclose(again.phase_fractions, result.phase_fractions, atol=1e-6)


def assert_sensitivities(fluid, T, p, **options):
    z = fluid.z / fluid.z.sum()
    result = fluid.flash(T=T, p=p, **options)
    moves = [(result.sensitivities.T, (), 1, 0, 0), (result.sensitivities.p, (), 0, 1, 0)]
    moves += [(result.sensitivities.z, (..., j), 0, 0, row) for j, row in enumerate(np.eye(len(z)))]
    for derivatives, column, dT, dp, dz in moves:
        for name in ("phase_fractions", "compositions", "v", "h"):

            def moved(step, name=name, dT=dT, dp=dp, dz=dz):
                state = {"T": T + step * dT, "p": p + step * dp, "z": z + step * dz}
                return getattr(fluid.flash(**state, **options), name)

            step = 1e-5 * (T * dT + p * dp + np.sum(z * dz))
            expected, noise = difference(moved, step), 1e-13 * np.abs(moved(0)).max() / step
            found = np.asarray(getattr(derivatives, name))[column]
            assert_allclose(found, expected, atol=2e-5 * np.abs(expected).max() + noise)
    return result


@pytest.mark.parametrize(
    ("amounts", "T", "p", "solids", "labels"),
    [
        ({"C1": 3, "C10": 2, "H2O": 1}, 400, 50e5, (), "vapor liquid aqueous absent"),
        ({"C1": 1, "CO2": 12, "C16": 1, "H2O": 1}, 280, 52e5, (), "vapor liquid liquid aqueous"),
        ({"C1": 3, "CO2": 2, "C4": 1}, 190, 10e5, "CO2", "vapor liquid solid absent"),
        ({"N2": 1, "CO2": 2}, 180, 2e5, "CO2", "vapor solid absent absent"),
    ],
)
def test_sensitivities_match_differences(amounts, T, p, solids, labels):
    fluid = mixture(amounts, ideal_gas="auto", shift=np.linspace(-0.1, 0.1, len(amounts)))
    result = assert_sensitivities(fluid, T, p, max_phases=4, solids=solids)
    assert " ".join(result.labels) == labels
    along = [fluid.flash(p=p * f, s=result.s, max_phases=4, solids=solids) for f in (0.999, 1.001)]
    squared = 0.002 * p / (along[1].density - along[0].density)
    assert result.speed_of_sound == pytest.approx(squared**0.5, rel=1e-3)


def test_check_passes_a_right_result_and_shows_each_fault():
    name, state = SPLIT[0]
    good = flash_of(name, state).check()
    assert good.mass_balance < 1e-15 and good.fugacity_mismatch < 1e-10 and good.tpd == 0
    assert flash_of(name, state, 2).check().tpd < -1e-3
    assert flash_of(name, state).check(z=np.add(state["z"], [0.01, -0.01, 0])).mass_balance > 0.009
    spoiled = flash_of(name, state)
    spoiled._arrays["T"] = np.asarray(spoiled.T + 0.01)
    assert 1e-5 < spoiled.check().fugacity_mismatch < 1e-2
    with pytest.raises(ValueError, match="its own feed"):
        flash_of(name, state, z=np.eye(3) + 1).check()


@pytest.mark.parametrize("phases", [2, 3, 4, 6])
def test_material_balance_recovers_the_phases_that_made_the_feed(phases):
    rng = np.random.default_rng(phases)
    x = rng.dirichlet(np.full(8, 0.5), (200, phases))
    fractions = rng.dirichlet(np.ones(phases), 200)
    fractions[::2, :2] += fractions[::2, :1] * [-1.01, 1.01]  # Negative flashes.
    z = np.einsum("sk,ski->si", fractions, x)
    kept = np.all(z > 0, axis=1)
    found = tieline.multiphase_rachford_rice(z[kept], (x[:, :-1] / x[:, -1:])[kept])
    assert (fractions[kept] < 0).any()
    assert_allclose(found.phase_fractions, fractions[kept], atol=1e-10)
    assert_allclose(found.compositions, x[kept], atol=1e-10)


@pytest.mark.skipif(not CONTEST.exists(), reason="the published cases are not in the project")
def test_material_balance_meets_the_published_cases():
    for case in json.loads(CONTEST.read_text()):
        found = tieline.multiphase_rachford_rice(case["z"], case["K"])
        assert_allclose(found.phase_fractions[:-1], case["beta"], rtol=0, atol=1e-8)


@pytest.mark.parametrize(
    ("K", "cause"),
    [([[2, 3, 4], [0.5, 2, 1]], "no root"), ([[2, -1, 1]], "K must"), ([2, 1, 0.5], "rows")],
)
def test_material_balance_names_what_is_wrong(K, cause):
    with pytest.raises(ValueError, match=cause):
        tieline.multiphase_rachford_rice([0.3, 0.3, 0.4], K)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"max_phases": 5}, "max_phases"),
        ({"max_phases": 2.5}, "max_phases"),
        ({"solids": "wax"}, "solids"),
        ({"solids": "CO2"}, "dry ice needs"),
        ({"max_phases": 3, "method": tieline.Method()}, "only to two phases"),
        ({"max_phases": 3, "p": None, "vapor_fraction": 0.5}, "neither max_phases"),
    ],
)
def test_bad_options_are_named(options, cause):
    with pytest.raises(ValueError, match=cause):
        tieline.example("y8").flash(**{"T": 300, "p": 1e6} | options)


CO2_AND_OIL = tieline.Fluid.from_names({"nC10": 0.2, "CO2": 0.8})


@pytest.mark.parametrize("T", [140, 150, 160, 200, 240])
def test_heat_capacity_where_two_of_three_phases_are_nearly_pure(T):
    def state(dT=0.0):
        return CO2_AND_OIL.flash(T=T + dT, v=5.74e-4, max_phases=3)

    assert state().n_phases == 3
    assert state().cv == pytest.approx(difference(lambda dT: state(dT).u, 0.05), rel=1e-6)


def test_energy_and_volume_beside_a_three_phase_line():
    states = CO2_AND_OIL.flash(
        T=np.linspace(215, 260, 12)[:, None], p=np.linspace(4e5, 24e5, 15), max_phases=3
    )
    again = CO2_AND_OIL.flash(u=states.u, v=states.v, max_phases=3)
    assert_allclose(again.T, states.T, rtol=1e-8)
