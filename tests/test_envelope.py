"""Envelopes and critical points, against the flash, thermopack and each other."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import tieline
from oracle import Oracle
from samples import LIA_PAIRS, mixture, random_mixture, reference
from scanning import loose_ends, missed_edges, unconfirmed_points

OTHERS = ("y8", "my10", "adelaide6", "gregory10", "ethane_heptane", "co2_n2")


def confirm(fluid):
    envelope = fluid.envelope()
    assert loose_ends(envelope) == []
    assert len(unconfirmed_points(envelope)) == 0
    assert len(missed_edges(envelope, T_min=0.15 * envelope.z @ fluid.tc)) == 0
    return envelope


def random_feed(seed):
    """Of common substances, or of a bundled fluid with some components left out."""
    rng = np.random.default_rng(seed)
    if seed % 2:
        return random_mixture(rng)
    fluid = tieline.example(
        rng.choice(["lia9", "lia14", "lia35", *OTHERS[:4], "spe5", *OTHERS[4:]])
    )
    z = rng.dirichlet(np.full(len(fluid.names), rng.choice([0.3, 1])))
    z *= rng.random(len(z)) > 0.15
    z[rng.choice(len(z), 2, replace=False)] += 0.01
    return fluid.replace(z=z)


@pytest.mark.parametrize(("name", "feed"), LIA_PAIRS + [(name, None) for name in OTHERS])
def test_bundled_envelopes_are_complete(name, feed):
    envelope = confirm(tieline.example(name, feed))
    assert (envelope.p[0], envelope.kind[0]) == (1e5, "dew")


@pytest.mark.slow
@pytest.mark.parametrize("first", range(0, 1000, 250))
def test_random_envelopes_are_complete(first):
    for seed in range(first, first + 250):
        confirm(random_feed(seed))


@pytest.mark.parametrize(
    "case", reference("thermopack_envelopes")["cases"], ids=lambda c: f"{c['fluid']}-{c['feed']}"
)
def test_landmarks_agree_with_thermopack(case):
    fluid = tieline.example(case["fluid"], case["feed"]).replace(omega_a=None, omega_b=None)
    envelope = fluid.envelope()
    for name in ("cricondenbar", "cricondentherm"):
        mark = getattr(envelope, name)
        assert_allclose([mark.T, mark.p], case[name], rtol=2e-5)
    if case["critical_point"]:
        nearest = min(fluid.critical_points(), key=lambda c: abs(c.T - case["critical_point"][0]))
        assert_allclose([nearest.T, nearest.p], case["critical_point"], rtol=1e-5)


@pytest.mark.parametrize("seed", range(40))
def test_direct_solver_finds_each_critical_point_of_the_envelope(seed):
    fluid = random_feed(seed)
    direct = np.array([(c.T, c.p) for c in fluid.critical_points()]).reshape(-1, 2)
    for point in fluid.envelope().critical_points:
        if point.stable:
            assert np.abs(direct / (point.T, point.p) - 1).max(axis=1).min() < 1e-6


def test_two_critical_points_or_none():
    two = tieline.example("lia9", "feed7")
    assert len(two.critical_points()) == 2
    none = mixture({"H2": 0.97, "C10": 0.03})
    assert none.critical_points() == confirm(none).critical_points == ()
    assert "p_max" in none.envelope().curves[0].ends


@pytest.mark.parametrize("impurity", [0, 1e-9, 1e-6, 1e-3])
def test_nearly_pure_fluid_follows_its_vapor_pressure(impurity):
    fluid = mixture({"CO2": 1, "C2": impurity})
    envelope = fluid.envelope()
    assert envelope.curves[0].ends == ("p_min", "p_min")
    slack = 1e-7 + 30 * impurity
    (critical,) = envelope.critical_points
    assert_allclose([critical.T, critical.p], [fluid.tc[0], fluid.pc[0]], rtol=slack)
    below = envelope.T < 300
    assert_allclose(envelope.p[below], fluid.vapor_pressure(T=envelope.T[below])[:, 0], rtol=slack)


def test_metastable_stretch_is_marked():
    fluid = tieline.example("lia35", "feed3")
    envelope = fluid.envelope()
    hidden = ~envelope.stable
    assert hidden.sum() >= 3
    for T, p in zip(envelope.T[hidden][:3], envelope.p[hidden][:3], strict=True):
        oracle = Oracle(fluid, T, p)
        _, tpd = oracle.trial_phases(oracle.ln_f(envelope.z), envelope.z, np.random.default_rng(0))
        assert tpd.min() < -1e-8


@pytest.mark.parametrize("name", ["y8", "my10", "co2_n2"])
def test_quality_lines_have_their_vapor_fraction(name):
    fluid = tieline.example(name)
    envelope = fluid.envelope(vapor_fractions=[0.1, 0.5, 0.9])
    critical = envelope.critical_points[0]
    for fraction, (line, *_) in envelope.quality_lines.items():
        assert_allclose([line.T[-1], line.p[-1]], [critical.T, critical.p], rtol=1e-6)
        kept = np.flatnonzero(line.stable & (np.abs(line.T - critical.T) > 0.01))
        found = fluid.flash(T=line.T[kept], p=line.p[kept])
        # The lines crowd together toward the critical point, so the test is of where a point is.
        by_T, by_p = (getattr(found.sensitivities, k).phase_fractions[:, 0] for k in "Tp")
        steepness = np.hypot(by_T * found.T, by_p * found.p)
        slack = np.where(np.abs(found.T - critical.T) > 0.5, 1e-9, 1e-7)
        assert len(kept) > 20
        assert np.all(np.abs(found.phase_fractions[:, 0] - fraction) < slack * steepness)


def test_limits_are_met_exactly():
    envelope = tieline.example("y8").envelope(p_min=5e5, p_max=150e5, T_min=200)
    assert (envelope.p.min(), envelope.p.max(), envelope.T.min()) == (5e5, 150e5, 200)
    assert "cricondentherm" in repr(envelope)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"p_min": 2e8, "p_max": 1e5}, "p_min must be below p_max"),
        ({"p_max": np.nan}, "p_max"),
        ({"T_min": -1}, "T_min"),
        ({"T_min": 2000}, "no bubble or dew point"),
        ({"vapor_fractions": [1.5]}, "vapor_fractions"),
        ({"z": np.ones((2, 6))}, "single feed"),
        ({"z": np.zeros(6)}, "above zero"),
    ],
)
def test_bad_options_are_named(options, cause):
    with pytest.raises(ValueError, match=cause):
        tieline.example("y8").envelope(**options)
