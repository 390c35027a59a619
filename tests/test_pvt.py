"""The experiments against identities, in other units, and with input that does not suit."""

import numpy as np
import pint
import pytest
from numpy.testing import assert_allclose

import tieline
from oracle import Oracle, R
from samples import EQUATIONS, homologous_series, mixture, reference
from tieline import pvt

Quantity = pint.UnitRegistry().Quantity
OIL = tieline.example("lia14", "feed3")
CONDENSATE = tieline.example("y8")
LEAN = mixture({"C1": 0.95, "C2": 0.05})
WET = mixture({"C1": 0.3, "C10": 0.5, "H2O": 0.2})
TRAIN = [(320.0, 50e5), (300.0, 8e5)]


def random_oil(seed):
    rng = np.random.default_rng(seed)
    heavy = rng.dirichlet([2] * 5) * 0.6
    amounts = dict(zip(("C3", "C6", "C10", "C16", "C20"), heavy, strict=True))
    light = {"N2": 0.0, "CO2": rng.uniform(0, 0.1), "C1": rng.uniform(0.1, 0.8)}
    return mixture(light | amounts, eos=EQUATIONS[seed % 6], shift=rng.uniform(-0.1, 0.1, 8))


OILS = [OIL, tieline.example("lia35", "feed4"), *map(random_oil, range(6))]
NEAR_CRITICAL = tieline.example("lia35", "feed1")
GASES = [CONDENSATE, homologous_series(12).replace(z=np.exp(-np.arange(12) * 0.9))]


def moles(report):
    """Of each component, in the oil and in the gas of each stage."""
    return (
        np.nan_to_num(report.oil_moles[:, None] * report.x),
        np.nan_to_num(report.gas_moles[:, None] * report.y),
    )


def assert_conserved(found, z):
    assert_allclose(found, np.broadcast_to(z, np.shape(found)), rtol=1e-12, atol=0)


@pytest.mark.parametrize("fluid", [*OILS, *GASES, NEAR_CRITICAL])
def test_moles_are_conserved(fluid):
    T, z = 360.0, fluid.z / fluid.z.sum()
    assert_conserved(sum(moles(pvt.constant_composition_expansion(fluid, T=T))), z)

    report = pvt.constant_volume_depletion(fluid, T=T)
    drawn = np.diff(report.produced, prepend=0)[:, None] * report.y
    assert_conserved(sum(moles(report)) + np.cumsum(drawn, axis=0) - drawn, z)
    assert report.produced[-1] > 0.1

    series = [pvt.separator_test(fluid, stages=TRAIN)]
    if fluid in OILS:
        series.append(pvt.differential_liberation(fluid, T=T))
    for oil, gas in map(moles, series):
        assert_conserved(oil + np.cumsum(gas, axis=0), z)

    methane = np.eye(len(z))[np.argmin(fluid.molar_mass)]
    report = pvt.swelling_test(fluid, T=T, gas=methane, fractions=[0.1, 0.2])
    assert_conserved(sum(moles(report)), z + np.outer([0, 1 / 9, 1 / 4], methane))


@pytest.mark.parametrize("fluid", [CONDENSATE, OIL.replace(shift=0)])
def test_depletion_keeps_the_cell_full(fluid):
    T = 340.0
    report = pvt.constant_volume_depletion(fluid, T=T)
    volumes = []
    for k, p in enumerate(report.p):
        oracle, phases = Oracle(fluid, T, p), np.array([report.x[k], report.y[k]])
        kept = np.array([report.oil_moles[k], 1 - report.produced[k] - report.oil_moles[k]])
        volumes.append(kept * oracle.phase(phases)[0] * R * T / p)
        assert np.nanmax(np.ptp(oracle.ln_f(phases), axis=0)[fluid.z > 0]) < 1e-8
    cell = np.sum(volumes, axis=1)
    assert_allclose(cell, cell[0], rtol=1e-10)
    assert_allclose(np.array(volumes)[:, 0] / cell, report.liquid_dropout, atol=1e-10)


def test_liberation_balances_by_mass_as_a_laboratory_checks_it():
    report = pvt.differential_liberation(OIL, T=370, p=[400e5, 150e5, 60e5])
    air = 0.0289647 * 101325 / (R * 288.15)
    freed = np.nan_to_num(-np.diff(report.Rs) * report.gas_gravity[1:] * air)
    dissolved = np.append(np.cumsum(freed[::-1])[::-1], 0)
    assert_allclose(
        (report.residual_density + dissolved) / report.Bo, report.oil_density, rtol=1e-12
    )
    assert report.stages == ("1", "bubble point", "2", "3", "4") and report.p[-1] == 101325


def test_compressibility_is_the_slope_of_the_volume():
    p = 400e5 * np.array([1.0001, 1, 0.9999])
    report = pvt.constant_composition_expansion(OIL, T=370, p=p)
    slope = np.log(report.relative_volume[2] / report.relative_volume[0]) / (p[0] - p[2])
    assert_allclose(report.compressibility[1], slope, rtol=1e-6)


def test_api_gravity_is_at_60_f_whatever_the_standard():
    decane = mixture({"C10": 1.0})
    Z = Oracle(decane, 288.7055556, 101325).phase(np.ones(1))[0]
    gravity = 0.1423 * 101325 / (Z * R * 288.7055556) / 999.016
    for standard in (None, (273.15, 1e5)):
        report = pvt.separator_test(decane, standard=standard)
        assert_allclose(report.api_gravity, 141.5 / gravity - 131.5, rtol=1e-8)
        assert report.gor == 0 and report.stages == ("stock tank",)


def test_field_units_and_their_standard_conditions():
    T, p = Quantity(200, "degF"), Quantity([2000, 1000, 14.7], "psi")
    field = pvt.differential_liberation(OIL, T=T, p=p, units="field")
    standard = (Quantity(60, "degF"), Quantity(1, "atm"))
    same = pvt.differential_liberation(OIL, T=T, p=p, standard=standard)
    assert_allclose(field.Rs, same.Rs, rtol=1e-12)
    frame = field.to_pandas(compositions=True)
    assert_allclose(frame["p [psia]"].iloc[1:], [2000, 1000, 14.7])
    assert_allclose(frame["Rs [scf/STB]"], Quantity(field.Rs).m_as("ft**3/oil_bbl"))
    assert_allclose(
        frame["oil_density [lb/ft3]"], Quantity(field.oil_density, "kg/m^3").m_as("lb/ft^3")
    )
    assert_allclose(frame["y_C1"], field.y[:, 3])
    assert frame.attrs["T [F]"] == pytest.approx(200)
    assert_allclose(field.to_pandas(units="SI")["p [Pa]"], field.p)
    assert "60 F and 14.6959 psia" in repr(field) and "scf/STB" in field._repr_html_()


@pytest.mark.parametrize("basis", ["stock tank", "separator"])
def test_recombination_undoes_a_separator(basis):
    test = pvt.separator_test(OIL, stages=TRAIN[:1])
    options = {"gor": test.stage_gor[0]}
    if basis == "separator":
        options = {"gor": test.separator_gor[0], "separator": TRAIN[0]}
    stream = pvt.recombine(OIL.replace(z="feed7"), oil=test.x[0], gas=test.y[0], **options)
    assert_allclose(stream.z, test.z, rtol=1e-9)


def test_a_tank_that_is_listed_is_not_added_again():
    listed = pvt.separator_test(OIL, stages=[*TRAIN, (288.15, 101325)])
    assert listed.stages == ("separator 1", "separator 2", "stock tank")


def test_a_condensate_is_gas_on_both_sides_of_its_two_dew_points():
    report = pvt.constant_composition_expansion(CONDENSATE, T=400, p=[1e4, 600e5, 100e5])
    assert report.stages == ("1", "dew point", "2", "3")
    assert (report.liquid_dropout > 0).tolist() == [False, False, True, False]


def test_a_near_critical_oil_is_oil_above_its_bubble_point():
    report = pvt.constant_composition_expansion(CONDENSATE, T=280, p=[400e5])
    assert report.saturation_kind == "bubble" and report.liquid_volume_fraction[0] == 1


def test_a_dry_gas_expands_from_its_first_pressure():
    report = pvt.constant_composition_expansion(LEAN, T=350, p=[200e5, 50e5])
    Z = [Oracle(LEAN, 350, p).phase(LEAN.z)[0] for p in report.p]
    assert_allclose(report.relative_volume, [1, 4 * Z[1] / Z[0]])
    assert report.saturation_kind == "none" and "no saturation pressure" in repr(report)


def test_a_pure_liquid_boils_away_at_its_vapor_pressure():
    propane = mixture({"C3": 1.0})
    report = pvt.constant_composition_expansion(propane, T=300, p=[50e5, 5e5])
    assert_allclose(report.saturation_pressure, propane.vapor_pressure(T=300)[0])
    assert report.liquid_volume_fraction.tolist() == [1, 1, 0]
    with pytest.raises(ValueError, match="no oil is left"):
        pvt.differential_liberation(propane, T=300)


def test_gas_that_no_pressure_dissolves():
    with pytest.warns(tieline.StateWarning, match="gas fraction of 0.9"):
        report = pvt.swelling_test(OIL, T=350, gas={"N2": 1}, fractions=[0.05, 0.9])
    assert report.kind.tolist() == ["bubble", "bubble", "none"]
    assert np.isnan(report.swelling_factor[2]) and np.isnan(report.density[2])


def test_a_third_phase_marks_its_stage_and_those_after_it():
    fluid = tieline.example("bob_slaughter")
    state = next(s for s in reference("three_phase_bob_slaughter")["states"] if len(s["Z"]) == 3)
    with pytest.warns(UserWarning) as caught:
        report = pvt.separator_test(fluid, stages=[(state["T_K"], state["p_Pa"])], z=state["z"])
    assert "third phase" in str(caught[0].message)
    assert not report.stable.any() and "separator 1*" in repr(report)


@pytest.mark.parametrize(
    ("experiment", "fluid", "options", "message"),
    [
        (pvt.constant_volume_depletion, LEAN, {}, "one phase at every pressure"),
        (pvt.constant_composition_expansion, LEAN, {}, "Give the pressures"),
        (pvt.differential_liberation, CONDENSATE, {}, "is a gas, with a dew point"),
        (pvt.differential_liberation, WET, {}, "water forms a phase"),
        (pvt.constant_composition_expansion, WET, {"p": [300e5]}, "water forms a phase"),
        (pvt.separator_test, LEAN, {"p": 200e5}, "no oil is left at 15 C"),
        (pvt.separator_test, OIL, {"p": 20e5}, "two phases at the reservoir"),
        (pvt.separator_test, OIL, {"stages": TRAIN[::-1]}, "pressure rises"),
        (pvt.separator_test, OIL, {"stages": [(50e5, 320)]}, r"must be \(T, p\)"),
        (pvt.separator_test, OIL, {"stages": TRAIN[0]}, "stage 1 must be a pair"),
        (pvt.separator_test, OIL, {"T": None, "p": 3e7}, "needs its temperature"),
        (pvt.constant_volume_depletion, OIL, {"T": [300, 310]}, "T must be one"),
        (pvt.constant_volume_depletion, OIL, {"T": -5}, "T must be one"),
        (pvt.constant_volume_depletion, OIL, {"p": [1e6, np.nan]}, "p must be"),
        (pvt.constant_volume_depletion, OIL, {"p": []}, "p must be"),
        (pvt.constant_volume_depletion, OIL, {"z": np.zeros(14)}, "above zero"),
        (pvt.constant_volume_depletion, OIL, {"units": "imperial"}, "metric, field"),
        (pvt.constant_volume_depletion, OIL, {"standard": 288.15}, "must be a pair"),
        (pvt.constant_volume_depletion, "lia35", {}, "must be a Fluid"),
        (pvt.swelling_test, OIL, {"gas": {"C1": 1}, "fractions": [10, 20]}, "from 0 to below 1"),
        (pvt.swelling_test, OIL, {"gas": {"He": 1}}, "component in gas"),
    ],
)
def test_what_cannot_be_done_says_why(experiment, fluid, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        experiment(fluid, **{"T": 350.0, **options})


@pytest.mark.parametrize(
    ("options", "message"),
    [({"gor": -1}, "not negative"), ({"oil": "feed7", "gas": "feed2"}, "wrong way round")],
)
def test_bad_recombination(options, message):
    with pytest.raises(ValueError, match=message):
        pvt.recombine(OIL, **{"oil": "feed2", "gas": "feed7", "gor": 50, **options})


def test_water_that_is_only_a_third_phase_is_refused_too():
    with pytest.raises(ValueError, match="water forms a phase of its own"):
        pvt.separator_test(tieline.example("spe5_water"))


def test_pressures_that_look_like_bar_get_a_warning():
    with pytest.warns(UserWarning, match="p is in Pa"):
        pvt.constant_composition_expansion(OIL, T=373.15, p=[150, 100, 50])
