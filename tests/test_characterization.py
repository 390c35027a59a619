"""Lumping, and splitting a plus fraction."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.special import gammaincc

import tieline
from oracle import Oracle
from samples import EQUATIONS, mixture, reference
from tieline import pvt
from tieline.pvt import _correlations
from tieline.pvt._numerics import gamma_tail

LIA35, LIA14 = tieline.example("lia35"), tieline.example("lia14")
LIA_GROUPS = {
    "C4": ["i-C4", "n-C4"],
    "C5": ["i-C5", "n-C5"],
    **{
        f"C{first}-C{last}": [f"C{k}" for k in range(first, last + 1)]
        for first, last in [(6, 7), (8, 10), (11, 14), (15, 19), (20, 29)]
    },
}
SAMPLE = {"N2": 1, "CO2": 3, "C1": 45, "C2": 7, "C3": 5, "nC4": 3, "C6": 2, "C7+": 34}
CUTS = {"C6": (0.084, 690.0), "C7+": (0.215, 850.0)}
SIXTY_F = 288.7055556


def test_lumping_gives_lias_own_lumped_model():
    lumped = pvt.lump(LIA35, LIA_GROUPS)
    assert lumped.names == LIA14.names
    for key in ("tc", "pc", "acentric", "molar_mass"):
        assert_allclose(getattr(lumped, key), getattr(LIA14, key), rtol=3e-5, err_msg=key)
    assert_allclose(lumped.shift, LIA14.shift, atol=1e-5)
    assert_allclose(lumped.kij, LIA14.kij, atol=5e-5)
    for name, feed in LIA14.feeds.items():
        assert_allclose(lumped.feeds[name], feed, rtol=1e-12)


@pytest.mark.parametrize("feed", LIA14.feeds)
def test_lumped_envelope_is_lias(feed):
    ours, lias = (fluid.envelope(z=feed) for fluid in (pvt.lump(LIA35, LIA_GROUPS), LIA14))
    assert_allclose(ours.cricondentherm.T, lias.cricondentherm.T, atol=0.02)
    T = np.linspace(300, lias.cricondentherm.T - 10, 12)
    lumped = pvt.lump(LIA35, LIA_GROUPS)
    assert_allclose(lumped.saturation(T=T, z=feed).p, LIA14.saturation(T=T, z=feed).p, rtol=1e-3)


@pytest.mark.parametrize("eos", EQUATIONS)
def test_lumping_keeps_the_feeds_a_b_and_properties(eos):
    amounts = {"C1": 5, "C10": 1, "CO2": 0, "C3": 2, "C20": 0.5, "C6": 1}
    fluid = mixture(amounts, eos=eos, shift=np.linspace(-0.1, 0.2, 6), ideal_gas="auto")
    lumped = pvt.lump(fluid, {"heavy": ["C20", "C10", "C6"], "light": ["C1", "C3"]})
    assert lumped.names == ("light", "heavy", "CO2")
    for T in (150.0, 400.0, 1000.0):
        full, short = (Oracle(f, T, 1e7) for f in (fluid, lumped))
        z, w = (f.z / f.z.sum() for f in (fluid, lumped))
        assert_allclose([w @ short.a @ w, w @ short.b], [z @ full.a @ z, z @ full.b], rtol=1e-11)
    before, after = (f.flash(T=[600, 1100], p=800e5) for f in (fluid, lumped))
    assert_allclose(after.density, before.density, rtol=1e-11)
    assert_allclose(after.cp, before.cp, rtol=1e-5)
    assert_allclose(after.h, before.h, rtol=1e-5)


@pytest.mark.parametrize("eos", ["PR", "RK"])
def test_lumping_keeps_a_with_kij_inside_and_between_groups(eos):
    fluid = mixture({"N2": 1, "C1": 4, "CO2": 2, "C2": 1, "C10": 2}, eos=eos)
    lumped = pvt.lump(fluid, {"N2-C1": ["N2", "C1"], "CO2-C2": ["CO2", "C2"]})
    full, short = (Oracle(f, 350.0, 1e7) for f in (fluid, lumped))
    assert_allclose(
        lumped.z @ short.a @ lumped.z,
        fluid.z @ full.a @ fluid.z * (lumped.z.sum() / 10) ** 2,
        rtol=1e-12,
    )


def test_a_slope_that_no_acentric_factor_gives_is_kept():
    for share in np.linspace(0.001, 0.03, 8):  # Through the jump in PR78's slope.
        fluid = mixture({"C10": 1 - share, "C16": share})
        lumped = pvt.lump(fluid, {"oil": fluid.names})
        full, short = (Oracle(f, 500.0, 1e5) for f in (fluid, lumped))
        assert_allclose(short.a[0, 0], fluid.z @ full.a @ fluid.z, rtol=1e-11)


def test_a_group_that_the_feed_lacks_is_still_a_component():
    lumped = pvt.lump(LIA35, {"acid": ["CO2", "H2S"]}, z="feed2")
    assert_allclose(lumped.molar_mass[1], LIA35.molar_mass[1:3].mean())
    assert lumped.z[1] == 0 and lumped.feeds["feed1"][1] == pytest.approx(1.1e-4)
    assert np.array_equal(lumped.tc[2:], LIA35.tc[3:])


@pytest.mark.parametrize(
    ("groups", "message"),
    [
        ({"a": ["C1", "C2"], "b": ["C2"]}, "in both 'a' and 'b'"),
        ({"a": ["C1", "C99"]}, "in the group 'a'"),
        ({"a": []}, "no members"),
        ({"a": "C1"}, "list of strings"),
        ({"C3": ["C1", "C2"]}, "name of a component"),
        ([["C1", "C2"]], "must map"),
    ],
)
def test_bad_groups(groups, message):
    with pytest.raises((ValueError, TypeError), match=message):
        pvt.lump(LIA35, groups)


@pytest.mark.parametrize("row", reference("neqsim_pvt")["correlations"])
def test_correlations_are_neqsims(row):
    M, gravity = np.array(row["molar_mass_g_mol"] / 1e3), np.array(row["gravity"])
    assert_allclose(_correlations.boiling_point(M, gravity), row["soreide_tb_K"], rtol=1e-12)
    constants = _correlations.critical_constants(np.array(row["twu_tb_K"]), gravity)
    assert_allclose(constants["tc"], row["twu_tc_K"], rtol=1e-5)
    assert_allclose(constants["pc"] / 1e5, row["twu_pc_bar"], rtol=1e-4)


def test_a_cut_like_decane_gets_the_constants_of_decane():
    cut = pvt.characterize({"cut": 1}, cuts={"cut": (0.14228, 733.5)})
    decane = tieline.Fluid.from_names(["decane"])
    for key, tolerance in {"tc": 0.01, "pc": 0.03, "vc": 0.03, "acentric": 0.03}.items():
        assert_allclose(getattr(cut, key), getattr(decane, key), rtol=tolerance, err_msg=key)


def test_gamma_tail():
    for shape in (0.2, 1, 2.5, 9):
        x = np.geomspace(1e-3, 300, 60)
        assert_allclose([gamma_tail(shape, v) for v in x], gammaincc(shape, x), rtol=1e-12)


@pytest.mark.parametrize(("alpha", "eos"), [(0.5, "PR78"), (1, "SRK"), (2.5, "PR"), (8, "RK")])
def test_the_parts_follow_the_distribution_and_add_up(alpha, eos):
    fluid = pvt.characterize(SAMPLE, cuts=CUTS, alpha=alpha, eos=eos)
    assert fluid.names[7:] == (*(f"C{k}" for k in range(7, 30)), "C30+")
    z, M = fluid.z[7:], fluid.molar_mass[7:]
    gamma = stats.gamma(alpha, loc=0.092, scale=(0.215 - 0.092) / alpha)
    assert_allclose(z, -34 * np.diff(gamma.sf(0.092 + 0.014 * np.arange(24)), append=0), rtol=1e-8)
    assert_allclose(M[3], gamma.expect(lb=0.134, ub=0.148, conditional=True), rtol=1e-8)
    pure = fluid.flash(T=SIXTY_F, p=101325, z=np.eye(len(fluid.names))[6:])
    assert_allclose(pure.density[0], 690, rtol=1e-8)
    assert_allclose([z.sum(), z @ M / 34, z @ M / (z @ pure.v[1:])], [34, 0.215, 850], rtol=1e-8)
    assert np.all(np.diff(fluid.tc[6:]) > 0)


def test_cuts_boil_where_the_correlation_says():
    fluid = pvt.characterize({"C1": 1, "cut": 1}, cuts={"cut": (0.22, 0.84 * 999.016)}, eos="SRK")
    boiling = reference("neqsim_pvt")["correlations"][2]["soreide_tb_K"]
    assert_allclose(fluid.vapor_pressure(T=boiling)[1], 101325, rtol=1e-9)
    assert fluid.kij[0, 1] == 0


def test_characterizing_lias_oil_again_gives_a_like_fluid():
    """That model was made by others, from the same kind of data."""
    lias = LIA35.replace(z="feed3")
    plus = lias.flash(T=SIXTY_F, p=101325, z=lias.z * (np.arange(35) > 10))
    amounts = dict(zip(lias.names[:11], lias.z[:11], strict=True)) | {"C7+": lias.z[11:].sum()}
    ours = pvt.characterize(amounts, cuts={"C7+": (plus.molar_mass, plus.density)})
    assert_allclose(ours.tc[11:-1], lias.tc[11:-1], rtol=0.02)
    assert_allclose(ours.pc[11:-1], lias.pc[11:-1], rtol=0.05)
    assert_allclose(ours.kij[3, 11:], lias.kij[3, 11:], atol=0.02)
    assert_allclose(ours.shift[[0, 3, 5, 7]], lias.shift[[0, 3, 5, 7]], atol=0.03)
    a, b = (pvt.separator_test(fluid, T=373.15) for fluid in (ours, lias))
    assert_allclose([a.gor, a.Bo, a.oil_density[0]], [b.gor, b.Bo, b.oil_density[0]], rtol=0.02)
    assert_allclose(a.reservoir_pressure, b.reservoir_pressure, rtol=0.05)


@pytest.mark.parametrize("count", [1, 4, 23])
def test_groups_of_about_equal_mass(count, tmp_path):
    fluid = pvt.characterize(SAMPLE, cuts=CUTS, groups=count)
    masses = (fluid.z * fluid.molar_mass)[7:]
    assert len(masses) == count and fluid.names[-1].endswith("+")
    assert_allclose(masses.sum() / fluid.z[7:].sum(), 0.215, rtol=1e-12)
    assert count == 23 or masses.max() < 1.3 * masses.min()
    tieline.write_fluid(fluid, tmp_path / "oil.json")
    assert np.array_equal(tieline.read_fluid(tmp_path / "oil.json").m, fluid.m)


def test_a_light_plus_fraction_stops_where_nothing_is_left():
    fluid = pvt.characterize({"C1": 99.9, "C7+": 0.1}, cuts={"C7+": (0.096, 730)})
    assert fluid.names[-1] == "C12+"
    assert_allclose(fluid.z[1:] @ fluid.molar_mass[1:], 0.0096, rtol=1e-12)


def test_a_kij_of_the_plus_fraction_goes_to_all_its_parts():
    fluid = pvt.characterize(SAMPLE, cuts=CUTS, kij={("C7+", "methane"): 0.05})
    assert set(fluid.kij[2, 7:]) == {0.05} and set(fluid.kij[1, 6:]) == {0.1141}


def test_a_cut_without_data_is_not_an_alkane_in_silence():
    with pytest.warns(UserWarning, match="'C7' is not in cuts"):
        pvt.characterize({"C7": 1, "C8+": 1}, cuts={"C8+": (0.2, 850)})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"cuts": {"C7+": (215, 850)}}, "0.07 to 1 kg/mol"),
        ({"cuts": {"C7+": (0.215, 0.85)}}, "600 to 1150"),
        ({"cuts": {"C7+": (0.09, 720)}}, "below their mean"),
        ({"cuts": {"C7+": 0.215}}, "must be a pair"),
        ({"cuts": {"C6": (0.084, 690)}}, "needs its molar mass"),
        ({"cuts": CUTS | {"C9": (0.12, 760)}}, "not in amounts"),
        ({"amounts": SAMPLE | {"C9": 1}, "cuts": CUTS | {"C9": (0.12, 760)}}, "also part"),
        ({"amounts": SAMPLE | {"C9+": 1}, "cuts": CUTS | {"C9+": (0.2, 860)}}, "two plus"),
        ({"amounts": SAMPLE | {"C7+": -1}}, "not negative"),
        ({"alpha": 0}, "alpha"),
        ({"groups": 0}, "at least 1"),
        ({"split_to": 500}, "from 6 to 80"),
    ],
)
def test_bad_compositions(changes, message):
    with pytest.raises((ValueError, TypeError), match=message):
        pvt.characterize(**{"amounts": SAMPLE, "cuts": CUTS, **changes})
